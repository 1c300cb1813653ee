"""A study's weather, and the sky that it gives in the model's directions."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from sunform.raytrace import cluster_labels, split_points
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import Site, Study, weather_file
from sunform.sky import Sky, Weather, build_sky, load_weather

_WEATHER_KEYS = (
    "latitude",
    "longitude",
    "altitude",
    "utc_offset",
    "time_label",
    "date_order",
    "year",
    "correct_time",
    "columns",
)
_SAMPLE_LEVELS = 8  # 256 hours stand for the year in a search


def reading_options(site: Site) -> dict[str, Any]:
    return {name: getattr(site, name) for name in _WEATHER_KEYS}


def read_weather(study: Study) -> Weather:
    site = study.settings.site
    if study.weather_frame is not None:
        return load_weather(study.weather_frame, **reading_options(site))
    if not site.weather:
        raise InputError('[site] weather is missing. Give a file, "builtin:greensboro" or "clear-sky".')
    with blaming("[site] weather"):
        return load_weather(weather_file(study) or site.weather.strip(), **reading_options(site))


class Climate:
    """A site's light. `sky` has compass directions; `daylight` has the model's, turned by `north`."""

    def __init__(self, weather: Weather, site: Site) -> None:
        self.weather, self.sky = weather, build_sky(weather, site.sky)  # type: ignore[arg-type]
        turn = np.radians(site.north)
        clockwise = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
        self.model_sky = replace(self.sky, sun=self.sky.sun @ clockwise) if site.north else self.sky
        self.is_whole_year = self.sky.hours.sum() >= 360 * 24

    @functools.cached_property
    def lit_rows(self) -> np.ndarray:
        return np.flatnonzero(self.sky.ghi + self.sky.dhi + self.sky.beam > 0)

    @functools.cached_property
    def lit_sky(self) -> Sky:
        return self.sky.take(self.lit_rows)

    @functools.cached_property
    def sample(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows that stand for groups of like hours, and the hours that each stands for."""
        sky = self.lit_sky
        light = sky.beam + sky.dhi + sky.ghi
        traits = np.column_stack([sky.sun, sky.beam / light * 3, sky.temp_air / 50, sky.wind_speed / 20])
        order, starts = split_points(traits, light * sky.hours, levels=_SAMPLE_LEVELS)
        group = cluster_labels(order, starts)
        energy = np.bincount(group, light * sky.hours)
        means = np.column_stack([np.bincount(group, trait * light * sky.hours) / energy for trait in traits.T])
        ranked = np.lexsort((((traits - means[group]) ** 2).sum(axis=1), group))
        typical = np.sort(ranked[starts[:-1]])
        return self.lit_rows[typical], energy[group[typical]] / light[typical]
