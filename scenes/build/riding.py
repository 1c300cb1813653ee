"""Surfaces that are fixed to a sun tracker, and turn with it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunform.scenes.build.placement import Placement, rotation
from sunform.scenes.build.surface import Surface
from sunform.scenes.errors import InputError, nearest
from sunform.scenes.study import AnySurface

# A rider may have these only as `like` copies them from its tracker.
_OF_THE_TRACKER = ("azimuth", "clearance", "pitch", "row_gap", "row_slope", "row_turn", "plot")


def as_one_unit(keys: AnySurface) -> AnySurface:
    """A rider's keys for building one unit of it, level and at the origin."""
    level = {"tilt": 0.0, "azimuth": 180.0, "position": (0.0, 0.0, 0.0), "tracking": "fixed", "row_turn": 0.0}
    return keys.model_copy(update=dict.fromkeys(_OF_THE_TRACKER) | level | {"rows": 1, "columns": 1})


def tracker_of(keys: AnySurface, earlier: Sequence[Surface]) -> Surface:
    trackers = {s.name: s for s in earlier if s.mover and s.mover.name == s.name}
    if keys.rides not in trackers:
        hint = nearest(keys.rides or "", trackers) if trackers else "Put a surface with tracking first."
        raise InputError(f'rides = "{keys.rides}" is not an earlier sun tracker. {hint}')
    tracker = trackers[keys.rides]
    if own := [name for name in _OF_THE_TRACKER if getattr(keys, name) not in (None, getattr(tracker.keys, name))]:
        raise InputError(
            f"rides takes {', '.join(own)} from the tracker. Remove that, and give the position and tilt that it has "
            "while the tracker lies flat."
        )
    return tracker


def mounted(unit: Surface, keys: AnySurface, tracker: Surface) -> Surface:
    """`unit`, built by `as_one_unit`, on its tracker: its own frame becomes the tracker's."""
    place = tracker.placement
    pivots = place.anchors[:: place.repeat[0] * place.repeat[1]].reshape(place.rows, place.columns, 3)
    centre, drawn_at = pivots.mean(axis=(0, 1)), -unit.placement.offsets[0] - unit.placement.anchors[0]
    middle = np.array([*(keys.position or ()), *centre[len(keys.position or ()) :]])
    if keys.drawn and keys.position is None:
        middle = drawn_at
    carriers, arm = _carriers(keys, tracker, pivots, middle)
    turn = rotation(keys.tilt or 0.0, 180) @ (place.frame.T if keys.drawn else np.eye(3))
    tiles = (-drawn_at[None] if keys.drawn else unit.placement.offsets) @ turn.T + arm @ place.frame
    vertices = unit.vertices @ turn.T
    if place.rows > 1 and np.abs(vertices[:, 1, None] + tiles[[0, -1], 1]).max() > place.pitch:
        raise InputError(
            f'it reaches past the next row of "{tracker.name}", but would turn with one. Place it at one row, as that '
            f"lies flat; rows = {place.rows} copies it to the others."
        )
    rows, columns, count = *carriers.shape[:2], carriers.size // 3
    placement = Placement(
        rows,
        columns,
        unit.placement.repeat,
        np.repeat(carriers.reshape(-1, 3), len(tiles), axis=0),
        np.tile(tiles, (count, 1)),
        np.tile(place.rotations[0], (count * len(tiles), 1, 1)),
        place.frame,
        place.azimuth,
        place.pitch,
        place.row_step,
    )
    mesh = unit.mesh and replace(unit.mesh, vertices=vertices, normals=unit.mesh.normals @ turn.T)
    shape = unit.shape and replace(unit.shape, patch=unit.shape.patch.transformed(turn, np.zeros(3)))
    turned = replace(unit, keys=keys, vertices=vertices, mesh=mesh, shape=shape)
    return replace(turned, placement=placement, mover=tracker.mover, carrier=tracker)


def _carriers(
    keys: AnySurface, tracker: Surface, pivots: np.ndarray, middle: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The (rows, columns, 3) pivots that carry a copy, and the way from each to its copy's middle."""
    on_all = []
    for name, count in zip(("rows", "columns"), pivots.shape, strict=False):
        given = count if keys.plot else getattr(keys, name) or 1
        if given not in (1, count):
            raise InputError(
                f'{name} = {given}, but "{tracker.name}" has {count}. Give 1, or {count} to have it on every one.'
            )
        on_all.append(given > 1)
    # The position of many copies may be that of any one of them, or of their centre.
    spots = pivots
    for axis in np.flatnonzero(on_all):
        spots = np.concatenate([spots, spots.mean(axis=axis, keepdims=True)], axis=axis)
    if keys.position is None and not keys.drawn:
        middle = spots.reshape(-1, 3)[np.linalg.norm(spots - middle, axis=2).argmin()]
    spot = np.unravel_index(np.linalg.norm(spots - middle, axis=2).argmin(), spots.shape[:2])
    chosen = tuple(slice(None) if every else slice(k, k + 1) for every, k in zip(on_all, spot, strict=True))
    return pivots[chosen], middle - spots[spot]
