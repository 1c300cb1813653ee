from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest

import sunform
from sunform.scenes.evaluate.electricity import hours as hours_module
from sunform.scenes.evaluate.metrics.catalogue import measure
from sunform.scenes.evaluate.run import Run

MODULE = "Canadian_Solar_Inc__CS5P_220M"


def test_an_open_panel_gives_modelchains_energy(study_tables):
    module = pvlib.pvsystem.retrieve_sam("CECMod")[MODULE]
    panel = {"kind": "panel", "length": module["A_c"], "tilt": 30, "clearance": 100, "module": MODULE}
    own = sunform.simulate(study_tables(panel)).summary["surfaces"]["panel"]

    weather = sunform.weather("builtin:greensboro")
    data = weather.data.shift(freq="30min")
    sun = pvlib.solarposition.get_solarposition(data.index, weather.latitude, weather.longitude)
    light = pvlib.irradiance.get_total_irradiance(
        30,
        180,
        sun["apparent_zenith"],
        sun["azimuth"],
        data["dni"],
        data["ghi"],
        data["dhi"],
        dni_extra=pvlib.irradiance.get_extra_radiation(np.asarray(data.index.day_of_year)),
        albedo=0.2,
        model="perez",
    ).fillna(0)
    glass = pvlib.iam.physical(pvlib.irradiance.aoi(30, 180, sun["apparent_zenith"], sun["azimuth"]))
    diffuse = pvlib.iam.marion_diffuse("physical", 30)
    absorbed = light["poa_direct"] * glass + light["poa_sky_diffuse"] * diffuse["sky"]
    absorbed += light["poa_ground_diffuse"] * diffuse["ground"]
    system = pvlib.pvsystem.PVSystem(
        module_parameters=module,
        temperature_model_parameters=pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"],
        inverter_parameters={"pdc0": module["STC"] / 1.1 / 0.96},
    )
    place = pvlib.location.Location(weather.latitude, weather.longitude)
    chain = pvlib.modelchain.ModelChain(
        system, place, aoi_model="physical", spectral_model="no_loss", ac_model="pvwatts"
    )
    lit = data.assign(effective_irradiance=absorbed, poa_global=light["poa_global"])[absorbed > 0]
    chain.run_model_from_effective_irradiance(lit)
    assert own["dc_kwh"] == pytest.approx(chain.results.dc["p_mp"].sum() / 1000, rel=0.01)
    assert own["ac_kwh"] == pytest.approx(system.get_ac("pvwatts", chain.results.dc["p_mp"]).sum() / 1000, rel=0.01)
    assert own["mismatch_fraction"] < 0.003


def test_strings_along_a_wave_lose_least(run_of):
    tile = {"kind": "tile", "amplitude_v": 0.4, "tilt": 90, "repeat": "infinite", "cells": [4, 8]}
    wirings = ("ideal", "parallel-along", "series-along", "parallel-across")
    ideal, along, series, across = (
        run_of({**tile, "wiring": wiring}).metric("mismatch_fraction") for wiring in wirings
    )
    assert ideal == 0
    assert along < 0.02 < 0.15 < min(series, across)


def test_the_loss_chain_runs_from_the_open_plane_to_ac(study_tables, run_of):
    rows = {"kind": "trough", "tilt": 30, "rows": 3, "pitch": 1.3, "bifacial": True, "cells": [2, 8]}
    result = sunform.simulate(study_tables(rows))
    own, losses = result.summary["surfaces"]["trough"], result.tables["losses"].set_index("step")
    plane = run_of({"kind": "panel", "tilt": 30, "clearance": 100}).metric("front_kwh_m2")
    assert losses["change_kwh"].iloc[0] == pytest.approx(plane * own["cell_area_m2"], rel=0.002)
    assert losses["change_kwh"].sum() == pytest.approx(own["ac_kwh"])
    assert losses["left_kwh"]["mismatch"] / losses["left_kwh"]["heat"] == pytest.approx(1 - own["mismatch_fraction"])
    assert losses["left_kwh"]["cell efficiency"] / losses["left_kwh"]["rear efficiency"] == pytest.approx(
        0.2, abs=0.002
    )
    assert (losses["change_kwh"][["shape", "shading and reflection", "glass", "mismatch", "inverter"]] < 0).all()

    cells = result.cell_hours()
    assert cells.groupby(["module", "cell"]).ngroups == 48
    assert cells["front_w_m2"].sum() / 48 / 1000 == pytest.approx(own["front_kwh_m2"], rel=0.002)


def test_a_searchs_sample_of_hours_gives_the_years_energy(run_of):
    tile = {"kind": "tile", "amplitude_v": 0.3, "amplitude_u": 0.2, "tilt": 60, "repeat": "infinite"}
    whole = run_of(tile, trace={"quality": "standard"})
    quick = Run(whole.study, whole.inputs, replace(whole.method, quality="draft", quick=True))
    assert measure(quick, "dc_kwh") == pytest.approx(whole.metric("dc_kwh"), rel=0.02)
    assert len(quick.surfaces[0].hours.rows) == 256


