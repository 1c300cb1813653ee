"""From the host's mesh to its parts: each smooth sheet is charted, and the pieces of one wall are joined."""

from dataclasses import replace

import numpy as np
import shapely

from sunform.surfaces.cladding.parts.contours import contour_chart, is_upright
from sunform.surfaces.cladding.parts.creases import grouped, sheets
from sunform.surfaces.cladding.parts.part import Part, main_direction, turned
from sunform.surfaces.cladding.parts.walls import joined_walls
from sunform.surfaces.cladding.parts.welding import shared_edges, welded
from sunform.surfaces.cladding.triangles import clipped, fanned, normals_and_areas, unit
from sunform.surfaces.flattening import flatten, stretches
from sunform.surfaces.readers.arrays import dot, length
from sunform.surfaces.triangles import components

STEEPEST_FOR_RACKS = 10  # degrees
_FLAT = 3e-3  # m off its plane
_LEVEL = np.cos(np.radians(3))  # a flat roof falls by less than this
_WINDOW_BAND = 6.0  # m between coplanar pieces that still belong to one wall
_MOST_STRETCH = 1.35
_MOST_HALVINGS = 4


def parts_of(vertices: np.ndarray, faces: np.ndarray) -> list[Part]:
    flat, curved = [], []
    for sheet in sheets(vertices, faces):
        triangles = vertices[faces[sheet]]
        if np.ptp(triangles @ _mean_normal(triangles)) < 2 * _FLAT and np.any(_mean_normal(triangles)):
            flat.append(sheet)
        else:
            curved += _curved(vertices, faces[sheet], sheet)
    planes = [_projected(vertices[faces[sheet]], sheet) for sheet in _coplanar(vertices, faces, flat)]
    return _in_order(planes + joined_walls(curved))


def roofs_of(vertices: np.ndarray, faces: np.ndarray) -> list[Part]:
    """The flat roofs, with their falls, charted in plan."""
    triangles = vertices[faces]
    level = np.flatnonzero(normals_and_areas(triangles)[0][:, 2] > np.cos(np.radians(STEEPEST_FOR_RACKS + 0.05)))
    if not len(level):
        return []
    roofs = [level[sheet] for sheet in sheets(vertices, faces[level], only_sharp=True)]
    flat = [roof for roof in roofs if np.ptp(triangles[roof, :, 2]) < 2 * _FLAT]
    falling = [roof for roof in roofs if np.ptp(triangles[roof, :, 2]) >= 2 * _FLAT]
    return _in_order(
        [_projected(triangles[roof], roof, np.array([0.0, 0, 1])) for roof in _coplanar(vertices, faces, flat)]
        + [Part(triangles[roof], triangles[roof, :, :2], roof, level=True) for roof in falling]
    )


def _in_order(parts: list[Part]) -> list[Part]:
    """The largest first, and equal ones by where they stand."""
    return sorted(parts, key=lambda part: (-round(part.area, 2), *part.triangles.min(axis=(0, 1)).round(2)))


def _mean_normal(triangles: np.ndarray) -> np.ndarray:
    normals, areas = normals_and_areas(triangles)
    total = areas @ normals
    return unit(total) * (length(total) > 1e-6 * areas.sum())


def _projected(triangles: np.ndarray, faces: np.ndarray, normal: np.ndarray | None = None) -> Part:
    normal = _mean_normal(triangles) if normal is None else normal
    level = bool(abs(normal[2]) > _LEVEL)
    along = unit(np.cross([0, 1, 0] if level else [0, 0, 1], normal))
    plane = np.array([normal * (triangles @ normal).max(), along, np.cross(normal, along), normal])
    return Part(triangles, triangles @ plane[1:3].T, faces, plane, level)


def _coplanar(vertices: np.ndarray, faces: np.ndarray, flat: list[np.ndarray]) -> list[np.ndarray]:
    """Flat sheets, joined where they are pieces of one wall or roof."""
    corners = [vertices[faces[sheet]] for sheet in flat]
    normals = np.array([_mean_normal(triangles) for triangles in corners])
    middles = np.array([triangles.mean(axis=(0, 1)) for triangles in corners])
    free, joined = np.ones(len(flat), dtype=bool), []
    for first in np.argsort([-normals_and_areas(triangles)[1].sum() for triangles in corners]):
        if not free[first]:
            continue
        normal, middle = normals[first], middles[first]
        near = np.flatnonzero(free & (normals @ normal > 0.999) & (np.abs((middles - middle) @ normal) < _FLAT))
        same = [k for k in near if k == first or np.abs((corners[k] - middle) @ normal).max() < _FLAT]
        free[same] = False
        if len(same) == 1:
            joined.append(flat[first])
            continue
        axes = np.linalg.svd(normal[None])[2][1:].T
        hulls = [shapely.multipoints(corners[k].reshape(-1, 3) @ axes).convex_hull for k in same]
        reach = 0.1 if abs(normal[2]) > _LEVEL else _WINDOW_BAND
        one, other = shapely.STRtree(hulls).query(hulls, "dwithin", reach)
        joined += [np.concatenate([flat[same[k]] for k in wall]) for wall in grouped(components(one, other, len(same)))]
    return joined


