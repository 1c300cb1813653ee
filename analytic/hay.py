"""Hay's 1979 monthly radiation model, in the form of Cheng's 2009 thesis.

Each month is one mean day with one mean sun, which stands on the meridian. Nothing is shaded.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sunform.analytic.errors import ModelError

_DECLINATION = np.radians([-20.9, -12.9, -2.0, 9.6, 18.7, 23.0, 21.2, 13.8, 2.9, -8.7, -18.4, -23.0])
_HALF_MONTH = np.radians(6.0)  # the most the declination moves between mid-month and its end
_RECORDER_THRESHOLD = np.radians(5.0)  # sunshine recorders miss a lower sun
_DIFFUSE_SHARE = (0.9702, 1.6688, -21.303, 51.288, -50.081, 17.551)  # polynomial in the transmission
# Above the air, in MJ/m² a day per radian of half-day. Both are one solar constant, rounded differently.
_ON_HORIZONTAL = 37.21
_ON_NORMAL = 4.87 * np.degrees(1.0) / 7.5
_ROUNDING = _ON_HORIZONTAL / _ON_NORMAL
_DAILY_MJ_TO_MONTHLY_KWH = 30.417 / 3.6
_CHUNK = 32768  # normals at a time, so that the temporaries stay in the processor's cache


@dataclass(frozen=True, eq=False)
class HayParts:
    """Irradiation in kWh/m², each (..., 12) from January. Circumsolar light counts as sky."""

    beam: np.ndarray
    sky: np.ndarray
    ground: np.ndarray


@dataclass(frozen=True, eq=False)
class _Climate:
    """A site mirrored into the northern hemisphere. Arrays are (12,); light is horizontal, in kWh/m²."""

    latitude: float  # radians, not negative
    towards_equator: float  # the sign of y
    declination: np.ndarray
    beam: np.ndarray
    circumsolar: np.ndarray
    isotropic: np.ndarray
    reflected: np.ndarray


def hay1979(
    normals: ArrayLike, *, latitude: float, albedo: ArrayLike = 0.2, sunshine_hours: ArrayLike | None = None
) -> np.ndarray:
    """Irradiation (..., 12) in kWh/m² in each month, on unshaded planes.

    `normals` are (..., 3) unit vectors with x east, y north and z up. `sunshine_hours` is the mean
    bright sunshine of a day in each month from January, or None for a clear sky.
    """
    parts = hay1979_parts(normals, latitude=latitude, albedo=albedo, sunshine_hours=sunshine_hours)
    return parts.beam + parts.sky + parts.ground


def hay1979_parts(
    normals: ArrayLike, *, latitude: float, albedo: ArrayLike = 0.2, sunshine_hours: ArrayLike | None = None
) -> HayParts:
    """`hay1979` split into beam, sky and ground."""
    climate = _climate(latitude, albedo, sunshine_hours)
    unit = _checked_normals(normals)
    ratio = np.stack(list(_beam_ratios(unit.reshape(-1, 3), climate)), axis=-1).reshape(*unit.shape[:-1], 12)
    sky_view = (1 + np.clip(unit[..., 2:], -1, 1)) / 2
    return HayParts(
        beam=climate.beam * ratio,
        sky=climate.circumsolar * ratio + climate.isotropic * sky_view,
        ground=climate.reflected * (1 - sky_view),
    )


def hay1979_annual(
    normals: ArrayLike, *, latitude: float, albedo: ArrayLike = 0.2, sunshine_hours: ArrayLike | None = None
) -> np.ndarray:
    """The yearly sum (...) of `hay1979` in kWh/m², several times faster."""
    climate = _climate(latitude, albedo, sunshine_hours)
    unit = _checked_normals(normals)
    listed = unit.reshape(-1, 3)
    sky_view = (1 + np.clip(listed[:, 2], -1, 1)) / 2
    total = climate.isotropic.sum() * sky_view + climate.reflected.sum() * (1 - sky_view)
    from_sun = climate.beam + climate.circumsolar
    for start in range(0, len(listed), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        for light, ratio in zip(from_sun, _beam_ratios(listed[chunk], climate), strict=True):
            ratio *= light
            total[chunk] += ratio
    return total.reshape(unit.shape[:-1])


def _beam_ratios(normals: np.ndarray, climate: _Climate) -> Iterator[np.ndarray]:
    """For each month, (N,) beam on the planes over beam on the ground: cos i / cos z."""
    up = np.clip(normals[:, 2], -1, 1)
    equatorward = normals[:, 1] * climate.towards_equator
    # A plane tilted towards the equator has the day length of level ground at latitude − tilt.
    shifted = np.tan(climate.latitude - np.arccos(up))
    extremes = np.array([shifted.min(initial=np.inf), shifted.max(initial=-np.inf)])
    for declination, beam in zip(climate.declination, climate.beam, strict=True):
        if beam == 0:  # polar night
            yield np.zeros(len(up))
            continue
        scale = -np.tan(declination)
        cos_sunset = max(scale * np.tan(climate.latitude), -1.0)
        sets_early = (scale * extremes).max() > cos_sunset
        # Stopping just short of 1 keeps sin h / h defined for a day of no length.
        cos_half_day = np.clip(scale * shifted if sets_early else cos_sunset, cos_sunset, 1 - 1e-12)
        ratio = equatorward * _mean_sun_slope(cos_half_day, climate.latitude, declination)
        ratio += up
        yield np.maximum(ratio, 0, out=ratio)


def _mean_sun_slope(cos_half_day: np.ndarray, latitude: float, declination: float) -> np.ndarray:
    """The mean sun's equatorward component over its upward one: tan z · cos s."""
    mean_cos_hour = np.sqrt(1 - cos_half_day * cos_half_day) / np.arccos(cos_half_day)
    sin_lat, cos_lat = np.sin(latitude), np.cos(latitude)
    sin_dec, cos_dec = np.sin(declination), np.cos(declination)
    equatorward = (sin_lat * cos_dec / _ROUNDING) * mean_cos_hour - cos_lat * sin_dec / _ROUNDING
    upward = (cos_lat * cos_dec) * mean_cos_hour + sin_lat * sin_dec
    # The thesis's two roundings leave this term of about 0.0002, which would be infinite at the pole.
    residue = (1 - 1 / _ROUNDING) * np.tan(min(latitude, np.radians(80)))
    return equatorward / upward + residue


