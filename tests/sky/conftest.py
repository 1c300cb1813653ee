"""Small weather files, made from pvlib's Greensboro year."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunform.sky import load_weather

COLUMNS = ["ghi", "dni", "dhi", "temp_air", "wind_speed"]


@pytest.fixture(scope="session")
def pvlib_data():
    return Path(pvlib.__file__).parent / "data"


@pytest.fixture(scope="session")
def place():
    return {"latitude": 36.1, "longitude": -79.95, "utc_offset": -5}


@pytest.fixture(scope="session")
def _year(pvlib_data):
    data = pvlib.iotools.read_tmy3(pvlib_data / "723170TYA.CSV")[0][COLUMNS].astype(float)
    return data.set_axis(pd.date_range("2019", periods=8760, freq="h", name="time"))


@pytest.fixture
def year(_year):
    """Indexed by the naive start of each hour."""
    return _year.copy()


@pytest.fixture
def days(_year):
    return _year.loc["2019-04-11":"2019-04-14"].copy()


@pytest.fixture
def load(tmp_path, place):
    """Load text or bytes as a file, or a frame, at Greensboro unless `here` is off."""

    def load(source, here=True, **options):
        if not isinstance(source, pd.DataFrame):
            path = tmp_path / "weather.dat"
            path.write_bytes(source.encode() if isinstance(source, str) else source)
            source = path
        return load_weather(source, **((place if here else {}) | options))

    return load


@pytest.fixture(scope="session")
def assert_same():
    """The weather holds the expected rows at the expected local times of year."""

    def assert_same(weather, expected, atol=1e-6):
        np.testing.assert_allclose(weather.data[expected.columns], expected, atol=atol)
        assert list(weather.data.index.strftime("%m%d%H%M")) == list(expected.index.strftime("%m%d%H%M"))

    return assert_same


@pytest.fixture(scope="session")
def as_epw():
    def as_epw(data, location="Greensboro,NC,USA,TMY3,723170,36.1,-79.95,-5.0,273", comment=""):
        lines = [f"LOCATION,{location}", "DESIGN CONDITIONS,0", "TYPICAL/EXTREME PERIODS,0"]
        lines += ["GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0", f"COMMENTS 1,{comment}"]
        lines += ["COMMENTS 2,", "DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
        for t, ghi, dni, dhi, temp, wind in data.itertuples():
            fields = [t.year, t.month, t.day, t.hour + 1, 60, "?9", temp, *[0] * 6, ghi, dni, dhi]
            lines.append(",".join(map(str, [*fields, *[0] * 5, wind, *[0] * 13])))
        return "\n".join(lines) + "\n"

    return as_epw


@pytest.fixture(scope="session")
def on_plane():
    """kWh/m² on an open plane from above, by the formula that Sky documents."""

    def on_plane(sky, tilt, azimuth):
        b, a = np.radians([tilt, azimuth])
        facing = np.maximum(sky.sun @ [np.sin(b) * np.sin(a), np.sin(b) * np.cos(a), np.cos(b)], 0)
        diffuse = sky.isotropic * (1 + np.cos(b)) / 2 + sky.horizon * np.sin(b)
        return ((sky.beam + sky.circumsolar) * facing + diffuse) @ sky.hours / 1000

    return on_plane
