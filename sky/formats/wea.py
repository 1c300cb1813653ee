"""Radiance and Daysim .wea files."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import dropwhile

import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import Record, Site
from sunform.sky.tables.cells import numbered_rows, pick_columns, to_number, to_numbers
from sunform.sky.tables.preamble import read_value
from sunform.sky.tables.stamps import assemble, each, require_times

_FIELDS = {"month": 0, "day": 1, "hour": 2, "direct": 3, "diffuse": 4}


def read_wea(lines: list[str]) -> Record | None:
    """Longitude and time zone are in degrees west, and a stamp is the middle of its interval."""
    header = {cells[0].lower(): " ".join(cells[1:]) for _, cells in numbered_rows(lines[:20], " ")}
    if not {"latitude", "longitude", "time_zone"} <= set(header) or not {"place", "site_elevation"} & set(header):
        return None
    units = to_number(header.get("weather_data_file_units", "1"))
    if units not in (1, 2):
        raise WeatherError(
            "weather_data_file_units is not 1 or 2, so the file does not hold irradiance. Make it again in "
            "W/m², or use the EPW file it came from."
        )
    rows = dropwhile(lambda row: to_number(row[1][0]) is None, numbered_rows(lines, " "))
    cells = pick_columns(rows, _FIELDS)
    times = cells[["month", "day", "hour"]]
    stamps = assemble(None, each(times["month"]), each(times["day"]), each(times["hour"]))
    require_times(stamps, times)
    direct, diffuse = (to_numbers(cells[name], f"the {name} light") for name in ("direct", "diffuse"))
    # In units 2 the direct light is on the horizontal.
    light = {"dni": direct, "dhi": diffuse} if units == 1 else {"ghi": direct + diffuse, "dhi": diffuse}
    site = Site(read_value(header["latitude"]), altitude=read_value(header.get("site_elevation", "")))
    if (west := read_value(header["longitude"])) is not None:
        has_side = re.match(r"[\d.° ]+[ew]\b", header["longitude"].lower())
        site = replace(site, longitude=west if has_side else 0.0 - west)
    if (meridian := read_value(header["time_zone"])) is not None:
        site = replace(site, utc_offset=round(-meridian / 15 * 4) / 4)  # some writers drop the half degree
    data = pd.DataFrame(light, index=stamps.times)
    return Record("Radiance .wea", data, site, header.get("place", ""), label="middle")
