"""Joining the pieces of a curved wall that window bands have parted, so that their joints line up."""

from dataclasses import replace

import numpy as np
import shapely

from sunform.surfaces.cladding.parts.contours import is_upright
from sunform.surfaces.cladding.parts.part import Part
from sunform.surfaces.cladding.triangles import normals_and_areas, unit
from sunform.surfaces.readers.arrays import dot, length

_SAME_PLAN = 0.03  # m
_WINDOW = 6.0  # m between piers that still belong to one wall
_GOES_ON = np.cos(np.radians(25))


def joined_walls(parts: list[Part]) -> list[Part]:
    """`parts`, with upright ones made one where they stand above or beside each other on one curve."""
    upright = [part for part in parts if is_upright(part.triangles) and _has_v_of_z(part)]
    walls: list[list[Part]] = []
    for part in sorted(upright, key=lambda part: (not part.period, -round(np.ptp(part.chart[..., 0]), 3))):
        for wall in walls:
            if (moved := _above(wall[0], part)) is not None:
                wall.append(moved)
                break
        else:
            walls.append([part])
    return [part for part in parts if part not in upright] + _side_by_side([_merged(wall) for wall in walls])


def _has_v_of_z(part: Part) -> bool:
    return np.array_equal(part.chart[..., 1], part.triangles[..., 2])


def _merged(wall: list[Part]) -> Part:
    if len(wall) == 1:
        return wall[0]
    return replace(
        wall[0],
        triangles=np.concatenate([part.triangles for part in wall]),
        chart=np.concatenate([part.chart for part in wall]),
        faces=np.concatenate([part.faces for part in wall]),
        hollow=any(part.hollow for part in wall),
    )


def _above(wall: Part, part: Part) -> Part | None:
    """`part` in the chart of `wall`, if the two share a stretch of their plan."""
    plan, own = wall.triangles[..., :2], part.triangles[..., :2]
    if (own.min(axis=(0, 1)) > plan.max(axis=(0, 1))).any() or (own.max(axis=(0, 1)) < plan.min(axis=(0, 1))).any():
        return None
    each = np.arange(len(plan))
    first, last = wall.chart[..., 0].argmin(axis=1), wall.chart[..., 0].argmax(axis=1)
    lines = shapely.linestrings(np.stack([plan[each, first], plan[each, last]], axis=1))
    points = shapely.points(own.mean(axis=1))
    mine, theirs = shapely.STRtree(lines).query_nearest(points, _SAME_PLAN, all_matches=False)
    alike = dot(normals_and_areas(part.triangles[mine])[0], normals_and_areas(wall.triangles[theirs])[0]) > _GOES_ON
    mine, theirs = mine[alike], theirs[alike]
    if len(mine) < max(2, len(own) / 4):
        return None
    there = wall.chart[theirs, first[theirs], 0] + shapely.line_locate_point(lines[theirs], points[mine])
    chart = part.chart * [wall.period / part.period if part.period else 1, 1]
    offsets = there - chart[mine, :, 0].mean(axis=1)
    if wall.period:
        offsets -= np.round((offsets - offsets[0]) / wall.period) * wall.period
    if np.ptp(offsets) > 2 * _SAME_PLAN or (part.period and abs(part.period - wall.period) > 2 * _SAME_PLAN):
        return None
    chart[..., 0] += np.median(offsets)
    if wall.period:
        chart[..., 0] -= np.floor(chart[..., 0].mean(axis=1, keepdims=True) / wall.period) * wall.period
    return replace(part, chart=chart)


def _side_by_side(walls: list[Part]) -> list[Part]:
    """Open walls joined into chains, where each goes on in the direction in which the one before it ended."""
    closed, walls = [wall for wall in walls if wall.period], [wall for wall in walls if not wall.period]
    if len(walls) < 2:
        return closed + walls
    (starts, onward), (ends, leaving) = (
        np.array([_end(wall, sign) for wall in walls]).transpose(1, 0, 2) for sign in (-1, 1)
    )
    jumps = starts[None] - ends[:, None]
    smooth = (dot(unit(jumps), leaving[:, None]) > _GOES_ON) & (dot(unit(jumps), onward[None]) > _GOES_ON)
    gaps = np.where(smooth, length(jumps), np.inf)
    follows = {k: int(row.argmin()) for k, row in enumerate(gaps) if row.min() < _WINDOW}
    left, chains = set(range(len(walls))), []
    for first in sorted(left, key=lambda k: k in follows.values()):
        chain: list[Part] = []
        k, start = first, 0.0
        while k in left:
            left.remove(k)
            chart = walls[k].chart + np.array([start - walls[k].chart[..., 0].min(), 0])
            chain.append(replace(walls[k], chart=chart))
            k, start = follows.get(k, -1), chart[..., 0].max() + gaps[k].min()
        chains += [_merged(chain)] if chain else []
    return closed + chains


def _end(wall: Part, sign: int) -> tuple[np.ndarray, np.ndarray]:
    """In plan: where the wall starts (−1) or ends (1), and the direction of its courses there."""
    face, corner = divmod(int((sign * wall.chart[..., 0]).argmax()), 3)
    x, y, _ = normals_and_areas(wall.triangles[face, None])[0][0]
    return wall.triangles[face, corner, :2], np.array([-y, x])
