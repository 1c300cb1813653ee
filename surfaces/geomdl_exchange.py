"""Exact surfaces to and from geomdl, the NURBS-Python library."""

from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.freeform import nurbs
from sunform.surfaces.patch import Patch
from sunform.surfaces.shapes import Shape


def read_geomdl(path: Path) -> Shape:
    """The one surface in a file written by `geomdl.exchange.export_json`, in metres."""
    from geomdl import exchange

    if not path.is_file():
        raise GeometryError(f"{path}: there is no such file. Check the path given as file.")
    try:
        shapes = exchange.import_json(str(path))
    except Exception as error:  # geomdl lets through whatever a foreign file causes
        raise GeometryError(
            f"{path}: it is not geomdl's JSON ({error}). Write it with geomdl.exchange.export_json, "
            'or use kind = "mesh" for a CAD file.'
        ) from None
    if len(shapes) != 1 or shapes[0].pdimension != 2:
        raise GeometryError(f"{path.name}: it must hold one surface. Give each surface its own file and [[surface]].")
    surface = shapes[0]
    if surface.trims:
        raise GeometryError(f'{path.name}: its surface is trimmed. Export it as triangles, and use kind = "mesh".')
    size = surface.ctrlpts_size_u, surface.ctrlpts_size_v
    return nurbs(
        np.reshape(surface.ctrlpts, (*size, -1)),
        np.reshape(surface.weights, size),
        (surface.degree_u, surface.degree_v),
        surface.knotvector_u,
        surface.knotvector_v,
    )


def to_geomdl(patch: Patch) -> Any:
    """A `geomdl.NURBS.Surface` with clamped knots, whose u and v run from 0 to 1."""
    from geomdl import NURBS

    patch, surface = patch.clamped(), NURBS.Surface()
    weights = patch.weights[..., None]
    surface.degree_u, surface.degree_v = patch.degree_u, patch.degree_v
    weighted = np.concatenate([patch.points * weights, weights], axis=-1)
    surface.set_ctrlpts(weighted.reshape(-1, 4).tolist(), *patch.weights.shape)
    surface.knotvector_u, surface.knotvector_v = patch.knots_u.tolist(), patch.knots_v.tolist()
    return surface
