"""Setting out the grid on a chart: the stretches of each course that are free, and the shift that fits the most.

Pieces that stand side by side share their courses, and pieces above each other share their upright joints.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from sunform.surfaces.cladding.laying import SLACK, Laying
from sunform.surfaces.cladding.parts.part import edges_of
from sunform.surfaces.cladding.placing.shifts import best_pair, counts_by_shift, shifts_to_try
from sunform.surfaces.cladding.placing.spacing import Spacing
from sunform.surfaces.readers.arrays import ragged

_EFFORT = 20_000  # courses and edges tried, over all shifts across the courses
_MOST_PIECES = 400


@dataclass(frozen=True, eq=False)
class Grid:
    """(n,) each: the middles of the places for tiles, in the room of a `Spacing`, by course and then along it."""

    s: np.ndarray
    t: np.ndarray


def set_out(region: shapely.Geometry, spacing: Spacing, laying: Laying, margin: float, corner: np.ndarray) -> Grid:
    """The places in `region` with `margin` clear round them. A fixed shift is measured from the chart's `corner`."""
    half, (step, rise) = laying.footprint / 2 + margin, laying.steps
    pieces = shapely.get_parts(region)
    bounds = shapely.bounds(pieces[shapely.area(pieces) > 0]).reshape(-1, 4)
    spans = spacing.t(bounds[:, 1::2])
    tall = spans[:, 1] - spans[:, 0] > 2 * (half[1] - SLACK)
    if not tall.any():
        return Grid(np.empty(0), np.empty(0))
    bounds, edges = bounds[tall], edges_of(region)
    shapely.prepare(region)
    fixed = laying.shift is not None
    bands = _ranges(spans[tall], np.inf if fixed else rise - laying.footprint[1])
    apart = spacing.lined_up and not (fixed or spacing.period) and len(bands) * len(bounds) < _MOST_PIECES**2
    bays = _ranges(bounds[:, ::2], 2 * laying.joint if apart else np.inf)
    bays = bays if len(bays) * len(bands) < _MOST_PIECES else _ranges(bays, np.inf)
    bays = spacing.s(bays.ravel(), np.full(bays.size, bounds[:, 1::2].mean())).reshape(-1, 2) * (not spacing.period)

    cycle = rise * (2 if laying.bond == "running" else 1)
    sides = np.abs(edges[:, 1] - edges[:, 0])
    square = bool((sides.min(axis=1) < SLACK).all()) and spacing.lined_up
    if laying.shift is not None:
        ups, centred = (spacing.t(corner[1:]) + half[1] + laying.shift[1] - bands[0, 0]) % cycle, np.zeros((1, 1))
    else:
        levels = spacing.t(edges[:, 0, 1])
        levels -= bands[np.maximum(np.searchsorted(bands[:, 0], levels + SLACK) - 1, 0), 0]
        work = len(edges) + np.diff(bands).sum() / rise
        flush = np.concatenate([levels + half[1], levels - half[1]])
        even = 0 if square else int(np.clip(_EFFORT / work, 24, 192))
        ups, centred = shifts_to_try(flush, np.tile(sides[:, 0], 2), np.diff(bands)[:, 0] / 2, rise, even, cycle)

    # Every course of every band, at every shift to be tried.
    band, up = np.divmod(np.arange(len(bands) * len(ups)), len(ups))
    start = bands[band, 0] + ups[up]
    first = np.ceil((bands[band, 0] + half[1] - SLACK - start) / rise).astype(int)
    last = np.floor((bands[band, 1] - half[1] + SLACK - start) / rise).astype(int)
    trial, nth = ragged(np.maximum(last - first + 1, 0))
    t = start[trial] + (first[trial] + nth) * rise
    stagger = (first[trial] + nth) % 2 * step / 2 * (laying.bond == "running")

    course, low, high, scale = _stretches(region, edges, spacing, t, half, step)
    bay = np.maximum(np.searchsorted(bays[:, 0], (low + high) / 2) - 1, 0)
    zero = bays[bay, 0] + stagger[course]
    low, high, trial = low - zero, high - zero, trial[course]
    if not len(course):
        return Grid(np.empty(0), np.empty(0))

    if laying.shift is not None:
        left = 0 if spacing.period else spacing.s(corner[:1], bounds[:, 1::2].mean()[None])[0] - bays[0, 0]
        chosen, along = np.ones(len(course), dtype=bool), left + half[0] + laying.shift[0]
    else:
        flush, middles = np.concatenate([low + SLACK, high - SLACK]), np.diff(bays)[:, 0] / 2
        alongs, middle = shifts_to_try(flush, np.ones(len(flush)), middles, step, 0 if square else 384, step)
        shape = (len(bands), len(ups), len(bays))
        counts = counts_by_shift(low, high, trial * len(bays) + bay, int(np.prod(shape)), alongs, step)
        best_up, best_along = best_pair(counts.reshape(*shape, -1), (ups, centred, cycle), (alongs, middle, step))
        chosen, along = up[trial] == best_up[band[trial]], alongs[best_along[bay]]

    first = np.ceil((low - along) / step)
    stretch, nth = ragged(((np.floor((high - along) / step) - first + 1) * chosen).astype(int))
    s, t = ((zero + along + first * step)[stretch] + nth * step) * scale[stretch], t[course[stretch]]
    order = np.lexsort((s, t))
    return Grid(s[order], t[order])


