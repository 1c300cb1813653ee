"""`sunform validate`, mostly on models whose errors are known beforehand."""

import numpy as np
import pandas as pd
import pvlib
import pytest

import sunform
from sunform.analytic import MODELS
from sunform.scenes.results.open_study import open_study

PLACE = {"latitude": 36.1, "longitude": -79.95, "utc_offset": -5}
ROWS = {"name": "field", "kind": "panel", "width": 8.0, "length": 2.0, "tilt": 35, "rows": 4, "pitch": 2.6}
ROWS |= {"cells": [1, 2], "glass": "none"}


@pytest.fixture(scope="module")
def weather_file(tmp_path_factory):
    """Ten winter days, whose shadows are long."""
    path = tmp_path_factory.mktemp("weather") / "january.csv"
    sunform.weather("builtin:greensboro").data.iloc[:240].rename_axis("time").to_csv(path)
    return path


@pytest.fixture(scope="module")
def study(weather_file):
    def make(*surfaces, validate=None, **site):
        site = {"weather": str(weather_file), "time_label": "start", "correct_time": False, **PLACE, **site}
        tables = {"site": site, "trace": {"quality": "draft"}, "surface": list(surfaces or [ROWS])}
        return tables | ({"validate": validate} if validate else {})

    return make


@pytest.fixture(scope="module")
def rows(study):
    return sunform.validate(study(ROWS | {"bifacial": True}))


def found(result, model, surface="field"):
    return result.summary["validation"]["models"][model]["surfaces"][surface]


def verdict(result, model):
    return result.summary["validation"]["models"][model]["verdict"]


def test_without_a_table_all_models_that_apply_are_run(rows):
    validation = rows.summary["validation"]
    assert set(validation["not_applicable"]) == {"alfughi", "alfughi-published"}
    assert set(validation["models"]) == set(MODELS) - set(validation["not_applicable"])
    assert "troughs" in validation["not_applicable"]["alfughi"]["field"]
    assert "appelbaum: its beam and sky light is" in repr(rows)


def test_an_exact_shadow_model_differs_by_the_stated_noise_alone(rows):
    for quantity in ("shaded_fraction", "beam"):
        figures = found(rows, "appelbaum")["field"][quantity]
        assert abs(figures["bias"]) < 2 * figures["sampling_error"]
        assert figures["sampling_error"] < 0.005 * (figures["traced"] if quantity == "beam" else 1)
        assert figures["rmse"] == pytest.approx(figures["rmse_noise"], rel=0.4)
    assert found(rows, "appelbaum")["field"]["shaded_fraction"]["traced"] > 0.1


def test_an_endless_row_model_is_worst_when_shadows_slide_off_the_ends(rows):
    assert found(rows, "shaded-fraction-1d")["field"]["beam"]["relative_bias"] < -0.01
    chosen = "model == 'shaded-fraction-1d' and quantity == 'shaded_fraction'"
    worst, by_sun = (rows.tables[name].query(chosen) for name in ("validation_worst", "validation_sun"))
    assert (abs(worst["sun_azimuth"] - 180) > 45).all()
    noon = abs(by_sun["sun_azimuth"] - 180) < 15
    assert by_sun["bias"][noon].abs().max() < 0.02 < 0.2 < by_sun["bias"][~noon].max()


def test_the_tables_tell_the_same_story(rows):
    hours = rows.tables["validation_hours"].query("model == 'ants2d'")
    for quantity in ("beam", "sky", "ground", "front", "rear", "total"):
        figures, error = (
            found(rows, "ants2d")["field"][quantity],
            hours[f"{quantity}_modelled"] - hours[f"{quantity}_traced"],
        )
        assert error.sum() / 1000 == pytest.approx(figures["bias"])
        assert np.sqrt((error**2).mean()) == pytest.approx(figures["rmse"])
    by_sun = rows.tables["validation_sun"].query("model == 'ants2d' and quantity == 'beam'")
    assert by_sun["traced"] @ by_sun["hours"] == pytest.approx(hours["beam_traced"].sum())


def test_the_traced_parts_add_up_to_what_simulate_finds(rows):
    simulated, figures = rows.summary["surfaces"]["field"], found(rows, "ants2d")["field"]
    assert figures["total"]["traced"] == pytest.approx(simulated["front_kwh_m2"], rel=0.003)
    assert figures["beam"]["traced"] == pytest.approx(simulated["beam_kwh_m2"], rel=0.003)
    for name in rows.summary["validation"]["models"]:
        account = found(rows, name)["account"]
        explained = account["geometry"] + account["sky_model"] - sum(account["left_out"].values())
        assert explained == pytest.approx(found(rows, name)["field"]["total"]["relative_bias"])


def open_plane(model):
    def function(field, sky):
        extra = pvlib.irradiance.get_extra_radiation(sky.times.day_of_year.to_numpy())
        angles = field.tilt, field.azimuth, sky.zenith, sky.azimuth
        light = pvlib.irradiance.get_total_irradiance(
            *angles, sky.beam, sky.horizontal, sky.dhi, extra, albedo=field.albedo, model=model
        )
        diffuse = np.where(
            sky.zenith < 90, np.nan_to_num(light["poa_sky_diffuse"]), sky.dhi * (1 + field.normal[2]) / 2
        )
        return {"beam": light["poa_direct"], "sky": diffuse}

    function.__name__ = model
    return function


