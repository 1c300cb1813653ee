"""A series of any year and step on the weather's own intervals, matched by date and time of day."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.repair.values import fill_gaps
from sunform.sky.series.intervals import Series

_LEAST_COVER = 0.5


@dataclass(frozen=True, eq=False)
class Matched:
    """One value for each of the weather's intervals."""

    values: np.ndarray
    dates: pd.DatetimeIndex  # in the series' own year, whose weekdays are the ones that count
    source: np.ndarray  # the number of the series' interval in which each lies
    warnings: tuple[str, ...]


def on_calendar(series: Series, times: pd.DatetimeIndex, hours: np.ndarray) -> Matched:
    """`times` are the starts of the weather's intervals, with their zone, and `hours` their lengths."""
    local = times[0].utcoffset().total_seconds()
    shift = 0 if series.utc_offset is None else round(local - 3600 * series.utc_offset)
    starts, ends, seconds = series.starts + shift, series.ends + shift, np.round(hours * 3600).astype(np.int64)
    begins = _same_dates(times.tz_localize(None), seconds, int(starts[0]))
    edges = np.c_[starts, ends].ravel()

    def within(amounts: np.ndarray) -> np.ndarray:
        total = np.r_[0, np.cumsum(amounts)]
        running = np.c_[total[:-1], total[1:]].ravel()
        return np.interp(begins + seconds, edges, running) - np.interp(begins, edges, running)

    covered = within(ends - starts)
    values = within(series.values * (ends - starts)) / np.where(covered >= 0.5, covered, np.nan)
    dates, notes = pd.DatetimeIndex(begins.astype("datetime64[s]")), list(series.warnings)
    missing = np.isnan(values)
    if missing.mean() > 1 - _LEAST_COVER:
        raise WeatherError(
            f"it has values for only {hours[~missing].sum() / 24:.3g} of the weather's {hours.sum() / 24:.0f} days. "
            "Give a whole year."
        )
    if missing.any():
        values = _filled(values, dates, float(hours[0]))
        notes.append(
            f"It has no values for {hours[missing].sum():,.4g} hour(s) ({missing.mean():.1%} of the time), first on "
            f"{times[missing][0]:%d %b}. They are filled from the hours around, or from the same weekday in the "
            "nearest weeks."
        )
    return Matched(values, dates, np.searchsorted(starts, begins + seconds // 2, side="right") - 1, tuple(notes))


def _same_dates(times: pd.DatetimeIndex, seconds: np.ndarray, first: int) -> np.ndarray:
    """Each time in the twelve months from `first`, as seconds since 1970. A missing 29 February is the 28th."""
    of_day = np.asarray((times - times.normalize()).total_seconds(), np.int64)

    def in_year(year: int) -> np.ndarray:
        months = ((year - 1970) * 12 + times.month.to_numpy() - 1).astype("datetime64[M]")
        days = np.minimum(
            months.astype("datetime64[D]") + (times.day.to_numpy() - 1), (months + 1) - np.timedelta64(1, "D")
        )
        return days.astype("datetime64[s]").astype(np.int64) + of_day

    year = pd.Timestamp(first, unit="s").year
    return np.where(in_year(year) + seconds > first, in_year(year), in_year(year + 1))


def _filled(values: np.ndarray, dates: pd.DatetimeIndex, step_hours: float) -> np.ndarray:
    unique, first, place = np.unique(dates, return_index=True, return_inverse=True)
    known = pd.Series(values[first], pd.DatetimeIndex(unique))
    by_weekday = known.groupby(known.index.day_of_week).transform(fill_gaps, step_hours)
    return fill_gaps(by_weekday, step_hours).to_numpy()[place]
