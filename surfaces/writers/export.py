"""Choosing the format, preparing the model, and putting the file in place whole."""

import importlib
import math
import os
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.georeference import Georeference
from sunform.surfaces.units import METRES_PER_UNIT
from sunform.surfaces.writers.part import Body, Model, Part, welded
from sunform.surfaces.writers.solid import thickened
from sunform.surfaces.writers.tiling import Block, Tiling

MIN_THICKNESS_M = 1e-5


class _Format(NamedTuple):
    """Where a format's writer lives; it is imported on use, since some need the `cad` extra."""

    module: str
    function: str
    units: str | None = None  # the only unit the format allows
    max_triangles: int = MAX_TRIANGLES
    has_blocks: bool = False


_FORMATS = {
    ".stl": _Format("meshes", "write_stl"),
    ".obj": _Format("meshes", "write_obj"),
    ".ply": _Format("meshes", "write_ply"),
    ".glb": _Format("meshes", "write_glb", units="m"),
    ".3dm": _Format("rhino", "write_3dm", has_blocks=True),
    ".ifc": _Format("ifc", "write_ifc", has_blocks=True),
    ".dxf": _Format("dxf", "write_dxf", max_triangles=1_000_000),
    ".step": _Format("step", "write_step"),
    ".stp": _Format("step", "write_step"),
}
EXPORT_FORMATS: tuple[str, ...] = tuple(_FORMATS)


def write_cad(
    path: str | os.PathLike[str],
    parts: Sequence[Part | Tiling[Part]],
    *,
    units: str = "m",
    thickness: float | None = None,
    georeference: Georeference | None = None,
) -> tuple[str, ...]:
    """Write `parts` in the format that the extension names, one of `EXPORT_FORMATS`; returns warnings.

    `units` are the file's. `thickness`, always in metres, turns PV and mirror parts into watertight
    solids behind their active side. An existing file is replaced only once the new one is complete.
    Only .3dm and .ifc take tilings. An IFC file's `georeference` gives its coordinates, and its unit too.
    """
    path = Path(path)
    with explained(path):
        return tuple(_export(path, parts, units, thickness, georeference))


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Any complaint starts with the file's name."""
    try:
        yield
    except GeometryError as error:
        raise GeometryError(f"{path}: {error}") from None
    except OSError as error:
        raise GeometryError(
            f"{path}: cannot be written ({error.strerror or error}); "
            "close it in other programs, or choose another name or folder."
        ) from None


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}{path.suffix.lower()}")
    try:
        draft.touch()
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def check_units(units: str) -> None:
    if units not in METRES_PER_UNIT:
        raise GeometryError(f"units is {units!r}; choose one of {', '.join(METRES_PER_UNIT)}.")


def loaded(module: str, function: str, suffix: str, instead: str) -> Callable[..., Any]:
    """A format's writer. `instead` is a format that needs no further library."""
    try:
        return getattr(importlib.import_module(f"{__package__}.{module}"), function)
    except ImportError as error:
        raise GeometryError(
            f"writing {suffix} needs the cad extra ({error}); "
            f'run pip install ".[cad]" in the checkout, or export {instead}, which needs nothing more.'
        ) from None


def _export(
    path: Path,
    given: Sequence[Part | Tiling[Part]],
    units: str,
    thickness: float | None,
    georeference: Georeference | None,
) -> list[str]:
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise GeometryError(f"the extension chooses the format; use one of {', '.join(EXPORT_FORMATS)}.")
    check_units(units)
    if not given:
        raise GeometryError("there is nothing to export; give at least one surface.")
    form = _FORMATS[suffix]
    write = loaded(form.module, form.function, suffix, ".step")
    tilings = [each for each in given if isinstance(each, Tiling)]
    if tilings and not form.has_blocks:
        raise GeometryError(f"{suffix} is written without blocks; use .3dm or .ifc.")
    parts = [each for each in given if isinstance(each, Part)]
    parts += [block.geometry for tiling in tilings for block in tiling.blocks]
    # A solid has a back face for each front face.
    count = sum(len(part.faces) * (2 if thickness and part.role != "obstacle" else 1) for part in parts)
    if count > form.max_triangles:
        raise GeometryError(
            f"the model has {count:,} triangles, and the limit in {suffix} is {form.max_triangles:,}; "
            "export one tile, or use a lower quality."
        )

    bodies, warnings = _solids([welded(part) for part in parts], thickness)
    if form.units and units != form.units:
        warnings.append(f"{suffix} files are always in {form.units}, so units = {units!r} was not used.")
        units = form.units
    with written_whole(path) as draft:
        frame = georeference or Georeference(METRES_PER_UNIT[units])
        return warnings + write(draft, _model(bodies, tilings, units, frame))


def _model(bodies: list[Body], tilings: list[Tiling[Part]], units: str, frame: Georeference) -> Model:
    """`bodies` are in metres, and end with those of the tilings' blocks."""
    scale, loose = 1 / frame.metres, len(bodies) - sum(len(tiling.blocks) for tiling in tilings)
    scaled = [body.scaled(scale) for body in bodies]
    rest, placed = iter(scaled[loose:]), []
    for tiling in tilings:
        blocks = tuple(Block(block.label, next(rest), block.is_blank, block.figures) for block in tiling.blocks)
        placed.append(Tiling(blocks, tiling.block, tiling.rotations, tiling.origins * scale, tiling.figures))
    values = [body.values for body in bodies] + [tiling.light() for tiling in tilings]
    return Model(tuple(scaled[:loose]), units, _range(np.concatenate(values)), tuple(placed), frame)


def _solids(bodies: list[Body], thickness: float | None) -> tuple[list[Body], list[str]]:
    if thickness is None:
        return bodies, []
    if not (isinstance(thickness, Real) and MIN_THICKNESS_M <= thickness < math.inf):
        raise GeometryError(f"thickness is {thickness}; give it in metres, at least {MIN_THICKNESS_M:.5f}.")
    obstacles = [repr(body.name) for body in bodies if body.role == "obstacle"]
    if len(obstacles) == len(bodies):
        raise GeometryError("a thickness applies to PV and mirror surfaces, and there are none; leave it out.")
    made = [(body, []) if body.role == "obstacle" else thickened(body, thickness) for body in bodies]
    # The blocks of one surface share its name, and would repeat each other's warnings.
    warnings = [warning for each in {body.name: each for body, each in made if each}.values() for warning in each]
    if obstacles:
        warnings.append(f"Obstacles are written as they are, without the thickness: {', '.join(obstacles)}.")
    return [body for body, _ in made], warnings


def _range(values: np.ndarray) -> tuple[float, float] | None:
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low, high = float(values.min()), float(values.max())
    # An evenly lit surface must not show its sampling noise in the full range of colours.
    least = max(0.1 * high, 1.0)
    return min(low, high - least), high
