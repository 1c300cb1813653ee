"""The colours that pictures, charts and the viewer share."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from sunform.raytrace import sum_by
from sunform.scenes.results import MAPS, Figure, Record

SCALE = "viridis"  # even in lightness, so it reads in grey print and with any colour blindness
INK, FAINT_INK, PAPER = "#22262b", "#6b7280", "#ffffff"
OBSTACLE, MIRROR, CLADDING, GROUND = "#dedcd8", "#b9c3cc", "#ece7de", "#f3f2ef"
EDGE, BACK, CELL, SUN = "#8b8d90", "#9a9da1", "#1f3358", "#f2a900"
GLASS, SCREEN, SENSOR = "#9cc3d9", "#a9b79b", "#d6338a"  # a screen is whatever is matt and lets light through
BLANK = "#c4ab94"  # of a tile without cells: on no colour scale, and darker than any wall

_LEAST_SPAN = 0.25  # of the top value: 1% of sampling noise then moves a colour by a twenty-fifth of the scale
_OUTLIERS = 0.005  # share of the area that may lie beyond each end


def light_range(record: Record, light: str | int = "front") -> tuple[float, float]:
    """The colour scale's ends in kWh/m² over all cells, for one of MAPS or a month from 1 to 12."""
    return range_of(record.figures, light)


def range_of(figures: Iterable[Figure], light: str | int = "front") -> tuple[float, float]:
    return round_range(*cell_values(figures, light))


def cell_values(figures: Iterable[Figure], light: str | int) -> tuple[np.ndarray, np.ndarray]:
    """Every traced value, and the m² of cells that it stands for."""
    values, areas = [np.zeros(0)], [np.zeros(0)]
    for figure in figures:
        if figure.maps is not None and figure.group is not None and figure.kept is not None:
            values.append(group_values(figure, light).ravel())
            modules_with_cell = sum_by(figure.group, figure.kept.astype(float), len(figure.maps))
            areas.append((modules_with_cell[:, figure.cell] * face_areas(figure)).ravel())
    return np.concatenate(values), np.concatenate(areas)


def group_values(figure: Figure, light: str | int) -> np.ndarray:
    """(groups, m) kWh/m²: `Figure.values` before it is spread over the modules."""
    assert figure.maps is not None and figure.monthly is not None
    return figure.monthly[..., light - 1] if isinstance(light, int) else figure.maps[..., MAPS.index(light)]


def face_areas(figure: Figure) -> np.ndarray:
    a, b, c = figure.vertices[figure.faces.T]
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2


def round_range(values: np.ndarray, areas: np.ndarray) -> tuple[float, float]:
    """Round ends that hold nearly all the area, and never lie so close that noise looks like a pattern."""
    if not len(values) or values.max() <= 0:
        return 0.0, 1.0
    low, high = np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS], weights=areas, method="inverted_cdf").tolist()
    high = high if high > 0 else float(values.max())
    low = max(min(low, high * (1 - _LEAST_SPAN)), 0.0)
    rough = (high - low) / 8
    step = 10.0 ** math.floor(math.log10(rough))
    step *= max(factor for factor in (1, 2, 5) if factor == 1 or factor * step <= rough)
    return round(math.floor(low / step) * step, 12), round(math.ceil(high / step) * step, 12)
