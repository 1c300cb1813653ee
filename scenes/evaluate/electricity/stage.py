"""The third stage: the light hour by hour, and the electricity that it gives."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.power import Absorber, Cell, CpvtResult, CpvtSystem, simulate_cpvt
from sunform.scenes.build import cell_of
from sunform.scenes.errors import InputError, Unavailable, blaming
from sunform.scenes.evaluate.electricity.delivery import Delivery
from sunform.scenes.evaluate.electricity.hours import POWER_STEPS, CellHours, Hours, surface_hours
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface
from sunform.scenes.study import Settings


class Electricity:
    """All PV surfaces as they are wired, and the CPVT system that cools one of them.

    If `strict`, strings that cannot work are refused. What a design is only compared with is strung as it can be.
    """

    def __init__(self, lighting: Lighting, *, strict: bool = False) -> None:
        self.lighting, self.settings, self.strict = lighting, lighting.geometry.settings, strict

    @lazy
    def surfaces(self) -> list[WiredSurface]:
        pv = self.lighting.geometry.pv
        return [WiredSurface(LitSurface(self.lighting, surface), strict=self.strict) for surface in pv]

    @property
    def ac_w(self) -> np.ndarray:
        """All surfaces' `ac_w` together. Every surface has the same hours, unless a search cools one of them."""
        return np.sum([own.ac_w for own in self.surfaces], axis=0)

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

    def __init__(self, lit: LitSurface, *, strict: bool = False) -> None:
        self.lit, self.geometry, self.surface, self._strict = lit, lit.geometry, lit.surface, strict

    @property
    def cell(self) -> Cell:
        return cell_of(self.surface.keys, self.geometry.study)

    @property
    def is_receiver(self) -> bool:
        return self.geometry.settings.cpvt is not None and bool(getattr(self.surface.keys, "focus_of", None))

    def _cell_hours(self, sampled: bool) -> CellHours:
        climate = self.geometry.climate
        return CellHours(self.lit, *(climate.sample if sampled else (np.arange(len(climate.sky)), climate.sky.hours)))

    @lazy
    def _wired_cells(self) -> CellHours:
        return self._cell_hours(sampled=self.geometry.method.quick)

    def _hours(self, wired: bool) -> Hours:
        cells = self._wired_cells if wired else self._cell_hours(sampled=False)
        with blaming(f'surface "{self.surface.name}"'):
            return surface_hours(cells, wired=wired, threads=self.geometry.method.threads)

    @lazy
    def light_hours(self) -> Hours:
        """Every hour's light."""
        known = self.__dict__.get("hours")
        return known if known and len(known.rows) == len(self.geometry.climate.sky) else self._hours(wired=False)

    @lazy
    def hours(self) -> Hours:
        """Light, and electricity with each module at its own peak: in a search, of a sample of the hours."""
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
    def rated_w(self) -> float:
        """At standard test conditions; under a mirror, the peak if that is more."""
        peak = float(self.hours.power["dc"].max()) if self.lit.kwh("mirrored") > 0 else 0.0
        keys = self.surface.keys
        return max(self.lit.cell_area * self.cell.efficiency * keys.colour_share * 1000, peak)

    @lazy
    def delivery(self) -> Delivery:
        has_modules = not (self.is_receiver or self.surface.endless or self.surface.keys.wiring == "ideal")
        cells = self._wired_cells if has_modules else None
        return Delivery(self.lit, cells, self.hours, self.rated_w, strict=self._strict)

    @property
    def module_dc_kwh(self) -> np.ndarray:
        """(modules,) each one's part of `dc_w`; 0 for a blank."""
        return self.delivery.module_dc_kwh

    @property
    def dc_w(self) -> np.ndarray:
        """At the inverters, in each of `hours.rows`."""
        return self.delivery.dc_w

    @property
    def ac_w(self) -> np.ndarray:
        """At the meter in the first year, in each of `hours.rows`: after every loss but ageing."""
        return self.delivery.ac_w

    @lazy
    def cpvt(self) -> CpvtResult:
        settings, sky, area = self.geometry.settings, self.geometry.climate.sky, self.lit.cell_area
        assert settings.cpvt is not None
        absorber, clock = _absorber(settings), np.asarray(sky.times.hour + sky.times.minute / 60)
        with blaming("[cpvt]"):
            system = CpvtSystem(**settings.cpvt.model_dump())
            watts = self.light_hours.light["absorbed"] * area * (1 - settings.losses.soiling_in(sky.month))
            return simulate_cpvt(
                watts, area, sky.hours, clock, sky.temp_air, sky.wind_speed, system=system, absorber=absorber
            )


def _absorber(settings: Settings) -> Absorber:
    if settings.absorber is None and settings.cpvt is None:
        raise Unavailable("the study has no absorber. Add an [absorber] table.")
    with blaming("[absorber]"):
        return Absorber(**(settings.absorber.model_dump() if settings.absorber else {}))
