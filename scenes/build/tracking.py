"""Trackers: their pose in each hour, and the few poses at which they are traced."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pvlib

from sunform.raytrace import Daylight, cluster_labels, split_points
from sunform.scenes.build.placement import rotation
from sunform.scenes.build.surface import Surface
from sunform.scenes.study import Quality
from sunform.sky import Sky

_STEP_DEGREES = {"draft": 3.0, "standard": 1.5, "fine": 0.5}
_SUN_LEVELS = {"draft": 5, "standard": 7, "fine": 8}  # two-axis trackers take 2 ** levels poses


@dataclass(frozen=True, eq=False)
class Stance:
    """The hours in which all trackers stand about the same."""

    rows: np.ndarray
    rotations: dict[str, np.ndarray]  # (3, 3) for each moving surface
    daylight: Daylight
    aimed: Daylight | None  # with each sun moved to where the first moving mirror really sees it


def axis_angles(surface: Surface, sky: Sky) -> tuple[np.ndarray, np.ndarray]:
    """(H,) a single axis's turn in degrees, by pvlib, and whether it is backtracking. Level at night."""
    keys, place = surface.mover, surface.placement
    assert keys is not None and keys.max_angle is not None
    x, y, z = sky.sun.T
    zenith, azimuth = np.degrees(np.arccos(np.clip(z, -1, 1))), np.degrees(np.arctan2(x, y))
    step, length = place.row_step @ place.frame, np.ptp(surface.vertices[:, 1]) * place.repeat[1]
    options = {
        "axis_tilt": -np.degrees(np.arcsin(place.frame[2, 0])),
        "axis_azimuth": place.azimuth - 90,
        "max_angle": keys.max_angle,
        "gcr": length / place.pitch if place.rows > 1 else 0.5,
        "cross_axis_tilt": np.degrees(np.arctan2(step[2], step[1])),
    }
    free, turned = (
        np.nan_to_num(pvlib.tracking.singleaxis(zenith, azimuth, backtrack=back, **options)["tracker_theta"])
        for back in (False, keys.backtrack and place.rows > 1)
    )
    return turned, np.abs(turned - free) > 1e-6


def hourly_rotations(surface: Surface, sky: Sky) -> np.ndarray:
    """(H, 3, 3) a tracker's true pose; `sky` has the model's directions."""
    surface = surface.carrier or surface
    assert surface.mover is not None
    if surface.mover.tracking == "single-axis":
        return surface.placement.frame @ rotation(axis_angles(surface, sky)[0], 180)
    return _facing(sky.sun, surface.mover.max_angle)


def _facing(suns: np.ndarray, max_angle: float | None) -> np.ndarray:
    tilt = np.degrees(np.arctan2(np.hypot(suns[:, 0], suns[:, 1]), suns[:, 2]))
    tilt = np.where(suns[:, 2] > 0, np.minimum(tilt, max_angle or 90), 0)
    return rotation(tilt, np.degrees(np.arctan2(suns[:, 0], suns[:, 1])))


def _rounded(surface: Surface, sky: Sky, quality: Quality) -> tuple[np.ndarray, np.ndarray]:
    """Each hour's pose number, and the (poses, 3, 3) rotations."""
    assert surface.mover is not None and surface.mover.max_angle is not None
    limit = surface.mover.max_angle
    if surface.mover.tracking == "single-axis":
        angles, backtracking = axis_angles(surface, sky)
        step = limit / np.ceil(limit / _STEP_DEGREES[quality])
        # A backtracking row just misses its neighbour: rounding it steeper would invent a shadow.
        steps, pose = np.unique(
            np.where(backtracking, np.trunc(angles / step), np.round(angles / step)), return_inverse=True
        )
        return pose, surface.placement.frame @ rotation(steps * step, 180)
    up, pose = sky.sun[:, 2] > 0, np.zeros(len(sky), int)
    suns = [np.array([[0.0, -1.0, -1.0]])]
    if up.any():
        energy = (sky.beam + sky.dhi)[up] + 1e-3
        label = cluster_labels(*split_points(sky.sun[up], np.sqrt(energy), levels=_SUN_LEVELS[quality]))
        pose[up] = label + 1
        suns.append(np.column_stack([np.bincount(label, axis * energy) for axis in sky.sun[up].T]))
    return pose, _facing(np.vstack(suns), limit)


def stances(movers: Sequence[Surface], daylight: Daylight, quality: Quality) -> list[Stance]:
    sky = daylight.sky
    # Receivers and riders take the poses of the tracker whose keys move them.
    leaders = {s.name: s for s in movers if s.mover and s.mover.name == s.name}
    rounded = {key: _rounded(surface, sky, quality) for key, surface in leaders.items()}
    mirror = next((surface for surface in movers if surface.keys.role == "mirror"), None)
    seen = np.einsum("hij,hi->hj", hourly_rotations(mirror, sky), sky.sun) if mirror else None
    lit = np.flatnonzero(sky.horizontal + sky.beam > 0)
    _, which = np.unique([pose[lit] for pose, _ in rounded.values()], axis=1, return_inverse=True)
    found = []
    for index in range(which.max() + 1):
        rows = lit[which.ravel() == index]
        poses = {key: rotations[pose[rows[0]]] for key, (pose, rotations) in rounded.items()}
        turned, part, aimed = {s.name: poses[s.mover.name] for s in movers if s.mover}, sky.take(rows), None
        if mirror and seen is not None:
            aimed = Daylight(replace(part, sun=seen[rows] @ turned[mirror.name].T), daylight.albedo)
        found.append(Stance(rows, turned, Daylight(part, daylight.albedo), aimed))
    return found
