"""The field models against their papers' figures and against pvlib."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib import irradiance, solarposition
from pvlib.bifacial import ants2d, infinite_sheds, utils

from sunform.analytic import MODELS, Field, front_irradiance, run_model
from sunform.sky import build_sky, load_weather


def toronto_mwh(sky, rows, length, tilt, row_gap, from_south):
    pitch = row_gap + length * np.cos(np.radians(tilt))
    field = Field(rows=rows, width=7.5, length=length, tilt=tilt, azimuth=180 + from_south, pitch=pitch)
    light = front_irradiance(run_model(MODELS["appelbaum"], field, sky), field, sky)
    return light @ sky.hours * field.collector_area / 1e6


@pytest.mark.parametrize(
    ("design", "mwh"),
    [
        ((1, 2, 27.7, 0.8, -4), 21.4),
        ((5, 2, 28.4, 0.8, -4), 99.5),
        ((8, 62563.4 / 616.59 / 7.5 / 8, 61.9, 0.8, -16), 94.0),
    ],
)
def test_toronto_designs_recomputed_from_the_corrected_equations(toronto, design, mwh):
    assert toronto_mwh(toronto, *design) == pytest.approx(mwh, rel=0.01)


def test_published_toronto_fronts(toronto):
    fronts = pd.read_csv(Path(__file__).with_name("ibrahim_2013_fronts.csv"), comment="#")
    ratios = [
        toronto_mwh(toronto, d.rows, d.cost / 616.59 / 7.5 / d.rows, d.tilt, d.gap_m, d.azimuth_from_south)
        / d.energy_mwh
        for d in fronts.itertuples()
    ]
    assert len(ratios) == 198
    assert np.median(ratios) == pytest.approx(1.02, abs=0.005)


def test_alfughis_unshaded_trough(toronto, sky_of):
    """The thesis reads its table's hours as solar time, and counts a sun below the horizon."""
    declination = solarposition.declination_cooper69(toronto.times.day_of_year.to_numpy())
    hour_angle = np.radians(15 * (toronto.times.hour.to_numpy() + 0.5 - 12))
    latitude = np.radians(43.45)
    zenith = solarposition.solar_zenith_analytical(latitude, hour_angle, declination)
    azimuth = solarposition.solar_azimuth_analytical(latitude, hour_angle, declination, zenith)
    sky = sky_of(np.degrees(zenith), np.degrees(azimuth), load_weather("builtin:toronto").data["dni"])
    field = Field(kind="trough", rim_angle=96, rows=2, width=7.5, length=0.2, tilt=36, azimuth=180, pitch=1.5)
    assert run_model(MODELS["alfughi-published"], field, sky).beam.sum() / 1000 == pytest.approx(1068.4, abs=0.1)


def test_alfughis_shadow_as_printed(sky_of):
    field = Field(kind="trough", rim_angle=90, rows=10, width=7.5, length=2, tilt=60, azimuth=180, pitch=2)
    sky = sky_of([50, 50, 50, 95], [135, 270, 180, 270], beam=[800, 800, 800, 0])
    expected = 0.9 * 0.5 * np.array([1 - 2 / 7.5, 1, 0, 0])
    assert run_model(MODELS["alfughi-published"], field, sky).shaded_fraction == pytest.approx(expected)


@pytest.mark.parametrize(("tilt", "pitch"), [(0, 3), (25, 2.5), (60, 1.5), (30, 1.2), (90, 4)])
def test_appelbaums_view_of_the_sky_is_pvlibs(sky_of, tilt, pitch):
    field = Field(rows=4, width=10, length=2, tilt=tilt, azimuth=0, pitch=pitch)
    view = (irradiance.isotropic(tilt, 1) + 3 * utils.vf_row_sky_2d_integ(tilt, 2 / pitch)) / 4
    assert run_model(MODELS["appelbaum"], field, sky_of(40, 0)).sky == pytest.approx([100 * view])


def test_essien_takes_all_light_from_the_shaded_part(toronto):
    field = Field(rows=80, columns=3, width=30, gap=2, length=2, tilt=25, azimuth=180, pitch=2.4)
    sky = toronto
    estimate = run_model(MODELS["essien"], field, sky)
    open_plane = irradiance.get_total_irradiance(25, 180, sky.zenith, sky.azimuth, sky.beam, sky.ghi, sky.dhi, albedo=0)
    expected = open_plane["poa_global"] * (1 - estimate.shaded_fraction)
    np.testing.assert_allclose(front_irradiance(estimate, field, sky), expected, atol=1e-6)


@pytest.fixture(scope="module")
def greensboro():
    return load_weather("builtin:greensboro")


