"""From a surface's AC power to what the meter counts, in every interval of the weather."""

from __future__ import annotations

import numpy as np

from sunform.power.value import Meter, Terms
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.study import Settings

_NORMALS = 24
_GROUND = 0.2  # albedo


def terms_of(settings: Settings) -> Terms:
    cost = settings.cost
    return Terms(cost.lifetime_years, cost.discount_rate, cost.price_growth, settings.losses.ageing)


def meter_of(geometry: Geometry) -> Meter:
    geometry.climate  # noqa: B018  # a sky without hours says so
    return geometry.inputs.metering(geometry.study).meter


def replaces_cladding(own: WiredSurface) -> bool:
    keys = own.surface.keys
    in_racks = getattr(keys, "on", None) is not None and keys.tilt is not None
    return keys.tracking == "fixed" and not in_racks


def metered_kwh(own: WiredSurface) -> np.ndarray:
    """(intervals,) AC electricity. A search solves a sample of the hours: each is shared out among those like it."""
    climate, hours = own.geometry.climate, own.hours
    sky, kwh = climate.sky, own.ac_w * hours.hours / 1000
    if len(hours.rows) == len(sky):
        return kwh
    light, spread = _open_light(own), np.zeros(len(sky))
    for_light = own.ac_w / light[np.searchsorted(climate.lit_rows, hours.rows)]
    spread[climate.lit_rows] = light * for_light[climate.sample_groups] * climate.lit_sky.hours
    return spread * (kwh.sum() / spread.sum()) if spread.any() else spread


def _open_light(own: WiredSurface) -> np.ndarray:
    """(lit intervals,) roughly what the surface would get with nothing in the way, in W/m²."""
    climate, surface = own.geometry.climate, own.surface
    sky, sun = climate.lit_sky, climate.model_sky.sun[climate.lit_rows]
    if surface.mover:
        return sky.beam + sky.dhi + sky.ghi
    # Normals of faces and of modules, evenly spaced through the cells' area.
    picks = (np.arange(_NORMALS) + 0.5) / _NORMALS
    area = np.cumsum(surface.face_area)
    faces = np.searchsorted(area, area[-1] * (picks * _NORMALS * 0.618034 % 1))
    active = np.flatnonzero(own.lit.kept.any(axis=1))
    turns = surface.placement.rotations[active[(picks * len(active)).astype(int)]]
    normals = np.einsum("nij,nj->ni", turns, surface.area_vectors[faces] / surface.face_area[faces, None])
    facing, up = np.maximum(normals @ sun.T, 0).mean(axis=0), (1 + normals[:, 2].mean()) / 2
    direct = (sky.beam + sky.circumsolar) * facing
    return direct + sky.isotropic * up + (_GROUND * (1 - up) + 0.01) * sky.ghi + 1e-9
