import numpy as np
import pandas as pd
import pytest
import trimesh

import sunform
from sunform.scenes.build import hourly_rotations

FIELD = {
    "name": "field",
    "kind": "panel",
    "width": 20,
    "length": 2,
    "rows": 3,
    "pitch": 5,
    "position": [0, 0, 1.5],
    "tracking": "single-axis",
    "bifacial": True,
    "cells": [1, 2],
}
PANEL = {"name": "pv", "kind": "panel", "tilt": 30, "position": [0, 0, 1], "cells": [2, 2]}


def sensor(**keys):
    return {"name": "eye", "role": "sensor", **keys}


def test_a_sensor_changes_no_figure_and_has_its_own_hours(study_tables, tmp_path):
    lid = sensor(kind="panel", width=5, length=5, position=[0, 0, 2], cells=[2, 2])
    plain, sensed = (
        sunform.simulate(study_tables(*surfaces, site={"sky": "isotropic"})) for surfaces in ([PANEL], [PANEL, lid])
    )
    assert sensed.summary["total"] == plain.summary["total"] and sensed.warnings == plain.warnings
    result = sunform.load(sensed.save(tmp_path / "result", report=False))
    year = result.summary["sensors"]["eye"]["front_kwh_m2"]
    assert year == pytest.approx(result.summary["weather"]["ghi_kwh_m2"], rel=0.005)
    assert result.hourly.query("surface == 'eye'")["front_w_m2"].sum() / 1000 == pytest.approx(year, rel=1e-4)
    assert result.monthly.query("surface == 'eye'")["front_kwh_m2"].sum() == pytest.approx(year, rel=1e-4)
    assert result.hourly["dc_w"].sum() == pytest.approx(plain.hourly["dc_w"].sum())
    pd.testing.assert_frame_equal(sensed.tables["modules"], plain.tables["modules"])


def test_a_point_under_a_roof_sees_the_sky_by_the_view_factor(run_of):
    roof = {"name": "roof", "kind": "panel", "width": 2, "length": 2, "position": [0, 0, 1]}
    run = run_of(roof, sensor(position=[0, 0, 0]), site={"sky": "isotropic", "albedo": 0})
    hidden, sky = 4 / np.pi / np.sqrt(2) * np.arctan(1 / np.sqrt(2)), run.climate.sky
    assert run.metric("eye.sky_kwh_m2") == pytest.approx((1 - hidden) * sky.dhi.sum() / 1000, rel=0.01)
    with pytest.raises(sunform.InputError, match="reads only light"):
        run.metric("eye.dc_kwh")


def test_a_sensor_on_a_models_faces_leaves_them_in_the_model(run_of, obj_file):
    box = trimesh.creation.box(bounds=[[-2, -6, 0], [2, -2, 4]])
    house = obj_file(box.vertices, box.faces, role="obstacle")
    plain, sensed = run_of(PANEL, house), run_of(PANEL, house, house | sensor(select_tilt=[0, 10], max_edge=2))
    assert sensed.metric("front_kwh_m2") == plain.metric("front_kwh_m2")
    assert sensed.metric("eye.area_m2") == pytest.approx(16)
    assert sensed.metric("eye.front_kwh_m2") == pytest.approx(sensed.climate.sky.horizontal.sum() / 1000, rel=0.01)


def test_a_rider_keeps_its_place_on_the_row_in_every_hour(run_of):
    run = run_of(FIELD, sensor(rides="field", position=[5.8, 9, 1.45], tilt=180))
    (field,), (eye,) = run.layout.pv, run.layout.sensors
    for rotation in hourly_rotations(eye, run.climate.sky)[4000:4024]:
        row = field.placement.points(field.vertices, rotation).reshape(3, -1, 3)
        row = row[np.abs(row[..., 0].mean(axis=1) - 5).argmin()].mean(axis=0)
        own = eye.placement.points(eye.vertices, rotation).mean(axis=(0, 1)) - row
        assert np.abs(own @ rotation) == pytest.approx([9, 0.8, 0.05]) and own @ rotation[:, 2] < 0
        assert eye.mean_normal == pytest.approx([0, 0, -1])
    assert (hourly_rotations(eye, run.climate.sky) == hourly_rotations(field, run.climate.sky)).all()


def test_a_sensor_like_the_rows_reads_their_light_and_a_torque_tube_takes_some(run_of, obj_file):
    copy = sensor(like="field", rides="field")
    run = run_of(FIELD, copy)
    for side in ("front", "rear"):
        assert run.metric(f"eye.{side}_kwh_m2") == pytest.approx(run.metric(f"{side}_kwh_m2"), rel=0.015)
    box = trimesh.creation.box(bounds=[[-5.1, -10, 1.28], [-4.9, 10, 1.48]])
    tubes = run_of(FIELD, obj_file(box.vertices, box.faces, role="obstacle", rides="field", rows=3))
    assert tubes.layout.surfaces[1].placement.anchors == pytest.approx(run.layout.pv[0].placement.anchors)
    # By crossed strings the tube fills 19% of the rear's view: 10% with its top, and 4.4% with each side.
    assert 1 - tubes.metric("rear_kwh_m2") / run.metric("rear_kwh_m2") == pytest.approx(0.19, abs=0.03)
    assert tubes.metric("front_kwh_m2") == pytest.approx(run.metric("front_kwh_m2"), rel=0.005)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"rides": "feld"}, 'Did you mean "field"'),
        ({"rides": "field", "rows": 2}, "Give 1, or 3"),
        ({"rides": "field", "clearance": 2}, "while the tracker lies flat"),
        ({"rides": "field", "position": [30, 0, 1.5]}, "past the next row"),
    ],
)
def test_a_rider_that_cannot_be_placed_is_told_why(run_of, keys, words):
    with pytest.raises(sunform.InputError, match=words):
        run_of(FIELD, sensor(**keys))
