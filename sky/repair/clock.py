"""Check a record's clock against the sun, month by month."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from sunform.sky.sun import RADIANS_PER_HOUR, middles, sun_arcs

_LONGEST_STEP_HOURS = 6
_LEAST_LIT_ROWS = 8
_SEARCH_MINUTES = np.arange(-120, 121, 5)
# An offset is clear when it removes a quarter of the misfit, and that is not a trifle of the light.
_CLEAR_RATIO = 0.75
_LEAST_GAIN = 0.0005
# Components that miss GHI by more than this share, whatever the clock, cannot tell the time.
_WORST_CLOSURE = 0.12
# W/m² normal to the sun, and in twilight: at low sun, hardly any sky gives more on level ground.
_BRIGHTEST, _TWILIGHT = 1100.0, 5.0
# Dawn and dusk are the rows whose cos(zenith) is below this.
_LOW_SUN = 0.45
# Clouds mislead dawn and dusk in fewer days than these: for a whole record, and for a part that differs.
_LEAST_DAYS, _LEAST_DAYS_APART = 7, 45
# Minutes by which the whole day, and dawn and dusk, must both be off for an unproven offset to be reported.
_DOUBTFUL_DAY, _DOUBTFUL_TWILIGHT = 15, 15


@dataclass(frozen=True, eq=False)
class _Evidence:
    """How badly each of S shifts fits each of D days."""

    shifts: np.ndarray  # (S,) minutes
    misfit: np.ndarray  # (S, D) its least value gives the shift
    proof: np.ndarray  # (S, D) must fall clearly before a shift is believed
    light: np.ndarray  # (D,)
    tolerance: int  # minutes: what this evidence cannot tell apart
    grain: int = 30  # minutes: clocks are mostly wrong by a multiple of this
    twilight: np.ndarray | None = None  # (S, D) the misfit of dawn and dusk alone: a second proof

    def least(self, misfit: np.ndarray, days: np.ndarray) -> int:
        return int(self.shifts[misfit[:, days].sum(axis=1).argmin()])

    def best(self, days: np.ndarray) -> int:
        shift = self.least(self.misfit, days)
        usual = self.grain * round(shift / self.grain)
        return usual if abs(shift - usual) < self.tolerance else shift

    def prefers(self, shift: int, other: int, days: np.ndarray) -> bool:
        new, old = (self.proof[self.shifts == minutes][0, days].sum() for minutes in (shift, other))
        is_clear = new < _CLEAR_RATIO * old and old - new > _LEAST_GAIN * self.light[days].sum()
        if abs(shift - other) < min(self.tolerance, self.grain):
            return False
        return is_clear or self._twilight_prefers(shift, other, days)

    def _twilight_prefers(self, shift: int, other: int, days: np.ndarray) -> bool:
        is_most = self.light[days].sum() > self.light.sum() / 2
        if self.twilight is None or (self.light[days] > 0).sum() < (_LEAST_DAYS if is_most else _LEAST_DAYS_APART):
            return False
        found = [self.least(misfit, days) for misfit in (self.misfit, self.twilight)]
        return abs(shift - other) >= self.tolerance and all(abs(f - shift) < abs(f - other) for f in found)

    def doubt(self, shifts: np.ndarray) -> int:
        """Minutes by which the days that keep their times still seem to be off; 0 if they do not."""
        days = shifts == 0
        if self.twilight is None or self.light[days].sum() < self.light.sum() / 4:
            return 0
        day, twilight = (self.least(misfit, days) for misfit in (self.misfit, self.twilight))
        is_off = abs(day) >= _DOUBTFUL_DAY and twilight * np.sign(day) >= _DOUBTFUL_TWILIGHT
        return 5 * round((day + twilight) / 10) if is_off else 0


@dataclass(frozen=True, eq=False)
class ClockCheck:
    """What the sun says about a record's times."""

    minutes: np.ndarray  # (H,) the light of each row belongs this much later
    is_precise: bool  # judged by GHI = DNI·cos(zenith) + DHI, not by the shape of the day alone
    doubtful_minutes: int = 0  # an offset that the light suggests, but too weakly to correct it


