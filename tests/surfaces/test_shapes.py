import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from sunform.surfaces import GeometryError, bezier_tile, dish, folded_tile, free_tile, nurbs, panel, trough

AT = np.linspace(0, 1, 9)
SQUARE = [[[0, 0, 0], [0, 1, 0]], [[1, 0, 0], [1, 1, 0]]]
STRIP = [[[x, y, x % 2] for y in (0, 1)] for x in range(4)]


def normal_at(patch, u=0.5, v=0.5):
    _, along_u, along_v = patch.derivatives([u], [v])
    normal = np.cross(along_u.ravel(), along_v.ravel())
    return normal / np.linalg.norm(normal)


def random_nurbs(seed):
    rng = np.random.default_rng(seed)
    grid = np.stack(np.meshgrid(np.arange(6.0), np.arange(5.0), [0.0], indexing="ij"), -1)[:, :, 0]
    return nurbs(
        grid + rng.uniform(-0.3, 0.3, grid.shape),
        weights=rng.uniform(0.5, 2, (6, 5)),
        degree=(3, 2),
        knots_u=rng.uniform(0.5, 2, 10).cumsum(),
        knots_v=rng.uniform(0.5, 2, 8).cumsum(),
    )


def assert_matches_geomdl(patch, surface):
    u, v = np.random.default_rng(1).uniform(0, 1, (2, 3))
    ours = np.array(patch.derivatives(u, v, 2))
    for i, j in np.ndindex(3, 3):
        d = surface.derivatives(u[i], v[j], 2)
        assert_allclose(ours[:, :, i, j], [d[0][0], d[1][0], d[0][1], d[2][0], d[1][1], d[0][2]], atol=1e-9)


def test_points_and_derivatives_match_geomdl(any_shape, in_geomdl):
    assert_matches_geomdl(any_shape.patch, in_geomdl(any_shape.patch))


@pytest.mark.parametrize("seed", range(3))
def test_unclamped_rational_surface_matches_geomdl_before_and_after_clamping(seed, in_geomdl):
    patch = random_nurbs(seed).patch
    clamped = patch.clamped()
    assert_matches_geomdl(patch, in_geomdl(patch))
    assert_matches_geomdl(clamped, in_geomdl(patch))
    assert_allclose(clamped.points[-1, -1], patch.evaluate([1], [1])[0, 0])


def test_transformed_moves_every_point(any_shape):
    rotation, move = Rotation.from_rotvec([0.3, -1, 2]), np.array([5e5, 7e6, 30])
    moved = any_shape.patch.transformed(rotation.as_matrix(), move).evaluate(AT, AT).reshape(-1, 3)
    expected = rotation.apply(any_shape.patch.evaluate(AT, AT).reshape(-1, 3)) + move
    assert_allclose(moved, expected, rtol=0, atol=1e-8)


def test_bezier_tile_is_chengs_polynomial():
    def curve(values):
        return sum(math.comb(4, i) * AT**i * (1 - AT) ** (4 - i) * values[i] for i in range(5))

    wave = curve(np.sin(2 * np.pi * np.arange(5) / 4))
    points = bezier_tile(2, 3, 0.1, 0.4, -0.2, 0.15).patch.evaluate(AT, AT)
    assert_allclose(points[:, 0, 0], 2 * (curve([0, 0.35, 0.5, 0.65, 1]) - 0.5), atol=1e-12)
    assert_allclose(points[0, :, 1], 3 * (curve([0, 0.05, 0.5, 0.95, 1]) - 0.5), atol=1e-12)
    assert_allclose(points[..., 2], -0.4 * 2 * wave[:, None] + 0.15 * 3 * wave, atol=1e-12)


def test_a_shift_without_amplitude_does_not_fold_the_plane_over(exact_area):
    assert exact_area(bezier_tile(2, 3, -0.375, 0, -0.375, 0).patch) == pytest.approx(6)


@pytest.mark.parametrize("size", [(1, 1), (1, 3), (2, 1), (2, 2), (5, 4)])
def test_free_tile_joins_with_equal_slope_and_curvature(size):
    patch = free_tile(2, 1, np.random.default_rng(2).uniform(-0.3, 0.3, size)).patch
    along_u, along_v = np.array(patch.derivatives([0, 1], AT, 2)), np.array(patch.derivatives(AT, [0, 1], 2))
    assert_allclose(along_u[1:, :, 0], along_u[1:, :, 1], atol=1e-10)
    assert_allclose(along_v[1:, :, :, 0], along_v[1:, :, :, 1], atol=1e-10)
    assert_allclose(patch.evaluate([0, 1], [0, 1])[[0, 1], [0, 1], :2], [[-1, -0.5], [1, 0.5]])


def test_free_tile_heights_are_fractions_of_the_shorter_side():
    heights = np.zeros((4, 5))
    heights[1, 2] = 0.9
    point = free_tile(4, 2, heights).patch.evaluate([1 / 4], [2 / 5])[0, 0]
    assert_allclose(point, [-1, -0.2, 0.9 * 2 * (2 / 3) ** 2])


