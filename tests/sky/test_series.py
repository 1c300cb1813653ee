"""Tables of power over time are read with the weather's dates, zones and dialects."""

import numpy as np
import pandas as pd
import pytest

from sunform.sky import WeatherError, read_power_series

STARTS = pd.date_range("2023-03-25", periods=288, freq="15min", tz="Etc/GMT-1")  # summer time begins on the 26th
KW = np.random.default_rng(0).uniform(1, 9, 288).round(2)
ENDS = (STARTS + pd.Timedelta("15min")).tz_convert("Europe/Berlin")
TABLES = {
    "plain": pd.DataFrame({"time": STARTS.tz_localize(None), "kw": KW}).to_csv(index=False),
    "newest first": pd.DataFrame({"time": STARTS, "Load (W)": KW * 1000})[::-1].to_csv(index=False),
    "meter": "Zähler 4711\n\n"
    + pd.DataFrame({"Period end": ENDS.strftime("%d.%m.%Y %H:%M %Z"), "Bezug [kWh]": KW / 4}).to_csv(
        sep=";", decimal=",", index=False
    ),
    "units below": "time,load\n,MW\n" + pd.Series(KW / 1000, STARTS).to_csv(header=False),
}


@pytest.mark.parametrize("name", TABLES)
def test_dialects(name, tmp_path):
    (tmp_path / "load.csv").write_text(TABLES[name], "utf-8")
    series = read_power_series(tmp_path / "load.csv", "load")
    assert list(series.starts) == list(STARTS.tz_localize(None))
    assert series.kw == pytest.approx(KW) and set(series.hours) == {0.25}


@pytest.mark.parametrize(("title", "message"), [("load", "no unit"), ("load (kW/m2)", "no unit"), ("x", "titles seen")])
def test_a_unit_is_needed(title, message, tmp_path):
    (tmp_path / "load.csv").write_text(TABLES["plain"].replace("kw", title))
    with pytest.raises(WeatherError, match=message):
        read_power_series(tmp_path / "load.csv", "load")
