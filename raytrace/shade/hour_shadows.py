"""The shade on cells under each hour's own sun, where a shadow's edge is near.

A bin of suns blurs an edge over several days. The suns of one clock time move little from day to day, so they form a
path. It is traced at knots, and between two knots only if they disagree.
"""

from __future__ import annotations

import threading
from typing import NamedTuple

import numpy as np

from sunform.raytrace.compiled import ROOT_TWO, dot, fraction, helper, kernel, row
from sunform.raytrace.direct.scouts import start_on
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.daylight import Daylight
from sunform.raytrace.lights.sources import Bins
from sunform.raytrace.shade.cell_points import CellPoints
from sunform.raytrace.threads import in_order
from sunform.raytrace.world.embree import PACKET
from sunform.raytrace.world.rays import clearness_of_packet
from sunform.raytrace.world.receivers import Patches, Receivers
from sunform.raytrace.world.scene import Scene, World

FULL_SUN, AS_ITS_BIN = 254, 255  # in `Shade.sunlit`
_DOUBT = 0.05  # neighbouring bins that differ by more lie at an edge
_AGREEING = 0.15  # between knots that differ by less, the shade is interpolated
_WIDEST_PARTIAL = 2.0  # degrees over which partial shade may be: it can peak in between
# From small scenes to large: degrees between knots, rays that settle a cell if they agree, all its rays, and the
# share of the effort's rays that this may take.
_CARE = ((1, 16, 64, 0.1), (3, 8, 32, 0.25), (3, 8, 16, 1.0))
_MOST_CELL_HOURS = 400_000_000
_CELLS_AT_ONCE = 16
_BEHIND, _UNTRACED = -1.0, -2.0


class Shade(NamedTuple):
    line: np.ndarray  # (cells,) in `sunlit`, or −1
    sunlit: np.ndarray  # (lines, suns) bytes


class _Path(NamedTuple):
    sun: np.ndarray  # (suns,) in the order of the path
    direction: np.ndarray  # (suns, 3)
    bin: np.ndarray  # (suns,)
    arc: np.ndarray  # (suns,) degrees from its start
    knots: np.ndarray  # places on it, from the first, which stands twice, to the last


class _Rays(NamedTuple):
    spots: np.ndarray  # (cells, rays, 3) each ray's place among the patches, and where on that it starts
    few: int
    points: np.ndarray  # (rays, 6) of the cell in hand: start and normal
    found: np.ndarray  # (suns,) its sunlit share along the path
    packet: np.ndarray  # (2, PACKET) cosines and sunlit shares


@helper
def _spread(world: World, patches: Patches, rays: _Rays, line: int) -> None:
    for ray in range(len(rays.points)):
        place, a, b = row(rays.spots[line], ray)
        start = start_on(world, patches, int(place), fraction((ray + 0.5) * ROOT_TWO), a, b)
        for axis in range(3):
            rays.points[ray, axis], rays.points[ray, 3 + axis] = start[axis], patches.normal[axis, int(place)]


@helper
def _sunlit(world: World, path: _Path, rays: _Rays, at: int) -> float:
    towards, seen, faced, least, most = row(path.direction, at), 0.0, 0.0, 1.0, 0.0
    for first in range(0, len(rays.points), PACKET):
        if first == rays.few and least == most:
            break
        points, cosines, shares, wanted = rays.points[first : first + PACKET], rays.packet[0], rays.packet[1], 0
        for ray in range(PACKET):
            cosines[ray] = dot(towards, row(points[:, 3:], ray))
            wanted |= 1 << ray if cosines[ray] > 0 else 0
        clearness_of_packet(world, points, path.direction[at : at + 1], wanted, shares)
        for ray in range(PACKET):
            if cosines[ray] > 0:
                seen, faced = seen + cosines[ray] * shares[ray], faced + cosines[ray]
                least, most = min(least, shares[ray]), max(most, shares[ray])
    return seen / faced if faced > 0 else _BEHIND


@helper
def _between(world: World, path: _Path, rays: _Rays, low: int, end: int) -> None:
    """Fill in from one knot to the next, halving until the ends agree."""
    found, high = rays.found, end
    while True:
        for at in (low, high):
            if found[at] == _UNTRACED:
                found[at] = _sunlit(world, path, rays, at)
        step, is_wide = abs(found[high] - found[low]), path.arc[high] - path.arc[low] > _WIDEST_PARTIAL
        if high - low > 1 and (step > _AGREEING or (is_wide and 0 < found[low] + found[high] < 2)):
            high = (low + high) // 2
            continue
        for at in range(low + 1, high):
            part = (path.arc[at] - path.arc[low]) / (path.arc[high] - path.arc[low] + 1e-12)
            found[at] = found[low] + part * (found[high] - found[low])
        if high == end:
            return
        low, high = high, high + 1
        while found[high] == _UNTRACED:
            high += 1


@helper
def _is_open(path: _Path, found: np.ndarray, doubt: np.ndarray, visible: np.ndarray, low: int, high: int) -> bool:
    """Whether the path between two knots is still to be traced: a bin on it is in doubt, or a knot belies one."""
    known = max(found[low], found[high])
    for at in range(low, high + 1):
        own = path.bin[at]
        if found[at] == _UNTRACED and (doubt[own] or (known >= 0 and abs(known - visible[own]) > _DOUBT)):
            return True
    return False