@pytest.mark.parametrize("rim_angle", [20, 90, 150])
@pytest.mark.parametrize("round_", [False, True])
def test_paraboloids_are_as_far_from_the_focus_as_from_the_directrix(rim_angle, round_):
    shape = dish(2, rim_angle) if round_ else trough(5, 2, rim_angle)
    x, y, z = shape.patch.evaluate(np.linspace(0, 1, 14), AT).T
    radius, focal_length = np.hypot(x * round_, y), shape.focus - z.min()
    assert_allclose(np.hypot(radius, z - shape.focus), z - z.min() + focal_length)
    assert_allclose([radius[-1], z[-1]], [np.ones(14), np.zeros(14)], atol=1e-12)
    assert math.degrees(math.atan2(1, shape.focus)) == pytest.approx(rim_angle)
    assert normal_at(shape.patch)[2] > 0
    assert shape.footprint == pytest.approx(math.pi if round_ else 10)


@pytest.mark.parametrize("seed", range(2))
def test_nurbs_faces_the_sky_whichever_way_its_net_runs(seed):
    patch = random_nurbs(seed).patch
    other = nurbs(patch.points[::-1], patch.weights[::-1], (3, 2), -patch.knots_u[::-1], patch.knots_v)
    assert normal_at(other.patch)[2] > 0.5
    assert_allclose(other.patch.evaluate(AT, AT), patch.evaluate(AT, AT), atol=1e-12)


@pytest.mark.parametrize("lean", [-0.05, 0, 0.05])
def test_a_wall_faces_along_u_cross_v(lean):
    wall = np.array([[[0, 0, 0], [0, lean, 1]], [[1, 0, 0], [1, lean, 1]]])
    assert normal_at(nurbs(wall).patch)[1] < -0.99
    assert normal_at(nurbs(wall[::-1]).patch)[1] > 0.99
    assert nurbs(wall).footprint == pytest.approx(abs(lean))


def test_nurbs_keeps_its_coordinates_and_measures_its_outline(shape_named):
    corners = np.array([[[0, 0, 0], [1, 2, 1]], [[4, 0, 0], [2, 2, 1]]]) + np.array([5e5, 7e6, 0])
    trapezium = nurbs(corners)
    assert_allclose(trapezium.patch.evaluate([0, 1], [0, 1]), corners, rtol=0, atol=1e-9)
    assert (trapezium.width, trapezium.length, trapezium.footprint) == pytest.approx((4, 2, 5))
    assert shape_named("vault").footprint == pytest.approx(20)
    bowl = dish(2, 60).patch
    assert nurbs(bowl.points, bowl.weights, 2, bowl.knots_u).footprint == pytest.approx(math.pi, rel=1e-3)


def test_footprint_counts_overlaps_once():
    zigzag = [[[x, y, z] for y in (0, 2)] for x, z in [(0, 0), (2, 0), (1, 1), (3, 1)]]
    assert nurbs(zigzag, degree=1).footprint == pytest.approx(6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: panel(-1, 1), "width is -1"),
        (lambda: panel(1, math.nan), "length is nan"),
        (lambda: panel("1", 1), "width"),
        (lambda: bezier_tile(1, 1, 0.4, 0, 0, 0), "shift_u is 0.4.*0.375"),
        (lambda: bezier_tile(1, 1, 0, 0, 0, -0.1), "amplitude_v"),
        (lambda: free_tile(1, 1, [[0, 1], [0]]), "heights.*equal length"),
        (lambda: free_tile(1, 1, [[]]), "heights"),
        (lambda: free_tile(1, 1, [0, 1]), "heights"),
        (lambda: free_tile(1, 1, [[0, 1e200]]), "heights"),
        (lambda: folded_tile(1, 1, depth_u=0.1, ridge_u=2), "ridge_u"),
        (lambda: trough(1, 1, 180), "rim_angle"),
        (lambda: dish(1, 0), "rim_angle"),
        (lambda: nurbs([[0, 0, 0], [1, 1, 1]]), "points must be rows"),
        (lambda: nurbs(SQUARE[:1]), "1 × 2 net"),
        (lambda: nurbs(np.full((2, 2, 3), np.inf)), "finite"),
        (lambda: nurbs(np.zeros((2, 2, 3))), "no area"),
        (lambda: nurbs(np.arange(4.0).reshape(2, 2, 1) * [0.1, 0.7, 0.3]), "no area"),
        (lambda: nurbs(SQUARE, degree=2), "degree along u is 2"),
        (lambda: nurbs(SQUARE, degree=1.5), "whole number"),
        (lambda: nurbs(SQUARE, weights=[1, 1]), "2 rows of 2"),
        (lambda: nurbs(SQUARE, weights=[[1, 0], [1, 1]]), "positive"),
        (lambda: nurbs(SQUARE, knots_v=[0, 1]), "knots_v has 2 knots.*Rhino"),
        (lambda: nurbs(SQUARE, knots_u=[0, 1, 0, 1]), "rising"),
        (lambda: nurbs(SQUARE, knots_u=[0, 0, 0, 0]), "end of the surface"),
        (lambda: nurbs(STRIP, degree=1, knots_u=[0, 0, 1, 1, 2, 2]), "tears"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_bad_input_is_explained(build, message):
    with pytest.raises(GeometryError, match=message):
        build()
