"""Single rays through a scene: triangles, veils, the ground, and the wrapping of an endless cladding.

Veils are the see-through faces and the windows. They have trees of their own, so that a scene without them pays
nothing, and one that lies in the plane of a wall is met before it.
"""

from __future__ import annotations

import math

import numpy as np

from sunform.raytrace.compiled import Vector, dot, helper, kernel, moved, row, scaled, uniform
from sunform.raytrace.world.embree import PACKET, query, unblocked
from sunform.raytrace.world.hits import FIXED, GROUND, NOTHING, RELATIVE_LIFT, Hit, plain_hit, point_on, surface_at
from sunform.raytrace.world.scene import LATTICE_REACH, Scene, Space, World

# A ray still inside an endless cladding after this many periods runs along a groove, and counts as free.
_MOST_WRAPS = 64
_MOST_VEILS = 256  # along one ray

Entered = tuple[int, int, int, int]  # the closed pieces that a ray has met last
_NONE_ENTERED = (-1, -1, -1, -1)


@helper
def _recentre(start: Vector, direction: Vector, period: Vector) -> tuple[Vector, float]:
    """Move a ray by whole periods to the central tile; also how far it then runs inside the copies."""
    place, speed = dot(start, period) / dot(period, period), dot(direction, period) / dot(period, period)
    whole = np.floor(place + 0.5)
    inside = (math.copysign(LATTICE_REACH, speed) - (place - whole)) / speed if speed != 0 else np.inf
    return moved(start, period, -whole), inside


@helper
def _query_bodies(
    space: Space, tree: int, start: Vector, direction: Vector, reach: float, any_hit: bool
) -> tuple[int, float, float, float]:
    travelled, inside, out = 0.0, reach, reach
    for _ in range(_MOST_WRAPS if tree != 0 else 0):
        if space.endless:
            rise, depth = dot(direction, space.depth_axis), dot(start, space.depth_axis)
            near, far = (space.bottom, space.top) if rise > 0 else (space.top, space.bottom)
            if (near - depth) * rise > 0:  # a sensor may lie far from the cladding
                start, travelled = moved(start, direction, (near - depth) / rise), travelled + (near - depth) / rise
                depth = near
            start, inside_u = _recentre(start, direction, space.period_u)
            start, inside_v = _recentre(start, direction, space.period_v)
            inside = min(inside_u, inside_v)
            out = max(min((far - depth) / rise if rise != 0 else np.inf, reach - travelled), 0.0)
        found, distance, u, v = query(tree, start, direction, min(inside, out), any_hit)
        if found >= 0:
            return found, travelled + distance, u, v
        if out <= inside:
            break
        # The next stretch overlaps this one, so no surface hides in the rounding between them.
        start, travelled = moved(start, direction, 0.99 * inside), travelled + 0.99 * inside
    return -1, reach, 0.0, 0.0


@helper
def _nearest(
    space: Space, tree: int, fixed_tree: int, start: Vector, direction: Vector, reach: float
) -> tuple[int, float, float, float, bool]:
    """As `query`, in the scene's own tree and that of its surroundings; and whether it was in those."""
    found, distance, u, v = _query_bodies(space, tree, start, direction, reach, False)
    if fixed_tree != 0:
        nearer = query(fixed_tree, start, direction, distance, False)
        if nearer[0] >= 0:
            return nearer[0], nearer[1], nearer[2], nearer[3], True
    return found, distance, u, v, False


@helper
def _next_veil(
    world: World, start: Vector, direction: Vector, reach: float, entered: Entered
) -> tuple[Hit, Vector, Entered]:
    """The nearest veil, but for the further faces of a closed piece; and the point just behind it."""
    space, travelled = world.space, 0.0
    for _ in range(_MOST_VEILS):
        left = max(reach - travelled, 0.0)
        found, distance, u, v, is_fixed = _nearest(space, space.veils, space.fixed_veils, start, direction, left)
        if found < 0:
            break
        triangles = world.fixed if is_fixed else world.triangles
        face, travelled = triangles.veil[found], travelled + distance
        hit = surface_at(triangles, face, u, v, direction, travelled)
        start = point_on(triangles, face, u, v, scaled(hit.normal, -1.0))
        piece = 2 * np.int64(triangles.piece[face]) + is_fixed
        if piece >= 0:
            if piece == entered[0] or piece == entered[1] or piece == entered[2] or piece == entered[3]:
                continue
            entered = piece, entered[0], entered[1], entered[2]  # type: ignore[assignment]
        return Hit(FIXED if is_fixed else hit.side, *hit[1:]), start, entered
    return plain_hit(NOTHING, reach, start, direction, 0.0), start, entered


@helper
def _through_veils(world: World, start: Vector, direction: Vector) -> float:
    share, entered = 1.0, _NONE_ENTERED
    for _ in range(_MOST_VEILS):
        hit, start, entered = _next_veil(world, start, direction, np.inf, entered)
        if hit.side == NOTHING or share == 0:
            break
        share *= hit.passage
    return share


@helper
def clearness(world: World, start: Vector, direction: Vector) -> float:
    """The share of the light from a direction that reaches a point."""
    space = world.space
    if dot(direction, space.ground_normal) < 0:
        return 0.0
    if _query_bodies(space, space.tree, start, direction, np.inf, True)[0] >= 0:
        return 0.0
    if space.fixed_tree != 0 and query(space.fixed_tree, start, direction, np.inf, True)[0] >= 0:
        return 0.0
    return _through_veils(world, start, direction) if space.veils | space.fixed_veils else 1.0


