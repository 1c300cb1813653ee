"""From the light on each cell to a wired module's DC power, and on to AC."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from sunform.power.cells import STC_TEMPERATURE, Cell
from sunform.power.errors import Floats, PowerError, check_array, check_choice, check_number, check_weather
from sunform.power.wiring import WIRINGS, Layout, lay_out

_SAPM_PRESETS = {
    "building-integrated": "insulated_back_glass_polymer",
    "roof": "close_mount_glass_glass",
    "open-rack": "open_rack_glass_polymer",
}
_VENTILATED_ROSS = 0.0455  # K m²/W: pvlib's semi-ventilated façade, which the Sandia model has no preset for
MOUNTINGS = (*_SAPM_PRESETS, "ventilated")

# W/m². The De Soto shunt resistance is infinite in the dark, so darker cells are solved at this.
_DARK = 1e-6
# W/m²: more than leaves the sun's surface, which no optics can exceed.
_BRIGHTEST = 1e8
# Cell-hours solved at a time, so that the work stays in the processor's cache.
_CHUNK = 8192


@dataclass(frozen=True)
class ModulePower:
    """Each array is (H,). The four powers, in W, are successive steps of the loss chain."""

    rated: Floats  # absorbed light × STC efficiency
    at_25c: Floats  # every cell at its own maximum, at 25 °C
    ideal: Floats  # every cell at its own maximum, at its temperature
    dc: Floats  # the wired module's global maximum
    cell_temperature: Floats  # °C, weighted by area
    peak_temperature: float  # °C, of any cell in any hour
    warnings: tuple[str, ...]


def cell_temperature(heat: ArrayLike, temp_air: ArrayLike, wind_speed: ArrayLike, *, mounting: str) -> Floats:
    """Each cell's temperature (H, C) in °C, from incident light (H, C) in W/m² and weather (H,)."""
    check_choice("mounting", mounting, MOUNTINGS)
    incident = check_array("heat (W/m²)", heat, (None, None), 0, _BRIGHTEST)
    return _temperature(incident, *check_weather(temp_air, wind_speed, len(incident)), mounting)


