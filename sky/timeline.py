"""Put a record's rows on one regular calendar of at most a year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import MAX_ROWS, TYPICAL_LEAP_YEAR, TYPICAL_YEAR, Record, TimeLabel
from sunform.sky.values import screen

DAY = pd.Timedelta(days=1)
LONGEST_FILLED_GAP = pd.Timedelta(days=14)
_STEPS_TO_MIDDLE = {"start": 0.5, "middle": 0.0, "end": -0.5}


@dataclass(frozen=True, eq=False)
class Timeline:
    """Rows indexed by the naive start of each interval, in the stamps' zone. Missing rows are NaN."""

    data: pd.DataFrame
    step_hours: float
    label: TimeLabel
    label_is_guess: bool


def make_timeline(record: Record, time_label: TimeLabel | None, year: int | None, notes: list[str]) -> Timeline:
    """Sort the rows, find their step, choose one year and open the gaps. Repairs are added to `notes`."""
    data = record.data.set_axis(record.data.index.as_unit("s"))
    if np.median(np.diff(data.index.asi8) if len(data) > 1 else 0) < 0:
        data = data.iloc[::-1]
    stamps, midnight_ends_day = _mend_midnights(data.index, notes)
    step = _step(stamps)
    stated = time_label or record.label or ("end" if midnight_ends_day else None)
    label = stated or _likely_label(stamps, step)
    to_middle = step * _STEPS_TO_MIDDLE[label] + pd.Timedelta(hours=record.delay_hours)
    data = data.set_axis(stamps + to_middle.round("s"))
    data = _one_year(data, year, notes).sort_index(kind="stable")
    data = screen(data, dict.fromkeys(record.energy_columns, 3600 / step.total_seconds()), notes)
    data = _regular(_without_repeats(data, notes), step, notes)
    data.index = (data.index - (step / 2).round("s")).as_unit("s")
    return Timeline(data, step.total_seconds() / 3600, label, stated is None)


def _mend_midnights(stamps: pd.DatetimeIndex, notes: list[str]) -> tuple[pd.DatetimeIndex, bool]:
    """Some files date midnight to the day that ends: 23:00 is followed by 00:00 of the same date."""
    days = stamps.normalize()
    midnight = stamps == days
    follows_evening = np.r_[False, (days[1:] == days[:-1]) & (stamps.hour[:-1] >= 18)]
    late = midnight & follows_evening
    if late.sum() <= midnight.sum() / 2:
        return stamps, False
    notes.append("Midnight is dated to the day that ends; it is read as 24:00.")
    return stamps.where(~late, stamps + DAY), True


def _step(stamps: pd.DatetimeIndex) -> pd.Timedelta:
    seconds = np.diff(np.unique(stamps.asi8))
    if not len(seconds):
        raise WeatherError("it has only one time, so no time step. Give each row its date and time of day.")
    if np.median(seconds) >= 50:
        seconds = np.maximum(np.round(seconds / 60), 1) * 60  # loggers' clocks wander by seconds
    step = pd.Timedelta(seconds=int(pd.Series(seconds).mode().iloc[0]))
    if step > DAY:
        raise WeatherError(
            f"its rows are {step / DAY:.3g} days apart, and the longest step is one day. Use hourly weather, "
            "or a climate table with columns month, hour and ghi. If the dates were misread, set date_order."
        )
    return step


def _likely_label(stamps: pd.DatetimeIndex, step: pd.Timedelta) -> TimeLabel:
    first, last = (stamp - stamp.normalize() for stamp in (stamps[0], stamps[-1]))
    if first % step == step / 2:
        return "middle"
    return "end" if first == step and not last else "start"