@pytest.mark.parametrize(
    ("name", "sky_model", "tracking"),
    [
        ("infinite-sheds", "isotropic", False),
        ("infinite-sheds", "haydavies", True),
        ("ants2d", "haydavies", False),
        ("ants2d", "perez", True),
    ],
)
def test_totals_are_pvlibs_and_circumsolar_light_is_sky(greensboro, tracker_angles, name, sky_model, tracking):
    sky = build_sky(greensboro, sky_model)
    sky = sky.take(np.flatnonzero((sky.zenith < 84) & (sky.dhi > 0))[::5])
    angles = tracker_angles(sky, backtrack=False, max_angle=55) if tracking else {"tilt": 30, "azimuth": 160}
    field = Field(rows=20, width=100, length=2, pitch=4, height=1.4, albedo=0.3, bifacial=True, **angles)
    shared = {
        "solar_zenith": sky.zenith,
        "solar_azimuth": sky.azimuth,
        "gcr": 0.5,
        "height": 1.4,
        "pitch": 4,
        "ghi": sky.horizontal,
        "dhi": sky.dhi,
        "dni": sky.beam,
        "albedo": 0.3,
        "dni_extra": irradiance.get_extra_radiation(sky.times).to_numpy(),
    }

    def direct_call(model):
        if name == "infinite-sheds":
            return infinite_sheds.get_irradiance(field.tilt, field.azimuth, model=model, **shared)
        rotation = field.tilt * np.where(field.azimuth > 180, 1, -1) if tracking else 30
        return ants2d.get_irradiance(rotation, 180 if tracking else 70, model=model, **shared)

    estimate = run_model(MODELS[name], field, sky)
    assert front_irradiance(estimate, field, sky) == pytest.approx(direct_call(sky_model)["poa_front"], rel=1e-3)
    assert estimate.rear == pytest.approx(direct_call(sky_model)["poa_back"], rel=1e-3)
    assert estimate.beam == pytest.approx(direct_call("isotropic")["poa_front_direct"])
    assert estimate.beam == pytest.approx(field.open_beam(sky) * (1 - estimate.shaded_fraction))
    assert run_model(MODELS[name], replace(field, bifacial=False), sky).rear is None


def test_ants2d_beam_follows_the_shade_on_a_slope(toronto):
    field = Field(rows=9, width=50, length=2, tilt=30, azimuth=170, pitch=3, ground_slope=-8)
    estimate = run_model(MODELS["ants2d"], field, toronto)
    expected = field.open_beam(toronto) * (1 - estimate.shaded_fraction)
    np.testing.assert_allclose(estimate.beam, expected, atol=1e-6)


@pytest.mark.parametrize("clearance", [0, 1e-4])
@pytest.mark.parametrize("tilt", [30, 90])
def test_ants2d_is_continuous_where_panels_touch_the_ground(sky_of, tilt, clearance):
    field = Field(rows=9, width=50, length=2, tilt=tilt, azimuth=180, pitch=5, bifacial=True)
    touching, lifted = (
        run_model(MODELS["ants2d"], replace(field, height=np.sin(np.radians(tilt)) + c), sky_of(30, 170))
        for c in (clearance, 0.005)
    )
    assert touching.ground == pytest.approx(lifted.ground, rel=0.01)
    assert touching.rear == pytest.approx(lifted.rear, rel=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("tilt", [0, 35, 90])
def test_any_sun_gives_sound_values_alike_in_both_hemispheres(sky_of, name, tilt):
    zenith, azimuth = (a.ravel() for a in np.meshgrid([0, 35, 55, 89.99, 90, 100, 180], np.arange(0, 360, 45)))
    beam = np.where(zenith < 90, 800, 0)
    kind = "trough" if "alfughi" in name else "panel"
    north = Field(
        kind=kind,
        rim_angle=80,
        rows=3,
        columns=2,
        width=4,
        gap=1,
        length=2,
        tilt=tilt,
        azimuth=180,
        pitch=2.5,
    )
    results = []
    for field, sky in (
        (north, sky_of(zenith, azimuth, beam)),
        (replace(north, azimuth=0), sky_of(zenith, 180 - azimuth, beam)),
    ):
        MODELS[name].function(field, sky)  # run_model would hide a warning
        results.append(front_irradiance(run_model(MODELS[name], field, sky), field, sky))
        assert run_model(MODELS[name], field, sky.take(slice(0))).shaded_fraction.shape == (0,)
    assert 0 < results[0].max() <= 1000
    assert results[0] == pytest.approx(results[1], abs=0.5)
