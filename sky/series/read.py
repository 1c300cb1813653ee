"""From a file to a Series: find its table, then read its stamps and one column of values."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.formats.files import read_texts
from sunform.sky.record import DateOrder, Hints, Site, TimeLabel
from sunform.sky.series.columns import Subject, Unit, power_unit, stated_unit, value_title
from sunform.sky.series.intervals import Series, series_of
from sunform.sky.series.summer_time import without_summer_time
from sunform.sky.tables.cells import pick_columns, to_numbers
from sunform.sky.tables.columns import find_columns, list_titles, require_named
from sunform.sky.tables.header import Header, body, find_header, likely_titles
from sunform.sky.tables.preamble import as_lines
from sunform.sky.tables.table import positions_of, read_times, with_unit_rows
from sunform.sky.tables.titles import TIME_ROLES
from sunform.sky.tables.zones import standard_time, zone_named
from sunform.sky.text import plain

_UNITS = ("kwh", "wh", "mwh", "kw", "w", "mw")
_STARTS = re.compile(r"(?<![a-z])(start|begin|from|von|van)")
_ENDS = re.compile(r"(?<![a-z])(end|to|bis|tot)(?![a-z])")


def read_series(
    path: Path,
    subject: Subject,
    *,
    longitude: float,
    columns: Mapping[str, str] | None = None,
    time_label: TimeLabel | None = None,
    date_order: DateOrder | None = None,
    time_zone: str | None = None,
    year: int | None = None,
) -> Series:
    """At most a year of a table's column, in kW or in money for each kWh. Raises WeatherError.

    `columns` gives titles for time or date, and for the values under the name of their unit. `time_zone` is that of
    stamps that name none. The site's `longitude` settles names that several zones share.
    """
    try:
        named, unit = _named(columns or {})
        lines, header = _find_table(read_texts(path), subject, named)
        column, notes = header.columns["value"], list[str]()
        cells = pick_columns(body(lines, header), positions_of(header))
        times = read_times(cells, header, Hints(Site(longitude=longitude), date_order), Site(), ("value",))
        notes += times.warnings
        index, offset, label = times.index, times.utc_offset, time_label or times.label
        values = to_numbers(cells["value"][times.dated], column.title)
        unit = unit or stated_unit(column.title, _unit_places(lines, header), subject, notes)
        if len(index) > 1 and np.median(np.diff(index.asi8)) < 0:
            index, values = index[::-1], values[::-1]
        if (zone := zone_named(time_zone)) and offset is None:
            index, offset = standard_time(index, np.full(len(index), zone, dtype=object), longitude)
        # A header may say CET of a clock that keeps summer time too.
        index = without_summer_time(index, notes, has_zone=offset is not None)
        return series_of(pd.Series(values, index), unit, subject, label, offset, year, notes)
    except WeatherError as error:
        raise WeatherError(f"{path}: {error}") from None


def _named(columns: Mapping[str, str]) -> tuple[dict[str, str], Unit | None]:
    units = [name for name in columns if name.lower() in _UNITS]
    if len(units) > 1 or any(name not in (*units, *TIME_ROLES) for name in columns):
        raise WeatherError(
            f"columns names {', '.join(columns)}. Give one of {', '.join(_UNITS)}, and time or date if need be."
        )
    named = {"value" if name in units else name: title for name, title in columns.items()}
    return named, power_unit(units[0]) if units else None


def _find_table(texts: list[str], subject: Subject, named: dict[str, str]) -> tuple[list[str], Header]:
    """The first sheet that has one."""
    complaints = []
    for lines in (text.split("\n") for text in texts):
        if not (titles := likely_titles(lines)):
            continue
        try:
            require_named(find_columns(titles, named, {}), titles, named)
            roles = {"value": named.get("value") or value_title(titles, subject)} | named
            roles |= _time_column(titles, roles)
            if header := find_header(lines, roles, ("value",)):
                return lines, header
        except WeatherError as error:
            complaints.append(error)
    raise (
        complaints[0]
        if complaints
        else WeatherError(
            f"no table was found in it. Give it a line of titles, like time,{'kwh' if subject.is_load else 'price'}, "
            "and then a line for each interval."
        )
    )


def _time_column(titles: list[str], named: dict[str, str]) -> dict[str, str]:
    """Meters often title the two ends of an interval From and To, and may put their own number first."""
    found = find_columns(titles, named, {})
    if {"stamp", "time", "hour"} & set(found):
        return {}
    taken = {column.position for column in found.values()}
    free = [title for position, title in enumerate(titles) if position not in taken]
    for pattern in (_STARTS, _ENDS, re.compile("time|date|zeit|datum")):
        if title := next((title for title in free if pattern.search(plain(title))), None):
            return {"time": title}
    if found["value"].position == 0 and len(found) == 1:
        raise WeatherError(f'it has no column of times. {list_titles(titles)} Add one named "time".')
    return {} if len(found) > 1 or not titles[0] else {"time": titles[0]}


def _unit_places(lines: list[str], header: Header) -> list[list[str]]:
    column, first = header.columns["value"], next(body(lines, header))[1]
    beside = [
        cell for title, cell in zip(header.titles, first, strict=False) if re.search("unit|uom|einheit", plain(title))
    ]
    legend = [line for line in as_lines(list(header.legend.rows)) if re.search(r"unit|einheit|\bin [km]?w", line)]
    return [[with_unit_rows(header, column)], beside, legend]
