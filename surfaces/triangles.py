"""What every kind of triangle mesh needs. `vertices` are (n, 3) points and `faces` (m, 3) their numbers."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Triangles = tuple[np.ndarray, np.ndarray]


def area_vectors(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(m, 3) normals whose lengths are the triangles' areas."""
    first = vertices[faces[:, 0]]
    return np.cross(vertices[faces[:, 1]] - first, vertices[faces[:, 2]] - first) / 2


def unit_normals(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(m, 3) of triangles that all have an area."""
    vectors = area_vectors(vertices, faces)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def thickness(vertices: np.ndarray) -> float:
    """How far the points spread across the plane that fits them best."""
    centred = vertices - vertices.mean(axis=0, dtype=np.float64)
    return float(np.ptp(centred @ np.linalg.eigh(centred.T @ centred)[1][:, 0]))


def joined(meshes: Iterable[Triangles]) -> Triangles:
    """One mesh of several, each after the other."""
    vertices, faces = zip(*meshes, strict=True)
    first = np.cumsum([0, *map(len, vertices)])
    return np.vstack(vertices), np.vstack([own + start for own, start in zip(faces, first, strict=False)])


def joined_copies(vertices: np.ndarray, faces: np.ndarray) -> Triangles:
    """One mesh of copies that have the same faces, each with its own line of the (copies, n, 3) vertices."""
    first = vertices.shape[1] * np.arange(len(vertices))
    return vertices.reshape(-1, 3), (faces + first[:, None, None]).reshape(-1, 3)


def components(first: np.ndarray, second: np.ndarray, count: int) -> np.ndarray:
    """(count,) a label for each item, the same for those that the pairs (first, second) link."""
    links = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def vertex_pieces(faces: np.ndarray, count: int) -> np.ndarray:
    """(count,) a label for each vertex, the same for those that faces connect."""
    return components(faces[:, :2].ravel(), faces[:, 1:].ravel(), count)
