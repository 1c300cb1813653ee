"""EnergyPlus weather files."""

from __future__ import annotations

import re
from itertools import combinations, dropwhile, takewhile

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import Record, Site
from sunform.sky.tables.cells import numbered_rows, pick_columns, split_line, to_number, to_numbers
from sunform.sky.tables.publishers import as_pvgis
from sunform.sky.tables.site_line import as_site, is_plausible, site_in
from sunform.sky.tables.stamps import assemble, each, require_times

_TIME_FIELDS = {"year": 0, "month": 1, "day": 2, "hour": 3}
_VALUE_FIELDS = {"temp_air": 6, "ghi": 13, "dni": 14, "dhi": 15, "wind_speed": 21}
_SITE = ("latitude", "longitude", "utc_offset", "altitude")
_SITE_FIELD, _ALBEDO_FIELD = 6, 32
_MOST_FIELDS = 35
_HEADER_LINES = 30


def read_epw(lines: list[str], with_albedo: bool) -> Record | None:
    """Hour 1 is the interval that ends at 01:00. Rows that share an hour divide it evenly."""
    pattern = re.compile(r'\s*"?location"?\s*([,;\t])', re.IGNORECASE)
    location = next(filter(None, map(pattern.match, lines[:_HEADER_LINES])), None)
    head = "\n".join(lines[:_HEADER_LINES])
    if not location or not re.search(r"DATA PERIODS|DESIGN CONDITIONS", head, re.IGNORECASE):
        return None
    fields = [field.strip() for field in split_line(location.string, location[1])]
    site, notes = _read_site(fields)
    rows = dropwhile(lambda row: to_number(row[1][0]) is None, numbered_rows(lines, location[1]))
    values = _VALUE_FIELDS | ({"albedo": _ALBEDO_FIELD} if with_albedo else {})
    cells = pick_columns(map(_check_width, rows), _TIME_FIELDS | values)
    times = cells[list(_TIME_FIELDS)]
    year, month, day, hour = (each(times[field]) for field in _TIME_FIELDS)
    stamps = assemble(year, month, day, hour)
    require_times(stamps, times)
    data = pd.DataFrame({name: to_numbers(cells[name], name) for name in values})
    data.index = _divide_hours(stamps.times)
    name = "".join(city for city in fields[1:2] if city.lower() not in ("unknown", "-"))
    record = Record("EPW", data, site, name, label="end", warnings=notes)
    delay = re.search(r"Irradiance Time Offset \(h\):\s*(-?\d(?:\.\d+)?)", head)
    if not delay:
        return record
    if site.utc_offset:
        notes += (f"The header says UTC{site.utc_offset:+g}, but PVGIS writes its rows in UTC: read as UTC.",)
    return as_pvgis(Record("EPW", data, site, name, warnings=notes), "PVGIS EPW", float(delay[1]))


def _check_width(row: tuple[int, list[str]]) -> tuple[int, list[str]]:
    if len(row[1]) > _MOST_FIELDS:
        raise WeatherError(
            f"line {row[0]} has {len(row[1])} fields, and an EPW row has {_MOST_FIELDS}. If its numbers have "
            "decimal commas, save it again with decimal points."
        )
    return row


def _divide_hours(hour_ends: pd.DatetimeIndex) -> pd.DatetimeIndex:
    # The minute field is no guide: hourly files write 0, 30 or 60 there.
    groups = pd.Series(0, index=hour_ends).groupby(level=0)
    per_hour = int(groups.size().median())
    if per_hour == 1 or hour_ends[0] != hour_ends[1]:
        return hour_ends
    early = (per_hour - 1 - groups.cumcount().to_numpy()) * 3600 / per_hour
    return hour_ends - pd.to_timedelta(np.round(early).astype(int), unit="s")


def _read_site(fields: list[str]) -> tuple[Site, tuple[str, ...]]:
    """Four values of LOCATION, which added fields, decimal commas or a comma in a name may have displaced."""
    tail = list(takewhile(lambda field: to_number(field) is not None, fields[_SITE_FIELD:]))
    if len(tail) == 4 and is_plausible(site := as_site(tail, _SITE)):
        return site, ()
    for site, text in _rejoined(tail):
        if is_plausible(site):
            return site, (f"The LOCATION line has decimal commas; its last values are read as {text}.",)
    found = site_in(fields, _SITE, _SITE_FIELD)
    if found is None:
        # A zone that does not suit the longitude is for the clock check to find.
        values = fields[_SITE_FIELD:]
        return as_site(values, _SITE) if len(tail) == 4 or len(values) <= 4 else Site(), ()
    if len(tail) <= 4 or to_number(fields[_SITE_FIELD]) != found.latitude:
        return found, ()
    place = f"latitude {found.latitude:g}, longitude {found.longitude:g}, UTC{found.utc_offset:+g}"
    return found, (f"The LOCATION line has more numbers than it should; it is read as {place}.",)


def _rejoined(tail: list[str]) -> list[tuple[Site, str]]:
    """Every way to join neighbouring fields into four numbers, those that join the time zone first."""
    found = []
    for joined in combinations((2, 3, 1, 0), len(tail) - 4) if len(tail) > 4 else ():
        remaining = iter(tail)
        texts = [f"{next(remaining)}.{next(remaining)}" if i in joined else next(remaining) for i in range(4)]
        if len(texts[2].partition(".")[2]) <= 2:  # else an altitude has been taken for a fraction of an hour
            found.append((as_site(texts, _SITE), ", ".join(texts)))
    return found