def check_clock(data: pd.DataFrame, step_hours: float, latitude: float, longitude: float) -> ClockCheck:
    """Find clear offsets of `data`, indexed by time-zone-aware interval starts. It may hold NaN."""
    sample = data.iloc[:: max(1, int(0.25 / step_hours))]
    ghi, dni, dhi = (sample[name].mask(sample[name] == 999).to_numpy() for name in ("ghi", "dni", "dhi"))
    # Any measure of the light will do that is the same before and after noon.
    light = np.where(np.isnan(ghi), dhi + 0.2 * dni, ghi)
    if step_hours > _LONGEST_STEP_HOURS or (light > 0).sum() < _LEAST_LIT_ROWS:
        return ClockCheck(np.zeros(len(data), int), False)
    arcs = sun_arcs(sample.index, step_hours, latitude, longitude)
    noon = np.angle(np.nansum(light * np.exp(1j * arcs.hour_angle))) / RADIANS_PER_HOUR
    rough = -30 * round(2 * noon)
    shifts = np.union1d(rough + _SEARCH_MINUTES, [0])
    cosines = np.array([arcs.mean_cos_zenith(shift / 60) for shift in shifts])

    # Days part at the record's own midnight, so that a change of shift falls in the dark.
    ahead = pd.Timedelta(minutes=rough + 4 * longitude + 30 * step_hours)
    day_of_row, dates = pd.factorize((data.index.tz_convert(None) + ahead).normalize())
    day = day_of_row[data.index.get_indexer(sample.index)]

    def daily(values: np.ndarray) -> np.ndarray:
        return np.array([np.bincount(day, row, len(dates)) for row in np.nan_to_num(np.atleast_2d(values))])

    closure = daily(abs(ghi - dhi - dni * cosines))
    complete = ~np.isnan(ghi + dni + dhi)
    total = np.nansum(light)
    is_precise = bool(
        light[complete].sum() > total / 2
        and dni[complete].sum() > total / 20
        and closure.min(axis=0).sum() < _WORST_CLOSURE * total
    )
    if is_precise:
        evidence = _Evidence(shifts, closure, closure, daily(light)[0], tolerance=10)
    else:
        # Each day is fitted with a clear day's shape, in square roots to stress dawn and dusk. Morning fog
        # or a mountain skews that too, but only a wrong clock gives light where there is no sun for it.
        root, shape = np.sqrt(light), np.where(np.isnan(light), 0, cosines**0.575)

        def misfit(rows: np.ndarray | bool) -> np.ndarray:
            scale = daily(root * shape * rows) / np.maximum(daily(shape**2 * rows), 1e-9)
            return daily((root - scale[:, day] * shape) ** 2 * rows)

        impossible = daily(np.maximum(light - _BRIGHTEST * cosines - _TWILIGHT, 0))
        # Under clouds, half an hour gives no such light. But it moves the times at which light begins and
        # ends, which dawn and dusk show whatever their brightness when each is fitted by itself.
        is_low = arcs.mean_cos_zenith(rough / 60) < _LOW_SUN
        is_morning = np.sin(arcs.hour_angle + rough / 60 * RADIANS_PER_HOUR) < 0
        twilight = misfit(is_low & is_morning) + misfit(is_low & ~is_morning) if step_hours <= 1 else None
        grain = 15 if step_hours <= 0.5 else 30
        evidence = _Evidence(shifts, misfit(True), impossible, daily(light)[0], 20, grain, twilight)
    minutes = _daily_shifts(evidence, dates)
    return ClockCheck(minutes[day_of_row], is_precise, evidence.doubt(minutes))


def _daily_shifts(evidence: _Evidence, dates: pd.DatetimeIndex) -> np.ndarray:
    """(D,) minutes. Months that agree share a shift, and a change between two is then dated to the day."""
    month = (dates.year * 12 + dates.month).to_numpy()
    light_of = pd.Series(evidence.light).groupby(month).sum()
    # Polar nights and a few stray rows say nothing; they follow their neighbours.
    telling = light_of.index[light_of > 0.01 * light_of.max()]
    own = {number: evidence.best(month == number) for number in telling}
    shifts = np.full(len(dates), np.nan)
    usual = None
    while own:
        groups = ([m for m in own if abs(own[m] - shift) <= evidence.tolerance] for shift in own.values())
        group = max(groups, key=len)
        days = np.isin(month, group)
        shift, fallback = evidence.best(days), usual or 0
        shifts[days] = shift if evidence.prefers(shift, fallback, days) else fallback
        usual = int(shifts[days][0]) if usual is None else usual
        own = {number: shift for number, shift in own.items() if number not in group}
    shifts = pd.Series(shifts).ffill().bfill().to_numpy(int, copy=True)
    for change in np.flatnonzero(np.diff(shifts)):
        before, after = shifts[change], shifts[change + 1]
        near = np.flatnonzero(np.isin(month, month[change : change + 2]) & np.isin(shifts, (before, after)))
        old, new = (evidence.misfit[evidence.shifts == shift][0, near] for shift in (before, after))
        first = int(np.r_[0, np.cumsum(old - new)].argmin())
        shifts[near] = np.where(np.arange(len(near)) < first, before, after)
    return shifts


def apply_shifts(data: pd.DataFrame, step_hours: float, minutes: np.ndarray) -> pd.DataFrame:
    """Move each row's light `minutes` later, keeping the number of rows and their order.

    The first row's shift moves the calendar. Where another differs by whole steps, the values move along
    the calendar instead, which repeats or drops only rows at midnight.
    """
    step = step_hours * 60
    steps = np.floor((minutes - minutes[0]) / step + 0.5).astype(int)
    source = np.arange(len(data))
    target = source + steps
    inside = (target >= 0) & (target < len(data))
    source[target[inside]] = np.flatnonzero(inside)
    rest = np.round((minutes - steps * step) * 60).astype(int)
    return data.iloc[source].set_axis(data.index + pd.to_timedelta(rest[source], unit="s"))


def describe_shifts(starts: pd.DatetimeIndex, step_hours: float, minutes: np.ndarray) -> str:
    """For example "30 min later from 1 Jan to 31 Mar; 30 min earlier from 1 Apr to 31 Dec"."""
    days = middles(starts, step_hours)
    edges = [0, *(np.flatnonzero(np.diff(minutes)) + 1), len(minutes)]
    parts = []
    for begin, end in pairwise(edges):
        if shift := minutes[begin]:
            inset = min(int(3 / step_hours), (end - begin) // 2)  # shifts change near, not at, midnight
            first, last = days[begin + inset], days[end - 1 - inset]
            when = f"from {first.day} {first:%b} to {last.day} {last:%b}" if len(edges) > 2 else "throughout"
            parts.append(f"{abs(shift)} min {'later' if shift > 0 else 'earlier'} {when}")
    return "; ".join(parts)
