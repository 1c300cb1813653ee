"""Bending tiles to the host, so that they keep their width and length."""

import numpy as np

from sunform.surfaces.bending import bent, fitted_nets
from sunform.surfaces.cladding.laying import Laying
from sunform.surfaces.cladding.parts.part import Part
from sunform.surfaces.cladding.placing.seating import frames
from sunform.surfaces.cladding.triangles import ridges, unit
from sunform.surfaces.readers.arrays import dot, length

_SIDE = 7
_SAMPLES = np.stack(np.meshgrid(*[np.linspace(-0.5, 0.5, _SIDE)] * 2, indexing="ij"), axis=-1).reshape(-1, 2)
_CORNERS = [0, _SIDE * (_SIDE - 1), _SIDE**2 - 1, _SIDE - 1]
_MIDDLE = _SIDE**2 // 2
_POWERS = np.array([(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2), (3, 0), (2, 1), (1, 2), (0, 3), (4, 0), (0, 4)])
_EVEN_CURVE = 6  # the terms up to the squares


def draped(part: Part, cells: np.ndarray, laying: Laying) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Centres, rotations, nets and least radii of bent tiles on the `cells` (n, 4, 2).

    A tile follows a polynomial fitted to the host under it. If that is too tight in one place, it tries an even curve.
    """
    pairs = tile, triangle = part.under(cells[:, 0], cells[:, 2])
    host = part.locate((cells[:, :1] + cells[:, 2:3]) / 2 + _SAMPLES * (cells[:, 2:3] - cells[:, :1]), pairs)[0]
    rotations, middles = frames(host[:, _CORNERS]), host[:, _MIDDLE]
    local = np.nan_to_num((host - middles[:, None]) @ rotations)
    edges, which = ridges((part.repeated[0][triangle] - middles[tile, None]) @ rotations[tile], laying.size / 2)
    points, radii = _following(_fitted(local, edges, tile[which], len(_POWERS), laying.size), laying)
    if (tight := radii < laying.bend_radius).any():
        even = _fitted(local, edges, tile[which], _EVEN_CURVE, laying.size)
        points[tight], radii[tight] = _following(even[tight], laying)
    nets = fitted_nets(_SAMPLES * laying.size, points, laying.size)
    made, raised = (bent(np.insert(_SAMPLES * laying.size, 2, z, axis=1), nets, laying.size) for z in (0, 1))
    origins = made[:, _MIDDLE].copy()
    nets -= origins[:, None, None]
    origins[:, 2] += dot(points - made, raised - made).max(axis=1)  # where the net falls short of the polynomial
    return middles + dot(rotations, origins[:, None]), rotations, nets, radii


def _fitted(host: np.ndarray, edges: np.ndarray, tile: np.ndarray, terms: int, size: np.ndarray) -> np.ndarray:
    """(n, terms, 1) polynomials fitted to `host` (n, k, 3), raised clear of it and of each `tile`'s `edges`."""
    basis = _monomials(host[..., :2] / size, terms)
    gram = basis.transpose(0, 2, 1) @ basis + 1e-12 * np.eye(terms)
    shape = np.linalg.solve(gram, basis.transpose(0, 2, 1) @ host[..., 2:])
    lift = (host[..., 2:] - basis @ shape).max(axis=(1, 2))
    np.maximum.at(
        lift, tile, (edges[..., 2:] - _monomials(edges[..., :2] / size, terms) @ shape[tile]).max(axis=(1, 2))
    )
    shape[:, 0, 0] += lift
    return shape


def _following(shape: np.ndarray, laying: Laying) -> tuple[np.ndarray, np.ndarray]:
    """(n, k, 3) the samples of each tile's footprint over the polynomial `shape`, and (n,) its least radius."""

    def derivative(xy: np.ndarray, by: tuple[int, int]) -> np.ndarray:
        return (_monomials(xy / laying.size, shape.shape[1], by) @ shape)[..., 0] / np.prod(laying.size**by)

    height = laying.standoff - laying.low
    xy = np.tile(_SAMPLES * laying.size, (len(shape), 1, 1))
    for last in (False, False, False, True):
        p, q = derivative(xy, (1, 0)), derivative(xy, (0, 1))
        normals = unit(np.stack([-p, -q, np.ones_like(p)], axis=-1))
        points = np.dstack([xy, derivative(xy, (0, 0))]) + height * normals
        if not last:
            xy = _true_to_length(xy, points, laying.size)

    r, s, t, n = derivative(xy, (2, 0)), derivative(xy, (1, 1)), derivative(xy, (0, 2)), normals[..., 2]
    mean = ((1 + q * q) * r - 2 * p * q * s + (1 + p * p) * t) * n**3 / 2
    spread = np.sqrt(np.maximum(mean**2 - (r * t - s * s) * n**4, 0))
    curvatures = np.stack([mean + spread, mean - spread])
    radii = np.maximum(1 - height * curvatures, 0) / np.maximum(np.abs(curvatures), 1e-12)
    return points, radii.min(axis=(0, 2))


def _monomials(xy: np.ndarray, terms: int, by: tuple[int, int] = (0, 0)) -> np.ndarray:
    """(..., terms) the first of the `_POWERS` of x and y, differentiated `by` times along each."""
    factors = []
    for x, order in zip(np.moveaxis(xy, -1, 0), by, strict=True):
        powers = [np.ones_like(x), x, x * x, x * x * x, (x * x) ** 2]
        for _ in range(order):
            powers = [np.zeros_like(x)] + [(k + 1) * power for k, power in enumerate(powers[:-1])]
        factors.append(powers)
    return np.stack([factors[0][i] * factors[1][j] for i, j in _POWERS[:terms]], axis=-1)


def _true_to_length(xy: np.ndarray, points: np.ndarray, size: np.ndarray) -> np.ndarray:
    """`xy` moved so that each sample is as far along the surface from the middle lines as it is on the flat tile."""
    grid, moved = points.reshape(-1, _SIDE, _SIDE, 3), []
    for axis in range(2):
        lines = np.moveaxis(grid, axis + 1, 0)
        chords = np.diff(lines, axis=0)
        bends = length(np.diff(unit(chords), axis=0)).mean(axis=0)
        arcs = length(chords) * (1 + bends**2 / 24)
        steps = np.diff(np.moveaxis(xy[..., axis].reshape(-1, _SIDE, _SIDE), axis + 1, 0), axis=0)
        steps *= np.clip(size[axis] / (_SIDE - 1) / np.maximum(arcs, 1e-9), 0.5, 2)
        sums = np.concatenate([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])
        moved.append(np.moveaxis(sums - sums[_SIDE // 2], 0, axis + 1).reshape(len(xy), -1))
    return np.stack(moved, axis=-1)
