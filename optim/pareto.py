"""Measures on sets of points, shape (points, objectives), with every objective minimised."""

import heapq
import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sunform.optim.problem import SearchError

Points = NDArray[np.float64]


def hypervolume(points: ArrayLike, reference: ArrayLike) -> float:
    """The volume that the points dominate, up to `reference`. Those beyond it or with NaN add nothing."""
    import moocore

    table, corner = _table(points), np.asarray(reference, dtype=float)
    if not len(table):
        return 0.0
    if corner.shape != table.shape[1:] or not np.isfinite(corner).all():
        raise SearchError(f"The reference is {corner.tolist()}: give {table.shape[1]} finite numbers.")
    inside = table[(table < corner).all(axis=1)]
    if np.isinf(inside).any():
        return math.inf
    return float(moocore.hypervolume(inside, ref=corner)) if len(inside) else 0.0


def non_dominated(points: ArrayLike) -> NDArray[np.bool_]:
    """Mask of the points that no other beats. Equal points all stay; a point with a NaN never does."""
    import moocore

    table = _table(points)
    mask = np.asarray(~np.isnan(table).any(axis=1))
    if mask.any():
        mask[mask.copy()] = moocore.is_nondominated(finite(table[mask]), keep_weakly=True)
    return mask


def compromise(points: ArrayLike) -> int:
    """Index of the point nearest the ideal, with each objective scaled to 0..1 over the front."""
    table = _table(points)
    eligible = np.flatnonzero(non_dominated(table))
    if not len(eligible):
        raise SearchError("There is no design to choose a compromise from: give at least one without NaN.")
    bounded = eligible[np.isfinite(table[eligible]).all(axis=1)]
    eligible = bounded if len(bounded) else eligible
    return int(eligible[np.argmin(np.linalg.norm(_normalised(table[eligible]), axis=1))])


def rank_test(a: ArrayLike, b: ArrayLike) -> float:
    """Two-sided p-value of Wilcoxon's rank-sum test: exact for small samples, and corrected for ties."""
    from scipy.stats import mannwhitneyu

    samples = [np.asarray(sample, dtype=float) for sample in (a, b)]
    if any(sample.ndim != 1 or not len(sample) or np.isnan(sample).any() for sample in samples):
        raise SearchError("The rank test needs two lists of numbers, neither empty and without NaN.")
    if len(np.unique(np.concatenate(samples))) == 1:
        return 1.0
    return float(mannwhitneyu(*samples, alternative="two-sided").pvalue)


def finite(points: Points) -> Points:
    """The points with each infinity moved to just beyond its objective's finite values: the order stays."""
    bounded = np.isfinite(points)
    if bounded.all():
        return points
    columns = []
    for column, usable in zip(points.T, bounded.T, strict=True):
        low, high = (column[usable].min(), column[usable].max()) if usable.any() else (0.0, 0.0)
        margin = (high - low) or abs(high) or 1.0
        columns.append(np.clip(column, low - margin, high + margin))
    return np.column_stack(columns)


def thin(points: Points, count: int) -> list[int]:
    """Indices of `count` well-spread points, loneliest first.

    The most crowded point goes first, and its neighbours' crowding distances are updated before the
    next is chosen (Kukkonen and Deb's pruning). Dropping many at once would tear gaps in the front.
    """
    columns = _normalised(points).T.tolist()
    neighbours = []
    for column in columns:
        order: list[int] = sorted(range(len(column)), key=column.__getitem__)
        below = dict(zip(order, [-1, *order], strict=False))
        above = dict(zip(order, [*order[1:], -1], strict=True))
        if column[order[-1]] > 0:  # an objective that never changes has no ends worth keeping
            neighbours.append((column, below, above))

    def crowding(i: int) -> tuple[int, float]:
        """In how many objectives the point is the best, so that those go last, and its distance."""
        leads, distance = 0, 0.0
        for column, below, above in neighbours:
            leads += below[i] < 0
            distance += math.inf if below[i] < 0 or above[i] < 0 else column[above[i]] - column[below[i]]
        return leads, distance

    kept = {i: crowding(i) for i in range(len(points))}
    heap = [(room, -i) for i, room in kept.items()]  # of equals, the later point goes
    heapq.heapify(heap)
    while len(kept) > count:
        room, negated = heapq.heappop(heap)
        if kept.get(i := -negated) != room:
            continue
        del kept[i]
        touched = set()
        for _, below, above in neighbours:
            above[below[i]], below[above[i]] = above[i], below[i]
            touched |= {below[i], above[i]}
        for j in touched - {-1}:
            kept[j] = crowding(j)
            heapq.heappush(heap, (kept[j], -j))
    return sorted(kept, key=kept.__getitem__, reverse=True)


def _normalised(points: Points) -> Points:
    points = finite(points)
    span = np.ptp(points, axis=0)
    return (points - points.min(axis=0)) / np.where(span > 0, span, 1.0)


def _table(points: ArrayLike) -> Points:
    remedy = "Give the points as rows of numbers, with one column for each objective."
    try:
        table = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        raise SearchError(remedy) from None
    if table.shape == (0,):
        return table.reshape(0, 1)
    if table.ndim != 2 or not table.shape[1]:
        raise SearchError(remedy)
    return table