def test_the_error_of_a_sky_is_kept_apart_from_that_of_the_geometry(study):
    result = sunform.validate(study(ROWS | {"rows": 1}), models=[open_plane("isotropic"), open_plane("perez")])
    even, perez = found(result, "isotropic"), found(result, "perez")
    assert (even["sky"], perez["sky"]) == ("isotropic", "site")
    assert even["field"]["front"]["within_error"] and perez["field"]["front"]["within_error"]
    lost = (even["field"]["sky"]["modelled"] - perez["field"]["sky"]["modelled"]) / even["field"]["total"]["traced"]
    assert even["account"]["sky_model"] == pytest.approx(lost, rel=0.01)
    assert lost < -0.03 and perez["account"]["sky_model"] == pytest.approx(0, abs=1e-12)
    assert "within the tracer's sampling error" in verdict(result, "isotropic")
    assert f"isotropic loses {-lost:.1%}" in verdict(result, "isotropic")


def test_ground_light_has_bounced_once_and_the_rest_is_left_out(study):
    black, white = (sunform.validate(study(ROWS | {"reflectance": r}), models="ants2d") for r in (0.0, 0.8))
    assert found(white, "ants2d")["field"]["ground"] == found(black, "ants2d")["field"]["ground"]
    gained = 1 - black.summary["total"]["front_kwh_m2"] / white.summary["total"]["front_kwh_m2"]
    assert gained > 0.003
    assert found(white, "ants2d")["account"]["left_out"] == pytest.approx({"reflections": gained}, abs=0.001)
    assert "other reflections" in verdict(white, "ants2d")


def test_a_planted_error_is_measured_and_placed(study):
    def too_bright_in_the_west(field, sky):
        return {"beam": MODELS["appelbaum"].function(field, sky).beam * np.where(sky.azimuth > 210, 1.2, 1)}

    result = sunform.validate(study(), models=[too_bright_in_the_west, "appelbaum"])
    exact = result.tables["validation_hours"].query("model == 'appelbaum'")
    planted = 0.2 * exact["beam_modelled"][exact["sun_azimuth"] > 210].sum() / exact["beam_modelled"].sum()
    figures = found(result, "too_bright_in_the_west")["field"]
    assert set(figures) == {"beam", "front", "total"}
    assert figures["front"]["relative_bias"] == pytest.approx(planted, abs=0.001)
    assert "% high" in verdict(result, "too_bright_in_the_west")
    assert "south-west" in verdict(result, "too_bright_in_the_west")


@pytest.mark.parametrize("motion", [{}, {"tracking": "single-axis", "backtrack": False, "axis_azimuth": 170}])
def test_the_middle_of_a_field_is_what_an_endless_model_describes(study, motion):
    keys = ROWS | {"rows": 15, "width": 150.0, "pitch": 4.0, "bifacial": True} | motion
    figures = found(sunform.validate(study(keys, north=40), models="ants2d"), "ants2d")
    middle, whole = figures["middle"], figures["field"]
    assert figures["sky"] == "no horizon band"
    assert middle["shaded_fraction"]["traced"] > 0.01
    assert middle["shaded_fraction"]["rmse"] < 2 * middle["shaded_fraction"]["rmse_noise"] < 0.02
    assert middle["sky"]["rmse"] < 2 * middle["sky"]["rmse_noise"] + 0.1
    assert abs(middle["front"]["relative_bias"]) < 0.002 < -whole["front"]["relative_bias"]
    assert abs(middle["rear"]["relative_bias"]) < 0.04


@pytest.mark.parametrize(
    "motion", [{"azimuth": 180}, {"tracking": "single-axis", "axis_azimuth": 90, "backtrack": False}]
)
@pytest.mark.parametrize("slope", [-8, 8])
def test_the_models_and_the_tracer_agree_on_which_way_the_ground_falls(study, motion, slope):
    keys = ROWS | {"width": 2000.0} | motion
    result = sunform.validate(study(keys, ground_slope=slope, albedo=0.0), models=["shaded-fraction-1d", "appelbaum"])
    figures = found(result, "shaded-fraction-1d")["field"]["shaded_fraction"]
    assert figures["traced"] > 0.03
    assert figures["bias"] == pytest.approx(0, abs=0.002)
    assert any("appelbaum" in warning and "level ground" in warning for warning in result.warnings)


def test_rows_that_run_downhill_are_refused_and_a_lone_row_knows_its_slope(study):
    with pytest.raises(sunform.InputError, match="falls 12° along its rows"):
        sunform.validate(study(ground_slope=12, ground_azimuth=90))
    with pytest.raises(sunform.InputError, match="level ground"):
        sunform.validate(study({"kind": "panel", "tilt": 30}, ground_slope=12), models=["appelbaum"])


