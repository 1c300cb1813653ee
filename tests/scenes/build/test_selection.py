"""Choosing the PV part of a drawing by where its faces lie."""

import numpy as np
import pytest
import trimesh

import sunform
from sunform.scenes.build import Inputs
from sunform.scenes.build.faces.selection import chosen_faces
from sunform.scenes.study import SelectionKeys

ROOF = {"select_tilt": [0, 60], "select_height": [2.5, 100], "select_sky": 0.3}
WALL = {"select_tilt": [90, 90], "select_azimuth": [170, 190], "max_edge": 0.4}


def block(size, corner=(0, 0, 0)):
    return trimesh.creation.box(bounds=[corner, np.add(corner, size)])


@pytest.fixture
def house(obj_file):
    def draw(*extras, **keys):
        mesh = trimesh.util.concatenate([block([12, 9, 6]), *extras])
        return obj_file(mesh.vertices, mesh.faces, "house", **keys)

    return draw


@pytest.mark.parametrize("max_edge", [None, 0.5])
@pytest.mark.parametrize("centre", [(4, 3), (8, 3), (4, 6), (8, 6)])
def test_a_chimney_on_a_triangles_centre_does_not_lose_the_triangle(run_of, house, centre, max_edge):
    chimney = block([0.8, 0.8, 1], [centre[0] - 0.4, centre[1] - 0.4, 5.9])
    assert run_of(house(chimney, **ROOF, max_edge=max_edge)).metric("area_m2") == pytest.approx(108, abs=0.7)


@pytest.mark.parametrize("seed", range(4))
def test_the_roof_under_a_stair_tower_is_cut_out_or_warned_of(run_of, house, seed):
    tower = block([3, 3, 2.5], [*np.random.default_rng(seed).uniform(0.5, 5.5, 2), 5.9])
    cut, whole = (run_of(house(tower, **ROOF, max_edge=edge)) for edge in (0.3, None))
    assert cut.metric("area_m2") == pytest.approx(108, abs=0.5) and not cut.layout.warnings
    assert sum(surface.face_area.sum() for surface in cut.layout.surfaces) == pytest.approx(468 + tower.area)
    assert whole.metric("area_m2") == pytest.approx(117)
    assert "Set max_edge" in whole.layout.warnings[0]


def test_two_surfaces_share_a_wall_by_height(run_of, house):
    low, high = (house(**WALL, select_height=ends) for ends in ([0, 4.5], [4.5, 9]))
    layout = run_of(low, high | {"name": "high"}).layout
    areas = [surface.face_area.sum() for surface in layout.pv]
    assert areas == pytest.approx([54, 18])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"select_height": [7, 9]}, "between z = 0 and 6 m"),
        ({"select_sky": 0.3, "flip": True}, "sees more than 0.00"),
        ({"select_height": [-9, -2], "units": "km"}, "implausibly large"),
    ],
)
def test_an_empty_selection_says_why(study_tables, house, keys, words):
    with pytest.raises(sunform.InputError, match=words):
        sunform.simulate(study_tables(house(**WALL | keys)))


def test_a_slabs_underside_is_warned_of(study_tables, obj_file):
    slab = block([5, 5, 0.2], [0, 0, 3])
    whole, top = (obj_file(slab.vertices, slab.faces, **keys) for keys in ({}, {"select_tilt": [0, 60]}))
    assert any(
        "46% of" in warning and "underside" in warning for warning in sunform.simulate(study_tables(whole)).warnings
    )
    assert sunform.simulate(study_tables(top)).warnings == []


@pytest.mark.parametrize("empty", ["", []])
def test_an_empty_select_is_warned_of(run_of, house, empty):
    assert "select is empty" in run_of(house(select=empty)).layout.warnings[0]


def clad(run, **keys):
    """The chosen and the other faces of a run's last surface, as meshes."""
    found = chosen_faces(run.layout.surfaces[-1], SelectionKeys(**keys), run.study, Inputs())
    parts = (found.vertices, found.faces), (found.others_vertices, found.others_faces)
    return [trimesh.Trimesh(*part, process=False) for part in parts]


def test_a_hosts_faces_are_chosen_where_it_is_placed(run_of, house):
    run = run_of({"kind": "panel"}, house(role="obstacle", position=[30, 0, 3]))
    wall, others = clad(run, select_tilt=(90, 90), select_azimuth=(170, 190))
    assert wall.bounds == pytest.approx(np.array([[24, -4.5, 0], [36, -4.5, 6]]))
    assert others.area == pytest.approx(468 - 72)
    assert [len(part.faces) for part in clad(run)] == [12, 0]


def test_a_shape_can_be_a_host(run_of):
    run = run_of({"kind": "panel"}, {"kind": "panel", "role": "obstacle", "tilt": 90, "clearance": 2, "width": 3})
    wall, _ = clad(run, select_tilt=(80, 100))
    assert wall.area == pytest.approx(3) and wall.face_normals[:, 1] == pytest.approx(-1)
