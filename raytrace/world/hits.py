"""What a ray finds at a point of a triangle."""

from __future__ import annotations

import math
from typing import NamedTuple

from sunform.raytrace.compiled import Vector, cross, dot, helper, inlined, moved, row, scaled, unit
from sunform.raytrace.world.materials import GLASS, REFLECTANCE, REFLECTIVITY, SLOPE_ERROR, gloss_and_passage
from sunform.raytrace.world.scene import Triangles

NOTHING, GROUND, FIXED = -1, -2, -3  # what `Hit.side` holds when it is not 2 × face + (1 on the back)

# A ray starts this share of its triangle's largest coordinate above it: 32 float32 roundings.
RELATIVE_LIFT = 2.0**-18


class Hit(NamedTuple):
    side: int
    distance: float
    weight: float  # for the light of the ray, from the see-through faces on its way
    point: Vector  # lifted off the surface, ready to start the next ray
    normal: Vector  # of the face, towards the ray
    true_normal: Vector  # of the curved surface that the face stands for
    reflectance: float
    reflectivity: float
    slope_error: float
    glass: int
    gloss: float  # the share of this ray that it mirrors as a window
    passage: float  # and that it lets through
    facing: int  # a window's, as in `Triangles`


@helper
def plain_hit(side: int, distance: float, point: Vector, normal: Vector, reflectance: float) -> Hit:
    return Hit(side, distance, 1.0, point, normal, normal, reflectance, 0.0, 0.0, 0, 0.0, 0.0, 0)


@inlined
def point_on(triangles: Triangles, face: int, u: float, v: float, normal: Vector) -> Vector:
    """The point at barycentric u, v, lifted along `normal` clear of rounding errors."""
    point, largest = (0.0, 0.0, 0.0), 0.0
    shares = (1 - u - v, u, v)
    for corner in range(3):
        vertex = row(triangles.vertices, triangles.faces[face, corner])
        point = moved(point, vertex, shares[corner])
        largest = max(largest, abs(vertex[0]), abs(vertex[1]), abs(vertex[2]))
    return moved(point, normal, largest * RELATIVE_LIFT + triangles.lift[triangles.material[face, 0]])


@helper
def barycentric(a: float, b: float) -> tuple[float, float]:
    """Map the unit square evenly onto a triangle."""
    root = math.sqrt(a)
    return root * (1 - b), root * b


@inlined
def face_normal(triangles: Triangles, face: int) -> Vector:
    first = row(triangles.vertices, triangles.faces[face, 0])
    second = moved(row(triangles.vertices, triangles.faces[face, 1]), first, -1.0)
    third = moved(row(triangles.vertices, triangles.faces[face, 2]), first, -1.0)
    normal = cross(second, third)
    return unit(normal) if dot(normal, normal) > 0 else (0.0, 0.0, 1.0)


@inlined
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
    gloss, passage = gloss_and_passage(table, material, -dot(normal, direction))
    return Hit(
        2 * face + back,
        distance,
        1.0,
        point_on(triangles, face, u, v, normal),
        normal,
        true_normal,
        table[material, REFLECTANCE],
        table[material, REFLECTIVITY],
        table[material, SLOPE_ERROR],
        int(table[material, GLASS]),
        gloss,
        passage,
        int(triangles.facing[face]) if gloss > 0 else 0,
    )
