from itertools import pairwise

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from sunform.surfaces.readers import select_faces


def scrambled(polygons, seed):
    random = np.random.default_rng(seed)
    return [polygon[::-1] if random.random() < 0.5 else polygon for polygon in map(np.array, polygons)]


def panel(tilt, at=(0, 0, 0), size=(1, 1)):
    """A quad that faces south."""
    flat = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]) * [*size, 0]
    return Rotation.from_euler("x", tilt, degrees=True).apply(flat) + at


def faces_away_from(mesh, centre):
    return (np.einsum("ij,ij->i", mesh.face_normals, mesh.triangles_center - centre) > 0).all()


@pytest.mark.parametrize("seed", range(12))
def test_concave_polygons_keep_their_area_anywhere(read_polygons, shapes, seed):
    random = np.random.default_rng(seed)
    count = 4 + seed
    angle = (np.arange(count) + random.uniform(0, 0.9, count)) * 2 * np.pi / count
    radius = random.choice([0.3, 3], count) * random.uniform(1, 2, count)
    area = np.sum(radius * np.roll(radius, -1) * np.sin(np.roll(angle, -1) - angle)) / 2
    star = np.stack([radius * np.cos(angle), radius * np.sin(angle), 0 * angle], axis=1)
    model = read_polygons([Rotation.random(rng=random).apply(star) + np.array([5e5, 7e6, 100])])
    assert shapes.mesh(model).area == pytest.approx(area, rel=1e-6)
    assert not shapes.said(model, "cross")


@pytest.mark.parametrize("start", range(4))
def test_dart_is_cut_along_its_inner_diagonal(read_polygons, shapes, start):
    dart = np.roll([[0, 0, 0], [1, 9, 0], [0, 5, 0], [-1, 9, 0]], start, axis=0)
    assert shapes.mesh(read_polygons([dart])).area == pytest.approx(5)


def test_hole_drawn_with_a_bridge(read_polygons, shapes):
    ring = [(0, 0), (4, 0), (4, 4), (0, 4), (0, 0), (1, 1), (1, 3), (3, 3), (3, 1), (1, 1)]
    assert shapes.mesh(read_polygons([[(x, y, 0) for x, y in ring]])).area == pytest.approx(12)


def test_bow_tie_is_reported(read_polygons, shapes):
    assert shapes.said(read_polygons([panel(0)[[0, 1, 3, 2]]]), "cross themselves", ": 1.")


def test_useless_faces_are_dropped_counted_and_order_is_kept(read_polygons, shapes):
    first, second = panel(20)[:3], panel(20, (5, 0, 0))[:3]
    line, point = [[0, 0, 0], [1, 1, 1], [3, 3, 3]], [[1, 1, 1]] * 3
    lost = [[0, 0, np.nan], [1, 0, 0], [0, np.inf, 0]]
    model = read_polygons([line, first, point, first[::-1], lost, second, first[[1, 2, 0]], [*lost, *line]])
    assert np.array_equal(model.vertices[model.faces], [first, second])
    assert model.dropped == 6 and len(model.warnings) == 3
    assert all(shapes.said(model, cause, ": 2.") for cause in ("degenerate", "duplicate", "not finite"))


@pytest.mark.parametrize("start", range(4))
def test_double_sided_polygons_count_once(read_polygons, shapes, start):
    polygons = [panel(30, (9, 0, 0)), shapes.ell]
    model = read_polygons(polygons + [np.roll(polygon[::-1], start, axis=0) for polygon in polygons])
    assert shapes.mesh(model).area == pytest.approx(6)


def test_double_sided_triangles_cut_differently_count_once(read_polygons, shapes):
    model = read_polygons(panel(30)[np.array([[0, 1, 2], [0, 2, 3], [1, 0, 3], [1, 3, 2]])])
    assert shapes.mesh(model).area == pytest.approx(1) and shapes.said(model, "1 m²", "count once")


def test_a_copy_on_another_layer_keeps_both_names(read_polygons, shapes):
    model = read_polygons(["g house", *shapes.box(), "g pv", shapes.box()[1]])
    assert select_faces(model, names=["pv"]).sum() == 2
    assert select_faces(model, names=["house"]).all()


@pytest.mark.parametrize("seed", range(3))
def test_closed_shell_faces_outward_from_loose_triangles(read, shapes, seed):
    torus = trimesh.creation.torus(3, 1, 12, 8)
    loose = np.reshape(scrambled(torus.triangles, seed), (-1, 3))
    data = trimesh.Trimesh(loose, np.arange(len(loose)).reshape(-1, 3), process=False).export(file_type="stl")
    model = read(data, "a.stl")
    assert shapes.mesh(model).face_normals == pytest.approx(torus.face_normals, abs=1e-5)
    assert shapes.said(model, "turned over")
    assert shapes.mesh(read(data, "a.stl", flip=True)).volume == pytest.approx(-torus.volume)


