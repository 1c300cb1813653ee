"""Sun positions and sky parts against pvlib."""

from itertools import product

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunform.sky import WeatherError, build_sky, load_weather

MODELS = ("isotropic", "haydavies", "perez")
POSES = [(0, 0), *product((15, 30, 60, 90), range(0, 360, 45))]


@pytest.fixture(scope="module", params=["greensboro", "sand-point", "miami", "pretoria"])
def weather(request):
    return load_weather(f"builtin:{request.param}")


def transposed(data, zenith, azimuth, model, pose):
    extra = pvlib.irradiance.get_extra_radiation(data.index.day_of_year.to_numpy())
    light = (data[name].to_numpy() for name in ("dni", "ghi", "dhi"))
    return pvlib.irradiance.get_total_irradiance(
        *pose, zenith, azimuth, *light, dni_extra=extra, albedo=0, model=model
    )["poa_global"]


@pytest.mark.parametrize("model", MODELS)
def test_parts_give_pvlibs_transposition_on_the_same_suns(weather, model, on_plane):
    sky = build_sky(weather, model)
    day = sky.zenith < 90
    for pose in POSES:
        expected = np.nansum(transposed(weather.data, sky.zenith, sky.azimuth, model, pose)[day]) / 1000
        assert on_plane(sky.take(day), *pose) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("weather", ["greensboro", "sand-point", "miami"], indirect=True)
def test_near_a_plain_pvlib_script_with_mid_hour_suns(weather, on_plane):
    times = weather.data.index + pd.Timedelta("30min")
    sun = pvlib.solarposition.get_solarposition(times, weather.latitude, weather.longitude)
    zenith, azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    for model in MODELS:
        sky = build_sky(weather, model)
        for pose in POSES:
            expected = np.nansum(transposed(weather.data, zenith, azimuth, model, pose)) / 1000
            assert on_plane(sky, *pose) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 10), (-33.9, 151.2), (69.7, 19), (-77.8, 166.7)])
def test_sun_stands_at_the_middle_of_the_sunlit_minutes(latitude, longitude):
    sky = build_sky(load_weather("clear-sky", latitude=latitude, longitude=longitude), "perez")
    sky = sky.take(np.isin(sky.times.day_of_year, (10, 80, 172, 290)))
    minutes = sky.times.repeat(60) + pd.to_timedelta(np.tile(np.arange(60) + 0.5, len(sky)), unit="min")
    sun = pvlib.solarposition.get_solarposition(minutes, latitude, longitude)
    zenith, azimuth = (sun[name].to_numpy().reshape(-1, 60) for name in ("apparent_zenith", "azimuth"))
    up = zenith < 90
    assert not sky.beam[zenith.min(axis=1) > 90.2].any()
    for row in np.flatnonzero(up.sum(axis=1) > 1):
        middle = np.flatnonzero(up[row]).mean()
        assert sky.zenith[row] == pytest.approx(np.interp(middle, range(60), zenith[row]), abs=0.15)
        turn = sky.azimuth[row] - np.interp(middle, range(60), np.unwrap(azimuth[row], period=360))
        assert abs((turn + 180) % 360 - 180) * np.sin(np.radians(sky.zenith[row])) < 0.15


@pytest.mark.parametrize("latitude", [-90, -66.6, 0, 78, 90])
def test_parts_are_finite_and_conserve_light_anywhere(latitude):
    weather = load_weather("clear-sky", latitude=latitude, longitude=-170)
    assert len(weather.warnings) == 2  # no clouds, no temperature; the sun finds no fault
    for model in MODELS:
        sky = build_sky(weather, model)
        assert np.isfinite([sky.beam, sky.circumsolar, sky.isotropic, sky.horizon]).all()
        assert np.min([sky.beam, sky.circumsolar, sky.isotropic]) >= 0
        assert not (sky.beam + sky.circumsolar)[sky.sun[:, 2] <= 0].any()
        assert sky.horizontal.sum() == pytest.approx(sky.ghi.sum(), rel=2e-3)


def test_polar_day_and_night():
    sky = build_sky(load_weather("clear-sky", latitude=78, longitude=15), "haydavies")
    assert sky.beam[sky.month == 6].all()
    assert not sky.horizontal[sky.month == 12].any()


def test_diffuse_light_without_sun_stays_isotropic(days, load):
    days.loc["2019-04-12 02:00", ["ghi", "dhi"]] = 7
    sky = build_sky(load(days), "perez")
    assert (sky.isotropic[26], sky.circumsolar[26], sky.horizon[26]) == (7, 0, 0)


def test_beam_stays_in_a_dawn_hour_whose_middle_is_dark(year, load):
    january = year.loc["2019-01-01":"2019-01-10"].copy()
    january.loc["2019-01-05 07:00", "dni"] = 60  # sunrise is at 07:32
    sky = build_sky(load(january), "isotropic").take(np.array([4 * 24 + 7]))
    assert sky.beam[0] == 60
    assert 87 < sky.zenith[0] < 88.5


def test_unknown_model(days, load):
    with pytest.raises(WeatherError, match="haydavies"):
        build_sky(load(days), "hay")
