"""Loggers whose time step changes: how long each row lasts, and rows of one length that hold the same energy."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.sky.record import TimeLabel

# A step counts once it has held for this many rows and seconds; anything shorter is a gap or a stray row.
_LEAST_ROWS, _LEAST_SECONDS = 6, 3 * 3600
# Steps over an hour cost detail in the whole record, so they count only where they fill this share of it.
_LEAST_SHARE_OF_LONG_STEPS = 0.1
_LONGEST_SECONDS = 6 * 3600


def rounded_gaps(seconds: np.ndarray) -> np.ndarray:
    """(N − 1,) seconds between sorted times; in whole minutes where loggers' clocks only wander by seconds."""
    gaps = np.diff(seconds)
    return np.maximum(np.round(gaps / 60), 1).astype(int) * 60 if np.median(gaps) >= 50 else gaps


def row_seconds(stamps: pd.DatetimeIndex, usual: int, label: TimeLabel) -> np.ndarray:
    """(N,) the length of each row's interval: the step that holds around it."""
    times, rows = np.unique(stamps.asi8, return_inverse=True)
    gaps = rounded_gaps(times)
    run = np.r_[0, np.cumsum(gaps[1:] != gaps[:-1])]
    count = np.bincount(run)[run]
    holds = (count >= _LEAST_ROWS) & (count * gaps >= _LEAST_SECONDS) & (gaps <= _LONGEST_SECONDS)
    long = holds & (gaps > max(usual, 3600))
    if gaps[long].sum() < _LEAST_SHARE_OF_LONG_STEPS * gaps[holds].sum():
        holds &= ~long
    if not (gaps[holds] != usual).any():
        return np.full(len(stamps), usual)
    steps = pd.Series(np.where(holds, gaps, np.nan))
    before, after = steps.ffill().bfill().to_numpy(), steps.bfill().ffill().to_numpy()
    # Between two steps, a row lasts until the next, but no longer than the longer step.
    lengths = np.where(before == after, before, np.minimum(gaps, np.maximum(before, after))).astype(int)
    return (np.r_[lengths[0], lengths] if label == "end" else np.r_[lengths, lengths[-1]])[rows]


def to_longest_step(data: pd.DataFrame, seconds: np.ndarray, notes: list[str]) -> tuple[pd.DataFrame, int]:
    """Means over the longest of `seconds`, and that step. Rows are sorted and indexed by their middles."""
    step = int(seconds.max())
    if seconds.min() == step:
        return data, step
    change = int(np.flatnonzero(np.diff(seconds))[0])
    notes.append(
        f"The time step changes, first from {seconds[change] / 60:g} to {seconds[change + 1] / 60:g} min on "
        f"{data.index[change + 1]:%Y-%m-%d}; all rows are averaged to {step / 60:g} min."
    )
    starts = data.index.as_unit("s").asi8 - seconds / 2
    order = np.argsort(starts, kind="stable")
    data, starts, seconds = data.iloc[order], starts[order], seconds[order]
    ends = np.minimum(starts + seconds, np.r_[starts[1:], np.inf])
    phase = 60 * round(pd.Series(starts[seconds == step] % step).mode().iloc[0] / 60)
    first, last = round((starts[0] - phase) / step - 0.45), round((ends[-1] - phase) / step + 0.45)
    edges = np.arange(first, last + 1) * step + phase

    def in_steps(amounts: np.ndarray) -> np.ndarray:
        total = np.r_[0, np.cumsum(amounts)]
        return np.diff(np.interp(edges, np.c_[starts, ends].ravel(), np.c_[total[:-1], total[1:]].ravel()))

    means = {}
    for name in data:
        values = data[name].to_numpy()
        weights = np.where(np.isnan(values), 0, ends - starts)
        covered = in_steps(weights)
        means[name] = in_steps(np.nan_to_num(values) * weights) / np.where(covered >= 1, covered, np.nan)
    middles = pd.DatetimeIndex((edges[:-1] + step // 2).astype("datetime64[s]"))
    return pd.DataFrame(means, index=middles).round(6), step
