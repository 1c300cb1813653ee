"""The surfaces of bent tiles as B-spline patches, for CAD."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from sunform.surfaces.bending import bent
from sunform.surfaces.errors import GeometryError
from sunform.surfaces.patch import Patch

FIT_TOLERANCE_M = 5e-5
_MOST_POINTS = 40_000  # of one patch
_POINTS_AT_ONCE = 1_000_000


def bent_patches(patch: Patch, nets: np.ndarray, size: ArrayLike) -> list[Patch]:
    """The flat tile `patch` on each of the `nets`, as `bent` places it. Creases stay sharp.

    A bent panel is exact. Relief rides on unit normals, which no spline holds, so knots are added until the
    patch is within FIT_TOLERANCE_M.
    """
    patch = patch.clamped()
    at_once = max(_POINTS_AT_ONCE // (200 * patch.weights.size), 1)
    return [one for i in range(0, len(nets), at_once) for one in _fitted(patch, nets[i : i + at_once], size)]


def _fitted(patch: Patch, nets: np.ndarray, size: ArrayLike) -> list[Patch]:
    def exact(u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return bent(patch.evaluate(u, v).reshape(-1, 3), nets, size).reshape(len(nets), len(u), len(v), 3)

    directions = [_Splines(patch.degree_u, patch.knots_u), _Splines(patch.degree_v, patch.knots_v)]
    while True:
        u, v = directions
        points = _product(u.fit, v.fit, exact(u.nodes, v.nodes))
        # The error between the nodes of each direction alone tells which of them needs more knots.
        errors = [
            np.linalg.norm(_product(u.basis(at_u), v.basis(at_v), points) - exact(at_u, at_v), axis=-1).max()
            for at_u, at_v in ((u.between, v.nodes), (u.nodes, v.between))
        ]
        if sum(errors) < 0.8 * FIT_TOLERANCE_M:
            return [Patch(u.degree, v.degree, own, np.ones(own.shape[:2]), u.knots, v.knots) for own in points]
        if len(u.nodes) * len(v.nodes) > _MOST_POINTS:
            raise GeometryError("The tiles are bent too sharply for an exact surface. Export a mesh, such as .obj.")
        worse = int(np.argmax(errors))
        directions[worse] = directions[worse].halved()


def _product(along_u: np.ndarray, along_v: np.ndarray, grids: np.ndarray) -> np.ndarray:
    return np.einsum("ai,bj,nijc->nabc", along_u, along_v, grids, optimize=True)


class _Splines:
    """The splines along one direction, raised to at least cubic, and no smoother at any knot than before."""

    def __init__(self, degree: int, knots: np.ndarray) -> None:
        values, counts = np.unique(knots, return_counts=True)
        self.degree = max(degree, 3)
        self.knots = values.repeat(counts + self.degree - degree)
        greville = np.convolve(self.knots[1:-1], np.ones(self.degree) / self.degree, mode="valid")
        self.nodes = greville.clip(values[0], values[-1])
        self.between = (self.nodes[:-1, None] + np.diff(self.nodes)[:, None] * [0.3, 0.5, 0.7]).ravel()
        self.fit = np.linalg.inv(self.basis(self.nodes))

    def basis(self, at: np.ndarray) -> np.ndarray:
        return BSpline.design_matrix(at, self.knots, self.degree).toarray()

    def halved(self) -> "_Splines":
        values = np.unique(self.knots)
        return _Splines(self.degree, np.sort(np.append(self.knots, (values[1:] + values[:-1]) / 2)))
