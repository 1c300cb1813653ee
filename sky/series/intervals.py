"""Stamped values as intervals of at most one year, without codes and repeats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import TimeLabel
from sunform.sky.repair.steps import rounded_gaps
from sunform.sky.repair.timeline import find_intervals, mend_midnights, without_repeats
from sunform.sky.repair.years import one_year
from sunform.sky.series.columns import Subject, Unit
from sunform.sky.tables.zones import standard_time, zone_named

_DAY = 86400
_CODES = (-99, -999, -999.9, -9999, -9999.9, -99999, -999999)
_SPIKE = 100  # times what 99% of the readings stay under


@dataclass(frozen=True, eq=False)
class Series:
    """Means over intervals that are sorted and do not overlap. Times are seconds since 1970 in standard time."""

    starts: np.ndarray
    ends: np.ndarray
    values: np.ndarray
    utc_offset: float | None  # None: that of the site
    warnings: tuple[str, ...] = ()


def by_the_clock(values: pd.Series, time_zone: str | None, longitude: float) -> Series:
    """From even steps indexed by their starts, on the clock of a zone or else in the site's standard time."""
    times, offset = values.index.as_unit("s"), None
    step = (times[1] - times[0]).seconds
    if zone := zone_named(time_zone):
        times, offset = standard_time(times, np.full(len(times), zone, dtype=object), longitude)
    starts = times.as_unit("s").asi8[exists := ~times.isna()]
    return Series(starts, starts + step, values.to_numpy()[exists], offset)


def series_of(
    rows: pd.Series,
    unit: Unit,
    subject: Subject,
    label: TimeLabel | None,
    offset: float | None,
    year: int | None,
    notes: list[str],
) -> Series:
    """`rows` are in the file's order, indexed by their stamps in standard time."""
    rows = rows[~rows.index.isna()]
    stamps, midnight_ends_day = mend_midnights(rows.index.as_unit("s"), notes)
    rows = without_repeats(rows.set_axis(stamps).to_frame().sort_index(kind="stable"), notes).iloc[:, 0]
    rows = rows.mask(rows.isin(_CODES))
    if rows.count() < 2:
        raise WeatherError("it has fewer than two values. Check that each row has its date, its time and a number.")
    if unit.is_energy and _is_register(rows.dropna()):
        notes.append("Its values only rise, so they are read as the meter's running total.")
        rows = rows.dropna()
        times = rows.index.asi8
        starts, seconds, values = times[:-1], np.diff(times), np.diff(rows.to_numpy())
        values = np.where(values < 0, np.nan, values)  # a new meter
    else:
        starts, seconds = _intervals(rows.index, label or ("end" if midnight_ends_day else None), notes)
        values = rows.to_numpy()
    values = values * unit.factor * (3600 / seconds if unit.is_energy else 1)
    values = _screened(values, notes) if subject.is_load else values
    ends = np.minimum(starts + seconds, np.r_[starts[1:], np.inf])
    middles = pd.DatetimeIndex((starts + seconds // 2).astype("datetime64[s]"))
    table = pd.DataFrame({"before": seconds // 2, "length": ends - starts, "value": values}, middles)
    table = one_year(table, np.where(np.isnan(values), np.nan, 100.0), year, notes).dropna().sort_index()
    if table.empty:
        raise WeatherError("all its values are missing in that year. Check the file.")
    starts = table.index.as_unit("s").asi8 - table["before"].to_numpy()
    return Series(starts, starts + table["length"].to_numpy(np.int64), table["value"].to_numpy(), offset, tuple(notes))


def _is_register(rows: pd.Series) -> bool:
    changes = np.diff(rows.to_numpy())
    return len(rows) > 8 and (changes < 0).sum() <= len(rows) // 1000 and (changes > 0).mean() > 0.3


def _intervals(stamps: pd.DatetimeIndex, label: TimeLabel | None, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each row's start and length in seconds."""
    gaps = rounded_gaps(stamps.asi8)
    step = int(pd.Series(gaps).mode().iloc[0])
    if step > _DAY:  # bills: each lasts until the next, unless one is missing between them
        gaps = np.where(gaps > 1.5 * step, step, gaps)
        seconds, is_guess, label = (
            np.r_[step, gaps] if label == "end" else np.r_[gaps, step],
            not label,
            label or "start",
        )
        starts = stamps.asi8 - seconds * ("start", "middle", "end").index(label) // 2
    else:
        middles, seconds, label, is_guess = find_intervals(stamps, label, notes)
        starts = middles.as_unit("s").asi8 - seconds // 2
    if is_guess and step >= 1800:
        notes.append(f"Each stamp is taken as the {label} of its interval.")
    return starts, seconds


def _screened(kw: np.ndarray, notes: list[str]) -> np.ndarray:
    if (kw < 0).any() and not (kw > 0).any():
        notes.append("All its values are negative, and are read as demand.")
        kw = -kw
    if not (kw > 0).any():
        raise WeatherError("all its values are 0 or missing. Check the file, and which column is read.")
    if (spikes := kw > _SPIKE * np.quantile(kw[kw > 0], 0.99, method="lower")).any():
        notes.append(f"{spikes.sum():,} value(s) as high as {kw[spikes].max():,.0f} kW count as missing.")
    if (negative := kw < 0).any():
        notes.append(
            f"{negative.sum():,} negative value(s) are set to 0. If the building has PV already, this is only the "
            "demand that it leaves."
        )
    return np.where(spikes, np.nan, np.maximum(kw, 0))
