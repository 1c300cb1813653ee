"""A patch as a smooth sheet: a quadratic in two coordinates, fitted to values on its zones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.compiled import cross, dot, helper, moved, row, turned, unit
from sunform.raytrace.world.receivers import Patches

ZONES, TERMS = 16, 6
_RIDGE = 1e-4  # keeps a term near zero if the zones cannot tell it, as across a narrow strip


@by_reference
class Sheet(NamedTuple):
    """Room for one patch at a time. Zones are runs of its receivers, which `Patches` puts in a compact order."""

    terms: np.ndarray  # (TERMS, n) 1, u, v, u², uv, v² on each receiver
    height: np.ndarray  # (n,) above the patch's plane. All three coordinates are in radii
    zone_terms: np.ndarray  # (TERMS, ZONES) their means
    normal: np.ndarray  # (3, ZONES)
    area: np.ndarray  # (ZONES,)
    means: np.ndarray  # (2, ZONES) a part and a whole, as `fit` takes them
    equations: np.ndarray  # (TERMS, TERMS + 1) the last column holds the fit
    values: np.ndarray  # (n,) of the fit

    @classmethod
    def blank(cls, receivers: int) -> Sheet:
        shapes = (TERMS, receivers), receivers, (TERMS, ZONES), (3, ZONES), ZONES, (2, ZONES)
        terms, height, zone_terms, normal, area, means = (np.zeros(shape, np.float32) for shape in shapes)
        return cls(terms, height, zone_terms, normal, area, means, np.zeros((TERMS, TERMS + 1)), height.copy())


@helper
def zone_range(zone: int, count: int) -> tuple[int, int]:
    return zone * count // ZONES, (zone + 1) * count // ZONES


@helper
def _zone_means(sheet: Sheet, area: np.ndarray, values: np.ndarray, means: np.ndarray) -> None:
    for zone in range(ZONES):
        first, last = zone_range(zone, len(area))
        total = 0.0
        for i in range(first, last):
            total += area[i] * values[i]
        means[zone] = total / sheet.area[zone]


@helper
def fit(sheet: Sheet, part: np.ndarray, whole: np.ndarray, damping: float) -> None:
    """Least squares for the zones' part / whole. They are weighted by whole × area, so the sum of the parts is kept.

    `damping` draws the curved terms towards zero.
    """
    equations, terms, area, total = sheet.equations, sheet.zone_terms, sheet.area, 1e-300
    for zone in range(ZONES):
        total += whole[zone] * area[zone]
    for j in range(TERMS):
        for k in range(j, TERMS + 1):
            product = 0.0
            for zone in range(ZONES):
                product += area[zone] * terms[j, zone] * (whole[zone] * terms[k, zone] if k < TERMS else part[zone])
            equations[j, k] = product / total
        equations[j, j] += _RIDGE + damping * (j > 2) if j else 1e-12
    # Gaussian elimination. The matrix is symmetric and positive definite, so its upper half will do, unpivoted.
    for j in range(TERMS):
        for i in range(j + 1, TERMS):
            factor = equations[j, i] / equations[j, j]
            for k in range(i, TERMS + 1):
                equations[i, k] -= factor * equations[j, k]
    for j in range(TERMS - 1, -1, -1):
        for k in range(j + 1, TERMS):
            equations[j, TERMS] -= equations[j, k] * equations[k, TERMS]
        equations[j, TERMS] /= equations[j, j]


@helper
def evaluate(sheet: Sheet, terms: np.ndarray, count: int) -> None:
    """Put the last fit into `values`, for the zones or for the receivers as `terms` says."""
    values = sheet.values[:count]
    for i in range(count):
        values[i] = sheet.equations[0, TERMS]
    for term in range(1, TERMS):
        line, factor = terms[term], np.float32(sheet.equations[term, TERMS])
        for i in range(count):
            values[i] += factor * line[i]


@helper
def _misfit(sheet: Sheet, area: np.ndarray, values: np.ndarray, means: np.ndarray) -> float:
    """The mean square by which receivers' values miss their quadratic. Their zones' means go into `means`."""
    _zone_means(sheet, area, values, means)
    fit(sheet, means, sheet.zone_terms[0], 0.0)
    evaluate(sheet, sheet.terms, len(area))
    smooth, squares, total = sheet.values, 0.0, 0.0
    for i in range(len(area)):
        squares, total = squares + area[i] * (values[i] - smooth[i]) ** 2, total + area[i]
    return squares / total


@helper
def lay_out(sheet: Sheet, patches: Patches, patch: int) -> float:
    """Fill the sheet for a patch. Returns its roughness: how far normals and heights stray from quadratics, as RMS."""
    low, high = patches.starts[patch], patches.starts[patch + 1]
    area, count, terms = patches.area[low:high], high - low, sheet.terms
    up, middle = (0.0, 0.0, 1e-9), (0.0, 0.0, 0.0)
    for place in range(low, high):
        up = moved(up, row(patches.normal.T, place), 1.0)
        middle = moved(middle, row(patches.centre.T, place), 1 / count)
    up, scale = unit(up), 1 / patches.radius[patch]
    along = turned(up, 1.0, 0.0)
    across = cross(up, along)
    for zone in range(ZONES):
        first, last = zone_range(zone, count)
        sheet.area[zone] = 0
        for i in range(first, last):
            offset = moved(row(patches.centre.T, low + i), middle, -1.0)
            u, v = dot(offset, along) * scale, dot(offset, across) * scale
            terms[0, i], terms[1, i], terms[2, i], terms[3, i], terms[4, i], terms[5, i] = 1, u, v, u * u, u * v, v * v
            sheet.height[i] = dot(offset, up) * scale
            sheet.area[zone] += area[i]
    for term in range(TERMS):
        _zone_means(sheet, area, terms[term], sheet.zone_terms[term])
    squares = _misfit(sheet, area, sheet.height, sheet.means[0])
    for axis in range(3):
        squares += _misfit(sheet, area, patches.normal[axis, low:high], sheet.normal[axis])
    return np.sqrt(squares)
