"""Covering one part with tiles that meet nothing."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from sunform.surfaces.bending import flat_net
from sunform.surfaces.cladding.boxes import Boxes, close_pairs, crossing
from sunform.surfaces.cladding.host import Host
from sunform.surfaces.cladding.laying import SLACK, Laying
from sunform.surfaces.cladding.parts.part import Part, main_direction, turned
from sunform.surfaces.cladding.placing.courses import set_out
from sunform.surfaces.cladding.placing.draping import draped
from sunform.surfaces.cladding.placing.seating import CORNERS, Tiles, boxes_of, on_curve, on_plane
from sunform.surfaces.cladding.placing.spacing import Spacing, measured_spacing, plain_spacing

_ROUNDS = 5
_FALL = 0.005  # a roof that falls by more has its courses along the edge that is nearest to level


@dataclass(frozen=True, eq=False)
class Cover:
    """A part's tiles. Their spots are in its chart turned by `angle`; `lost` counts the places left bare, by cause."""

    part: Part
    tiles: Tiles
    spacing: Spacing
    angle: float = 0.0
    lost: Counter[str] = field(default_factory=Counter)
    least_radius: float = 0.0  # of the place too tight to take a bent tile that came nearest to taking one


def cover(host: Host, part: Part, laying: Laying, taken: shapely.Geometry | None = None) -> Cover | None:
    """The tiles of a part, outside the region of its turned chart that is `taken`; None if it has no place for one."""
    if part.area < 0.9 * laying.footprint.prod():
        return None
    angle = _angle(part, laying)
    outline, region = (
        shapely.transform(r, lambda p: turned(p, angle)) for r in (part.outline, host.free(part, laying.depth))
    )
    if part.true and laying.setback:
        region = region.buffer(-laying.setback, quad_segs=16)
    if taken is not None:
        region = region.difference(taken)
    if region.is_empty or outline.is_empty:
        return None
    bounds = np.reshape(outline.bounds, (2, 2))
    if part.plane is None and not part.level:
        return _curved(host, part, laying, region, bounds)
    spacing = plain_spacing(part, bounds, laying)
    room, spots = _places(region, spacing, laying, 0, bounds[0] + laying.setback)
    if not len(spots):
        return None
    nets = np.tile(flat_net(laying.size), (len(spots), 1, 1, 1)) if laying.fit == "bent" else None
    tiles = Tiles(*on_plane(part, spots, angle, laying), spots, room, nets)
    if part.plane is None:
        tiles = tiles.only(~_struck(host, part, boxes_of(tiles, laying), laying))
    return Cover(part, tiles, spacing, angle)


def _angle(part: Part, laying: Laying) -> float:
    """How far the courses on a level roof are turned from the chart's u."""
    if not part.level or part.outline.is_empty:
        return 0.0
    bearing = np.radians(laying.facing if laying.azimuth is None else laying.azimuth)
    falls = laying.azimuth is None and part.plane is not None and np.hypot(*part.plane[3, :2]) > _FALL
    if falls and part.plane is not None:
        bearing = np.arctan2(*part.plane[3, :2])
    axes = np.eye(3)[:2] if part.plane is None else part.plane[1:3]
    u, v = axes @ np.array([-np.sin(bearing), -np.cos(bearing), 0])
    wanted = float(np.arctan2(-u, v))
    if laying.azimuth is not None:
        return wanted
    edge, choice = main_direction(part.outline), np.pi if laying.tilt is None and not falls else np.pi / 2
    return edge + np.floor((wanted - edge) / choice + 0.5 + 1e-4) * choice


