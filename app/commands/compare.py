"""The command that puts several studies or results on one page."""

from pathlib import Path
from typing import Annotated

import typer

from sunform.commands.options import warn


def compare(
    studies: Annotated[
        list[str],
        typer.Argument(metavar="STUDY_OR_RESULT...", help="Two to six TOML files, example:NAMEs or result folders."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the page.")] = Path(
        "comparison"
    ),
) -> None:
    """Compare studies or results on one page."""
    from rich.console import Console

    from sunform.comparing import comparison_of
    from sunform.terminal import show_comparison

    comparison, warnings = comparison_of(studies, output, progress=True)
    warn(warnings)
    typer.echo()
    show_comparison(comparison, Console(highlight=False))
    typer.echo(f"The comparison is in {output}; open {output / 'report.html'}")
