"""Charting a curved wall, cone or dome so that its courses are level.

v is a function of height alone, the distance up the slope. u is constant along the lines of steepest slope.
"""

import itertools

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu

from sunform.surfaces.cladding.parts.welding import welded
from sunform.surfaces.cladding.triangles import clipped, fanned, normals_and_areas, unit
from sunform.surfaces.flattening import gradients, per_face
from sunform.surfaces.readers.arrays import dot
from sunform.surfaces.triangles import vertex_pieces

_LEAST_SLOPE = np.sin(np.radians(15))
_UNEVEN = 0.2  # the share by which the distance between two level lines may vary along them
_TIP = 0.002  # the share of the area round a summit, where level lines are too short to chart
_LEVELS = 48


def contour_chart(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, float] | None:
    """The triangles, their chart and its period; None unless the level lines run side by side."""
    normals, areas = normals_and_areas(vertices[faces])
    sines = np.hypot(normals[:, 0], normals[:, 1])
    if is_upright(vertices[faces]):
        up = vertices[:, 2]
    elif np.average(sines, weights=areas) < _LEAST_SLOPE:
        return None
    else:
        vertices, faces = _without_tips(vertices[faces])
        pieces = vertex_pieces(faces, len(vertices))[faces[:, 0]]
        shares = np.bincount(pieces, normals_and_areas(vertices[faces])[1])
        if shares.max(initial=0) < 0.97 * areas.sum():  # the two sides of a vault
            return None
        used, faces = np.unique(faces[pieces == shares.argmax()], return_inverse=True)
        vertices, faces = vertices[used], faces.reshape(-1, 3)
        found = _distance_up(vertices, faces)
        if found is None:
            return None
        up = found
    laps, sound = _laps(vertices, faces)
    if not sound.any():
        return None
    faces, laps = faces[sound], laps[sound]
    along, period = _distance_along(vertices, faces, laps)
    triangles = vertices[faces]
    if period:
        # The seam is at the north, found by a rule that does not depend on the triangles.
        along -= along.ravel()[(triangles @ np.array([1e-3, 1, -1e-6])).argmax()]
        along -= np.floor(along.mean(axis=1, keepdims=True) / period) * period
    return triangles, np.stack([along, up[faces]], axis=-1), period


def is_upright(triangles: np.ndarray) -> bool:
    normals, areas = normals_and_areas(triangles)
    return bool(np.average(normals[:, 2] ** 2, weights=areas) < 1e-4)


