"""Where other geometry stands on a part, hangs into the depth of its tiles, or closes it in."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from embreex import mesh_construction, rtcore_scene

from sunform.surfaces.cladding.boxes import BoundsTree
from sunform.surfaces.cladding.parts.part import STRAIGHT, Part
from sunform.surfaces.cladding.triangles import clipped, normals_and_areas, unit
from sunform.surfaces.readers.arrays import dot

_FLUSH = 2e-3  # m from a flat host, within which a face is drawn on it
_FLUSH_ON_CURVE = 0.02  # two meshes of one curve differ by their chords
_RIM = 1e-3  # m inside the outline, within which a face only adjoins the part
_RAYS = 96


class Surroundings:
    """All triangles: the host's, in the order of its faces, and then the others."""

    def __init__(self, triangles: np.ndarray) -> None:
        self.triangles = triangles
        self.tree = BoundsTree(triangles.min(axis=1), triangles.max(axis=1))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_scene"}

    @cached_property
    def _scene(self) -> Any:
        scene = rtcore_scene.EmbreeScene()
        mesh_construction.TriangleMesh(scene, self.triangles.astype(np.float32))
        return scene

    def first_hits(self, origins: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The triangle that each ray meets, or −1."""
        return self._scene.run(origins.astype(np.float32), directions.astype(np.float32))

    def foreign(self, part: Part, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Pairs of one of the bounds and a triangle near it that is not the part's own."""
        asked, found = self.tree.overlapping(low, high)
        other = ~np.isin(found, part.faces)
        return asked[other], found[other]


@dataclass(frozen=True, eq=False)
class Obstacles:
    """What lies over a part. `raised` (n, k, 3) are polygons in (u, v, height); `drawn` is flush with the part."""

    raised: np.ndarray
    drawn: shapely.Geometry

    @cached_property
    def leaning(self) -> np.ndarray:
        """(n,) the raised polygons that cover more of the part, the higher they are followed."""
        feet = _between(self.raised - self.raised.min(axis=1, keepdims=True) * [0, 0, 1], 0, _FLUSH)[0]
        return shapely.hausdorff_distance(_shadows(feet), _shadows(self.raised)) > STRAIGHT


def obstacles_over(part: Part, around: Surroundings, reach: float) -> Obstacles:
    polygons, parallel = _over_plane(part, around, reach) if part.plane is not None else _over_mesh(part, around, reach)
    flush = _FLUSH if part.plane is not None else _FLUSH_ON_CURVE
    inner = part.outline.buffer(-_RIM)
    shapely.prepare(inner)
    polygons, kept = _between(polygons, -flush, reach)
    over = shapely.intersects(inner, _shadows(polygons))
    polygons, parallel = polygons[over], parallel[kept][over]

    skins = _shadows(_between(polygons[parallel], -flush, flush)[0])
    drawn = shapely.union_all(shapely.buffer(skins[shapely.area(skins) > 1e-8], STRAIGHT, join_style="mitre"))
    # A face under the whole of a piece is what the host was drawn on, not a window in it.
    backed = [piece for piece in shapely.get_parts(part.outline) if piece.intersection(drawn).area > 0.9 * piece.area]
    drawn = drawn.difference(shapely.union_all(backed).buffer(_RIM))
    raised = polygons[~parallel | (polygons[..., 2].max(axis=1) > flush)]
    raised = _between(raised, _FLUSH, reach)[0]
    return Obstacles(raised[shapely.intersects(inner, _shadows(raised))], drawn)


def free_region(part: Part, around: Surroundings, obstacles: Obstacles, depth: float) -> shapely.Geometry:
    """The part's outline, less all that leaves no room for tiles `depth` deep."""
    shadows = _shadows(_between(obstacles.raised, 0, depth)[0])
    blocked = shapely.union_all(shapely.buffer(shadows, STRAIGHT, cap_style="square", join_style="mitre"))
    free = part.outline.difference(blocked.union(obstacles.drawn)).simplify(STRAIGHT)
    pieces = shapely.get_parts(free)
    pieces = pieces[shapely.area(pieces) > 1e-4]
    return shapely.multipolygons(pieces[~_closed_in(part, around, pieces)]) if len(pieces) else shapely.Polygon()


def _between(polygons: np.ndarray, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    polygons, first = clipped(polygons, polygons[..., 2] - low)
    polygons, second = clipped(polygons, high - polygons[..., 2])
    return polygons, first[second]


def _shadows(polygons: np.ndarray) -> np.ndarray:
    if not len(polygons):
        return np.empty(0, dtype=object)
    return shapely.convex_hull(shapely.linestrings(polygons[..., :2]))


def _over_plane(part: Part, around: Surroundings, reach: float) -> tuple[np.ndarray, np.ndarray]:
    assert part.plane is not None
    origin, axes = part.plane[0], part.plane[1:]
    corners = np.concatenate([part.triangles - _FLUSH * axes[2], part.triangles + reach * axes[2]]).reshape(-1, 3)
    _, near = around.foreign(part, corners.min(axis=0)[None], corners.max(axis=0)[None])
    polygons = (around.triangles[near] - origin) @ axes.T
    return polygons, np.abs(normals_and_areas(polygons)[0][:, 2]) > 0.98


def _over_mesh(part: Part, around: Surroundings, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Each near triangle, cut to the prism over each of the part's triangles."""
    triangles, chart = part.repeated
    normals = normals_and_areas(triangles)[0]
    prisms = np.hstack([triangles - _FLUSH_ON_CURVE * normals[:, None], triangles + reach * normals[:, None]])
    own, near = around.foreign(part, prisms.min(axis=1), prisms.max(axis=1))
    to_prism = np.linalg.inv(np.concatenate([triangles[:, 1:] - triangles[:, :1], normals[:, None]], axis=1))
    polygons = (around.triangles[near] - triangles[own, :1]) @ to_prism[own]
    polygons, kept = _between(polygons, -_FLUSH_ON_CURVE, reach)
    for rate, constant in (([1, 0, 0], 0), ([0, 1, 0], 0), ([-1, -1, 0], 1)):
        polygons, left = clipped(polygons, polygons @ np.array(rate) + constant)
        kept = kept[left]
    own, near = own[kept], near[kept]
    polygons[..., :2] = chart[own, :1] + polygons[..., :2] @ (chart[own, 1:] - chart[own, :1])
    return polygons, np.abs(dot(normals_and_areas(around.triangles[near])[0], normals[own])) > 0.98


def _closed_in(part: Part, around: Surroundings, pieces: np.ndarray) -> np.ndarray:
    """(n,) the pieces that lie inside something: a dormer, a plant room, or a shaft drawn without its lid."""
    inner = ~shapely.intersects(pieces, part.outline.boundary) & (shapely.area(pieces) < part.outline.area / 4)
    roofed, walled = _look_round(part, around, pieces)
    closed = roofed | (walled & inner)
    for k in np.flatnonzero(closed):  # one dark spot does not condemn a whole piece
        low, high = np.reshape(pieces[k].bounds, (2, 2))
        corners = low + np.array(list(np.ndindex(3, 3))) * (high - low) / 3
        ninths = shapely.intersection(pieces[k], shapely.box(*corners.T, *(corners + (high - low) / 3).T))
        roofed, walled = _look_round(part, around, ninths[shapely.area(ninths) > 0])
        closed[k] = (roofed | (walled & inner[k])).all()
    return closed


def _look_round(part: Part, around: Surroundings, pieces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From a spot in each piece: whether no ray gets out, and whether all the low ones meet the back of a face."""
    spots = shapely.get_coordinates(shapely.point_on_surface(pieces))
    here, right, above = part.locate(spots[:, None] + np.array([[0, 0], [1e-3, 0], [0, 1e-3]]))[0].transpose(1, 0, 2)
    along = unit(right - here)
    normals = unit(np.cross(along, above - here))
    rise, bearing = (np.arange(_RAYS) + 0.5) / _RAYS, np.arange(_RAYS) * np.pi * (3 - np.sqrt(5))
    fan = np.column_stack([np.sqrt(1 - rise**2) * np.cos(bearing), np.sqrt(1 - rise**2) * np.sin(bearing), rise])
    directions = fan @ np.stack([along, np.cross(normals, along), normals], axis=1)
    origins = np.repeat(here + 0.01 * normals, _RAYS, axis=0)
    hits = around.first_hits(np.nan_to_num(origins), np.nan_to_num(directions).reshape(-1, 3)).reshape(-1, _RAYS)
    from_behind = dot(normals_and_areas(around.triangles[hits.ravel()])[0].reshape(-1, _RAYS, 3), directions) > 0
    return np.all(hits >= 0, axis=1), np.all(((hits >= 0) & from_behind)[:, :6], axis=1)
