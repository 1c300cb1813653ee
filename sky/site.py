"""Settle where the weather is, from what the file and the user say."""

from __future__ import annotations

import math
from dataclasses import asdict
from numbers import Real

from sunform.sky.errors import WeatherError
from sunform.sky.record import Site, nominal_offset

_RANGES = {
    "latitude": (-90, 90, "degrees north"),
    "longitude": (-180, 180, "degrees east"),
    "altitude": (-500, 9000, "metres"),
    "utc_offset": (-12, 14, "hours east of UTC"),
}
_WORTH_A_WARNING = {"latitude": 0.5, "longitude": 0.5, "utc_offset": 0.01}


def check_site(site: Site) -> None:
    """Refuse values that no place on Earth has."""
    for key, value in asdict(site).items():
        low, high, unit = _RANGES[key]
        if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
            raise WeatherError(f"{key} is {value!r}. Set {key} to a number from {low} to {high}, in {unit}.")


def settle_site(stated: Site, given: Site, notes: list[str]) -> tuple[float, float, float, float]:
    """Latitude, longitude, altitude and UTC offset. What the user gives overrides what the file states."""
    values = asdict(stated)
    if stated.longitude is not None and 180 < stated.longitude <= 360:
        values["longitude"] -= 360
    if not _RANGES["altitude"][0] <= (stated.altitude or 0) <= _RANGES["altitude"][1]:
        values["altitude"] = None  # a code for "unknown"; no result depends on it
    for key, value in asdict(given).items():
        if value is None:
            continue
        if values[key] is not None and abs(value - values[key]) > _WORTH_A_WARNING.get(key, math.inf):
            notes.append(f"{key} = {value:g} replaces the weather's own {values[key]:g}.")
        values[key] = value
    check_site(Site(**values))
    if missing := [key for key in ("latitude", "longitude") if values[key] is None]:
        raise WeatherError(f"it does not say where it is from. Set {' and '.join(missing)}, in degrees north and east.")
    if values["utc_offset"] is None:
        values["utc_offset"] = nominal_offset(values["longitude"])
        notes.append(
            f"No time zone is stated; UTC{values['utc_offset']:+g} is assumed from the longitude. Set "
            "utc_offset if that is wrong."
        )
    return (
        float(values["latitude"]),
        float(values["longitude"]),
        float(values["altitude"] or 0),
        float(values["utc_offset"]),
    )
