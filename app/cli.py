"""The command line. The heavy libraries load only inside a command."""

import atexit
import gc
import sys
from typing import Annotated

import typer

import sunform
from sunform.commands import browsing, compare, export, model, runs, studio, weather
from sunform.commands.loading import with_library

app = typer.Typer(
    help="Simulate and optimise curved photovoltaic surfaces. Start with: sunform studio, or sunform examples",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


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


app.command()(studio.studio)
for command in (
    runs.simulate,
    runs.optimize,
    runs.validate,
    compare.compare,
    export.export,
    browsing.view,
    weather.weather,
    model.model,
):
    app.command()(with_library(command))
app.command()(browsing.examples)


def main() -> None:
    atexit.register(gc.freeze)  # or Python searches every object for garbage on its way out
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
