"""The export command."""

from pathlib import Path
from typing import Annotated

import typer

import sunform
from sunform.commands.options import Changes, Design, Study, parse_changes, warn


def export(
    study: Study,
    to: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="The file to write: .3dm, .ifc, .step, .dxf, .obj, .stl, .ply or .glb; with --flat, .dxf or .svg.",
        ),
    ],
    changes: Changes = None,
    design: Design = None,
    surface: Annotated[str | None, typer.Option(metavar="NAME", help="Export only this surface.")] = None,
    one_tile: Annotated[bool, typer.Option("--one-tile", help="Export one tile, lying flat at the origin.")] = False,
    tile_type: Annotated[
        int | None, typer.Option("--type", metavar="N", help="With --one-tile: the type of tile, or 0 for a blank.")
    ] = None,
    repeat: Annotated[
        tuple[int, int] | None, typer.Option(metavar="N M", help="Export N × M tiles of an endless cladding.")
    ] = None,
    blocks: Annotated[bool, typer.Option("--blocks", help="Write hand-placed tiles to .3dm as blocks.")] = False,
    flat: Annotated[bool, typer.Option("--flat", help="Write a flat cutting pattern for each type of tile.")] = False,
    units: Annotated[
        str | None,
        typer.Option(help="Length unit of the file: m (the default), cm, mm, km, in or ft. IFC takes its host's."),
    ] = None,
    thickness: Annotated[
        float | None, typer.Option(metavar="METRES", help="Make watertight solids this thick.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write the surfaces for CAD."""
    options = {
        "surface": surface,
        "one_tile": one_tile,
        "tile_type": tile_type,
        "repeat": repeat,
        "blocks": blocks,
        "flat": flat,
        "units": units,
        "thickness": thickness,
    }
    warn(sunform.export(study, to, changes=parse_changes(changes), design=design, overwrite=overwrite, **options))  # type: ignore[arg-type]
    unit = {".glb": "m", ".svg": "mm", ".ifc": None}.get(to.suffix.lower(), (units or "m").lower())
    typer.echo(f"Wrote {to}, in {unit}." if unit else f"Wrote {to}.")