@helper
def clearness_of_packet(
    world: World, starts: np.ndarray, directions: np.ndarray, wanted: int, shares: np.ndarray
) -> None:
    """The same, but faster, for the rays that `unblocked` takes."""
    space = world.space
    for tree in (space.tree, space.fixed_tree):
        if tree != 0 and wanted != 0 and not space.endless:
            wanted = unblocked(tree, starts, directions, wanted)
    settled, up = not (space.endless or space.veils | space.fixed_veils), space.ground_normal
    for ray in range(PACKET):
        direction = row(directions, min(ray, len(directions) - 1))
        shares[ray] = (wanted >> ray & 1) * (dot(direction, up) >= 0)
        if not settled and shares[ray]:
            shares[ray] = clearness(world, row(starts, ray), direction)


@helper
def distance_to_bodies(world: World, start: Vector, direction: Vector) -> float:
    space = world.space
    distance = _nearest(space, space.tree, space.fixed_tree, start, direction, np.inf)[1]
    if space.veils | space.fixed_veils:
        return _next_veil(world, start, direction, distance, _NONE_ENTERED)[0].distance
    return distance


@helper
def _among_veils(world: World, start: Vector, direction: Vector, behind: Hit, key: np.uint64, catching: bool) -> Hit:
    """The veil at which a ray stops by chance, or else what lies `behind` them all; weighted to be right on average."""
    size = max(abs(start[0]), abs(start[1]), abs(start[2])) + behind.distance
    reach = behind.distance + 4 * (RELATIVE_LIFT * size + world.space.ground_lift)
    weight, travelled, entered = 1.0, 0.0, _NONE_ENTERED
    for veil in range(_MOST_VEILS):
        hit, start, entered = _next_veil(world, start, direction, reach - travelled, entered)
        if hit.side == NOTHING:
            break
        travelled, scattered = travelled + hit.distance, hit.reflectance + hit.reflectivity + hit.gloss
        stops = 1.0 if hit.passage == 0 else scattered / (scattered + hit.passage)
        if stops > 0 or (catching and hit.side != FIXED):
            stops = max(stops, 0.5)
        if uniform(key, veil) < stops:
            return Hit(hit.side, travelled, weight / stops, *hit[3:])
        weight *= hit.passage / (1 - stops)
    return Hit(behind.side, behind.distance, weight, *behind[3:])


@helper
def first_hit(world: World, start: Vector, direction: Vector, key: np.uint64, catching: bool) -> Hit:
    """`catching` lets the ray stop even at veils that scatter nothing, since they may be receivers."""
    space, up = world.space, world.space.ground_normal
    descent = -dot(direction, up)
    reach = max(dot(start, up) - space.ground_offset, 0.0) / descent if descent > 0 else np.inf
    # A paving or terrain mesh that lies in the ground plane wins over it.
    found, distance, u, v, is_fixed = _nearest(
        space, space.tree, space.fixed_tree, start, direction, reach * (1 + 1e-5)
    )
    if found >= 0:
        triangles = world.fixed if is_fixed else world.triangles
        hit = surface_at(triangles, triangles.original[found], u, v, direction, distance)
        hit = Hit(FIXED if is_fixed else hit.side, *hit[1:])
    elif descent > 0:
        hit = plain_hit(GROUND, reach, moved(moved(start, direction, reach), up, space.ground_lift), up, space.albedo)
    else:
        hit = plain_hit(NOTHING, reach, start, up, 0.0)
    return _among_veils(world, start, direction, hit, key, catching) if space.veils | space.fixed_veils else hit


@kernel
def _cast(
    space: Space, tree: int, starts: np.ndarray, directions: np.ndarray, found: np.ndarray, reach: np.ndarray
) -> None:
    for ray in range(len(starts)):
        start, direction = row(starts, ray), row(directions, ray)
        found[ray], reach[ray], _, _ = _query_bodies(space, tree, start, direction, reach[ray], False)


def cast(scene: Scene, starts: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The face of the scene's own bodies, see-through or not, that each of (n, 3) rays meets, and how far off, in
    lengths of its direction; −1 and inf for a miss."""
    space, triangles = scene.world.space, scene.world.triangles
    local = np.ascontiguousarray(starts - scene.assembly.origin, np.float64)
    met, found, reach = np.full(len(starts), -1), np.empty(len(starts), np.int64), np.full(len(starts), np.inf)
    for tree, faces in ((space.tree, triangles.original), (space.veils, triangles.veil)):
        if tree:
            _cast(space, tree, local, np.array(directions, np.float64, order="C"), found, reach)
            met[found >= 0] = faces[found[found >= 0]]
    return met, reach


@kernel
def _clear(world: World, starts: np.ndarray, direction: Vector, shares: np.ndarray) -> None:
    for ray in range(len(starts)):
        shares[ray] = clearness(world, row(starts, ray), direction)


def sunlit_shares(scene: Scene, points: np.ndarray, sun: np.ndarray) -> np.ndarray:
    """(n,) the share of the light from one direction that reaches each of (n, 3) points."""
    shares, (x, y, z) = np.empty(len(points)), map(float, sun)
    _clear(scene.world, np.ascontiguousarray(points - scene.assembly.origin, np.float64), (x, y, z), shares)
    return shares
