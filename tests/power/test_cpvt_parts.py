import numpy as np
import pytest
from pvlib import pvsystem
from scipy.integrate import solve_bvp

from sunform.power import Absorber, PowerError, TripleJunction, absorber_metrics

pytestmark = pytest.mark.filterwarnings("error")


def test_the_cell_gives_the_checked_figures():
    point = TripleJunction().operating_point(500)
    # 3.002 V follows from the paper's rounded Boltzmann constant, 8.62e-5 eV/K.
    assert point.v_oc * 8.62 / 8.617333 == pytest.approx(3.002, abs=5e-4)
    assert point.efficiency == pytest.approx(0.373, abs=5e-4)
    assert point.fill_factor == pytest.approx(0.894, abs=5e-4)
    assert TripleJunction().operating_point(700).efficiency == pytest.approx(0.375, abs=5e-4)


@pytest.mark.parametrize("suns", [0.02, 1, 30, 700, 20_000])
def test_the_cell_matches_pvlib(suns):
    diode = (
        suns * 0.0901 * 0.139 * 0.27,
        1.01e-20 * 0.27,
        40 / suns**1.75 + 0.011,
        np.inf,
        2.44 * 0.02569258,
    )
    expected = pvsystem.singlediode(*diode)
    curve = TripleJunction().iv_curve(suns)
    for key in ("v_mp", "i_mp", "v_oc", "i_sc"):
        assert getattr(curve.point, key) == pytest.approx(expected[key], rel=1e-5)
    current = pvsystem.i_from_v(curve.voltage, *diode)
    np.testing.assert_allclose(curve.current, current, atol=1e-5 * diode[0])


def test_efficiency_falls_with_temperature_to_nothing():
    cell = TripleJunction()
    efficiency = np.array([cell.operating_point(700, t).efficiency for t in np.geomspace(10, 1e5, 60)])
    assert np.all(np.diff(efficiency) < 0) and 0 <= efficiency[-1] < 1e-9
    assert -0.005 < cell.operating_point(700, 26).v_oc - cell.operating_point(700, 25).v_oc < -0.003


def test_the_published_absorbers_give_the_checked_figures():
    start = absorber_metrics(Absorber())
    best = absorber_metrics(Absorber(tube_spacing_mm=63.41, inner_diameter_mm=4.5, plate_thickness_mm=0.0591))
    assert start["efficiency_factor"] == pytest.approx(0.92, abs=0.005)
    assert best["efficiency_factor"] == pytest.approx(0.90, abs=0.005)
    assert best["absorber_cost_per_m2"] / start["absorber_cost_per_m2"] == pytest.approx(0.30, abs=0.005)


def test_the_efficiency_factor_matches_conduction_in_the_fin():
    absorber = Absorber(plate_thickness_mm=0.05, bond_resistance_mk_w=0.03)
    loss, sheet, fin, tube = 20.0, 385 * 0.05e-3, 0.0425, 0.015
    to_water = 0.03 + 1 / (np.pi * absorber.nusselt * 0.596)

    def collected(base, slope):  # per metre of tube, under 1 W/m² with water at the air's temperature
        return -2 * sheet * slope + tube * (1 - loss * base)

    x = np.linspace(0, fin, 50)
    solution = solve_bvp(
        lambda x, t: np.array([t[1], (loss * t[0] - 1) / sheet]),
        lambda middle, root: np.array([middle[1], root[0] - to_water * collected(*root)]),
        x,
        np.zeros((2, 50)),
        tol=1e-8,
    )
    assert absorber.efficiency_factor(loss) == pytest.approx(collected(*solution.sol(fin)) / 0.1, rel=1e-6)


def test_flow_in_the_tubes_matches_textbook_formulas():
    poiseuille = 128 * 1e-3 * (72 / 3.6e6 / 10) / (np.pi * 0.0135**4)
    assert absorber_metrics(Absorber())["pressure_drop_pa"] == pytest.approx(poiseuille)
    fast = Absorber(flow_l_h=4000)
    assert fast.nusselt == pytest.approx(0.023 * fast.reynolds**0.8 * 7.05**0.4, rel=0.05)


@pytest.mark.parametrize(
    ("build", "options", "message"),
    [
        (Absorber, {"tube_spacing_mm": 14}, "overlap"),
        (Absorber, {"width_m": 0.05}, "no tube"),
        (Absorber, {"plate_thickness_mm": 0}, "plate_thickness_mm"),
        (Absorber, {"flow_l_h": float("nan")}, "flow_l_h"),
        (TripleJunction, {"responsivity_a_w": 0.5}, "efficient"),
        (TripleJunction, {"one_sun_w_m2": 0.0901}, "one_sun_w_m2"),
    ],
)
def test_impossible_parts_are_refused(build, options, message):
    with pytest.raises(PowerError, match=message):
        build(**options)
