"""The export command."""

from pathlib import Path
from typing import Annotated

import typer

import sunform
from sunform.commands.options import Changes, Design, Study, parse_changes, warn


def export(
    study: Study,
    to: Annotated[
        Path, typer.Option(metavar="FILE", help="The file to write: .3dm, .step, .dxf, .obj, .stl, .ply or .glb.")
    ],
    changes: Changes = None,
    design: Design = None,
    surface: Annotated[str | None, typer.Option(metavar="NAME", help="Export only this surface.")] = None,
    one_tile: Annotated[bool, typer.Option("--one-tile", help="Export one tile, lying flat at the origin.")] = False,
    repeat: Annotated[
        tuple[int, int] | None, typer.Option(metavar="N M", help="Export N × M tiles of an endless cladding.")
    ] = None,
    units: Annotated[str, typer.Option(help="Length unit of the file: m, cm, mm, km, in or ft.")] = "m",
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
    warn(sunform.export(study, to, changes=parse_changes(changes), design=design, overwrite=overwrite, **options))  # type: ignore[arg-type]
    typer.echo(f"Wrote {to}, in {'m' if to.suffix.lower() == '.glb' else units.lower()}.")