@pytest.mark.parametrize("size", [(10, 10, 10), (100, 60, 4), (5, 5, 90)])
@pytest.mark.parametrize("first", [1, 2], ids=["no floor", "walls only"])
def test_inside_out_building_faces_outward(read_polygons, shapes, size, first):
    model = read_polygons(shapes.box(size)[first:, ::-1])
    assert faces_away_from(shapes.mesh(model), np.divide(size, 2))


@pytest.mark.parametrize("seed", range(4))
def test_building_whose_faces_are_not_joined(read_polygons, shapes, seed):
    box = shapes.box((30, 20, 6))
    centres = box.mean(axis=1, keepdims=True)
    model = read_polygons(scrambled(centres + (box - centres) * 0.9999, seed))
    assert faces_away_from(shapes.mesh(model), (15, 10, 3))


@pytest.mark.parametrize("seed", range(4))
def test_terrace_with_party_walls(read_polygons, shapes, seed):
    houses = [quad for x in (0, 5, 10) for quad in shapes.box((5, 8, 6), (x, 0, 0))]
    mesh = shapes.mesh(read_polygons(scrambled(houses, seed)))
    outside = ~np.isin(mesh.triangles_center[:, 0].round(6), [5, 10])
    assert faces_away_from(mesh.submesh([np.flatnonzero(outside)], append=True), (7.5, 4, 3))


@pytest.mark.parametrize("seed", range(4))
def test_boxes_that_touch_along_an_edge(read_polygons, shapes, seed):
    model = read_polygons(scrambled([*shapes.box(), *shapes.box(at=(1, 1, 0))], seed))
    assert faces_away_from(shapes.mesh(model, slice(12)), (0.5, 0.5, 0.5))
    assert faces_away_from(shapes.mesh(model, slice(12, None)), (1.5, 1.5, 0.5))


def test_wall_is_wound_alike_on_both_sides_of_a_fin(read_polygons, shapes):
    fin = [[2, 0, 0], [2, 1, 0], [2, 1, 1], [2, 0, 1]]
    model = read_polygons([panel(90, size=(2, 1)), panel(90, (2, 0, 0))[::-1], fin])
    assert shapes.mesh(model).face_normals[:4, 1] == pytest.approx(-1)


@pytest.mark.parametrize("tilt", [0, 30, 80])
def test_sheets_face_the_sky(read_polygons, shapes, tilt):
    model = read_polygons([panel(tilt)[::-1], panel(tilt, (0, 3, 0))])
    assert shapes.mesh(model).face_normals[:, 2] == pytest.approx(np.cos(np.radians(tilt)))
    assert shapes.said(model, "2 of 4")


def test_deep_trough_faces_inward_and_up(read_polygons, shapes):
    x = np.linspace(-1, 1, 21)
    strips = [[(a, 0, a * a), (a, 9, a * a), (b, 9, b * b), (b, 0, b * b)] for a, b in pairwise(x)]
    assert (shapes.mesh(read_polygons(strips)).face_normals[:, 2] > 0).all()


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("tilt", [87, 90, 93])
def test_vertical_sheet_keeps_its_majority(read_polygons, shapes, tilt, way):
    quads = [panel(tilt, (x, 0, 0))[:: -way if x == 0 else way] for x in range(3)]
    assert (shapes.mesh(read_polygons(quads)).face_normals[:, 1] * way < 0).all()


@pytest.mark.parametrize("tilt", [0, 45, 90])
def test_close_louvres_are_left_alone(read_polygons, tilt):
    normal = np.array([0, -np.sin(np.radians(tilt)), np.cos(np.radians(tilt))])
    assert read_polygons([panel(tilt, 0.1 * k * normal, (5, 1)) for k in range(5)]).warnings == ()


def test_one_sided_band_loses_nothing(read_polygons):
    def rung(k):
        turn = 2 * np.pi * k / 12
        across = np.cos(turn / 2) * np.array([np.cos(turn), np.sin(turn), 0]) + [0, 0, np.sin(turn / 2)]
        return 4 * np.array([np.cos(turn), np.sin(turn), 0]) + np.outer([-1, 1], across)

    model = read_polygons([[*rung(k), *rung(k + 1)[::-1]] for k in range(12)])
    assert len(model.faces) == 24
