"""Where surfaces end up."""

import numpy as np
import pytest
import trimesh

import sunform
from sunform.scenes.build.collisions import cuts_into


def points(run, index=0):
    return run.layout.surfaces[index].body().vertices


@pytest.mark.parametrize("seed", range(8))
def test_an_array_has_its_centre_pose_and_spacing(run_of, seed):
    random = np.random.default_rng(seed)
    tilt, azimuth, gap = random.uniform(5, 85), random.uniform(0, 360), random.uniform(0.1, 2)
    keys = {
        "kind": "panel",
        "width": 3,
        "length": 2,
        "tilt": tilt,
        "azimuth": azimuth,
        "rows": 4,
        "columns": 2,
        "gap": gap,
    }
    run = run_of({**keys, "row_gap": gap, "position": [5, -3, 7]})
    body = run.layout.pv[0].body()
    mesh = trimesh.Trimesh(body.vertices, body.faces, process=False)
    slope, bearing = np.radians([tilt, azimuth])
    assert np.allclose(
        mesh.face_normals, [np.sin(slope) * np.sin(bearing), np.sin(slope) * np.cos(bearing), np.cos(slope)]
    )
    assert mesh.centroid == pytest.approx([5, -3, 7])
    assert run.metric("depth_m") == pytest.approx(4 * 2 * np.cos(slope) + 3 * gap)
    assert run.metric("land_m2") == pytest.approx(run.metric("depth_m") * (6 + gap))
    raised = run_of({**keys, "pitch": 3, "clearance": gap})
    assert points(raised)[:, 2].min() == pytest.approx(gap)
    assert raised.metric("top_height_m") == pytest.approx(gap + 2 * np.sin(slope))


def test_surfaces_face_the_equator_unless_told(run_of):
    south = {"weather": "clear-sky", "latitude": -30, "longitude": 20}
    assert [run_of({"kind": "panel"}, site=site).layout.pv[0].keys.azimuth for site in ({}, south)] == [180, 0]


def test_lamellas_stack_and_a_roof_follows_its_arc(run_of):
    lamellas = run_of({"kind": "trough", "tilt": 20, "rows": 4, "pitch": 0.3, "row_slope": 90})
    assert np.allclose(np.diff(lamellas.layout.pv[0].placement.anchors, axis=0), [0, 0, 0.3])
    roof = run_of(
        {"kind": "panel", "tilt": 50, "row_slope": 50, "row_turn": -10, "rows": 5, "pitch": 1, "cells": [1, 1]}
    )
    rows = points(roof).reshape(5, 2, 2, 3)
    assert np.abs(rows[1:, :, 0] - rows[:-1, :, 1]).max() < 0.005


@pytest.mark.parametrize("genes", [{"shift_u": -0.375, "amplitude_u": 0.5}, {"shift_v": -0.375, "amplitude_v": 0.5}])
def test_repeated_tiles_close_into_one_sheet(run_of, genes):
    tile = {"kind": "tile", "amplitude_u": 0.2, "amplitude_v": 0.3, "width": 0.7, "tilt": 37, "azimuth": 123, **genes}
    for layout in ({"repeat": [3, 2]}, {"columns": 3, "rows": 2, "pitch": 1, "row_slope": 37}):
        body = run_of({**tile, **layout}).layout.pv[0].body()
        sheet = trimesh.Trimesh(body.vertices, body.faces)
        assert (sheet.body_count, sheet.euler_number) == (1, 1)


def test_a_nurbs_surface_stays_where_it_was_drawn(run_of):
    net = [[[10, 20, 3], [10, 24, 3]], [[11, 20, 4], [11, 24, 4]], [[12, 20, 3], [12, 24, 3]]]
    run = run_of({"kind": "nurbs", "control_points": net}, site={"north": 30})
    assert np.array([points(run).min(axis=0), points(run).max(axis=0)]) == pytest.approx(
        np.array([[10, 20, 3], [12, 24, 3.5]])
    )
    assert run.metric("footprint_m2") == pytest.approx(8)


@pytest.fixture
def house(obj_file):
    box = trimesh.creation.box([8, 6, 5]).apply_translation([2_680_000.123, 1_240_000.456, 402.5])
    return obj_file(box.vertices, box.faces, "house")


