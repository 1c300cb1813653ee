"""How hard a shape is to build, measured on its exact surface."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sunform.surfaces.mesh import Mesh, kept_grid
from sunform.surfaces.patch import Patch
from sunform.surfaces.shapes import Shape
from sunform.surfaces.spacing import CREASE_RAD, INSET, GridLines
from sunform.surfaces.vectors import cross, dot, norm, unit

# Relative to the shape's size, or in radians: below this a bend or a lean is rounding error.
ROUNDING = 1e-9
WITHIN_STEP = np.array([INSET, 0.5, 1 - INSET])
ZOOM = np.linspace(0, 1, 13)
STATIONS_AT_ONCE = 100_000


class _Stations(NamedTuple):
    """Sample parameters, three to each smooth step of the mesh, with the cell and the step of each."""

    at: np.ndarray
    cell: np.ndarray
    step: np.ndarray


class _Measures(NamedTuple):
    top: float
    bottom: float
    bend_radius: float
    double_curvature: float
    overhanging_area: float
    area: float


def buildability(shape: Shape, mesh: Mesh, kept: np.ndarray | None = None) -> dict[str, float]:
    """Fabrication metrics of one tile or unit; `kept` has one bool per cell (default: all kept).

    - `depth_m`: the extent along z.
    - `min_bend_radius_m`: the tightest bend under a kept cell. Infinite if they are flat, and zero if a
      crease runs through one; a crease on a cell's border does not count.
    - `double_curvature`: the integral of |Gaussian curvature| in steradians, with the angle defect where
      folds cross inside the shape. Zero if it can be bent from a sheet.
    - `overhang_fraction`: the share of the area whose normal has z < 0.
    """
    patch, kept = shape.patch, kept_grid(mesh, kept)
    u, v = _stations(mesh.u, patch.breaks[0]), _stations(mesh.v, patch.breaks[1])
    rows = STATIONS_AT_ONCE // len(v.at) + 1
    strips = [_Stations(*(each[i : i + rows + 1] for each in u)) for i in range(0, len(u.at) - 1, rows)]
    top, bottom, radius, swept, overhanging, area = zip(
        *(_measure(patch, strip, v, kept) for strip in strips), strict=True
    )
    z = mesh.vertices[:, 2]
    return {
        "depth_m": float(max(*top, z.max()) - min(*bottom, z.min())),
        "min_bend_radius_m": min(radius),
        "double_curvature": sum(swept) if sum(swept) > ROUNDING else 0.0,
        "overhang_fraction": sum(overhanging) / sum(area),
    }


def _measure(patch: Patch, u: _Stations, v: _Stations, kept: np.ndarray) -> _Measures:
    under_cells = kept[u.cell][:, v.cell]
    noise = ROUNDING * float(np.abs(patch.points - patch.points[0, 0]).max())
    derivatives = patch.derivatives(u.at, v.at, 2)
    areas = cross(derivatives[1], derivatives[2])
    normals = unit(areas)

    def height(at_u: np.ndarray, at_v: np.ndarray) -> np.ndarray:
        return patch.derivatives(at_u, at_v, 0)[0][2]

    def curvature(at_u: np.ndarray, at_v: np.ndarray) -> np.ndarray:
        local = patch.derivatives(at_u, at_v, 2)
        return _sharpest_curvature(local, unit(cross(local[1], local[2])), noise)

    z = derivatives[0][2]
    top, bottom = _peak(z, height, u, v), -_peak(-z, lambda *at: -height(*at), u, v)
    if _crease_under_cell(normals, under_cells, u, v):
        radius = 0.0
    else:
        sampled = _sharpest_curvature(derivatives, normals, noise) * under_cells
        radius = 1 / _peak(sampled, curvature, u, v) if sampled.any() else math.inf
    return _Measures(top, bottom, radius, _area_swept_by(normals), *_overhang(areas, u, v))


def _stations(lines: GridLines, knots: np.ndarray) -> _Stations:
    cuts = np.union1d(lines.at, knots)
    start, step = cuts[:-1], cuts[1:] - cuts[:-1]
    cell = lines.cell[(lines.at.searchsorted(start + step / 2) - 1).clip(0, len(lines.cell) - 1)]
    real = (step > 1e-7 * (cuts[-1] - cuts[0])) & (cell >= 0)
    at = (start[real, None] + step[real, None] * WITHIN_STEP).ravel()
    return _Stations(at, cell[real].repeat(3), np.arange(len(at)) // 3)


def _peak(
    sampled: np.ndarray, function: Callable[[np.ndarray, np.ndarray], np.ndarray], u: _Stations, v: _Stations
) -> float:
    """The largest value of `function`, sought closely around the largest sample and within its cell."""
    windows = []
    for stations, best in zip((u, v), np.unravel_index(sampled.argmax(), sampled.shape), strict=True):
        near = slice(max(best - 2, 0), best + 3)
        at = stations.at[near][stations.cell[near] == stations.cell[best]]
        windows.append(at[0] + (at[-1] - at[0]) * ZOOM)
    return float(max(sampled.max(), function(*windows).max()))


def _sharpest_curvature(derivatives: list[np.ndarray], normals: np.ndarray, noise: float) -> np.ndarray:
    """The larger principal curvature in 1/m, from the two fundamental forms."""
    _, along_u, along_v, *second = derivatives
    e, f, g = dot(along_u, along_u), dot(along_u, along_v), dot(along_v, along_v)
    form = np.array([dot(each, normals) for each in second])
    form[np.abs(form) < noise] = 0
    uu, uv, vv = form
    metric = np.maximum(e * g - f * f, 1e-15 * e * g + 1e-100)
    mean = (e * vv - 2 * f * uv + g * uu) / (2 * metric)
    gaussian = (uu * vv - uv * uv) / metric
    return np.abs(mean) + np.sqrt(np.maximum(mean * mean - gaussian, 0))


def _crease_under_cell(normals: np.ndarray, under_cells: np.ndarray, u: _Stations, v: _Stations) -> bool:
    for turned, kept, along in (normals, under_cells, u), (normals.swapaxes(1, 2), under_cells.T, v):
        joints = np.flatnonzero((along.step[1:] != along.step[:-1]) & (along.cell[1:] == along.cell[:-1]))
        if ((norm(turned[:, joints + 1] - turned[:, joints]) > CREASE_RAD) & kept[joints]).any():
            return True
    return False


def _area_swept_by(normals: np.ndarray) -> float:
    """The area the normal sweeps on the unit sphere, which is ∫|K| dA and holds across folds too."""
    a, b, c, d = normals[:, :-1, :-1], normals[:, 1:, :-1], normals[:, 1:, 1:], normals[:, :-1, 1:]
    # Van Oosterom and Strackee's solid angle, for the triangles abc and acd.
    across, between, base = cross(c, a), a + c, 1 + dot(a, c)
    halves = np.arctan2(dot(b, across), base + dot(b, between))
    halves -= np.arctan2(dot(d, across), base + dot(d, between))
    return 2 * float(np.abs(halves).sum())


def _overhang(areas: np.ndarray, u: _Stations, v: _Stations) -> tuple[float, float]:
    """The area that faces down, and the whole area."""
    size = norm(areas)
    down = np.where(areas[2] < -ROUNDING * size, -areas[2], 0)

    def per_quad(values: np.ndarray) -> np.ndarray:
        rows = values[1:] + values[:-1]
        return rows[:, 1:] + rows[:, :-1]

    # Where the normal tips over inside a quad, this is the share that linear interpolation gives.
    share = per_quad(down) / np.maximum(per_quad(np.abs(areas[2])), 1e-300)
    weight = per_quad(size) * np.diff(u.at)[:, None] * np.diff(v.at) / 4
    return float((share * weight).sum()), float(weight.sum())
