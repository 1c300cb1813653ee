"""Patches: what someone who points at a model means by "this wall" or "that roof"."""

from collections.abc import Sequence

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.arrays import dot, first_equal_row, length
from sunform.surfaces.readers.model import Ints, Mask, Model
from sunform.surfaces.triangles import area_vectors, components

_SMOOTH = np.cos(np.radians(20))
_REACH_M = 0.5  # how far a wall may move between two exports and still be found by its point
_MOST_AT_A_CORNER = 12


def patches_of(model: Model) -> Ints:
    """(m,) numbers from 0, shared by faces with the same names that meet at a corner without a crease."""
    vectors = area_vectors(model.vertices, model.faces)
    normals = vectors / np.maximum(length(vectors), 1e-300)[:, None]
    corners = first_equal_row(np.round(model.vertices, 4))[model.faces]
    meeting = (corners * len(model.name_sets) + model.name_index[:, None]).ravel()
    order = np.argsort(meeting, kind="stable")
    meeting, face = meeting[order], order // 3
    links = []
    for step in range(1, _MOST_AT_A_CORNER):
        same = np.flatnonzero(meeting[step:] == meeting[:-step])
        pairs = np.array([face[same], face[same + step]])
        links.append(pairs[:, dot(normals[pairs[0]], normals[pairs[1]]) > _SMOOTH])
    a, b = np.hstack(links)
    return components(a, b, len(normals))


def patches_at(model: Model, points: Sequence[Sequence[float]], among: Mask) -> Mask:
    """(m,) the patches that hold the faces, of those `among` (m,), nearest to the points."""
    from trimesh.triangles import closest_point

    candidates = np.flatnonzero(among)
    corners = model.vertices[model.faces[candidates]]
    low, high = corners.min(axis=1) - _REACH_M, corners.max(axis=1) + _REACH_M
    found = []
    for point in np.array(points, dtype=float):
        near = np.flatnonzero(((low <= point) & (point <= high)).all(axis=1))
        away = length(closest_point(corners[near] - point, np.zeros((len(near), 3)))) if len(near) else np.zeros(0)
        if not (away <= _REACH_M).any():
            raise GeometryError(
                f"{model.file}: select_points has {point.tolist()}, but no face to select lies within {_REACH_M} m "
                "of it. If the model has moved, choose the faces again."
            )
        found.append(candidates[near[np.nanargmin(away)]])
    patch = patches_of(model)
    return np.isin(patch, patch[found])
