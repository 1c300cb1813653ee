"""Complete GHI, DNI and DHI, and hold them to what the sun allows."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.repair.values import fill_gaps
from sunform.sky.sun import Suns, quiet_pvlib
from sunform.sky.weather import LIGHT

# Closer to the horizon, dividing by cos(zenith) turns small errors into a strong beam.
_LOWEST_COSINE = np.cos(np.radians(88))
_CLOSURE_WARNING = 0.08
_DARK_WARNING, _DARK_ERROR = 0.005, 0.5
_BROAD_DAYLIGHT = 300.0  # W/m² on the horizontal outside the atmosphere
_TOO_BRIGHT = 50.0  # W/m² above the light outside the atmosphere


def require_light(data: pd.DataFrame) -> None:
    """Refuse weather from which no sunlight can be had."""
    given = [name for name in LIGHT if data[name].notna().any()]
    if not (data[list(LIGHT)] > 0).any(axis=None):
        raise WeatherError(
            "it has no light: GHI, DNI and DHI are zero or missing in every row. Use a file with solar "
            "radiation, or clear-sky."
        )
    if given in (["dni"], ["dhi"]):
        raise WeatherError(f"it gives only {given[0]}. Add a ghi column, or give both dni and dhi.")


def drop_dead_columns(data: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Some programs write zeros for a component they do not have. The other two show when."""
    ghi, dni, dhi = (data[name].sum() for name in LIGHT)
    zero = {name for name in LIGHT if data[name].notna().any() and not data[name].sum()}
    beyond_beam = (data["ghi"] - data["dni"].fillna(0)).clip(lower=0).sum()
    contradicted = {"ghi": dni + dhi > 0, "dni": ghi > 1.05 * dhi, "dhi": beyond_beam > 0.01 * ghi}
    dead = [name for name in LIGHT if name in zero and contradicted[name]]
    notes.extend(f"{name.upper()} is 0 in every row, against the other columns; it counts as missing." for name in dead)
    return data.assign(**dict.fromkeys(dead, np.nan))


def complete_light(
    data: pd.DataFrame, suns: Suns, step_hours: float, is_averaged: bool, notes: list[str]
) -> pd.DataFrame:
    """Derive missing components, fill missing rows, and remove beam that the sun cannot give.

    `is_averaged` says that the rows were spread from means over longer periods.
    """
    ghi, dni, dhi = _without_false_999(data, suns, notes)
    dark = suns.lit_share == 0
    _check_against_sun(ghi, dni, dhi, suns, notes)
    dni = _possible_beam(dni, suns, notes)
    # At night a missing value is no loss, and many files leave the night out.
    ghi = np.where(dark & np.isnan(ghi), np.nan_to_num(dhi), ghi)
    dhi = np.where(dark & np.isnan(dhi), ghi, dhi)
    dni = np.where(dark, 0.0, dni)

    cosine = suns.cos_zenith
    absent = np.isnan(np.stack([ghi, dni, dhi]))
    for name, derivable in zip(LIGHT, absent & (absent.sum(axis=0) == 1), strict=True):
        if derivable.any():
            notes.append(f"{name.upper()} is derived from GHI = DNI·cos(zenith) + DHI {_where(derivable, dark)}.")
    ghi = np.where(np.isnan(ghi), dni * cosine + dhi, ghi)
    alone = ~np.isnan(ghi) & np.isnan(dni) & np.isnan(dhi)
    if alone.any():
        model = "Erbs" if is_averaged else "DIRINT"
        notes.append(
            f"GHI is split into beam and diffuse light by the {model} model {_where(alone, dark)}; light on "
            "steep surfaces is less certain than with measured components."
        )
        dhi = np.where(alone, _diffuse_of(ghi, suns, is_averaged), dhi)
    needs_beam = np.isnan(dni) & ~np.isnan(ghi + dhi)
    beam = np.where(cosine > _LOWEST_COSINE, (ghi - dhi) / np.maximum(cosine, _LOWEST_COSINE), 0)
    dni = np.where(needs_beam, np.clip(beam, 0, suns.extra * suns.lit_share), dni)
    # What a derived beam cannot carry stays in the sum as diffuse light.
    dhi = np.where(needs_beam | np.isnan(dhi), np.maximum(ghi - dni * cosine, 0), dhi)
    return _fill_rows(data.assign(ghi=ghi, dni=dni, dhi=dhi), suns, step_hours, notes)


def _where(rows: np.ndarray, dark: np.ndarray) -> str:
    return "throughout" if rows[~dark].all() else f"in {rows.sum():,} row(s)"


@quiet_pvlib()
def _diffuse_of(ghi: np.ndarray, suns: Suns, is_averaged: bool) -> np.ndarray:
    """(H,) DHI. DIRINT is the better model, but reads the clouds from how neighbouring rows differ."""
    from pvlib.irradiance import dirint, erbs

    # The models judge the sky by its brightness while the sun is up.
    share = np.maximum(suns.lit_share, 1e-6)
    lit, zenith = pd.Series(ghi / share, suns.times), pd.Series(suns.zenith, suns.times)
    dni = erbs(lit, zenith, suns.times)["dni"]
    if not is_averaged:
        dni = dirint(lit, zenith, suns.times).fillna(dni)
    return np.clip(ghi - dni.to_numpy() * share * suns.cos_zenith, 0, ghi)


