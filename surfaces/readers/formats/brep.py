"""Tessellating the trimmed faces of a Rhino Brep that was saved without meshes.

rhino3dm gives a face's edges only as curves in space, so they are projected back onto the surface to find
the trimmed region of its (u, v) domain. A face whose edges do not bound a proper region is refused.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from sunform.surfaces.readers.arrays import dot, edge_lengths, length
from sunform.surfaces.readers.model import Floats, Ints
from sunform.surfaces.readers.polygons import triangulate

# A chord may sag by this share of its length: 5.7° of a circle, which loses 0.04% of its length.
_SAG = 1 / 80
_HALVINGS = 7
_FEWEST_POINTS = 16
_MOST_CELLS = 1_000_000
_PROBES = np.array([0.25, 0.5, 0.75])
_NEWTON_STEPS = 20
_STARTS_TRIED = 12


class BrepMesher:
    def __init__(self, brep: Any, tolerance: float) -> None:
        self.brep = brep
        self.tolerance = tolerance
        self.edge = cache(self._edge)

    def face(self, face: Any) -> tuple[Floats, Ints] | None:
        """Vertices (n, 3) and triangles (m, 3) of one face, or None if it cannot be done correctly."""
        loops = [loop for loop in face.Loops if loop.LoopType.name in ("Outer", "Inner")]
        loops.sort(key=lambda loop: loop.LoopType.name != "Outer")
        surface = face.UnderlyingSurface()
        flat = surface.IsPlanar(self.tolerance / 100)
        # A trim without an edge runs along a pole, where a whole side of the domain is one point.
        rings = [
            [self.edge(t.EdgeIndex, not flat)[:: -1 if t.IsReversed else 1] for t in loop.Trims if t.EdgeIndex >= 0]
            for loop in loops
        ]
        if not rings or not all(rings):
            return None
        mesh = _flat(rings) if flat else _curved(surface, rings, self.tolerance)
        if mesh is None or not face.OrientationIsReversed:
            return mesh
        return mesh[0], mesh[1][:, ::-1]

    def _edge(self, index: int, fine: bool) -> Floats:
        """Points (n, 3) along an edge, its corners among them."""
        curve = self.brep.Edges[index].ToNurbsCurve()

        def at(parameters: Floats) -> Floats:
            return _xyz([curve.PointAt(t) for t in parameters.tolist()])

        knots = np.unique(np.clip(list(curve.Knots), curve.Domain.T0, curve.Domain.T1))
        parameters = _subdivide(knots, lambda t: at(t)[:, None])
        # On a curved surface even a straight edge can be bent in (u, v), or end at a pole.
        while fine and len(parameters) < _FEWEST_POINTS:
            parameters = _with_middles(parameters)
        return at(parameters)


def _xyz(points: Sequence[Any]) -> Floats:
    return np.array([(point.X, point.Y, point.Z) for point in points]).reshape(-1, 3)


def _subdivide(knots: Floats, at: Callable[[Floats], Floats]) -> Floats:
    """Halve intervals until no chord sags; `at` maps n parameters to points (n, curves, 3)."""
    kept = [knots]
    low, high = knots[:-1], knots[1:]
    for _ in range(_HALVINGS):
        parameters = low[:, None] + (high - low)[:, None] * np.array([0, *_PROBES, 1])
        points = at(parameters.ravel()).reshape(len(low), 5, -1, 3)
        points = points - points[:, :1]
        chord = points[:, 4:]
        # The longest chord sets the scale, so that the tiny circles around a pole ask for nothing.
        scale = length(chord).max(axis=(1, 2))
        unit = chord / np.maximum(length(chord), 1e-300)[..., None]
        sag = length(points - unit * dot(points, unit)[..., None]).max(axis=(1, 2))
        bent = sag > _SAG * scale + 1e-8
        if not bent.any():
            break
        middle = (low + high)[bent] / 2
        kept.append(middle)
        low, high = np.concatenate([low[bent], middle]), np.concatenate([middle, high[bent]])
    return np.sort(np.concatenate(kept))


def _flat(rings: list[list[Floats]]) -> tuple[Floats, Ints] | None:
    outlines = [np.concatenate([edge[:-1] for edge in ring]) for ring in rings]
    vertices = np.concatenate(outlines)
    outer, *inner = np.split(np.arange(len(vertices)), np.cumsum([len(o) for o in outlines])[:-1])
    faces, _, crossed = triangulate(vertices, outer, np.array([len(outer)]), {0: inner} if inner else {})
    return None if crossed else (vertices, faces)


class _Patch:
    """A surface over the unit square, with a grid fine enough for its curvature."""

    def __init__(self, surface: Any) -> None:
        self.surface = surface
        self.low = np.array([surface.Domain(axis).T0 for axis in (0, 1)])
        self.span = np.array([surface.Domain(axis).T1 for axis in (0, 1)]) - self.low
        self.knots = [(np.array(surface.GetSpanVector(a)) - self.low[a]) / self.span[a] for a in (0, 1)]
        self.lines = self._untwist([self._lines(axis) for axis in (0, 1)])

    def at(self, uv: Floats) -> Floats:
        parameters = (self.low + self.span * uv.reshape(-1, 2)).tolist()
        return _xyz([self.surface.PointAt(u, v) for u, v in parameters]).reshape(*uv.shape[:-1], 3)

    def _lines(self, axis: int) -> Floats:
        across = _with_middles(self.knots[1 - axis])
        across = across[np.unique(np.linspace(0, len(across) - 1, 25).astype(int))]
        return _subdivide(self.knots[axis], lambda t: self.at(_mesh(t, across)[..., :: 1 - 2 * axis]))

    def _untwist(self, lines: list[Floats]) -> list[Floats]:
        """Halve cells whose corners are far from one plane: a saddle has straight lines both ways."""
        for _ in range(_HALVINGS):
            if len(lines[0]) * len(lines[1]) > _MOST_CELLS / 4:
                break
            grid = self.at(_mesh(*lines))
            a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
            normal = np.cross(c - a, d - b)
            warp = np.abs(dot(a - b + c - d, normal)) / np.maximum(length(normal), 1e-300)
            sides = length(b - a + c - d) / 2, length(d - a + c - b) / 2
            # The warp over one side is the angle by which the normal turns along the other.
            turned = [(warp > 8 * _SAG * sides[1 - axis] + 1e-8).any(axis=1 - axis) for axis in (0, 1)]
            if not any(cells.any() for cells in turned):
                break
            lines = [np.union1d(t, (t[:-1] + t[1:])[cells] / 2) for t, cells in zip(lines, turned, strict=True)]
        return lines

    def project(self, points: Floats, tolerance: float) -> Floats | None:
        """(n, 2) parameters of points that lie on the surface; None if one does not."""
        starts = _mesh(*(_with_middles(_with_middles(t)) if len(t) < 50 else t for t in self.lines))
        starts = np.clip(starts.reshape(-1, 2), 1e-4, 1 - 1e-4)
        nearest = KDTree(self.at(starts)).query(points, k=_STARTS_TRIED)[1]
        best, miss = np.zeros((len(points), 2)), np.full(len(points), np.inf)
        # The nearest start can lie across a seam or a fold, from where the point cannot be reached.
        for start in nearest.T:
            todo = np.flatnonzero(miss > tolerance / 1000)
            if not len(todo):
                break
            uv = self._descend(starts[start[todo]], points[todo])
            distance = length(self.at(uv) - points[todo])
            better = distance < miss[todo]
            best[todo[better]], miss[todo[better]] = uv[better], distance[better]
        return best if miss.max() <= 10 * tolerance else None

    def _descend(self, uv: Floats, points: Floats) -> Floats:
        moving = np.arange(len(uv))
        for _ in range(_NEWTON_STEPS):
            now = uv[moving]
            here = self.at(now)
            h = np.where(now > 0.5, -1e-6, 1e-6)
            slopes = [(self.at(now + h * axis) - here) / (h @ axis)[:, None] for axis in np.eye(2)]
            step = np.linalg.pinv(np.stack(slopes, axis=2), rcond=1e-7) @ (points[moving] - here)[..., None]
            uv[moving] = np.clip(now + np.clip(step[..., 0], -0.1, 0.1), 0, 1)
            moving = moving[np.abs(uv[moving] - now).max(axis=1) > 1e-9]
            if not len(moving):
                break
        return uv

    def unwrap(self, uv: Floats, tolerance: float) -> Floats:
        """Settle the parameters that one edge's points leave open, at poles and on seams."""
        uv = np.where(np.abs(uv - uv.round()) < 1e-7, uv.round(), uv)
        points = self.at(uv)

        def unmoved(axis: int, value: float) -> np.ndarray:
            moved = uv.copy()
            moved[:, axis] = value
            return length(self.at(moved) - points) <= tolerance

        for axis in (0, 1):
            on_both_sides = unmoved(axis, 0) & unmoved(axis, 1)
            if on_both_sides.all():
                # The edge is the seam. Loops keep their face on the left, which tells the side.
                forward = np.median(np.diff(uv[:, 1 - axis])) > 0
                uv[:, axis] = forward != bool(axis)
            elif on_both_sides.any():
                sure = np.flatnonzero(~on_both_sides)
                beside = np.interp(np.arange(len(uv)), sure, uv[sure, axis])
                uv[:, axis] = np.where(on_both_sides & ~unmoved(axis, 0.5), beside.round(), beside)
        return uv


