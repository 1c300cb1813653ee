"""A concentrating PV-thermal system through time: cells on a cooled absorber that heats a tank."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sunform.power.absorber import WATER_J_PER_L_K, Absorber
from sunform.power.cpvt_system import CpvtResult, CpvtSystem
from sunform.power.errors import Floats, PowerError, check_array, check_number, check_weather
from sunform.power.tank import BOILING_C, FREEZING_C, NO_FLOW, HeatFlow, TankStep, advance_tank
from sunform.power.triple_junction import CM2_PER_M2

_CELL_LIMIT_C = 110.0  # about the most that concentrator cells are rated for
_MOST_SUNS = 50_000  # about the limit of concentration in air
# The receiver has one state in each step, so a step in which the tank moves further than this is halved.
_MOST_DRIFT_K = 10.0
_SHORTEST_STEP_S = 500.0
_COLDEST_C = -101.0  # below any air temperature accepted


class _Receiver(NamedTuple):
    """Cells and absorber in one steady state."""

    cell_c: float
    electric_w: float
    fill_factor: float
    heat_w: float  # absorbed and not turned into electricity
    plate_c: float
    loss_w_m2k: float


@dataclass(frozen=True)
class _Interval:
    """One interval's conditions, and the states that balance under them."""

    system: CpvtSystem
    absorber: Absorber
    receiver_area_m2: float
    light_w: float
    concentration: float
    air_c: float
    wind_speed: float
    seconds: float
    tank_c: float
    others: HeatFlow  # the tank's draw and its loss through the walls

    def receiver(self, cell_c: float) -> _Receiver:
        point = self.system.operating_point(self.concentration, cell_c)
        electric = self.light_w * min(point.efficiency, self.system.absorptance)
        heat = self.system.absorptance * self.light_w - electric
        plate = cell_c - self.system.cell_to_plate_k_cm2_w * heat / (self.receiver_area_m2 * CM2_PER_M2)
        # A trial temperature may put the plate below absolute zero.
        loss = self.absorber.loss_coefficient(max(plate, _COLDEST_C), self.air_c, self.wind_speed)
        return _Receiver(cell_c, electric, point.fill_factor, heat, plate, loss)

    def plate_loss_w(self, state: _Receiver) -> float:
        return state.loss_w_m2k * self.absorber.area_m2 * (state.plate_c - self.air_c)

    def tank_step(self, collector: HeatFlow = NO_FLOW, stop_c: float = -math.inf) -> TankStep:
        capacity = self.system.tank_l * WATER_J_PER_L_K
        return advance_tank(self.tank_c, self.seconds, capacity, self.others, collector, stop_c)

    def pumped(self, state: _Receiver) -> tuple[float, TankStep]:
        """The useful heat while the pump runs (the paper's equation 25), and the tank's course."""
        removal = self.absorber.heat_removal_factor(state.loss_w_m2k)
        loss_w_k = state.loss_w_m2k * self.absorber.area_m2
        stagnation_c = self.air_c + state.heat_w / loss_w_k
        collector = HeatFlow(removal * loss_w_k * stagnation_c, removal * loss_w_k)
        stop_c = math.inf if self.system.pump_stop_c is None else self.system.pump_stop_c
        step = self.tank_step(collector, min(stop_c, stagnation_c) if self.system.differential_control else stop_c)
        return collector.at(step.pumped_c), step

    def balanced(self, removed_w: Callable[[_Receiver], float]) -> _Receiver:
        """The state in which the heat absorbed equals the plate's loss plus `removed_w`."""
        from scipy.optimize import brentq

        def surplus(cell_c: float) -> float:
            state = self.receiver(cell_c)
            return state.heat_w - self.plate_loss_w(state) - removed_w(state)

        # The cells are no colder than the air or the water, and seldom far above them.
        low, span = min(self.air_c, FREEZING_C) - 1, 250.0
        while surplus(low + span) > 0:
            low, span = low + span, 2 * span
        return self.receiver(brentq(surplus, low, low + span, xtol=1e-5))

    def solve(self) -> dict[str, float]:
        """Means over the interval, which the pump may run for only a part of."""
        whole = self.in_one_step()
        drift = abs(whole["end_c"] - self.tank_c)
        if not whole["pumped_share"] or drift < _MOST_DRIFT_K or self.seconds < 2 * _SHORTEST_STEP_S:
            return whole
        half = replace(self, seconds=self.seconds / 2)
        first = half.solve()
        second = replace(half, tank_c=first["end_c"]).solve()
        both = {key: (first[key] + second[key]) / 2 for key in first}
        if both["pumped_share"]:
            outlet = sum(part["outlet_c"] * part["pumped_share"] for part in (first, second))
            both["outlet_c"] = outlet / (2 * both["pumped_share"])
        return both | {
            "end_c": second["end_c"],
            "peak_cell_c": max(first["peak_cell_c"], second["peak_cell_c"]),
        }

    def in_one_step(self) -> dict[str, float]:
        if not self.light_w:
            step, useful = self.tank_step(), 0.0
            running = standing = self.receiver(self.air_c)
        elif not self.absorber.flow_l_h:
            step, useful = self.tank_step(), 0.0
            running = standing = self.balanced(lambda _: 0.0)
        else:
            running = self.balanced(lambda state: self.pumped(state)[0])
            useful, step = self.pumped(running)
            standing = running if step.pumped_share > 1 - 1e-12 else self.balanced(lambda _: 0.0)
        on, off = step.pumped_share, 1 - step.pumped_share
        # A pump that rests because the absorber is colder than the tank has not stalled.
        stop_c = self.system.pump_stop_c
        stopped = stop_c is not None and standing is not running and max(self.tank_c, step.end_c) >= stop_c
        stalled = self.light_w and (not self.absorber.flow_l_h or (stopped and standing.plate_c > step.end_c))
        return step._asdict() | {
            "electric_w": on * running.electric_w + off * standing.electric_w,
            "heat_w": on * useful,
            "plate_loss_w": on * self.plate_loss_w(running) + off * self.plate_loss_w(standing),
            "fill_factor": on * running.fill_factor + off * standing.fill_factor,
            "cell_c": on * running.cell_c + off * standing.cell_c,
            "peak_cell_c": max(running.cell_c, standing.cell_c) if on else standing.cell_c,
            "outlet_c": step.pumped_c + useful / self.absorber.flow_w_k if on else step.mean_c,
            "stalled_share": off if stalled else 0.0,
            "frost_share": off * (standing.plate_c < FREEZING_C),
        }