def _without_false_999(data: pd.DataFrame, suns: Suns, notes: list[str]) -> np.ndarray:
    """(3, H) GHI, DNI and DHI. A lone 999 is a code where the sun or the other two components deny it."""
    light = data[list(LIGHT)].to_numpy().T
    ghi, dni, dhi = light
    level = suns.extra * suns.cos_zenith * suns.lit_share
    ceiling = np.array([level, suns.extra * suns.lit_share, 0.7 * level])
    disagree = abs(ghi - dni * suns.cos_zenith - dhi) > 30 + 0.1 * ghi
    false = (light == 999) & ((light > ceiling) | disagree)
    if false.any():
        notes.append(f"{false.sum():,} value(s) of 999 W/m² cannot be true, and count as missing.")
    return np.where(false, np.nan, light)


def _possible_beam(dni: np.ndarray, suns: Suns, notes: list[str]) -> np.ndarray:
    at_night = (suns.lit_share == 0) & (dni > 0)
    if at_night.any():
        notes.append(
            f"Removed beam light from {at_night.sum():,} row(s) in which the sun is down "
            f"({100 * dni[at_night].sum() / np.nansum(dni):.2g}% of the DNI)."
        )
    if (too_strong := dni > suns.extra).any():
        notes.append(f"DNI is cut to its value outside the atmosphere in {too_strong.sum():,} row(s).")
    return np.where(at_night, 0.0, np.minimum(dni, suns.extra))


def _check_against_sun(ghi: np.ndarray, dni: np.ndarray, dhi: np.ndarray, suns: Suns, notes: list[str]) -> None:
    light = np.nan_to_num(np.where(np.isnan(ghi), dhi + dni * suns.cos_zenith, ghi))
    level = suns.extra * suns.cos_zenith * suns.lit_share
    remedy = "Check latitude, longitude (east is positive), utc_offset and the units."
    if not light.sum():
        raise WeatherError(f"it has no light while the sun is up. {remedy}")
    in_dark = light[suns.lit_share == 0].sum() / light.sum()
    if in_dark > _DARK_ERROR and level.sum() > light.sum():
        raise WeatherError(f"{in_dark:.0%} of its light comes while the sun is down. {remedy}")
    if in_dark > _DARK_WARNING:
        notes.append(f"{in_dark:.1%} of the light comes while the sun is down; it is kept as diffuse. {remedy}")
    if (bright := (light > 1.1 * level + _TOO_BRIGHT) & (suns.lit_share > 0)).mean() > 0.005:
        notes.append(
            f"{bright.sum():,} row(s) are brighter than sunlight outside the atmosphere (GHI up to "
            f"{light[bright].max():.0f} W/m²); they are kept. {remedy}"
        )
    if light.max() < 2 and level[light > 0].max() > _BROAD_DAYLIGHT:
        raise WeatherError(
            f"its brightest row has {light.max():.3g} W/m², which is no daylight. If the values are in "
            "kW/m², say so in the titles, like 'ghi (kW/m²)'."
        )
    given = ~np.isnan(ghi) | ~np.isnan(dni + dhi)
    if (black := given & (light == 0) & (level > _BROAD_DAYLIGHT)).sum() > 0.002 * len(light):
        notes.append(
            f"{black.sum():,} row(s) have no light at all in broad daylight, first on "
            f"{suns.times[black][0]:%d %b}. They are kept; if they are gaps, empty them to have them filled."
        )
    clearness = light.sum() / max(level[given].sum(), 1)
    if clearness < 0.15 and suns.times[-1] - suns.times[0] > pd.Timedelta(days=20):
        notes.append(f"The light is only {clearness:.0%} of that outside the atmosphere. Check its unit.")
    misfit = np.nansum(abs(ghi - dni * suns.cos_zenith - dhi)) / light.sum()
    if misfit > _CLOSURE_WARNING:
        notes.append(f"DNI·cos(zenith) + DHI misses GHI by {misfit:.0%}; DNI and DHI are used as given. {remedy}")


def _fill_rows(data: pd.DataFrame, suns: Suns, step_hours: float, notes: list[str]) -> pd.DataFrame:
    """Fill daylight rows that have no usable light, as shares of the light outside the atmosphere."""
    missing = data["ghi"].isna().to_numpy()
    if not missing.any():
        return data
    day = suns.lit_share > 0
    share = missing.sum() / day.sum()
    if share > 0.5:
        raise WeatherError(f"the light is missing in {share:.0%} of its daylight rows. Use a fuller record.")
    normal = suns.extra * suns.lit_share
    filled = {}
    for name, scale in (("dni", normal), ("dhi", normal * np.maximum(suns.cos_zenith, 0.1))):
        clearness = (data[name] / np.where(day & ~missing, scale, np.nan)).clip(upper=1)
        filled[name] = np.where(missing, fill_gaps(clearness, step_hours) * scale, data[name])
    ghi = np.where(missing, filled["dni"] * suns.cos_zenith + filled["dhi"], data["ghi"])
    notes.append(
        f"The light is missing in {missing.sum():,} daylight row(s), first on "
        f"{suns.times[missing][0]:%d %b}; it is filled from nearby hours and days, and makes "
        f"{100 * ghi[missing].sum() / ghi.sum():.2g}% of the GHI."
    )
    return data.assign(ghi=ghi, **filled)