def module_power(
    absorbed: ArrayLike,
    heat: ArrayLike,
    area: ArrayLike,
    position: ArrayLike,
    temp_air: ArrayLike,
    wind_speed: ArrayLike,
    *,
    cell: Cell,
    wiring: str,
    bypass_diodes: int,
    mounting: str,
) -> ModulePower:
    """The power of C wired cells over H hours.

    absorbed : (H, C) W/m² after glass losses, front plus the bifacial share of the rear.
    heat : (H, C) W/m² incident, for the temperature model.
    area : (C,) m².
    position : (C, 2) each cell's index along the width and up the slope; the grid may have gaps.
    temp_air, wind_speed : (H,) °C and m/s.
    bypass_diodes : in each string, at most one a cell; 0 for none.
    """
    check_choice("wiring", wiring, WIRINGS)
    check_choice("mounting", mounting, MOUNTINGS)
    if isinstance(bypass_diodes, bool) or not isinstance(bypass_diodes, Integral) or bypass_diodes < 0:
        raise PowerError(f"bypass_diodes is {bypass_diodes!r}; give a whole number, or 0 for none.")
    areas = check_array("area (m²)", area, (None,), 0, np.inf)
    if not areas.size or areas.min() == 0:
        raise PowerError("A module needs at least one cell, and every cell an area above 0 m².")
    light = check_array("absorbed (W/m²)", absorbed, (None, len(areas)), 0, _BRIGHTEST)
    incident = check_array("heat (W/m²)", heat, light.shape, 0, _BRIGHTEST)
    air, wind = check_weather(temp_air, wind_speed, len(light))
    places = check_array("position", position, (len(areas), 2), -1e15, 1e15)
    layout = lay_out(areas, places, cell=cell, wiring=wiring, bypass_diodes=int(bypass_diodes))

    areas = areas[layout.order]
    rated, at_25c, ideal, dc = np.zeros((4, len(light)))
    mean_temperature = np.empty(len(light))
    peak_temperature = float(air.max()) if len(air) else STC_TEMPERATURE
    rows = max(1, _CHUNK // len(areas))
    for start in range(0, len(light), rows):
        hours = slice(start, start + rows)
        temperature = _temperature(incident[hours].take(layout.order, 1), air[hours], wind[hours], mounting)
        mean_temperature[hours] = np.einsum("hc,c->h", temperature, areas) / areas.sum()
        peak_temperature = max(peak_temperature, float(temperature.max()))
        ordered = light[hours].take(layout.order, 1)
        rated[hours] = np.einsum("hc,c->h", ordered, areas) * cell.efficiency
        at_25c[hours], _ = _solve(ordered, STC_TEMPERATURE, areas, cell, None)
        ideal[hours], dc[hours] = _solve(ordered, temperature, areas, cell, None if wiring == "ideal" else layout)
    return ModulePower(
        rated=rated,
        at_25c=at_25c,
        ideal=ideal,
        dc=dc,
        cell_temperature=mean_temperature,
        peak_temperature=peak_temperature,
        warnings=cell.warnings + layout.warnings,
    )


def ac_power(dc: ArrayLike, rated_dc_w: float, *, dc_ac_ratio: float = 1.1, efficiency: float = 0.96) -> Floats:
    """AC power (H,) in W from a PVWatts inverter whose AC rating is `rated_dc_w` / `dc_ac_ratio`."""
    from pvlib.inverter import pvwatts

    power = check_array("dc (W)", dc, (None,), 0, np.inf)
    rating = check_number("rated_dc_w", rated_dc_w, above=True)
    rating /= check_number("dc_ac_ratio", dc_ac_ratio, above=True)
    limit = rating / check_number("inverter efficiency", efficiency, 0, 1, above=True)
    # Far above its limit PVWatts' efficiency curve turns negative, and near 100% it exceeds 1.
    return np.minimum(pvwatts(np.clip(power, 0, 2 * limit), limit, eta_inv_nom=efficiency), power)


def _temperature(incident: Floats, air: Floats, wind: Floats, mounting: str) -> Floats:
    from pvlib.temperature import TEMPERATURE_MODEL_PARAMETERS, ross, sapm_cell

    if mounting == "ventilated":
        return ross(incident, air[:, None], k=_VENTILATED_ROSS)
    preset = TEMPERATURE_MODEL_PARAMETERS["sapm"][_SAPM_PRESETS[mounting]]
    return sapm_cell(incident, air[:, None], wind[:, None], **preset)


def _solve(
    light: Floats, temperature: Floats | float, area: Floats, cell: Cell, layout: Layout | None
) -> tuple[Floats, Floats]:
    """Ideal and wired power (H,) in W, of cells (H, C) in wiring order."""
    from sunform.power import circuit

    photocurrent, saturation, _, shunt, thermal = cell.diode_parameters(np.maximum(light, _DARK), temperature)
    curves = circuit.curves_of(photocurrent, saturation, shunt, thermal)
    current, voltage = np.empty((2, *light.shape))
    circuit.cell_maxima(curves, cell.series_resistance, current, voltage)
    ideal = np.einsum("hc,hc,c->h", current * (light > _DARK), voltage, area / cell.area_m2)
    if layout is None:
        return ideal, ideal
    # Both guesses are exact under even light, which then needs no search.
    guess = current.min(axis=1) if len(layout.modules) == 1 else np.einsum("hc,c->h", voltage, area / area.sum())
    wired = ideal.copy()
    circuit.wired_maxima(
        curves,
        layout.share,
        layout.run_start,
        layout.string_start,
        layout.modules,
        cell.series_resistance,
        layout.diode_drop,
        guess,
        wired,
    )
    return ideal, wired