def test_one_model_is_both_pv_and_obstacle(study_tables, run_of, house):
    wall = {**house, "select_tilt": [80, 100], "select_azimuth": [170, 190], "max_edge": 2}
    result = sunform.simulate(study_tables(wall, site={"ground_level": "model", "albedo": 0}))
    assert ["z = 400 m" in warning for warning in result.warnings] == [True]
    assert set(result.triangles["y"].round(6)) == {1_239_997.456}
    assert result.summary["surfaces"]["house"]["area_m2"] == pytest.approx(40)
    open_wall = run_of({"kind": "panel", "tilt": 90}, site={"albedo": 0}).metric("front_kwh_m2")
    assert result.summary["surfaces"]["house"]["front_kwh_m2"] == pytest.approx(open_wall, rel=0.002)
    assert len(result.mesh("house (rest)").faces) == 10


def test_true_north_turns_the_sky(run_of, house):
    # With north along +x, the wall that faces -y looks east.
    run = run_of({**house, "select_tilt": [80, 100], "select_azimuth": [80, 100]}, site={"north": 90, "albedo": 0})
    assert np.ptp(points(run)[:, 1]) == 0 and points(run)[0, 1] < 1_240_000
    east = run_of({"kind": "panel", "tilt": 90, "azimuth": 90}, site={"albedo": 0})
    assert run.metric("front_kwh_m2") == pytest.approx(east.metric("front_kwh_m2"), rel=0.002)


def test_a_model_in_the_air_and_buried_cells_are_warned_of(study_tables, house):
    result = sunform.simulate(study_tables({**house, "flip": True}))
    assert any("400 m above the ground" in warning for warning in result.warnings)
    assert any("get almost no light" in warning for warning in result.warnings)


def test_coverage_keeps_the_best_whole_cells_beside_as_many_flat_ones(study_tables):
    tile = {"kind": "tile", "amplitude_v": 0.4, "amplitude_u": 0.1, "tilt": 90, "repeat": "infinite", "coverage": 0.5}
    result = sunform.simulate(study_tables(tile, trace={"bounces": 1}))
    own, triangles = result.summary["surfaces"]["tile"], result.triangles
    cells = triangles.assign(kwh=triangles["front_kwh_m2"] * triangles["area_m2"]).groupby("cell")
    assert set(cells["is_cell"].nunique()) == {1}
    light, kept = cells["kwh"].sum() / cells["area_m2"].sum(), cells["is_cell"].first()
    assert light[kept].min() >= light[~kept].max()
    assert own["cell_area_m2"] == pytest.approx(0.5, abs=0.007)
    assert own["flat"]["cell_area_m2"] == own["cell_area_m2"]
    assert own["gain_over_flat"] == pytest.approx(own["front_kwh_m2"] / own["flat"]["front_kwh_m2"] - 1)
    assert own["cost"] == pytest.approx(200 * own["cell_area_m2"] + 50 * (own["area_m2"] - own["cell_area_m2"]))


def test_pale_cladding_lights_the_cells_and_full_cover_loses_to_flat(run_of, study_tables):
    tile = {"kind": "tile", "amplitude_v": 0.5, "tilt": 90, "repeat": "infinite"}
    dark, pale = (run_of({**tile, "coverage": 0.5, "cladding_reflectance": share}) for share in (0, 0.8))
    assert pale.metric("front_kwh_m2") > 1.01 * dark.metric("front_kwh_m2")
    assert "Flat wins." in repr(sunform.simulate(study_tables(tile))).replace("\n", " ")


def test_hays_model_gives_the_thesis_flat_figures(run_of):
    site = {"weather": None, "sky": "hay1979", "latitude": 51.3}
    run = run_of({"kind": "tile"}, site=site, poses={"tilt": [0, 30], "azimuth": [180, 210]})
    assert 3.6 * run.metric("poses.mean_kwh_m2") == pytest.approx(7666.97, rel=1e-4)
    assert run.metric("poses.stability") == pytest.approx(0.7107, abs=1e-4)
    assert 3.6 * run_of({"kind": "panel", "tilt": 30}, site={**site, "north": 40}).metric(
        "front_kwh_m2"
    ) == pytest.approx(8643.40, rel=1e-4)


