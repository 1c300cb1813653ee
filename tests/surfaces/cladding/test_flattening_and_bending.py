import numpy as np
import pytest
from scipy.spatial import Delaunay
from scipy.spatial.transform import Rotation

from sunform.surfaces.bending import bent, fitted_nets, flat_net
from sunform.surfaces.flattening import flatten, stretches


def sides(points, faces):
    return np.linalg.norm(points[faces] - points[np.roll(faces, 1, axis=1)], axis=2)


def signed_areas(flat, faces):
    (ax, ay), (bx, by) = ((flat[faces[:, k]] - flat[faces[:, 0]]).T for k in (1, 2))
    return (ax * by - ay * bx) / 2


@pytest.mark.parametrize("seed", range(4))
def test_a_cone_with_slivers_unrolls_exactly_wherever_it_stands(seed):
    random = np.random.default_rng(seed)
    turn = np.sort(random.uniform(0, 6, 40))
    turn[11] = turn[10] + 1e-9
    rings = [np.column_stack([r * np.cos(turn), r * np.sin(turn), np.full(40, z)]) for r, z in [(5, 0), (5 - seed, 30)]]
    vertices = Rotation.random(random_state=seed).apply(np.vstack(rings)) + np.array([700000.0, 7000000.0, 0])
    i = np.arange(39)
    faces = np.vstack([np.column_stack([i, i + 1, i + 41]), np.column_stack([i, i + 41, i + 40])])
    flat = flatten(vertices, faces)
    assert sides(flat, faces) == pytest.approx(sides(vertices, faces), abs=1e-5)
    assert signed_areas(flat, faces).min() > -1e-6


def test_a_cap_is_distorted_less_than_by_the_equidistant_projection():
    polar = np.random.default_rng(0).uniform(-1, 1, (900, 2))
    polar = polar[np.hypot(*polar.T) < 1]
    angle = np.hypot(*polar.T)
    vertices = np.column_stack([polar * (np.sin(angle) / angle)[:, None], np.cos(angle)])
    faces = Delaunay(polar).simplices
    faces = faces[sides(polar, faces).max(axis=1) < 0.25]
    ours, equidistant = (stretches(vertices, faces, flat) for flat in (flatten(vertices, faces), polar))
    assert ours.min() > 0
    assert np.average((ours - 1) ** 2, 0, signed_areas(polar, faces)).sum() < 0.7 * (
        np.average((equidistant - 1) ** 2, 0, signed_areas(polar, faces)).sum()
    )


def test_pieces_that_are_separate_or_meet_in_a_point_keep_their_lengths():
    vertices = np.random.default_rng(1).normal(size=(9, 3))
    faces = np.array([[0, 1, 2], [2, 3, 4], [5, 6, 7]])
    flat = flatten(vertices, faces)
    assert sides(flat, faces) == pytest.approx(sides(vertices, faces))
    assert flat[:5, 0].max() < flat[5:8, 0].min()


def test_stretches_are_the_singular_values():
    vertices, faces = np.array([[0.0, 0, 0], [2, 0, 0], [0.5, 1, 0]]), np.array([[0, 1, 2]])
    change = np.array([[1.2, 0.3], [-0.1, 0.8]])
    assert stretches(vertices, faces, vertices[:, :2] @ change)[0] == pytest.approx(np.linalg.svd(change)[1])


def test_the_flat_net_gives_the_points_back():
    points = np.random.default_rng(0).uniform(-0.5, 0.5, (20, 3))
    assert bent(points, flat_net((1.2, 0.6))[None], (1.2, 0.6))[0] == pytest.approx(points)


def test_relief_rides_on_the_normals_of_a_cylinder():
    def rolled(points):
        x, y, z = points.T
        return np.column_stack([(3 + z) * np.sin(x / 3), y, (3 + z) * np.cos(x / 3) - 3])

    points = np.random.default_rng(0).uniform(-0.5, 0.5, (200, 3)) * [1.2, 0.6, 0.2]
    nets = fitted_nets(points[:, :2], rolled(points * [1, 1, 0])[None], (1.2, 0.6))
    assert bent(points, nets, (1.2, 0.6))[0] == pytest.approx(rolled(points), abs=2e-4)