def _curved(vertices: np.ndarray, faces: np.ndarray, origin: np.ndarray, halvings: int = 0) -> list[Part]:
    """One sheet as a part, or as several if it cannot be charted in one piece, like a pipe."""
    used, faces = np.unique(faces, return_inverse=True)
    vertices, faces = vertices[used], faces.reshape(-1, 3)
    triangles = vertices[faces]
    normals, areas = normals_and_areas(triangles)
    edge, twin = shared_edges(faces)
    hollow = bool(
        (dot(normals[edge // 3], unit(triangles[twin // 3, twin % 3 - 1] - vertices[faces.ravel()[edge]])) > 2e-3).any()
    )

    if (found := contour_chart(vertices, faces)) is not None:
        part = Part(found[0], found[1], origin, period=found[2], true=is_upright(triangles), hollow=hollow)
        if _is_one_layer(part):
            return [part]
    flat = flatten(vertices, faces)
    # Turned to look like the plan, so that where nothing else gives a direction, the model's axes do.
    seen, plan = ((points[faces, :2] @ np.array([1, 1j])).mean(axis=1) for points in (flat, vertices))
    flat = turned(flat, np.angle(areas @ ((seen - np.average(seen, weights=areas)) * plan.conj())))
    stretch = np.abs(np.log(np.maximum(stretches(vertices, faces, flat), 1e-9))).max(axis=1)
    worst = np.quantile(stretch, 0.98, weights=areas, method="inverted_cdf")
    part = Part(triangles, flat[faces], origin, true=bool(worst < 1e-3), hollow=hollow)
    if worst < np.log(_MOST_STRETCH) and _is_one_layer(part):
        return [replace(part, chart=turned(part.chart, _course_direction(part)))]
    if halvings == _MOST_HALVINGS:
        return []
    return [
        piece
        for points, half in map(welded, _halves(triangles))
        if len(half)
        for sheet in sheets(points, half, only_sharp=True)
        for piece in _curved(points, half[sheet], origin, halvings + 1)
    ]


def _is_one_layer(part: Part) -> bool:
    """Whether a point of the chart stands for one point in space. Faces that are drawn twice do no harm."""
    triangles, chart = part.repeated
    if not len(chart):
        return False
    # Near a corner, so that any other triangle over the same point holds it more deeply and is the one found.
    shares = np.array([0.98, 0.01, 0.01])
    astray = length(part.locate((shares @ chart)[:, None])[0][:, 0] - shares @ triangles) > 0.05
    return bool(np.average(astray, weights=normals_and_areas(triangles)[1]) < 0.002)


def _halves(triangles: np.ndarray) -> list[np.ndarray]:
    """The sheet cut by a plane across the direction in which its normals differ most; upright if that is as good."""
    normals, areas = normals_and_areas(triangles)
    spread = np.cov(normals.T, aweights=areas, ddof=0) * np.outer([1, 1.02, 0.95], [1, 1.02, 0.95])
    across = np.linalg.eigh(spread)[1][:, -1]
    side = triangles @ across
    side -= np.average(side.mean(axis=1), weights=areas)
    return [fanned(clipped(triangles, sign * side)[0]) for sign in (1, -1)]


def _course_direction(part: Part) -> float:
    """The angle in the chart that is level on most of the part, as on a vault; failing that, its main edge's."""
    triangles, chart = part.repeated
    areas = normals_and_areas(triangles)[1]
    rise = np.linalg.solve(chart[:, 1:] - chart[:, :1], triangles[:, 1:, 2:] - triangles[:, :1, 2:])[..., 0]
    uphill = rise @ np.array([1, 1j])
    agreed = areas @ uphill**2
    if abs(agreed) > max(0.9 * areas @ np.abs(uphill) ** 2, 1e-4 * areas.sum()):
        angle = np.angle(agreed) / 2 - np.pi / 2
    else:
        angle = main_direction(part.outline)
        if (agreed * np.exp(-2j * angle)).real > 0.2 * areas @ np.abs(uphill) ** 2:
            angle += np.pi / 2
    # Of the two ways round, v climbs; on a part that climbs both ways it runs north.
    leaning = triangles @ np.array([1e-3, 1e-2, 1])
    across = turned(chart, angle)[..., 1].mean(axis=1)
    return float(angle + np.pi * (np.cov(across, leaning.mean(axis=1), aweights=areas, ddof=0)[0, 1] < 0))
