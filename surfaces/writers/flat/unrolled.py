"""One tile's surface laid into the plane, and how far its material must stretch to take its shape."""

from dataclasses import dataclass

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.flattening import flatten, stretches
from sunform.surfaces.patch import Patch
from sunform.surfaces.shapes import Shape
from sunform.surfaces.spacing import CREASE_RAD, GridLines, grid_lines
from sunform.surfaces.triangles import area_vectors
from sunform.surfaces.writers.part import first_coincident

EXACT_STRAIN = 1e-3  # below a millimetre in a metre, a pattern counts as exact
MESH_FOLD_DEG = 10.0  # the faces of an imported mesh that meet at less stand for a smooth curve
_FACET_DEG = 2.0  # chords are then 0.05 mm in a metre shorter than their arcs
_MOST_POINTS, _LEAST_STEPS = 30_000, 24


@dataclass(frozen=True, eq=False)
class Unrolled:
    vertices: np.ndarray  # (n, 3)
    faces: np.ndarray  # (m, 3)
    cell: np.ndarray  # (m,)
    flat: np.ndarray  # (n, 2) seen from the active side
    creases: np.ndarray  # (c, n) bool: an edge whose ends are both in one line of this may be a fold
    least_fold: float  # radians

    def strain(self) -> tuple[float, float]:
        """The least and the greatest change of any length from the pattern to the tile, as a share of it."""
        return strain_of(self.vertices, self.faces, self.flat)


def strain_of(vertices: np.ndarray, faces: np.ndarray, flat: np.ndarray) -> tuple[float, float]:
    ratios = np.maximum(np.abs(stretches(vertices, faces, flat)), 1e-3)
    return min(float(1 / ratios.max()) - 1, 0.0), max(float(1 / ratios.min()) - 1, 0.0)


def grid_faces(along: int, up: int) -> np.ndarray:
    """(m, 3) two triangles for each quad of a grid of points, whose second index runs fastest."""
    corner = (np.arange(along - 1)[:, None] * up + np.arange(up - 1)).reshape(-1, 1)
    return (corner + np.array([0, up, up + 1, 0, up + 1, 1])).reshape(-1, 3)


def unrolled_patch(patch: Patch, cells: tuple[int, int]) -> Unrolled:
    """From a fine mesh of its own, so that the pattern does not depend on the study's quality.

    Cells are numbered as `tessellate` does. A closed patch opens along its seam.
    """
    shape = Shape(patch, 1.0, 1.0, 1.0, facet_deg=(_FACET_DEG, _FACET_DEG))
    lines = [grid_lines(shape, axis, cells[axis], 1.0) for axis in (0, 1)]
    if (excess := len(lines[0].at) * len(lines[1].at) / _MOST_POINTS) > 1:
        lines = [grid_lines(shape, axis, cells[axis], excess**-0.5) for axis in (0, 1)]
    (u, cell_u, crease_u), (v, cell_v, crease_v) = map(_stations, lines)
    vertices = patch.evaluate(u, v).reshape(-1, 3)
    faces = grid_faces(len(u), len(v))
    cell = (cell_u[:, None] * cells[1] + cell_v).repeat(2)
    along_u, along_v = np.divmod(np.arange(len(vertices)), len(v))
    creases = np.vstack([along_u == crease_u[:, None], along_v == crease_v[:, None]])
    # Where a side is pinched to a point, as at the centre of a dish, its vertices become one.
    same = np.arange(len(vertices))
    for side in along_u == 0, along_u == len(u) - 1, along_v == 0, along_v == len(v) - 1:
        if np.ptp(vertices[side], axis=0).max() < 1e-9 * np.ptp(vertices, axis=0).max():
            same[side] = side.argmax()
    return _unrolled(vertices, same[faces], cell, creases, CREASE_RAD)


def unrolled_mesh(vertices: np.ndarray, faces: np.ndarray, cell: np.ndarray) -> Unrolled:
    anywhere = np.ones((1, len(vertices)), bool)
    return _unrolled(vertices, first_coincident(vertices)[faces], cell, anywhere, np.radians(MESH_FOLD_DEG))


def _stations(lines: GridLines) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Parameters with one line for each crease, the cell of each step, and the indices of the creases."""
    real = lines.cell >= 0
    split = -(-_LEAST_STEPS // real.sum())
    at = lines.at[:-1, None] + np.diff(lines.at)[:, None] * np.arange(split) / split
    return np.append(at[real], lines.at[-1]), lines.cell[real].repeat(split), real.cumsum()[~real] * split


def _unrolled(
    vertices: np.ndarray, faces: np.ndarray, cell: np.ndarray, creases: np.ndarray, least_fold: float
) -> Unrolled:
    whole = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
    faces, cell = faces[whole], cell[whole]
    flat = flatten(vertices, faces)
    vectors = area_vectors(vertices, faces)
    areas = np.linalg.norm(vectors, axis=1)
    if areas[stretches(vertices, faces, flat)[:, 1] < 0.2].sum() > 0.01 * areas.sum():
        raise GeometryError(
            "it is closed, or curved too far to be laid flat in one piece. Cut it open in CAD, or clad it with tiles."
        )
    return Unrolled(vertices, faces, cell, _upright(flat, vertices, faces, vectors), creases, least_fold)


def _upright(flat: np.ndarray, vertices: np.ndarray, faces: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Turned so that the tile's width, or else a level line, runs across the sheet."""
    normal = vectors.sum(axis=0) / np.linalg.norm(vectors, axis=1).sum()
    is_steep = np.hypot(*normal[:2]) > 1e-3
    level = np.cross([0, 0, 1], normal) / np.hypot(*normal[:2]) if is_steep else np.array([1.0, 0.0, 0.0])
    if np.linalg.norm(normal) < 1e-3:  # a tube faces no way, and its seam is put upright
        level = np.zeros(3)
    points = flat @ np.array([1, 1j])
    sides, flat_sides = vertices[faces[:, 1]] - vertices[faces[:, 0]], points[faces[:, 1]] - points[faces[:, 0]]
    normals = vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-300)
    level = np.broadcast_to(level, normals.shape) if level.any() else np.cross([0, 0, 1], normals)
    # Each face votes, by its area, for the direction that the level line has in its image.
    seen = (level * sides).sum(axis=1) + 1j * (level * np.cross(normals, sides)).sum(axis=1)
    votes = seen * flat_sides / np.maximum(np.abs(flat_sides) ** 2, 1e-300) @ np.linalg.norm(vectors, axis=1)
    points = points * np.exp(-1j * np.angle(votes))
    upright = np.column_stack([points.real, points.imag])
    return upright - upright[faces].min(axis=(0, 1))