def _one_year(data: pd.DataFrame, year: int | None, notes: list[str]) -> pd.DataFrame:
    """`data` is indexed by the middle of each interval."""
    middles = data.index
    days = middles.normalize().unique()
    several = middles.max() - middles.min() >= 366 * DAY or (middles.max() >= middles.min() + pd.DateOffset(years=1))
    # In a typical year no date recurs, but for the odd row where two months join.
    slots = pd.Index(_seconds_into_leap_year(middles.unique()))
    if (
        several
        and slots.duplicated().sum() <= min(12, len(slots) // 100)
        and days.to_series().diff().abs().max() > 27 * DAY
    ):
        if year is not None:
            notes.append(f"year = {year} is ignored: this is one typical year, with months from several.")
        return data.set_axis(_typical_calendar(middles))
    days_in = pd.Series(days.year).value_counts().sort_index()
    span = f"{days_in.index[0]} to {days_in.index[-1]}" if len(days_in) > 1 else str(days_in.index[0])
    if year is not None:
        if year not in days_in.index:
            raise WeatherError(f"year = {year} is not in it; its rows are dated {span}. Change or remove year.")
        return data[middles.year == year]
    if not several:
        return data
    for least_days in (365, 347):
        if len(full := days_in.index[days_in >= least_days]):
            notes.append(f"The record runs from {span}; only {full[-1]} is used. Set year to choose another.")
            return data[middles.year == full[-1]]
    notes.append(f"The record runs from {span} with no full year; its last twelve months are used. Set year to choose.")
    return data[middles > middles.max() - pd.DateOffset(years=1)]


def _seconds_into_leap_year(times: pd.DatetimeIndex) -> np.ndarray:
    day = times.day_of_year - 1 + ((times.month > 2) & ~times.is_leap_year)
    return np.asarray(day * 86400 + (times - times.normalize()).total_seconds(), dtype=np.int64)


def _is_leap_day(times: pd.DatetimeIndex) -> np.ndarray:
    return (times.month == 2) & (times.day == 29)


def _typical_calendar(middles: pd.DatetimeIndex) -> pd.DatetimeIndex:
    seconds = _seconds_into_leap_year(middles)
    year = TYPICAL_LEAP_YEAR
    if _is_leap_day(middles).sum() < len(middles) / 730:
        # A stray row on 29 February belongs to the midnight between 28 February and 1 March.
        year, seconds = TYPICAL_YEAR, seconds - 86400 * (seconds >= 59.5 * 86400)
    return pd.Timestamp(year, 1, 1) + pd.to_timedelta(seconds, unit="s")


def _without_repeats(data: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    repeated = data.index.duplicated()
    if not repeated.any():
        return data
    day = f"{data.index[repeated][0]:%Y-%m-%d}"
    conflicts = repeated & ~data.reset_index().duplicated().to_numpy()
    if conflicts.sum() > max(2, len(data) / 20):
        raise WeatherError(
            f"{conflicts.sum():,} rows repeat an earlier time with other values, first on {day}. Give each "
            "row its full date and time (year, minutes, AM or PM), and keep one site in a file."
        )
    notes.append(f"Dropped {repeated.sum():,} row(s) that repeat an earlier time, first on {day}.")
    return data[~repeated]


def _regular(data: pd.DataFrame, step: pd.Timedelta, notes: list[str]) -> pd.DataFrame:
    """One row a step, except across 29 February where the source skips it, and across long gaps."""
    seconds, length = data.index.as_unit("s").asi8, int(step.total_seconds())
    phase = int(pd.Series(seconds % length).mode().iloc[0])
    slots = np.floor((seconds - phase) / length + 0.5).astype(np.int64)
    if slots[-1] - slots[0] >= MAX_ROWS:
        raise WeatherError(f"at its step of {length} s it spans over {MAX_ROWS:,} rows. Average it to minutes.")
    if uneven := int((abs(seconds - phase - slots * length) > length / 20).sum()):
        notes.append(
            f"{uneven:,} row(s) are off the usual step of {length / 60:g} min; each counts to the nearest step."
        )
    grid = np.arange(slots[0], slots[-1] + 1)
    data = data.groupby(slots).mean()
    given = data.index[data.notna().any(axis=1)].to_numpy()
    if not len(given):
        raise WeatherError("all its values are missing or impossible. Check the file and its units.")
    times = pd.DatetimeIndex((grid * length + phase).astype("datetime64[s]"))
    bounds = np.r_[grid[0] - 1, given, grid[-1] + 1]
    gap = np.diff(bounds)[np.searchsorted(given, grid)] - 1
    absent = ~np.isin(grid, given)
    leap_day = _is_leap_day(times)
    skipped = (gap * length > LONGEST_FILLED_GAP.total_seconds()) | (leap_day & (gap * length >= 23 * 3600))
    return data.reindex(grid).set_axis(times)[~(absent & skipped)]
