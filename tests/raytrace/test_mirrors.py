import numpy as np
import pytest
from scipy.special import erf

from sunform.power import cell_model, module_power
from sunform.raytrace.lights.sources import spiral
from sunform.scenes.results.words.run_warnings import warnings_of

SUN = 4.65e-3  # the radius, in radians
EVEN_SKY = {"sky": "isotropic", "albedo": 0}


def concentrator(run_of, mirror, receiver, quality="draft"):
    mirror = {"name": "mirror", "role": "mirror", "reflectivity": 1, "tracking": "two-axis", **mirror}
    receiver = {"kind": "panel", "focus_of": "mirror", "glass": "none", **receiver}
    return run_of(mirror, receiver, site=EVEN_SKY, trace={"quality": quality})


def image_size(aperture, rim_angle):
    """Of the sun on a flat receiver at the focus (Duffie and Beckman, Solar Engineering of Thermal Processes, 7.9)."""
    rim = np.radians(rim_angle)
    return aperture * np.sin(SUN) / (np.sin(rim) * np.cos(rim + SUN))


@pytest.mark.parametrize("rim_angle", [25, 45, 65])
def test_an_ideal_dish_puts_its_unshaded_aperture_on_the_theoretical_receiver(run_of, rim_angle):
    size, dish = image_size(2, rim_angle), {"kind": "dish", "diameter": 2, "rim_angle": rim_angle}
    whole, small = (concentrator(run_of, dish, {"width": side, "length": side}) for side in (size, 0.3 * size))
    assert whole.metric("intercept_factor") > 0.999
    assert whole.metric("concentration") == pytest.approx((np.pi - size**2) / size**2, rel=0.01)
    assert small.metric("intercept_factor") < 0.8


def test_the_centre_of_a_dishs_focus_has_the_closed_form_flux(run_of):
    run = concentrator(run_of, {"kind": "dish", "diameter": 2, "rim_angle": 45}, {"width": 0.005, "length": 0.005})
    assert run.metric("concentration") == pytest.approx(np.sin(np.radians(45)) ** 2 / np.sin(SUN) ** 2, rel=0.02)


@pytest.mark.parametrize("rim_angle", [30, 60])
def test_an_ideal_trough_does_likewise(run_of, rim_angle):
    size, trough = image_size(1, rim_angle), {"kind": "trough", "width": 10, "rim_angle": rim_angle}
    whole, small = (concentrator(run_of, trough, {"width": 10.02, "length": side}) for side in (size, 0.3 * size))
    assert whole.metric("intercept_factor") > 0.999
    assert whole.metric("concentration") == pytest.approx((1 - size) * 10 / (size * 10.02), rel=0.01)
    assert small.metric("intercept_factor") < 0.8


def test_the_receiver_shades_its_mirror(run_of):
    run = concentrator(run_of, {"kind": "dish", "diameter": 2, "reflectivity": 0.8}, {"width": 1, "length": 1})
    from_sky = run.metric("concentration") - 0.8 * (np.pi - 1)
    assert 0 < from_sky < 0.8 * 0.5 * 0.5  # at most the diffuse light's share × the dish's view factor


def test_slope_error_spreads_the_focus_as_a_gaussian(run_of):
    # In a shallow trough every ray travels about the focal length, and is deflected by twice the slope error.
    focal_length, error = 1 / (4 * np.tan(np.radians(2))), 0.02
    trough = {"kind": "trough", "width": 2000, "rim_angle": 4, "slope_error": 1000 * error, "clearance": 50}
    run = concentrator(run_of, trough, {"width": 2000, "length": 0.4})
    spread = focal_length * np.hypot(2 * error, SUN / 2)
    assert run.metric("intercept_factor") == pytest.approx(erf(0.2 / spread / 2**0.5), abs=0.01)


def test_a_flat_mirror_gives_the_closed_form(run_of):
    """Over a wide level mirror, a level panel that faces down sees the sky's image, less its own shadow."""
    mirror = {"kind": "panel", "role": "mirror", "width": 8, "length": 8, "reflectivity": 0.8, "position": [0, 0, 1]}
    panel = {"kind": "panel", "tilt": 180, "position": [0, 0, 1.5], "cells": [2, 2]}
    run = run_of(mirror, panel, site=EVEN_SKY, trace={"quality": "standard"})

    def lit_share(directions):
        slide = np.abs(directions[:, :2]) / directions[:, 2:] * 0.5
        return np.clip(4.5 - slide, 0, 1).prod(axis=1) - np.clip(1 - 2 * slide, 0, 1).prod(axis=1)

    sky = run.climate.sky
    sunny = sky.take(sky.beam > 0)
    radius, turn = np.sqrt((np.arange(40_000) + 0.5) / 40_000), np.arange(40_000) * 2.399963
    dome = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), np.sqrt(1 - radius**2)])
    expected = (sunny.beam * sunny.sun[:, 2]) @ lit_share(sunny.sun) + sky.isotropic.sum() * lit_share(dome).mean()
    assert run.metric("front_kwh_m2") == pytest.approx(0.8 * expected / 1000, rel=0.01)


