"""Splitting points into compact groups, for suns, sky directions, patches and cells alike."""

from __future__ import annotations

import numpy as np


def split_points(
    points: np.ndarray,
    weights: np.ndarray,
    *,
    levels: int = 64,
    size: int = 1,
    groups: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Halve (n, k) points by weight along their widest axis, `levels` times or down to `size` points.

    Points of different `groups` never meet. Returns an order of the points in which neighbours lie
    close together, and where each cluster starts in it, with n appended.
    """
    count = len(points)
    order = np.arange(count) if groups is None else np.argsort(groups, kind="stable")
    first = np.zeros(count, bool)
    first[0] = True
    if groups is not None:
        first[1:] = np.diff(groups[order]) != 0
    columns = np.ascontiguousarray(points.T)
    for _ in range(levels):
        starts = np.flatnonzero(first)
        sizes = np.diff(starts, append=count)
        if sizes.max() <= size:
            break
        placed = columns.take(order, axis=1)
        low = np.minimum.reduceat(placed, starts, axis=1)
        span = np.maximum.reduceat(placed, starts, axis=1) - low
        axis, clusters = span.argmax(axis=0), np.arange(len(starts))
        cluster = np.repeat(clusters, sizes)
        along = placed[axis[cluster], np.arange(count)] - low[axis, clusters][cluster]
        order = order[np.argsort(cluster + along / (2 * span[axis, clusters] + 1e-30)[cluster], kind="stable")]
        ordered = weights[order]
        middles = np.cumsum(ordered) - ordered / 2
        halves = middles[starts] - ordered[starts] / 2 + np.add.reduceat(ordered, starts) / 2
        cuts = np.clip(np.searchsorted(middles, halves), starts + 1, starts + sizes - 1)
        first[cuts[sizes > size]] = True
    return order, np.append(np.flatnonzero(first), count)


def cluster_labels(order: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Each point's cluster, from the answer of `split_points`."""
    labels = np.empty(len(order), np.int64)
    labels[order] = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    return labels


def sum_by(labels: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """Add the rows of (n, k) values that have the same label."""
    order = np.argsort(labels, kind="stable")
    present, starts = np.unique(labels[order], return_index=True)
    sums = np.zeros((count, values.shape[1]), values.dtype)
    sums[present] = np.add.reduceat(values[order], starts, axis=0)
    return sums


def distinct_in_turn(normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(n, 3) normals less those that repeat the one before, as a flat quad's second does; and each one's index."""
    is_new = np.append(True, np.abs(np.diff(normals, axis=0)).max(axis=1, initial=0) > 1e-6)
    return normals[is_new], np.cumsum(is_new) - 1


def ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """part / whole, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)
