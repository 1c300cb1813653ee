"""A pandas frame handed over from Python."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.formats.cells import to_numbers
from sunform.sky.formats.columns import LIGHT_ROLES, doubts, find_columns
from sunform.sky.formats.table import energy_columns, read_table, values_by_role
from sunform.sky.record import MAX_ROWS, DateOrder, Record, Site
from sunform.sky.weather import AIR

_FORMAT = "pandas frame"


def read_frame(frame: pd.DataFrame, date_order: DateOrder | None) -> Record:
    """Times come from a DatetimeIndex, or else from columns as in a CSV file."""
    if len(frame) > MAX_ROWS:
        raise WeatherError(f"it has {len(frame):,} rows, and the limit is {MAX_ROWS:,}. Pass one year of it.")
    titles = [str(title) for title in frame.columns]
    columns = find_columns(titles)
    if frame.empty or not set(LIGHT_ROLES) & set(columns):
        raise WeatherError("it has no rows of sunlight. Name its columns ghi, dni and dhi, in W/m².")
    if not isinstance(frame.index, pd.DatetimeIndex):
        return _read_as_text(frame, date_order)
    if frame.index.hasnans:
        raise WeatherError(f"row {frame.index.isna().argmax() + 1} has no time (NaT). Drop that row.")
    values = {
        role: _floats(frame.iloc[:, column.position], column.title)
        for role, column in columns.items()
        if role in (*LIGHT_ROLES, *AIR)
    }
    data = values_by_role(values, columns)
    data.index, offset = _standard_time(frame.index)
    return Record(
        _FORMAT,
        data,
        Site(utc_offset=offset),
        stamp_offset=offset,
        energy_columns=energy_columns(columns),
        warnings=tuple(doubts(titles)),
    )


def _read_as_text(frame: pd.DataFrame, date_order: DateOrder | None) -> Record:
    has_index = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    record = read_table(frame.to_csv(index=has_index, lineterminator="\n").split("\n"), date_order)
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
    seasons = (datetime(index[0].year, month, 15) for month in (1, 7))
    offset = min(pd.Timestamp(day, tz=index.tz).utcoffset() for day in seasons)
    return index.tz_convert(None) + offset, offset.total_seconds() / 3600
