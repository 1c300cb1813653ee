"""Files that were once misread, where they lie beside the checkout. The other tests cover each kind without them."""

from pathlib import Path

import pytest

from sunform.sky import build_sky, load_weather

FOLDER = Path(__file__).parents[3] / "shared" / "faults" / "weather"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the files are absent")
GHI = {"ghi_kwh_m2": 117.9}
ALL = {**GHI, "dni_kwh_m2": 160.4, "dhi_kwh_m2": 14.7}
RIGHT = {
    "unknown-unit-light.csv": ALL,
    "unknown-unit-wind.csv": {**ALL, "mean_wind_speed_m_s": 5.0},
    "nasa-power-daily.csv": GHI,
    "nasa-power-site.csv": GHI,
    "open-meteo-direct.csv": ALL,
    "latest-year-incomplete.csv": {"ghi_kwh_m2": 1792.7},
    "epw-extra-location-field.epw": ALL,
    "cams.csv": ALL,
    "zone-name.csv": ALL,
    "station-title.csv": GHI,
}


@pytest.mark.parametrize("name", RIGHT)
def test_right_values(name):
    summary = load_weather(FOLDER / name).summary()
    assert {key: summary[key] for key in RIGHT[name]} == pytest.approx(RIGHT[name], abs=0.1)
    assert (summary["latitude"], summary["longitude"]) == (48, 11)
    assert not any("clock" in note for note in summary["warnings"])


def test_half_an_hour_in_a_year_of_ghi(on_plane):
    sky = build_sky(load_weather(FOLDER / "ghi-half-hour.csv"))
    ground = 0.1 * sky.ghi.sum() / 1000
    assert [on_plane(sky, 90, azimuth) + ground for azimuth in (90, 270)] == pytest.approx([801, 798], rel=0.005)
