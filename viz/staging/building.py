"""Which faces of a host's drawing are the clad building, and which are its neighbours and its terrain."""

from __future__ import annotations

import numpy as np

from sunform.surfaces.triangles import vertex_pieces

_TOUCHING = 1.0  # m between the boxes round two pieces of one building
_WIDEST = 3.0  # times the building's size so far: a wider piece is terrain or a street
_LEAST_REACH = 100.0  # m from the tiles that belong to the building, even in a city that is all one piece


def pieces_of(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """(m,) numbers from 0 that connected faces share."""
    return np.unique(vertex_pieces(faces, len(vertices))[faces[:, 0]], return_inverse=True)[1]


def building_of(vertices: np.ndarray, faces: np.ndarray, carrying: np.ndarray, tiles: np.ndarray) -> np.ndarray:
    """(m,) bool: the pieces with the faces `carrying` the tiles at the points `tiles`, and those that adjoin them."""
    piece, corners = pieces_of(vertices, faces), vertices[faces]
    low, high = np.full((piece.max() + 1, 3), np.inf), np.full((piece.max() + 1, 3), -np.inf)
    np.minimum.at(low, piece, corners.min(axis=1))
    np.maximum.at(high, piece, corners.max(axis=1))
    own = np.isin(np.arange(len(low)), piece[carrying])
    for _ in range(3):  # from a roof to its walls, and on to what is fixed to them
        held = np.vstack([tiles, low[own], high[own]])
        touches = ((low < held.max(axis=0) + _TOUCHING) & (high > held.min(axis=0) - _TOUCHING)).all(axis=1)
        own |= touches & (np.linalg.norm((high - low)[:, :2], axis=1) < _WIDEST * np.linalg.norm(np.ptp(held, axis=0)))
    reach = max(_LEAST_REACH, np.linalg.norm(np.ptp(tiles, axis=0)))
    return own[piece] & (np.linalg.norm(corners[..., :2] - tiles.mean(axis=0)[:2], axis=2).max(axis=1) < reach)
