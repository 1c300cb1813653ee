"""A few tiles that stand for all those on a host.

Tiles that face one way, get like light and have the same neighbours are one group. Its most typical tile is traced
among its neighbours, and the result is scaled by the light of the group's places over that of its own.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from sunform.raytrace import cluster_labels, split_points, sum_by
from sunform.scenes.build import Surface
from sunform.scenes.evaluate.light.places import feet
from sunform.scenes.study import TileKeys

_NEIGHBOURS = 24
_REGROUPINGS = 6
# Roughly the share by which each trait can change a tile's light, for the same light on its place.
_FACING = 0.3
_OPEN_SIDES = {(0, 1): 0.15, (0, -1): 0.1, (1, 0): 0.05, (-1, 0): 0.05}
_DIMMEST = 0.05  # of the mean: the ratios of darker places are noise


@dataclass(frozen=True, eq=False)
class StandIns:
    group: np.ndarray  # (modules,)
    traced: np.ndarray  # (groups,) the tile that stands for each
    beside: np.ndarray  # the other tiles that can shade those
    scale: np.ndarray  # (groups,) from the traced tile's light to its group's mean
    relative: np.ndarray  # (modules,) each tile's light over its group's mean


def stand_ins(surface: Surface, places: np.ndarray, kinds: np.ndarray, count: int) -> StandIns:
    """About `count` groups. `places` (modules, 2) is from `place_light`; tiles of different `kinds` never mix."""
    from scipy.cluster.vq import vq

    places = places / max(places.sum(axis=1).mean(), 1e-300)
    facing = _FACING * surface.placement.rotations[:, :, 2]
    traits = np.round(np.column_stack([places, facing, _open_sides(surface), kinds]), 6)
    group = cluster_labels(*split_points(traits, np.ones(len(traits)), levels=count.bit_length() - 1))
    for _ in range(_REGROUPINGS):
        group = np.unique(vq(traits, _means(group, traits), check_finite=False)[0], return_inverse=True)[1]
    group = np.unique(group * (kinds.max() + 1) + kinds, return_inverse=True)[1]
    order = np.lexsort((np.linalg.norm(traits - _means(group, traits)[group], axis=1), group))
    traced = order[np.unique(group[order], return_index=True)[1]]

    points = feet(surface)
    near = KDTree(points).query(points[traced], min(_NEIGHBOURS + 1, len(points)))[1]
    light = np.maximum(places.sum(axis=1), _DIMMEST)
    mean = _means(group, light[:, None])[:, 0]
    return StandIns(group, traced, np.setdiff1d(near, traced), mean / light[traced], light / mean[group])


def _means(group: np.ndarray, values: np.ndarray) -> np.ndarray:
    return sum_by(group, values, group.max() + 1) / np.bincount(group)[:, None]


def _open_sides(surface: Surface) -> np.ndarray:
    """(modules, 4) each side's weight where a tile has no neighbour there."""
    keys, laid = surface.keys, surface.placement.laid
    assert laid is not None and isinstance(keys, TileKeys)
    gap = keys.joint if keys.row_gap is None else keys.row_gap
    steps = keys.width + keys.joint, keys.pitch or keys.length * math.cos(math.radians(keys.tilt or 0)) + gap
    grid = np.column_stack([laid.flat / np.maximum(steps, 1e-6), 10 * laid.part])
    tiles = KDTree(grid)
    # In a running bond the next course's tiles are half a step off.
    beyond = (tiles.query(grid + np.array([*side, 0]), distance_upper_bound=0.7)[0] for side in _OPEN_SIDES)
    return np.column_stack([np.isinf(distance) for distance in beyond]) * list(_OPEN_SIDES.values())
