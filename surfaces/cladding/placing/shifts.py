"""Choosing the shift of a grid: the one that fits the most tiles, and among equals the most central."""

import numpy as np

_MOST_FLUSH = 96

# The shifts to try, which of them centre the grid on each range, and the shift after which the grid repeats.
Trials = tuple[np.ndarray, np.ndarray, float]


def shifts_to_try(
    flush: np.ndarray, weights: np.ndarray, middles: np.ndarray, step: float, even: int, cycle: float
) -> tuple[np.ndarray, np.ndarray]:
    """Shifts in [0, cycle), rising, and for each of the `middles` the two or four of them that centre the grid on it.

    The count changes only where a tile comes `flush` with an edge, so the weightiest of those shifts are tried, and
    the ones half way between. Slanting edges need `even` more at equal distances.
    """
    values, index = np.unique(_wrapped(flush, step), return_inverse=True)
    if len(values) > _MOST_FLUSH:
        values = np.sort(values[np.argsort(-np.bincount(index, weights).round(4), kind="stable")[:_MOST_FLUSH]])
        even = max(even, 24)
    halfway = values + np.diff(values, append=values[0] + step) / 2
    values = np.concatenate([values, np.arange(even) * step / even if even else halfway])
    centred = _wrapped(middles[:, None] + np.arange(0, cycle - step / 4, step / 2), cycle)
    values = _wrapped(values[:, None] + np.arange(0, cycle - step / 2, step), cycle)
    shifts = np.union1d(values, centred)
    return shifts, np.searchsorted(shifts, centred)


def counts_by_shift(
    low: np.ndarray, high: np.ndarray, group: np.ndarray, groups: int, shifts: np.ndarray, step: float
) -> np.ndarray:
    """(groups, shifts) how many of the points shift + k step lie in each group's ranges from `low` to `high`."""
    (low_steps, low_rest), (high_steps, high_rest) = np.divmod(low, step), np.divmod(high, step)
    width = len(shifts) + 1
    gained = np.bincount(group * width + np.searchsorted(shifts, low_rest), minlength=groups * width)
    lost = np.bincount(group * width + np.searchsorted(shifts, high_rest, side="right"), minlength=groups * width)
    always = np.bincount(group, high_steps - low_steps, groups).astype(int)
    return always[:, None] + np.cumsum((gained - lost).reshape(groups, width), axis=1)[:, :-1]


def best_pair(counts: np.ndarray, ups: Trials, alongs: Trials) -> tuple[np.ndarray, np.ndarray]:
    """For `counts` (bands, ups, bays, alongs): the shift up of each band and the shift along of each bay."""
    bands, bays = np.arange(counts.shape[0]), np.arange(counts.shape[2])
    if len(bays) == 1:
        along = _central(counts[:, :, 0].max(axis=1).sum(axis=0)[None], alongs)
    else:
        shared = _central(counts.sum(axis=0).max(axis=2).sum(axis=1)[None], ups)[0]
        along = _central(counts[:, shared].sum(axis=0), alongs)
    up = _central(counts[:, :, bays, along].sum(axis=2), ups)
    return up, _central(counts[bands, up].sum(axis=0), alongs)


def _wrapped(values: np.ndarray, cycle: float) -> np.ndarray:
    """Rounded, so that the same outline gives the same shifts whatever its triangles."""
    return np.maximum(((values + 1e-6) % cycle - 1e-6).round(7), 0)


def _central(counts: np.ndarray, trials: Trials) -> np.ndarray:
    """For each row, the best shift: one that centres the grid if it can be, else the farthest from any worse one."""
    shifts, centred, cycle = trials
    best = counts == counts.max(axis=1, keepdims=True)
    around, worse = np.concatenate([shifts - cycle, shifts, shifts + cycle]), np.tile(~best, 3)
    before = np.maximum.accumulate(np.where(worse, around, -2 * cycle), axis=1)
    after = np.minimum.accumulate(np.where(worse, around, 3 * cycle)[:, ::-1], axis=1)[:, ::-1]
    room = np.minimum(around - before, after - around)[:, len(shifts) : 2 * len(shifts)].round(5)
    room[np.arange(len(counts))[:, None], centred[: len(counts)]] = 4 * cycle
    return np.where(best, room, -1).argmax(axis=1)
