"""A study's far horizon, from points, a file or PVGIS."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import Study, find_file
from sunform.sky import HOW_TO_COUNT, Skyline, Weather, fetch_horizon, is_pvgis, read_horizon, skyline_of


@dataclass(frozen=True, eq=False)
class Horizon:
    skyline: Skyline
    warnings: tuple[str, ...]


def horizon_of(study: Study, weather: Weather) -> Horizon | None:
    site, notes = study.settings.site, list[str]()
    if site.horizon is None:
        return None
    with blaming("[site] horizon"):
        if is_pvgis(site.horizon):
            skyline = read_horizon(fetch_horizon(weather.latitude, weather.longitude), None, weather.latitude, notes)
        elif isinstance(site.horizon, str):
            path = find_file(study.base, site.horizon)
            skyline = read_horizon(path, site.horizon_azimuths, weather.latitude, notes)
        else:
            azimuths, elevations = np.array(site.horizon).T
            if azimuths.min() < 0 and not site.horizon_azimuths:
                raise InputError(f"its azimuths are negative, so they may not count from north. {HOW_TO_COUNT}")
            skyline = skyline_of(azimuths, elevations, site.horizon_azimuths or "from-north", weather.latitude)
    if weather.has_terrain_shade:
        notes.append(
            "PVGIS puts the shade of the terrain into its weather unless told not to, so [site] horizon may count it "
            'twice. Use weather = "pvgis", which leaves it out, or download the year without a horizon.'
        )
    return Horizon(skyline, tuple(notes))