def _places(
    region: shapely.Geometry, spacing: Spacing, laying: Laying, margin: float, corner: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """(n, 2) each: the places in the spacing's room, and in the chart."""
    grid = set_out(region, spacing, laying, margin, corner)
    v = spacing.v(grid.t)
    return np.column_stack([grid.s, grid.t]), np.column_stack([spacing.u(grid.s, v), v])


def _curved(host: Host, part: Part, laying: Laying, region: shapely.Geometry, bounds: np.ndarray) -> Cover | None:
    """Lays the part, and again with more room wherever tiles came too close to each other or to an edge."""
    plain = part.true and not part.hollow
    spacing = (plain_spacing if plain else measured_spacing)(part, bounds, laying)
    best, margin = None, 0.0 if part.true else laying.setback
    for _ in range(_ROUNDS):
        room, spots = _places(region, spacing, laying, margin, bounds[0] + laying.setback * part.true)
        if not len(spots):
            break
        tiles, radii = _seated(part, spacing, room, spots, laying)
        tight = radii < laying.least_radius
        tiles = tiles.only(~tight & np.isfinite(tiles.centres).all(axis=1))
        found = Cover(part, tiles, spacing, 0, Counter(bend=int(tight.sum())), radii[tight].max(initial=0))
        if not len(tiles):
            return best or found
        boxes = boxes_of(tiles, laying)
        outside = np.zeros(len(tiles), dtype=bool) if part.true else _outside(part, region, tiles, laying)
        struck = _struck(host, part, boxes, laying)
        one, other, apart = close_pairs(boxes, boxes, max(laying.joint / 2, SLACK) - 2 * SLACK)
        one, other = boxes.tile[one], boxes.tile[other]
        kept = _without_pairs(~outside & ~struck, one, other)
        found.lost.update(curve=int((~outside & ~struck & ~kept).sum()))
        if best is None or kept.sum() > len(best.tiles):
            best = replace(found, tiles=tiles.only(kept))
        if not len(one) and not outside.any():
            break
        if outside.any():
            margin += 0.015 * laying.size.min()
        if plain:
            spacing, plain = plain_spacing(part, bounds, laying, fine=True), False
        spacing = _widened(spacing, tiles, one, other, laying.joint - apart, laying)
    return best


def _seated(
    part: Part, spacing: Spacing, room: np.ndarray, spots: np.ndarray, laying: Laying
) -> tuple[Tiles, np.ndarray]:
    """The tiles, and the least radius of the curve under each."""
    corners = room[:, None] + CORNERS * laying.size
    cells = np.stack([spacing.u(corners[..., 0], spots[:, 1]), spacing.v(corners[..., 1])], axis=-1)
    if laying.fit == "rigid":
        centres, rotations, radii = on_curve(part, cells, laying)
        return Tiles(centres, rotations, spots, room), radii
    centres, rotations, nets, radii = draped(part, cells, laying)
    return Tiles(centres, rotations, spots, room, nets), radii


def _struck(host: Host, part: Part, boxes: Boxes, laying: Laying) -> np.ndarray:
    """(n,) the tiles that something crosses. The chart misses what only a raised corner of a tile reaches."""
    around = host.surroundings
    own_too = part.hollow and laying.fit == "rigid"
    box, near = around.tree.overlapping(*boxes.bounds()) if own_too else around.foreign(part, *boxes.bounds())
    hit = crossing(boxes, box, around.triangles[near], 2 * SLACK)
    return np.bincount(boxes.tile[hit], minlength=boxes.tile[-1] + 1) > 0


def _outside(part: Part, region: shapely.Geometry, tiles: Tiles, laying: Laying) -> np.ndarray:
    """(n,) the tiles whose true footprint, which a stretched chart skews, leaves the region or enters its setback."""
    rim = np.stack([CORNERS, (CORNERS + np.roll(CORNERS, -1, axis=0)) / 2], axis=1).reshape(-1, 2)
    back = tiles.points(np.insert(rim * (laying.size - 2 * SLACK), 2, laying.low, axis=1), laying)
    wanted = (back - tiles.centres[:, None]) @ tiles.rotations[..., :2] + 2 * rim * max(laying.setback - SLACK, 0)

    def seen(spots: np.ndarray) -> np.ndarray:
        return (part.locate(spots)[0] - tiles.centres[:, None]) @ tiles.rotations[..., :2]

    probe = laying.size / 4
    left, right, below, above = seen(
        tiles.spots[:, None] + np.array([[-1, 0], [1, 0], [0, -1], [0, 1]]) * probe
    ).transpose(1, 0, 2)
    to_chart = np.linalg.pinv(np.stack([right - left, above - below], axis=1) / (2 * probe[:, None]))
    spots = tiles.spots[:, None] + wanted @ to_chart
    for _ in range(2):
        spots += np.nan_to_num(wanted - seen(spots)) @ to_chart
    return ~shapely.covers(region, shapely.polygons(spots))


def _without_pairs(kept: np.ndarray, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """`kept`, less one tile of each pair: the one that is in more pairs."""
    kept = kept.copy()
    pairs = np.unique(np.sort([one, other], axis=0), axis=1)
    troubles = np.bincount(pairs.ravel(), minlength=len(kept))
    for a, b in pairs.T:
        if kept[a] and kept[b]:
            kept[a if troubles[a] > troubles[b] else b] = False
    return kept


def _widened(
    spacing: Spacing, tiles: Tiles, one: np.ndarray, other: np.ndarray, missing: np.ndarray, laying: Laying
) -> Spacing:
    across = np.abs(tiles.room[one, 1] - tiles.room[other, 1]) > 1e-9
    shares = np.minimum((missing[:, None] + SLACK) / laying.steps, 0.1) * np.column_stack([~across, across])
    return spacing.widened(tiles.spots[np.concatenate([one, other])], np.tile(shares, (2, 1)), laying.steps / 2)


def clear_of(host: Host, found: Cover, laying: Laying, laid: Boxes) -> Cover:
    """The cover, laid again if need be so that it keeps clear of the tiles of other parts, as in an inner corner."""
    best, taken = None, shapely.Polygon()
    for last in (False, False, True):
        boxes = boxes_of(found.tiles, laying)
        mine, theirs, _ = close_pairs(boxes, laid, -2 * SLACK)
        tile = boxes.tile[mine]
        kept = replace(found, tiles=found.tiles.only(~np.isin(np.arange(len(found.tiles)), tile)))
        best = kept if best is None or len(kept.tiles) > len(best.tiles) else best
        if last or not len(tile) or laying.tilt is not None:
            break
        seen = (laid.corners(theirs) - found.tiles.centres[tile, None]) @ found.tiles.rotations[tile, :, :2]
        shadows = shapely.convex_hull(shapely.linestrings(seen + found.tiles.spots[tile, None]))
        taken = taken.union(
            shapely.union_all(shapely.buffer(shadows, laying.joint + 1e-5, cap_style="square", join_style="mitre"))
        )
        again = cover(host, found.part, laying, taken)
        if again is None or not len(again.tiles):
            break
        found = again
    assert best is not None
    return best
