"""strings.csv, and what summary.json says of strings, inverters and losses."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from sunform.scenes.evaluate import Run, WiredSurface


def string_table(own: WiredSurface) -> pd.DataFrame:
    """Voltages are in full sun. With optimisers they are the modules' own, which the inverter does not see."""
    plan, cell, cell_area = own.delivery.plan, own.cell, own.lit.kept @ own.surface.cell_area
    assert plan is not None

    def summed(values: np.ndarray) -> np.ndarray:
        return np.bincount(plan.string, values)[1:]

    (cold, hot), volts, rated = plan.extremes, summed(plan.volts), summed(cell_area) / cell_area.sum() * own.rated_w
    return pd.DataFrame(
        {
            "string": np.arange(len(plan.strings)) + 1,
            "inverter": plan.on_inverter + 1,
            "mppt_input": plan.on_input + 1,
            "modules": [len(string) for string in plan.strings],
            "rated_kw": rated / 1000,
            "current_a": rated / (volts * cell.voltages(25.0)[0]),
            "hottest_vmp_v": volts * cell.voltages(hot)[0],
            "coldest_voc_v": volts * cell.voltages(cold)[1],
            "dc_kwh": summed(own.module_dc_kwh),
            "loss_fraction": 1 - summed(own.module_dc_kwh) / np.maximum(summed(_alone_kwh(own)), 1e-300),
        }
    )


def _alone_kwh(own: WiredSurface) -> np.ndarray:
    """(modules,) with each at its own peak, after the same spread and wiring."""
    light, losses = own.lit.light, own.geometry.settings.losses
    return own.hours.module_dc_kwh[light.group] * light.relative * (1 - losses.spread) * (1 - losses.wiring)


def system_summary(own: WiredSurface) -> dict[str, Any]:
    delivery = own.delivery
    found: dict[str, Any] = {"topology": delivery.topology, "inverter": delivery.model and delivery.model.name}
    if (plan := delivery.plan) and delivery.topology == "string":
        limits = plan.limits
        found |= {
            "mppt_voltage": limits.window,
            "max_voltage": limits.max_voltage,
            "string_lengths_allowed": [limits.shortest, limits.longest],
            "cell_temperature_range_c": plan.extremes,
        }
    return found


def not_counted(run: Run) -> list[str]:
    """The losses that the study leaves out, by their names in the loss chain."""
    ideal = any(own.delivery.topology == "module" and own.surface.modules > 1 for own in run.surfaces)
    return ["strings"] * ideal + [name for name, loss in run.settings.losses if not np.any(loss)]
