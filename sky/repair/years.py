"""Choose one year of a record, or put a typical year's months on one calendar."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import TYPICAL_LEAP_YEAR, TYPICAL_YEAR

DAY = pd.Timedelta(days=1)
# Days with rows, and share of the fullest year's light readings: for a whole year, then for a nearly whole one.
_FULL_YEARS = ((365, 0.985), (347, 0.95))
_DAYLIGHT = 5.0  # W/m²; a dead sensor stays below it


def one_year(data: pd.DataFrame, light: np.ndarray, year: int | None, notes: list[str]) -> pd.DataFrame:
    """`data` is indexed by the middle of each interval. `light` is each row's W/m², NaN where it is unusable."""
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
    usable = _usable_share(pd.Series(light, middles))
    best = usable.rolling(365, min_periods=1).sum()
    usable_in = usable.groupby(usable.index.year).sum().reindex(days_in.index)
    for least_days, least_share in _FULL_YEARS:
        if len(full := days_in.index[(days_in >= least_days) & (usable_in >= least_share * best.max())]):
            why = ", the latest that is complete" if (days_in.loc[full[-1] + 1 :] >= least_days).any() else ""
            notes.append(f"The record runs from {span}; only {full[-1]} is used{why}. Set year to choose another.")
            return data[middles.year == full[-1]]
    last = best.index[best >= best.max() - 1][-1]
    end = min(middles.max(), last + DAY - pd.Timedelta(seconds=1))
    which = "its last twelve months" if end == middles.max() else f"its fullest twelve months, to {last:%d %b %Y},"
    notes.append(f"The record runs from {span} with no full year; {which} are used. Set year to choose.")
    return data[(middles > end - pd.DateOffset(years=1)) & (middles <= end)]


def is_leap_day(times: pd.DatetimeIndex) -> np.ndarray:
    """(N,) whether each time is on 29 February."""
    return (times.month == 2) & (times.day == 29)


def _usable_share(light: pd.Series) -> pd.Series:
    """For every day of the record, its hours with a reading as a share of the usual; 0 if it saw no daylight."""
    hourly = light.resample("h").max().resample("D")
    counts = hourly.count()
    return (counts / max(counts[counts > 0].median(), 1)).clip(upper=1).where(hourly.max() > _DAYLIGHT, 0.0).fillna(0.0)


def _seconds_into_leap_year(times: pd.DatetimeIndex) -> np.ndarray:
    day = times.day_of_year - 1 + ((times.month > 2) & ~times.is_leap_year)
    return np.asarray(day * 86400 + (times - times.normalize()).total_seconds(), dtype=np.int64)


def _typical_calendar(middles: pd.DatetimeIndex) -> pd.DatetimeIndex:
    seconds = _seconds_into_leap_year(middles)
    year = TYPICAL_LEAP_YEAR
    if is_leap_day(middles).sum() < len(middles) / 730:
        # A stray row on 29 February belongs to the midnight between 28 February and 1 March.
        year, seconds = TYPICAL_YEAR, seconds - 86400 * (seconds >= 59.5 * 86400)
    return pd.Timestamp(year, 1, 1) + pd.to_timedelta(seconds, unit="s")
