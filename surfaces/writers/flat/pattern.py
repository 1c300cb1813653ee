"""The lines of a cutting pattern: its outline, its cells and its folds."""

from dataclasses import dataclass

import numpy as np
import shapely

from sunform.surfaces.triangles import area_vectors
from sunform.surfaces.writers.flat.unrolled import Unrolled

_SIMPLIFIED_M = 5e-6


@dataclass(frozen=True, eq=False)
class Fold:
    points: np.ndarray  # (k, 2)
    degrees: tuple[float, float]  # the least and greatest turn from flat along it
    is_mountain: bool  # it points at the eye, seen from the active side


@dataclass(frozen=True, eq=False)
class Pattern:
    """Lines are (k, 2) points in metres, from the pattern's lower left corner. A closed one ends where it starts."""

    outline: list[np.ndarray]
    cells: list[np.ndarray]
    folds: list[Fold]

    @property
    def size(self) -> np.ndarray:
        return np.ptp(np.vstack(self.outline), axis=0)

    @property
    def overlaps(self) -> bool:
        return not shapely.is_simple(shapely.MultiLineString(self.outline))


def pattern_of(unrolled: Unrolled, kept: np.ndarray) -> Pattern:
    """`kept` holds the numbers of the cells to outline."""
    faces = unrolled.faces
    ends = np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2)
    key, opposite = ends @ [len(unrolled.flat), 1], ends @ [1, len(unrolled.flat)]
    order = key.argsort()
    twin = order[key[order].searchsorted(opposite).clip(max=len(key) - 1)]
    is_inner = key[twin] == opposite
    cell = unrolled.cell.repeat(3)
    parts = np.flatnonzero(~is_inner | (cell != cell[twin]))
    return Pattern(
        _joined(unrolled.flat[ends[~is_inner]]),
        [line for own in kept for line in _joined(unrolled.flat[ends[parts[cell[parts] == own]]])],
        _folds(unrolled, ends, twin, is_inner & (ends[:, 0] < ends[:, 1])),
    )


def _folds(unrolled: Unrolled, ends: np.ndarray, twin: np.ndarray, candidates: np.ndarray) -> list[Fold]:
    vectors, folds = area_vectors(unrolled.vertices, unrolled.faces), []
    for crease in unrolled.creases:
        edges = np.flatnonzero(candidates & crease[ends].all(axis=1))
        left, right = vectors[edges // 3], vectors[twin[edges] // 3]
        along = unrolled.vertices[ends[edges, 1]] - unrolled.vertices[ends[edges, 0]]
        sine = (np.cross(left, right) * along).sum(axis=1) / np.linalg.norm(along, axis=1)
        turn = np.arctan2(sine, (left * right).sum(axis=1))
        for sign in (1, -1):
            chosen = sign * turn > unrolled.least_fold
            segments = unrolled.flat[ends[edges[chosen]]]
            middles = shapely.STRtree(shapely.points(segments.mean(axis=1)))
            for line in _joined(segments):
                own = middles.query(shapely.LineString(line), "dwithin", distance=2 * _SIMPLIFIED_M)
                degrees = np.degrees(sign * turn[chosen][own])
                folds.append(Fold(line, (float(degrees.min()), float(degrees.max())), sign > 0))
    return folds


def _joined(segments: np.ndarray) -> list[np.ndarray]:
    """(k, 2, 2) segments as few, long lines."""
    if not len(segments):
        return []
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments)))
    return [shapely.get_coordinates(_simplified(line)) for line in lines]


def _simplified(line: shapely.LineString) -> shapely.Geometry:
    # As a ring, a closed line may also lose the point where it happens to start.
    return shapely.simplify(shapely.LinearRing(line.coords) if line.is_closed else line, _SIMPLIFIED_M)
