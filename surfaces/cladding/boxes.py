"""Which boxes meet each other, or meet triangles."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from sunform.surfaces.cladding.triangles import clipped
from sunform.surfaces.readers.arrays import length

SIGNS = np.array([[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)], dtype=float)
_BRANCHES = 4


class BoundsTree:
    """Finds the items whose bounds along the model's axes overlap given ones."""

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        self._order = KDTree(low + high, leafsize=1).indices
        count = len(low)
        self._levels: list[np.ndarray] = []
        nodes = _BRANCHES ** max(1, int(np.ceil(np.log(count) / np.log(_BRANCHES))))
        self._first = np.arange(nodes) * count // nodes
        # With the upper bounds negated, one comparison serves all six.
        bounds = np.hstack([low, -high])[self._order[self._first]]
        bounds[np.diff(self._first, append=count) == 0] = np.inf
        while len(bounds) > 1:
            children = bounds.reshape(-1, _BRANCHES, 6)
            self._levels.insert(0, np.ascontiguousarray(children.transpose(2, 1, 0)))
            bounds = children.min(axis=1)

    def overlapping(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of an index into the given bounds (n, 3) and an index of an item."""
        limits = np.vstack([high.T, -low.T])
        asked, node = np.arange(len(low)), np.zeros(len(low), dtype=np.int64)
        for level in self._levels:
            child, pair = np.nonzero((level.take(node, axis=2) <= limits.take(asked, axis=1)[:, None]).all(axis=0))
            asked, node = asked[pair], node[pair] * _BRANCHES + child
        return asked, self._order[self._first[node]]


@dataclass(frozen=True, eq=False)
class Boxes:
    """The room that tiles take: one box for a rigid tile, several for a bent one."""

    centres: np.ndarray  # (n, 3)
    axes: np.ndarray  # (n, 3, 3) as columns
    halves: np.ndarray  # (n, 3)
    tile: np.ndarray  # (n,)

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        reach = np.einsum("nij,nj->ni", np.abs(self.axes), self.halves)
        return self.centres - reach, self.centres + reach

    def corners(self, which: np.ndarray) -> np.ndarray:
        return self.centres[which, None] + (SIGNS * self.halves[which, None]) @ self.axes[which].transpose(0, 2, 1)


def close_pairs(a: Boxes, b: Boxes, within: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The boxes of `a` and of `b` that are less than `within` apart, and how far: negative if they overlap.

    Of one set with itself, each pair comes once, and boxes of the same tile are no pair.
    """
    reach = length(a.halves).max() + length(b.halves).max() + max(within, 0)
    if a is b:
        i, j = KDTree(a.centres).query_pairs(reach, output_type="ndarray").T
        i, j = i[a.tile[i] != a.tile[j]], j[a.tile[i] != a.tile[j]]
    else:
        found = KDTree(a.centres).sparse_distance_matrix(KDTree(b.centres), reach, output_type="ndarray")
        i, j = found["i"], found["j"]
    # The widest gap along any of the fifteen separating axes; the first three settle most pairs.
    to_a = a.axes[i].transpose(0, 2, 1)
    turn, offset = to_a @ b.axes[j], np.einsum("nij,nj->ni", to_a, b.centres[j] - a.centres[i])
    x, y, z = (np.abs(offset) - a.halves[i] - np.einsum("nij,nj->ni", np.abs(turn), b.halves[j])).T
    apart = np.maximum(np.maximum(x, y), z)
    i, j, turn, offset, apart = (values[apart < within] for values in (i, j, turn, offset, apart))
    theirs = turn.transpose(0, 2, 1)
    axes = np.concatenate([theirs, np.cross(np.eye(3)[:, None], theirs[:, None]).reshape(-1, 9, 3)], axis=1)
    gaps = np.abs(axes @ offset[..., None]) - np.abs(axes) @ a.halves[i, :, None]
    gaps -= np.abs(axes @ turn) @ b.halves[j, :, None]
    sizes = length(axes)
    apart = np.maximum(apart, np.where(sizes > 1e-6, gaps[..., 0] / np.maximum(sizes, 1e-6), -np.inf).max(axis=1))
    return i[apart < within], j[apart < within], apart[apart < within]


def crossing(boxes: Boxes, box: np.ndarray, triangles: np.ndarray, slack: float) -> np.ndarray:
    """The entries of `box` whose triangle reaches more than `slack` into it, or through it if it is thinner."""
    polygons = (triangles - boxes.centres[box, None]) @ boxes.axes[box]
    halves = boxes.halves - slack
    for axis in (1, 0, None):
        z = polygons[..., 2].T
        through = (np.maximum.reduce(list(z)) > -halves[box, 2]) & (np.minimum.reduce(list(z)) < halves[box, 2])
        polygons, box = polygons[through], box[through]
        for sign in () if axis is None else (-1, 1):
            polygons, kept = clipped(polygons, halves[box, axis, None] - sign * polygons[..., axis])
            box = box[kept]
    return box
