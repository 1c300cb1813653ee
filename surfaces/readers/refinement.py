"""Cutting triangles down to a longest edge."""

import numpy as np

from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.readers.arrays import dot, edge_lengths, length, ragged
from sunform.surfaces.readers.model import Floats, Ints
from sunform.surfaces.triangles import area_vectors

# An edge of exactly max_edge stays whole in spite of rounding.
_ROUNDING = 1 + 1e-9
# The mean area of the triangles that come out, over max_edge², is 0.13 to 0.22.
_TYPICAL_AREA = 0.16


def refine(vertices: Floats, faces: Ints, max_edge: float) -> tuple[Floats, Ints, Ints]:
    """Vertices (n', 3), faces (m', 3) with no edge above `max_edge`, and each face's parent (m',), ascending.

    Shape, area and winding are kept. An edge is cut by its length alone, so neighbours still meet corner to
    corner, and a sliver yields triangles in proportion to its length, not to the square of it.
    """
    if not max_edge > 0:
        raise GeometryError(f"max_edge = {max_edge:g} is not a length. Give one above 0, in metres.")
    vertices, faces = np.asarray(vertices, dtype=np.float64), np.asarray(faces, dtype=np.int64)
    limit = max_edge * _ROUNDING
    with np.errstate(over="ignore"):
        by_area = length(area_vectors(vertices, faces)) / _TYPICAL_AREA / limit / limit
        by_edges = np.ceil(edge_lengths(vertices, faces) / limit).sum(axis=1) - 2
        _check(np.where(by_edges > 1, np.maximum(by_area, by_edges), 1).sum(), max_edge)

    parent = np.arange(len(faces))
    finished_faces, finished_parents, finished = [], [], 0
    while True:
        lengths = edge_lengths(vertices, faces)
        long = lengths.max(axis=1) > limit
        finished_faces.append(faces[~long])
        finished_parents.append(parent[~long])
        finished += len(finished_faces[-1])
        if not long.any():
            break
        longest_first = (lengths[long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        faces = np.take_along_axis(faces[long], longest_first, axis=1)
        parts = np.ceil(np.take_along_axis(lengths[long], longest_first, axis=1) / limit)
        parts = np.maximum(parts, [2, 1, 1]).astype(np.int64)
        _check(finished + (parts.sum(axis=1) - 2).sum(), max_edge)
        vertices, faces, source = _ladders(vertices, faces, parts)
        parent = parent[long][source]
    parent = np.concatenate(finished_parents)
    order = np.argsort(parent, kind="stable")
    return vertices, np.concatenate(finished_faces)[order], parent[order]


def _check(triangles: float, max_edge: float) -> None:
    if triangles > MAX_TRIANGLES:
        raise GeometryError(
            f"max_edge = {max_edge:g} m would make about {triangles:.2g} triangles and the limit is "
            f"{MAX_TRIANGLES:,}. Raise max_edge, or select a smaller part."
        )


def _ladders(vertices: Floats, faces: Ints, parts: Ints) -> tuple[Floats, Ints, Ints]:
    """Cut edge k of each triangle ABC in parts[:, k], and join the points of AB, the longest, to the others'.

    Returns all vertices, the new faces, and the triangle each came from. Rungs may still be too long.
    """
    vertices, outline = _cut_edges(vertices, faces, parts)
    around = parts.sum(axis=1)
    at_a = np.cumsum(around) - around
    at_end = at_a + around

    # Two rails lead from A to B: forward through the outline along AB, backward through it by way of C.
    # Every inner segment of a rail makes one triangle, in the order of the segments' middles along AB.
    near_owner, near_step = ragged(parts[:, 0] - 2)
    far_owner, far_step = ragged(parts[:, 1] + parts[:, 2] - 2)
    owner = np.concatenate([near_owner, far_owner])
    segment = np.concatenate([at_a[near_owner] + 1 + near_step, at_end[far_owner] - 2 - far_step])
    a = vertices[faces[:, 0]]
    middles = (vertices[outline[segment]] + vertices[outline[segment + 1]]) / 2
    order = np.lexsort((dot(middles - a[owner], (vertices[faces[:, 1]] - a)[owner]), owner))
    on_near = order < len(near_owner)
    owner, step = ragged(around - 4)
    near_done = np.cumsum(on_near) - on_near - (np.cumsum(parts[:, 0] - 2) - (parts[:, 0] - 2))[owner]
    near = at_a[owner] + 1 + near_done
    far = at_end[owner] - 1 - (step - near_done)

    at_b = at_a + parts[:, 0]
    corners = [
        (at_a, at_a + 1, at_end - 1),
        (near, np.where(on_near, near + 1, far - 1), far),
        (at_b - 1, at_b, at_b + 1),
    ]
    each = np.arange(len(faces))
    new_faces = outline[np.concatenate([np.stack(triple, axis=1) for triple in corners])]
    return vertices, new_faces, np.concatenate([each, owner, each])


def _cut_edges(vertices: Floats, faces: Ints, parts: Ints) -> tuple[Floats, Ints]:
    """All vertices, and the triangles' outlines end to end. Neighbours share the points on their edge."""
    start, end, count = faces.ravel(), np.roll(faces, -1, axis=1).ravel(), parts.ravel()
    low, high = np.minimum(start, end), np.maximum(start, end)
    _, first, edge = np.unique(low * len(vertices) + high, return_index=True, return_inverse=True)
    inner = count[first] - 1
    owner, step = ragged(inner)
    origin = vertices[low[first]][owner]
    points = origin + (vertices[high[first]][owner] - origin) * ((step + 1) / (inner[owner] + 1))[:, None]

    side, step = ragged(count)
    from_low = np.where(start[side] == low[side], step, count[side] - step)
    inserted = len(vertices) + (np.cumsum(inner) - inner)[edge[side]] + from_low - 1
    return np.concatenate([vertices, points]), np.where(step == 0, start[side], inserted)
