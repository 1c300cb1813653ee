"""geomdl and trimesh objects go in, and geomdl's come out."""

import numpy as np
import pytest
import trimesh
from geomdl import NURBS, BSpline, exchange, freeform

import sunform


def study(**surface):
    return {"site": {"sky": "hay1979", "latitude": 45}, "trace": {"quality": "standard"}, "surface": [surface]}


@pytest.fixture
def vault():
    """A quarter of a cylinder of radius 2 and length 3, with knots that do not end at 1."""
    surface, w = NURBS.Surface(normalize_kv=False), 0.5**0.5
    surface.degree_u, surface.degree_v = 2, 1
    arc = [(2, 0, 1), (2, 2, w), (0, 2, 1)]
    surface.set_ctrlpts([[x * k, y * k, z * k, k] for x, z, k in arc for y in (0, 3)], 3, 2)
    surface.knotvector_u, surface.knotvector_v = [0, 0, 0, 4, 4, 4], [1, 1, 2, 2]
    return surface


def test_a_geomdl_surface_and_its_file_give_the_cylinder(vault, tmp_path):
    exchange.export_json(vault, str(tmp_path / "vault.json"))
    for number, given in enumerate((vault, tmp_path / "vault.json")):
        folder = sunform.simulate(study(kind="nurbs", file=given), tmp_path / str(number), report=False).folder
        result = sunform.simulate(folder / "study.toml")
        assert result.summary["total"]["area_m2"] == pytest.approx(3 * np.pi, rel=1e-3)
        (back,) = sunform.load(folder).nurbs()
        points = np.array(back.evaluate_list([(u, u**2) for u in np.linspace(0, 1, 9)]))
        assert np.hypot(points[:, 0], points[:, 2]) == pytest.approx(2)


def test_each_tile_comes_back_where_it_stands():
    result = sunform.simulate(study(kind="tile", amplitude_v=0.3, repeat=[2, 1], tilt=90, position=[5, 0, 2]))
    corners = np.array([tile.evaluate_list([(0, 0), (1, 1)]) for tile in result.nurbs()])
    assert corners == pytest.approx(np.array([[[4, 0, 1.5], [5, 0, 2.5]], [[5, 0, 1.5], [6, 0, 2.5]]]))


def test_what_is_no_whole_surface_is_refused(vault):
    curve = BSpline.Curve()
    curve.degree, curve.ctrlpts, curve.knotvector = 1, [[0, 0, 0], [1, 1, 1]], [0, 0, 1, 1]
    with pytest.raises(sunform.InputError, match="one surface"):
        sunform.simulate(study(kind="nurbs", file=curve))
    with pytest.raises(sunform.InputError, match="Remove degree"):
        sunform.simulate(study(kind="nurbs", file=vault, degree=1))
    hole = freeform.Freeform()
    hole.evaluate(points=[[0.2, 0.2], [0.8, 0.2], [0.5, 0.8], [0.2, 0.2]])
    vault.trims = [hole]
    with pytest.raises(sunform.InputError, match="trimmed"):
        sunform.simulate(study(kind="nurbs", file=vault))


def test_a_trimesh_keeps_its_units_and_survey_coordinates_in_the_result(tmp_path):
    box = trimesh.creation.box(bounds=np.array([[0, 0, 0], [2000, 3000, 1000]]) + np.array([2.68e9 + 1, 1.2e9, 0]))
    box.units = "millimeters"
    roof = study(kind="mesh", name="roof", file=box, select_tilt=[0, 10])
    sunform.simulate(roof, tmp_path / "out", report=False)
    again = sunform.simulate(tmp_path / "out")
    assert again.summary["total"]["area_m2"] == pytest.approx(6)
    assert again.mesh().bounds[0] == pytest.approx([2_680_000.001, 1_200_000, 1], abs=1e-6, rel=0)
    with pytest.raises(sunform.InputError, match="no exact surface"):
        again.nurbs()

    larger = sunform.simulate(roof, changes={"roof.file": box.copy().apply_scale(2)})
    assert larger.summary["total"]["area_m2"] == pytest.approx(24)


def test_a_scenes_parts_are_placed_and_can_be_selected():
    scene = trimesh.Scene()
    for name, side, x in (("shed", 1, 0), ("hall", 2, 10)):
        move = trimesh.transformations.translation_matrix([x, 0, side / 2])
        scene.add_geometry(trimesh.creation.box([side] * 3), geom_name=name, transform=move)
    result = sunform.simulate(study(kind="mesh", file=scene, select="hall", select_tilt=[0, 10]))
    assert result.mesh().bounds == pytest.approx(np.array([[9, -1, 2], [11, 1, 2]]))