def _half_day(latitude: float, declination: np.ndarray, elevation: float = 0.0) -> np.ndarray:
    """The hour angle in radians at which the sun sinks to `elevation`."""
    cosine = (np.sin(elevation) - np.sin(latitude) * np.sin(declination)) / (np.cos(latitude) * np.cos(declination))
    return np.arccos(np.clip(cosine, -1, 1))


def _climate(latitude: float, albedo: ArrayLike, sunshine_hours: ArrayLike | None) -> _Climate:
    if not -90 <= latitude <= 90:
        raise ModelError(f"latitude is {latitude}; give degrees from -90 (south) to 90 (north).")
    albedo = np.asarray(albedo, float)
    if albedo.shape not in ((), (12,)) or not ((albedo >= 0) & (albedo <= 1)).all():
        raise ModelError(f"albedo is {albedo}; give a fraction from 0 to 1, or one for each month.")
    hemisphere = 1.0 if latitude >= 0 else -1.0
    phi, declination = np.radians(abs(latitude)), hemisphere * _DECLINATION
    sunny = np.ones(12) if sunshine_hours is None else _sunny_share(sunshine_hours, phi, declination)

    sunset = _half_day(phi, declination)
    above_air = _ON_HORIZONTAL * (
        sunset * np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.sin(sunset)
    )
    # Within seconds of polar night the sum above is rounding noise.
    above_air = np.where(sunset > 1e-4, above_air, 0.0)
    transmission = 0.1572 + 0.5566 * sunny
    scattered_back = albedo * (0.25 * sunny + 0.60 * (1 - sunny))
    first_pass = above_air * transmission
    total = first_pass / (1 - scattered_back)
    beam = first_pass * (1 - np.polynomial.polynomial.polyval(transmission, _DIFFUSE_SHARE))
    anisotropy = np.divide(beam, _ON_NORMAL * sunset, out=np.zeros(12), where=sunset > 0)
    diffuse = (total - beam) * _DAILY_MJ_TO_MONTHLY_KWH
    return _Climate(
        latitude=phi,
        towards_equator=-hemisphere,
        declination=declination,
        beam=beam * _DAILY_MJ_TO_MONTHLY_KWH,
        circumsolar=diffuse * anisotropy,
        isotropic=diffuse * (1 - anisotropy),
        reflected=total * albedo * _DAILY_MJ_TO_MONTHLY_KWH,
    )


def _sunny_share(sunshine_hours: ArrayLike, latitude: float, declination: np.ndarray) -> np.ndarray:
    """(12,) bright sunshine as a share of what a recorder could see; more than that is a clear sky."""
    remedy = "give the mean hours of bright sunshine in one day, for each month from January to December."
    try:
        hours = np.asarray(sunshine_hours, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"sunshine_hours is not a list of numbers; {remedy}") from None
    if hours.shape != (12,):
        raise ModelError(f"sunshine_hours must be a plain list of 12 values, not {hours.size}; {remedy}")
    longest = _half_day(latitude, declination + _HALF_MONTH) * 24 / np.pi
    for month in np.flatnonzero(~((hours >= 0) & (hours <= longest))):
        raise ModelError(
            f"sunshine_hours is {hours[month]:g} for month {month + 1}, when a day here has "
            f"0 to {longest[month]:.1f} hours of sun; {remedy}"
        )
    recordable = _half_day(latitude, declination, _RECORDER_THRESHOLD) * 24 / np.pi
    return np.minimum(hours / np.maximum(recordable, 1e-9), 1.0)


def _checked_normals(normals: ArrayLike) -> np.ndarray:
    try:
        unit = np.asarray(normals, dtype=float)
    except (TypeError, ValueError):
        raise ModelError("normals is not an array of numbers; give unit vectors of shape (..., 3).") from None
    if unit.shape[-1:] != (3,):
        raise ModelError(f"normals has shape {unit.shape}; give unit vectors of shape (..., 3).")
    if not (np.abs(np.einsum("...i,...i", unit, unit) - 1) < 1e-4).all():
        raise ModelError("normals holds vectors that are not of length 1; divide each by its length.")
    return unit
