"""The albedo in a weather file is read only when it is asked for."""

import numpy as np
import pytest

from sunform.sky import WeatherError


@pytest.fixture
def snow(days):
    return np.repeat([0.2, 0.8, 0.6, 0.2], 24)


@pytest.mark.parametrize(
    ("title", "scale"), [("albedo", 1), ("Surface Albedo", 1), ("Alb (unitless)", 1), ("ALB [%]", 100)]
)
def test_columns(title, scale, days, snow, load):
    text = days.assign(**{title: snow * scale}).to_csv()
    assert "albedo" not in load(text).data
    assert load(text, with_albedo=True).data["albedo"].to_numpy() == pytest.approx(snow)


def test_epw(days, snow, as_epw, load):
    rows = [line.split(",") for line in as_epw(days).splitlines()]
    for row, albedo in zip(rows[8:], snow, strict=True):
        row[32] = str(albedo)
    assert list(load("\n".join(map(",".join, rows)), with_albedo=True).data["albedo"]) == list(snow)


@pytest.mark.parametrize("code", [0, 999, -9900, np.nan, 1.4])
def test_a_gap_takes_its_days_albedo(code, days, snow, load):
    weather = load(days.assign(r=np.where(days.index.hour < 10, code, snow)), with_albedo=True, columns={"albedo": "r"})
    assert weather.data["albedo"].to_numpy() == pytest.approx(snow)
    assert "albedo is 0 or missing" in "".join(weather.warnings)


def test_no_albedo_is_an_error(days, as_epw, load):
    for text in (days.to_csv(), as_epw(days)):
        with pytest.raises(WeatherError, match="Set albedo to a number"):
            load(text, with_albedo=True)
