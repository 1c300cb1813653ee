"""How much room a chart gives tiles: less than it shows where it is stretched, or where tiles lean together.

Room is measured in s along each course and in t across the courses. Tiles stand at even steps of both.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import ndimage

from sunform.surfaces.cladding.laying import Laying
from sunform.surfaces.cladding.parts.part import Part
from sunform.surfaces.cladding.triangles import unit
from sunform.surfaces.readers.arrays import dot, length

_LINED_UP = 0.94  # the share of the room that must be left if all courses are to share their joints
_LEAST = 0.02


@dataclass(frozen=True, eq=False)
class Spacing:
    """Over an even grid `us` by `vs`: ds/du as `along` (len(vs), len(us) − 1) and dt/dv as `across` (len(vs) − 1,)."""

    us: np.ndarray
    vs: np.ndarray
    along: np.ndarray
    across: np.ndarray
    period: float = 0.0

    @cached_property
    def lined_up(self) -> bool:
        return bool((self.along == self.along[0]).all())

    @cached_property
    def _s(self) -> np.ndarray:
        sums = np.pad(np.cumsum(self.along * np.diff(self.us), axis=1), ((0, 0), (1, 0)))
        return (
            sums if self.period else sums - (sums[:, len(self.us) // 2] + sums[:, (len(self.us) - 1) // 2])[:, None] / 2
        )

    @cached_property
    def _t(self) -> np.ndarray:
        return np.append(0, np.cumsum(self.across * np.diff(self.vs)))

    def t(self, v: np.ndarray) -> np.ndarray:
        return np.interp(v, self.vs, self._t)

    def v(self, t: np.ndarray) -> np.ndarray:
        return np.interp(t, self._t, self.vs)

    def s(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        laps, u = np.divmod(u, self.period) if self.period else (0, u)
        where = [(x - grid[0]) / (grid[1] - grid[0]) for x, grid in ((v, self.vs), (u, self.us))]
        return ndimage.map_coordinates(self._s, where, order=1, mode="nearest") + laps * self.girth(v)

    def u(self, s: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The inverse of `s`, for (n,) or (n, k) values in the courses at `v` (n,)."""
        found = np.empty_like(s)
        courses = v[:1] if self.lined_up else np.unique(v)
        for course in courses:
            here = slice(None) if self.lined_up else v == course
            place = np.interp(course, self.vs, np.arange(len(self.vs)))
            row = min(int(place), len(self.vs) - 2)
            sums = self._s[row] + (place - row) * (self._s[row + 1] - self._s[row])
            laps, rest = np.divmod(s[here], sums[-1]) if self.period else (0, s[here])
            found[here] = np.interp(rest, sums, self.us) + laps * self.period
        return found

    def girth(self, v: np.ndarray) -> np.ndarray:
        """The room once round a closed course."""
        return np.interp(v, self.vs, self._s[:, -1])

    def widened(self, spots: np.ndarray, shares: np.ndarray, size: np.ndarray) -> "Spacing":
        """With the room round `spots` (n, 2) cut by `shares` (n, 2), along and across."""
        steps = np.array([self.us[1] - self.us[0], self.vs[1] - self.vs[0]])
        cells = ((spots - [self.us[0], self.vs[0]]) // steps).astype(int)
        i = cells[:, 0] % (len(self.us) - 1) if self.period else np.clip(cells[:, 0], 0, len(self.us) - 2)
        j = np.clip(cells[:, 1], 0, len(self.vs) - 2)
        along, across = np.zeros(self.along.shape), np.zeros(self.across.shape)
        np.maximum.at(along, (j, i), shares[:, 0])
        np.maximum.at(across, j, shares[:, 1])
        wide, tall = 2 * np.ceil(size / steps).astype(int) + 1
        along = ndimage.maximum_filter(along, (tall, wide), mode=("nearest", "wrap" if self.period else "nearest"))
        along = along.max(axis=0) if self.lined_up else along
        across = ndimage.maximum_filter1d(across, tall)
        return replace(self, along=self.along * (1 - along), across=self.across * (1 - across))


def plain_spacing(part: Part, bounds: np.ndarray, laying: Laying, *, fine: bool = False) -> Spacing:
    """All the room that the chart shows, within `bounds` (2, 2); on a grid of half tiles if `fine`."""
    margin = laying.steps + laying.setback
    low, high = bounds[0] - margin, bounds[1] + margin
    if part.period:
        low[0], high[0] = 0, part.period
    counts = np.ceil(2 * (high - low) / laying.steps).astype(int) + 1 if fine else (2, 2)
    us, vs = (np.linspace(*values) for values in zip(low, high, counts, strict=True))
    return Spacing(us, vs, np.ones((len(vs), len(us) - 1)), np.ones(len(vs) - 1), part.period)


def measured_spacing(part: Part, bounds: np.ndarray, laying: Laying) -> Spacing:
    """The least of the room on the part itself and at the front of the tiles."""
    plain = plain_spacing(part, bounds, laying, fine=True)
    us, vs = plain.us, plain.vs
    du, dv = us[1] - us[0], vs[1] - vs[0]
    if part.period:
        us = np.concatenate([[-du], us, [us[-1] + du]])
    grid = np.stack(np.meshgrid(us, vs), axis=-1)
    points, off = part.locate(grid.reshape(-1, 1, 2))
    points = np.where(off[..., None] < 1e-3, points, np.nan).reshape(len(vs), len(us), 3)
    tangents = unit(_differences(points, axis=1))
    normals = unit(np.cross(tangents, _differences(points, axis=0)))
    sideways = np.cross(normals, tangents)
    layers = np.stack([points, points + laying.depth * normals])
    along = np.fmin(*dot(np.diff(layers, axis=2), unit(np.diff(points, axis=1)))) / du
    across = np.fmin(*dot(np.diff(layers, axis=1), unit(sideways[1:] + sideways[:-1]))) / dv
    # A straight tile on a curving course takes the height of its arc as well.
    curving = np.abs(dot(_differences(tangents, axis=1), sideways)) / length(_differences(points, axis=1))
    arcs = np.nan_to_num(np.minimum(curving * laying.width**2 / 8 / laying.steps[1], 1))
    across /= 1 + (arcs[1:] + arcs[:-1]) / 2
    # A tile spans two steps of the grid each way, and so evens out the facets under it.
    across = _paired(_paired(across, axis=0), axis=1)
    along = along[:, 1:-1] if part.period else along
    if np.isnan(along).all() or np.isnan(across).all():
        return plain

    known = ~np.isnan(along)
    narrowest = np.fmin.reduce(along, axis=0)
    along = ndimage.minimum_filter1d(_filled(along), 3, axis=0)
    if np.broadcast_to(narrowest, along.shape)[known].sum() > _LINED_UP * along[known].sum():
        along = np.tile(_filled(narrowest), (len(vs), 1))
    across = _filled(np.fmin.reduce(across, axis=1))
    return replace(plain, along=np.maximum(along, _LEAST), across=np.maximum(across, _LEAST))


def _differences(values: np.ndarray, axis: int) -> np.ndarray:
    """The step from one value to the next: the mean of both sides, or the one side that is known."""
    steps = np.diff(values, axis=axis, prepend=np.nan, append=np.nan)
    return _mean(np.delete(steps, -1, axis), np.delete(steps, 0, axis))


def _paired(values: np.ndarray, axis: int) -> np.ndarray:
    """Each known value averaged with its neighbours. The values at the ends of the axis are unknown or periodic."""
    return _mean(values, _mean(np.roll(values, 1, axis), np.roll(values, -1, axis))) + 0 * values


def _mean(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(a), b, np.where(np.isnan(b), a, (a + b) / 2))


def _filled(values: np.ndarray) -> np.ndarray:
    """With each NaN replaced by the nearest number."""
    return values[tuple(ndimage.distance_transform_edt(np.isnan(values), return_distances=False, return_indices=True))]
