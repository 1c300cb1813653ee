"""A table of power or energy over time, such as a building's load, read with the weather's dates and dialects."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.formats.files import read_texts
from sunform.sky.record import DateOrder, Hints, Site, TimeLabel
from sunform.sky.repair.timeline import find_intervals
from sunform.sky.tables.cells import pick_columns, to_numbers
from sunform.sky.tables.columns import list_titles
from sunform.sky.tables.header import Header, body, find_header, likely_titles
from sunform.sky.tables.table import positions_of, read_times, with_unit_rows
from sunform.sky.text import plain
from sunform.sky.units import Unit, read_power

_ROLE = "power"


@dataclass(frozen=True, eq=False)
class PowerSeries:
    """Rows in order of time. Gaps and repeated times are left as they are."""

    starts: pd.DatetimeIndex  # naive, in standard time if the file names a zone
    hours: np.ndarray  # (N,) the length of each row
    kw: np.ndarray  # (N,) mean power; NaN for an empty cell
    utc_offset: float | None  # of `starts`, if the file names a zone
    label_is_guess: bool  # the file does not say which moment of its interval a stamp marks
    warnings: tuple[str, ...]


def read_power_series(
    path: Path,
    names: str,
    *,
    time_label: TimeLabel | None = None,
    date_order: DateOrder | None = None,
    longitude: float | None = None,
) -> PowerSeries:
    """Read the first column whose lower-case title holds the pattern `names`, or a unit such as kW or kWh.

    `longitude` settles zones that share an abbreviation. Raises WeatherError.
    """

    def roles(titles: list[str], _: list[str]) -> dict[str, str]:
        return {title: _ROLE for title in titles if re.search(names, plain(title)) or _unit_in(title)}

    try:
        sheets = [text.split("\n") for text in read_texts(path)]
        for lines in sheets:
            if header := find_header(lines, {}, wanted=(_ROLE,), roles=roles):
                return _read(lines, header, Hints(Site(longitude=longitude), date_order), time_label)
        titles = likely_titles(sheets[0][:500]) if sheets else []
        raise WeatherError(f"it has no column titled kW or kWh. {list_titles(titles) if titles else ''}".strip())
    except WeatherError as error:
        raise WeatherError(f"{path}: {error}") from None


def _read(lines: list[str], header: Header, hints: Hints, time_label: TimeLabel | None) -> PowerSeries:
    column = header.columns[_ROLE]
    unit = _unit_in(with_unit_rows(header, column))
    if unit is None:
        raise WeatherError(f"column {column.title!r} has no unit that is understood. Add (kW) or (kWh) to its title.")
    cells = pick_columns(body(lines, header), positions_of(header))
    times = read_times(cells, header, hints, Site(), (_ROLE,))
    notes = list(times.warnings)
    values = pd.Series(to_numbers(cells[_ROLE][times.dated], column.title), times.index.as_unit("s"))
    values = values.iloc[::-1] if values.index[0] > values.index[-1] else values
    middles, seconds, _, is_guess = find_intervals(values.index, time_label or times.label, notes)
    kw = values.to_numpy() * unit.factor / 1000 / (seconds / 3600 if unit.is_energy else 1)
    starts = middles - pd.to_timedelta(seconds // 2, unit="s")
    order = np.argsort(starts, kind="stable")
    return PowerSeries(starts[order], seconds[order] / 3600, kw[order], times.utc_offset, is_guess, tuple(notes))


def _unit_in(title: str) -> Unit | None:
    return next(filter(None, map(read_power, re.findall(r"[a-z][a-z0-9/]*", plain(title)))), None)
