"""The studio command."""

import threading
import webbrowser
from typing import Annotated

import typer


def studio(
    target: Annotated[
        str, typer.Argument(metavar="[STUDY_OR_FOLDER]", help="A TOML file, example:NAME, or the folder to work in.")
    ] = ".",
    port: Annotated[int, typer.Option(metavar="N", help="Default: any free port.", show_default=False)] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    allow_python: Annotated[
        bool, typer.Option("--allow-python", help="Let a search run the Python file that its study names.")
    ] = False,
) -> None:
    """Design in the browser: drop in a model, clad it, evolve it and compare options."""
    from sunform.studio import open_studio

    opened = open_studio(target, port, allow_python=allow_python)
    typer.echo(opened.address)
    typer.echo(
        f"The studio is open at that address, and saves in {opened.session.project.folder}. Ctrl-C stops it.", err=True
    )
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=[opened.address], daemon=True).start()
    opened.serve_until_stopped()
