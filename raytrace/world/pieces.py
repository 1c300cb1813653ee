"""The connected pieces of a mesh, and which of them enclose a volume."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

_WELD = 1e-6  # of the mesh's size
_MOST_HOLES = 0.1  # of a closed piece's area: crowns are often drawn with a gap for the trunk


def closed_pieces(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(m,) the number of the closed piece that each face belongs to, and −1 on open sheets."""
    local = vertices - vertices.min(axis=0)
    welded = np.unique(np.round(local / (_WELD * local.max())), axis=0, return_inverse=True)[1].ravel()
    count, corners = welded.max() + 1, welded[faces]
    ends = np.sort(np.stack([corners, np.roll(corners, 1, axis=1)]).reshape(2, -1), axis=0)
    pieces, label = connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count)), False)
    piece, points = label[corners[:, 0]], local[faces]
    sides = points - np.roll(points, 1, axis=1)
    _, edge, uses = np.unique(ends[0] * count + ends[1], return_inverse=True, return_counts=True)
    rim = np.bincount(piece, (np.linalg.norm(sides, axis=2) * (uses[edge] == 1).reshape(-1, 3)).sum(axis=1), pieces)
    area = np.bincount(piece, np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2, pieces)
    # No hole is larger than a circle with its rim.
    return np.where((rim**2 / (4 * np.pi) <= _MOST_HOLES * area)[piece], piece, -1)
