"""Where the grid lines of a mesh go along one direction of a patch.

Cell borders cut the surface into strips of equal area; on a surface curved one way that is equal arc
length. Inside a cell the lines crowd where the surface turns fastest.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.shapes import Shape
from sunform.surfaces.vectors import cross, norm, unit

# Samples stay this share of a span away from its ends, so each belongs to one side of a crease.
INSET = 1e-5
CREASE_RAD = 1e-3
STRAIGHT_RAD = 1e-7
MIN_CURVED_SEGMENTS = 8
# Share of the lines spread by area, so that stretches which hardly turn are not left bare.
EVEN_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class GridLines:
    """Parameters `at` (n,) of the grid lines, and the `cell` (n − 1,) of each step between them.

    A crease has two lines, one for each side, and the empty step between them has cell −1.
    """

    at: np.ndarray
    cell: np.ndarray


def grid_lines(shape: Shape, axis: int, cells: int, refinement: float) -> GridLines:
    """Lines along u (`axis` 0) or v (1); `refinement` is 1 at draft quality."""
    at, area, turning, creases = _survey(shape, axis)
    # Smooth pieces, as ranges of area; pieces without area (repeated control points) drop out.
    ends = [0, *creases, len(at) - 1]
    pieces = [(a, b) for a, b in pairwise(ends) if area[b] - area[a] > 1e-9 * area[-1]]
    borders = _cell_borders(np.array([0.0] + [area[b] for _, b in pieces]), cells)

    curved = turning[-1] > STRAIGHT_RAD
    effort = area / area[-1]
    segments = 0.0
    if curved:
        effort = EVEN_SHARE * effort + (1 - EVEN_SHARE) * turning / turning[-1]
        needed = np.degrees(turning[-1]) / shape.facet_deg[axis] / (1 - EVEN_SHARE)
        segments = refinement * (shape.fixed_segments or max(needed, MIN_CURVED_SEGMENTS))

    lines, owners = [], []
    for a, b in pieces:
        piece, margin = slice(a, b + 1), 1e-9 * (area[b] - area[a])
        inner = borders[(borders > area[a] + margin) & (borders < area[b] - margin)]
        marks = np.concatenate([[area[a]], inner, [area[b]]])
        stops = np.interp(marks, area[piece], effort[piece])
        efforts = stops[1:] - stops[:-1]
        shares = np.full(len(efforts), 1 / cells) if shape.fixed_segments else efforts
        counts = np.maximum(np.ceil(segments * shares - 1e-6), 1).astype(int)
        steps = np.concatenate([[0], counts.cumsum()])
        line = np.interp(np.interp(np.arange(steps[-1] + 1), steps, stops), effort[piece], at[piece])
        line[0], line[-1] = at[a], at[b] if b == len(at) - 1 else np.nextafter(at[b], -np.inf)
        lines.append(line)
        owners += [(borders.searchsorted((marks[1:] + marks[:-1]) / 2) - 1).repeat(counts), np.array([-1])]
    return GridLines(np.concatenate(lines), np.concatenate(owners[:-1]))


@lru_cache(maxsize=8)  # a search meshes each shape twice
def _survey(shape: Shape, axis: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[int]]:
    """Parameters, the area and smooth turning (rad) summed up to each, and the creases' indices."""
    breaks = shape.patch.breaks
    samples, at, _ = _samples(breaks[axis].tobytes(), 96, 9)
    across, _, widths = _samples(breaks[1 - axis].tobytes(), 12, 4)
    if axis == 0:
        _, tangent, other = shape.patch.derivatives(samples, across)
    else:
        _, other, tangent = (each.swapaxes(1, 2) for each in shape.patch.derivatives(across, samples))
    normal = cross(tangent, other)
    size = norm(normal)
    if size.max() <= 1e-10 * np.abs(tangent).max() * np.abs(other).max():
        raise GeometryError("points lie on one line, so the surface has no area; spread them both ways.")
    density = size @ widths
    # Both count: a flat surface can have a curved outline, and straight lines can make a twisted one.
    directions = unit(np.stack([normal, tangent], axis=1))
    turns = norm(directions[:, :, 1:] - directions[:, :, :-1]).max(axis=(0, 2))
    steps = at[1:] - at[:-1]
    at_knot = steps == 0
    creases = np.flatnonzero(at_knot & (turns > CREASE_RAD)).tolist()
    # Where the surface comes to a halt, at repeated control points, its direction is mostly rounding.
    turns[at_knot | (np.minimum(density[1:], density[:-1]) < 1e-7 * density.max())] = 0
    area, turning = np.zeros((2, len(at)))
    np.cumsum((density[1:] + density[:-1]) * steps, out=area[1:])
    np.cumsum(turns, out=turning[1:])
    return at, area, turning, creases


@lru_cache(maxsize=64)
def _samples(breaks: bytes, in_all: int, per_span: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Inset parameters, the ones they stand for (each inner knot twice), and trapezoid weights."""
    knots = np.frombuffer(breaks)
    start, span = knots[:-1, None], np.diff(knots)[:, None]
    share = np.linspace(0, 1, max(in_all // len(span) + 1, per_span))
    exact = start + span * share
    exact[:, -1] = knots[1:]
    weights = span * np.where((share == 0) | (share == 1), 0.5, 1)
    return (start + span * share.clip(INSET, 1 - INSET)).ravel(), exact.ravel(), weights.ravel()


def _cell_borders(creases: np.ndarray, cells: int) -> np.ndarray:
    """Cell borders as summed area, given that of the ends and creases. Each piece gets whole cells."""
    sizes = creases[1:] - creases[:-1]
    if not 1 < len(sizes) <= cells:
        return np.arange(cells + 1) / cells * creases[-1]
    counts = np.maximum(np.floor(sizes / sizes.sum() * (cells - len(sizes))), 1).astype(int)
    while counts.sum() < cells:
        # Huntington-Hill apportionment leaves the least ratio between any two cells' sizes.
        counts[np.argmax(sizes**2 / (counts * (counts + 1.0)))] += 1
    return np.interp(np.arange(cells + 1), np.concatenate([[0], counts.cumsum()]), creases)
