"""Which triangles of a patch see a direction, with as few rays as its shadows allow."""

from __future__ import annotations

import numpy as np

from sunform.raytrace.compiled import Vector, fraction, helper, row
from sunform.raytrace.rays import barycentric, blocked, distance_to_bodies, point_on
from sunform.raytrace.receivers import Patches
from sunform.raytrace.scene import World

SCOUTS = 4
SHADED, CLEAR, MIXED = 0, 1, 2
# From this many patch radii, a zone looks smaller than a bin does.
_FAR = 15.0

Spot = tuple[float, float, float, float]  # which copy, where on the triangle (two), and which triangle audits


@helper
def start_on(world: World, patches: Patches, place: int, copy: float, a: float, b: float) -> Vector:
    """A point just above a receiver; `copy`, `a` and `b` lie in [0, 1)."""
    face = patches.copies[patches.first_copy[place] + int(copy * patches.copy_count[place])]
    normal = row(patches.normal.T, place)
    u, v = barycentric(a, b)
    return point_on(world.triangles, face, u, v, normal)


@helper
def _audit(
    world: World, patches: Patches, low: int, direction: Vector, spot: Spot, cosine: np.ndarray, visible: np.ndarray
) -> bool:
    """One ray speaks for all these receivers, from one of them drawn by its share of the light."""
    area, mark, sender = patches.area[low : low + len(cosine)], 0.0, -1
    for i in range(len(cosine)):
        mark += cosine[i] * area[i]
    mark *= spot[3]
    for i in range(len(cosine)):
        if cosine[i] > 0:
            sender, mark = i, mark - cosine[i] * area[i]
            if mark < 0:
                break
    if sender < 0:
        return False
    start = start_on(world, patches, low + sender, spot[0], fraction(spot[1] + 0.5), spot[2])
    free = not blocked(world.space, start, direction)
    for i in range(len(cosine)):
        visible[i] = free
    return free


@helper
def look(
    world: World,
    patches: Patches,
    patch: int,
    low: int,
    direction: Vector,
    spot: Spot,
    cosine: np.ndarray,
    visible: np.ndarray,
) -> tuple[int, bool]:
    """Fill in `visible` for the receivers from `low` on. Returns what they are as a whole, and whether an
    audit contradicted the scouts.

    Scouts at a patch's corners go first. If they agree, one audit speaks for the patch. If they differ because
    of something far off, one speaks for each zone; if of something near, every triangle sends a ray.
    An audit is no part of the decision, so means stay unbiased under shadows that slip between the scouts.
    """
    count, (copy, a, b, _) = len(cosine), spot
    zones = patches.zones[patch]
    scouts, clear, shaded, in_shade = min(len(zones) - 1, SCOUTS) if count > 1 else 0, 0, 0, (0.0, 0.0, 0.0)
    for zone in range(scouts):
        if zones[zone] < zones[zone + 1] and cosine[zones[zone]] > 0:
            start = start_on(world, patches, low + zones[zone], copy, a, b)
            if blocked(world.space, start, direction):
                shaded, in_shade = shaded + 1, start
            else:
                clear += 1
    agree, free = clear == 0 or shaded == 0, False
    near = not agree and distance_to_bodies(world.space, in_shade, direction) < _FAR * patches.radius[patch]
    for part in range(1 if agree else count if near else len(zones) - 1):
        first, last = (0, count) if agree else (part, part + 1) if near else (zones[part], zones[part + 1])
        free = _audit(world, patches, low + first, direction, spot, cosine[first:last], visible[first:last])
    return (CLEAR if free else SHADED) if agree else MIXED, agree and (shaded if free else clear) > 0
