"""Sun and sky as they are seen in windows.

All windows that face one way show a source in the same direction. So a ray picks a source and a facing, leaves in that
direction, and counts if it meets such a window and the source shines on that.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.clusters import sum_by
from sunform.raytrace.compiled import Vector, dot, helper, mirrored, row, stream, uniform
from sunform.raytrace.world.rays import clearness, first_hit
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.world.scene import Scene, World

_MOST_MIRRORINGS = 2  # in a row: a third would carry about a thousandth of the first
_VIEWPOINTS = 16


@by_reference
class Facings(NamedTuple):
    code: np.ndarray  # (k,) as in `Triangles.facing`
    normal: np.ndarray  # (k, 3)
    running_chance: np.ndarray  # (k + 1,) from 0 to 1


def facings_of(scene: Scene, receivers: Receivers) -> Facings:
    """The ways in which the scene's windows face; those that fill more of the receivers' view are drawn oftener."""
    if not scene.has_windows:
        return Facings(np.zeros(0, np.int32), np.zeros((0, 3)), np.zeros(1))
    parts = [assembly.windows for assembly in (scene.assembly, scene.fixed) if assembly]
    code, centre, vector = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    triangles, area = scene.world.triangles, np.linalg.norm(vector, axis=1)
    some = receivers.copies[np.linspace(0, len(receivers.copies) - 1, _VIEWPOINTS).astype(int)]
    eyes = triangles.vertices[triangles.faces[some]].mean(axis=1)
    view = sum(area / (((centre - eye) ** 2).sum(axis=1) + area) for eye in eyes)
    codes, which = np.unique(code, return_inverse=True)
    normal, running = sum_by(which, vector, len(codes)), np.cumsum(np.sqrt(np.bincount(which, view)))
    return Facings(codes, normal / np.linalg.norm(normal, axis=1, keepdims=True), np.append(0, running / running[-1]))


@helper
def _drawn(facings: Facings, mark: float) -> int:
    low, high = 0, len(facings.code)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if facings.running_chance[middle] <= mark else (low, middle)
    return low


@helper
def glint(
    world: World, facings: Facings, start: Vector, normal: Vector, towards: Vector, turns: int, key: np.uint64
) -> tuple[float, Vector, float]:
    """The light on a surface from a unit source `towards`, after exactly so many mirrorings; the direction from
    which it comes; and the distance to the last window."""
    direction, light, nearest = towards, 1.0, np.inf
    for turn in range(turns):
        facing = _drawn(facings, uniform(key, turn))
        direction = mirrored(direction, row(facings.normal, facing))
        light /= facings.running_chance[facing + 1] - facings.running_chance[facing]
    light *= dot(direction, normal)
    if light <= 0:
        return 0.0, direction, nearest
    onward = direction
    for turn in range(turns - 1, -1, -1):
        facing, hit = _drawn(facings, uniform(key, turn)), first_hit(world, start, onward, stream(key, turn), False)
        if hit.facing != facings.code[facing]:
            return 0.0, direction, nearest
        nearest = hit.distance if turn == turns - 1 else nearest
        light, start, onward = light * hit.weight * hit.gloss, hit.point, mirrored(onward, row(facings.normal, facing))
    return light * clearness(world, start, towards), direction, nearest


@helper
def most_turns(facings: Facings, bounces: int) -> int:
    return min(bounces, _MOST_MIRRORINGS) if len(facings.code) else 0
