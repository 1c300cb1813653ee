"""An unobstructed plane against pvlib."""

import numpy as np
import pvlib
import pytest

SITES = {
    "greensboro": {},
    "sydney": {"weather": "clear-sky", "latitude": -33.9, "longitude": 151.2},
    "quito": {"weather": "clear-sky", "latitude": 0.0, "longitude": -78.5},
    "svalbard": {"weather": "clear-sky", "latitude": 78.2, "longitude": 15.6},
}
POSES = [(0, 180), (25, 0), (40, 135), (60, 300), (90, 0), (90, 90), (90, 180), (90, 270)]


def high_panel(tilt, azimuth, **keys):
    return {"kind": "panel", "tilt": tilt, "azimuth": azimuth, "position": [0, 0, 500], "cells": [1, 1], **keys}


def by_pvlib(sky, tilt, azimuth, model):
    extra = pvlib.irradiance.get_extra_radiation(np.asarray(sky.times.day_of_year))
    light = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, sky.zenith, sky.azimuth, sky.beam, sky.ghi, sky.dhi, dni_extra=extra, albedo=0.2, model=model
    )
    return {name: np.nan_to_num(values) for name, values in light.items()}


@pytest.mark.parametrize("model", ["isotropic", "haydavies", "perez"])
@pytest.mark.parametrize("site", SITES)
def test_yearly_light_is_pvlibs(run_of, site, model):
    for tilt, azimuth in POSES:
        run = run_of(high_panel(tilt, azimuth), site={**SITES[site], "sky": model})
        expected = by_pvlib(run.climate.sky, tilt, azimuth, model)
        assert run.metric("front_kwh_m2") == pytest.approx(expected["poa_global"].sum() / 1000, rel=0.005)
        assert run.metric("beam_kwh_m2") == pytest.approx(expected["poa_direct"].sum() / 1000, rel=0.002, abs=0.1)


def test_every_hour_is_pvlibs(run_of):
    run = run_of(high_panel(60, 110), trace={"quality": "standard"})
    expected, hours = by_pvlib(run.climate.sky, 60, 110, "perez"), run.surfaces[0].light_hours
    assert np.abs(hours.light["beam"] - expected["poa_direct"]).max() < 0.5
    day = run.climate.sky.zenith < 90
    assert np.abs(hours.light["sky"] - expected["poa_sky_diffuse"])[day].max() < 0.5
    assert np.sqrt(np.mean((hours.front - expected["poa_global"]) ** 2)) < 1


@pytest.mark.parametrize("glass", ["physical", "ashrae", "martin-ruiz"])
@pytest.mark.parametrize(("tilt", "azimuth"), [(10, 180), (35, 200), (90, 90)])
def test_absorbed_light_is_pvlibs(run_of, glass, tilt, azimuth):
    run = run_of(high_panel(tilt, azimuth, glass=glass), site={"sky": "isotropic"})
    sky, name = run.climate.sky, glass.replace("-", "_")
    light, diffuse = by_pvlib(sky, tilt, azimuth, "isotropic"), pvlib.iam.marion_diffuse(name, tilt)
    direct = getattr(pvlib.iam, name)(pvlib.irradiance.aoi(tilt, azimuth, sky.zenith, sky.azimuth))
    expected = light["poa_direct"] * direct + light["poa_sky_diffuse"] * diffuse["sky"]
    expected += light["poa_ground_diffuse"] * diffuse["ground"]
    assert run.metric("absorbed_kwh") == pytest.approx(expected.sum() / 1000, rel=0.005)


def test_poses_are_pvlibs(run_of):
    run = run_of({"kind": "tile", "repeat": "infinite"}, poses={"tilt": [0, 90], "azimuth": [300, 200], "steps": 4})
    posed = run.surfaces[0].lit.posed
    assert posed.azimuth[:4] == pytest.approx([300, 26.67, 113.33, 200], abs=0.01)
    for tilt, azimuth, light in zip(posed.tilt, posed.azimuth, posed.light, strict=True):
        expected = by_pvlib(run.climate.sky, tilt, azimuth, "perez")["poa_global"].sum() / 1000
        assert light == pytest.approx(expected, rel=0.005)
