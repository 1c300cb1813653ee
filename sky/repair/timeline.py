"""Put a record's rows on one regular calendar of at most a year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import MAX_ROWS, Record, TimeLabel
from sunform.sky.repair.steps import rounded_gaps, row_seconds, to_longest_step
from sunform.sky.repair.values import screen, usable_light
from sunform.sky.repair.years import DAY, is_leap_day, one_year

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
    middles, seconds, label, is_guess = find_intervals(
        data.index, time_label or record.label, notes, record.delay_hours
    )
    data = data.assign(seconds=seconds).set_axis(middles)
    data = one_year(data, usable_light(data, record.units), year, notes).sort_index(kind="stable")
    data = without_repeats(screen(data, record.units, notes).assign(seconds=data["seconds"].to_numpy()), notes)
    data, longest = to_longest_step(data.drop(columns="seconds"), data["seconds"].to_numpy(), notes)
    step = pd.Timedelta(seconds=longest)
    data = _regular(data, step, notes)
    data.index = (data.index - (step / 2).round("s")).as_unit("s")
    return Timeline(data, step.total_seconds() / 3600, label, is_guess)


def find_intervals(
    stamps: pd.DatetimeIndex, stated: TimeLabel | None, notes: list[str], delay_hours: float = 0.0
) -> tuple[pd.DatetimeIndex, np.ndarray, TimeLabel, bool]:
    """Each row's middle and its length in seconds; the moment that the stamps mark, and whether that is a guess."""
    stamps, midnight_ends_day = mend_midnights(stamps, notes)
    step = _step(stamps)
    stated = stated or ("end" if midnight_ends_day else None)
    label = stated or _likely_label(stamps, step)
    seconds = row_seconds(stamps, int(step.total_seconds()), label)
    to_middle = np.round(seconds * _STEPS_TO_MIDDLE[label] + delay_hours * 3600).astype(int)
    return stamps + pd.to_timedelta(to_middle, unit="s"), seconds, label, stated is None


def mend_midnights(stamps: pd.DatetimeIndex, notes: list[str]) -> tuple[pd.DatetimeIndex, bool]:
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
    times = np.unique(stamps.asi8)
    if len(times) < 2:
        raise WeatherError("it has only one time, so no time step. Give each row its date and time of day.")
    step = pd.Timedelta(seconds=int(pd.Series(rounded_gaps(times)).mode().iloc[0]))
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
    second = stamps[1] - stamps[0]  # the usual step, unless it changes later
    return "end" if first in (step, second) and not last else "start"


def without_repeats(data: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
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
    given = data.index[data.drop(columns="albedo", errors="ignore").notna().any(axis=1)].to_numpy()
    if not len(given):
        raise WeatherError("all its values are missing or impossible. Check the file and its units.")
    times = pd.DatetimeIndex((grid * length + phase).astype("datetime64[s]"))
    bounds = np.r_[grid[0] - 1, given, grid[-1] + 1]
    gap = np.diff(bounds)[np.searchsorted(given, grid)] - 1
    absent = ~np.isin(grid, given)
    leap_day = is_leap_day(times)
    skipped = (gap * length > LONGEST_FILLED_GAP.total_seconds()) | (leap_day & (gap * length >= 23 * 3600))
    return data.reindex(grid).set_axis(times)[~(absent & skipped)]
