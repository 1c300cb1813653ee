"""The command line. The heavy libraries load only inside a command."""

import json
import sys
import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import sunform

if TYPE_CHECKING:
    from sunform.result import Result

app = typer.Typer(
    help="Simulate and optimise curved photovoltaic surfaces. Start with: sunform examples",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Study = Annotated[str, typer.Argument(metavar="STUDY", help="A TOML file, example:NAME, or a result folder.")]
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help="Default: STUDY-results, here.")]
NoReport = Annotated[bool, typer.Option("--no-report", help="Skip report.html and the pictures.")]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key: --set trace.quality=draft"),
]
Design = Annotated[int | None, typer.Option(metavar="N", help="Number N of the result folder's designs.csv.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Use N local processes instead of threads.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use the dask cluster at this address.")]


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"sunform {sunform.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def _changes(pairs: list[str] | None) -> dict[str, Any]:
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


def _output(output: Path | None, study: str, suffix: str = "") -> Path:
    name = Path(study[8:] if study.lower().startswith("example:") else study).absolute().name
    return output or Path(f"{name.removesuffix('.toml').removesuffix('-results')}{suffix}-results")


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def _show(result: "Result") -> None:
    from rich.console import Console

    from sunform.terminal import show

    _warn(result.warnings)
    typer.echo()
    show(result._record, Console(highlight=False))
    assert result.folder is not None
    report = result.folder / "report.html"
    typer.echo(f"Results are in {result.folder}" + (f"; open {report}" if report.exists() else ""))


@app.command()
def simulate(
    study: Study,
    output: Output = None,
    no_report: NoReport = False,
    changes: Changes = None,
    design: Design = None,
    cell_hours: Annotated[bool, typer.Option("--cell-hours", help="Also write each cell's hourly values.")] = False,
) -> None:
    """Find a study's light and electricity."""
    suffix = f"-design-{design}" if design is not None else "-simulated" if Path(study).is_dir() else ""
    options = {"design": design, "cell_hours": cell_hours, "report": not no_report, "progress": True}
    _show(sunform.simulate(study, _output(output, study, suffix), changes=_changes(changes), **options))  # type: ignore[arg-type]


@app.command()
def optimize(
    study: Study,
    output: Output = None,
    no_report: NoReport = False,
    changes: Changes = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint in the result folder.")] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the best design."""
    options = {
        "resume": resume,
        "workers": workers,
        "scheduler": scheduler,
        "report": not no_report,
        "progress": True,
    }
    try:
        _show(sunform.optimize(study, _output(output, study), changes=_changes(changes), **options))  # type: ignore[arg-type]
    except KeyboardInterrupt:
        typer.echo("Stopped. To go on from the last finished generation, add --resume to the same command.", err=True)
        raise typer.Exit(130) from None


@app.command()
def validate(
    study: Study,
    output: Output = None,
    no_report: NoReport = False,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare analytic shading models with the ray tracer."""
    folder = _output(output, study, "-validated" if Path(study).is_dir() else "")
    options = {"workers": workers, "scheduler": scheduler, "report": not no_report, "progress": True}
    _show(sunform.validate(study, folder, changes=_changes(changes), **options))  # type: ignore[arg-type]


@app.command()
def export(
    study: Study,
    to: Annotated[Path, typer.Option(metavar="FILE", help=".3dm, .step, .dxf, .obj, .stl, .ply or .glb.")],
    changes: Changes = None,
    design: Design = None,
    surface: Annotated[str | None, typer.Option(metavar="NAME", help="Only this surface.")] = None,
    one_tile: Annotated[bool, typer.Option("--one-tile", help="One module, level at the origin.")] = False,
    repeat: Annotated[
        tuple[int, int] | None, typer.Option(metavar="N M", help="So many tiles of an endless cladding.")
    ] = None,
    units: Annotated[str, typer.Option(help="Of the file: m, cm, mm, km, in or ft.")] = "m",
    thickness: Annotated[
        float | None, typer.Option(metavar="METRES", help="Make watertight solids this thick.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write the surfaces for CAD."""
    options = {
        "surface": surface,
        "one_tile": one_tile,
        "repeat": repeat,
        "units": units,
        "thickness": thickness,
    }
    _warn(sunform.export(study, to, changes=_changes(changes), design=design, overwrite=overwrite, **options))  # type: ignore[arg-type]
    typer.echo(f"Wrote {to}, in {'m' if to.suffix.lower() == '.glb' else units.lower()}.")


@app.command()
def view(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Open a result in a window, with sliders for the sun and the shape."""
    sunform.view(folder)


@app.command()
def weather(
    file: Annotated[str, typer.Argument(metavar="FILE", help='A weather file, a builtin: name or "clear-sky".')],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    latitude: Annotated[float | None, typer.Option(help="Degrees north.")] = None,
    longitude: Annotated[float | None, typer.Option(help="Degrees east.")] = None,
    altitude: Annotated[float | None, typer.Option(help="Metres above the sea.")] = None,
    utc_offset: Annotated[float | None, typer.Option(help="Hours by which the file's clock is ahead of UTC.")] = None,
    time_label: Annotated[str | None, typer.Option(help="What a stamp marks: start, middle or end.")] = None,
    date_order: Annotated[str | None, typer.Option(help="day-first or month-first.")] = None,
    year: Annotated[int | None, typer.Option(help="The year to take from a longer record.")] = None,
    correct_time: Annotated[bool, typer.Option(help="Shift a clock that clearly disagrees with the sun.")] = True,
) -> None:
    """Show what is understood of a weather file, and every repair."""
    place = {"latitude": latitude, "longitude": longitude, "altitude": altitude, "utc_offset": utc_offset}
    clock = {"time_label": time_label, "date_order": date_order, "year": year, "correct_time": correct_time}
    summary = sunform.weather(file, **place, **clock).summary()
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
        return
    warnings = summary.pop("warnings")
    for name, value in summary.items():
        typer.echo(f"{name:<22}{value}")
    typer.echo("\n" + ("\n".join(f"Warning: {warning}" for warning in warnings) or "Nothing needed repair."))


@app.command()
def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Copy this one here, to edit.")] = None,
) -> None:
    """List the examples, or copy one here."""
    table = sunform.examples(name)
    if name is not None:
        typer.echo("\n".join(f"Wrote {file}" for file in table["file"]))
        return
    width = table["name"].str.len().max() + 2
    for example in table.itertuples():
        typer.echo(f"{example.name:<{width}}{example.description}")
    typer.echo("\nRun one with: sunform optimize example:facade-tile    Copy it with: sunform examples facade-tile")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a Windows pipe may know no ² or ±
    try:
        app(prog_name="sunform")
    except ValueError as error:
        if not isinstance(error, sunform.InputError):
            raise
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except MemoryError:
        typer.echo("Error: the memory ran out. Use fewer triangles or cells, or a lower [trace] quality.", err=True)
        sys.exit(2)
