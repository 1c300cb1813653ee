import math

import numpy as np
import pytest
from scipy.integrate import quad

from sunform.surfaces import (
    GeometryError,
    bezier_tile,
    buildability,
    dish,
    folded_tile,
    nurbs,
    panel,
    tessellate,
    trough,
)

pytestmark = pytest.mark.filterwarnings("error")


def measure(shape, cells=(10, 10), kept=None):
    return buildability(shape, tessellate(shape, cells, "draft"), kept)


def metrics(depth, radius, double_curvature, overhang):
    keys = "depth_m", "min_bend_radius_m", "double_curvature", "overhang_fraction"
    return pytest.approx(dict(zip(keys, (depth, radius, double_curvature, overhang), strict=True)), rel=1e-3)


def test_flat_surfaces():
    assert measure(panel(2, 1)) == metrics(0, math.inf, 0, 0)
    leaning_triangle = nurbs([[[0, 0, 0], [0.3, 1.1, 0.7]], [[1.7, 0.1, 0.2], [0.3, 1.1, 0.7]]])
    assert measure(leaning_triangle) == metrics(0.7, math.inf, 0, 0)


def test_cylinder(shape_named):
    assert measure(shape_named("vault"), (3, 1)) == metrics(2, 2, 0, 0)


def test_trough_bends_tightest_at_its_vertex_or_nearest_kept_cell():
    shape = trough(3, 2, 90)  # focal length 0.5
    assert measure(shape, (1, 7)) == metrics(0.5, 1, 0, 0)
    mesh = tessellate(shape, (1, 7), "draft")
    y = mesh.vertices[mesh.faces[mesh.cell == 0], 1].max()
    assert buildability(shape, mesh, np.arange(7) == 0) == metrics(0.5, (1 + y**2) ** 1.5, 0, 0)
    assert buildability(shape, mesh, np.zeros(7, dtype=bool)) == metrics(0.5, math.inf, 0, 0)


@pytest.mark.parametrize("cells", [(1, 1), (150, 150)])
def test_dish_normals_sweep_a_cap_of_half_the_rim_angle(cells):
    assert measure(dish(2, 90), cells) == metrics(0.5, 1, 2 * math.pi * (1 - math.cos(math.pi / 4)), 0)


def test_saddle():
    saddle = nurbs([[[x, y, x * y] for y in (-1, 1)] for x in (-1, 1)])
    assert measure(saddle) == metrics(2, 1, 2 * math.pi / 3, 0)


@pytest.mark.parametrize(("shift", "amplitude"), [(0, 0.3), (0.3, 0.1), (-0.375, 0.5), (-0.3, 0.2)])
def test_corrugation_against_its_polynomial(shift, amplitude):
    t = np.polynomial.Polynomial([0, 1])
    wave = 4 * t * (1 - t) * (1 - 2 * t)
    dx, dz = (t + shift * wave).deriv(), (amplitude * wave).deriv()
    at = np.linspace(0, 1, 200_001)
    speed = np.hypot(dx(at), dz(at))
    curvature = np.abs((dx * dz.deriv() - dz * dx.deriv())(at)) / speed**3
    found = measure(bezier_tile(1, 2, shift, amplitude, 0, 0))
    assert found["depth_m"] == pytest.approx(amplitude * 4 / 27**0.5, rel=1e-3)
    assert found["min_bend_radius_m"] == pytest.approx(1 / curvature.max(), rel=0.005)
    assert found["double_curvature"] == 0
    assert found["overhang_fraction"] == pytest.approx(speed[dx(at) < 0].sum() / speed.sum(), abs=0.002)


def test_doubly_curved_tile_against_its_range_of_slopes():
    # With no shift, each slope runs from 4A down to −2A and back, so the normal sweeps its region four times.
    def across(p):
        return quad(lambda q: (1 + p * p + q * q) ** -1.5, -0.4, 0.8)[0]

    found = measure(bezier_tile(1, 1, 0, 0.3, 0, 0.2))["double_curvature"]
    assert found == pytest.approx(4 * quad(across, -0.6, 1.2)[0], rel=0.005)


def test_folds():
    assert measure(folded_tile(2, 1, depth_u=0.3, ridge_u=1)) == metrics(0.6, math.inf, 0, 0)
    assert measure(folded_tile(2, 1, depth_u=0.3), (1, 5)) == metrics(0.6, 0, 0, 0)
    edges = np.array([[-0.6, 0, -0.6], [0, -0.5, -0.2], [1.4, 0, -0.6], [0, 0.5, -0.2]])
    edges /= np.linalg.norm(edges, axis=1, keepdims=True)
    defect = 2 * math.pi - np.arccos((edges * np.roll(edges, 1, axis=0)).sum(axis=1)).sum()
    assert measure(folded_tile(2, 1, depth_u=0.3, ridge_u=0.3, depth_v=0.2)) == metrics(0.8, math.inf, defect, 0)


def test_kept_must_match_the_cells():
    with pytest.raises(GeometryError, match="10 × 10"):
        measure(panel(1, 1), kept=np.ones(5, dtype=bool))
