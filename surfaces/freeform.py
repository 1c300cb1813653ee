"""A user's own NURBS surface, checked and measured."""

import math
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.mesh import Mesh, tessellate
from sunform.surfaces.patch import Patch
from sunform.surfaces.shapes import MAX_NET_SIDE, MAX_SIZE_M, Shape, number_array

MAX_DEGREE = 11  # Rhino's limit
ABOUT_VERTICAL_DEG = 5.0
SCAN_LINES = 1024
SMALL_NET = 400  # control points; larger nets are measured on a coarser mesh


def nurbs(
    points: ArrayLike,
    weights: ArrayLike | None = None,
    degree: int | tuple[int, int] | None = None,
    knots_u: ArrayLike | None = None,
    knots_v: ArrayLike | None = None,
) -> Shape:
    """The surface with control `points` (nu, nv, 3), left in the coordinates they are given in.

    `weights` (nu, nv) default to 1, `degree` (one number, or one for u and one for v) to 3 or what the
    net allows, and the knots to clamped and uniform. The active side faces the sky. On a surface that is
    closed, or within 5° of vertical on average, it is the side that u × v points to.
    `width` and `length` are the extents along x and y, so a wall has one of them, and its footprint, zero.
    """
    net = _control_net(points)
    degree_u, degree_v = _degrees(degree, net.shape[:2])
    patch = Patch(
        degree_u,
        degree_v,
        net,
        _weights(weights, net.shape[:2]),
        _knots("knots_u", knots_u, degree_u, net.shape[0]),
        _knots("knots_v", knots_v, degree_v, net.shape[1]),
    )
    local = Shape(patch.transformed(np.eye(3), -net[0, 0]), 0.0, 0.0, 0.0)
    mesh = tessellate(local, (1, 1), "fine" if patch.weights.size <= SMALL_NET else "draft")
    corners = mesh.vertices[mesh.faces]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    total = np.linalg.norm(areas, axis=1).sum()
    width, length, _ = np.ptp(mesh.vertices, axis=0)
    facing = areas.sum(axis=0)
    # The normals of a closed surface cancel, and what is left of them has no direction.
    if facing[2] < -math.sin(math.radians(ABOUT_VERTICAL_DEG)) * max(np.linalg.norm(facing), 0.1 * total):
        patch = replace(patch, points=net[::-1], weights=patch.weights[::-1], knots_u=1 - patch.knots_u[::-1])
    turned = np.sign(areas[:, 2]) * (np.abs(areas[:, 2]) > 1e-14 * total)
    return Shape(patch, float(width), float(length), _covered_area(mesh.vertices, mesh.faces, turned))


def faces_inward(mesh: Mesh) -> bool:
    """Whether a surface closes on itself, as a tube or a ball does, around its active side."""
    corners = (mesh.vertices - mesh.vertices.mean(axis=0))[mesh.faces]
    areas = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    grid = mesh.vertices.reshape(len(mesh.u.at), len(mesh.v.at), 3)
    gap = min(np.abs(grid[0] - grid[-1]).max(), np.abs(grid[:, 0] - grid[:, -1]).max())
    # A bowl has a seam too, but opens to one side.
    opening = np.linalg.norm(areas.sum(axis=0)) / np.linalg.norm(areas, axis=1).sum()
    return bool(gap < 1e-3 * np.abs(corners).max() and opening < 0.1 and (corners[:, 0] * areas).sum() < 0)


def _control_net(points: ArrayLike) -> np.ndarray:
    expected = "rows of equal length, each a list of [x, y, z]"
    net = number_array("points", points, expected)
    if net.ndim != 3 or net.shape[2] != 3:
        raise GeometryError(f"points must be {expected}; its shape is {net.shape}.")
    if not 2 <= min(net.shape[:2]) <= max(net.shape[:2]) <= MAX_NET_SIDE:
        raise GeometryError(
            f"points is a {net.shape[0]} × {net.shape[1]} net; give 2 to {MAX_NET_SIDE} points each way."
        )
    if np.abs(net).max() > 100 * MAX_SIZE_M:
        raise GeometryError(f"points reach {np.abs(net).max():g}; give coordinates in metres.")
    return net


