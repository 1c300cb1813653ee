"""TMY2 files, which have fixed-width fields."""

from __future__ import annotations

import re

import pandas as pd

from sunform.sky.record import Record, Site
from sunform.sky.tables.cells import pick_columns, to_numbers
from sunform.sky.tables.stamps import assemble, each, require_times

_STATION = re.compile(r"\s*\d{5}\s+(.{0,40}?)\s+(-?\d+)\s+([NS])\s*(\d+)\s+(\d+)\s+([EW])\s*(\d+)\s+(\d+)\s+(-?\d+)")
# Characters, counted from the first digit of the row.
_TIME_FIELDS = {"year": (0, 2), "month": (2, 4), "day": (4, 6), "hour": (6, 8)}
_VALUE_FIELDS = {
    "ghi": (16, 20),
    "dni": (22, 26),
    "dhi": (28, 32),
    "temp_air": (66, 70),
    "wind_speed": (94, 97),
}
_FIELDS = _TIME_FIELDS | _VALUE_FIELDS


def read_tmy2(lines: list[str]) -> Record | None:
    """Hour 1 is the interval that ends at 01:00."""
    first = next((number for number, line in enumerate(lines) if line.strip()), 0)
    station = _STATION.match(lines[first][:200])
    if not station:
        return None
    rows = (
        (number, [line.lstrip()[begin:end] for begin, end in _FIELDS.values()])
        for number, line in enumerate(lines[first + 1 :], first + 2)
        if line.strip()
    )
    cells = pick_columns(rows, {name: position for position, name in enumerate(_FIELDS)})
    times = cells[list(_TIME_FIELDS)]
    year, month, day, hour = (each(times[field]) for field in _TIME_FIELDS)
    stamps = assemble(year + 1900, month, day, hour)
    require_times(stamps, times)
    data = pd.DataFrame({name: to_numbers(cells[name], name) for name in _VALUE_FIELDS}, index=stamps.times)
    data[["temp_air", "wind_speed"]] /= 10  # stored in tenths
    latitude = (int(station[4]) + int(station[5]) / 60) * (1 if station[3] == "N" else -1)
    longitude = (int(station[7]) + int(station[8]) / 60) * (1 if station[6] == "E" else -1)
    site = Site(latitude, longitude, float(station[9]), float(station[2]))
    return Record("TMY2", data, site, " ".join(station[1].split()[:-1]).title(), label="end")
