import json
from pathlib import Path

import numpy as np
import pvlib
import pytest
from scipy.optimize import fsolve

from sunform.power import Absorber, CpvtSystem, PowerError, simulate_cpvt
from sunform.power.tank import HeatFlow, advance_tank

pytestmark = pytest.mark.filterwarnings("error")

SMALL = Absorber(length_m=0.2, width_m=0.2, tube_spacing_mm=20, inner_diameter_mm=5)


def sunny_days(days=3, air=20.0, watts=1500.0, step=1.0, absorber=SMALL, area=25e-4, **system):
    clock = np.arange(0, 24 * days, step) % 24
    ones = np.ones_like(clock)
    light = watts * ((clock >= 6) & (clock < 18))
    return simulate_cpvt(
        light, area, step * ones, clock, air * ones, 2 * ones, system=CpvtSystem(**system), absorber=absorber
    )


def warns(result, words):
    return any(words in text for text in result.warnings)


def assert_balanced(summary):
    assert summary["tank_residual_fraction"] < 1e-3
    spent = sum(summary[f"{name}_kwh"] for name in ("electric", "heat", "plate_loss", "reflected"))
    assert spent == pytest.approx(summary["light_kwh"], rel=1e-4)


def test_a_year_balances_from_its_hourly_results():
    weather, _ = pvlib.iotools.read_tmy3(Path(pvlib.__file__).parent / "data" / "723170TYA.CSV")
    air, clock = weather["temp_air"].to_numpy(), np.arange(8760) % 24
    system = CpvtSystem(mains_c=12, tank_room_c=15)
    inputs = (weather["dni"] * 1.7, 25e-4, np.ones(8760), clock, air, weather["wind_speed"])
    result = simulate_cpvt(*inputs, system=system, absorber=Absorber())
    assert_balanced(result.summary)
    json.dumps(result.summary, allow_nan=False)

    # Once more by the trapezoid rule, from temperatures alone.
    mean = (result.tank_c + np.r_[25, result.tank_c[:-1]]) / 2
    collected = (72 * 4200 * result.pump_on * (result.outlet_c - mean)).sum()
    drawn = (400 / 17 * 4200 * (clock >= 7) * (mean - 12)).sum()
    lost = (2.5052 * 0.8 * 3600 * (mean - 15)).sum()
    assert drawn + lost + 300 * 4200 * (result.tank_c[-1] - 25) == pytest.approx(collected, rel=1e-3)
    assert result.summary["heat_kwh"] == pytest.approx(collected / 3.6e6, rel=1e-3)
    assert result.summary["electrical_efficiency"] == pytest.approx(0.37, abs=0.005)


def test_the_steady_state_solves_the_papers_equations():
    system, absorber = CpvtSystem(tank_l=1e9, tank_start_c=40, cell_to_plate_k_cm2_w=0.3), Absorber()
    result = simulate_cpvt([1500], 25e-4, [1], [12], [10], [4], system=system, absorber=absorber)

    def mismatch(unknown):
        plate, cell, useful = unknown
        heat = 1500 * (1 - system.operating_point(1500 / 25e-4 / 901, cell).efficiency)
        kelvin = plate + 273.15
        loss = 8.6 * 4**0.6 + 0.03 * 5.67e-8 * (kelvin**2 + 283.15**2) * (kelvin + 283.15) + 0.8
        removal = 84 / loss * (1 - np.exp(-loss * absorber.efficiency_factor(loss) / 84))
        return (
            useful - removal * (heat - loss * (40 - 10)),
            plate - 40 - useful / (removal * loss) * (1 - removal),
            cell - plate - 0.3 * heat / 25,
        )

    _, cell, useful = fsolve(mismatch, [50, 60, 500])
    assert (result.cell_c[0], result.heat_w[0]) == pytest.approx((cell, useful), rel=1e-4)
    assert result.outlet_c[0] == pytest.approx(40 + useful / 84, rel=1e-4)


def test_the_tank_matches_small_explicit_steps():
    rng = np.random.default_rng(0)
    count, steps = 200, 20_000
    start, capacity = rng.uniform(0, 100, count), 4200 * 10 ** rng.uniform(0.5, 2.5, count)
    walls, removal = rng.uniform(0, 30, (2, count))
    others = HeatFlow(walls * rng.uniform(-60, 40, count), walls)
    collector = HeatFlow(removal * rng.uniform(-20, 400, count), removal)
    stop = np.where(rng.random(count) < 0.5, np.inf, rng.uniform(0, 100, count))
    tank, sums = start, np.zeros((4, count))
    for _ in range(steps):
        on = tank < stop
        free = tank + (others.at(tank) + on * collector.at(tank)) * 3600 / steps / capacity
        tank = np.clip(free, 0, 100)
        sums += [tank / steps, on / steps, np.maximum(free - tank, 0), np.maximum(tank - free, 0)]
    cases = np.column_stack([start, capacity, *others, *collector, stop]).tolist()
    exact = np.array([advance_tank(t, 3600, c, HeatFlow(a, b), HeatFlow(d, e), s) for t, c, a, b, d, e, s in cases]).T
    np.testing.assert_allclose(exact[:2], [tank, sums[0]], atol=0.1)
    np.testing.assert_allclose(exact[2], sums[1], atol=0.005)
    np.testing.assert_allclose(exact[[5, 7]], sums[2:] * capacity / 3600, atol=2)
    assert min((exact[5] > 0).sum(), (exact[7] > 0).sum(), (exact[0] == stop).sum()) >= 5


