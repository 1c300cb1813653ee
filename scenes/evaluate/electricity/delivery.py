"""From a surface's modules to the meter: strings, DC losses, inverters and outages."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sunform.power import ac_power
from sunform.scenes.build import inverter_of
from sunform.scenes.errors import blaming
from sunform.scenes.evaluate.electricity.string_hours import StringHours, string_hours
from sunform.scenes.evaluate.electricity.string_plan import StringPlan, plan_strings
from sunform.scenes.evaluate.lazy import lazy

if TYPE_CHECKING:
    from sunform.scenes.evaluate.electricity.hours import CellHours, Hours
    from sunform.scenes.evaluate.light.stage import LitSurface

_LONG_STRING = 60  # modules
_SENSIBLE_RATIOS = 0.7, 1.6  # of rated DC to AC power


class Delivery:
    """Powers are W in each of `hours.rows`. `cells` is None where there are no modules to put in series."""

    def __init__(self, lit: LitSurface, cells: CellHours | None, hours: Hours, rated_w: float, *, strict: bool) -> None:
        self.lit, self.cells, self.hours, self.rated_w, self.strict = lit, cells, hours, rated_w, strict
        settings = lit.geometry.settings
        self.keys, self.losses, self.model = settings.inverter, settings.losses, inverter_of(lit.geometry.study)
        self.asked = settings.topology(lit.surface.keys)
        self.topology = self.asked if cells is not None or self.asked == "optimizer" else "module"

    @lazy
    def plan(self) -> StringPlan | None:
        if self.cells is None or self.topology == "module":
            return None
        count = round(self._wanted_inverters)
        with blaming(f'surface "{self.lit.surface.name}"'):
            return plan_strings(self.lit, self.cells, self.hours, self.model, count, strict=self.strict)

    @lazy
    def _strings(self) -> StringHours | None:
        if self.topology != "string":
            return None
        assert self.cells is not None and self.plan is not None
        return string_hours(self.cells, self.plan, self.lit.geometry.method.threads)

    @property
    def _wanted_inverters(self) -> float:
        """One tile of an endless cladding has its share of one."""
        if self.model is None:
            return 1
        wanted = self.rated_w / self.keys.dc_ac_ratio / self.model.rated_w
        return wanted if self.lit.surface.endless else self.keys.count or max(round(wanted), 1)

    @property
    def inverters(self) -> float:
        if self._strings is None or self.plan is None:
            return self._wanted_inverters
        return len(np.unique(self.plan.on_inverter))

    @lazy
    def dc_steps(self) -> dict[str, np.ndarray]:
        """What is left after each DC loss that the study counts, from every module at its own peak."""
        steps = {"mismatch": (left := self.hours.power["dc"])}
        if self._strings is not None and self.plan is not None:
            scale = self.lit.power_scale
            steps["strings"] = left = np.minimum(scale * self._strings.unbounded, left)
            if self.plan.limits.window:
                steps["voltage window"] = left = np.minimum(scale * self._strings.total, left)
        if self.topology == "optimizer":
            steps["optimisers"] = left = left * self.keys.optimizer_efficiency
        for name in ("spread", "wiring"):
            if loss := getattr(self.losses, name):
                steps[name] = left = left * (1 - loss)
        return steps

    @property
    def tracked_w(self) -> np.ndarray:
        """At the maximum power points of the strings, or of the modules if each has its own."""
        return self.dc_steps.get("strings", self.hours.power["dc"])

    @property
    def dc_w(self) -> np.ndarray:
        """At the inverters."""
        return next(reversed(self.dc_steps.values()))

    @lazy
    def inverter_w(self) -> np.ndarray:
        keys, model, dc = self.keys, self.model, self.dc_w
        if model is None:
            return ac_power(dc, self.rated_w, dc_ac_ratio=keys.dc_ac_ratio, efficiency=keys.efficiency)
        if self._strings is None or self.plan is None:
            return self.inverters * model.ac_power(np.full(len(dc), model.nominal_voltage), dc / self.inverters)
        strings, total = self._strings, np.zeros(len(dc))
        arriving = dc / np.maximum(strings.total, 1e-30)
        inverter = self.plan.on_inverter[np.unique(self.plan.on_input, return_index=True)[1]]
        order = np.lexsort((strings.kind, inverter))
        known: dict[bytes, np.ndarray] = {}
        for kinds in np.split(strings.kind[order], np.flatnonzero(np.diff(inverter[order])) + 1):
            if (key := kinds.tobytes()) not in known:
                watts = strings.watts[kinds].sum(axis=0, dtype=float)
                # Each input's efficiency counts by its power, as in pvlib's `sandia_multi`.
                volts = (strings.watts[kinds] * strings.volts[kinds]).sum(axis=0) / np.maximum(watts, 1e-30)
                known = known if len(known) < 100 else {}
                known[key] = model.ac_power(volts, watts * arriving)
            total += known[key]
        return total

    @lazy
    def ac_w(self) -> np.ndarray:
        """At the meter, in the first year."""
        return self.inverter_w * (1 - self.losses.availability)

    @lazy
    def module_dc_kwh(self) -> np.ndarray:
        """(modules,) at the inverter. Those on one MPPT input share its losses in proportion."""
        light, hours = self.lit.light, self.hours
        alone = hours.module_dc_kwh[light.group] * light.relative * self.lit.kept.any(axis=1)
        tracked = hours.kwh(hours.power["dc"])
        if self._strings is not None and self.plan is not None:
            on_input, tracked = self.plan.on_input[self.plan.string - 1], hours.kwh(self._strings.total)
            delivered = (self._strings.watts @ hours.hours)[self._strings.kind] / 1000
            alone = alone * (delivered / np.maximum(np.bincount(on_input, alone), 1e-300))[on_input]
        return alone * (hours.kwh(self.dc_w) / tracked if tracked > 0 else 0.0)

    def warnings(self) -> Iterator[str]:
        name, model, plan = f'Surface "{self.lit.surface.name}"', self.model, self.plan
        if self.asked != self.topology:
            yield (
                f"{name} has no separate modules to put in series, so the losses of strings are not counted. "
                "They need panels or tiles that are finite in number, with a wiring other than ideal."
            )
        if self.topology == "string" and plan and not plan.limits.window:
            yield (
                f"{name}: its strings stay under {plan.limits.max_voltage:g} V and may work at any voltage below "
                "that. To count an inverter's MPPT window, give its model or mppt_voltage in [inverter]."
            )
        if self.topology == "string" and plan and plan.limits.inputs is None and len(plan.strings) > 3 * self.inverters:
            yield f"{name}: each string is taken to have its own MPPT input. Set [inverter] mppt_inputs if they share."
        if self.topology == "string" and plan and (most := max(map(len, plan.strings))) > _LONG_STRING:
            assert self.cells is not None
            volts = self.cells.cell.voltages(25.0)[0] * plan.volts[plan.string > 0].mean()
            yield (
                f"{name}: a module gives only {volts:.2g} V, so its strings are up to {most:,} modules long and span "
                "unlike light. If the maker cuts the cells for a higher voltage, give module_voltage."
            )
        if model:
            yield from model.warnings
            ratio = self.rated_w / (self.inverters * model.rated_w)
            if not _SENSIBLE_RATIOS[0] <= ratio <= _SENSIBLE_RATIOS[1]:
                yield (
                    f"{name} has {self.rated_w / 1000:.3g} kWp on {self.inverters:.3g} × {model.rated_w / 1000:g} kW "
                    f"of inverters, a DC/AC ratio of {ratio:.2g}. Choose another size of inverter, or set its count."
                )
