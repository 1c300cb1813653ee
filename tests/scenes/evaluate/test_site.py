"""A changing albedo and a far horizon, through the tracer and the other models."""

import numpy as np
import pandas as pd
import pytest

import sunform
from sunform.scenes.evaluate.light.analytic import field_of

SNOW = [0.8, 0.7, 0.4, *[0.15] * 8, 0.6]
PLACE = {"latitude": 36.1, "longitude": -79.95, "utc_offset": -5, "time_label": "start", "correct_time": False}
WALL = {"name": "wall", "kind": "panel", "tilt": 90, "cells": [1, 1]}
ROWS = {
    "name": "rows",
    "kind": "panel",
    "rows": 3,
    "width": 6,
    "length": 2,
    "pitch": 5,
    "cells": [1, 2],
    "position": [0, 0, 1.5],
}
EAST = [[45, 0], [45, 25], [135, 25], [135, 0]]


@pytest.fixture(scope="module")
def days():
    return sunform.weather("builtin:greensboro").data.tz_localize(None)["1990-04-11":"1990-04-14"]


def monthly(run):
    lit = run.surfaces[0].lit
    return lit.kwh("monthly") / lit.cell_area


@pytest.mark.parametrize("slope", [0, 10])
def test_each_month_is_as_if_its_albedo_held_all_year(slope, run_of):
    # The white wall lights the ground, and the ground the wall.
    white = {"kind": "panel", "role": "obstacle", "tilt": 90, "width": 20, "length": 6, "position": [0, 9]}
    scene = {**ROWS, "tilt": 30, "bifacial": True}, {**white, "reflectance": 0.8}

    def rear(albedo):
        run = run_of(*scene, site={"albedo": albedo, "ground_slope": slope})
        return np.bincount(run.climate.sky.month - 1, run.surfaces[0].light_hours.light["rear"])

    assert rear(SNOW)[[0, 6]] == pytest.approx([rear(0.8)[0], rear(0.15)[6]], rel=0.02)


@pytest.mark.parametrize("keys", [WALL, {**WALL, "tilt": 0, "tracking": "single-axis"}])
def test_open_ground_reflects_each_hours_albedo(keys, days, study_tables):
    albedo = np.random.default_rng(0).uniform(0.1, 0.9, len(days))
    site = {"weather": days.assign(albedo=albedo), "albedo": "weather", "sky": "isotropic", **PLACE}
    tables = study_tables({**keys, "position": [0, 0, 200]}, site=site, trace={"quality": "standard"})
    changing = sunform.simulate(tables).hourly["reflected_w_m2"]
    white = sunform.simulate(tables, changes={"site.albedo": 1.0}).hourly["reflected_w_m2"]
    assert changing.to_numpy() == pytest.approx(white * albedo, rel=0.02, abs=0.3)


def test_formulas_and_poses_follow_the_months(run_of):
    open_wall = run_of({**WALL, "position": [0, 0, 200]}, site={"albedo": SNOW}, poses={"tilt": 90})
    sky = open_wall.climate.sky
    ground = (sky.horizontal * np.array(SNOW)[sky.month - 1]).sum() / 2000
    assert open_wall.metric("reflected_kwh_m2") == pytest.approx(ground, rel=0.01)
    assert open_wall.surfaces[0].lit.posed.light[0] == pytest.approx(open_wall.metric("front_kwh_m2"), rel=0.005)
    field = field_of(open_wall.layout.pv[0], open_wall.layout, open_wall.climate, 0)
    assert list(field.take(np.array([0, 4000])).albedo) == [0.8, 0.15]
    hay = [monthly(run_of(WALL, site={"sky": "hay1979", "albedo": albedo})) for albedo in (SNOW, 0.8, 0.15)]
    assert hay[0][[0, 6]] == pytest.approx([hay[1][0], hay[2][6]])


@pytest.mark.parametrize("angle", [0, 10, 30, 60])
def test_a_level_horizon_leaves_cos_squared_of_an_even_sky(angle, days, study_tables):
    overcast = days.assign(ghi=days["dhi"], dni=0.0)
    site = {"weather": overcast, "sky": "isotropic", "horizon": [[0, angle]], "albedo": 0, **PLACE}
    surfaces = {**WALL, "name": "level", "tilt": 0}, {**WALL, "position": [900, 0]}
    light = sunform.simulate(study_tables(*surfaces, site=site)).surfaces["front_kwh_m2"] / days["dhi"].sum() * 1000
    a = np.radians(angle)
    assert list(light) == pytest.approx([np.cos(a) ** 2, 0.5 - (a + np.sin(a) * np.cos(a)) / np.pi], rel=0.002)


