"""Single rays through a scene: triangles, the ground, and the wrapping of an endless cladding."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sunform.raytrace.compiled import Vector, cross, dot, helper, kernel, moved, row, scaled, unit
from sunform.raytrace.embree import query
from sunform.raytrace.materials import GLASS, REFLECTANCE, REFLECTIVITY, SLOPE_ERROR
from sunform.raytrace.scene import LATTICE_REACH, Scene, Space, Triangles, World

NOTHING, GROUND, FIXED = -1, -2, -3  # what `Hit.side` holds when it is not 2 × face + (1 on the back)

# A ray starts this share of its triangle's largest coordinate above it: 32 float32 roundings.
_RELATIVE_LIFT = 2.0**-18
# A ray still inside an endless cladding after this many periods runs along a groove, and counts as free.
_MOST_WRAPS = 64


class Hit(NamedTuple):
    side: int
    distance: float
    point: Vector  # lifted off the surface, ready to start the next ray
    normal: Vector  # of the face, towards the ray
    true_normal: Vector  # of the curved surface that the face stands for
    reflectance: float
    reflectivity: float
    slope_error: float
    glass: int


@helper
def point_on(triangles: Triangles, face: int, u: float, v: float, normal: Vector) -> Vector:
    """The point at barycentric u, v, lifted along `normal` clear of rounding errors."""
    point, largest = (0.0, 0.0, 0.0), 0.0
    shares = (1 - u - v, u, v)
    for corner in range(3):
        vertex = row(triangles.vertices, triangles.faces[face, corner])
        point = moved(point, vertex, shares[corner])
        largest = max(largest, abs(vertex[0]), abs(vertex[1]), abs(vertex[2]))
    return moved(point, normal, largest * _RELATIVE_LIFT + triangles.lift[triangles.material[face, 0]])


@helper
def barycentric(a: float, b: float) -> tuple[float, float]:
    """Map the unit square evenly onto a triangle."""
    root = math.sqrt(a)
    return root * (1 - b), root * b


@helper
def face_normal(triangles: Triangles, face: int) -> Vector:
    first = row(triangles.vertices, triangles.faces[face, 0])
    second = moved(row(triangles.vertices, triangles.faces[face, 1]), first, -1.0)
    third = moved(row(triangles.vertices, triangles.faces[face, 2]), first, -1.0)
    normal = cross(second, third)
    return unit(normal) if dot(normal, normal) > 0 else (0.0, 0.0, 1.0)


@helper
def surface_at(triangles: Triangles, face: int, u: float, v: float, direction: Vector, distance: float) -> Hit:
    """What a ray travelling in `direction` finds at a point of a face."""
    normal = face_normal(triangles, face)
    back = 1 if dot(normal, direction) > 0 else 0
    normal = scaled(normal, 1.0 - 2.0 * back)
    material = triangles.material[face, back]
    table = triangles.materials
    true_normal = normal
    if table[material, REFLECTIVITY] > 0 and len(triangles.normals):
        blend = scaled(row(triangles.normals, triangles.faces[face, 0]), 1 - u - v)
        blend = moved(blend, row(triangles.normals, triangles.faces[face, 1]), u)
        blend = moved(blend, row(triangles.normals, triangles.faces[face, 2]), v)
        if dot(blend, normal) > 0:
            true_normal = unit(blend)
    return Hit(
        2 * face + back,
        distance,
        point_on(triangles, face, u, v, normal),
        normal,
        true_normal,
        table[material, REFLECTANCE],
        table[material, REFLECTIVITY],
        table[material, SLOPE_ERROR],
        int(table[material, GLASS]),
    )


@helper
def _recentre(start: Vector, direction: Vector, period: Vector) -> tuple[Vector, float]:
    """Move a ray by whole periods to the central tile; also how far it then runs inside the copies."""
    place, speed = dot(start, period) / dot(period, period), dot(direction, period) / dot(period, period)
    whole = np.floor(place + 0.5)
    inside = (math.copysign(LATTICE_REACH, speed) - (place - whole)) / speed if speed != 0 else np.inf
    return moved(start, period, -whole), inside


@helper
def _query_bodies(
    space: Space, start: Vector, direction: Vector, reach: float, any_hit: bool
) -> tuple[int, float, float, float]:
    travelled, inside, out = 0.0, reach, reach
    for _ in range(_MOST_WRAPS if space.tree != 0 else 0):
        if space.endless:
            start, inside_u = _recentre(start, direction, space.period_u)
            start, inside_v = _recentre(start, direction, space.period_v)
            inside, rise = min(inside_u, inside_v), dot(direction, space.depth_axis)
            limit = space.top if rise > 0 else space.bottom
            out = max((limit - dot(start, space.depth_axis)) / rise, 0.0) if rise != 0 else np.inf
        found, distance, u, v = query(space.tree, start, direction, min(inside, out), any_hit)
        if found >= 0:
            return found, travelled + distance, u, v
        if out <= inside:
            break
        # The next stretch overlaps this one, so no surface hides in the rounding between them.
        start, travelled = moved(start, direction, 0.99 * inside), travelled + 0.99 * inside
    return -1, reach, 0.0, 0.0


@helper
def blocked(space: Space, start: Vector, direction: Vector) -> bool:
    if dot(direction, space.ground_normal) < 0:
        return True
    if _query_bodies(space, start, direction, np.inf, True)[0] >= 0:
        return True
    return space.fixed_tree != 0 and query(space.fixed_tree, start, direction, np.inf, True)[0] >= 0


@helper
def distance_to_bodies(space: Space, start: Vector, direction: Vector) -> float:
    distance = _query_bodies(space, start, direction, np.inf, False)[1]
    return query(space.fixed_tree, start, direction, distance, False)[1] if space.fixed_tree != 0 else distance


@helper
def first_hit(world: World, start: Vector, direction: Vector) -> Hit:
    space = world.space
    descent = -dot(direction, space.ground_normal)
    reach = max(dot(start, space.ground_normal) - space.ground_offset, 0.0) / descent if descent > 0 else np.inf
    # A paving or terrain mesh that lies in the ground plane wins over it.
    found, distance, u, v = _query_bodies(space, start, direction, reach * (1 + 1e-5), False)
    triangles, is_fixed = world.triangles, False
    if space.fixed_tree != 0:
        nearer = query(space.fixed_tree, start, direction, distance, False)
        if nearer[0] >= 0:
            found, distance, u, v = nearer
            triangles, is_fixed = world.fixed, True
    if found >= 0:
        hit = surface_at(triangles, triangles.original[found], u, v, direction, distance)
        return Hit(FIXED if is_fixed else hit.side, *hit[1:])
    up = space.ground_normal
    if descent > 0:
        point = moved(moved(start, direction, reach), up, space.ground_lift)
        return Hit(GROUND, reach, point, up, up, space.albedo, 0.0, 0.0, 0)
    return Hit(NOTHING, reach, start, up, up, 0.0, 0.0, 0.0, 0)


@kernel
def _cast(space: Space, starts: np.ndarray, directions: np.ndarray, found: np.ndarray, reach: np.ndarray) -> None:
    for ray in range(len(starts)):
        found[ray], reach[ray], _, _ = _query_bodies(space, row(starts, ray), row(directions, ray), np.inf, False)


def cast(scene: Scene, starts: np.ndarray, directions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The face of the scene's own bodies that each of (n, 3) rays meets, and how far off, in lengths of its
    direction; −1 and inf for a miss."""
    found, reach = np.empty(len(starts), np.int64), np.empty(len(starts))
    local = np.ascontiguousarray(starts - scene.assembly.origin, np.float64)
    _cast(scene.world.space, local, np.array(directions, np.float64, order="C"), found, reach)
    return np.where(found < 0, -1, scene.world.triangles.original[found]), reach