@kernel
def _trace(
    world: World, patches: Patches, path: _Path, rays: _Rays, doubt: np.ndarray, visible: np.ndarray, out: np.ndarray
) -> None:
    for line in range(len(out)):
        _spread(world, patches, rays, line)
        rays.found[:] = _UNTRACED
        last = len(path.knots) - 1
        # There and back, so that a shadow which the bins have missed is followed both ways.
        for step in range(2 * last):
            knot = min(step, 2 * last - 1 - step)
            low, high = path.knots[knot], path.knots[knot + 1]
            if _is_open(path, rays.found, doubt[line], visible[line], low, high):
                _between(world, path, rays, low, high)
        for at in range(len(path.sun)):
            out[line, path.sun[at]] = int(rays.found[at] * FULL_SUN + 0.5) if rays.found[at] >= 0 else AS_ITS_BIN


class HourShadows:
    """Traced when first asked for, since a year's light alone does not need them.

    `visible` and `faced` are (cells, bins): the sunlit share, and whether any ray looked.
    """

    def __init__(
        self,
        scene: Scene,
        receivers: Receivers,
        daylight: Daylight,
        suns: Bins,
        visible: np.ndarray,
        faced: np.ndarray,
        effort: Effort,
    ) -> None:
        self._shade = Shade(np.full(len(visible), -1), np.zeros((0, 0), np.uint8))
        self._task = (scene, receivers, daylight, suns, visible, faced, effort) if effort.hour_rays else None
        self._lock = threading.Lock()
        self.given_up = False  # once asked for: the scene was too large, and its hours are those of the bins

    def shade(self) -> Shade:
        with self._lock:
            if self._task:
                found, self._task = _trace_hours(*self._task), None
                self._shade, self.given_up = found or self._shade, found is None
            return self._shade


def _trace_hours(
    scene: Scene,
    receivers: Receivers,
    daylight: Daylight,
    suns: Bins,
    visible: np.ndarray,
    faced: np.ndarray,
    effort: Effort,
) -> Shade | None:
    """None if even the cheapest look would take more than the effort allows."""
    cells = np.flatnonzero(receivers.is_cell & (visible.min(axis=1) < 1 - _DOUBT))
    if len(cells) * len(suns.label) > _MOST_CELL_HOURS:
        return None
    doubt = _near_an_edge(visible[cells], faced[cells], suns)
    cells, doubt = cells[doubt.any(axis=1)], doubt[doubt.any(axis=1)]
    if not len(cells):
        return Shade(np.full(len(visible), -1), np.zeros((0, 0), np.uint8))
    in_doubt = doubt.sum(axis=0)
    for degrees, few, count, allowed in _CARE:
        path = _path(daylight, suns, degrees)
        if in_doubt[path.bin[path.knots]].sum() * (few + count) / 2 <= allowed * effort.hour_rays:
            break
    else:
        return None
    patches, sunlit = receivers.in_runs(1), np.empty((len(cells), len(suns.label)), np.uint8)
    first = np.searchsorted(patches.cell, np.arange(len(visible) + 1))
    points = CellPoints(count)

    def spots(cell: int) -> np.ndarray:
        own = patches.order[first[cell] : first[cell + 1]]
        return points.on(receivers.corners[own], receivers.area[own]) + np.array([first[cell], 0, 0])

    def work(task: tuple[slice, np.ndarray]) -> None:
        some, rays = task[0], _Rays(task[1], few, np.empty((count, 6)), np.empty(len(path.sun)), np.empty((2, PACKET)))
        _trace(scene.world, patches, path, rays, doubt[some], visible[cells[some]].astype(np.float32), sunlit[some])

    # The points are drawn in turn, since the first cell of a kind decides them for all.
    pieces = (slice(start, start + _CELLS_AT_ONCE) for start in range(0, len(cells), _CELLS_AT_ONCE))
    tasks = ((some, np.array([spots(cell) for cell in cells[some]])) for some in pieces)
    for _ in in_order(work, tasks, effort.threads):
        pass
    line = np.full(len(visible), -1)
    line[cells] = np.arange(len(cells))
    return Shade(line, sunlit)


def _near_an_edge(visible: np.ndarray, faced: np.ndarray, suns: Bins) -> np.ndarray:
    """(cells, bins) where a bin differs from one round it."""
    doubt = np.zeros(visible.shape, bool)
    for neighbour in suns.neighbours.T[1:]:
        doubt |= (np.abs(visible[:, neighbour] - visible) > _DOUBT) & (faced | faced[:, neighbour])
    return doubt


def _path(daylight: Daylight, suns: Bins, degrees: float) -> _Path:
    times = daylight.sky.times[daylight.sunny]
    order = np.lexsort((times.dayofyear, times.minute, times.hour))
    direction = daylight.sun.directions[order]
    steps = np.degrees(np.linalg.norm(np.diff(direction, axis=0), axis=1))
    arc = np.append(0, np.cumsum(steps))
    leaps = steps > degrees / 2
    is_knot = np.append(True, leaps | (np.diff(arc // degrees) > 0)) | np.append(leaps, True)
    return _Path(order, direction, suns.label[order], arc, np.append(0, np.flatnonzero(is_knot)))
