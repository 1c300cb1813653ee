"""Finding the triangles that lie on one another, in one plane or a little apart."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from sunform.surfaces.readers.arrays import dot, length
from sunform.surfaces.readers.model import Floats, Ints, Mask

JUST_BEFORE_M = 0.0505  # 5 cm, and rounding
_IN_PLANE_M = 0.002  # a sloping face whose coordinates are rounded to millimetres is this uneven
_IN_PLANE_OF_SIZE = 1e-3
_PARALLEL = np.radians(3)
_PAIRS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Overlaps:
    """Pairs of faces. A pair of two faces that were both asked about stands here both ways round."""

    face: Ints  # (k,) one that was asked about
    other: Ints
    gap: Floats  # m by which the other lies before it: 0 in its plane, and never behind


def plane_tolerance(vertices: Floats) -> float:
    """m within which the faces of a model lie in one plane."""
    return min(_IN_PLANE_M, _IN_PLANE_OF_SIZE * float(np.ptp(vertices, axis=0).max()))


def find_overlaps(vertices: Floats, faces: Ints, normals: Floats, asked: Mask, group: Ints) -> Overlaps:
    """The faces on or just before the `asked` (m,) ones. Faces of one `group` (m,) are not compared."""
    tolerance = plane_tolerance(vertices)
    points = vertices - vertices[0]
    found = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
    for a, b in _near_pairs(*_boxes(points, faces, normals, tolerance), asked, group):
        cosine = dot(normals[a], normals[b])
        a, b, cosine = (values[np.abs(cosine) > np.cos(_PARALLEL)] for values in (a, b, cosine))
        one, two = points[faces[a]], points[faces[b]]
        overlap = _overlap(one, two, normals[a], tolerance / 2)
        a, b, cosine, one, two = (values[overlap] for values in (a, b, cosine, one, two))
        heights = dot(two - one[:, :1], normals[a, None])
        # A plane that rounding has tilted is far off beyond its own triangle, so only the common part tells.
        ahead = (heights.max(axis=1) >= -tolerance) | (cosine > 0)
        tilted = np.flatnonzero(ahead & (np.ptp(heights, axis=1) > tolerance / 10))
        heights[tilted] = _heights_where_common(one[tilted], two[tilted], normals[a[tilted]], normals[b[tilted]])
        for face, other, height in ((a, b, heights), (b, a, -np.sign(cosine)[:, None] * heights)):
            low, high = height.min(axis=1), height.max(axis=1)
            near = asked[face] & (low >= -tolerance) & (high <= JUST_BEFORE_M)
            found.append((face[near], other[near], np.where(high <= tolerance, 0.0, high)[near]))
    return Overlaps(*(np.concatenate(column) for column in zip(*found, strict=True)))


def _heights_where_common(one: Floats, two: Floats, normal: Floats, second_normal: Floats) -> Floats:
    """(k, 3) that span the heights of the second triangles above the first where they overlap; NaN if nowhere."""
    axes = plane_axes(one, normal)
    common = shapely.intersection(*(shapely.polygons((t - one[:, :1]) @ axes.swapaxes(1, 2)) for t in (one, two)))
    flat, pair = shapely.get_coordinates(common, return_index=True)
    points = one[pair, 0] + np.einsum("ki,kij->kj", flat, axes[pair])
    heights = dot(two[pair, 0] - points, second_normal[pair]) / dot(normal, second_normal)[pair]
    low, high = np.full((2, len(one)), np.nan)
    np.fmin.at(low, pair, heights)
    np.fmax.at(high, pair, heights)
    return np.column_stack([low, high, high])


def plane_axes(triangles: Floats, normals: Floats) -> Floats:
    """(k, 2, 3) unit vectors in the plane of each (3, 3) triangle, anticlockwise about its normal."""
    along = triangles[:, 1] - triangles[:, 0]
    along /= length(along)[:, None]
    return np.stack([along, np.cross(normals, along)], axis=1)


def _boxes(points: Floats, faces: Ints, normals: Floats, tolerance: float) -> tuple[np.ndarray, np.ndarray]:
    """(m, 6) twice: the corners of a box around each face, in space and in the direction of its plane."""
    a, b, c = (points.astype(np.float32)[faces[:, k]] for k in range(3))
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    slant = np.abs(normals).astype(np.float32)
    # A fine mesh would find thousands of neighbours within the full distance.
    reach = np.clip((high - low).max(axis=1, keepdims=True), tolerance, JUST_BEFORE_M)
    margin = reach * slant + np.float32(1e-6 * np.abs(points).max())
    turn = np.float32(_PARALLEL / 2)
    return np.hstack([low - margin, slant - turn]), np.hstack([high + margin, slant + turn])


def _near_pairs(low: np.ndarray, high: np.ndarray, asked: Mask, group: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Batches of pairs whose boxes meet, from a binary tree of boxes that is compared with itself."""
    near = np.flatnonzero(((low <= high[asked].max(axis=0)) & (high >= low[asked].min(axis=0))).all(axis=1))
    leaves = near[_along_a_curve(low[near, :3], high[near, :3])]
    levels = [(low[leaves], high[leaves], asked[leaves], group[leaves])]
    while len(levels[-1][0]) > 1:
        low, high, asked, group = levels[-1]
        left = np.arange(0, len(low), 2)
        right = np.minimum(left + 1, len(low) - 1)
        box = np.minimum(low[left], low[right]), np.maximum(high[left], high[right])
        levels.append((*box, asked[left] | asked[right], np.where(group[left] == group[right], group[left], -1)))

    waiting = [(len(levels) - 1, np.zeros(1, np.int64), np.zeros(1, np.int64))]
    while waiting:
        level, a, b = waiting.pop()
        low, high, asked, group = levels[level]
        exist = (a <= b) & (b < len(low))
        a, b = a[exist], b[exist]
        wanted = (asked[a] | asked[b]) & ((group[a] != group[b]) | (group[a] < 0))
        a, b = a[wanted], b[wanted]
        meet = ((low[a] <= high[b]) & (low[b] <= high[a])).all(axis=1)
        a, b = a[meet], b[meet]
        if level == 0:
            yield leaves[a], leaves[b]
            continue
        a, b = (2 * a[:, None] + [0, 0, 1, 1]).ravel(), (2 * b[:, None] + [0, 1, 0, 1]).ravel()
        for start in range(0, len(a), _PAIRS_AT_ONCE):
            waiting.append((level - 1, a[start : start + _PAIRS_AT_ONCE], b[start : start + _PAIRS_AT_ONCE]))


