"""A part: a piece of the host that takes one grid of tiles, with its chart.

The chart is the part drawn in the plane, with u along the courses and v across them.
"""

import contextlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from sunform.surfaces.cladding.triangles import cross2, normals_and_areas
from sunform.surfaces.readers.arrays import length

_HAIRLINE = 1e-3  # m; a crack of twice this is no opening
STRAIGHT = 5e-5  # m by which an outline may be simplified


@dataclass(frozen=True, eq=False)
class Part:
    """triangles (m, 3, 3) lie at `chart` (m, 3, 2). `faces` are the host's faces that they came from.

    plane: (4, 3) the origin and the axes u, v and outwards, if the chart is a plain projection.
    level: whether the part has no slope to give its courses a direction.
    period: the u after which a closed wall repeats itself, or 0.
    true: whether lengths in the chart are those on the part.
    hollow: whether the part is concave anywhere, so that tiles lean towards each other.
    """

    triangles: np.ndarray
    chart: np.ndarray
    faces: np.ndarray
    plane: np.ndarray | None = None
    level: bool = False
    period: float = 0.0
    true: bool = True
    hollow: bool = False

    @cached_property
    def area(self) -> float:
        return float(normals_and_areas(self.triangles)[1].sum())

    @cached_property
    def repeated(self) -> tuple[np.ndarray, np.ndarray]:
        """The triangles and their chart, for a closed wall over three turns so that no tile meets a seam."""
        sound = np.abs(cross2(self.chart[:, 1] - self.chart[:, 0], self.chart[:, 2] - self.chart[:, 0])) > 1e-12
        turns = (-1, 0, 1) if self.period else (0,)
        chart = np.concatenate([self.chart[sound] + [turn * self.period, 0] for turn in turns])
        return np.concatenate([self.triangles[sound]] * len(turns)), chart

    @cached_property
    def outline(self) -> shapely.Geometry:
        whole = _united(self.repeated[1]).simplify(1e-7)
        closed = whole.buffer(_HAIRLINE, join_style="mitre").buffer(-_HAIRLINE, join_style="mitre")
        return closed.simplify(STRAIGHT)

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self.repeated[1]))

    @cached_property
    def _maps(self) -> tuple[np.ndarray, np.ndarray]:
        """(m, 3, 3) each: what takes (u, v, 1) to the distances inside a triangle's edges, and into space."""
        triangles, chart = self.repeated
        weights = np.linalg.inv(np.concatenate([chart, np.ones((len(chart), 3, 1))], axis=2))
        return (weights / length(weights[:, :2].transpose(0, 2, 1))[:, None]).transpose(0, 2, 1), weights @ triangles

    def under(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of a rectangle of the chart, in rising order, and a triangle of `repeated` that may reach into it."""
        rectangle, triangle = self._tree.query(shapely.box(*low.T, *high.T))
        return rectangle, triangle

    def locate(
        self, points: np.ndarray, pairs: tuple[np.ndarray, np.ndarray] | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Where groups of chart `points` (n, k, 2) lie in space, and how far (n, k) they are off the chart.

        A point off the chart continues a triangle near its group; a group that is near none gives NaN.
        `pairs` saves asking `under` again.
        """
        group, triangle = pairs or self.under(points.min(axis=1) - _HAIRLINE, points.max(axis=1) + _HAIRLINE)
        found, off = np.full((*points.shape[:2], 3), np.nan), np.full(points.shape[:2], np.inf)
        if not len(group):
            return found, off
        edges, into_space = self._maps
        points = np.concatenate([points, np.ones((*points.shape[:2], 1))], axis=2)
        distances = edges[triangle] @ points.transpose(0, 2, 1)[group]
        inside = np.minimum(np.minimum(distances[:, 0], distances[:, 1]), distances[:, 2])
        starts = np.flatnonzero(np.diff(group, prepend=-1))
        met = group[starts]
        off[met] = -np.maximum.reduceat(inside, starts)
        best = np.maximum.reduceat(np.where(inside == -off[group], triangle[:, None], 0), starts)
        found[met] = np.einsum("nki,nkij->nkj", points[met], into_space[best])
        return found, np.maximum(off, 0)


def _united(chart: np.ndarray) -> shapely.Geometry:
    triangles = shapely.polygons(chart.round(8))
    # Far the quicker, but right only for triangles that meet edge to edge.
    with contextlib.suppress(shapely.errors.GEOSException):
        whole = shapely.coverage_union_all(triangles)
        if whole.is_valid and math.isclose(whole.area, shapely.area(triangles).sum(), rel_tol=1e-9):
            return whole
    return shapely.set_precision(shapely.union_all(triangles[shapely.area(triangles) > 0], grid_size=1e-8), 0)


def edges_of(region: shapely.Geometry) -> np.ndarray:
    """(n, 2, 2) the two ends of every edge of a region."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(region)), return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]


def main_direction(region: shapely.Geometry) -> float:
    """The angle from u, in radians, that most of a region's edges follow or are square to; of the two, the longer."""
    sides = np.diff(edges_of(region), axis=1)[:, 0] @ np.array([1, 1j])
    sides = sides[np.argsort(-np.abs(sides).round(5), kind="stable")]
    angles, lengths = np.angle(sides), np.abs(sides)
    agree = np.cos(4 * (angles[:200, None] - angles)) > np.cos(np.radians(2))
    support = agree @ lengths
    if support.max() < 0.15 * lengths.sum():  # a rounded outline has only its longest extent
        envelope = shapely.oriented_envelope(region)
        short, long = sorted(np.diff(shapely.get_coordinates(envelope) @ np.array([1, 1j]))[:2], key=abs)
        if abs(long) > 1.02 * abs(short):
            return float(np.angle(long))
        return _nearest_to_u(np.angle(long)) if region.convex_hull.area > 0.82 * envelope.area else 0.0
    best = support.round(4).argmax()
    balance = lengths[agree[best]] @ np.cos(2 * (angles[agree[best]] - angles[best]))
    return _nearest_to_u(angles[best]) if abs(balance) < 1e-3 else float(angles[best] + (balance < 0) * np.pi / 2)


def _nearest_to_u(angle: float) -> float:
    """Of a direction and the one square to it."""
    return float((angle + np.pi / 4 + 1e-4) % (np.pi / 2) - np.pi / 4 - 1e-4)


def turned(points: np.ndarray, angle: float) -> np.ndarray:
    """`points` (..., 2) in axes that are turned anticlockwise by `angle`."""
    return points @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
