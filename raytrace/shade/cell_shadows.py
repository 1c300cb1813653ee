"""A second look at wired cells that a shadow's edge crosses.

A series string follows its darkest cell, so noise between cells would count as mismatch. Here all cells send the same
pattern of rays: cells in like shade get like answers.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    ROOT_TWO,
    dot,
    fraction,
    kernel,
    row,
    stream,
    stream_key,
    uniform,
)
from sunform.raytrace.direct.scouts import start_on
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.sources import Bins
from sunform.raytrace.threads import in_order
from sunform.raytrace.world.rays import clearness
from sunform.raytrace.world.receivers import Patches, Receivers
from sunform.raytrace.world.scene import Scene, World

_NEIGHBOURS = 7  # a bin and the ring round it
_LEAST_RAYS, _MOST_RAYS = 8, 32  # for a cell and a bin
_PAIRS_AT_ONCE = 4096


class _Pattern(NamedTuple):
    first: np.ndarray  # (cells + 1,) each cell's places
    running_area: np.ndarray  # (places + 1,)
    members: np.ndarray  # (bins, members, 3)
    rays: int
    key: np.uint64


@kernel
def _look(
    world: World, patches: Patches, pattern: _Pattern, cells: np.ndarray, bins: np.ndarray, out: np.ndarray
) -> None:
    running = pattern.running_area
    for pair in range(len(out)):
        place, end = pattern.first[cells[pair]], pattern.first[cells[pair] + 1]
        members, key = pattern.members[bins[pair]], stream(pattern.key, bins[pair])
        low, area, seen, faced = running[place], running[end] - running[place], 0.0, 0.0
        for ray in range(pattern.rays):
            mark = low + area * (ray + uniform(key, 0)) / pattern.rays
            while running[place + 1] < mark and place < end - 1:
                place += 1
            towards = row(members, int(fraction(uniform(key, 1) + ray * ROOT_TWO) * len(members)))
            cosine = dot(towards, row(patches.normal.T, place))
            if cosine > 0:
                a = min((mark - running[place]) / (running[place + 1] - running[place]), 1.0)
                b, copy = fraction(uniform(key, 2) + ray * GOLDEN), fraction(uniform(key, 3) + ray * PLASTIC_U)
                faced += cosine
                seen += cosine * clearness(world, start_on(world, patches, place, copy, a, b), towards)
        if faced > 0:
            out[pair] = seen / faced


def sharpened(
    scene: Scene, receivers: Receivers, suns: Bins, visible: np.ndarray, faced: np.ndarray, effort: Effort
) -> np.ndarray:
    """`visible` (cells, bins) with wired cells traced again in the bins that they face near a shadow's edge."""
    wired = np.flatnonzero(receivers.wired & receivers.is_cell)
    if not len(wired):
        return visible
    seen, faced = visible[wired], faced[wired]
    lit, shaded = (seen > 1e-4) & faced, (seen < 1 - 1e-4) & faced
    near_lit, near_shaded = lit.copy(), shaded.copy()
    for neighbour in suns.neighbours.T[1:_NEIGHBOURS]:
        near_lit |= lit[:, neighbour]
        near_shaded |= shaded[:, neighbour]
    cells, bins = np.nonzero(near_lit & near_shaded & faced)
    if not len(cells):
        return visible
    cells, bins, patches = wired[cells], bins.copy(), receivers.in_runs(1)
    pattern = _Pattern(
        np.searchsorted(patches.cell, np.arange(len(visible) + 1)),
        np.append(0, np.cumsum(receivers.area[patches.order])),
        suns.members,
        int(np.clip(effort.rays // len(cells), _LEAST_RAYS, _MOST_RAYS)),
        stream_key(effort.seed, 5),
    )
    found = visible[cells, bins]

    def work(first: int) -> None:
        some = slice(first, first + _PAIRS_AT_ONCE)
        _look(scene.world, patches, pattern, cells[some], bins[some], found[some])

    for _ in in_order(work, range(0, len(cells), _PAIRS_AT_ONCE), effort.threads):
        pass
    visible = visible.copy()
    visible[cells, bins] = found
    return visible
