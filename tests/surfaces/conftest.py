import numpy as np
import pytest
from geomdl import NURBS

from sunform import surfaces

ROOT_HALF = np.sqrt(0.5)


def _tube():
    """A closed cubic with unclamped knots."""
    angles = np.arange(9) % 6 * np.pi / 3
    return surfaces.nurbs([[[np.cos(a), np.sin(a), z] for z in (0, 1)] for a in angles], knots_u=range(13))


def _vault():
    """Half a cylinder of radius 2 and length 5."""
    section = [(-2, 0), (-2, 2), (0, 2), (2, 2), (2, 0)]
    return surfaces.nurbs(
        [[[x, y, z] for y in (0, 5)] for x, z in section],
        weights=[[w, w] for w in (1, ROOT_HALF, 1, ROOT_HALF, 1)],
        degree=(2, 1),
        knots_u=[0, 0, 0, 1, 1, 2, 2, 2],
    )


SHAPES = {
    "panel": lambda: surfaces.panel(1.5, 0.8),
    "bezier": lambda: surfaces.bezier_tile(1.2, 0.9, 0.1, 0.3, -0.1, 0.2),
    "overhang": lambda: surfaces.bezier_tile(1.2, 0.9, -0.33, 0.3, 0, 0.2),
    "free": lambda: surfaces.free_tile(1.2, 0.9, np.random.default_rng(0).uniform(-0.2, 0.2, (3, 4))),
    "folded": lambda: surfaces.folded_tile(1.2, 0.9, depth_u=0.3, ridge_u=0, depth_v=0.2, ridge_v=0.3),
    "trough": lambda: surfaces.trough(3, 2, 80),
    "dish": lambda: surfaces.dish(2, 45),
    "vault": _vault,
    "tube": _tube,
}


@pytest.fixture(params=SHAPES)
def any_shape(request):
    return SHAPES[request.param]()


@pytest.fixture
def shape_named():
    return lambda name: SHAPES[name]()


@pytest.fixture
def area_vectors():
    def vectors(mesh):
        a, b, c = np.asarray(mesh.vertices)[np.asarray(mesh.faces).T]
        return np.cross(b - a, c - a) / 2

    return vectors


@pytest.fixture
def face_areas(area_vectors):
    return lambda mesh: np.linalg.norm(area_vectors(mesh), axis=1)


@pytest.fixture
def exact_area():
    """Gauss-Legendre quadrature over each knot span."""

    def area(patch):
        nodes, weights = np.polynomial.legendre.leggauss(60)
        (u, du), (v, dv) = (
            ((k[:-1, None] + np.outer(np.diff(k), nodes + 1) / 2).ravel(), np.outer(np.diff(k), weights / 2))
            for k in patch.breaks
        )
        _, along_u, along_v = patch.derivatives(u, v)
        return du.ravel() @ np.linalg.norm(np.cross(along_u, along_v, axis=0), axis=0) @ dv.ravel()

    return area


@pytest.fixture
def in_geomdl():
    def convert(patch):
        surface = NURBS.Surface(normalize_kv=False)
        surface.degree_u, surface.degree_v = patch.degree_u, patch.degree_v
        weights = patch.weights[..., None]
        surface.ctrlpts2d = np.concatenate([patch.points * weights, weights], axis=2).tolist()
        surface.knotvector_u, surface.knotvector_v = patch.knots_u.tolist(), patch.knots_v.tolist()
        return surface

    return convert
