"""Bending a tile: its footprint becomes a bicubic Bézier patch, and its relief rides on that patch's normals.

A net is the patch's (4, 4, 3) control points in the tile's own frame, the first index along the width.
"""

import numpy as np
from numpy.typing import ArrayLike


def bent(points: np.ndarray, nets: np.ndarray, size: ArrayLike) -> np.ndarray:
    """(n, k, 3) where the `points` (k, 3) of a flat tile lie on each of the bent tiles `nets` (n, 4, 4, 3).

    The footprint is `size` (width, length), centred on the origin. A point (x, y, z) goes to P(u, v) + z N(u, v).
    """
    points = np.asarray(points, dtype=float)
    (along, d_along), (up, d_up) = (_bernstein(t) for t in (points[:, :2] / np.asarray(size) + 0.5).T)
    controls = np.asarray(nets, dtype=float).reshape(-1, 16, 3)
    normals = np.cross(_products(d_along, up) @ controls, _products(along, d_up) @ controls)
    normals /= np.maximum(np.linalg.norm(normals, axis=-1, keepdims=True), 1e-300)
    return _products(along, up) @ controls + points[:, 2:] * normals


def flat_net(size: ArrayLike) -> np.ndarray:
    """(4, 4, 3) the net of a tile that is not bent."""
    steps = np.linspace(-0.5, 0.5, 4)
    return np.stack(np.meshgrid(steps, steps, [0.0], indexing="ij"), axis=-1)[:, :, 0] * np.append(size, 0)


def fitted_nets(footprint: np.ndarray, targets: np.ndarray, size: ArrayLike) -> np.ndarray:
    """(n, 4, 4, 3) the nets that take the points `footprint` (k, 2) closest to `targets` (n, k, 3)."""
    (along, _), (up, _) = (_bernstein(t) for t in (footprint / np.asarray(size) + 0.5).T)
    return (np.linalg.pinv(_products(along, up)) @ targets).reshape(-1, 4, 4, 3)


def _bernstein(t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The four cubic basis functions and their derivatives, each (k, 4)."""
    s = 1 - t
    values = np.stack([s**3, 3 * s * s * t, 3 * s * t * t, t**3], axis=1)
    return values, 3 * np.stack([-s * s, s * (s - 2 * t), t * (2 * s - t), t * t], axis=1)


def _products(along: np.ndarray, up: np.ndarray) -> np.ndarray:
    return (along[:, :, None] * up[:, None, :]).reshape(-1, 16)
