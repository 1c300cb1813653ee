"""Other people's files, where they lie beside the checkout."""

from pathlib import Path

import pandas as pd
import pvlib
import pytest

from sunform.sky import build_sky, load_weather

FOLDER = Path(__file__).parents[3] / "shared" / "samples" / "weather"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the sample files are absent")
PVGIS = (1435.9, 1591.6, 570.9)
# Sums in kWh/m²; pvlib's reader; minutes from its index to the sun in January and in July.
SAMPLES = {
    "pvgis_45N_8E.csv": (PVGIS, pvlib.iotools.read_pvgis_tmy, 11, 11),
    "pvgis_45N_8E.json": (PVGIS, pvlib.iotools.read_pvgis_tmy, 11, 11),
    "pvgis_45N_8E.epw": (PVGIS, pvlib.iotools.read_epw, 71, 71),
    "colorado_psm3_30min.csv": ((1748.9, 2173.1, 528.1), pvlib.iotools.read_nsrdb_psm4, 0, 0),
    "fairbanks_psm4_ghi_only.csv": ((959.2,), pvlib.iotools.read_nsrdb_psm4, -30, -30),
    "london_city_tmyx.epw": ((1098.2, 1175.5, 497.3), pvlib.iotools.read_epw, 60, 0),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_sums_and_sun_times(name):
    sums, reader, *minutes = SAMPLES[name]
    weather = load_weather(FOLDER / name)
    for column, expected in zip(("ghi", "dni", "dhi"), sums, strict=False):
        assert weather.summary()[f"{column}_kwh_m2"] == pytest.approx(expected, abs=0.06)
    theirs = reader(FOLDER / name)[0]
    assert len(weather.data) == len(theirs)
    for month, expected in zip((1, 7), minutes, strict=True):
        brightest = [data["ghi"][data.index.month == month].idxmax() for data in (weather.data, theirs)]
        ours, stamp = (time.tz_convert("UTC").replace(year=2001) for time in brightest)
        after = (ours - stamp) / pd.Timedelta("1min") + 30 * weather.step_hours
        assert after == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("name", "sums", "place"),
    [
        ("dwd_try2015.dat", {"ghi": 1066.3, "dhi": 564.5}, (50.79, 6.05)),  # Aachen
        ("uccle_meteonorm.dat", {"ghi": 1015.0}, (50.8, 4.35)),
    ],
)
def test_files_that_pvlib_cannot_read(name, sums, place):
    weather = load_weather(FOLDER / name)
    assert {key: weather.summary()[f"{key}_kwh_m2"] for key in sums} == pytest.approx(sums, abs=0.06)
    assert (weather.latitude, weather.longitude) == pytest.approx(place, abs=0.01)
    assert not any("clock" in note for note in weather.warnings)


@pytest.mark.parametrize("minutes", [-30, 30])
@pytest.mark.parametrize("name", ["london_city_tmyx.epw", "uccle_meteonorm.dat"])
def test_half_an_hour_is_found_in_a_cloudy_year_of_ghi(name, minutes):
    right = load_weather(FOLDER / name)
    wrong = right.data[["ghi"]].shift(minutes, freq="min")
    weather = load_weather(wrong, latitude=right.latitude, longitude=right.longitude, time_label="start")
    assert weather.data["ghi"].idxmax() == right.data["ghi"].idxmax()


def test_pvgis_files_agree_on_an_east_wall(on_plane):
    walls = [on_plane(build_sky(load_weather(path), "perez"), 90, 90) for path in FOLDER.glob("pvgis*")]
    assert len(walls) == 3 and max(walls) / min(walls) < 1.002
