"""The third stage: the light hour by hour, and the electricity that it gives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.power import Absorber, CpvtResult, CpvtSystem, ac_power, simulate_cpvt
from sunform.scenes.errors import InputError, Unavailable, blaming
from sunform.scenes.evaluate.electricity.hours import POWER_STEPS, CellHours, Hours, cell_of, surface_hours
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface
from sunform.scenes.study import Settings


class Electricity:
    """All PV surfaces as they are wired, and the CPVT system that cools one of them."""

    def __init__(self, lighting: Lighting) -> None:
        self.lighting, self.settings = lighting, lighting.geometry.settings

    @lazy
    def surfaces(self) -> list[WiredSurface]:
        pv = self.lighting.geometry.pv
        return [WiredSurface(LitSurface(self.lighting, surface)) for surface in pv]

    @property
    def absorber(self) -> Absorber:
        return _absorber(self.settings)

    @lazy
    def receiver(self) -> WiredSurface | None:
        """The surface that the [cpvt] system cools."""
        cooled = [own for own in self.surfaces if own.is_receiver]
        if self.settings.cpvt is not None and len(cooled) != 1:
            raise InputError('[cpvt] needs exactly one receiver: a PV panel with focus_of = "the mirror\'s name".')
        return cooled[0] if cooled else None

    @property
    def cpvt(self) -> CpvtResult:
        if self.receiver is None:
            raise Unavailable("the study has no concentrating PV-thermal system. Add a [cpvt] table.")
        return self.receiver.cpvt


class WiredSurface:
    """One PV surface's hours and electricity."""

    def __init__(self, lit: LitSurface) -> None:
        self.lit, self.geometry, self.surface = lit, lit.geometry, lit.surface

    @property
    def is_receiver(self) -> bool:
        return self.geometry.settings.cpvt is not None and bool(getattr(self.surface.keys, "focus_of", None))

    def _hours(self, wired: bool) -> Hours:
        method, climate = self.geometry.method, self.geometry.climate
        rows, hours = climate.sample if method.quick and wired else (np.arange(len(climate.sky)), climate.sky.hours)
        cells = CellHours(self.lit, rows, hours)
        with blaming(f'surface "{self.surface.name}"'):
            return surface_hours(cells, wired=wired, threads=method.threads)

    @lazy
    def light_hours(self) -> Hours:
        """Every hour's light."""
        known = self.__dict__.get("hours")
        return known if known and len(known.rows) == len(self.geometry.climate.sky) else self._hours(wired=False)

    @lazy
    def hours(self) -> Hours:
        """Light and electricity: in a search, of a sample of the hours."""
        if not self.is_receiver:
            return self._hours(wired=True)
        cpvt, modules = self.cpvt, np.bincount(self.lit.light.group)
        each = np.full(len(modules), self.light_hours.kwh(cpvt.electric_w) / modules.sum())
        power = dict.fromkeys(POWER_STEPS, cpvt.electric_w)
        return replace(
            self.light_hours,
            power=power,
            cell_temperature=cpvt.cell_c,
            module_dc_kwh=each,
            warnings=cpvt.warnings,
        )

    @lazy
    def module_dc_kwh(self) -> np.ndarray:
        """(modules,) each one's DC electricity; 0 for a blank."""
        light = self.lit.light
        return self.hours.module_dc_kwh[light.group] * light.relative * self.lit.kept.any(axis=1)

    @lazy
    def rated_w(self) -> float:
        """At standard test conditions; under a mirror, the peak if that is more."""
        peak = float(self.hours.power["dc"].max()) if self.lit.kwh("mirrored") > 0 else 0.0
        keys = self.surface.keys
        return max(self.lit.cell_area * cell_of(keys).efficiency * keys.colour_share * 1000, peak)

    @lazy
    def ac_w(self) -> np.ndarray:
        return ac_power(self.hours.power["dc"], self.rated_w, **self.geometry.settings.inverter.model_dump())

    @lazy
    def cpvt(self) -> CpvtResult:
        settings, sky, area = self.geometry.settings, self.geometry.climate.sky, self.lit.cell_area
        assert settings.cpvt is not None
        absorber, clock = _absorber(settings), np.asarray(sky.times.hour + sky.times.minute / 60)
        with blaming("[cpvt]"):
            system = CpvtSystem(**settings.cpvt.model_dump())
            watts = self.light_hours.light["absorbed"] * area
            return simulate_cpvt(
                watts, area, sky.hours, clock, sky.temp_air, sky.wind_speed, system=system, absorber=absorber
            )


def _absorber(settings: Settings) -> Absorber:
    if settings.absorber is None and settings.cpvt is None:
        raise Unavailable("the study has no absorber. Add an [absorber] table.")
    with blaming("[absorber]"):
        return Absorber(**(settings.absorber.model_dump() if settings.absorber else {}))
