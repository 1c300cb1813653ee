"""The commands for looking around: view and examples."""

from pathlib import Path
from typing import Annotated

import typer

import sunform


def view(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Open a result in a window, with sliders for the sun and the shape."""
    sunform.view(folder)


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Copy this example here, to edit.")] = None,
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
