"""Current-voltage curves as polylines, which add up in series and in parallel.

Only the sampling of a run of cells is approximate. Sums, diodes and peaks are exact on the polylines.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sunform.power.circuit.compiled import compiled
from sunform.power.errors import Floats, Ints

# Curves fall strictly, so that they can be turned round.
_LEAST_SLOPE = 1e-9
_DIODE_OHMS = 1e-4


class Curve(NamedTuple):
    """(..., points) with x rising and y falling. It goes on straight beyond its ends. x is current unless flipped."""

    x: Floats
    y: Floats

    def flipped(self) -> "Curve":
        return Curve(self.y[..., ::-1], self.x[..., ::-1])

    def scaled(self, x: Floats | float, y: Floats | float) -> "Curve":
        return Curve(*(part if np.all(by == 1) else part * by for part, by in zip(self, (x, y), strict=True)))

    def take(self, index: int | slice | Ints | tuple[slice, Ints]) -> "Curve":
        return Curve(self.x[index], self.y[index])

    def shaped(self, *shape: int) -> "Curve":
        return Curve(*(np.ascontiguousarray(part).reshape(*shape, part.shape[-1]) for part in self))


def in_series(parts: Sequence[Curve], rows: int) -> Curve:
    """The (rows, points) sum of all the (..., rows, points) curves' y."""
    parts = [part.shaped(-1, rows) for part in parts]
    corners = [len(part.x) * (part.x.shape[2] - 2) for part in parts]
    at, change = np.empty((2, rows, sum(corners)))
    # Each corner's number rides in the last bits of its x, since sorting is far quicker than argsort.
    line, last_bits = np.zeros((rows, 2)), (1 << sum(corners).bit_length()) - 1
    for part, first in zip(parts, np.cumsum([0, *corners]), strict=False):
        _list_corners(*part, first, last_bits, at.view(np.int64), change, line)
    at.sort(axis=1)
    total = Curve(*np.empty((2, rows, sum(corners) + 2)))
    _join_corners(last_bits, at, change, line, *total)
    return total


def in_parallel(parts: Sequence[Curve], rows: int) -> Curve:
    return in_series([part.flipped() for part in parts], rows).flipped()


def bypassed(curve: Curve, drop: float) -> Curve:
    """With a diode that keeps the voltage from falling below −`drop`, unless that is infinite."""
    if drop == np.inf:
        return curve
    held = Curve(*np.empty((2, *curve.x.shape[:-1], curve.x.shape[-1] + 1)))
    _bypass(*curve.shaped(-1), drop, *held.shaped(-1))
    return held


def peak(curve: Curve, low: float = 0.0, high: float = np.inf) -> Floats:
    """(2, rows) the most power of a (rows, points) curve between two voltages, and its voltage."""
    found = np.empty((2, len(curve.x)))
    _peak(*curve.shaped(-1), float(low), float(high), found)
    return found


@compiled
def _list_corners(x: Floats, y: Floats, first: int, last_bits: int, at: Ints, change: Floats, line: Floats) -> None:
    """Note where each slope changes and by how much, and add the first pieces to `line`'s intercept and slope."""
    corners = x.shape[2] - 2
    for part in range(len(x)):
        for row in range(x.shape[1]):
            xs, ys, start = x[part, row], y[part, row], first + part * corners
            slope = (ys[1] - ys[0]) / (xs[1] - xs[0])
            line[row, 0] += ys[1] - slope * xs[1]
            line[row, 1] += slope
            for k in range(corners):
                width = xs[k + 2] - xs[k + 1]
                following = (ys[k + 2] - ys[k + 1]) / width if width > 0 else slope
                at[row, start + k] = np.float64(xs[k + 1]).view(np.int64) & ~last_bits | start + k
                change[row, start + k] = following - slope
                slope = following


@compiled
def _join_corners(last_bits: int, at: Floats, change: Floats, line: Floats, x: Floats, y: Floats) -> None:
    for row in range(len(at)):
        here, slope = at[row, 0] - 1, line[row, 1]
        height = line[row, 0] + slope * here
        x[row, 0], y[row, 0] = here, height
        for k in range(at.shape[1]):
            height += min(slope, -_LEAST_SLOPE) * (at[row, k] - here)
            here = at[row, k]
            slope += change[row, np.uint64(np.float64(here).view(np.int64) & last_bits)]
            x[row, k + 1], y[row, k + 1] = here, height
        x[row, -1], y[row, -1] = here + 1, height + min(slope, -_LEAST_SLOPE)


@compiled
def _bypass(x: Floats, y: Floats, drop: float, held_x: Floats, held_y: Floats) -> None:
    for row in range(len(x)):
        k = 0
        while k == 0 or (k < x.shape[1] - 1 and y[row, k] > -drop):
            held_x[row, k], held_y[row, k] = x[row, k], y[row, k]
            k += 1
        share = (y[row, k - 1] + drop) / (y[row, k - 1] - y[row, k])
        amps = x[row, k - 1] + share * (x[row, k] - x[row, k - 1])
        for beyond in range(held_x.shape[1] - k):
            held_x[row, k + beyond], held_y[row, k + beyond] = amps + beyond, -drop - beyond * _DIODE_OHMS


@compiled
def _peak(x: Floats, y: Floats, low: float, high: float, found: Floats) -> None:
    last = x.shape[1] - 2
    for row in range(len(x)):
        best, best_volts = 0.0, low
        for k in range(last + 1):
            top = high if k == 0 else min(y[row, k], high)
            bottom = low if k == last else max(y[row, k + 1], low)
            fall = y[row, k] - y[row, k + 1]
            if top < bottom or fall <= 0 or (k < last and top * x[row, k + 1] <= best):
                continue
            rate = (x[row, k + 1] - x[row, k]) / fall
            volts = min(max((x[row, k] / rate + y[row, k]) / 2, bottom), top) if rate > 0 else top
            power = volts * (x[row, k] + rate * (y[row, k] - volts))
            if power > best:
                best, best_volts = power, volts
        found[0, row], found[1, row] = best, best_volts
