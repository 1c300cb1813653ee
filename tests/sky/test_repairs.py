"""Faults of real records, put into a sound year, are found and undone."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunform.sky import WeatherError, build_sky, load_weather

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
LIGHT = ["ghi", "dni", "dhi"]


def says(weather, words):
    return any(words in note for note in weather.warnings)


@pytest.mark.parametrize("columns", [LIGHT, ["ghi"], ["dni", "dhi"]])
@pytest.mark.parametrize("minutes", [0, -30, 60, 300, -660])
def test_a_wrong_clock_is_corrected(columns, minutes, year, load, assert_same):
    spring = year.loc["2019-03":"2019-05", columns]
    weather = load(spring.shift(minutes, freq="min"), time_label="start")
    assert_same(weather, spring, atol=1)
    assert says(weather, f"{abs(minutes)} min") == bool(minutes)


def test_correction_can_be_turned_off(days, load, assert_same):
    late = days.shift(1, freq="h")
    weather = load(late, time_label="start", correct_time=False)
    assert_same(weather, late[["ghi"]])
    assert says(weather, "60 min earlier throughout. The times are kept")


@pytest.mark.parametrize("columns", [LIGHT, ["ghi"]])
def test_unmarked_summer_time_is_found_to_the_day(columns, year, load, assert_same):
    wall_clock = year[columns].tz_localize("Etc/GMT+5").tz_convert("America/New_York").tz_localize(None)
    weather = load(wall_clock)
    assert says(weather, "60 min earlier from 10 Mar to 2 Nov")
    assert_same(weather, year[columns], atol=1)


def test_a_jump_of_half_a_step_keeps_every_row(year, load):
    sun = pvlib.solarposition.spa_python
    late = np.where(year.index.month > 6, 60, 30)
    times = (year.index + pd.to_timedelta(late, unit="min")).tz_localize("Etc/GMT+5")
    cosine = np.cos(np.radians(sun(times, 36.1, -79.95)["zenith"].to_numpy())).clip(0)
    weather = load(year.assign(dni=700.0 * (cosine > 0), dhi=100 * cosine, ghi=800 * cosine))
    assert len(weather.data) == 8760 and weather.data.index.is_unique
    lit = weather.data.index[weather.data["ghi"] > 0]
    assert list(lit + pd.Timedelta("30min")) == list(times[cosine > 0])


def test_half_hourly_ghi_a_quarter_hour_off(load):
    times = pd.date_range("2019-03-01 00:15", periods=48 * 20, freq="30min", tz="Etc/GMT+5")
    sun = pvlib.solarposition.spa_python(times, 36.1, -79.95)
    ghi = (1100 * np.sin(np.radians(sun["apparent_elevation"].clip(0))) ** 1.1).to_frame("ghi")  # mountain air
    assert says(load(ghi, time_label="start"), "15 min earlier")
    assert not says(load(ghi), "clock")


def test_morning_fog_is_not_a_wrong_clock(year, load):
    foggy = year[["ghi"]].mul(np.where(year.index.hour < 10, 0.25, 1), axis=0)
    assert not says(load(foggy), "clock")


def test_wrong_hemisphere_is_reported(year, load):
    assert says(load(year, latitude=-36.1), "Check latitude")


def test_missing_site(days, load):
    with pytest.raises(WeatherError, match="Set latitude and longitude"):
        load(days, here=False)
    weather = load(days, utc_offset=None)
    assert weather.utc_offset == -5 and says(weather, "UTC-5 is assumed")


@pytest.mark.parametrize("name", LIGHT)
@pytest.mark.parametrize("fill", [np.nan, 0, 9999])
def test_a_missing_component_is_derived(name, fill, year, load):
    april = year.loc["2019-04"]
    weather = load(april.assign(**{name: fill}))
    assert weather.data[name].sum() == pytest.approx(april[name].sum(), rel=0.02)
    assert says(weather, f"{name.upper()} is derived")


@pytest.mark.filterwarnings("ignore:.*dayofyear")
def test_ghi_alone_is_split_as_pvlib_does_and_conserved(year, load):
    weather = load(year[["ghi"]])
    sky = build_sky(weather, "isotropic")
    expected = pvlib.irradiance.dirint(pd.Series(sky.ghi, sky.times), pd.Series(sky.zenith, sky.times), sky.times)
    high = sky.zenith < 65  # their neighbours have the sun up for the whole hour too
    np.testing.assert_allclose(sky.beam[high], expected[high], atol=1e-6)
    np.testing.assert_allclose(sky.horizontal, year["ghi"], atol=1e-6)
    assert says(weather, "DIRINT") and says(weather, "temp_air is taken as 20 °C")


@pytest.mark.parametrize("code", [9999, 999, -999, -9900])
def test_codes_for_missing_are_not_light(code, days, load):
    faulty = days.copy()
    faulty.iloc[[2, 37], :] = code
    weather = load(faulty)
    assert weather.data.iloc[2][LIGHT].tolist() == [0, 0, 0]
    assert weather.data["ghi"].iloc[37] == pytest.approx(days["ghi"].iloc[[36, 38]].mean(), rel=0.1)
    assert weather.data["temp_air"].iloc[37] == pytest.approx(days["temp_air"].iloc[[36, 38]].mean())
    assert says(weather, "missing in 1 daylight row")


def test_a_true_999_stays(days, load):
    cosine = build_sky(load(days), "isotropic").sun[12, 2]
    days.iloc[12, :3] = [999 * cosine + 60, 999, 60]
    assert load(days).data["dni"].iloc[12] == 999


def test_night_beam_and_negative_readings(days, load, assert_same):
    faulty = days.copy()
    faulty.iloc[1, :3] = [-2, 300, -2]
    weather = load(faulty)
    assert_same(weather, days)
    assert says(weather, "Removed beam light from 1 row") and says(weather, "negative")


def test_a_dead_sensor_is_reported(days, load):
    days.loc["2019-04-12", LIGHT] = 0
    assert says(load(days), "no light at all in broad daylight, first on 12 Apr")


def test_gaps(year, load):
    week = load(year.drop(year.loc["2019-06-03":"2019-06-09"].index))
    assert len(week.data) == 8760 and says(week, "daylight row(s), first on 03 Jun")
    around = pd.concat([year.loc["2019-05-27":"2019-06-02"], year.loc["2019-06-10":"2019-06-16"]])
    assert week.data.loc["2019-06-03":"2019-06-09", "ghi"].mean() == pytest.approx(around["ghi"].mean(), rel=0.05)
    month = load(year[year.index.month != 6])
    assert len(month.data) == 8760 - 720 and says(month, "part year: 335 days")


def test_a_file_without_nights_is_a_full_year(year, load):
    weather = load(year.loc[year["ghi"] > 0, LIGHT])
    assert weather.data["ghi"].sum() == pytest.approx(year["ghi"].sum(), rel=1e-3)
    assert not says(weather, "part year")


def test_years_are_never_summed(year, load):
    record = pd.concat([year.shift(-365, freq="D") / 2, year, year[:2000].shift(365, freq="D")])
    latest = load(record)
    assert latest.data["ghi"].sum() == year["ghi"].sum() and says(latest, "only 2019 is used")
    assert load(record, year=2018).data["ghi"].sum() == year["ghi"].sum() / 2
    with pytest.raises(WeatherError, match="2018 to 2020"):
        load(record, year=2017)
    assert len(load(record["2018-06":"2019-09"]).data) == 8760
    assert load(record["2018-07":"2019-06"]).warnings == ()


@pytest.mark.parametrize("stitched", [False, True])
@pytest.mark.parametrize("has_leap_day", [False, True])
def test_leap_years(stitched, has_leap_day, year, load):
    def in_year(part, number):
        return part.set_axis(pd.to_datetime(part.index.strftime(f"{number}-%m-%d %H:%M")))

    winter = in_year(year[:"2019-02"], 2020)
    leap_day = [winter[-24:].shift(1, freq="D")] if has_leap_day else []
    weather = load(pd.concat([winter, *leap_day, in_year(year["2019-03":], 2007 if stitched else 2020)]))
    assert len(weather.data) == 8760 + 24 * has_leap_day
    assert weather.data.index.is_monotonic_increasing and weather.data.index.year.nunique() == 1
    assert not says(weather, "missing") and not says(weather, "year")


@pytest.mark.parametrize("hours", [2, 3, 6, 24])
def test_long_steps_are_split_and_keep_their_energy(hours, year, load, on_plane):
    weather = load(year.resample(f"{hours}h").mean())
    assert (len(weather.data), weather.step_hours) == (8760, 1)
    np.testing.assert_allclose(weather.data[LIGHT].sum(), year[LIGHT].sum(), rtol=1e-3)
    south = [on_plane(build_sky(w, "isotropic"), 30, 180) for w in (weather, load(year))]
    assert south[0] == pytest.approx(south[1], rel=0.01 if hours <= 3 else 0.02)


def test_energy_per_row_is_not_power(days, load):
    tenths = days[["ghi"]].resample("10min").ffill() / 6
    weather = load(tenths.rename(columns={"ghi": "GHI (Wh/m²)"}))
    assert weather.summary()["ghi_kwh_m2"] == pytest.approx(days["ghi"].sum() / 1000)


def test_a_loggers_wandering_seconds(days, load):
    seconds = np.random.default_rng(0).integers(-4, 5, len(days))
    weather = load(days.set_axis(days.index + pd.to_timedelta(seconds, unit="s")))
    assert weather.step_hours == 1
    np.testing.assert_allclose(weather.data, days)


@pytest.mark.parametrize("first_hour", [0, 1])
def test_own_climate_table(first_hour, year, load, on_plane):
    table = year.groupby([year.index.month, year.index.hour + first_hour]).mean()
    weather = load(table.rename_axis(["Month", "Hour"]).to_csv())
    assert len(weather.data) == 8760 and not says(weather, "clock")
    monthly = weather.data.groupby(weather.data.index.month).sum()
    np.testing.assert_allclose(monthly, year.groupby(year.index.month).sum(), rtol=1e-6)
    for pose in ((30, 180), (90, 90)):
        ours, hourly = (on_plane(build_sky(w, "isotropic"), *pose) for w in (weather, load(year)))
        assert ours == pytest.approx(hourly, rel=0.01)


def test_builtin_tables_keep_their_published_sums(on_plane):
    toronto = load_weather("builtin:toronto")
    sky = build_sky(toronto, "isotropic")
    assert [sky.beam.sum() / 1000, sky.dhi.sum() / 1000] == pytest.approx([1251.5, 611.8], abs=0.05)
    # One row of 7.5 m × 2 m at 27.7°, without ground reflection, by Ibrahim's equations.
    assert 15 * on_plane(sky, 27.7, 180) / 1000 == pytest.approx(21.4, rel=0.01)
    pretoria = load_weather("builtin:pretoria")
    assert pretoria.summary()["ghi_kwh_m2"] == pytest.approx(1811, abs=0.5)
    assert says(pretoria, "up to 1185") and not says(pretoria, "clock") and not says(toronto, "clock")


@pytest.mark.parametrize("code", [-999, float("nan"), 0])
def test_the_latest_year_is_passed_over_when_months_of_it_are_missing(code, year, load):
    later = year[["ghi"]].shift(-730, freq="D") * 1.02
    later.loc["2017-09":] = code
    earlier = year[["ghi"]].set_axis(pd.date_range("2015", periods=8760, freq="h"))
    weather = load(pd.concat([earlier, later]), correct_time=False)
    assert weather.data["ghi"].sum() == year["ghi"].sum() and "only 2015" in weather.warnings[0]
