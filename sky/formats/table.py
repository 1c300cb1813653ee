"""Any table with titled columns: TMY3, NSRDB, SAM, PVGIS, a climate table, or a user's own."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.formats import climate, dialects
from sunform.sky.formats.cells import (
    DELIMITERS,
    numbered_rows,
    pick_columns,
    split_line,
    to_number,
    to_numbers,
)
from sunform.sky.formats.columns import LIGHT_ROLES, TIME_ROLES, Column, doubts, find_columns, plain
from sunform.sky.formats.preamble import key_of, read_facts, site_of
from sunform.sky.formats.stamps import Stamps, read_stamps, require_times
from sunform.sky.record import DateOrder, Record, TimeLabel
from sunform.sky.weather import AIR

_LINES_SEARCHED = 200
_LONGEST_HEADER = 20_000


@dataclass(frozen=True)
class _Header:
    delimiter: str
    first_line: int  # counted from 0
    length: int  # 2 with a row of units
    titles: list[str]
    above: list[list[str]]


def read_table(lines: list[str], date_order: DateOrder | None) -> Record | None:
    """Read the first table that has a column of sunlight."""
    header = _find_header(lines)
    if header is None:
        return None
    columns = find_columns(header.titles)
    positions = {role: column.position for role, column in columns.items()}
    if not set(TIME_ROLES) & set(positions) and 0 not in positions.values():
        positions["stamp"] = 0
    cells = pick_columns(_body(lines, header), positions)
    times = cells[[role for role in TIME_ROLES if role in cells]]
    is_climate_table = climate.is_table(times)
    stamps = climate.stamps(times) if is_climate_table else read_stamps(times, date_order)
    notes = [*doubts(header.titles), *stamps.warnings, *_check_undated(stamps, cells, times)]
    dated = ~stamps.times.isna()
    data = values_by_role({r: to_numbers(cells[r][dated], c.title) for r, c in _measures(columns)}, columns)
    data.index = stamps.times[dated]
    time_titles = plain(" ".join(column.title for role, column in columns.items() if role in TIME_ROLES))
    zone = stamps.utc_offset if stamps.utc_offset is not None else _zone_in(time_titles)
    facts = {**_facts_in_columns(lines, header), **read_facts(header.above)}
    record = Record(
        format="table",
        data=data,
        site=site_of({**facts, "utc_offset": zone} if zone is not None else facts),
        label="end" if stamps.counts_to_24 else _label_in(time_titles),
        stamp_offset=zone,
        energy_columns=energy_columns(columns),
        warnings=tuple(notes),
    )
    if is_climate_table:
        return climate.expand(record)
    return dialects.apply(record, header.titles, header.above, facts)


def values_by_role(values: dict[str, np.ndarray], columns: dict[str, Column]) -> pd.DataFrame:
    """Columns in our units, with beam light on the horizontal turned into global or diffuse."""
    data = pd.DataFrame({r: v * columns[r].factor + columns[r].offset for r, v in values.items()})
    if "beam_horizontal" in data:
        beam = data.pop("beam_horizontal")
        if "ghi" not in data and "dhi" in data:
            data["ghi"] = beam + data["dhi"]
        elif "dhi" not in data and "ghi" in data:
            data["dhi"] = data["ghi"] - beam
    return data


def energy_columns(columns: dict[str, Column]) -> tuple[str, ...]:
    """The light columns that hold energy a row; one made from horizontal beam follows its source."""
    roles = [role for role, column in columns.items() if column.is_energy]
    if "beam_horizontal" in roles:
        roles += [role for role in ("ghi", "dhi") if role not in columns]
    return tuple(roles)


def _measures(columns: dict[str, Column]) -> list[tuple[str, Column]]:
    return [(role, column) for role, column in columns.items() if role in (*LIGHT_ROLES, *AIR)]


def _find_header(lines: list[str]) -> _Header | None:
    """The line and delimiter that give the most recognised titles, one of them sunlight."""
    best, most = None, 0
    for number, line in enumerate(lines[:_LINES_SEARCHED]):
        if not re.search("[A-Za-z]{2}|G\\(", line) or len(line) > _LONGEST_HEADER:
            continue
        if best and re.match(r"\W*\d", line):
            break
        for delimiter in DELIMITERS:
            if delimiter not in line or (delimiter == " " and re.search("[,;\t|:]", line)):
                continue
            titles = _titles(line, delimiter, lines[:number])
            roles = find_columns(titles)
            if set(LIGHT_ROLES) & set(roles) and len(roles) > most:
                above = [split_line(text, delimiter) for text in lines[:number]]
                best, most = _Header(delimiter, number, 1, titles, [row for row in above if row]), len(roles)
    return best and _with_units_row(best, lines)


def _titles(line: str, delimiter: str, above: list[str]) -> list[str]:
    line = line.lstrip("# ")
    if delimiter == " ":  # a unit in brackets belongs to the title before it
        line = re.sub(r"\s+(?=[(\[])", "", line)
    return dialects.horizontal_titles([title.strip() for title in split_line(line, delimiter)], above)


def _with_units_row(header: _Header, lines: list[str]) -> _Header:
    number, cells = next(numbered_rows(lines[: _LINES_SEARCHED + 9], header.delimiter, header.first_line + 1), (0, []))
    if not any(re.search(r"[wj]h?\W*c?m\W*2", plain(cell)) for cell in cells):
        return header
    units = cells + [""] * len(header.titles)
    titles = [f"{title} ({unit})" for title, unit in zip(header.titles, units, strict=False)]
    return replace(header, length=number - header.first_line, titles=titles)


def _body(lines: list[str], header: _Header) -> Iterator[tuple[int, list[str]]]:
    width = len(header.titles)
    for number, cells in numbered_rows(lines, header.delimiter, header.first_line + header.length):
        if header.delimiter == " " and len(cells) == width + 1 and ":" in cells[1]:
            cells = [f"{cells[0]} {cells[1]}", *cells[2:]]
        if len(cells) > width and re.fullmatch(r"[\s\d.+-]+", cells[width]):
            raise WeatherError(
                f"line {number} has {len(cells)} values under {width} titles. Give every column a title; if "
                "the numbers have decimal commas, separate the columns with semicolons."
            )
        yield number, cells


def _check_undated(stamps: Stamps, cells: pd.DataFrame, times: pd.DataFrame) -> list[str]:
    """Legends, repeated titles and totals may be skipped. A row of data with a bad date may not."""
    undated = np.asarray(stamps.times.isna())
    if undated.all():
        require_times(stamps, times)
    light = cells.loc[undated, [role for role in LIGHT_ROLES if role in cells]]
    has_light = np.zeros(len(cells), bool)
    has_light[undated] = [any(to_number(text) is not None for text in row) for row in light.to_numpy()]
    has_digits = np.zeros(len(cells), bool)
    has_digits[undated] = [bool(re.search(r"\d", "".join(row))) for row in times[undated].to_numpy()]
    require_times(stamps, times, has_light & has_digits)
    if not has_light.any():
        return []
    return [f"Skipped {has_light.sum()} row(s) without a date, the first on line {cells.index[has_light][0]}."]


def _facts_in_columns(lines: list[str], header: _Header) -> dict[str, float]:
    """Some exports repeat the site in every row."""
    if not any(key_of(title) == "latitude" for title in header.titles):
        return {}
    return read_facts([header.titles, next(_body(lines, header))[1]])


def _zone_in(titles: str) -> float | None:
    match = re.search(r"(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([+-])\s*(\d+(?:\.\d+)?)(?::(\d\d))?)?", titles)
    if not match:
        return None
    return int(f"{match[1] or '+'}1") * (float(match[2] or 0) + int(match[3] or 0) / 60)


def _label_in(titles: str) -> TimeLabel | None:
    if re.search(r"end(ing)?(?![a-z])|(?<![a-z])end", titles):
        return None if "start" in titles else "end"
    return "start" if re.search("start|beginning", titles) else None
