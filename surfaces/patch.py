"""An exact NURBS patch and its vectorised evaluation."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Patch:
    """A NURBS surface whose active side is the side that ∂S/∂u × ∂S/∂v points to.

    `points` is (nu, nv, 3) in metres, not multiplied by the `weights` (nu, nv). The knot vectors have
    nu + degree_u + 1 and nv + degree_v + 1 entries and need not be clamped.
    """

    degree_u: int
    degree_v: int
    points: np.ndarray
    weights: np.ndarray
    knots_u: np.ndarray
    knots_v: np.ndarray

    @cached_property
    def breaks(self) -> tuple[np.ndarray, np.ndarray]:
        """The distinct knots along u and along v, from the start of the surface to its end."""
        return (
            np.unique(self.knots_u[self.degree_u : -self.degree_u]),
            np.unique(self.knots_v[self.degree_v : -self.degree_v]),
        )

    def transformed(self, rotation: np.ndarray, translation: np.ndarray) -> "Patch":
        """The patch with each point p moved to `rotation` (3, 3) @ p + `translation` (3,)."""
        return replace(self, points=self.points @ np.asarray(rotation).T + translation)

    def evaluate(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Surface points on the grid of parameters u × v, (len(u), len(v), 3)."""
        return np.moveaxis(self.derivatives(u, v, 0)[0], 0, -1)

    def derivatives(self, u: np.ndarray, v: np.ndarray, order: int = 1) -> list[np.ndarray]:
        """S, then S_u, S_v (order 1), then S_uu, S_uv, S_vv (order 2) on the grid u × v.

        Each is (3, len(u), len(v)): coordinates first, which keeps vector algebra on them fast.
        At a crease the derivatives are those of the side with the larger parameter.
        """
        along_u = [rows @ self._net for rows in _basis(self.degree_u, self.knots_u, u, order)]
        along_v = _basis(self.degree_v, self.knots_v, v, order)
        sums = [along_u[n - j] @ along_v[j].T for n in range(order + 1) for j in range(n + 1)]
        if len(self._net) == 4:
            sums = _divide_by_weight(sums)
        sums[0] += self.points[0, 0][:, None, None]
        return sums

    def clamped(self) -> "Patch":
        """The same surface with end knots of full multiplicity, the form every CAD program accepts."""
        knots_u, change_u = _clamp(self.degree_u, self.knots_u)
        knots_v, change_v = _clamp(self.degree_v, self.knots_v)
        if knots_u is self.knots_u and knots_v is self.knots_v:
            return self
        net = change_u @ self._net @ change_v.T
        weights = net[3] if len(net) == 4 else np.ones(net.shape[1:])
        points = np.moveaxis(net[:3] / weights, 0, -1) + self.points[0, 0]
        return replace(self, points=points, weights=weights, knots_u=knots_u, knots_v=knots_v)

    @cached_property
    def _net(self) -> np.ndarray:
        """(3, nu, nv), or homogeneous (4, nu, nv). Relative to a corner, to keep survey precision."""
        net = (self.points - self.points[0, 0]).transpose(2, 0, 1)
        if (self.weights == 1).all():
            return np.ascontiguousarray(net)
        return np.concatenate([net * self.weights, self.weights[None]])


def _divide_by_weight(sums: list[np.ndarray]) -> list[np.ndarray]:
    """The quotient rule, from derivatives of the homogeneous surface to those of the real one."""
    a, w = [each[:3] for each in sums], [each[3] for each in sums]
    s = [a[0] / w[0]]
    if len(sums) > 1:
        s += [(a[k] - w[k] * s[0]) / w[0] for k in (1, 2)]
    if len(sums) > 3:
        pairs = {3: (1, 1), 4: (1, 2), 5: (2, 2)}
        s += [(a[k] - w[i] * s[j] - w[j] * s[i] - w[k] * s[0]) / w[0] for k, (i, j) in pairs.items()]
    return s


@lru_cache(maxsize=32)
def _basis_functions(degree: int, knots: bytes) -> Any:
    from scipy.interpolate import BSpline

    vector = np.frombuffer(knots).copy()
    return BSpline(vector, np.eye(len(vector) - degree - 1), degree)


def _basis(degree: int, knots: np.ndarray, at: np.ndarray, order: int) -> list[np.ndarray]:
    """The basis functions and their derivatives up to `order`, each (len(at), control points)."""
    functions = _basis_functions(degree, np.asarray(knots, dtype=float).tobytes())
    return [functions(at, nu) for nu in range(order + 1)]


def _clamp(degree: int, knots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Clamped knots, and the matrix that turns the old control points into the new."""
    count = len(knots) - degree - 1
    clamped = np.clip(knots, knots[degree], knots[count])
    if np.array_equal(clamped, knots):
        return knots, np.eye(count)
    # Both bases span the same splines, so agreeing at the Greville points is agreeing everywhere.
    greville = np.convolve(clamped[1:-1], np.ones(degree) / degree, mode="valid")
    new, old = (_basis(degree, each, greville, 0)[0] for each in (clamped, knots))
    return clamped, np.linalg.solve(new, old)
