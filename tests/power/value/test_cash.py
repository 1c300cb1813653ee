"""Money against numpy-financial and closed forms, and the standard profiles against their definitions."""

import math
import typing
from pathlib import Path

import numpy as np
import numpy_financial as npf
import pytest

from sunform.power.value import PROFILES, CashFlow, Meter, Terms, standard_profile
from sunform.scenes.study.keys.value import Profile


def flow(cost, income, upkeep=0.0, **terms):
    terms = Terms(**{"lifetime_years": 25} | terms)
    kwh = 1000 * terms.output * terms.lengths
    return CashFlow(terms, cost, kwh, income * kwh / 1000 * terms.prices, upkeep * terms.lengths)


@pytest.mark.parametrize("seed", range(12))
def test_against_numpy_financial(seed):
    random = np.random.default_rng(seed)
    years, cost, income, upkeep = int(random.integers(1, 41)), *random.uniform([500, 80, 0], [5000, 900, 20])
    rate, growth, ageing = random.uniform([-0.01, -0.01, 0], [0.12, 0.04, 0.01])
    own = flow(cost, income, upkeep, lifetime_years=years, discount_rate=rate, price_growth=growth, ageing=ageing)
    flows = [-cost] + [income * ((1 + growth) * (1 - ageing)) ** age - upkeep for age in range(years)]
    kwh = [0] + [1000 * (1 - ageing) ** age for age in range(years)]
    assert own.npv == pytest.approx(npf.npv(rate, flows))
    assert own.irr == pytest.approx(npf.irr(flows), abs=1e-8)
    assert own.lcoe == pytest.approx(npf.npv(rate, [cost] + [upkeep] * years) / npf.npv(rate, kwh))
    repaid = [year for year in range(years + 1) if npf.npv(rate, flows[: year + 1]) >= 0]
    assert np.ceil(own.discounted_payback_years) == min(repaid, default=math.inf)


def test_the_ends_of_the_scale():
    assert flow(1000, 80).discounted_payback_years == pytest.approx(12.5)
    assert flow(1000, 80, lifetime_years=12.5).npv == pytest.approx(0)
    never, free = flow(1000, 10, upkeep=20), flow(-50, 10)
    assert (never.irr, never.discounted_payback_years) == (-1, math.inf)
    assert (free.irr, free.discounted_payback_years) == (math.inf, 0)


def test_late_losses_leave_the_irr_of_the_good_years():
    own = flow(1000, 600, upkeep=150, ageing=0.1, lifetime_years=40)
    assert own.net[-1] < 0 and own.irr > 0.2
    assert npf.npv(own.irr, [-1000, *own.net]) == pytest.approx(0, abs=1e-6)


def test_ageing_takes_from_the_exports_first():
    meter = Meter(np.array([5.0, 5.0, 5.0]), np.full(3, 0.3), np.full(3, 0.1))
    kwh, terms = np.array([0.0, 4.0, 10.0]), Terms(2, ageing=0.25)
    assert meter.income(kwh, 0.0, terms) == pytest.approx([9 * 0.3 + 5 * 0.1, 8 * 0.3 + 2.5 * 0.1])
    part = np.array([0.0, 1.0, 8.0])
    shared = meter.income(part, kwh - part, terms) + meter.income(kwh - part, part, terms)
    assert shared == pytest.approx(meter.income(kwh, 0.0, terms))


def test_standard_profiles():
    assert set(typing.get_args(Profile)) == set(PROFILES)
    office = standard_profile("office", 2024)
    assert office.sum() / 4 == pytest.approx(1) and len(office) == 366 * 96
    friday, sunday = office["2024-03-08 11:00"], office["2024-03-10 11:00"]
    assert friday > 10 * sunday and friday > 10 * office["2024-03-08 03:00"]
    north, south = (standard_profile("household", 2023, southern=side) for side in (False, True))
    assert north["2023-01"].sum() > 1.3 * north["2023-07"].sum()
    assert south["2023-07"].sum() > 1.3 * south["2023-01"].sum()


def test_the_case_worked_in_the_manual():
    terms, kwh = Terms(25, discount_rate=0.04, price_growth=0.02), np.array([7000.0])
    income = Meter(np.array([4900.0]), np.array([0.25]), np.array([0.06])).income(kwh, 0.0, terms)
    own = CashFlow(terms, 14_500, 7000 * terms.lengths, income, 175 * terms.lengths)
    page = (Path(__file__).parents[3] / "docs" / "money.md").read_text("utf-8")
    for text in (f"{own.npv:,.0f}", f"{own.irr:.1%}", f"{own.lcoe:.3f}", f"{own.discounted_payback_years:.1f} years"):
        assert f"| {text} |" in page
