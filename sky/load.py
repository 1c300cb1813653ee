"""From a file or a name to Weather."""

from __future__ import annotations

from datetime import timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.sun import place_suns
from sunform.sky.weather import AIR, LIGHT, Weather

_PVLIB = {"builtin:greensboro": "723170TYA.CSV", "builtin:sand-point": "703165TY.csv", "builtin:miami": "12839.tm2"}
_TABLES = {"builtin:toronto": (43.67, -79.63, -5.0), "builtin:pretoria": (-25.45, 28.2, 2.0)}
BUILTIN_WEATHER = (*_PVLIB, *_TABLES, "clear-sky")


def load_weather(source, *, latitude=None, longitude=None, altitude=None, utc_offset=None, time_label=None, date_order=None, year=None, correct_time=True):
    import pvlib

    name = str(source).lower()
    if name in _TABLES or name == "clear-sky":
        if name in _TABLES:
            latitude, longitude, utc_offset = _TABLES[name]
        elif latitude is None or longitude is None:
            raise WeatherError("clear-sky needs latitude and longitude.")
        utc_offset = round(longitude / 15) if utc_offset is None else utc_offset
        index = pd.date_range("1990", periods=8760, freq="h", tz=timezone(timedelta(hours=utc_offset)))
        suns = place_suns(index, 1, latitude, longitude)
        if name in _TABLES:
            table = pd.read_csv(Path(__file__).parent / "data" / f"{name[8:]}.csv", comment="#", index_col=[0, 1])
            data = table.loc[list(zip(index.month, index.hour))].set_axis(index)
            if "ghi" in data:
                split = pvlib.irradiance.erbs(data["ghi"].to_numpy(), suns.zenith, index.dayofyear.to_numpy())
                data = data.assign(dni=split["dni"], dhi=split["dhi"])
            else:
                data["ghi"] = data["dni"] * suns.cos_zenith + data["dhi"]
        else:
            place = pvlib.location.Location(latitude, longitude, altitude=altitude or 0)
            data = place.get_clearsky(suns.times).set_axis(index).mul(suns.lit_share, axis=0)
        data = data.assign(temp_air=20.0, wind_speed=1.0)
    else:
        path = Path(pvlib.__file__).parent / "data" / _PVLIB[name] if name in _PVLIB else Path(source)
        if not path.is_file():
            raise WeatherError(f"{path}: no such weather file.")
        if path.suffix == ".tm2":
            data, meta = pvlib.iotools.read_tmy2(path)
            data = data.rename(columns=str.lower).assign(temp_air=data.DryBulb / 10, wind_speed=data.Wspd / 10)
        else:
            data, meta = (pvlib.iotools.read_epw if path.suffix == ".epw" else pvlib.iotools.read_tmy3)(path)
        latitude, longitude, altitude, utc_offset = (meta[k] for k in ("latitude", "longitude", "altitude", "TZ"))
        data.index = pd.date_range("1990", periods=len(data), freq="h", tz=timezone(timedelta(hours=utc_offset)))
    return Weather(str(source), "weather", latitude, longitude, altitude or 0.0, utc_offset, 1.0, data[[*LIGHT, *AIR]].astype(np.float64))