def test_glare_round_the_sun_is_not_focused(run_of):
    dish = {"name": "dish", "kind": "dish", "role": "mirror", "reflectivity": 1, "tracking": "two-axis"}
    run = run_of(dish, {"kind": "panel", "focus_of": "dish", "width": 0.02, "length": 0.02}, site={"sky": "perez"})
    assert run.metric("concentration") == pytest.approx(np.pi / 4 / 0.02**2, rel=0.01)


@pytest.mark.parametrize(("width", "height"), [(30, 15), (6, 3)])
def test_a_large_mirror_brings_only_the_mismatch_of_its_edges(run_of, width, height):
    """A level panel before an upright mirror, against the sun's image at points of every cell in every hour."""
    mirror = {"kind": "panel", "role": "mirror", "reflectivity": 1, "tilt": 90, "width": width, "length": height}
    panel = {"kind": "panel", "position": [0, 0, 1], "glass": "none"}
    run = run_of(panel, mirror | {"position": [0, 1, 1 + height / 2]}, site=EVEN_SKY, trace={"quality": "standard"})
    surface, sky = run.layout.pv[0], run.climate.lit_sky
    x, y = ((surface.grid[:, None] + (np.indices((3, 3)).reshape(2, -1).T + 0.5) / 3) / 6 - 0.5).transpose(2, 0, 1)

    def light(directions):
        east, north, up = directions.T[..., None, None]
        reach = (1 - y) / np.maximum(np.abs(north), 1e-12)
        meets = (np.abs(x + reach * east) < width / 2) & (reach * up < height)
        return (np.maximum(up, 0) * (1 - np.sign(north) * meets)).mean(axis=2)

    diffuse = 2 * light(spiral((np.arange(4000) + 0.5) / 4000)).mean(axis=0)
    cells = light(sky.sun) * sky.beam[:, None] + diffuse * sky.isotropic[:, None]
    options = {"cell": cell_model(None, None), "wiring": "series-along", "bypass_diodes": 3, "mounting": "open-rack"}
    exact = module_power(cells, cells, surface.cell_area, surface.grid, sky.temp_air, sky.wind_speed, **options)
    assert run.metric("front_kwh_m2") == pytest.approx(cells.mean(axis=1).sum() / 1000, rel=0.005)
    assert run.metric("dc_kwh") == pytest.approx(exact.dc.sum() / 1000, rel=0.01)
    assert warnings_of(run) == []


def test_cells_that_few_photons_reach_are_warned_of(run_of):
    mirror = {"kind": "panel", "role": "mirror", "tilt": 90, "width": 30, "length": 15, "position": [0, 1, 8]}
    run = run_of({"kind": "panel", "columns": 2, "gap": 20}, mirror)
    assert any("overstates mismatch" in warning for warning in warnings_of(run))


def test_rows_of_mirror_troughs_keep_facing_the_sun(run_of):
    rows = {"kind": "trough", "width": 200, "length": 2, "tracking": "single-axis", "rows": 3, "pitch": 4}
    assert concentrator(run_of, rows, {"width": 200, "length": 0.1}).metric("intercept_factor") > 0.98


def test_a_dish_that_misses_its_receiver_says_so(run_of):
    dish = {"name": "dish", "kind": "dish", "role": "mirror", "columns": 2, "gap": 2}
    run = run_of(dish, {"kind": "panel", "focus_of": "dish", "width": 0.05, "length": 0.05}, cpvt={"tank_l": 300})
    said = " ".join(warnings_of(run))
    assert "beam meets a receiver" in said and "gains" in said and "All 2 receivers" in said
    assert run.metric("overhang_fraction") == 0


def test_uncooled_cells_at_a_focus_are_warned_of(run_of):
    run = concentrator(run_of, {"kind": "dish"}, {"width": 0.05, "length": 0.05})
    assert any("more than 3,000 W/m²" in warning for warning in warnings_of(run))
