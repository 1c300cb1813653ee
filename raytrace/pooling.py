"""Traces of a tracker at neighbouring angles, which lend one another their rays.

Each angle gets a small part of the year's rays, so the diffuse light on its single cells is noisy, and a string takes
that noise for mismatch. But how that light is spread over a module changes little from one angle to the next.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from scipy.spatial import cKDTree

from sunform.raytrace.clusters import ratio, sum_by
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.year import Course

_NEIGHBOURS = 9  # with the angle itself. The finer the quality, the closer they lie


def pool_diffuse_light(courses: Sequence[Course], poses: np.ndarray, seasons: Sequence[int]) -> None:
    """Spread a module's diffuse light over its cells as the neighbouring courses do. Its sum stays.

    `poses` (courses, k) are near one another where the trackers stand alike. Only courses of one season are pooled.
    """
    kinds: dict[Hashable, dict[int, np.ndarray]] = defaultdict(dict)
    for index, course in enumerate(courses):
        for kind, shares in _diffuse_parts(course):
            kinds[seasons[index], kind][index] = shares
    # Rays go to each course by its energy.
    rays = np.array([(sky.beam + sky.dhi) @ sky.hours for sky in (course.daylight.sky for course in courses)])
    for parts in kinds.values():
        own = list(parts)
        _pool(list(parts.values()), poses[own], rays[own], courses[0].receivers)


def _diffuse_parts(course: Course) -> Iterator[tuple[Hashable, np.ndarray]]:
    """Each with its (2, cells) incident and absorbed light. That of mirrors moves with the angle, and is left out."""
    for glow, shares in course.glows:
        yield glow.source, shares
    for number, reflection in enumerate(course.reflections):
        if reflection.line is course.receivers.module:
            yield number, reflection.yearly


def _pool(parts: list[np.ndarray], poses: np.ndarray, rays: np.ndarray, receivers: Receivers) -> None:
    nearest = cKDTree(poses).query(poses, np.arange(min(_NEIGHBOURS, len(parts))) + 1)[1]
    module, area = receivers.module, receivers.cell_area * receivers.is_cell

    def of_modules(shares: np.ndarray) -> np.ndarray:
        return sum_by(module, (shares * area).T, module.max() + 1).T[:, module]

    # Each counts by its rays, however bright it is.
    spreads = np.array([ratio(shares, of_modules(shares)) for shares in parts], np.float32)
    for shares, near in zip(parts, nearest, strict=True):
        spread = np.tensordot(rays[near], spreads[near], 1)
        whole = of_modules(spread)
        np.copyto(shares, spread * ratio(of_modules(shares), whole), where=whole > 0)
