"""Choosing the format, preparing the model, and putting the file in place whole."""

import importlib
import math
import os
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.units import METRES_PER_UNIT
from sunform.surfaces.writers.part import Body, Model, Part, welded
from sunform.surfaces.writers.solid import thickened

Writer = Callable[[Path, Model], list[str]]
MIN_THICKNESS_M = 1e-5


class _Format(NamedTuple):
    """Where a format's writer lives; it is imported on use, since some need the `cad` extra."""

    module: str
    function: str
    units: str | None = None  # the only unit the format allows
    max_triangles: int = MAX_TRIANGLES


_FORMATS = {
    ".stl": _Format("meshes", "write_stl"),
    ".obj": _Format("meshes", "write_obj"),
    ".ply": _Format("meshes", "write_ply"),
    ".glb": _Format("meshes", "write_glb", units="m"),
    ".3dm": _Format("rhino", "write_3dm"),
    ".dxf": _Format("dxf", "write_dxf", max_triangles=1_000_000),
    ".step": _Format("step", "write_step"),
    ".stp": _Format("step", "write_step"),
}
EXPORT_FORMATS: tuple[str, ...] = tuple(_FORMATS)


def write_cad(
    path: str | os.PathLike[str], parts: Sequence[Part], *, units: str = "m", thickness: float | None = None
) -> tuple[str, ...]:
    """Write `parts` in the format that the extension names, one of `EXPORT_FORMATS`; returns warnings.

    `units` are the file's. `thickness`, always in metres, turns PV and mirror parts into watertight
    solids behind their active side. An existing file is replaced only once the new one is complete.
    """
    path = Path(path)
    try:
        return tuple(_export(path, parts, units, thickness))
    except GeometryError as error:
        raise GeometryError(f"{path}: {error}") from None
    except OSError as error:
        raise GeometryError(
            f"{path}: cannot be written ({error.strerror or error}); "
            "close it in other programs, or choose another name or folder."
        ) from None


def _export(path: Path, parts: Sequence[Part], units: str, thickness: float | None) -> list[str]:
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise GeometryError(f"the extension chooses the format; use one of {', '.join(EXPORT_FORMATS)}.")
    if units not in METRES_PER_UNIT:
        raise GeometryError(f"units is {units!r}; choose one of {', '.join(METRES_PER_UNIT)}.")
    if not parts:
        raise GeometryError("there is nothing to export; give at least one surface.")
    form = _FORMATS[suffix]
    write = _writer(form, suffix)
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
    model = Model(tuple(body.scaled(1 / METRES_PER_UNIT[units]) for body in bodies), units, _range(bodies))

    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}{suffix}")
    try:
        draft.touch()
        warnings += write(draft, model)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
    return warnings


def _writer(form: _Format, suffix: str) -> Writer:
    try:
        return getattr(importlib.import_module(f"{__package__}.{form.module}"), form.function)
    except ImportError as error:
        raise GeometryError(
            f"writing {suffix} needs the cad extra ({error}); "
            'run pip install ".[cad]" in the checkout, or export .step, which needs nothing more.'
        ) from None


def _solids(bodies: list[Body], thickness: float | None) -> tuple[list[Body], list[str]]:
    if thickness is None:
        return bodies, []
    if not (isinstance(thickness, Real) and MIN_THICKNESS_M <= thickness < math.inf):
        raise GeometryError(f"thickness is {thickness}; give it in metres, at least {MIN_THICKNESS_M:.5f}.")
    obstacles = [repr(body.name) for body in bodies if body.role == "obstacle"]
    if len(obstacles) == len(bodies):
        raise GeometryError("a thickness applies to PV and mirror surfaces, and there are none; leave it out.")
    made = [(body, []) if body.role == "obstacle" else thickened(body, thickness) for body in bodies]
    warnings = [warning for _, each in made for warning in each]
    if obstacles:
        warnings.append(f"Obstacles are written as they are, without the thickness: {', '.join(obstacles)}.")
    return [body for body, _ in made], warnings


def _range(bodies: list[Body]) -> tuple[float, float] | None:
    values = np.concatenate([body.values[np.isfinite(body.values)] for body in bodies])
    if not len(values):
        return None
    low, high = float(values.min()), float(values.max())
    # An evenly lit surface must not show its sampling noise in the full range of colours.
    least = max(0.1 * high, 1.0)
    return min(low, high - least), high