def _mesh(u: Floats, v: Floats) -> Floats:
    return np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1)


def _with_middles(values: Floats) -> Floats:
    """Rows with the mean of each two neighbours between them."""
    result = np.repeat(values, 2, axis=0)[:-1]
    result[1::2] = (values[:-1] + values[1:]) / 2
    return result


def _curved(surface: Any, rings: list[list[Floats]], tolerance: float) -> tuple[Floats, Ints] | None:
    patch = _Patch(surface)
    edges = [edge for ring in rings for edge in ring]
    # Rhino's tolerance can be coarse beside a small face.
    size = float(np.ptp(np.concatenate(edges), axis=0).max())
    found = patch.project(np.concatenate(edges), max(tolerance, size / 10_000))
    if found is None or len(patch.lines[0]) * len(patch.lines[1]) > _MOST_CELLS:
        return None
    paths = iter(np.split(found, np.cumsum([len(edge) for edge in edges])[:-1]))
    close = min(tolerance, size / 10_000)
    outlines = [np.concatenate([patch.unwrap(next(paths), close) for _ in ring]) for ring in rings]
    if any(len(outline) < 4 for outline in outlines):
        return None
    drawn = shapely.Polygon(outlines[0], outlines[1:])
    # Edges overshoot each other by the tolerance. A loop that was traced wrongly changes far more.
    region = shapely.set_precision(shapely.make_valid(drawn, method="structure", keep_collapsed=False), 1e-7)
    if not shapely.is_ccw(drawn.exterior) and drawn.is_valid:
        return None
    if region.is_empty or abs(region.area - drawn.area) > 1e-3 * region.area:
        return None

    corners = _mesh(*(t.round(7) for t in patch.lines))
    cells = shapely.box(*corners[:-1, :-1].reshape(-1, 2).T, *corners[1:, 1:].reshape(-1, 2).T)
    shapely.prepare(region)
    cut = ~shapely.contains(region, cells)
    cells[cut] = shapely.intersection(cells[cut], region)
    pieces = shapely.get_parts(cells)
    pieces = shapely.simplify(pieces[shapely.area(pieces) > 1e-13], 1e-8)
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(pieces))
    uv = shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3]
    uv = np.where(shapely.is_ccw(shapely.get_exterior_ring(triangles))[:, None, None], uv, uv[:, ::-1])
    distinct, faces = np.unique(uv.reshape(-1, 2), axis=0, return_inverse=True)
    vertices, faces = patch.at(distinct), faces.reshape(-1, 3)
    # Half of each cell at a pole has no area.
    return vertices, faces[edge_lengths(vertices, faces).min(axis=1) > 1e-9 * size]
