"""A system's money year by year. The cost is paid at the start; income and upkeep come at the end of each year."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from sunform.power.errors import Floats

# Values of log(1 + rate) between which the IRR is looked for: from −95% to 100,000% a year.
_LOG_RATES = np.r_[np.linspace(-3, -0.32, 20), np.linspace(-0.3, 0.5, 41), np.linspace(0.6, 7, 20)]


@dataclass(frozen=True)
class Terms:
    """Rates are for one year. Each array has a value for each year of operation; the last may be a part year."""

    lifetime_years: float
    discount_rate: float = 0.0
    price_growth: float = 0.0
    ageing: float = 0.0

    @property
    def ends(self) -> Floats:
        return np.minimum(self._age + 1, self.lifetime_years)

    @property
    def lengths(self) -> Floats:
        return self.ends - self._age

    @property
    def output(self) -> Floats:
        """As a share of the first year's."""
        return (1 - self.ageing) ** self._age

    @property
    def prices(self) -> Floats:
        """As a multiple of the first year's."""
        return (1 + self.price_growth) ** self._age

    @property
    def discount(self) -> Floats:
        return (1 + self.discount_rate) ** -self.ends

    @property
    def annuity(self) -> float:
        """The present value of 1 a year."""
        return float(self.lengths @ self.discount)

    @property
    def full_years(self) -> float:
        """The lifetime's electricity, in first years."""
        return float(self.lengths @ self.output)

    @property
    def _age(self) -> Floats:
        return np.arange(math.ceil(self.lifetime_years), dtype=np.float64)


@dataclass(frozen=True, eq=False)
class CashFlow:
    terms: Terms
    cost: float
    kwh: Floats  # (years,)
    income: Floats  # (years,)
    upkeep: Floats  # (years,)

    @property
    def net(self) -> Floats:
        return self.income - self.upkeep

    @property
    def balance(self) -> Floats:
        """(1 + years,) the present value of all that has been paid and earned so far."""
        return np.cumsum(np.r_[-self.cost, self.net * self.terms.discount])

    @property
    def npv(self) -> float:
        return float(self.balance[-1])

    @property
    def lcoe(self) -> float:
        discount = self.terms.discount
        kwh = float(self.kwh @ discount)
        return (self.cost + float(self.upkeep @ discount)) / kwh if kwh > 0 else math.inf

    @property
    def irr(self) -> float:
        """The highest rate at which the NPV is 0. It is −1 if there is none, and infinite for a gain without a cost."""
        from scipy.optimize import brentq

        net, ends = self.net, self.terms.ends
        if self.cost <= 0:
            return math.inf if net.sum() > self.cost else -1.0
        gains = np.flatnonzero(np.exp(-np.outer(_LOG_RATES, ends)) @ net > self.cost)
        if not len(gains):
            return -1.0
        if gains[-1] == len(_LOG_RATES) - 1:
            return math.inf
        return math.expm1(brentq(lambda x: np.exp(-x * ends) @ net - self.cost, *_LOG_RATES[gains[-1] :][:2]))

    @property
    def discounted_payback_years(self) -> float:
        """When the balance last rises through 0, on a straight line within its year."""
        balance = self.balance
        if balance[-1] < 0:
            return math.inf
        owing = np.flatnonzero(balance < 0)
        if not len(owing):
            return 0.0
        year = owing[-1]
        return float(year + self.terms.lengths[year] * balance[year] / (balance[year] - balance[year + 1]))
