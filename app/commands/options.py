"""The arguments that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

import sunform

Study = Annotated[str, typer.Argument(metavar="STUDY", help="A TOML file, example:NAME, or a result folder.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="DIR", help="The result folder. Default: STUDY-results.")
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html and the pictures.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key: --set trace.quality=draft"),
]
Design = Annotated[int | None, typer.Option(metavar="N", help="Use design N from a search's designs.csv.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Use N local processes instead of threads.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use the dask cluster at this address.")]


def parse_changes(pairs: list[str] | None) -> dict[str, Any]:
    changes = {}
    for pair in pairs or []:
        key, equals, text = pair.partition("=")
        if not equals:
            raise sunform.InputError(f"--set {pair} has no value. Write it as --set KEY=VALUE.")
        try:
            changes[key] = tomllib.loads(f"value = {text}")["value"] if text else None
        except tomllib.TOMLDecodeError:
            changes[key] = text
    return changes


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)
