"""Any table with titled columns: a publisher's, a climate table, or a user's own."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import Hints, Record, Site, TimeLabel
from sunform.sky.tables import climate, publishers
from sunform.sky.tables.cells import pick_columns, to_number, to_numbers
from sunform.sky.tables.columns import (
    HOW_TO_NAME,
    Column,
    columns_to_read,
    doubts,
    list_titles,
    require_named,
    settle_beam,
)
from sunform.sky.tables.dates import AmbiguousDates
from sunform.sky.tables.header import Header, body, find_header
from sunform.sky.tables.legend import Legend, find_units
from sunform.sky.tables.preamble import key_of, label_above, read_facts, site_of, zone_above
from sunform.sky.tables.stamps import Stamps, mark_intervals, read_stamps, require_times
from sunform.sky.tables.titles import LIGHT_ROLES, TIME_ROLES
from sunform.sky.tables.zones import is_zone, standard_time, zone_in
from sunform.sky.text import plain


@dataclass(frozen=True, eq=False)
class Times:
    """When a table's rows are."""

    dated: np.ndarray  # (N,) rows that have a time; the others are legends or totals
    index: pd.DatetimeIndex  # of those rows, naive
    utc_offset: float | None  # of `index`, if the table names a zone
    label: TimeLabel | None
    is_climate_table: bool
    warnings: tuple[str, ...]


def read_table(lines: list[str], hints: Hints) -> Record | None:
    """Read the first table that has a column of sunlight."""
    header = find_header(lines, hints.columns)
    if header is None:
        return None
    require_named(header.columns, header.titles, hints.columns)
    measured = columns_to_read(header.columns, header.titles, hints)
    cells = pick_columns(body(lines, header), positions_of(header) | {r: c.position for r, c in measured.items()})
    first_row = next(body(lines, header))[1]
    facts = {**_facts_in_columns(header, first_row), **read_facts(header.above)}
    site = site_of(facts)
    times = read_times(cells, header, hints, site, LIGHT_ROLES)
    data = pd.DataFrame({role: to_numbers(cells[role][times.dated], c.title) for role, c in measured.items()})
    record = measurements("table", data, header.columns, _with_unit_columns(header, first_row), hints.columns)
    record = replace(
        record,
        data=record.data.set_axis(times.index),
        site=site if times.utc_offset is None else replace(site, utc_offset=times.utc_offset),
        label=times.label,
        stamp_offset=times.utc_offset,
        warnings=(*record.warnings, *times.warnings),
    )
    if times.is_climate_table:
        return climate.expand(record)
    return publishers.apply(record, header.titles, header.above, facts)


def read_times(cells: pd.DataFrame, header: Header, hints: Hints, site: Site, values: tuple[str, ...]) -> Times:
    """`site` is what the table itself states. A row with a number in one of the columns `values` needs a time."""
    times = cells[[role for role in TIME_ROLES if role in cells]].apply(mark_intervals)
    is_climate_table = climate.is_table(times)
    try:
        stamps = climate.stamps(times) if is_climate_table else read_stamps(times, hints.date_order)
        if stamps.times.isna().all():
            require_times(stamps, times)
    except AmbiguousDates:
        raise
    except WeatherError as error:
        remedy = f" To name the column of times, set {HOW_TO_NAME.format('time', 'TITLE')}."
        raise WeatherError(f"{error} {list_titles(header.titles)}{remedy * (values == LIGHT_ROLES)}") from None
    skipped = _check_undated(stamps, cells[[role for role in values if role in cells]], times)
    dated = ~stamps.times.isna()
    titles = " ".join(with_unit_rows(header, c) for c in header.columns.values() if c.role in TIME_ROLES)
    longitude = site.longitude if hints.site.longitude is None else hints.site.longitude
    index, offset = stamps.times[dated], None
    if (zones := _zones(stamps, cells, titles)) is not None:
        index, offset = standard_time(index, zones[dated], longitude)
    elif stated := zone_above(header.above, site.utc_offset is not None or hints.site.utc_offset is not None):
        index, offset = standard_time(index, np.full(len(index), stated, dtype=object), longitude)
    label = stamps.label or _label_in(plain(titles)) or label_above(header.above)
    return Times(dated, index, offset, label, is_climate_table, (*stamps.warnings, *skipped))