def simulate_cpvt(
    light_w: ArrayLike,
    receiver_area_m2: float,
    hours: ArrayLike,
    hour_of_day: ArrayLike,
    temp_air: ArrayLike,
    wind_speed: ArrayLike,
    *,
    system: CpvtSystem,
    absorber: Absorber,
) -> CpvtResult:
    """Run the system through H consecutive intervals, the dark ones included.

    light_w : (H,) W on the receiver, taken as even over its cells.
    hours : (H,) each interval's length, at most 1.
    hour_of_day : (H,) each interval's start on the local clock.
    temp_air, wind_speed : (H,) °C and m/s.
    """
    area = check_number("receiver_area_m2", receiver_area_m2, above=True)
    light = check_array("light_w", light_w, (None,), 0, np.inf)
    lengths = check_array("hours", hours, light.shape, 0, 1 + 1e-9)
    if not lengths.size or lengths.min() == 0:
        raise PowerError("hours needs at least one interval, and every interval a length above 0.")
    starts = check_array("hour_of_day", hour_of_day, light.shape, 0, 24)
    air, wind = check_weather(temp_air, wind_speed, len(light))
    suns = light / (area * system.one_sun_w_m2)
    if suns.max() > _MOST_SUNS:
        raise PowerError(
            f"light_w on receiver_area_m2 = {area:g} is {suns.max():,.0f} suns, more than any optics can "
            "give; check that they are in W and m²."
        )

    mains = np.maximum(air, FREEZING_C) if system.mains_c is None else np.full_like(air, system.mains_c)
    room = air if system.tank_room_c is None else np.full_like(air, system.tank_room_c)
    draw_w_k = system.litres_drawn(starts, lengths) * WATER_J_PER_L_K / (3600 * lengths)
    wall_w_k = system.tank_area_m2 * system.tank_loss_w_m2k
    columns = (
        light,
        suns,
        air,
        wind,
        3600 * lengths,
        draw_w_k * mains + wall_w_k * room,
        draw_w_k + wall_w_k,
    )
    tank_c, rows = system.tank_start_c, []
    for watts, x, air_c, speed, seconds, at_zero, per_k in np.column_stack(columns).tolist():
        others = HeatFlow(at_zero, per_k)
        rows.append(_Interval(system, absorber, area, watts, x, air_c, speed, seconds, tank_c, others).solve())
        tank_c = rows[-1]["end_c"]

    series = {key: np.array([row[key] for row in rows]) for key in rows[0]}
    series |= {
        "light_w": light,
        "suns": suns,
        "hot_water_w": draw_w_k * (series["mean_c"] - mains),
        "tank_loss_w": wall_w_k * (series["mean_c"] - room),
    }
    summary = _summary(series, lengths, system)
    by_light = np.argsort(light, kind="stable")
    energy = np.cumsum((light * lengths)[by_light])
    typical = by_light[np.searchsorted(energy, energy[-1] / 2)]
    return CpvtResult(
        electric_w=series["electric_w"],
        heat_w=series["heat_w"],
        hot_water_w=series["hot_water_w"],
        cell_c=series["cell_c"],
        outlet_c=series["outlet_c"],
        tank_c=series["end_c"],
        concentration=suns,
        pump_on=series["pumped_share"],
        iv_curve=system.iv_curve(float(suns[typical]), float(series["cell_c"][typical])),
        summary=summary,
        warnings=_warnings(summary, system, absorber, area),
    )


