"""A surface's strings: as the study gives them, or found from the modules' light and the inverter's voltages."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sunform.power import (
    Cell,
    InverterModel,
    Limits,
    Places,
    PowerError,
    automatic_strings,
    cell_temperature,
    check_strings,
    connect,
)
from sunform.raytrace import serial_blas
from sunform.scenes.evaluate.electricity.hours import CellHours, Hours
from sunform.scenes.evaluate.light.stage import LitSurface

# V: the usual limit of systems on buildings, and the highest that modules are made for.
_USUAL_VOLTAGE, _HIGHEST_VOLTAGE = 1000.0, 1500.0
_FULL_SUN = 1000.0  # W/m²
_LIGHT_TRAITS = 8


@dataclass(frozen=True, eq=False)
class StringPlan:
    strings: list[np.ndarray]  # each one's modules
    on_input: np.ndarray  # (strings,) numbered from 0
    on_inverter: np.ndarray  # (strings,)
    limits: Limits
    volts: np.ndarray  # (modules,) each one's voltage over that of its cells' reference module
    extremes: tuple[float, float]  # °C of the cells in the coldest and the hottest hour

    @property
    def string(self) -> np.ndarray:
        """(modules,) numbered from 1; 0 for a blank."""
        number = np.zeros(len(self.volts), int)
        for own, modules in enumerate(self.strings, start=1):
            number[modules] = own
        return number


def plan_strings(
    lit: LitSurface, cells: CellHours, hours: Hours, model: InverterModel | None, inverters: int, *, strict: bool
) -> StringPlan:
    """Unless `strict`, what cannot be built as the study says is strung as nearly as it can be."""
    keys, stated = lit.geometry.settings.inverter, lit.surface.keys.strings
    active = np.flatnonzero(lit.kept.any(axis=1))
    design, circuits = cells.designs
    by_design = np.ones(len(design))
    by_design[list(circuits)] = [module.layout.volts for module, _ in circuits.values()]
    volts, (cold, hot) = by_design[design[lit.light.group]], _extremes(lit, cells.cell)
    cold_vmp, cold_voc = (value * volts[active].max() for value in cells.cell.voltages(cold))
    window = (keys.mppt_voltage or (model and model.window)) if keys.topology != "optimizer" else None
    assumed = _HIGHEST_VOLTAGE if keys.modules_per_string or stated else _USUAL_VOLTAGE
    highest = keys.max_voltage or (model.max_voltage if model else max(assumed, window[1] if window else 0))
    limits = Limits(cells.cell.voltages(hot)[0] * volts[active].min(), cold_vmp, cold_voc, window or None, highest)
    inverters = max(min(inverters, len(active) // limits.shortest), 1) if keys.count is None else inverters
    inputs = keys.mppt_inputs or (model and model.inputs)
    limits = replace(limits, inverters=inverters, inputs=inputs * inverters if inputs else None)
    if keys.topology == "optimizer":
        # Optimisers hold the string's voltage, whatever its length.
        limits = replace(limits, inputs=None, max_voltage=np.inf if keys.modules_per_string or stated else highest)
    places = _places(lit, hours, volts, active)

    def automatic(length: int | None = None) -> list[np.ndarray]:
        return [active[string] for string in automatic_strings(places, limits, length)]

    try:
        strings = _as_stated(stated, active, limits) if stated else automatic(keys.modules_per_string)
    except PowerError:
        if strict:
            raise
        try:
            strings = automatic()
        except PowerError:
            limits = replace(limits, window=None, inputs=None, max_voltage=max(highest, 1.001 * cold_voc))
            strings = automatic()
    return StringPlan(strings, *connect(strings, limits), limits, volts, (cold, hot))


def _extremes(lit: LitSurface, cell: Cell) -> tuple[float, float]:
    """Cells at dawn are as cold as the air; the hottest are those that face the sun. To a tenth of a degree."""
    sky, mounting = lit.geometry.climate.lit_sky, lit.surface.keys.mounting
    assert mounting is not None
    if not len(sky):
        return 25.0, 25.0
    light = np.clip(sky.beam + sky.dhi, 0, _FULL_SUN)[:, None]
    hottest = cell_temperature(light, sky.temp_air, sky.wind_speed, mounting=mounting, cell=cell).max()
    return round(float(sky.temp_air.min()), 1), round(float(hottest), 1)


def _as_stated(stated: list[list[int]], active: np.ndarray, limits: Limits) -> list[np.ndarray]:
    strings = [np.array(ids) - 1 for ids in stated]
    listed, times = np.unique(np.concatenate(strings), return_counts=True)
    for wrong, fault in (
        (listed[times > 1], "lists module {} more than once"),
        (np.setdiff1d(listed, active), "lists module {}, which does not exist or has no cells"),
        (np.setdiff1d(active, listed), "leaves out module {}"),
    ):
        if len(wrong):
            raise PowerError(f"strings {fault.format(wrong[0] + 1)}. List each active id of modules.csv once.")
    check_strings(strings, limits)
    return strings


@serial_blas()
def _places(lit: LitSurface, hours: Hours, volts: np.ndarray, active: np.ndarray) -> Places:
    surface, light, place = lit.surface, lit.light, lit.surface.placement
    group, weight = light.group[active], lit.geometry.climate.sample[1]
    watts = hours.sampled_dc.astype(float)
    typical = np.bincount(group, minlength=len(watts)) @ watts / len(active)
    # Squared distances are then relative differences, averaged over the year's energy.
    traits = watts * np.sqrt(weight / np.maximum(typical, 1e-9) / max(typical @ weight, 1e-9))
    traits = traits @ np.linalg.svd(traits, full_matrices=False)[2][:_LIGHT_TRAITS].T
    current = np.broadcast_to(light.relative, len(volts))[active] * volts[active].mean() / volts[active]
    centres = place.points(np.zeros((1, 3)))[active, 0]
    position = (centres - centres[0]) @ place.frame / surface.footprint**0.5
    return Places(traits[group] * current[:, None], position, place.row[active], place.rotations[active, :, 2])
