"""Polygons in space, concave or with holes, to triangles of the same area and winding."""

from collections.abc import Mapping, Sequence

import mapbox_earcut
import numpy as np

from sunform.surfaces.readers.arrays import dot, ragged
from sunform.surfaces.readers.model import Floats, Ints
from sunform.surfaces.triangles import area_vectors

_AREA_TOLERANCE = 1e-3


def triangulate(
    vertices: Floats, corners: Ints, sizes: Ints, holes: Mapping[int, Sequence[Ints]]
) -> tuple[Ints, Ints, int]:
    """Triangles (m, 3) in polygon order, the polygon of each (m,), and how many polygons cross themselves.

    `corners` lists the outlines' vertex indices end to end, `sizes` their lengths, and `holes` the inner
    rings by polygon. The cuts do not depend on where an outline starts or which way it runs, so the two
    copies of a double-sided polygon become duplicate triangles, which can be dropped.
    """
    starts = np.cumsum(sizes) - sizes
    plain = np.ones(len(sizes), dtype=bool)
    plain[list(holes)] = False

    # A polygon of under three corners becomes one degenerate triangle, to be counted with the others.
    small = np.flatnonzero((sizes <= 3) & (sizes > 0) & plain)
    faces = [corners[starts[small, None] + np.minimum(np.arange(3), sizes[small, None] - 1)]]
    quads = np.flatnonzero((sizes == 4) & plain)
    halves, crossed = _split_quads(vertices, corners[starts[quads, None] + np.arange(4)])
    faces.append(halves)

    others = np.flatnonzero((sizes > 4) | ~plain)
    for polygon in others.tolist():
        outline = corners[starts[polygon] : starts[polygon] + sizes[polygon]]
        triangles, sound = _clip_ears(vertices, [outline, *holes.get(polygon, ())])
        faces.append(triangles)
        crossed += not sound
    counts = np.array([len(triangles) for triangles in faces[2:]], dtype=np.int64)
    parent = np.concatenate([small, np.repeat(quads, 2), others[ragged(counts)[0]]])
    order = np.argsort(parent, kind="stable")
    return np.concatenate(faces)[order], parent[order], crossed


def _split_quads(vertices: Floats, quads: Ints) -> tuple[Ints, int]:
    """Cut along the diagonal that lies inside; where both do, along the shorter."""
    a, b, c, d = (area_vectors(vertices, np.roll(quads, 1 - k, axis=1)[:, :3]) for k in range(4))
    slack = -1e-12 * (dot(a, a) + dot(b, b) + dot(c, c) + dot(d, d))
    agree_ac, agree_bd = dot(b, d), dot(a, c)
    inside_ac, inside_bd = agree_ac > -slack, agree_bd > -slack
    ac, bd = (vertices[quads[:, k + 2]] - vertices[quads[:, k]] for k in range(2))
    # The skew term settles a rectangle's tie by direction alone.
    skew = np.array([3e-4, 2e-4, 1e-4]) * np.sqrt([2, 3, 5])
    shorter_bd = dot(bd, bd) + dot(bd, skew) ** 2 < dot(ac, ac) + dot(ac, skew) ** 2
    use_bd = np.where(inside_ac == inside_bd, shorter_bd, inside_bd)
    quads = np.where(use_bd[:, None], np.roll(quads, -1, axis=1), quads)
    crossed = (agree_ac < slack) & (agree_bd < slack)
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), int(crossed.sum())


def _clip_ears(vertices: Floats, rings: list[Ints]) -> tuple[Ints, bool]:
    """The triangles of one polygon, and whether they have its area."""
    outline = rings[0]
    rings = [outline, *(ring for ring in rings[1:] if len(ring) >= 3)]
    if not np.isfinite(vertices[np.concatenate(rings)]).all():
        corners = np.concatenate(rings)
        return np.full((1, 3), corners[~np.isfinite(vertices[corners]).all(axis=1)][0]), True
    points = vertices[outline] - vertices[outline[0]]
    moments = points[:-1].T @ points[1:]
    normal = (moments - moments.T)[[1, 2, 0], [2, 0, 1]]
    axis = int(np.argmax(np.abs(normal) * [1.0, 1.001, 1.002]))
    plane = [(axis + 1) % 3, (axis + 2) % 3]

    flats = [vertices[ring][:, plane] - vertices[outline[0], plane] for ring in rings]
    areas = [_signed_area(flat) for flat in flats]
    ordered = []
    for ring, flat, area in zip(rings, flats, areas, strict=True):
        way = 1 if area > 0 else -1
        ordered.append(ring[(np.lexsort(flat.T)[0] + way * np.arange(len(ring))) % len(ring)])
    corners = np.concatenate(ordered)
    flat = np.ascontiguousarray(vertices[corners][:, plane] - vertices[corners[0], plane])
    ends = np.cumsum([len(ring) for ring in rings]).astype(np.uint32)
    triangles = mapbox_earcut.triangulate_float64(flat, ends).reshape(-1, 3)
    if not len(triangles):
        return np.full((1, 3), outline[0]), True

    u, v = (flat[triangles[:, k]] - flat[triangles[:, 0]] for k in (1, 2))
    got = (u[:, 0] * v[:, 1] - u[:, 1] * v[:, 0]) / 2
    wanted = abs(areas[0]) - sum(map(abs, areas[1:]))
    sound = abs(np.abs(got).sum() - wanted) <= _AREA_TOLERANCE * abs(areas[0]) + 1e-12
    return corners[triangles if got.sum() * areas[0] > 0 else triangles[:, ::-1]], bool(sound)


def _signed_area(flat: Floats) -> float:
    x, y = (flat - flat[0]).T
    return float(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