def test_each_surface_gets_the_models_that_apply_to_it(study):
    troughs = ROWS | {"name": "troughs", "kind": "trough", "width": 200.0, "position": [0, 500]}
    result = sunform.validate(study(ROWS, troughs, {"name": "tile", "kind": "dish", "position": [0, 900]}))
    assert found(result, "appelbaum")["field"]["beam"]["relative_bias"] == pytest.approx(0, abs=0.003)
    sound = found(result, "alfughi", "troughs")["field"]
    assert sound["front"]["relative_bias"] == pytest.approx(0, abs=0.03)
    assert sound["shaded_fraction"]["bias"] == pytest.approx(0, abs=0.03)
    assert verdict(result, "alfughi").startswith('alfughi on "troughs": ')
    assert set(result.summary["validation"]["not_applicable"]["alfughi"]) == {"field", "tile"}
    assert 'No model applies to surface "tile".' in result.warnings


def test_a_sweep_reports_what_cannot_be_built_and_survives_the_disk(study, tmp_path):
    sweep = {"field.pitch": [2.6, -1, 8], "field.tilt": [0], "site.sky": ["isotropic", "hay1979"], "field.rows": [1]}
    result = sunform.validate(study(validate={"models": ["ants2d"], "sweep": sweep}), tmp_path / "out", report=False)
    failures = result.summary["validation"]["sweep_failures"]
    assert [f["label"] for f in failures] == ["field.pitch = -1", 'site.sky = "hay1979"', "field.rows = 1"]
    assert all(any(f["reason"] in warning for warning in result.warnings) for f in failures)
    beam = result.tables["validation_sweep"].query("region == 'field' and quantity == 'beam'").set_index("label")
    assert beam["bias"]["field.pitch = 2.6"] == pytest.approx(
        found(result, "ants2d")["field"]["beam"]["bias"], rel=0.02
    )
    assert beam["within_error"]["field.tilt = 0"] and not beam["within_error"]["field.pitch = 2.6"]
    assert abs(beam["bias"]["field.pitch = 8"]) < 0.1 * abs(beam["bias"]["field.pitch = 2.6"])
    loaded = sunform.load(tmp_path / "out")
    assert loaded.summary["validation"] == result.summary["validation"]
    assert loaded.tables["validation_sweep"]["label"].to_list() == result.tables["validation_sweep"]["label"].to_list()


def test_workers_give_the_same_sweep_as_threads(study, weather_file):
    sweep = {"field.tilt": [20], "site.weather": [str(weather_file), "missing.epw"]}
    here, there = (
        sunform.validate(study(validate={"sweep": sweep}), models=lambda field, sky: {"sky": sky.dhi}, workers=workers)
        for workers in (None, 1)
    )
    assert here.tables["validation_sweep"]["label"].nunique() == 2
    pd.testing.assert_frame_equal(here.tables["validation_sweep"], there.tables["validation_sweep"])


def test_an_overcast_week_has_no_shadows_to_compare(study):
    weather = sunform.weather("builtin:greensboro").data.iloc[:168]
    tables = study()
    tables["site"]["weather"] = weather.assign(dni=0.0, ghi=weather["dhi"])
    result = sunform.validate(tables | {"site": tables["site"] | {"sky": "isotropic"}})
    assert found(result, "shaded-fraction-1d")["field"]["beam"]["relative_bias"] is None
    assert "nan" not in repr(result)


@pytest.mark.parametrize(
    ("surface", "validate", "message"),
    [
        ({"kind": "tile", "amplitude_v": 0.3}, None, "no model applies.*rows of panels and troughs only"),
        ({"tracking": "two-axis"}, None, "no model applies.*two-axis"),
        ({}, {"models": ["alfughi"]}, "no model applies.*model of troughs"),
        ({}, {"models": ["apelbaum"]}, r'\[validate\] models.*Did you mean "appelbaum"'),
        ({}, {"models": []}, "the list is empty"),
        ({}, {"sweep": {"field.pich": [3]}}, r'\[validate.sweep\].*Did you mean "field.pitch"'),
        ({}, {"sweep": {"field.pitch": []}}, "has no values"),
    ],
)
def test_bad_input_gets_one_message(study, surface, validate, message):
    with pytest.raises(sunform.InputError, match=message):
        sunform.validate(study(ROWS | surface, validate=validate))


@pytest.mark.parametrize(("name", "surface"), [("validate-rows", "field"), ("bifacial-tracker", "trackers")])
def test_the_examples_run(study, name, surface):
    changes = {f"site.{key}": value for key, value in study()["site"].items()} | {"trace.quality": "draft"}
    plan = open_study(f"example:{name}").settings.validation
    ends = {key: values[:1] for key, values in plan.sweep.items()} if plan else {}
    result = sunform.validate(f"example:{name}", changes=changes | {"validate.sweep": ends})
    assert not result.summary["validation"]["sweep_failures"]
    assert found(result, "ants2d", surface)["middle"]["front"]["relative_bias"] == pytest.approx(0, abs=0.02)
