"""The weather and the files that a study names, read once and kept for all its designs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from sunform.raytrace import Daylight
from sunform.scenes.build.climate import Climate, monthly_albedo, read_weather, reading_options
from sunform.scenes.build.horizon import Horizon, horizon_of
from sunform.scenes.build.metering import Metering, files_read, metering_of, read_meter_files
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import MeshFile, Nurbs, ShapeKeys, Study, geometry_file
from sunform.sky import Weather
from sunform.surfaces import Shape, read_geomdl

if TYPE_CHECKING:
    from sunform.surfaces.readers import Model

Kept = TypeVar("Kept")


class Inputs:
    """Holds the latest thing made under each name. Files travel with it to workers; the rest is remade there."""

    def __init__(self, *, timely: bool = False) -> None:
        self.timely = timely  # see Climate
        self._files: dict[Any, tuple[Any, Any]] = {}
        self._made: dict[Any, tuple[Any, Any]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_made": {}}

    def keep(self, name: Any, depends_on: Any, make: Callable[[], Kept], *, file: bool = False) -> Kept:
        store = self._files if file else self._made
        entry = store.get(name)
        if entry is None or entry[0] != depends_on:
            entry = store[name] = depends_on, make()
        return entry[1]

    def weather(self, study: Study) -> Weather:
        site = study.settings.site
        return self.keep("weather", (site.weather, reading_options(site)), lambda: read_weather(study), file=True)

    def climate(self, study: Study) -> Climate:
        site, weather, horizon = study.settings.site, self.weather(study), self.horizon(study)
        depends_on = weather, horizon, site.sky, site.north, isinstance(site.albedo, list) and site.albedo
        return self.keep("climate", depends_on, lambda: Climate(weather, site, horizon, timely=self.timely))

    def horizon(self, study: Study) -> Horizon | None:
        site = study.settings.site
        if site.horizon is None or site.sky == "hay1979":
            return None
        weather = self.weather(study)
        depends_on = weather, site.horizon, site.horizon_azimuths
        return self.keep("horizon", depends_on, lambda: horizon_of(study, weather), file=True)

    def metering(self, study: Study) -> Metering:
        settings, climate = study.settings, self.climate(study)
        longitude = climate.sky.longitude
        files = self.keep(
            "meter files", (files_read(study), longitude), lambda: read_meter_files(study, longitude), file=True
        )
        prices = settings.cost.electricity_price, settings.cost.export_price
        depends_on = climate.weather, files, settings.demand, prices
        return self.keep("metering", depends_on, lambda: metering_of(study, files, climate.sky))

    def without_horizon(self, study: Study) -> Inputs:
        """The same study's inputs on open land, in the same weather."""
        site, other = study.settings.site, Inputs()
        other._files = self._files | {"horizon": ((self.weather(study), site.horizon, site.horizon_azimuths), None)}
        return other

    def albedo(self, study: Study) -> float:
        """The one at which the ground is traced: the year's mean, where it changes."""
        site = study.settings.site
        if isinstance(site.albedo, float):
            return site.albedo
        if site.sky == "hay1979":
            return float(np.mean(monthly_albedo(site)))
        return self.climate(study).mean_albedo

    def daylight(self, study: Study) -> Daylight:
        climate, albedo = self.climate(study), self.albedo(study)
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
        self.horizon(study)
        if study.settings.site.sky != "hay1979":
            self.metering(study)
        for keys in study.settings.surface:
            with blaming(f'surface "{keys.name}"'):
                if isinstance(keys, MeshFile):
                    self.model(study, keys)
                elif isinstance(keys, Nurbs) and keys.file:
                    self.shape(study, keys)

    def shape(self, study: Study, keys: ShapeKeys) -> Shape:
        if not (isinstance(keys, Nurbs) and (file := keys.file)):
            return keys.shape()

        def read() -> Shape:
            with geometry_file(study, file) as path:
                return read_geomdl(path)

        return self.keep(("shape", file), None, read, file=True)

    def model(self, study: Study, keys: MeshFile) -> Model:
        from sunform.surfaces.readers import read_model

        north = study.settings.site.north

        def read() -> Model:
            with geometry_file(study, keys.file) as path:
                return read_model(path, units=keys.units, up=keys.up, flip=keys.flip, north=north)

        return self.keep(("model", keys.file, keys.units, keys.up, keys.flip), None, read, file=True)