def test_a_horizon_is_a_far_black_wall_wherever_north_is(run_of, obj_file):
    turn = np.radians(np.linspace(45, 135, 46) + 70)
    foot = 300 * np.column_stack([np.sin(turn), np.cos(turn), 0 * turn])
    faces = [face for i in range(45) for face in ([i, i + 1, i + 47], [i, i + 47, i + 46])]
    hill = obj_file(
        np.vstack([foot, foot + np.array([0, 0, 300 * np.tan(np.radians(25))])]), faces, role="obstacle", reflectance=0
    )
    wall, options = {**WALL, "azimuth": 100}, {"trace": {"quality": "standard"}}
    built = run_of(wall, hill, site={"north": 70}, **options)
    far = run_of(wall, site={"north": 70, "horizon": EAST}, poses={"tilt": 90}, **options)
    assert far.metric("front_kwh_m2") < 0.8 * run_of(wall).metric("front_kwh_m2")
    for name in ("beam_kwh_m2", "sky_kwh_m2", "reflected_kwh_m2"):
        assert far.metric(name) == pytest.approx(built.metric(name), rel=0.03)
    assert far.surfaces[0].lit.posed.light[0] == pytest.approx(far.metric("front_kwh_m2"), rel=0.01)


def test_the_horizon_is_a_step_of_the_losses_and_its_file_goes_with_the_result(days, study_tables, tmp_path):
    (tmp_path / "hills.hor").write_text("-180 0\n-90 25\n0 5\n90 0\n")
    tracker = {**ROWS, "tracking": "single-axis"}
    tables = study_tables(tracker, site={"weather": days, "horizon": str(tmp_path / "hills.hor"), **PLACE})
    result = sunform.simulate(tables, tmp_path / "out", report=False)
    left = result.tables["losses"].set_index("step")["left_kwh"]
    on_open_land = sunform.simulate(tables, changes={"site.horizon": None}).tables["losses"]["left_kwh"][0]
    assert left["unshaded flat surface"] == pytest.approx(on_open_land) and left["horizon"] < 0.97 * on_open_land
    (tmp_path / "hills.hor").unlink()
    assert sunform.simulate(tmp_path / "out" / "study.toml").summary["horizon"] == result.summary["horizon"]


def test_a_receiver_on_a_tracking_mirror_loses_the_hidden_sun(days, study_tables):
    mirror = {"name": "trough", "kind": "trough", "role": "mirror", "tracking": "single-axis"}
    receiver = {"kind": "panel", "focus_of": "trough", "length": 0.1, "cells": [1, 1]}
    result = sunform.simulate(study_tables(mirror, receiver, site={"weather": days, "horizon": EAST, **PLACE}))
    hidden = result.hourly.query("0 < sun_elevation < 20 and 50 < sun_azimuth < 130")
    assert 0 < hidden["front_w_m2"].max() < 0.02 * result.hourly["front_w_m2"].max()


def test_a_search_turns_away_from_the_hills(study_tables):
    search = {"maximize": ["front_kwh_m2"], "vary": {"wall.azimuth": [90, 270]}, "population": 8, "generations": 4}
    site = {"horizon": [[a, 2 * e] for a, e in EAST], "albedo": SNOW}
    result = sunform.optimize(study_tables(WALL, site=site, optimize={**search, "final_quality": "draft"}))
    assert result.summary["surfaces"]["wall"]["mean_azimuth"] > 200


def test_tables_keep_a_finer_step_when_asked(days, study_tables):
    fine = days.reindex(pd.date_range(days.index[0], periods=96 * 4, freq="15min")).ffill()
    tables = study_tables(WALL, site={"weather": fine, **PLACE})
    hourly = sunform.simulate(tables).hourly
    kept = sunform.simulate(tables, changes={"site.table_step": "weather"}).hourly
    assert (len(hourly), len(kept), set(kept["minutes"])) == (96, 384, {15})
    assert kept["ac_w"].to_numpy().reshape(-1, 4).mean(axis=1) == pytest.approx(hourly["ac_w"])


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"albedo": SNOW[:11]}, "11 values. Give twelve"),
        ({"albedo": 20}, "fraction from 0 to 1"),
        ({"albedo": [*SNOW[:11], 1.2]}, "fraction from 0 to 1"),
        ({"albedo": "snow"}, 'or "weather"'),
        ({"albedo": "weather", "weather": "builtin:miami"}, "no albedo"),
        ({"albedo": "weather", "sky": "hay1979"}, "twelve numbers"),
        ({"horizon": [5, 10, 3]}, r"\[azimuth, elevation\] points"),
        ({"horizon": [[5, 0], [12, 180]]}, "azimuth, then elevation"),
        ({"horizon": [[-90, 5], [90, 3]]}, "Set horizon_azimuths"),
        ({"horizon": "absent.hor"}, "no such horizon file"),
        ({"horizon": EAST, "sky": "hay1979"}, "Use a weather year"),
    ],
)
def test_bad_values(site, message, study_tables):
    with pytest.raises(sunform.InputError, match=message):
        sunform.simulate(study_tables(WALL, site=site))


def test_field_models_refuse_a_horizon(study_tables):
    search = {"maximize": ["front_kwh_m2"], "vary": {"rows.tilt": [0, 60]}, "model": "appelbaum"}
    tables = study_tables(ROWS, site={"horizon": EAST}, optimize=search)
    for job in (sunform.validate, sunform.optimize):
        with pytest.raises(sunform.InputError, match="know no horizon"):
            job(tables)
