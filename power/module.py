"""From the light on each cell to a wired module's DC power, and on to AC."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from sunform.power.cells import STC_IRRADIANCE, STC_TEMPERATURE, Cell, cell_model
from sunform.power.errors import Floats, Ints, PowerError, check_array, check_choice, check_number, check_weather
from sunform.power.wiring import WIRINGS, Layout, lay_out

if TYPE_CHECKING:
    from sunform.power.circuit.curves import Curve

_SAPM_PRESETS = {
    "building-integrated": "insulated_back_glass_polymer",
    "roof": "close_mount_glass_glass",
    "open-rack": "open_rack_glass_polymer",
}
_VENTILATED_ROSS = 0.0455  # K m²/W: pvlib's semi-ventilated façade, which the Sandia model has no preset for
MOUNTINGS = (*_SAPM_PRESETS, "ventilated", "open-rack-noct")

# W/m²: more than leaves the sun's surface, which no optics can exceed.
_BRIGHTEST = 1e8
_HOURLY = ("rated", "at_25c", "ideal", "dc", "cell_temperature")


@dataclass(frozen=True)
class ModulePower:
    """Each array is (H,), or (M, H) for several modules. The four powers, in W, are steps of the loss chain."""

    rated: Floats  # absorbed light × STC efficiency
    at_25c: Floats  # every cell at its own maximum, at 25 °C
    ideal: Floats  # every cell at its own maximum, at its temperature
    dc: Floats  # the wired module's global maximum
    cell_temperature: Floats  # °C, weighted by area
    peak_temperature: float  # °C, of any cell in any hour
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class WiredModule:
    """One design of module, which is solved for many modules at once. Its inputs are not checked."""

    cell: Cell
    layout: Layout
    wiring: str
    mounting: str

    def power(self, absorbed: np.ndarray, heat: np.ndarray, cells: Ints, air: Floats, wind: Floats) -> ModulePower:
        """`cells` (M, C) names each module's lines of the (any, H) light in W/m², in the layout's order."""
        from sunform.power.circuit.curves import in_series, peak
        from sunform.power.circuit.peaks import module_peaks
        from sunform.power.circuit.sampling import module_curves

        light, celsius = self._conditions(absorbed, heat, cells, air, wind)
        searched = self.wiring not in ("ideal", "half-cut")
        at_25c, ideal, dc = module_peaks(light, celsius, self.cell, self.layout, wired=searched)
        if self.wiring == "half-cut" and dc.size:
            parts = module_curves(light, celsius, light.max(axis=(0, 1)), self.cell, self.layout)
            dc = np.minimum(peak(in_series(parts, dc.size))[0].reshape(dc.shape), ideal)
        size = self.layout.size
        return ModulePower(
            rated=np.einsum("mch,c->mh", light, size * self.cell.power_w / STC_IRRADIANCE),
            at_25c=at_25c,
            ideal=ideal,
            dc=dc,
            cell_temperature=np.einsum("mch,c->mh", celsius, size / size.sum()),
            peak_temperature=float(celsius.max()) if celsius.size else STC_TEMPERATURE,
            warnings=self.cell.warnings + self.layout.warnings,
        )

    def curves(self, absorbed: np.ndarray, heat: np.ndarray, cells: Ints, air: Floats, wind: Floats) -> "list[Curve]":
        """The same modules' parts in series, each (parts, M, H, points)."""
        from sunform.power.circuit.sampling import module_curves

        brightest = absorbed.max(axis=0).astype(np.float64)
        return module_curves(*self._conditions(absorbed, heat, cells, air, wind), brightest, self.cell, self.layout)

    def _conditions(
        self, absorbed: np.ndarray, heat: np.ndarray, cells: Ints, air: Floats, wind: Floats
    ) -> tuple[Floats, Floats]:
        """(M, C, H) W/m² and °C, within the range of the solver's tables."""
        light, incident = (np.ascontiguousarray(part[cells], np.float64) for part in (absorbed, heat))
        if self.layout.strip_start is not None:
            light, incident = (
                _strip_means(part, self.layout.size, self.layout.strip_start) for part in (light, incident)
            )
        celsius = _temperature(incident, air, wind, self.mounting, self.cell)
        if light.size and not (light.max() <= _BRIGHTEST and celsius.min() > -140 and celsius.max() < 1e7):
            raise PowerError("The cells' light or temperature is beyond anything real; check the weather and mirrors.")
        return light, celsius


def cell_temperature(
    heat: ArrayLike, temp_air: ArrayLike, wind_speed: ArrayLike, *, mounting: str, cell: Cell | None = None
) -> Floats:
    """Each cell's temperature (H, C) in °C, from incident light (H, C) in W/m² and weather (H,)."""
    check_choice("mounting", mounting, MOUNTINGS)
    incident = check_array("heat (W/m²)", heat, (None, None), 0, _BRIGHTEST)
    return _temperature(
        incident.T, *check_weather(temp_air, wind_speed, len(incident)), mounting, cell or cell_model()
    ).T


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
    module = WiredModule(cell, layout, wiring, mounting)
    power = module.power(light.T, incident.T, module.layout.order[None], air, wind)
    return replace(power, **{name: getattr(power, name)[0] for name in _HOURLY})


def ac_power(dc: ArrayLike, rated_dc_w: float, *, dc_ac_ratio: float = 1.1, efficiency: float = 0.96) -> Floats:
    """AC power (H,) in W from a PVWatts inverter whose AC rating is `rated_dc_w` / `dc_ac_ratio`."""
    from pvlib.inverter import pvwatts

    power = check_array("dc (W)", dc, (None,), 0, np.inf)
    rating = check_number("rated_dc_w", rated_dc_w, above=True)
    rating /= check_number("dc_ac_ratio", dc_ac_ratio, above=True)
    limit = rating / check_number("inverter efficiency", efficiency, 0, 1, above=True)
    # Far above its limit PVWatts' efficiency curve turns negative, and near 100% it exceeds 1.
    return np.minimum(pvwatts(np.clip(power, 0, 2 * limit), limit, eta_inv_nom=efficiency), power)


def _strip_means(values: Floats, size: Floats, starts: Ints) -> Floats:
    """A long cell's current is that of all its parts together."""
    means = np.add.reduceat(values * size[:, None], starts, axis=1) / np.add.reduceat(size, starts)[:, None]
    return np.repeat(means, np.diff(starts, append=len(size)), axis=1)


def _temperature(incident: Floats, air: Floats, wind: Floats, mounting: str, cell: Cell) -> Floats:
    """Hours are the last axis."""
    from pvlib.temperature import TEMPERATURE_MODEL_PARAMETERS, noct_sam, ross, sapm_cell

    if mounting == "ventilated":
        return ross(incident, air, k=_VENTILATED_ROSS)
    if mounting == "open-rack-noct":
        return noct_sam(incident, air, wind, cell.noct, cell.efficiency)
    preset = TEMPERATURE_MODEL_PARAMETERS["sapm"][_SAPM_PRESETS[mounting]]
    return sapm_cell(incident, air, wind, **preset)
