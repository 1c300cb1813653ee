"""The weather command."""

import json
from typing import Annotated

import typer

import sunform


def weather(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help='A weather file, a builtin: name, "clear-sky" or "pvgis".')
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    latitude: Annotated[float | None, typer.Option(help="Degrees north.")] = None,
    longitude: Annotated[float | None, typer.Option(help="Degrees east.")] = None,
    altitude: Annotated[float | None, typer.Option(help="Metres above the sea.")] = None,
    utc_offset: Annotated[float | None, typer.Option(help="Hours by which the file's clock is ahead of UTC.")] = None,
    time_label: Annotated[
        str | None, typer.Option(help="What a time stamp marks: its interval's start, middle or end.")
    ] = None,
    date_order: Annotated[str | None, typer.Option(help="day-first or month-first.")] = None,
    year: Annotated[int | None, typer.Option(help="The year to take from a longer record.")] = None,
    correct_time: Annotated[bool, typer.Option(help="Shift a clock that clearly disagrees with the sun.")] = True,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=TITLE", help="Name a table's column, like ghi=Solar. May be repeated."),
    ] = None,
) -> None:
    """Show how a weather file is read, and any repairs made to it."""
    place = {"latitude": latitude, "longitude": longitude, "altitude": altitude, "utc_offset": utc_offset}
    clock = {"time_label": time_label, "date_order": date_order, "year": year, "correct_time": correct_time}
    summary = sunform.weather(file, **place, **clock, columns=_columns(column or [])).summary()
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
        return
    warnings = summary.pop("warnings")
    for name, value in summary.items():
        typer.echo(f"{name:<22}{value}")
    typer.echo("\n" + ("\n".join(f"Warning: {warning}" for warning in warnings) or "Nothing needed repair."))


def _columns(flags: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for flag in flags:
        name, equals, title = (part.strip() for part in flag.partition("="))
        if not equals:
            raise sunform.InputError(f'--column {flag} has no "=". Write it like --column "ghi=Solar Radiation".')
        if columns.setdefault(name.lower(), title) != title:
            raise sunform.InputError(f"--column gives {name} two titles. Keep one.")
    return columns
