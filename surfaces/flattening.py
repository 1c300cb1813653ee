"""Unrolling a mesh into the plane: exactly where it is developable, and as rigidly as possible elsewhere.

Points of the plane are complex numbers, so that a triangle's map is z → a z + b z̄ and is rigid when |a| = 1, b = 0.
A conformal map (Lévy et al. 2002) gives the start, and the local and global steps of Liu et al. 2008 the rest.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.triangles import components, vertex_pieces

_THINNEST = 1e-8  # a triangle's height, as a share of its longest side
_STIFFEST = 1e3  # a sliver weighs no more than a triangle of this aspect, which keeps the equations well conditioned
_MOST_STEPS = 100
_SETTLED = 1e-4  # the share of the distortion that a step must still remove


def flatten(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(n, 2) the `vertices` (n, 3) in the plane, with the `faces` (m, 3) anticlockwise.

    Faces hold together where they share vertex numbers, so a closed surface or a tube must be cut open first.
    Separate pieces are put side by side along x. Vertices that no face uses lie at the origin.
    """
    vertices, faces = np.asarray(vertices, dtype=float), np.asarray(faces, dtype=np.int64)
    if not len(faces):
        return np.zeros((len(vertices), 2))
    if not np.isfinite(vertices[faces]).all():
        raise GeometryError("A mesh with coordinates that are not finite numbers cannot be unrolled.")
    slopes, weights = gradients(vertices[faces])
    turns = _conformal_turns(vertices, faces, slopes, weights)

    a, b = (per_face(values / 2, faces, len(vertices)) for values in (slopes.conj(), slopes))
    pull = (a.conj().T @ sparse.diags(weights)).tocsr()
    stiffness = 2 * (pull @ a).real
    piece = vertex_pieces(faces, len(vertices))
    held = np.zeros(len(vertices))
    held[np.unique(piece, return_index=True)[1]] = 1
    solver = splu((stiffness + sparse.diags(held)).tocsc())

    before = np.inf
    for _ in range(_MOST_STEPS):
        load = pull @ turns
        flat = solver.solve(np.column_stack([load.real, load.imag])) @ np.array([1, 1j])
        scaled = a @ flat
        turns = np.exp(1j * np.angle(scaled))
        distortion = weights @ (np.abs(scaled - turns) ** 2 + np.abs(b @ flat) ** 2)
        if distortion < 1e-20 * weights.sum() or distortion > (1 - _SETTLED) * before:
            break
        before = distortion
    return _side_by_side(np.column_stack([flat.real, flat.imag]), piece, faces)


def stretches(vertices: np.ndarray, faces: np.ndarray, flat: np.ndarray) -> np.ndarray:
    """(m, 2) each triangle's greatest and least ratio of a length in `flat` (n, 2) to that length on the mesh.

    Both are 1 where the mesh unrolls exactly, and for a triangle without area. The least is negative for a triangle
    that is turned over.
    """
    slopes, weights = gradients(np.asarray(vertices, dtype=float)[faces])
    corners = (flat[faces] - flat[faces[:, :1]]) @ np.array([1, 1j])
    a, b = (np.abs((values * corners).sum(axis=1)) / 2 for values in (slopes.conj(), slopes))
    sound = np.abs(slopes).max(axis=1) * np.abs(corners).max(axis=1) < 0.1 / _THINNEST
    return np.where((sound & (weights > 1e-20))[:, None], np.column_stack([a + b, a - b]), 1.0)


def gradients(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(m, 3) the gradient of each corner's hat function in its triangle's own plane, and (m,) weights for them.

    The weights are the areas, less for slivers.
    """
    sides = np.roll(triangles, -1, axis=1) - triangles
    lengths = np.linalg.norm(sides, axis=2)
    each, first = np.arange(len(triangles)), lengths.argmax(axis=1)
    base = np.maximum(lengths[each, first], 1e-12)
    along, to_apex = sides[each, first] / base[:, None], -sides[each, first - 1]
    height = np.maximum(np.linalg.norm(np.cross(along, to_apex), axis=1), _THINNEST * base)
    corners = np.zeros((len(triangles), 3), dtype=complex)
    corners[each, first - 2] = base
    corners[each, first - 1] = (along * to_apex).sum(axis=1) + 1j * height
    opposite = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
    return 1j * opposite / (base * height)[:, None], np.minimum(base, _STIFFEST * height) * height / 2


def per_face(values: np.ndarray, faces: np.ndarray, count: int) -> sparse.csr_matrix:
    """(m, count) the matrix that sums each face's corners, weighted by `values` (m, 3)."""
    return sparse.csr_matrix((values.ravel(), (np.arange(faces.size) // 3, faces.ravel())), shape=(len(faces), count))


def _conformal_turns(vertices: np.ndarray, faces: np.ndarray, slopes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(m,) how each triangle is turned in the least-squares conformal map."""
    # Faces that meet in one point could each be scaled at will, so only shared edges hold them together here.
    ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1), axis=-1).reshape(-1, 2)
    _, first, edge = np.unique(ends @ [len(vertices), 1], return_index=True, return_inverse=True)
    sheet = components(np.arange(faces.size) // 3, first[edge] // 3, len(faces))
    keys, split = np.unique(sheet[:, None] * len(vertices) + faces, return_inverse=True)
    split = split.reshape(-1, 3)
    sheet, points = keys // len(vertices), vertices[keys % len(vertices)]

    near = np.unique(sheet, return_index=True)[1]
    for _ in range(2):
        distance = np.linalg.norm(points - points[near][sheet], axis=1)
        far, near = near, np.lexsort((distance, sheet))[np.cumsum(np.bincount(sheet)) - 1]
    flat = np.zeros(len(keys), dtype=complex)
    flat[near] = distance[near]
    free = np.setdiff1d(np.arange(len(keys)), np.concatenate([near, far]))

    shear = per_face(slopes * np.sqrt(weights)[:, None], split, len(keys)).tocsc()
    if len(free):
        loose = shear[:, free]
        solver = splu((loose.conj().T @ loose + 1e-14 * sparse.identity(len(free))).tocsc())
        for _ in range(2):  # the second pass removes the rounding of the first
            flat[free] -= solver.solve(loose.conj().T @ (shear @ flat))
    return np.exp(1j * np.angle((slopes.conj() * (flat[split] - flat[split[:, :1]])).sum(axis=1)))


def _side_by_side(flat: np.ndarray, piece: np.ndarray, faces: np.ndarray) -> np.ndarray:
    low, high = np.full((piece.max() + 1, 2), np.inf), np.full((piece.max() + 1, 2), -np.inf)
    np.minimum.at(low, piece, flat)
    np.maximum.at(high, piece, flat)
    room = 1.05 * (high - low)[:, 0]
    low[:, 0] -= np.cumsum(room) - room
    return (flat - low[piece]) * np.isin(np.arange(len(flat)), faces)[:, None]
