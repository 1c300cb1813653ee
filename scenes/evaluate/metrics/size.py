"""Areas, extents, and how hard a shape is to build."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from sunform.scenes.build import Surface, heights
from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.metrics.scope import Metric, Scope


def _level_axis(surface: Surface, axis: int) -> np.ndarray:
    bearing = math.radians(surface.placement.azimuth + (90, 0)[axis])
    return np.array([math.sin(bearing), math.cos(bearing), 0])


def _ends(surface: Surface, direction: np.ndarray) -> tuple[float, float]:
    place = surface.placement
    if surface.mover:
        place = replace(place, rotations=np.broadcast_to(place.frame, (surface.modules, 3, 3)))
    return place.bounds(surface.vertices, direction)


def span(scope: Scope, axis: int, *, plots: bool = False) -> float:
    """Extent along the first surface's rows (0), or level across them (1)."""
    direction, ends = _level_axis(scope.surfaces[0].surface, axis), list[float]()
    for surface in scope.built:
        ends += _ends(surface, direction)
        if plots and (plot := surface.keys.plot):
            half = sum(abs(_level_axis(surface, k) @ direction) * plot[k] / 2 for k in (0, 1))
            middle = (ends[-1] + ends[-2]) / 2
            ends += [middle - half, middle + half]
    return max(ends) - min(ends)


def land_area(scope: Scope) -> float:
    plots = [surface.keys.plot for surface in scope.built if not getattr(surface.keys, "focus_of", None)]
    around = span(scope, 0, plots=True) * span(scope, 1, plots=True)
    # Plots that lie on one another, as those of panels and their mirrors do, are paid for once.
    return min(sum(plot[0] * plot[1] for plot in plots if plot), around) if plots and all(plots) else around


def top_height(scope: Scope) -> float:
    if scope.built[0].endless:
        raise Unavailable("an endless cladding has no top. Give repeat = [n, m].")
    return max(heights(surface, scope.run.layout.ground)[1] for surface in scope.built)


def of_shape(name: str, combine: Callable[..., float] = max) -> Callable[[Scope], float]:
    return lambda scope: combine(own.lit.buildability[name] for own in scope.surfaces)


AREAS = {
    "area_m2": Metric(
        "geometry",
        "m²",
        "Area of the PV surfaces, cells and plain cladding together.",
        lambda c: c.sum(lambda s: s.lit.area),
    ),
    "cell_area_m2": Metric("geometry", "m²", "Area of the cells alone.", lambda c: c.sum(lambda s: s.lit.cell_area)),
    "footprint_m2": Metric(
        "geometry",
        "m²",
        "Area of the wall, roof or aperture that the PV surfaces cover.",
        lambda c: c.sum(lambda s: s.lit.footprint),
    ),
}
EXTENTS = {
    "depth_m": Metric(
        "geometry",
        "m",
        "Horizontal extent from front to back: the depth of a field, or of a tile on a wall.",
        lambda c: span(c, 1),
    ),
    "top_height_m": Metric("geometry", "m", "Height of the highest point above the ground.", top_height),
    "land_m2": Metric(
        "geometry",
        "m²",
        "Land used: the area of the plots if every surface has a `plot`, otherwise that of one rectangle around all "
        "rows and plots.",
        land_area,
    ),
    "relief_m": Metric(
        "geometry", "m", "Depth of a tile, measured at right angles to its footprint.", of_shape("depth_m")
    ),
    "min_bend_radius_m": Metric(
        "geometry",
        "m",
        "Smallest bend radius under any cell. Infinite if all cells are flat.",
        of_shape("min_bend_radius_m", min),
    ),
    "double_curvature": Metric(
        "geometry",
        "sr",
        "Total absolute Gaussian curvature. At 0 the shape is developable: it can be bent from a flat sheet.",
        of_shape("double_curvature"),
    ),
    "overhang_fraction": Metric(
        "geometry",
        "",
        "Fraction of the area that overhangs (is undercut), facing back towards the footprint.",
        of_shape("overhang_fraction"),
    ),
}
