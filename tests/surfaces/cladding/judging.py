"""Checks on a tiling that share no method with the laying: segments against triangles, by brute force."""

import numpy as np
from scipy.spatial import KDTree

from sunform.surfaces import bent

from .hosts import NOTHING

TOLERANCE = 1e-3


def points_of(tiling, laying, local):
    shaped = local if tiling.bends is None else bent(local, tiling.bends, laying.size)
    return tiling.centres[:, None] + shaped @ tiling.rotations.transpose(0, 2, 1)


def footprint(laying, z, count, grow=-TOLERANCE):
    x, y = np.meshgrid(*(np.linspace(-1, 1, count) * (side / 2 + grow) for side in laying.size), indexing="ij")
    return np.column_stack([x.ravel(), y.ravel(), np.full(x.size, z)])


def shells(tiling, laying):
    """(n, k, 3, 3) triangles round each tile, a little inside it."""
    count = 2 if tiling.bends is None else 4
    layers = [footprint(laying, z, count) for z in (laying.low + TOLERANCE, laying.high - TOLERANCE)]
    index = np.arange(2 * count**2).reshape(2, count, count)
    sides = [*index, index[:, 0], index[:, -1], index[..., 0], index[..., -1]]
    quads = np.concatenate(
        [np.stack([s[:-1, :-1], s[1:, :-1], s[1:, 1:], s[:-1, 1:]], -1).reshape(-1, 4) for s in sides]
    )
    return points_of(tiling, laying, np.vstack(layers))[:, np.vstack([quads[:, :3], quads[:, [0, 2, 3]]])]


def pierced(starts, ends, triangles):
    """For each segment, whether it passes through any of the triangles: by the signs of Plücker's products."""
    origin = starts[0]
    starts, ends, triangles = starts - origin, ends - origin, triangles - origin
    low, high = np.minimum(starts, ends).min(axis=0), np.maximum(starts, ends).max(axis=0)
    triangles = triangles[((triangles.min(axis=1) <= high) & (triangles.max(axis=1) >= low)).all(axis=1)]
    a, b = triangles.transpose(1, 0, 2), np.roll(triangles, -1, axis=1).transpose(1, 0, 2)
    lines = np.hstack([ends - starts, np.cross(starts, ends)])
    turns = lines @ np.concatenate([np.cross(a, b), b - a], axis=2).transpose(0, 2, 1)
    normals = np.cross(b[0] - a[0], b[1] - a[1])
    before, after = (points @ normals.T - (normals * a[0]).sum(axis=1) for points in (starts, ends))
    within = (turns > -1e-12).all(axis=0) | (turns < 1e-12).all(axis=0)
    return (within & (before * after < -1e-18)).any(axis=1)


def meet(one, other):
    edges = [(t.reshape(-1, 3), np.roll(t, 1, axis=1).reshape(-1, 3)) for t in (one, other)]
    return len(other) and (pierced(*edges[0], other).any() or pierced(*edges[1], one).any())


def faults(tiling, laying, host, others=NOTHING):
    """What is wrong with a tiling, as a list of (fault, tile)."""
    found = []
    tiles = shells(tiling, laying)
    low, high = tiles.min(axis=(1, 2)), tiles.max(axis=(1, 2))
    for i, j in KDTree(tiling.centres).query_pairs(np.hypot(*laying.size) + 2 * (laying.high - laying.low)):
        if (low[i] < high[j]).all() and (low[j] < high[i]).all() and meet(tiles[i], tiles[j]):
            found.append(("meets a tile", i))
    solid = np.concatenate([host, others]) if tiling.bends is None or laying.standoff > 0.02 else others
    least, most = solid.min(axis=1), solid.max(axis=1)
    backs = points_of(tiling, laying, footprint(laying, laying.low, 5))
    inward = points_of(tiling, laying, footprint(laying, laying.low - 1, 5)) - backs
    if laying.tilt is not None:
        inward[:] = [0, 0, -1]
    for i, (back, down) in enumerate(zip(backs, inward, strict=True)):
        if meet(tiles[i], solid[((least <= high[i]) & (most >= low[i])).all(axis=1)]):
            found.append(("crosses the building", i))
        if not pierced(back - 0.02 * down, back + (laying.depth + laying.size.max()) * down, host).all():
            found.append(("leaves the host", i))
    return found
