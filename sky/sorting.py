"""What a table holds, where its name does not say: weather, a meter's readings or a horizon."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Literal

from sunform.sky.errors import WeatherError
from sunform.sky.formats.files import read_texts
from sunform.sky.horizon.files import read_horizon
from sunform.sky.load import load_weather
from sunform.sky.series import DEMAND, read_series
from sunform.sky.tables.header import find_header

_MOST_HORIZON_POINTS = 3600  # a longer column of numbers is a year of something


def contents_of(path: Path, longitude: float = 0.0) -> Literal["weather", "demand", "horizon"]:
    """By which reader takes it. A table with a column of sunlight is weather, even if it still needs a place.

    Raises WeatherError, with what each reader found wrong.
    """
    with suppress(WeatherError):
        if any(find_header(text.split("\n"), {}) for text in read_texts(path)):
            return "weather"
    complaints = []
    try:
        load_weather(path)
        return "weather"
    except WeatherError as error:
        complaints.append(f"As weather: {error}")
    try:
        read_series(path, DEMAND, longitude=longitude)
        return "demand"
    except WeatherError as error:
        complaints.append(f"As a meter's readings: {error}")
    with suppress(WeatherError):
        # Which way its azimuths count is for the study to settle.
        if len(read_horizon(path, "from-north", 0.0, []).azimuths) <= _MOST_HORIZON_POINTS:
            return "horizon"
    causes = " ".join(complaints).replace(f"{path}: ", "")
    raise WeatherError(f"{path.name} is no weather, meter's readings or horizon that sunform can read. {causes}")