def test_roof_and_wall_share_one_drawing_without_its_floors_or_garden(study_tables, obj_file):
    shell = trimesh.creation.box([8, 6, 5]).apply_translation([0, 0, 2.5])
    level = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    vertices = [*shell.vertices, *(level * 2 + np.array([0, 0, 3])), *(level * 3 + np.array([9, 0, 0.1]))]
    house = obj_file(vertices, [*shell.faces, [8, 9, 10, 11], [12, 13, 14, 15]], "roof", select_tilt=[0, 10])
    roof = {**house, "select_height": [1, 9], "select_sky": 0.3}
    wall = {**house, "name": "wall", "select_tilt": [90, 90], "select_azimuth": [80, 100]}
    result = sunform.simulate(study_tables(roof, wall))
    own = result.summary["surfaces"]
    assert (own["roof"]["area_m2"], own["wall"]["area_m2"]) == pytest.approx((48, 30))
    assert (*own["wall"]["centre"], own["wall"]["mean_azimuth"]) == pytest.approx((4, 0, 2.5, 90))
    assert [(figure.name, len(figure.faces)) for figure in result._record.figures] == [
        ("roof", 2),
        ("roof (rest)", 12),
        ("wall", 2),
    ]
    with pytest.raises(sunform.InputError, match='"all" selects too'):
        sunform.simulate(study_tables(roof, {**house, "name": "all"}))


def test_a_tile_in_a_wall_is_warned_of_and_claims_no_gain(study_tables, obj_file):
    block = trimesh.creation.box([8, 6, 5]).apply_translation([0, 3, 2.5])
    building = obj_file(block.vertices, block.faces, "building", role="obstacle")
    tile = {"kind": "tile", "amplitude_v": 0.4, "tilt": 90, "cells": [2, 6]}
    sunk = sunform.simulate(study_tables({**tile, "position": [0, 0.02, 3]}, building))
    assert any("cuts into" in warning for warning in sunk.warnings)
    assert "gain_over_flat" not in sunk.summary["total"] and "more light" not in repr(sunk)
    flush = sunform.simulate(study_tables({"kind": "panel", "tilt": 90, "position": [0, 0, 3]}, building))
    assert flush.warnings == [] and flush.summary["total"]["front_kwh_m2"] > 1000


@pytest.mark.parametrize(("y", "cuts"), [(0, True), (-0.1, True), (-0.16, False)])
def test_a_cut_along_the_mesh_lines_is_found_too(run_of, obj_file, y, cuts):
    block = trimesh.creation.box([8, 6, 5]).apply_translation([0, 3, 2.5])
    tile = {"kind": "tile", "amplitude_v": 0.4, "tilt": 90, "cells": [1, 20], "repeat": [2, 2], "position": [0, y, 3]}
    surfaces = run_of(tile, obj_file(block.vertices, block.faces, role="obstacle")).layout.surfaces
    assert cuts_into(*surfaces) == cuts


@pytest.mark.parametrize("keys", [{"bifaciality": 0.9}, {"max_angle": 50}, {"reflectivity": 0.5}])
def test_a_key_without_effect_is_warned_of(study_tables, keys):
    [warning] = sunform.simulate(study_tables({"kind": "panel", "cells": [1, 1], **keys})).warnings
    assert f"{next(iter(keys))} is ignored" in warning


def test_a_plot_is_paid_for_once_and_in_full(run_of):
    field = {"name": "a", "kind": "panel", "tilt": 30, "length": 1.7, "plot": [10, 10], "pitch": 6}
    inside = {"name": "b", "kind": "panel", "position": [0, 0], "clearance": 0.2}
    assert run_of(field, inside).metric("land_m2") == pytest.approx(100)
    assert run_of(field, field | {"name": "b", "clearance": 5}).metric("land_m2") == pytest.approx(100)
    assert run_of(field, field | {"name": "b", "position": [50, 0]}).metric("land_m2") == pytest.approx(200)


def test_poses_say_that_they_leave_out_the_rear(study_tables):
    result = sunform.simulate(
        study_tables({"kind": "panel", "bifacial": True, "cells": [1, 1]}, poses={"tilt": [0, 30]})
    )
    assert any("front alone" in warning for warning in result.warnings)


def test_flip_is_advised_only_where_a_side_matters(run_of, obj_file):
    def layout(*others, **keys):
        corners = [[0, 0, 3], [4, 0, 3], [4, 4, 3], [0, 4, 3]]
        return run_of(obj_file(corners, [[0, 2, 1], [0, 3, 2]], "roof", **keys), *others).layout

    def advice(built):
        (warning,) = (warning for warning in built.warnings if "turned over" in warning)
        return warning.partition("2 of 2. ")[2]

    tiles = {"name": "tiles", "kind": "panel", "on": "roof", "standoff": 0.1}
    assert "active side" in advice(layout())
    assert "flip" not in advice(layout({"kind": "panel"}, role="obstacle"))
    clad, flipped = (layout(tiles, role="obstacle", flip=flip) for flip in (False, True))
    assert 'tiles lie on the inside of "roof", set flip = true' in advice(clad)
    assert clad.pv[0].placement.anchors[:, 2].min() > 3 > flipped.pv[0].placement.anchors[:, 2].max()
