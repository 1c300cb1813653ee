"""Weather that needs no file."""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta, timezone
from difflib import get_close_matches
from pathlib import Path

import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.formats.files import read_file
from sunform.sky.record import NO_CLOUDS, TYPICAL_YEAR, Hints, Record, Site, nominal_offset
from sunform.sky.sun import place_suns, quiet_pvlib

CLEAR_SKY = "clear-sky"
_IN_PVLIB = {
    "builtin:greensboro": "723170TYA.CSV",
    "builtin:sand-point": "703165TY.csv",
    "builtin:miami": "12839.tm2",
}
_OURS = {"builtin:toronto": "toronto.csv", "builtin:pretoria": "pretoria.csv"}
BUILTIN_WEATHER = (*_IN_PVLIB, *_OURS, CLEAR_SKY)


def builtin_name(source: str) -> str | None:
    """The built-in name that `source` spells, or None for a path. A near miss is an error."""
    name = "-".join(source.lower().replace("_", " ").split()).replace(":-", ":")
    if name in BUILTIN_WEATHER:
        return name
    if name == f"builtin:{CLEAR_SKY}":
        return CLEAR_SKY
    prefix, colon, place = name.rpartition(":")
    is_meant = bool(colon and get_close_matches(prefix, ["builtin"], cutoff=0.7))
    places = {known.removeprefix("builtin:"): known for known in BUILTIN_WEATHER}
    nearest = get_close_matches(place, places, n=1, cutoff=0.5 if is_meant else 0.8)
    if is_meant or (nearest and "." not in name and not Path(source).exists()):
        hint = f"Did you mean {places[nearest[0]]}? " if nearest else ""
        raise WeatherError(
            f"no file or built-in weather has this name. {hint}The names are {', '.join(BUILTIN_WEATHER)}."
        )
    return None


def read_builtin(name: str, with_albedo: bool) -> Record:
    """One of the years that pvlib ships, or one of our climate tables."""
    if name in _OURS:
        record = read_file(Path(__file__).with_name("data") / _OURS[name], Hints())
        return replace(record, name=name.removeprefix("builtin:").title())
    import pvlib

    return read_file(Path(pvlib.__file__).with_name("data") / _IN_PVLIB[name], Hints(with_albedo=with_albedo))


@quiet_pvlib()
def clear_sky(site: Site, year: int | None) -> Record:
    """A cloudless year: Ineichen's model with pvlib's map of monthly turbidity."""
    from pvlib.location import Location

    if site.latitude is None or site.longitude is None:
        raise WeatherError("it needs a place. Set latitude and longitude, in degrees north and east.")
    offset = nominal_offset(site.longitude) if site.utc_offset is None else site.utc_offset
    year = year or TYPICAL_YEAR
    stamps = pd.date_range(f"{year}-01-01", f"{year}-12-31 23:00", freq="h")
    suns = place_suns(stamps.tz_localize(timezone(timedelta(hours=offset))), 1, site.latitude, site.longitude)
    place = Location(site.latitude, site.longitude, altitude=site.altitude)  # looks up a missing altitude
    position = pd.DataFrame({"apparent_zenith": suns.zenith, "apparent_elevation": 90 - suns.zenith}, suns.times)
    light = place.get_clearsky(suns.times, solar_position=position).mul(suns.lit_share, axis=0)
    return Record(
        format="clear sky (Ineichen)",
        data=light.fillna(0.0).set_axis(stamps),
        site=Site(site.latitude, site.longitude, float(place.altitude), offset),
        name="Clear sky",
        label="start",
        warnings=(NO_CLOUDS,),
    )