@pytest.mark.parametrize("litres", [0.001, 3, 300, 1e7])
def test_any_tank_is_stable_and_indifferent_to_the_time_step(litres):
    hourly, fine = (sunny_days(days=1, tank_l=litres, step=step, absorptance=0.9) for step in (1, 0.125))
    assert_balanced(hourly.summary)
    np.testing.assert_allclose(hourly.tank_c, fine.tank_c[7::8], atol=0.1)


def test_a_boiling_tank_vents_and_says_so():
    result = sunny_days(tank_l=50, draw_l_day=0)
    assert result.tank_c.max() == 100
    assert result.summary["boiled_off_kwh"] > 10 and result.summary["boiling_hours"] > 20
    assert warns(result, "tank boils") and warns(result, "pressurised")
    assert_balanced(result.summary)


def test_a_controller_stops_the_pump_and_the_cells_overheat():
    result = sunny_days(tank_l=50, draw_l_day=0, pump_stop_c=70)
    summary = result.summary
    assert result.tank_c.max() == 70 and summary["boiling_hours"] == 0
    assert summary["stalled_hours"] == pytest.approx(36 - summary["pump_hours"])
    assert warns(result, "pump_stop_c = 70") and warns(result, "damaged")
    assert_balanced(summary)


def test_without_flow_the_cells_stagnate():
    result = sunny_days(days=1, absorber=Absorber(flow_l_h=0, emissivity=0))
    assert result.summary["stalled_hours"] == 12 and not result.heat_w.any() and not result.pump_on.any()
    assert result.cell_c[12] == pytest.approx(20 + (1500 - result.electric_w[12]) / (8.6 * 2**0.6 + 0.8))
    assert warns(result, "flow_l_h is 0")


def test_frost_is_reported():
    result = sunny_days(air=-25, watts=0, tank_l=20)
    assert result.tank_c.min() == 0
    summary = result.summary
    assert summary["frost_heat_kwh"] == pytest.approx(2.5052 * 0.8 * 25 * summary["tank_freezing_hours"] / 1000)
    assert summary["absorber_freezing_hours"] == 72
    assert warns(result, "would freeze") and warns(result, "antifreeze") and warns(result, "No light")
    assert summary["thermal_efficiency"] == 0 and not result.iv_curve.current.any()


def test_differential_control_keeps_weak_sun_from_cooling_the_tank():
    options = {"days": 1, "watts": 100, "tank_start_c": 60, "absorber": Absorber()}
    assert sunny_days(**options).heat_w.min() < -100
    controlled = sunny_days(**options, differential_control=True)
    assert controlled.heat_w.min() >= 0 and controlled.summary["stalled_hours"] == 0


@pytest.mark.parametrize(("start", "end", "first_hour"), [(7, 24, 0), (22, 2, 100), (0.5, 1.5, 200), (0, 24, 50 / 3)])
def test_the_daily_draw_falls_in_its_window(start, end, first_hour):
    system = CpvtSystem(draw_start_hour=start, draw_end_hour=end)
    assert system.litres_drawn(np.arange(24) + 0.3, np.ones(24)).sum() == pytest.approx(400)
    assert system.litres_drawn(np.zeros(1), np.ones(1))[0] == pytest.approx(first_hour)


def test_the_curve_is_that_of_a_typical_hour():
    result = sunny_days(days=1)
    curve = result.iv_curve
    assert curve.concentration == pytest.approx(1500 / 25e-4 / 901)
    cells = 25 / 0.27
    assert cells * (curve.voltage * curve.current).max() == pytest.approx(np.median(result.electric_w[6:18]), rel=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 2.0}, "hours"),
        ({"watts": -1.0}, "light_w"),
        ({"area": 0}, "receiver_area_m2"),
        ({"area": 1e-6}, "suns"),
        ({"tank_l": 0}, "tank_l"),
        ({"pump_stop_c": 150}, "pump_stop_c"),
        ({"draw_end_hour": 7}, "no time to draw"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(PowerError, match=message):
        sunny_days(**options)