def _degrees(degree: int | tuple[int, int] | None, counts: tuple[int, ...]) -> tuple[int, int]:
    if degree is None:
        return min(3, counts[0] - 1), min(3, counts[1] - 1)
    pair = tuple(degree) if isinstance(degree, tuple | list | np.ndarray) else (degree, degree)
    if len(pair) != 2 or not all(isinstance(each, Integral) for each in pair):
        raise GeometryError(f"degree is {degree}; give a whole number, or one for u and one for v.")
    for name, each, count in zip("uv", pair, counts, strict=True):
        highest = min(count - 1, MAX_DEGREE)
        if not 1 <= each <= highest:
            raise GeometryError(f"degree along {name} is {each}; with {count} control points give 1 to {highest}.")
    return int(pair[0]), int(pair[1])


def _weights(given: ArrayLike | None, counts: tuple[int, ...]) -> np.ndarray:
    if given is None:
        return np.ones(counts)
    expected = f"{counts[0]} rows of {counts[1]}, one for each control point"
    weights = number_array("weights", given, expected)
    if weights.shape != counts:
        raise GeometryError(f"weights must be {expected}; its shape is {weights.shape}.")
    if weights.min() < 1e-6 or weights.max() > 1e6:
        raise GeometryError(f"weights run from {weights.min():g} to {weights.max():g}; give positive numbers near 1.")
    return weights


def _knots(key: str, given: ArrayLike | None, degree: int, count: int) -> np.ndarray:
    """The knots, scaled so that the surface runs from 0 to 1."""
    from geomdl import knotvector

    if given is None:
        return np.array(knotvector.generate(degree, count))
    knots, needed = number_array(key, given, "one list"), count + degree + 1
    if knots.shape != (needed,):
        hint = " Rhino lists two fewer: repeat its first and last." if knots.size == needed - 2 else ""
        raise GeometryError(
            f"{key} has {knots.size} knots; {count} control points of degree {degree} need one list of {needed}.{hint}"
        )
    if not knotvector.check(degree, knots.tolist(), count):
        raise GeometryError(f"{key} decreases somewhere; give the knots in rising order.")
    inner = knots[degree + 1 : count]
    start, end = knots[degree], knots[count]
    if start == knots[degree + 1] or end == knots[count - 1]:
        raise GeometryError(
            f"{key} repeats the knot at an end of the surface too often, which leaves a control point "
            f"unused; knots {degree + 1} and {degree + 2} must differ, counted from either end."
        )
    if (inner[degree:] == inner[:-degree]).any():
        raise GeometryError(
            f"{key} repeats an inner knot more than degree = {degree} times, which tears the surface; "
            "give the pieces as separate surfaces."
        )
    return (knots - start) / (end - start)


def _covered_area(vertices: np.ndarray, faces: np.ndarray, turned: np.ndarray) -> float:
    """Plan area of faces `turned` up (1), down (−1) or upright (0); overlaps count once."""
    start, end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    keys, edge = np.unique(np.minimum(start, end) * len(vertices) + np.maximum(start, end), return_inverse=True)
    # Inner edges cancel; borders and silhouettes remain, with the layers gained by crossing them.
    layers = np.bincount(edge, np.repeat(turned, 3) * np.sign(end - start))
    a, b = (vertices[index] for index in np.divmod(keys[layers != 0], len(vertices)))
    layers = layers[layers != 0]
    if not len(layers):
        return 0.0
    # Scan along the longer side. Lines at every corner's level as well make polygons come out exact.
    x, y = (0, 1) if np.ptp(vertices[:, 0]) > np.ptp(vertices[:, 1]) else (1, 0)
    corners = np.unique(np.concatenate([a[:, y], b[:, y]]))
    levels = np.union1d(corners[:: len(corners) // SCAN_LINES + 1], np.linspace(corners[0], corners[-1], 64))
    middles = (levels[1:] + levels[:-1]) / 2
    line, edge = np.nonzero((a[:, y] < middles[:, None]) != (b[:, y] < middles[:, None]))
    a, b = a[edge], b[edge]
    crossing = a[:, x] + (middles[line] - a[:, y]) / (b[:, y] - a[:, y]) * (b[:, x] - a[:, x])
    order = np.lexsort([crossing, line])
    covered = np.cumsum((layers[edge] * np.sign(b[:, y] - a[:, y]))[order])[:-1] != 0
    return float((np.diff(crossing[order]) * np.diff(levels)[line[order][:-1]])[covered].sum())
