"""A study's weather, and the sky that it gives in the model's directions."""

from __future__ import annotations

import functools
from dataclasses import replace
from typing import Any

import numpy as np

from sunform.raytrace import cluster_labels, split_points
from sunform.scenes.build.horizon import Horizon
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import Site, Study, weather_file
from sunform.sky import Sky, Weather, build_sky, is_pvgis, load_weather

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
    # Under a horizon of the study's own, PVGIS's would count twice.
    terrain = site.horizon is None or not is_pvgis(site.weather)
    options = {"with_albedo": site.albedo == "weather" and site.sky != "hay1979", "terrain": terrain}
    return {name: getattr(site, name) for name in _WEATHER_KEYS} | options


def read_weather(study: Study) -> Weather:
    site = study.settings.site
    if study.weather_frame is not None:
        return load_weather(study.weather_frame, **reading_options(site))
    if not site.weather:
        raise InputError('[site] weather is missing. Give a file, "builtin:greensboro" or "clear-sky".')
    with blaming("[site] weather"):
        return load_weather(weather_file(study) or site.weather.strip(), **reading_options(site))


def monthly_albedo(site: Site) -> float | list[float]:
    """For Hay's monthly model, which has neither hours nor shade."""
    if site.horizon is not None:
        raise InputError('[site] horizon needs the sun\'s hours, which "hay1979" does not have. Use a weather year.')
    if site.albedo == "weather":
        raise InputError('[site] albedo = "weather" needs hours, which "hay1979" does not have. Give twelve numbers.')
    return site.albedo


class Climate:
    """A site's light. `sky` has compass directions; `daylight` has the model's, turned by `north`.

    A `timely` sample is for figures that depend on when the electricity comes: it keeps winter and dull hours apart.
    """

    def __init__(self, weather: Weather, site: Site, horizon: Horizon | None = None, *, timely: bool = False) -> None:
        self.timely = timely
        skyline = horizon.skyline if horizon else None
        self.weather, self.sky = weather, build_sky(weather, site.sky, skyline)  # type: ignore[arg-type]
        self.warnings = (*weather.warnings, *(horizon.warnings if horizon else ()))
        if isinstance(site.albedo, list):
            self.sky = replace(self.sky, albedo=np.array(site.albedo)[self.sky.month - 1])
        turn = np.radians(site.north)
        clockwise = np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]])
        self.model_sky = self.sky
        if site.north:
            turned = skyline.turned(site.north) if skyline else None
            self.model_sky = replace(self.sky, sun=self.sky.sun @ clockwise, skyline=turned)
        self.is_whole_year = self.sky.hours.sum() >= 360 * 24

    @functools.cached_property
    def mean_albedo(self) -> float:
        """Of an albedo that changes, weighted by GHI."""
        assert self.sky.albedo is not None
        return float(np.average(self.sky.albedo, weights=self.sky.ghi + 1e-9))

    @property
    def is_winter(self) -> np.ndarray:
        return np.isin(self.sky.month, (12, 1, 2) if self.sky.latitude >= 0 else (6, 7, 8))

    @functools.cached_property
    def lit_rows(self) -> np.ndarray:
        return np.flatnonzero(self.sky.ghi + self.sky.dhi + self.sky.beam > 0)

    @functools.cached_property
    def lit_sky(self) -> Sky:
        return self.sky.take(self.lit_rows)

    @property
    def sample(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows that stand for groups of like hours, and the hours that each stands for."""
        return self._sample[:2]

    @property
    def sample_groups(self) -> np.ndarray:
        """For each of `lit_rows`, the place in `sample` of the row that stands for it."""
        return self._sample[2]

    @functools.cached_property
    def _sample(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        sky = self.lit_sky
        light = sky.beam + sky.dhi + sky.ghi
        traits = np.column_stack([sky.sun, sky.beam / light * 3, sky.temp_air / 50, sky.wind_speed / 20])
        if sky.albedo is not None:
            traits = np.column_stack([traits, sky.albedo])
        parts = [(np.arange(len(sky)), _SAMPLE_LEVELS)]
        if self.timely:
            winter = self.is_winter[self.lit_rows]
            parts = [(np.flatnonzero(~winter), _SAMPLE_LEVELS), (np.flatnonzero(winter), _SAMPLE_LEVELS - 1)]
            traits = np.column_stack([traits, np.log(light + 20) / 3])
        weight, group, typical = light * sky.hours, np.zeros(len(sky), int), list[int]()
        for rows, levels in parts:
            if len(rows):
                own_group, own_typical = _groups(traits[rows], weight[rows], levels)
                group[rows] = own_group + len(typical)
                typical += rows[own_typical].tolist()
        rows = np.sort(typical)
        group = np.argsort(group[rows])[group]
        return self.lit_rows[rows], np.bincount(group, weight) / light[rows], group


def _groups(traits: np.ndarray, weight: np.ndarray, levels: int) -> tuple[np.ndarray, np.ndarray]:
    """Each row's group, and each group's most typical row."""
    order, starts = split_points(traits, weight, levels=levels)
    group = cluster_labels(order, starts)
    means = np.column_stack([np.bincount(group, trait * weight) / np.bincount(group, weight) for trait in traits.T])
    ranked = np.lexsort((((traits - means[group]) ** 2).sum(axis=1), group))
    return group, ranked[starts[:-1]]
