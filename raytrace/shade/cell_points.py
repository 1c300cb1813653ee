"""A few points that stand for a whole cell."""

from __future__ import annotations

import functools

import numpy as np

from sunform.raytrace.compiled import GOLDEN

_STRIPS, _IN_A_STRIP = 64, 64


class CellPoints:
    """Cells that are cut into triangles alike get the same points, so that like shade gives like answers.

    They lie evenly both along a cell and across it, however narrow it is. The first four lie nearest its corners, where
    the edge of a shadow first shows.
    """

    def __init__(self, count: int) -> None:
        self._count, self._known = count, dict[bytes, np.ndarray]()

    def on(self, corners: np.ndarray, area: np.ndarray) -> np.ndarray:
        """(count, 3) for a cell's (n, 3, 3) triangles: each point's triangle, and `a` and `b` for `barycentric`."""
        sides = np.linalg.norm(corners[0] - corners[0, [1, 2, 0]], axis=1)
        key = np.round(np.append(area / area.max(), sides / sides.max()) + 1e-4, 2).tobytes()
        if key not in self._known:
            self._known[key] = _points(corners, area, self._count)
        return self._known[key]


def _points(corners: np.ndarray, area: np.ndarray, count: int) -> np.ndarray:
    """Many candidates are sorted into strips of equal area, and each strip along its length: a grid over any shape."""
    steps, running = np.arange(_STRIPS * _IN_A_STRIP) + 0.5, np.cumsum(area)
    marks = steps / len(steps) * running[-1]
    triangle = np.searchsorted(running, marks)
    a, b = np.minimum((running[triangle] - marks) / area[triangle], 1), steps * GOLDEN % 1
    shares = np.column_stack([1 - np.sqrt(a), np.sqrt(a) * (1 - b), np.sqrt(a) * b])
    places = np.einsum("nk,nkj->nj", shares, corners[triangle])
    along, other = corners[0, 1:] - corners[0, 0]
    strips = np.argsort(places @ along).reshape(_STRIPS, -1)
    grid = np.take_along_axis(strips, np.argsort(places[strips] @ np.cross(np.cross(along, other), along)), axis=1)
    return np.column_stack([triangle, a, b])[grid[_sobol(count)]]


@functools.cache
def _sobol(count: int) -> tuple[np.ndarray, np.ndarray]:
    from scipy.stats import qmc  # half a second to import, which an unshaded study is spared

    points = qmc.Sobol(2, scramble=False).random(count) + 0.5 / count
    corners = (points @ [[1, 1, -1, -1], [1, -1, 1, -1]]).argmax(axis=0)
    # The sequence's own first point is a corner, and its next ones spread over the middle.
    x, y = points[list(dict.fromkeys([*corners, *range(count)]))].T
    return (x * _STRIPS).astype(int), (y * _IN_A_STRIP).astype(int)