def test_half_hours_from_a_frame_give_hours_and_a_part_year_says_so(study_tables, tmp_path):
    times = pd.date_range("2024-02-20", "2024-03-10", freq="30min", tz="Etc/GMT-1", inclusive="left")
    frame = pvlib.location.Location(47, 8).get_clearsky(times + pd.Timedelta("15min")).set_axis(times)
    site = {"weather": frame, "latitude": 47, "longitude": 8, "time_label": "start"}
    result = sunform.simulate(study_tables({"kind": "panel"}, site=site), tmp_path / "out", report=False)
    own = result.summary["surfaces"]["panel"]
    assert own["front_kwh_m2"] == pytest.approx(frame["ghi"].sum() / 2000, rel=0.005)
    assert len(result.hourly) == len(frame) / 2
    assert result.hourly["dc_w"].sum() / 1000 == pytest.approx(own["dc_kwh"])
    assert "payback_years" not in own and "19 days" in repr(result)
    assert sunform.simulate(tmp_path / "out").summary["surfaces"]["panel"]["dc_kwh"] == pytest.approx(
        own["dc_kwh"], rel=1e-4
    )


FIELD = {"kind": "panel", "tilt": 25, "rows": 3, "columns": 4, "module": "Canadian Solar Inc. CS6U-330P"}
PORTRAIT = {**FIELD, "width": 0.992, "length": 1.895, "pitch": 2.53}


def test_a_portrait_modules_diode_runs_lie_along_its_long_side(run_of):
    def dc(**keys):
        return run_of({**PORTRAIT, "cells": [6, 12], **keys}).metric("dc_kwh")

    default = dc()
    assert default == dc(wiring="series-across")
    assert default < 0.96 * dc(wiring="series-along")
    # A row's shadow stops all three runs, however coarse the grid of cells.
    assert dc(cells=[1, 12]) == pytest.approx(default, rel=0.015)


def test_a_results_study_keeps_the_wiring_of_a_surface_that_is_like_another(study_tables, tmp_path):
    portrait = {"name": "portrait", "kind": "panel", "width": 0.3, "length": 0.6}
    landscape = {"name": "landscape", "like": "portrait", "width": 0.9, "position": [5, 0]}
    sunform.simulate(study_tables(portrait, landscape), tmp_path / "out", report=False)
    again = sunform.simulate(tmp_path / "out").summary["surfaces"]
    assert [own["wiring"] for own in again.values()] == ["series-across", "series-along"]


def test_a_module_too_large_for_one_go_is_solved_in_blocks_of_hours(run_of, monkeypatch):
    rows = {**PORTRAIT, "columns": 1, "rows": 2, "cells": [3, 4], "bifacial": True, "reflectance": 0.1}
    whole, sizes = run_of(rows).surfaces[0], []
    expected, usable = whole.hours, hours_module.usable_light
    monkeypatch.setattr(hours_module, "_CELL_HOURS_AT_ONCE", 12_000)
    monkeypatch.setattr(hours_module, "usable_light", lambda k, s: sizes.append(s[0].beam.size) or usable(k, s))
    found = run_of(rows).surfaces[0].hours
    assert max(sizes) <= 6_000
    np.testing.assert_allclose(found.power["dc"], expected.power["dc"], rtol=1e-6)
    np.testing.assert_allclose(found.light["rear"], expected.light["rear"], rtol=1e-5)
    assert whole.module_dc_kwh.sum() == pytest.approx(found.kwh(found.power["dc"]))


def test_sams_glass_and_temperature_models_are_pvlibs(run_of):
    panel = {"kind": "panel", "tilt": 60, "clearance": 100, "cells": [1, 1], "module": MODULE}
    run = run_of(panel | {"glass": "anti-reflective", "mounting": "open-rack-noct"}, site={"sky": "isotropic"})
    hours, sky, module = run.surfaces[0].hours, run.climate.sky, pvlib.pvsystem.retrieve_sam("CECMod")[MODULE]
    efficiency = module["STC"] / module["A_c"] / 1000
    celsius = pvlib.temperature.noct_sam(hours.front, sky.temp_air, sky.wind_speed, module["T_NOCT"], efficiency)
    np.testing.assert_allclose(hours.cell_temperature, celsius, atol=0.01)
    direct = pvlib.iam.physical(pvlib.irradiance.aoi(60, 180, sky.zenith, sky.azimuth), n_ar=1.29)
    diffuse = pvlib.iam.marion_diffuse("physical", 60, n_ar=1.29)
    light = (
        hours.light["beam"] * direct
        + hours.light["sky"] * diffuse["sky"]
        + hours.light["reflected"] * diffuse["ground"]
    )
    assert hours.kwh(hours.light["absorbed"]) == pytest.approx(hours.kwh(light), rel=0.002)
