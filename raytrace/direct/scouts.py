"""Which triangles of a patch see a direction, with as few rays as its shadows allow."""

from __future__ import annotations

import numpy as np

from sunform.raytrace.compiled import Vector, dot, fraction, helper, row
from sunform.raytrace.world.hits import barycentric, point_on
from sunform.raytrace.world.rays import clearness, distance_to_bodies
from sunform.raytrace.world.receivers import SCOUTS, Patches
from sunform.raytrace.world.scene import World

SHADED, CLEAR, MIXED = 1, 2, 3  # bits, so that answers join by `|`; 0 is no answer
# Seen from the obstacle, a zone is then about 1.5° wide, well within the blur of a bin.
_ZONES_A_RADIAN = 70.0

Spot = tuple[float, float, float, float]  # which copy, where on the triangle (two), and which triangle audits


@helper
def start_on(world: World, patches: Patches, place: int, copy: float, a: float, b: float) -> Vector:
    """A point just above a receiver; `copy`, `a` and `b` lie in [0, 1)."""
    face = patches.copies[patches.first_copy[place] + int(copy * patches.copy_count[place])]
    normal = row(patches.normal.T, place)
    u, v = barycentric(a, b)
    return point_on(world.triangles, face, u, v, normal)


@helper
def state_of(share: float) -> int:
    """Dimmed light counts as mixed, since a veil may be thicker for one triangle than for the next."""
    return SHADED if share == 0 else CLEAR if share == 1 else MIXED


@helper
def _audit(
    world: World, patches: Patches, low: int, direction: Vector, spot: Spot, cosine: np.ndarray, visible: np.ndarray
) -> int:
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
        return SHADED
    start = start_on(world, patches, low + sender, spot[0], fraction(spot[1] + 0.5), spot[2])
    share = clearness(world, start, direction)
    for i in range(len(cosine)):
        visible[i] = share
    return state_of(share)


@helper
def _scout(
    world: World, patches: Patches, patch: int, corner: int, direction: Vector, spot: Spot
) -> tuple[int, Vector]:
    """What a corner of the patch sees, and where its ray starts. One that faces away gives no answer."""
    place = patches.scouts[patch, corner]
    if dot(row(patches.normal.T, place), direction) <= 0:
        return 0, (0.0, 0.0, 0.0)
    start = start_on(world, patches, place, spot[0], spot[1], spot[2])
    return state_of(clearness(world, start, direction)), start


@helper
def survey(world: World, patches: Patches, patch: int, direction: Vector, spot: Spot, bin_: int) -> int:
    """One scout's answer, for every second bin. The corners take turns, so a bin's neighbours speak for them all."""
    return 0 if bin_ % 2 else _scout(world, patches, patch, bin_ // 2 % SCOUTS, direction, spot)[0]


@helper
def _all_scouts(world: World, patches: Patches, patch: int, direction: Vector, spot: Spot) -> tuple[int, Vector]:
    """The corners' joint answer, and a point in shade if there is one."""
    heard, in_shade = 0, (0.0, 0.0, 0.0)
    for corner in range(SCOUTS):
        answer, start = _scout(world, patches, patch, corner, direction, spot)
        heard, in_shade = heard | answer, start if answer & SHADED else in_shade
        if heard == MIXED:
            break
    return heard, in_shade


@helper
def _zones(world: World, radius: float, in_shade: Vector, direction: Vector, cosine: np.ndarray) -> int:
    """Into how many parts a shadow's edge cuts a patch: more, the larger it looks from the obstacle."""
    across = _ZONES_A_RADIAN * radius / distance_to_bodies(world, in_shade, direction)
    facing = 0.0
    for own in cosine:
        facing += own
    wanted, zones = min(across * across * facing / len(cosine), len(cosine)), SCOUTS
    while zones < wanted:
        zones *= 2
    return min(zones, len(cosine))


@helper
def look(
    world: World,
    patches: Patches,
    patch: int,
    low: int,
    direction: Vector,
    spot: Spot,
    heard: int,
    cosine: np.ndarray,
    visible: np.ndarray,
) -> tuple[int, bool]:
    """Fill in `visible` for the receivers from `low` on. Returns what they are as a whole, and whether an
    audit contradicted the scouts.

    `heard` joins the survey's answers round this direction. Where it is in doubt, all corners try the direction
    itself. If the answers agree, one audit speaks for the patch; if not, one for each zone.
    An audit is no part of the decision, so means stay unbiased under shadows that slip between the scouts.
    """
    count, zones, state, surveyed = len(cosine), 1, SHADED, heard in (SHADED, CLEAR)
    if not surveyed:
        heard, in_shade = _all_scouts(world, patches, patch, direction, spot)
        if heard == MIXED:
            zones = _zones(world, patches.radius[patch], in_shade, direction, cosine)
    for zone in range(zones):
        first, last = zone * count // zones, (zone + 1) * count // zones
        state = _audit(world, patches, low + first, direction, spot, cosine[first:last], visible[first:last])
    state = MIXED if heard == MIXED else state
    if surveyed and state != heard and count > 1 and patches.scouts.size:
        # The survey may just have missed an edge between its bins, which is no sign of a thin shadow.
        heard = _all_scouts(world, patches, patch, direction, spot)[0]
    return state, heard in (SHADED, CLEAR) and heard != state