def measurements(
    format: str, data: pd.DataFrame, columns: dict[str, Column], legend: Legend, named: Mapping[str, str]
) -> Record:
    """A record of the columns of `data`, which are named by role, with their units. It has no times or site yet."""
    settled = settle_beam(columns, data)
    if "dni" in columns and "dni" not in settled:
        data = data.rename(columns={"dni": "bhi"})
    notes = doubts(settled, list(legend.titles), named)
    units = find_units(settled, legend, notes)
    return Record(format, data, Site(), units=units, has_titles=True, warnings=tuple(notes))


def positions_of(header: Header) -> dict[str, int]:
    """The places of the columns to read, by role."""
    positions = {role: column.position for role, column in header.columns.items()}
    if not set(TIME_ROLES) & set(positions) and 0 not in positions.values():
        positions["stamp"] = 0
    for position, title in enumerate(header.titles):
        if re.fullmatch(r"tz|(time[ _]?)?zone", plain(title)):
            positions.setdefault("zone", position)
    return positions


def with_unit_rows(header: Header, column: Column) -> str:
    """A column's title and the cells below it, where a column of times may state its zone."""
    below = (row[column.position] for row in header.legend.unit_rows if column.position < len(row))
    return " ".join((column.title, *below))


def _with_unit_columns(header: Header, first_row: list[str]) -> Legend:
    """Some exports repeat the unit in every row, in a column of its own."""
    pairs = zip(header.titles, first_row, strict=False)
    stated = [[f"{title.replace('_', ' ')}: {cell}"] for title, cell in pairs if re.search(r"units?$", plain(title))]
    return replace(header.legend, rows=[*header.legend.rows, *stated])


def _facts_in_columns(header: Header, first_row: list[str]) -> dict[str, float]:
    """Some exports repeat the site in every row."""
    if not any(key_of(title) == "latitude" for title in header.titles):
        return {}
    return read_facts([header.titles, first_row])


def _zones(stamps: Stamps, cells: pd.DataFrame, time_titles: str) -> np.ndarray | None:
    """(N,) the zone of each row, if its stamp, a column of zones or the title of the times names one."""
    if stamps.zones is not None:
        return stamps.zones
    if "zone" in cells:
        names = {text: name if is_zone(name := plain(text)) else "" for text in cells["zone"].unique()}
        if any(names.values()):
            return cells["zone"].map(names).to_numpy(object)
    zone = zone_in(time_titles)
    return np.full(len(cells), zone, dtype=object) if zone else None


def _check_undated(stamps: Stamps, cells: pd.DataFrame, times: pd.DataFrame) -> list[str]:
    """Legends, repeated titles and totals may be skipped. A row of data with a bad date may not."""
    undated = np.asarray(stamps.times.isna())
    has_value = np.zeros(len(cells), bool)
    has_value[undated] = [any(to_number(text) is not None for text in row) for row in cells[undated].to_numpy()]
    has_digits = np.zeros(len(cells), bool)
    has_digits[undated] = [bool(re.search(r"\d", "".join(row))) for row in times[undated].to_numpy()]
    require_times(stamps, times, has_value & has_digits)
    if not has_value.any():
        return []
    return [f"Skipped {has_value.sum()} row(s) without a date, the first on line {cells.index[has_value][0]}."]


def _label_in(titles: str) -> TimeLabel | None:
    if re.search(r"end(ing)?(?![a-z])|(?<![a-z])end", titles):
        return None if "start" in titles else "end"
    return "start" if re.search("start|beginning", titles) else None
