import re
from dataclasses import replace

import numpy as np
import pytest
import pyvista
import trimesh

from sunform.surfaces import GeometryError, folded_tile, nurbs, panel, tessellate
from sunform.surfaces.writers import Part, write_cad

pytestmark = pytest.mark.filterwarnings("error:::sunform")


@pytest.fixture
def solid(tmp_path):
    def export(part, thickness):
        warnings = write_cad(tmp_path / "solid.obj", [part], thickness=thickness)
        rows = [line.split() for line in (tmp_path / "solid.obj").read_text().splitlines()]
        vertices = np.array([row[1:4] for row in rows if row[0] == "v"], dtype=float)
        faces = np.array([row[1:] for row in rows if row[0] == "f"], dtype=int) - 1
        mesh = trimesh.Trimesh(vertices - part.vertices[0], faces, process=False)
        assert mesh.is_volume
        return mesh, warnings

    return export


def unplaced(shape):
    mesh = tessellate(shape, (2, 2), "draft")
    return Part("sheet", "pv", mesh.vertices, mesh.faces)


def extruded(section):
    return unplaced(nurbs([[[x, y, z] for y in (0, 1)] for x, z in section], degree=1))


@pytest.mark.parametrize("at", [(0, 0, 0), (5e5, 7e6, 0)])
def test_a_cladding_is_one_watertight_solid(any_shape, at, place, solid, face_areas):
    part = place(any_shape, at=at)
    mesh, warnings = solid(part, 0.003)
    assert not warnings
    assert mesh.body_count == 1
    assert mesh.volume == pytest.approx(face_areas(part).sum() * 0.003, rel=0.005)


def test_a_printed_stl_is_closed_and_evenly_thick(tmp_path, place, shape_named):
    part = place(shape_named("bezier"))
    write_cad(tmp_path / "print.stl", [part], units="mm", thickness=0.005)
    mesh = pyvista.read(tmp_path / "print.stl")
    assert mesh.n_open_edges == 0
    front = pyvista.PolyData.from_regular_faces(part.vertices * 1000, part.faces)
    depth = np.sort(mesh.compute_implicit_distance(front)["implicit_distance"])
    assert depth[: len(depth) // 2] == pytest.approx(-5, rel=0.03)
    assert depth[len(depth) // 2 :] == pytest.approx(0, abs=1e-3)


def test_folds_are_mitred(solid):
    mesh, warnings = solid(unplaced(folded_tile(2, 1, depth_u=0.5)), 0.1)
    assert not warnings
    assert mesh.volume == pytest.approx(2 * (2**0.5 * 0.1) - 0.1**2)


def test_a_closed_surface_becomes_hollow(box, solid):
    mesh, warnings = solid(replace(box, role="pv"), 0.1)
    assert not warnings
    assert mesh.volume == pytest.approx(2 * 3 * 4 - 1.8 * 2.8 * 3.8)


def test_sheets_touching_at_a_corner_stay_two_solids(solid):
    one = unplaced(panel(1, 1))
    vertices = np.concatenate([one.vertices, one.vertices + np.array([1, 1, 0])])
    mesh, _ = solid(Part("pair", "pv", vertices, np.concatenate([one.faces, one.faces + 9])), 0.1)
    assert (mesh.body_count, mesh.volume) == (2, pytest.approx(0.2))


def test_a_thickness_beyond_the_bending_radius_is_reported_with_one_that_works(shape_named, place, solid):
    vault = unplaced(shape_named("vault"))  # radius 2
    assert not solid(vault, 1.9)[1]
    (warning,) = solid(vault, 2.1)[1]
    assert "cuts itself" in warning
    assert "below 1.9 m" in warning
    with pytest.raises(GeometryError, match=r"inside out.*in metres"):
        solid(vault, 5)
    tile = place(shape_named("overhang"))
    advice = float(re.search(r"below (\S+) m", solid(tile, 0.3)[1][0]).group(1))
    assert not solid(tile, advice)[1]


def test_backs_that_meet_across_a_narrow_neck_are_reported(solid):
    keyhole = extruded([(-3, 0), (-0.1, 0), (-0.1, 1), (-1, 1), (-1, 3), (1, 3), (1, 1), (0.1, 1), (0.1, 0.1)])
    assert not solid(keyhole, 0.09)[1]
    assert "cuts itself" in solid(keyhole, 0.11)[1][0]


def test_a_wall_that_thins_at_a_corner_is_reported(solid):
    # No single point lies equally far behind all four faces of a narrow pyramid.
    corners = np.array([[0, 0, 1], [-0.1, -1, 0], [0.1, -1, 0], [0.1, 1, 0], [-0.1, 1, 0]])
    pyramid = Part("roof", "pv", corners, np.array([[0, 1, 2], [0, 2, 3], [0, 3, 4], [0, 4, 1]]))
    assert "thins to" in solid(pyramid, 0.01)[1][0]


def test_a_surface_without_one_back_is_refused(solid):
    sheet = unplaced(panel(1, 1))
    faces = sheet.faces.copy()
    faces[0] = faces[0, ::-1]
    with pytest.raises(GeometryError, match="no single back"):
        solid(replace(sheet, faces=faces), 0.01)


def test_obstacles_are_not_thickened(tmp_path, box):
    (warning,) = write_cad(tmp_path / "scene.stl", [unplaced(panel(1, 1)), box], thickness=0.1)
    assert "'house'" in warning
    assert pyvista.read(tmp_path / "scene.stl").volume == pytest.approx(24.1)


def test_a_cusp_grows_no_fin(solid):
    ridge = unplaced(folded_tile(1, 1, depth_u=40, ridge_u=0.5, depth_v=0, ridge_v=0.5))
    mesh, warnings = solid(replace(ridge, faces=ridge.faces[:, ::-1]), 0.001)
    assert mesh.extents[2] < 40.0051 and "thins" in warnings[0]