def _summary(series: dict[str, Floats], hours: Floats, system: CpvtSystem) -> dict[str, float]:
    def total(values: Floats) -> float:
        return float((values * hours).sum())

    flows = ("light", "electric", "heat", "plate_loss", "hot_water", "tank_loss", "boiled_off", "frost_heat")
    kwh = {name: total(series[f"{name}_w"]) / 1000 for name in flows}
    kwh["reflected"] = (1 - system.absorptance) * kwh["light"]
    kwh["stored"] = system.tank_l * WATER_J_PER_L_K * float(series["end_c"][-1] - system.tank_start_c) / 3.6e6
    gains = [
        kwh["heat"],
        kwh["frost_heat"],
        *(-kwh[n] for n in ("hot_water", "tank_loss", "boiled_off", "stored")),
    ]
    turnover = sum(map(abs, gains)) / 2
    light = kwh["light"] or math.inf
    boiling = np.maximum(series["boiling_share"], series["pumped_share"] * (series["outlet_c"] > BOILING_C))
    return {
        "electrical_efficiency": kwh["electric"] / light,
        "thermal_efficiency": kwh["heat"] / light,
        **{f"{name}_kwh": value for name, value in kwh.items()},
        "tank_residual_kwh": sum(gains),
        "tank_residual_fraction": abs(sum(gains)) / max(turnover, 1e-9),
        "mean_fill_factor": total(series["fill_factor"] * series["light_w"]) / 1000 / light,
        "mean_concentration": total(series["suns"] * series["light_w"]) / 1000 / light,
        "peak_hour_concentration": float(series["suns"].max()),
        "peak_cell_c": float(series["peak_cell_c"].max()),
        "peak_outlet_c": float(series["outlet_c"].max()),
        "peak_tank_c": float(series["end_c"].max(initial=system.tank_start_c)),
        "mean_tank_c": total(series["mean_c"]) / float(hours.sum()),
        "lit_hours": total(np.sign(series["light_w"])),
        "pump_hours": total(series["pumped_share"]),
        "stalled_hours": total(series["stalled_share"]),
        "boiling_hours": total(boiling),
        "tank_freezing_hours": total(series["freezing_share"]),
        "absorber_freezing_hours": total(series["frost_share"]),
    }


def _warnings(
    summary: dict[str, float], system: CpvtSystem, absorber: Absorber, receiver_area_m2: float
) -> tuple[str, ...]:
    found = []
    if not summary["light_kwh"]:
        found.append("No light reaches the receiver, so both efficiencies are given as 0.")
    elif absorber.area_m2 > 2 * receiver_area_m2 and not system.cell_to_plate_k_cm2_w:
        found.append(
            f"Heat is taken to spread without resistance from {receiver_area_m2 * CM2_PER_M2:.4g} cm² of "
            f"cells over the {absorber.area_m2:.3g} m² absorber. Real cells run hotter; "
            "set cell_to_plate_k_cm2_w."
        )
    if -summary["plate_loss_kwh"] > 0.01 * summary["light_kwh"] > 0:
        found.append(
            f"The water is colder than the air, from which the absorber gains {-summary['plate_loss_kwh']:,.1f} kWh. "
            "thermal_efficiency counts that as collected, and so overstates what the light gives. "
            "Lower draw_l_day or the absorber's size."
        )
    if receiver_area_m2 > 1.001 * absorber.area_m2:
        found.append(
            f"The {receiver_area_m2:.3g} m² receiver is larger than the {absorber.area_m2:.3g} m² "
            "absorber that cools it, so heat losses are understated. Raise length_m or width_m."
        )
    if summary["boiled_off_kwh"]:
        found.append(
            f"The tank boils and vents {summary['boiled_off_kwh']:,.1f} kWh as steam, which "
            "thermal_efficiency counts as collected. Raise tank_l or draw_l_day, or set pump_stop_c."
        )
    if summary["peak_outlet_c"] > BOILING_C:
        found.append(
            f"Water leaves the absorber at up to {summary['peak_outlet_c']:,.0f} °C. It is taken to stay "
            "liquid, which needs a pressurised loop. Raise flow_l_h or keep the tank cooler."
        )
    if summary["stalled_hours"]:
        cause = f"the tank has reached pump_stop_c = {system.pump_stop_c}" if absorber.flow_l_h else "flow_l_h is 0"
        found.append(
            f"The pump stands still for {summary['stalled_hours']:,.1f} sunlit hours because {cause}. "
            "Only the air cools the cells then."
        )
    if summary["peak_cell_c"] > _CELL_LIMIT_C:
        found.append(
            f"The cells reach {summary['peak_cell_c']:,.0f} °C, and are damaged above about "
            f"{_CELL_LIMIT_C:.0f} °C. The results assume that they survive. Improve the cooling."
        )
    if summary["tank_freezing_hours"]:
        found.append(
            f"The tank would freeze for {summary['tank_freezing_hours']:,.1f} hours; a heater is assumed "
            f"to hold it at 0 °C with {summary['frost_heat_kwh']:,.1f} kWh. Set tank_room_c if it is indoors."
        )
    if summary["absorber_freezing_hours"]:
        found.append(
            f"The absorber stands below 0 °C for {summary['absorber_freezing_hours']:,.1f} hours. "
            "It is taken to be drained or filled with antifreeze."
        )
    return tuple(found)
