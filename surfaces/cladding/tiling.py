"""Laying a whole host."""

from dataclasses import dataclass

import numpy as np
import shapely

from sunform.surfaces.cladding.boxes import Boxes
from sunform.surfaces.cladding.complaints import check_count, doubts, refusal
from sunform.surfaces.cladding.host import Host
from sunform.surfaces.cladding.laying import Laying, check
from sunform.surfaces.cladding.parts.charting import STEEPEST_FOR_RACKS
from sunform.surfaces.cladding.parts.part import turned
from sunform.surfaces.cladding.placing.covering import Cover, clear_of, cover
from sunform.surfaces.cladding.placing.joints import largest_gap_and_kink
from sunform.surfaces.cladding.placing.seating import boxes_of

_HALF_TURN = np.array([-1.0, -1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Tiling:
    """The tiles on a host, by part, then by course, then along the course.

    centres: (n, 3) the origin of each tile's frame, in the model's coordinates.
    rotations: (n, 3, 3) whose columns are the tile's axes.
    bends: (n, 4, 4, 3) nets for `bent`, in each tile's frame; None for rigid tiles.
    part: (n,) from 0, the largest first. Parts without tiles are not counted.
    course: (n,) from 0 at the bottom of each part.
    flat: (n, 2) each tile's middle on its unrolled part, seen from outside, from the part's lower left.
    outlines: for each part the closed rings (k, 2) of that drawing, anticlockwise, and clockwise round openings.
        A cone or dome is drawn with straight courses, so its shorter ones are stretched.
    largest_gap_m, largest_kink_deg: the divergence and the kink angle of Eigensatz et al. 2010, measured between the
        facing edges of the footprints (z = 0) of neighbours on one part. The gap is the distance from a point of one
        edge to where it would be, were the other edge flush with it and exactly one joint away: steps and wider
        joints both count. The kink is the angle between the two normals there. Both are 0 on flat parts and racks.
    """

    centres: np.ndarray
    rotations: np.ndarray
    bends: np.ndarray | None
    part: np.ndarray
    course: np.ndarray
    flat: np.ndarray
    outlines: tuple[tuple[np.ndarray, ...], ...]
    largest_gap_m: float
    largest_kink_deg: float
    warnings: tuple[str, ...]


def lay(host: Host, laying: Laying) -> Tiling:
    """As many tiles as fit. Raises GeometryError, with the reason, if none does."""
    check(laying)
    check_count(host, laying)
    parts = host.parts if laying.tilt is None else host.roofs
    tried = [found for part in parts if (found := cover(host, part, laying)) is not None]
    covers = _clear_of_each_other(host, [found for found in tried if len(found.tiles)], laying)
    if not covers:
        raise refusal(host, laying, parts, tried)

    rotations = np.concatenate([found.tiles.rotations for found in covers])
    nets = [found.tiles.nets for found in covers if found.tiles.nets is not None]
    bends = np.concatenate(nets) if nets else None
    # Beyond the crown of a vault, the courses go on downhill.
    downhill = (rotations[:, 2, 1] < -1e-3) & np.concatenate([[not c.part.level] * len(c.tiles) for c in covers])
    rotations[downhill] *= _HALF_TURN
    if bends is not None:
        bends[downhill] = bends[downhill, ::-1, ::-1] * _HALF_TURN
    drawings = [_drawing(found, laying) for found in covers]
    curved = [found for found in covers if found.part.plane is None and not found.part.level]
    gap, kink = np.max([(0, 0), *(largest_gap_and_kink(c.tiles, c.spacing, laying) for c in curved)], axis=0)
    return Tiling(
        centres=np.concatenate([found.tiles.centres for found in covers]) + host.origin,
        rotations=rotations,
        bends=bends,
        part=np.repeat(np.arange(len(covers)), [len(found.tiles) for found in covers]),
        course=np.concatenate([np.unique(found.tiles.room[:, 1], return_inverse=True)[1] for found in covers]),
        flat=np.concatenate([spots for spots, _ in drawings]),
        outlines=tuple(rings for _, rings in drawings),
        largest_gap_m=float(gap),
        largest_kink_deg=float(kink),
        warnings=(*doubts(host, laying), *_warnings(host, laying, tried)),
    )


def _clear_of_each_other(host: Host, covers: list[Cover], laying: Laying) -> list[Cover]:
    """The covers, each giving way to the larger parts before it."""
    if len(covers) < 2:
        return covers
    kept: list[Cover] = []
    laid: list[Boxes] = []
    lows, highs = np.empty((2, len(covers), 3))
    for found in covers:
        reach = laying.depth + laying.size.max() / 2
        low, high = found.part.triangles.min(axis=(0, 1)) - reach, found.part.triangles.max(axis=(0, 1)) + reach
        near = [laid[k] for k in np.flatnonzero(((lows <= high) & (highs >= low))[: len(laid)].all(axis=1))]
        if near:
            boxes = Boxes(*(np.concatenate([vars(one)[name] for one in near]) for name in vars(near[0])))
            found = clear_of(host, found, laying, boxes)
        if len(found.tiles):
            laid.append(boxes_of(found.tiles, laying))
            low, high = laid[-1].bounds()
            lows[len(kept)], highs[len(kept)] = low.min(axis=0), high.max(axis=0)
            kept.append(found)
    return kept


def _drawing(found: Cover, laying: Laying) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    """The tiles' middles and the rings of the outline, from the outline's lower left."""
    outline = shapely.transform(found.part.outline, lambda points: turned(points, found.angle))
    if period := found.part.period:
        start = found.tiles.spots[:, 0].min() - laying.steps[0] / 2
        start = max(start, found.tiles.spots[:, 0].max() - period)
        outline = outline.intersection(shapely.box(start, outline.bounds[1] - 1, start + period, outline.bounds[3] + 1))
    corner = np.array(outline.bounds[:2])
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(outline)))
    return found.tiles.spots - corner, tuple(shapely.get_coordinates(ring) - corner for ring in rings)


def _warnings(host: Host, laying: Laying, covers: list[Cover]) -> list[str]:
    found = []
    if tight := sum(one.lost["bend"] for one in covers):
        limit = (
            f"bend_radius = {laying.bend_radius:g} m allows"
            if laying.least_radius == laying.bend_radius
            else "suits a tile of this size"
        )
        found.append(f"Places left without a tile, because the host curves more tightly than {limit}: {tight:,}.")
    if crowded := sum(one.lost["curve"] for one in covers):
        found.append(
            f"Places left without a tile, because the host's curve would push it into its neighbour: {crowded:,}. "
            "Smaller tiles or a wider joint would fill them."
        )
    left = host.area - sum(part.area for part in (host.parts if laying.tilt is None else host.roofs))
    if left > 0.01 * host.area:
        cause = "are too crumpled to unroll" if laying.tilt is None else f"slope by more than {STEEPEST_FOR_RACKS}°"
        found.append(f"{left:,.1f} m² of the host {cause} and take no {'tiles' if laying.tilt is None else 'racks'}.")
    return found
