"""From loose triangles to a mesh whose neighbours share whole edges."""

import numpy as np
from scipy.spatial import KDTree

from sunform.surfaces.cladding.triangles import normals_and_areas
from sunform.surfaces.readers.arrays import dot, edge_lengths, first_equal_row, length, ragged
from sunform.surfaces.triangles import components

_WELD = 3e-4  # m
_CRACK = 1.5e-3  # m from an edge to a corner that belongs on it, enough for coordinates rounded to millimetres


def welded(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Vertices and faces, without duplicates, T-junctions, or slivers too thin to have a direction."""
    corners = triangles.reshape(-1, 3)
    if not len(corners):
        return corners, np.empty((0, 3), dtype=np.int64)
    distinct, index = np.unique(first_equal_row(corners), return_inverse=True)
    first, second = KDTree(corners[distinct]).query_pairs(_WELD, output_type="ndarray").T
    label = components(first, second, len(distinct))
    vertices, faces = corners[distinct[np.unique(label, return_index=True)[1]]], label[index].reshape(-1, 3)
    faces = faces[2 * normals_and_areas(vertices[faces])[1] > _WELD / 3 * edge_lengths(vertices, faces).max(axis=1)]
    if not len(faces):
        return vertices, faces
    lowest_first = np.take_along_axis(faces, (faces.argmin(axis=1)[:, None] + np.arange(3)) % 3, axis=1)
    faces = faces[np.unique(first_equal_row(lowest_first))]
    for _ in range(3):  # each pass mends one edge of a face
        faces = _split_at_junctions(vertices, faces)
        # Near a sharp corner, a point on one edge is close enough to the other to split it too, leaving only a line.
        faces = faces[normals_and_areas(vertices[faces])[1] > 1e-12]
    return vertices, faces


def shared_edges(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of edges that join the same two vertices in opposite directions. Edge k of face f is 3 f + k."""
    start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    base = faces.max() + 1
    order = np.argsort(start * base + end)
    keys, wanted = (start * base + end)[order], end * base + start
    left = np.searchsorted(keys, wanted)
    edge, nth = ragged((np.searchsorted(keys, wanted, side="right") - left) * (start < end))
    return edge, order[left[edge] + nth]


def _split_at_junctions(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    loose = np.setdiff1d(np.arange(faces.size), np.concatenate(shared_edges(faces)))
    if not len(loose):
        return faces
    start, end, apex = (np.roll(faces, -k, axis=1).ravel()[loose] for k in range(3))
    rim = np.union1d(start, end)
    side = vertices[end] - vertices[start]
    near = KDTree(vertices[rim]).query_ball_point(vertices[start] + side / 2, length(side) / 2)
    edge, point = ragged(np.array([len(found) for found in near]))[0], rim[np.concatenate(near).astype(int)]
    offset = vertices[point] - vertices[start[edge]]
    share = dot(offset, side[edge]) / dot(side, side)[edge]
    off = length(offset - share[:, None] * side[edge])
    off[np.abs(share - 0.5) >= 0.5 - _WELD / length(side)[edge]] = np.inf
    off[point == apex[edge]] = np.inf
    nearest = np.full(len(vertices), np.inf)
    np.minimum.at(nearest, point, off)
    # A split must leave the face its direction, so a thin face takes only what lies very near its edge.
    height = length(np.cross(vertices[apex] - vertices[start], side)) / length(side)
    on = (off < np.minimum(_CRACK, height[edge] / 4)) & (off < nearest[point] + 1e-6)
    edge, point, share = edge[on], point[on], share[on]
    split, first = np.unique(loose[edge] // 3, return_index=True)
    chosen = np.flatnonzero(np.isin(edge, edge[first]))
    if not len(chosen):
        return faces
    chosen = chosen[np.lexsort((share[chosen], edge[chosen]))]
    edge, point = edge[chosen], point[chosen]
    opens, closes = np.diff(edge, prepend=-1) != 0, np.diff(edge, append=-1) != 0
    before = np.column_stack([np.where(opens, start[edge], np.roll(point, 1)), point, apex[edge]])
    last = np.column_stack([point, end[edge], apex[edge]])[closes]
    return np.vstack([np.delete(faces, split, axis=0), before, last])
