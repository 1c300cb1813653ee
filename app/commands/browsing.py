"""The commands for looking around: view and examples."""

from pathlib import Path
from typing import Annotated

import typer

import sunform
from sunform.scenes.example_list import example_titles


def view(folder: Annotated[Path, typer.Argument(metavar="DIR", help="A result folder.")]) -> None:
    """Open a result in a window, with sliders for the sun and the shape."""
    sunform.view(folder)


def examples(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Copy this example here, to edit.")] = None,
) -> None:
    """List the examples, or copy one here."""
    if name is not None:
        typer.echo("\n".join(f"Wrote {file}" for file in sunform.examples(name)["file"]))
        return
    titles = example_titles()
    width = max(map(len, titles)) + 2
    typer.echo("\n".join(f"{example:<{width}}{title}" for example, title in titles.items()))
    typer.echo("\nRun one with: sunform optimize example:office    Copy it with: sunform examples office")
