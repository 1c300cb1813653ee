"""pvlib's sky models, taken apart into pieces that can each be shaded."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal, get_args

import numpy as np

from sunform.sky.errors import WeatherError
from sunform.sky.horizon.skyline import Skyline, suns_above
from sunform.sky.hours import Sky
from sunform.sky.sun import Suns, middles, place_suns
from sunform.sky.weather import Weather

SkyModel = Literal["isotropic", "haydavies", "perez"]

# A plane at this tilt, turned to the sun, sees all three diffuse parts wherever the sun stands.
_PROBE_TILT = 45.0


def build_sky(weather: Weather, model: SkyModel = "perez", skyline: Skyline | None = None) -> Sky:
    """Split each row of weather into beam, circumsolar, isotropic and horizon light, behind any far terrain."""
    if model not in get_args(SkyModel):
        raise WeatherError(f"sky = {model!r} is unknown. Use one of: {', '.join(get_args(SkyModel))}.")
    data = weather.data
    suns = place_suns(data.index, weather.step_hours, weather.latitude, weather.longitude)
    dhi = data["dhi"].to_numpy(float, copy=True)
    beam = np.where(suns.lit_share > 0, data["dni"].to_numpy(float), 0.0)
    circumsolar, isotropic, horizon = _diffuse_parts(model, suns, beam, dhi)
    zenith, azimuth = np.radians(suns.zenith), np.radians(suns.azimuth)
    east, north = np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth)
    sky = Sky(
        latitude=weather.latitude,
        longitude=weather.longitude,
        times=data.index,
        hours=np.full(len(data), float(weather.step_hours)),
        month=middles(data.index, weather.step_hours).month.to_numpy(int),
        sun=np.column_stack([east, north, np.cos(zenith)]),
        zenith=suns.zenith,
        azimuth=suns.azimuth,
        beam=beam,
        circumsolar=circumsolar,
        isotropic=isotropic,
        horizon=horizon,
        ghi=data["ghi"].to_numpy(float, copy=True),
        dhi=dhi,
        temp_air=data["temp_air"].to_numpy(float, copy=True),
        wind_speed=data["wind_speed"].to_numpy(float, copy=True),
        albedo=data["albedo"].to_numpy(float, copy=True) if "albedo" in data else None,
    )
    return _behind(skyline, sky, suns.lit_share) if skyline else sky


def _behind(skyline: Skyline, sky: Sky, lit_share: np.ndarray) -> Sky:
    """Without the sun that the terrain hides. A sun that shows for part of an interval stands in that part."""
    shows, sun = suns_above(skyline, sky.sun, lit_share * sky.hours, sky.latitude)
    return replace(
        sky,
        skyline=skyline,
        sun=sun,
        zenith=np.degrees(np.arccos(sun[:, 2].clip(-1, 1))),
        azimuth=np.degrees(np.arctan2(sun[:, 0], sun[:, 1])) % 360,
        beam=sky.beam * shows,
        circumsolar=sky.circumsolar * shows,
    )


def _diffuse_parts(
    model: SkyModel, suns: Suns, dni: np.ndarray, dhi: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """(H,) circumsolar, isotropic and horizon: pvlib's parts on a probe plane, over its view factors."""
    from pvlib.irradiance import get_sky_diffuse

    circumsolar, isotropic, horizon = np.zeros_like(dhi), dhi.copy(), np.zeros_like(dhi)
    day = (suns.lit_share > 0) & (dhi > 0)
    if model == "isotropic" or not day.any():
        return circumsolar, isotropic, horizon
    zenith, azimuth = suns.zenith[day], suns.azimuth[day]
    parts = get_sky_diffuse(
        _PROBE_TILT, azimuth, zenith, azimuth, dni[day], None, dhi[day],
        dni_extra=suns.extra[day], model=model, return_components=True,
    )  # fmt: skip
    tilt = np.radians(_PROBE_TILT)
    circumsolar[day] = parts["poa_circumsolar"] / np.cos(np.radians(zenith) - tilt)
    isotropic[day] = parts["poa_isotropic"] / ((1 + np.cos(tilt)) / 2)
    horizon[day] = parts.get("poa_horizon", 0.0) / np.sin(tilt)
    # On implausibly bright skies Perez puts more than all the diffuse light round the sun and makes the
    # rest negative, which would leave negative light in shadows.
    excess = isotropic < 0
    circumsolar[excess] *= dhi[excess] / (dhi[excess] - isotropic[excess])
    return circumsolar, np.maximum(isotropic, 0), horizon
