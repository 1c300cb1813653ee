"""The gap and the kink between neighbouring tiles."""

import numpy as np

from sunform.surfaces.cladding.laying import Laying
from sunform.surfaces.cladding.placing.seating import Tiles
from sunform.surfaces.cladding.placing.spacing import Spacing
from sunform.surfaces.cladding.triangles import unit
from sunform.surfaces.readers.arrays import dot, length


def largest_gap_and_kink(tiles: Tiles, spacing: Spacing, laying: Laying) -> tuple[float, float]:
    """In metres and degrees, as `Tiling` defines them."""
    count = 2 if tiles.nets is None else 9
    gap = kink = 0.0
    for axis, (first, second) in enumerate(_neighbours(tiles, spacing, laying)):
        if not len(first):
            continue
        edges = []
        for side, which in ((0.5, first), (-0.5, second)):
            local = np.zeros((count, 3))
            local[:, axis], local[:, 1 - axis] = (
                side * laying.size[axis],
                np.linspace(-0.5, 0.5, count) * laying.size[1 - axis],
            )
            points = tiles.points(local, laying)
            normals = tiles.points(local + np.array([0, 0, 1]), laying) - points
            edges.append(np.dstack([points, normals])[which])
        for one, other in (edges, edges[::-1]):
            gap, kink = np.maximum((gap, kink), _across(one, other, laying.joint))
    return float(gap), float(np.degrees(kink))


def _neighbours(tiles: Tiles, spacing: Spacing, laying: Laying) -> list[tuple[np.ndarray, np.ndarray]]:
    """The pairs of tiles that follow each other in a course, and the pairs in which the second is above the first."""
    (s, t), (step, rise) = tiles.room.T, laying.steps
    course = np.cumsum(np.diff(t, prepend=t[0]) > 1e-9)
    starts = np.searchsorted(course, np.arange(course[-1] + 2))
    each = np.arange(len(s))
    after = np.where(each + 1 < starts[course + 1], each + 1, starts[course])
    ahead = (s[after] - s) % spacing.girth(tiles.spots[:, 1]) if spacing.period else s[after] - s
    beside = (ahead > 0) & (ahead < 1.5 * step)

    u = tiles.spots[:, 0]
    lane = np.ptp(u) + 1
    right = np.searchsorted(u + course * lane, u + (course + 1) * lane)
    below, above = np.tile(each, 2), np.clip(np.concatenate([right - 1, right]), 0, len(s) - 1)
    aside = np.abs(dot(tiles.centres[above] - tiles.centres[below], tiles.rotations[below, :, 0]))
    near = (np.abs(t[above] - t[below] - rise) < 1e-6) & (aside < 0.9 * laying.width)
    near &= np.abs(spacing.s(u[above], tiles.spots[below, 1]) - s[below]) < step
    return [(each[beside], after[beside]), (below[near], above[near])]


def _across(one: np.ndarray, other: np.ndarray, joint: float) -> tuple[float, float]:
    """From the points of the edges `one` to the edges `other` that face them; both (n, k, 6) with their normals."""
    chord = other[:, -1:, :3] - other[:, :1, :3]
    share = dot(one[..., :3] - other[:, :1, :3], chord) / dot(chord, chord)
    pair, point = np.nonzero(np.abs(share - 0.5) < 0.52)
    place = share[pair, point] * (other.shape[1] - 1)
    piece = np.clip(place.astype(int), 0, other.shape[1] - 2)
    start, mine = other[pair, piece], one[pair, point]
    side = other[pair, piece + 1] - start
    theirs = start + (dot(mine[:, :3] - start[:, :3], side[:, :3]) / dot(side[:, :3], side[:, :3]))[:, None] * side
    between, normal = theirs[:, :3] - mine[:, :3], unit(theirs[:, 3:])
    step = dot(between, unit(normal + mine[:, 3:]))
    width = np.sqrt(np.maximum(dot(between, between) - step**2, 0))
    kink = 2 * np.arcsin(min(length(normal - mine[:, 3:]).max(initial=0) / 2, 1))
    return np.hypot(step, width - joint).max(initial=0), kink
