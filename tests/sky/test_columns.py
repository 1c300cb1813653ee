"""A stated unit is understood or refused, and columns that are not recognised can be named."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import sunform
from sunform.cli import app
from sunform.sky import WeatherError

pytestmark = pytest.mark.filterwarnings("error")
# What 1 W/m² is in each unit, in rows of half an hour.
LIGHT_UNITS = {
    "Wh/m**2": 0.5,
    "W h m-2": 0.5,
    "Wh·m⁻²": 0.5,
    "kWh/m^2": 0.0005,
    "kW m-2": 0.001,
    "mW/cm2": 0.1,
    "J m**-2": 1800,
    "MJ/m²": 0.0018,
    "kJ/h.m2": 3.6,
    "langley": 1800 / 41840,
    "Btu/h/ft2": 0.316998,
    "0.1 W/m2": 10,
    "watts per square metre": 1,
}
WIND_UNITS = {
    "mp/h": 2.236936,
    "km h-1": 3.6,
    "kn": 1.943844,
    "ft/s": 3.28084,
    "0.1 m/s": 10,
    "miles per hour": 2.236936,
}
PLACES = {
    "brackets": lambda name, unit: f"time,{name} ({unit})\n",
    "after": lambda name, unit: f"time,{name} {unit}\n",
    "row": lambda name, unit: f"time,{name}\n,{unit}\n",
    "legend": lambda name, unit: f"# {name}: measured on the roof [{unit}]\ntime,{name}\n",
    "sentence": lambda name, unit: f"# {name} in {unit}\ntime,{name}\n",
    "key": lambda name, unit: f"# {name} units: {unit}\ntime,{name}\n",
}


@pytest.fixture
def halves(days):
    return days[:24].resample("30min").ffill()


@pytest.mark.parametrize(("unit", "where"), list(zip(LIGHT_UNITS, [*PLACES] * 3, strict=False)))
def test_units_of_light(unit, where, halves, load):
    text = PLACES[where]("ghi", unit) + (halves["ghi"] * LIGHT_UNITS[unit]).to_csv(header=False)
    assert load(text).data["ghi"].sum() == pytest.approx(halves["ghi"].sum(), rel=1e-5)


@pytest.mark.parametrize("unit", WIND_UNITS)
def test_units_of_wind(unit, halves, load):
    table = halves.assign(wind_speed=5 * WIND_UNITS[unit]).rename(columns={"wind_speed": f"wind_speed_10m ({unit})"})
    assert load(table.to_csv()).data["wind_speed"].mean() == pytest.approx(5, rel=1e-5)


@pytest.mark.parametrize("where", PLACES)
@pytest.mark.parametrize("unit", ["klux", "umol/m2/s", "mV"])
def test_an_unknown_unit_is_refused_wherever_it_stands(unit, where, halves, load):
    with pytest.raises(WeatherError, match="not understood"):
        load(PLACES[where]("ghi", unit) + halves["ghi"].to_csv(header=False))


def test_a_unit_in_another_script_is_not_taken_for_none(halves, load):
    with pytest.raises(WeatherError, match="not understood"):
        load(halves.to_csv().replace("wind_speed", "wind (км/ч)"))


def test_a_bare_direct_column_is_horizontal_if_it_adds_up(days, load):
    table = days[["ghi", "dhi"]].assign(direct=days.ghi - days.dhi)
    assert load(table.to_csv()).data["dni"].sum() == pytest.approx(days["dni"].sum(), rel=0.03)
    assert load(table.join(days["dni"]).to_csv()).data["dni"].sum() == days["dni"].sum()


@pytest.fixture
def station(days):
    return (days[["ghi", "temp_air"]] * [0.001, 1]).set_axis(["Kanal 1", "Kanal 2"], axis=1).rename_axis("Wann")


def test_unknown_titles_are_listed_and_can_be_named(station, days, load, assert_same):
    with pytest.raises(WeatherError, match=r"titles seen are 'Wann', 'Kanal 1', 'Kanal 2'.*columns = "):
        load(station.to_csv())
    columns = {"ghi": "kanal 1 [kW/m2]", "temp_air": "Kanal 2"}
    assert_same(load(station.to_csv(), columns={**columns, "time": "Wann"}), days[["ghi", "temp_air"]])
    assert_same(load(station, columns=columns), days[["ghi", "temp_air"]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"ghi": "Kanal 3"}, "no column has. The titles seen"),
        ({"sun": "Kanal 1"}, "unknown. Use ghi"),
        ({"ghi": "Kanal 1 [lux]"}, "not understood"),
        ({"ghi": "Kanal 1", "dhi": "Kanal 1"}, "both"),
        ("Kanal 1", "Give each of our names a title"),
    ],
)
def test_bad_names(columns, message, station, load):
    with pytest.raises(WeatherError, match=message):
        load(station.to_csv(), columns=columns)


def test_the_key_the_keyword_and_the_flag_agree(station, days, place, tmp_path):
    station.to_csv(path := tmp_path / "station.csv")
    columns = {"ghi": "Kanal 1 [kW/m2]"}
    flags = ["--latitude=36.1", "--longitude=-79.95", "--json", "--column", "ghi=Kanal 1 [kW/m2]"]
    study = {"site": {"weather": str(path), "columns": columns, **place}, "surface": [{"kind": "panel", "tilt": 0}]}
    total = days["ghi"].sum() / 1000
    assert json.loads(CliRunner().invoke(app, ["weather", str(path), *flags]).stdout)["ghi_kwh_m2"] == total
    assert sunform.weather(path, columns=columns, **place).summary()["ghi_kwh_m2"] == total
    assert sunform.simulate(study).surfaces["front_kwh_m2"].iloc[0] == pytest.approx(total, rel=0.02)


def test_a_step_that_changes_keeps_the_energy(days, load, assert_same):
    fine = days[48:].reindex(pd.date_range(days.index[48], periods=48 * 6, freq="10min", name="time")).ffill()
    weather = load(pd.concat([days[:48], fine]).to_csv())
    assert_same(weather, days)
    assert "step changes" in weather.warnings[0]
    energy = pd.concat([days[:48], fine / 6])[["ghi"]].to_csv(header=["ghi (Wh/m2)"])
    assert_same(load(energy), days[["ghi"]], atol=1e-4)