def _without_tips(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mesh less its summit and its lowest point, with tall faces cut level so that u can fan out on them."""
    z = triangles[..., 2]
    low, high = z.min(), z.max()
    total = normals_and_areas(triangles)[1].sum()
    for sign, end in ((1, high), (-1, low)):
        drops = (high - low) * 0.5 ** np.arange(14, 2, -0.5)
        for drop in drops:
            tip = fanned(clipped(triangles, drop - sign * (end - triangles[..., 2]))[0])
            if normals_and_areas(tip)[1].sum() > _TIP * total:
                break
        normals, areas = normals_and_areas(tip)
        # An edge along the top, as of a cut cone, is kept. Only there does the area grow with the full length.
        if not len(tip):
            continue
        if np.ptp(tip[..., :2].reshape(-1, 2), axis=0).max() ** 2 < 20 * areas.sum() or (
            np.average(np.abs(normals[:, 2]), weights=areas) > np.cos(np.radians(6))
        ):
            triangles = fanned(clipped(triangles, sign * (end - triangles[..., 2]) - drop)[0])
    z = triangles[..., 2]
    if len(z) and np.ptp(z, axis=1).max() > np.ptp(z) / 4:
        levels = z.min() + np.ptp(z) * (1 - np.cos(np.linspace(0, np.pi, 25))) / 2
        slices = []
        for below, above in itertools.pairwise(levels):
            upper = clipped(triangles, z - below)[0]
            slices.append(fanned(clipped(upper, above - upper[..., 2])[0]))
        triangles = np.concatenate(slices)
    return welded(triangles)


def _distance_up(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray | None:
    normals, areas = normals_and_areas(vertices[faces])
    sines = np.maximum(np.hypot(normals[:, 0], normals[:, 1]), 1e-3)
    z = vertices[:, 2][faces]
    low, high = z.min(axis=1), z.max(axis=1)
    levels = np.unique(np.quantile(z, np.linspace(0, 1, _LEVELS + 1)).round(9))
    slopes, uneven = [], 0.0
    for below, above in itertools.pairwise(levels):
        inside = np.clip(np.minimum(high, above) - np.maximum(low, below), 0, None) / np.maximum(high - low, 1e-9)
        weights = areas * inside + 1e-30
        slopes.append(np.average(sines, weights=weights))
        uneven += weights[np.abs(sines / slopes[-1] - 1) > _UNEVEN].sum()
    if uneven > 0.1 * areas.sum():
        return None
    return np.interp(vertices[:, 2], levels, np.append(0, np.cumsum(np.diff(levels) / slopes)))


def _laps(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(m, 3) the periods to add to each corner's u, and (m,) the faces for which these are consistent.

    Once round a closed wall of any plan, its normal has turned once round the compass.
    """
    normals, _ = normals_and_areas(vertices[faces])
    pointing = per_face(np.ones(faces.shape), faces, len(vertices)).T @ normals
    bearing = np.arctan2(pointing[:, 1], pointing[:, 0]) / (2 * np.pi)
    ahead = np.roll(faces, -1, axis=1)
    links = sparse.csr_matrix((np.ones(faces.size), (faces.ravel(), ahead.ravel())), shape=(len(vertices),) * 2)
    order, parent = breadth_first_order(links, faces[0, 0], directed=False)
    for vertex in order[1:]:
        bearing[vertex] -= round(bearing[vertex] - bearing[parent[vertex]])
    jumps = -np.round(bearing[ahead] - bearing[faces])
    return np.cumsum(jumps, axis=1) - jumps, jumps.sum(axis=1) == 0


def _distance_along(vertices: np.ndarray, faces: np.ndarray, laps: np.ndarray) -> tuple[np.ndarray, float]:
    """(m, 3) u at the corners, by least squares, and its period. It is true to length on the longest courses."""
    triangles = vertices[faces]
    normals, areas = normals_and_areas(triangles)
    level = unit(np.cross([0, 0, 1], normals))
    slopes = np.cross(normals[:, None], np.roll(triangles, 1, axis=1) - np.roll(triangles, -1, axis=1))
    slopes /= 2 * areas[:, None, None]
    along, across = (
        sparse.hstack([per_face(rates, faces, len(vertices)), (rates * laps).sum(axis=1)[:, None]]).tocsr()
        for rates in (dot(slopes, level[:, None]), dot(slopes, np.cross(normals, level)[:, None]))
    )
    weights = gradients(triangles)[1]
    upright = is_upright(triangles)
    wanted = np.ones(len(faces))
    anchors = np.unique(vertex_pieces(faces, len(vertices)), return_index=True)[1]
    for _ in range(1 if upright else 4):
        pull = along.T @ sparse.diags(weights / wanted**2)
        stiffness = pull @ along + (1 if upright else 30) * across.T @ sparse.diags(weights / wanted**2) @ across
        held = np.where(stiffness.diagonal() == 0, 1, 1e-14 * stiffness.diagonal())
        held[anchors] = 1
        solution = splu((stiffness + sparse.diags(held)).tocsc()).solve(pull @ wanted)
        rate = np.maximum(along @ solution, 1e-3)
        wanted = _by_height(rate, triangles[..., 2].mean(axis=1), areas)
    if not upright:
        solution /= np.quantile(rate, 0.02, weights=areas, method="inverted_cdf")
    return solution[faces] + laps * solution[-1], abs(float(solution[-1]))


def _by_height(values: np.ndarray, heights: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """`values` averaged over the faces at about the same height."""
    band = np.searchsorted(np.quantile(heights, np.linspace(0, 1, 25)[1:-1]), heights)
    return np.bincount(band, values * areas)[band] / np.bincount(band, areas)[band]