def _along_a_curve(low: np.ndarray, high: np.ndarray) -> Ints:
    """An order that keeps near boxes of like size together: by size, then along Morton's curve."""
    centres = (low + high) / 2 - low.min(axis=0)
    cells = (centres / (high.max(axis=0) - low.min(axis=0)).max() * (2**16 - 1)).astype(np.int64)
    for shift, mask in ((16, 0xFF0000FF), (8, 0xF00F00F00F), (4, 0xC30C30C30C3), (2, 0x249249249249)):
        cells = (cells | cells << shift) & mask
    size = np.floor(np.log2((high - low).max(axis=1)) / 3).astype(np.int64)
    return np.argsort((size << 48) + cells @ [1, 2, 4], kind="stable")


def _overlap(one: Floats, two: Floats, normals: Floats, least: float) -> Mask:
    """Whether each two triangles (k, 3, 3), seen along the normal, reach into each other by more than `least` m."""
    result = np.ones(len(one), dtype=bool)
    for own, other in ((one, two), (two, one)):
        for k in range(3):
            left = np.flatnonzero(result)
            a, b, c = (own[left, (k + step) % 3] for step in range(3))
            across = np.cross(normals[left], b - a)
            across /= length(across)[:, None]
            width = dot(c - a, across)
            depths = dot(other[left] - a[:, None], across[:, None]) * np.sign(width)[:, None]
            thinner = np.minimum(np.abs(width), np.ptp(depths, axis=1))
            result[left] = depths.max(axis=1) > np.minimum(least, thinner / 2)
    return result
