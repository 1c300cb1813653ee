"""The weather and the files that a study names, read once and kept for all its designs."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from sunform.raytrace import Daylight, cluster_labels, split_points
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.kinds import MeshFile
from sunform.scenes.schema import Site
from sunform.scenes.study import Study
from sunform.scenes.study_text import find_file
from sunform.sky import Sky, Weather, build_sky, load_weather
from sunform.surfaces.readers import Model, read_model

Kept = TypeVar("Kept")
_WEATHER_KEYS = (
    "latitude",
    "longitude",
    "altitude",
    "utc_offset",
    "time_label",
    "date_order",
    "year",
    "correct_time",
)
_SAMPLE_LEVELS = 8  # 256 hours stand for the year in a search


def weather_file(study: Study) -> Path | None:
    name = (study.settings.site.weather or "").strip()
    if (
        not name
        or name.lower().startswith("builtin:")
        or name.lower() in ("clear-sky", "clear sky", "clearsky", "clear_sky")
    ):
        return None
    return find_file(study.base, name)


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


class Inputs:
    """Holds the latest thing made under each name. Files travel with it to workers; the rest is remade there."""

    def __init__(self) -> None:
        self._files: dict[Any, tuple[Any, Any]] = {}
        self._made: dict[Any, tuple[Any, Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {"_files": self._files, "_made": {}}

    def keep(self, name: Any, depends_on: Any, make: Callable[[], Kept], *, file: bool = False) -> Kept:
        store = self._files if file else self._made
        entry = store.get(name)
        if entry is None or entry[0] != depends_on:
            entry = store[name] = depends_on, make()
        return entry[1]

    def weather(self, study: Study) -> Weather:
        site = study.settings.site
        options = {name: getattr(site, name) for name in _WEATHER_KEYS}

        def read() -> Weather:
            if study.weather_frame is not None:
                return load_weather(study.weather_frame, **options)
            if not site.weather:
                raise InputError('[site] weather is missing. Give a file, "builtin:greensboro" or "clear-sky".')
            with blaming("[site] weather"):
                return load_weather(weather_file(study) or site.weather.strip(), **options)

        return self.keep("weather", (site.weather, options), read, file=True)

    def climate(self, study: Study) -> Climate:
        site, weather = study.settings.site, self.weather(study)
        return self.keep("climate", (weather, site.sky, site.north), lambda: Climate(weather, site))

    def daylight(self, study: Study) -> Daylight:
        climate, albedo = self.climate(study), study.settings.site.albedo
        return self.keep("daylight", (climate, albedo), lambda: Daylight(climate.model_sky, albedo))

    def latitude(self, study: Study) -> float:
        site = study.settings.site
        if site.sky != "hay1979":
            return self.weather(study).latitude
        if site.latitude is None and not site.weather:
            raise InputError('[site] sky = "hay1979" needs the latitude. Add latitude = 51.3, say.')
        return self.weather(study).latitude if site.latitude is None else site.latitude

    def read_all(self, study: Study) -> None:
        self.latitude(study)
        for keys in study.settings.surface:
            if isinstance(keys, MeshFile):
                with blaming(f'surface "{keys.name}"'):
                    self.model(study, keys)

    def model(self, study: Study, keys: MeshFile) -> Model:
        north = study.settings.site.north

        def read() -> Model:
            return read_model(
                find_file(study.base, keys.file), units=keys.units, up=keys.up, flip=keys.flip, north=north
            )

        return self.keep(("model", keys.file, keys.units, keys.up, keys.flip), None, read, file=True)
