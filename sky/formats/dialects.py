"""Tables from known publishers, and the conventions each keeps."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import pairwise

from sunform.sky.errors import WeatherError
from sunform.sky.formats.cells import to_number
from sunform.sky.formats.columns import plain
from sunform.sky.record import Record, Site, nominal_offset

# PVGIS's hourly series name their light after the plane it falls on.
_ON_LEVEL_PLANE = {"G(i)": "G(h)", "Gb(i)": "Gb(h)", "Gd(i)": "Gd(h)"}


def apply(record: Record, titles: list[str], above: list[list[str]], facts: dict[str, float]) -> Record:
    """Name a table's format and set its time convention, from its titles and the rows above them."""
    if {"G(h)", "Gb(n)", "Gd(h)"} & set(titles) and titles[0] in ("time(UTC)", "time") and above:
        return as_pvgis(record, "PVGIS CSV", facts.get("delay_hours", 0.0))
    station = next((row for row in above if _is_tmy3_station(row)), None)
    if station:
        utc_offset, latitude, longitude, altitude = map(to_number, station[-4:])
        site = Site(latitude, longitude, altitude, utc_offset)
        return replace(record, format="TMY3", name=station[1].strip().title(), site=site, label="end")
    for keys, values in pairwise(above):
        header = dict(zip(map(plain, keys), values, strict=False))
        if "source" in header and "latitude" in facts:
            return _as_sam(record, header, "minute" in map(plain, titles), facts.get("local_offset"))
    return record


def as_pvgis(record: Record, format: str, delay_hours: float) -> Record:
    """PVGIS gives the light at one instant, a stated time after each UTC stamp."""
    longitude = record.site.longitude
    return replace(
        record,
        format=format,
        site=replace(record.site, utc_offset=record.site.utc_offset or 0.0),
        label="middle",
        delay_hours=delay_hours,
        stamp_offset=0.0,
        local_offset=nominal_offset(longitude) if longitude is not None and abs(longitude) <= 180 else None,
    )


def horizontal_titles(titles: list[str], above: list[str]) -> list[str]:
    """The titles, with those of a PVGIS series renamed if its plane is level. A tilted one is refused."""
    if "time" not in titles or not set(_ON_LEVEL_PLANE) & set(titles):
        return titles
    if not any(re.match(r"Slope:\s*0(\.0*)?(?![\d.])", line) for line in above):
        raise WeatherError(
            "this PVGIS series gives light on a tilted or tracking plane, not the weather. Download the "
            "typical meteorological year, or the series for a fixed slope of 0 with radiation components."
        )
    return [_ON_LEVEL_PLANE.get(title, title) for title in titles]


def _is_tmy3_station(row: list[str]) -> bool:
    """Station number, name, state, time zone, latitude, longitude, altitude."""
    numeric = [to_number(cell) is not None for cell in row]
    return 7 <= len(row) <= 8 and numeric[0] and not numeric[1] and all(numeric[-4:])


def _as_sam(record: Record, header: dict[str, str], has_minutes: bool, local_offset: float | None) -> Record:
    """With minutes, a stamp is the instant of the sun's position; without, the start of an hour."""
    return replace(
        record,
        format="NSRDB CSV" if "nsrdb" in header["source"].lower() else "SAM CSV",
        name=header.get("city", "").strip(" -"),
        label=record.label or ("middle" if has_minutes else "start"),
        stamp_offset=record.site.utc_offset if local_offset is not None else None,
        local_offset=local_offset if local_offset is not None and abs(local_offset) <= 14 else None,
    )
