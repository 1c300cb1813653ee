"""A pandas frame handed over from Python."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import MAX_ROWS, Hints, Record, Site
from sunform.sky.tables.cells import to_numbers
from sunform.sky.tables.columns import columns_to_read, find_columns, no_sunlight, require_named
from sunform.sky.tables.legend import Legend
from sunform.sky.tables.publishers import usual_roles
from sunform.sky.tables.table import measurements, read_table
from sunform.sky.tables.titles import LIGHT_ROLES
from sunform.sky.tables.zones import standard_offset

_FORMAT = "pandas frame"


def read_frame(frame: pd.DataFrame, hints: Hints) -> Record:
    """Times come from a DatetimeIndex, or else from columns as in a CSV file."""
    if len(frame) > MAX_ROWS:
        raise WeatherError(f"it has {len(frame):,} rows, and the limit is {MAX_ROWS:,}. Pass one year of it.")
    if frame.empty:
        raise WeatherError("it has no rows of sunlight. Name its columns ghi, dni and dhi, in W/m².")
    titles = list(map(_title, frame.columns))
    frame = frame.set_axis(titles, axis=1)
    columns = find_columns(titles, hints.columns, usual_roles(titles, []))
    if not set(LIGHT_ROLES) & set(columns):
        raise no_sunlight(titles, hints.columns)
    if not isinstance(frame.index, pd.DatetimeIndex):
        return _read_as_text(frame, hints)
    if frame.index.hasnans:
        raise WeatherError(f"row {frame.index.isna().argmax() + 1} has no time (NaT). Drop that row.")
    require_named(columns, titles, hints.columns)
    index, offset = _standard_time(frame.index)
    measured = columns_to_read(columns, titles, hints)
    data = pd.DataFrame({role: _floats(frame.iloc[:, c.position], c.title) for role, c in measured.items()})
    record = measurements(_FORMAT, data.set_axis(index), columns, Legend(titles), hints.columns)
    return replace(record, site=Site(utc_offset=offset), stamp_offset=offset)


def _title(label: object) -> str:
    """Of several levels, the lower ones mostly hold the unit."""
    if isinstance(label, tuple):
        return " ".join([str(label[0]), *(f"({part})" for part in label[1:] if part)])
    return str(label)


def _read_as_text(frame: pd.DataFrame, hints: Hints) -> Record:
    has_index = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    record = read_table(frame.to_csv(index=has_index, lineterminator="\n").split("\n"), hints)
    if record is None:
        raise WeatherError("it has no times. Give it a DatetimeIndex, or a column named time.")
    return record if record.is_climate_table else replace(record, format=_FORMAT)


def _floats(column: pd.Series, title: str) -> np.ndarray:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy(float, na_value=np.nan)
    return to_numbers(pd.Series([str(cell) for cell in column], index=range(1, len(column) + 1)), title)


def _standard_time(index: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, float | None]:
    """Naive stamps without summer time, and their hours east of UTC."""
    if index.tz is None:
        return index, None
    offset = standard_offset(index.tz, index[0].year)
    return index.tz_convert(None) + pd.Timedelta(hours=offset), offset