def _ranges(spans: np.ndarray, gap: float) -> np.ndarray:
    """(k, 2) the `spans` (n, 2), merged where less than `gap` lies between them."""
    low, high = spans[np.argsort(spans[:, 0])].T
    high = np.maximum.accumulate(high)
    parted = low[1:] - high[:-1] > gap + 2 * SLACK
    return np.column_stack([low[np.append(True, parted)], high[np.append(parted, True)]])


def _stretches(
    region: shapely.Geometry, edges: np.ndarray, spacing: Spacing, t: np.ndarray, half: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Where tiles' middles may lie in the courses at `t`: the course, the least and greatest s, and their unit.

    The unit is 1 but in a closed course, where it is stretched so that a whole number of steps go round.
    """
    order = np.argsort(t)
    reach = max(half[1] - SLACK, 1e-6)
    course, left, right = _free_between(region, edges, spacing.v(t[order] - reach), spacing.v(t[order] + reach))
    course = order[course]
    v = spacing.v(t[course])
    low, high = spacing.s(left, v) + half[0] - SLACK, spacing.s(right, v) - half[0] + SLACK
    scale = np.ones(len(course))
    if spacing.period:
        girth = spacing.girth(v)
        whole = np.floor((girth + SLACK) / step) * step
        scale = girth / np.maximum(whole, step)
        low, high = (
            np.maximum(low / scale, -1e-7),
            np.minimum(high / scale, np.where(whole > 2.5 * step, whole - 1e-7, -1)),
        )
    fits = low <= high
    return course[fits], low[fits], high[fits], scale[fits]


def _free_between(
    region: shapely.Geometry, edges: np.ndarray, bottom: np.ndarray, top: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The strip, left and right of every stretch in which a strip lies wholly in the region. Strips come rising."""
    (u0, v0), (u1, v1) = edges.transpose(1, 2, 0)
    first = np.searchsorted(top, np.minimum(v0, v1), side="right")
    edge, nth = ragged(np.maximum(np.searchsorted(bottom, np.maximum(v0, v1)) - first, 0))
    strip = first[edge] + nth
    rate = 1 / np.where(v1 == v0, 1e-30, v1 - v0)[edge]
    a, b = (u0[edge] + np.clip((v[strip] - v0[edge]) * rate, 0, 1) * (u1 - u0)[edge] for v in (bottom, top))
    # With the strips laid end to end, one sort and one running maximum serve them all.
    lane = strip * (np.ptp(edges[..., 0]) + 1)
    left, right = np.minimum(a, b), np.maximum(a, b)
    order = np.argsort(left + lane)
    strip, left, lane = strip[order], left[order], lane[order]
    right = np.maximum.accumulate(right[order] + lane) - lane
    gap = np.flatnonzero((strip[1:] == strip[:-1]) & (left[1:] > right[:-1] + SLACK))
    strip, left, right = strip[gap], right[gap], left[gap + 1]
    inside = shapely.contains_xy(region, (left + right) / 2, (bottom + top)[strip] / 2)
    return strip[inside], left[inside], right[inside]
