"""The model command."""

import json
import math
from typing import Annotated, Any

import typer

import sunform

_MOST_NAMES = 40
_WIDEST_NAME = 48  # a longer name is printed whole, on a line of its own


def model(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A CAD or mesh file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, with every name.")] = False,
    every: Annotated[bool, typer.Option("--all", help=f"List every name, not only the largest {_MOST_NAMES}.")] = False,
    units: Annotated[str | None, typer.Option(help="m, cm, mm, km, in or ft. Default: as the file states.")] = None,
    up: Annotated[str | None, typer.Option(help="The file's vertical axis: y or z.")] = None,
    flip: Annotated[bool, typer.Option("--flip", help="Make the other side the active one.")] = False,
    north: Annotated[float, typer.Option(help="Degrees clockwise from the model's +y to true north.")] = 0.0,
) -> None:
    """List a model's names with their areas and directions, and show its size and every repair."""
    from sunform.surfaces.readers import is_global_id

    table = sunform.model(file, units=units, up=up, flip=flip, north=north)
    about = table.attrs
    if as_json:
        typer.echo(json.dumps({**about, "names": json.loads(table.to_json(orient="records"))}, indent=2))
        return
    facts = {
        "file": about["file"],
        "size": " × ".join(f"{side:.6g}" for side in about["size_m"]) + " m (x, y, z)",
        "lowest corner": ", ".join(f"{round(at, 3):.10g}" for at in about["lowest_corner_m"]) + " m",
        "read as": f"{about['units']}, {about['up']} up",
        "triangles": f"{about['triangles']:,}",
    }
    for label, text in facts.items():
        typer.echo(f"{label:<15}{text}")
    typer.echo("\nAreas in m², angles in degrees and heights in m. * is the whole model.")
    readable = table[[not is_global_id(about["file"], name) for name in table["name"]]]
    shown = table if every else readable.head(_MOST_NAMES + 1)
    typer.echo(_as_text(shown.to_dict("list")))
    if len(shown) < len(table):
        typer.echo(f"and {len(table) - len(shown):,} more: add --all.")
    typer.echo("\n" + ("\n".join(f"Warning: {warning}" for warning in about["warnings"]) or "Nothing needed repair."))


def _as_text(columns: dict[Any, list[Any]]) -> str:
    names = ["name", *("".join(c if c.isprintable() else " " for c in name) for name in columns.pop("name"))]
    width = min(max(map(len, names)), _WIDEST_NAME)
    lines = [name.ljust(width) if len(name) <= width else f"{name}\n{'':{width}}" for name in names]
    for title, values in columns.items():
        cells = [title.partition("_")[0], *(_cell(title, value) for value in values)]
        widest = max(map(len, cells))
        lines = [f"{line}  {cell:>{widest}}" for line, cell in zip(lines, cells, strict=True)]
    return "\n".join(lines)


def _cell(title: str, value: float) -> str:
    if math.isnan(value) or (title.endswith("_m2") and value == 0):
        return "-"
    if title.endswith("_m2"):
        return f"{value:,.1f}" if value >= 1 else f"{value:.2g}"
    return f"{value:z.2f}" if title.endswith("_m") else f"{round(value) % 360}"
