"""Horizon files in each program's convention, and the sun that a horizon hides."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunform.sky import Skyline, WeatherError, build_sky, horizon_table, load_weather, read_horizon

COMPASS, HEIGHTS = np.arange(0, 360, 45), [1, 5, 20, 8, 3, 2, 11, 4]  # the highest is in the east
FROM_SOUTH = sorted(zip((COMPASS - 180).tolist(), HEIGHTS, strict=True))


def lines(points, form="{} {}"):
    return "".join(form.format(*point) + "\n" for point in points)


FILES = {
    "pvgis.csv": "Latitude (deg.): 45.000\nLongitude (deg.): 8.000\n\nA\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\n"
    + lines([*FROM_SOUTH, (180, 1)], "{}\t\t{}\t\t-180.0\t\t0.0")
    + "\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\nH_hor: Horizon height (degree)\n",
    "pvgis.json": json.dumps({"outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in FROM_SOUTH]}}),
    "pvgis-input.txt": lines(zip(HEIGHTS), "{}"),
    "pvgis-one-line.txt": ",".join(map(str, HEIGHTS)),
    "meteonorm.hor": lines(FROM_SOUTH),
    "german.HOR": "Horizont\n" + lines(FROM_SOUTH, "{},0;{},0"),
    "pvsyst.hor": "PVObject_=pvHorizon\n  NPtsEff=8\n"
    + lines(((i + 1, *point) for i, point in enumerate([*FROM_SOUTH, (0, 0)])), "  Point_{}={:.1f},{:.1f}"),
    "pvlib.csv": "horizon_azimuth,horizon_elevation\n" + lines(zip(COMPASS, HEIGHTS, strict=True), "{},{}"),
    "swapped.csv": "# North = 0°\nElevation (°), Azimuth (°)\n" + lines(zip(HEIGHTS, COMPASS, strict=True), "{}, {}"),
    "suneye.csv": "Compass Heading (0-360; North=0; East=90),Southerly Azimuth (south=0; East=-90),Elevation (0-90)\n"
    + lines(zip(COMPASS, COMPASS - 180, HEIGHTS, strict=True), "{},{},{}"),
    "south.csv": "azimuth from south,height\n" + lines(((a % 360, h) for a, h in FROM_SOUTH), "{},{}"),
}


@pytest.fixture
def read(tmp_path):
    def read(name, text, way=None, latitude=45):
        (tmp_path / name).write_text(text, "utf-8")
        notes = []
        return read_horizon(tmp_path / name, way, latitude, notes).elevation(COMPASS), notes

    return read


@pytest.mark.parametrize("name", FILES)
def test_every_convention_puts_the_hill_in_the_east(name, read):
    heights, notes = read(name, FILES[name])
    assert (list(heights), notes) == (HEIGHTS, [])


def test_south_of_the_equator_pvsyst_counts_from_north_and_pvgis_does_not(read):
    assert list(read("a.csv", FILES["pvgis.csv"], latitude=-34)[0]) == HEIGHTS
    # −90 is still east, but 0 is north.
    assert list(read("a.hor", FILES["pvsyst.hor"], latitude=-34)[0][::2]) == [3, 20, 1, 11]
    with pytest.raises(WeatherError, match="does not say where 0 is"):
        read("a.hor", FILES["meteonorm.hor"], latitude=-34)


def test_a_guess_is_a_warning_and_the_key_settles_it(read):
    bare = lines(zip(COMPASS, HEIGHTS, strict=True))
    assert "clockwise from north" in read("a.csv", "azimuth elevation\n" + bare)[1][0]
    assert "from the equator" in read("a.txt", lines(FROM_SOUTH))[1][0]
    assert list(read("a.hor", bare, "from-north")[0]) == HEIGHTS
    assert list(read("a.hor", bare, "from-south")[0]) == HEIGHTS[4:] + HEIGHTS[:4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 5\n90 3\n270 4\n", "does not say where 0 is. Set horizon_azimuths"),
        ("", "no points"),
        ("-90 5\n0 x\n90 3\n", "line 2"),
        ("-90 5\n0 120\n", "elevation of 120"),
        ("1 2 3\n4 5 6\n", "3 columns"),
        ("azimuth (rad),elevation\n0,0.1\n3,0.2\n", "radians"),
        ('{"outputs": {}}', "no PVGIS horizon"),
    ],
)
def test_bad_files(text, message, read):
    with pytest.raises(WeatherError, match=message):
        read("a.hor", text)


@pytest.mark.parametrize("seed", range(5))
def test_a_turned_horizon_survives_being_written(seed, tmp_path):
    random = np.random.default_rng(seed)
    azimuths = np.sort(np.r_[0, random.choice(np.arange(0, 360, 30), 8), 360]).astype(float)  # with cliffs
    skyline = Skyline.through(azimuths, random.uniform(0, 30, 10)).turned(random.choice([0, 90, 180, -37]))
    (tmp_path / "a.csv").write_text(horizon_table(skyline.points))
    between = np.arange(0.5, 360)
    assert read_horizon(tmp_path / "a.csv", None, 0, []).elevation(between) == pytest.approx(skyline.elevation(between))


def test_each_hours_beam_is_that_of_its_minutes_above_the_hills(days, place):
    days["dni"], days["dhi"], days["ghi"] = 800.0, 0.1, np.nan
    weather = load_weather(days[:24], **place, correct_time=False)
    sky = build_sky(weather, "isotropic", Skyline.through(COMPASS, np.array(HEIGHTS, float)))
    minutes = pd.date_range(sky.times[0], periods=1440, freq="min") + pd.Timedelta("30s")
    sun = pvlib.solarposition.get_solarposition(minutes, 36.1, -79.95)
    shows = sun["apparent_elevation"] > np.interp(sun["azimuth"], COMPASS, HEIGHTS, period=360)
    level = (800 * shows * np.sin(np.radians(sun["apparent_elevation"]))).to_numpy().reshape(24, 60).mean(axis=1)
    assert 0 < sky.beam[7] < 700
    assert (sky.beam * sky.sun[:, 2])[6:18] == pytest.approx(level[6:18], abs=7)  # a 48th of an hour at 20°
