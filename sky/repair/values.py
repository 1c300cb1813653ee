"""Tell measurements from codes for "missing", and fill what is missing."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.repair.albedo import screen_albedo
from sunform.sky.units import Unit
from sunform.sky.weather import LIGHT

_ANY_LIGHT = (*LIGHT, "bhi")
# Sensors read a little below zero at night; the brightest flashes between clouds stay under 2,000 W/m².
_POSSIBLE = {**dict.fromkeys(_ANY_LIGHT, (-50.0, 2000.0)), "temp_air": (-90.0, 65.0), "wind_speed": (0.0, 75.0)}
_UNITS = {**dict.fromkeys(_ANY_LIGHT, "W/m²"), "temp_air": "°C", "wind_speed": "m/s"}
_CODES = (99, 99.9, 999, 999.9, 9900, 9999, 9999.9, 99999, 999999, 6999, 7999)
_AIR_DEFAULTS = {"temp_air": 20.0, "wind_speed": 1.0}
_LONGEST_INTERPOLATION_HOURS = 3
_DAYS_AVERAGED = 15


def usable_light(data: pd.DataFrame, units: Mapping[str, Unit]) -> np.ndarray:
    """(N,) W/m² of the fullest measure of light that `data` has; NaN for codes and impossible values."""
    name = next((name for name in ("ghi", "dhi", "dni", "bhi") if name in data and (data[name] > 0).any()), "ghi")
    raw, values = _converted(data, name, units)
    low, high = _POSSIBLE[name]
    return np.where((values < low) | (values > high) | _is_light_code(raw), np.nan, values)


def screen(data: pd.DataFrame, units: Mapping[str, Unit], notes: list[str]) -> pd.DataFrame:
    """All five columns in our units, with NaN for codes and impossible values.

    `data` has the source's columns, and each row's length in a column named seconds.
    """
    screened = {}
    for name, (low, high) in _POSSIBLE.items():
        raw, values = _converted(data, name, units)
        if name == "temp_air" and ((values > 180) & (values < 340)).mean() > 0.5:
            notes.append("The temperatures are in kelvin; they are converted to °C.")
            values = values - 273.15
        impossible = (values < low) | (values > high)
        if name in _ANY_LIGHT:
            impossible |= _is_light_code(raw)
        unexplained = impossible & ~np.isin(abs(raw), _CODES) & (values > high) & (values < 1e20)
        if unexplained.sum() > max(3, 0.05 * (values > 0).sum()) and len(np.unique(raw[unexplained])) > 3:
            raise WeatherError(
                f"{name} is above {high:g} in {unexplained.sum():,} rows, so it is not in {_UNITS[name]}. "
                f"Convert it, or state its unit in the title, like '{name} ({_example_unit(name)})'."
            )
        if impossible.any():
            notes.append(
                f"{impossible.sum():,} value(s) of {name}, such as {raw[impossible][0]:g}, are impossible or "
                "codes for missing data, and count as missing."
            )
        values = np.where(impossible, np.nan, values)
        if name in _ANY_LIGHT and (negative := values < 0).any():
            notes.append(f"{negative.sum():,} slightly negative value(s) of {name} are set to 0.")
        screened[name] = np.maximum(values, 0) + 0.0 if name in _ANY_LIGHT else values
    if "albedo" in data:
        screened["albedo"] = screen_albedo(data["albedo"].to_numpy(float), notes)
    beam = screened.pop("bhi")
    screened["ghi"] = np.where(np.isnan(screened["ghi"]), beam + screened["dhi"], screened["ghi"])
    screened["dhi"] = np.where(np.isnan(screened["dhi"]), np.maximum(screened["ghi"] - beam, 0), screened["dhi"])
    return pd.DataFrame(screened, index=data.index)


def _converted(data: pd.DataFrame, name: str, units: Mapping[str, Unit]) -> tuple[np.ndarray, np.ndarray]:
    """(N,) a column as written, and (N,) in our unit."""
    raw = data[name].to_numpy(float) if name in data else np.full(len(data), np.nan)
    unit = units.get(name, Unit())
    values = raw * unit.factor + unit.offset
    return raw, values * (3600 / data["seconds"].to_numpy()) if unit.is_energy else values


def _is_light_code(raw: np.ndarray) -> np.ndarray:
    return np.isin(raw, (-9999, -999, -99)) | _is_common_999(raw)


def _example_unit(name: str) -> str:
    return {"temp_air": "°F", "wind_speed": "km/h"}.get(name, "kJ/m²")


def _is_common_999(values: np.ndarray) -> np.ndarray:
    """999 W/m² can be true. It is a code where it occurs far more often than the values around it."""
    is_999 = (values == 999) | (values == 999.9)
    neighbours = ((abs(values - 999) <= 10) & ~is_999).sum() / 20
    return is_999 & (is_999.sum() > 5 + 3 * neighbours)


def complete_air(data: pd.DataFrame, step_hours: float, notes: list[str]) -> pd.DataFrame:
    """Fill gaps in temperature and wind, or take a default where there is none at all."""
    data = data.copy()
    assumed = []
    for name, default in _AIR_DEFAULTS.items():
        missing = data[name].isna()
        if missing.all():
            assumed.append(f"{name} is taken as {default:g} {_UNITS[name]}")
            data[name] = default
        elif missing.any():
            notes.append(f"{missing.sum():,} missing value(s) of {name} are filled from nearby rows.")
            data[name] = fill_gaps(data[name], step_hours)
    if assumed:
        notes.append(f"Not given, so {' and '.join(assumed)}. This affects electricity and heat, not light.")
    return data


def fill_gaps(values: pd.Series, step_hours: float) -> pd.Series:
    """Interpolate short gaps. Fill longer ones with the mean at that time of day in the days around."""
    missing = values.isna()
    hours_missing = missing.groupby((~missing).cumsum()).transform("sum") * step_hours
    between = values.interpolate(limit_direction="both")
    usual = values.groupby(values.index.hour).transform(_mean_of_days_around)
    return values.fillna(usual.where(hours_missing > _LONGEST_INTERPOLATION_HOURS)).fillna(between)


def _mean_of_days_around(values: pd.Series) -> pd.Series:
    # Inside a gap the window would hold only a day or two, so it is bridged from the gap's edges.
    means = values.rolling(f"{_DAYS_AVERAGED}D", center=True).mean()
    return means.where(values.notna()).interpolate(limit_direction="both")
