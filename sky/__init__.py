"""Weather files, sun positions and sky models."""

from sunform.sky.builtin import BUILTIN_WEATHER
from sunform.sky.errors import WeatherError
from sunform.sky.hours import Sky
from sunform.sky.load import load_weather
from sunform.sky.models import build_sky
from sunform.sky.weather import Weather

__all__ = ["BUILTIN_WEATHER", "Sky", "Weather", "WeatherError", "build_sky", "load_weather"]
