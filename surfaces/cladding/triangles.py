"""Arithmetic on triangles, which are held as (m, 3, 3) corners, and on the convex polygons cut from them."""

import numpy as np

from sunform.surfaces.readers.arrays import length


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(length(vectors), 1e-300)[..., None]


def normals_and_areas(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    doubled = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return unit(doubled), length(doubled) / 2


def cross2(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The cross product of vectors in the plane, which lie along the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def clipped(polygons: np.ndarray, inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What is left of convex `polygons` (n, k, d) where the linear function `inside` (n, k) is not negative.

    Returns the polygons, filled up by repeating their last corner, and the index that each had.
    """
    kept = np.flatnonzero((inside >= 0).any(axis=1))
    polygons, inside = polygons[kept], inside[kept]
    if (inside >= 0).all():
        return polygons, kept
    ahead = np.roll(inside, -1, axis=1)
    crosses = (inside >= 0) != (ahead >= 0)
    share = inside / np.where(crosses, inside - ahead, 1)
    crossings = polygons + share[..., None] * (np.roll(polygons, -1, axis=1) - polygons)
    corners = np.stack([polygons, crossings], axis=2).reshape(len(kept), -1, polygons.shape[2])
    real = np.stack([inside >= 0, crosses], axis=2).reshape(len(kept), -1)
    counts = real.sum(axis=1, keepdims=True)
    order = np.take_along_axis(
        np.argsort(~real, axis=1, kind="stable"), np.minimum(np.arange(counts.max()), counts - 1), axis=1
    )
    return np.take_along_axis(corners, order[..., None], axis=1), kept


def fanned(polygons: np.ndarray) -> np.ndarray:
    """The triangles of convex `polygons` (n, k, 3), less those without area."""
    triangles = np.concatenate([polygons[:, [0, k, k + 1]] for k in range(1, polygons.shape[1] - 1)])
    return triangles[normals_and_areas(triangles)[1] > 1e-12]


def _edges_over(triangles: np.ndarray, half: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The edges' starts and sides (xyz, 3, m), and the shares (3, m) at which they enter and leave a rectangle."""
    start = np.ascontiguousarray(triangles.transpose(2, 1, 0))
    side = start[:, [1, 2, 0]] - start
    enter, leave = np.zeros(start.shape[1:]), np.ones(start.shape[1:])
    for axis in range(2):
        rate = 1 / np.where(side[axis] == 0, 1e-30, side[axis])
        middle, reach = -start[axis] * rate, half[axis] * np.abs(rate)
        enter, leave = np.maximum(enter, middle - reach), np.minimum(leave, middle + reach)
    return start, side, enter, leave


def ridges(triangles: np.ndarray, half: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(e, 3, 3) the ends and middles of the edges over the rectangle |x|, |y| ≤ `half`, and (e,) their triangles."""
    start, side, enter, leave = _edges_over(triangles, half)
    over = enter <= leave
    shares = np.linspace(enter[over], leave[over], 3)
    return (start[:, None, over] + shares * side[:, None, over]).T, np.nonzero(over)[1]


def highest(triangles: np.ndarray, half: np.ndarray) -> np.ndarray:
    """(m,) the greatest z of each triangle over the rectangle |x|, |y| ≤ `half`; −inf for one that misses it."""
    start, side, enter, leave = _edges_over(triangles, half)
    top = np.where(enter <= leave, start[2] + np.maximum(enter * side[2], leave * side[2]), -np.inf).max(axis=0)

    at_middle = side[1] * start[0] - side[0] * start[1]
    area = at_middle.sum(axis=0)
    scale = 1 / np.where(np.abs(area) > 1e-14, area, np.nan)
    at_middle, per_x, per_y = at_middle * scale, side[1] * (half[0] * scale), side[0] * (half[1] * scale)
    opposite = start[2, [2, 0, 1]]
    for change in (per_x + per_y, per_x - per_y):
        for weights in (at_middle + change, at_middle - change):
            top = np.where(weights.min(axis=0) >= 0, np.maximum(top, (weights * opposite).sum(axis=0)), top)
    return top
