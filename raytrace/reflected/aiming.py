"""Where on a flat mirror a photon should start, if it is to reach receivers much smaller than the mirror."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.compiled import Vector, cross, dot, helper, moved, row, scaled
from sunform.raytrace.world.hits import barycentric
from sunform.raytrace.world.materials import SLOPE_ERROR
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.world.scene import Triangles

_UNAIMED_EVERY = 5  # one photon in so many starts anywhere, for light that arrives by a further reflection
_MOST_AIMED_SHARE = 0.5  # of a face: aiming at more gains nothing
_SPREAD = 8  # slope errors: reflection doubles the angle, and four deviations hold nearly all


@by_reference
class Aim(NamedTuple):
    centre: Vector  # of a sphere round all receivers
    radius: float
    spread: float  # radians by which a reflection may stray
    flat: np.ndarray  # (emitters,) whether it reflects about its own normal; no other is aimed from


def unaimed(emitters: int) -> Aim:
    return Aim((0.0, 0.0, 0.0), 0.0, 0.0, np.zeros(emitters, bool))


def aim_at(receivers: Receivers, triangles: Triangles, faces: np.ndarray) -> Aim:
    points = triangles.vertices[triangles.faces[receivers.copies].ravel()]
    low, high = points.min(axis=0).astype(float), points.max(axis=0).astype(float)
    flat = np.ones(len(faces), bool)
    if len(triangles.normals):
        flat = np.ptp(triangles.normals[triangles.faces[faces]], axis=1).max(axis=1) < 1e-6
    x, y, z = ((low + high) / 2).tolist()
    return Aim((x, y, z), math.dist(low, high) / 2, _SPREAD * float(triangles.materials[:, SLOPE_ERROR].max()), flat)


@helper
def _span(offset: Vector, gradient: Vector, radius: float) -> tuple[float, float]:
    """The least and greatest value of a barycentric coordinate under a sphere."""
    middle, half = dot(offset, gradient), radius * math.sqrt(dot(gradient, gradient))
    return max(middle - half, 0.0), min(middle + half, 1.0)


@helper
def aimed_start(
    triangles: Triangles, face: int, aim: Aim, onward: Vector, photon: int, a: float, b: float
) -> tuple[float, float, float]:
    """Barycentric u and v from a point of the unit square, and the weight that makes up for the aiming.

    Most photons start in the box round the receivers' outline, cast back along `onward` onto the face.
    """
    u, v = barycentric(a, b)
    corner = row(triangles.vertices, triangles.faces[face, 0])
    along_u = moved(row(triangles.vertices, triangles.faces[face, 1]), corner, -1.0)
    along_v = moved(row(triangles.vertices, triangles.faces[face, 2]), corner, -1.0)
    normal, offset = cross(along_u, along_v), moved(aim.centre, corner, -1.0)
    volume = dot(normal, onward)
    if volume == 0:
        return u, v, 1.0
    radius = aim.radius + aim.spread * (abs(dot(offset, normal) / volume) + aim.radius)
    scaled_onward = scaled(onward, 1 / volume)
    u0, u1 = _span(offset, cross(along_v, scaled_onward), radius)
    v0, v1 = _span(offset, cross(scaled_onward, along_u), radius)
    share = 2 * (u1 - u0) * (v1 - v0)
    if u1 <= u0 or v1 <= v0 or u0 + v0 >= 1 or share > _MOST_AIMED_SHARE:
        return u, v, 1.0
    if photon % _UNAIMED_EVERY:
        u, v = u0 + a * (u1 - u0), v0 + b * (v1 - v0)
    if u + v > 1:
        return u, v, 0.0
    inside = u0 <= u <= u1 and v0 <= v <= v1
    return u, v, _UNAIMED_EVERY / (1 + inside * (_UNAIMED_EVERY - 1) / share)
