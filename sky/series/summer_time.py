"""Summer time in stamps that do not state it. Without a sun to check them by, only the clock's jumps show it."""

from __future__ import annotations

from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sunform.sky.tables.zones import standard_offset

# One place for each rule of when the clocks change.
_RULES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney", "Pacific/Auckland")


def hours_ahead(times: pd.DatetimeIndex, place: str) -> np.ndarray:
    """(N,) of standard time, at each time by the clock. NaN in the hour that spring skips."""
    zone = ZoneInfo(place)
    local = times.tz_localize(zone, ambiguous=~times.duplicated(), nonexistent="NaT")
    return np.asarray((times - local.tz_convert(None)).total_seconds()) / 3600 - standard_offset(zone, times.max().year)


def without_summer_time(times: pd.DatetimeIndex, notes: list[str], *, has_zone: bool) -> pd.DatetimeIndex:
    """In standard time, if they skip or repeat an hour where some country's clocks do. Rows that cannot be are NaT."""
    seconds = times.as_unit("s").asi8
    gaps = np.diff(np.sort(seconds[~times.isna()]))
    step = np.median(gaps[gaps > 0]) if gaps.any() else np.inf
    best, most = times, 0.0
    if step <= 3600 and (gaps != step).any():
        # A stamp that ends an interval may go by the clock of that interval, as 02:00 does in spring.
        for place, back in ((place, back) for back in (0, 1) for place in _RULES):
            ahead = hours_ahead(times - pd.Timedelta(seconds=back), place)
            score = _fit(seconds[~times.isna()], ahead[~times.isna()], step)
            if score > most:
                best, most = times - pd.to_timedelta(ahead, unit="h"), score
    if most:
        notes.append("Its clock changes to summer time, and is set back to standard time.")
    elif step <= 3600 and not has_zone:
        notes.append("Its times name no zone and show no summer time, so they are read as local standard time.")
    return best


def _fit(seconds: np.ndarray, ahead: np.ndarray, step: float) -> float:
    """The changes of the clock across which standard time runs on smoothly, less a fraction for other oddities."""
    exists = ~np.isnan(ahead)
    standard = (seconds - 3600 * ahead)[exists]
    order = np.argsort(standard, kind="stable")
    is_smooth, change = np.diff(standard[order]) == step, np.diff(ahead[exists][order])
    # Where the file has rows in the hour that spring skips, dropping them would fake a match.
    counts = change != 0 if exists.all() else change < 0
    return float((is_smooth & counts).sum() - ((~is_smooth).sum() + (~exists).sum()) / len(seconds))
