"""Cutting triangles along a plane."""

import numpy as np

from sunform.surfaces.readers.model import Floats, Ints, Mask

# A corner this near the plane lies in it, so that rounding makes no slivers.
_IN_PLANE_M = 1e-3


def clip(vertices: Floats, faces: Ints, height: Floats, some: Mask) -> tuple[Floats, Ints, Ints, Mask]:
    """Cut `some` (m,) faces where `height` (n,), each vertex's distance above a plane, passes zero.

    Returns all vertices and faces, each face's parent, ascending, and the faces that reach below the plane.
    """
    height = np.where(np.abs(height) <= _IN_PLANE_M, 0.0, height)
    at = height[faces]
    below = at.min(axis=1) < 0
    crossing = some & below & (at.max(axis=1) > 0)
    if not crossing.any():
        return vertices, faces, np.arange(len(faces)), below

    # Corner a is alone on its side of the plane. If b or c lies in the plane, one of the three pieces is empty.
    side = np.sign(at[crossing])
    alone = np.where(side.sum(axis=1) > 0, side.argmin(axis=1), side.argmax(axis=1))
    a, b, c = np.take_along_axis(faces[crossing], (alone[:, None] + np.arange(3)) % 3, axis=1).T
    edges, edge = np.unique(np.sort([np.tile(a, 2), np.concatenate([b, c])], axis=0), axis=1, return_inverse=True)
    start, end = height[edges]
    points = vertices[edges[0]] + (start / (start - end))[:, None] * (vertices[edges[1]] - vertices[edges[0]])
    number = np.where(start == 0, edges[0], np.where(end == 0, edges[1], len(vertices) + np.arange(len(points))))
    ab, ac = number[edge.ravel()].reshape(2, -1)
    pieces = np.concatenate([np.column_stack(piece) for piece in ((a, ab, ac), (ab, b, c), (ab, c, ac))])
    real = (pieces != np.roll(pieces, 1, axis=1)).all(axis=1)

    parent = np.concatenate([np.flatnonzero(~crossing), np.tile(np.flatnonzero(crossing), 3)[real]])
    order = np.argsort(parent, kind="stable")
    faces = np.concatenate([faces[~crossing], pieces[real]])[order]
    below = np.concatenate([height, np.zeros(len(points))])[faces].min(axis=1) < 0
    return np.concatenate([vertices, points]), faces, parent[order], below
