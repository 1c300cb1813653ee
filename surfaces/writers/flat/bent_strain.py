"""The strain in a tile that is made flat, or with its relief, and then bent onto its host."""

import numpy as np
from numpy.polynomial.chebyshev import chebvander2d
from numpy.typing import ArrayLike

from sunform.surfaces.bending import bent
from sunform.surfaces.flattening import flatten
from sunform.surfaces.writers.flat.unrolled import Unrolled, grid_faces, strain_of

_SIDE, _DEGREES = 25, (7, 7)  # points along each side of a footprint, and the polynomials fitted to them
_WORST_TILES = 2  # by each measure of curvature


def bent_strain(unrolled: Unrolled, nets: np.ndarray, size: ArrayLike) -> tuple[float, float]:
    """As `Unrolled.strain`, over the tiles bent to the `nets`. Only the most curved ones are worked out."""
    size = np.asarray(size, dtype=float)
    nets = nets[np.unique(nets.round(4), axis=0, return_index=True)[1]]
    shapes = (_draped(unrolled.vertices, net, size) for net in nets[_most_curved(nets, size)])
    found = np.array([strain_of(shape, unrolled.faces, unrolled.flat) for shape in shapes])
    return float(found[:, 0].min()), float(found[:, 1].max())


def _footprint(size: np.ndarray, side: int) -> np.ndarray:
    return np.insert((np.indices((side, side)).reshape(2, -1).T / (side - 1) - 0.5) * size, 2, 0, axis=1)


def _most_curved(nets: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Curving either way strains the relief, and curving both ways at once strains the sheet."""
    points = _footprint(size, 7)
    normals = (bent(points + np.eye(3)[2], nets, size) - bent(points, nets, size)).reshape(-1, 7, 7, 3)
    along, up = np.diff(normals, axis=1)[:, :, 1:], np.diff(normals, axis=2)[:, 1:]
    curving = [np.linalg.norm(turns, axis=3) for turns in (along, up, np.cross(along, up))]
    ranks = [measure(own, axis=(1, 2)).argsort()[-_WORST_TILES:] for own in curving for measure in (np.max, np.mean)]
    return np.unique(ranks)


def _draped(points: np.ndarray, net: np.ndarray, size: np.ndarray) -> np.ndarray:
    """As `bent`, but slid over the net to where a stiff sheet comes to lie.

    A cubic does not run at an even pace along its arc, which would otherwise count as strain even on a cylinder.
    """
    grid = _footprint(size, _SIDE)
    relaxed = flatten(bent(grid, net[None], size)[0], grid_faces(_SIDE, _SIDE)) @ np.array([1, 1j])
    relaxed -= relaxed.mean()
    relaxed *= np.exp(1j * np.angle(np.vdot(relaxed, grid[:, :2] @ np.array([1, 1j]))))
    terms = chebvander2d(2 * relaxed.real / size[0], 2 * relaxed.imag / size[1], _DEGREES)
    fitted = np.linalg.solve(terms.T @ terms, terms.T @ grid[:, :2])
    slid = chebvander2d(2 * points[:, 0] / size[0], 2 * points[:, 1] / size[1], _DEGREES) @ fitted
    return bent(np.column_stack([slid, points[:, 2]]), net[None], size)[0]
