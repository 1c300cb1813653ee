"""Weather files, far horizons, sun positions and sky models."""

from sunform.sky.builtin import BUILTIN_WEATHER
from sunform.sky.errors import WeatherError
from sunform.sky.horizon.files import HOW_TO_COUNT, horizon_table, read_horizon, skyline_of
from sunform.sky.horizon.skyline import Skyline
from sunform.sky.hours import Sky
from sunform.sky.load import load_weather
from sunform.sky.models import build_sky
from sunform.sky.pvgis import fetch_horizon, is_pvgis, year_path
from sunform.sky.sorting import contents_of
from sunform.sky.weather import Weather

__all__ = [
    "BUILTIN_WEATHER",
    "HOW_TO_COUNT",
    "Sky",
    "Skyline",
    "Weather",
    "WeatherError",
    "build_sky",
    "contents_of",
    "fetch_horizon",
    "horizon_table",
    "is_pvgis",
    "load_weather",
    "read_horizon",
    "skyline_of",
    "year_path",
]
