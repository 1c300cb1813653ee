"""A surface judged over a range of mountings, alone over open ground."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.analytic import hay1979_annual
from sunform.raytrace import Receivers, Scene, TurnedSkies, distinct_in_turn, sum_by, trace_poses
from sunform.scenes.build import Inputs, Surface, monthly_albedo, rotation
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate.light.cell_choice import best_cells, cladding_differs, exact_shares
from sunform.scenes.evaluate.light.traced import targets_of
from sunform.scenes.evaluate.method import Method
from sunform.scenes.study import Study, pose_values

_MOST_POSES = 2500


@dataclass(frozen=True, eq=False)
class Posed:
    """(poses,) arrays; light is kWh/m² on the front of the kept cells."""

    tilt: np.ndarray
    azimuth: np.ndarray
    light: np.ndarray
    unshaded: np.ndarray
    flat: np.ndarray  # on an open plane in the same pose
    kept: np.ndarray  # (tiles of one unit, cells) chosen by their mean over all poses
    at_exact_coverage: Posed | None = None


def judge_poses(study: Study, inputs: Inputs, surface: Surface, method: Method) -> Posed:
    poses, site = study.settings.poses, study.settings.site
    assert poses is not None
    if surface.mover:
        raise InputError(f'surface "{surface.name}": a tracker chooses its own poses. Remove [poses] or tracking.')
    own = surface.keys.tilt, surface.keys.azimuth
    tilts, azimuths = (
        np.array([own[axis]]) if (given := pose_values(poses, axis)) is None else given for axis in (0, 1)
    )
    tilt, azimuth = np.repeat(tilts, len(azimuths)), np.tile(azimuths, len(tilts))
    if len(tilt) > _MOST_POSES:
        raise InputError(f"[poses] asks for {len(tilt):,} poses, and the limit is {_MOST_POSES:,}. Use fewer steps.")
    unit = surface.alone()
    normal = surface.mean_normal if surface.keys.drawn else np.array([0.0, 0.0, 1.0])
    if method.model == "hay1979":
        rotations, group = rotation(tilt, azimuth), np.zeros(unit.modules, int)
        normals, which = distinct_in_turn(np.vstack([surface.area_vectors / surface.face_area[:, None], normal]))
        normals = normals @ rotations.swapaxes(1, 2)
        latitude = inputs.latitude(study)
        albedo, sunshine = monthly_albedo(site), site.sunshine_hours
        yearly = hay1979_annual(normals, latitude=latitude, albedo=albedo, sunshine_hours=sunshine).T[which]
        sums = sum_by(surface.cell, yearly[:-1] * surface.face_area[:, None], len(surface.grid))
        light = unshaded = (sums / surface.patch_area[:, None])[None]
        flat, kept = yearly[-1], best_cells(surface, light.mean(axis=2), group)
    else:
        daylight, group, reflects = inputs.daylight(study), unit.groups(pooled=True), method.bounces > 0
        skies = inputs.keep(
            "turned skies",
            (daylight, tilt.tobytes(), azimuth.tobytes(), reflects),
            lambda: TurnedSkies(daylight, rotation(tilt, azimuth + site.north), ground_reflects=reflects),
        )

        def trace(kept: np.ndarray | None) -> np.ndarray:
            shadows = method.model == "traced"
            scene = Scene(
                [unit.body(kept=kept)],
                None,
                origin=None if unit.periods is None else np.zeros(3),
                periods=unit.periods,
                shadows=shadows,
            )
            found = trace_poses(scene, Receivers(scene, targets_of(unit, 0, group)), skies, method.effort)
            return np.reshape(found, (2, -1, len(surface.grid), len(tilt))) / np.reshape(surface.stretch, (-1, 1))

        light, unshaded = trace(None)
        flat, kept = skies.on_plane(normal), best_cells(surface, light.mean(axis=2), group)
        if cladding_differs(surface):
            light, unshaded = trace(kept[group])

    def counting(shares: np.ndarray, exact: Posed | None = None) -> Posed:
        weight = shares * surface.cell_area * np.bincount(group)[:, None]
        shaded, clear = (np.maximum(np.tensordot(weight, values, 2), 0) / weight.sum() for values in (light, unshaded))
        return Posed(tilt, azimuth % 360, shaded, clear, flat, kept[group], exact)

    return counting(kept, counting(exact_shares(surface, kept, light.mean(axis=2))) if surface.keys.coverage else None)
