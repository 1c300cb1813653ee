"""Costs, and what the electricity is worth over the lifetime."""

from __future__ import annotations

import math

from sunform.power.value import CashFlow
from sunform.scenes.evaluate.metrics.demand import beside_kwh, own_kwh
from sunform.scenes.evaluate.metrics.scope import Metric, Scope, whole_year
from sunform.scenes.evaluate.value import meter_of, replaces_cladding, terms_of


def collector_cost(scope: Scope) -> float:
    prices, cells = scope.run.settings.cost, scope["cell_area_m2"]
    mirrors = sum(s.face_area.sum() * s.modules for s in scope.built if s.keys.role == "mirror")
    return (
        cells * prices.cell_price
        + max(scope["area_m2"] - cells, 0) * prices.cladding_price
        + mirrors * prices.mirror_price
    )


def per_kwh(money: float, energy: float) -> float:
    return money / energy if energy > 0 else math.inf


def fixed_cost(scope: Scope) -> float:
    """Surfaces share it by their area of cells."""
    cost = scope.run.settings.cost.fixed_cost
    if scope.whole or not cost:
        return cost
    return cost * scope["cell_area_m2"] / sum(own.lit.cell_area for own in scope.run.surfaces)


def cladding_credit(scope: Scope) -> float:
    """A flat alternative replaces what the design does: panels in the place of racks leave the roof as it is too."""
    replacing = {own.surface.name: replaces_cladding(own) for own in scope.run.surfaces}
    return scope.run.settings.cost.replaces_price * scope.sum(lambda s: s.lit.footprint * replacing[s.surface.name])


def cash_flow(scope: Scope) -> CashFlow:
    def make() -> CashFlow:
        terms, kwh = terms_of(scope.run.settings), own_kwh(whole_year(scope))
        meter = meter_of(scope.run.as_laid)
        income = meter.income(kwh, 0.0 if meter.is_linear else beside_kwh(scope), terms)
        yearly_kwh = kwh.sum() * terms.output * terms.lengths
        return CashFlow(terms, scope["cost"], yearly_kwh, income, scope["upkeep_cost"] * terms.lengths)

    return scope.once("cash_flow", make)


def income(scope: Scope) -> float:
    flow = cash_flow(scope)
    return flow.income[0] / flow.terms.lengths[0]


def lifetime_cost(scope: Scope) -> float:
    terms = terms_of(scope.run.settings)
    money = scope["cost"] + terms.lifetime_years * scope["upkeep_cost"]
    return per_kwh(money, terms.full_years * whole_year(scope)["ac_kwh"])


def payback(scope: Scope) -> float:
    return per_kwh(max(scope["cost"], 0), scope["income"] - scope["upkeep_cost"])


MONEY = {
    "cost": Metric(
        "geometry",
        "money",
        "Capital cost: `collector_cost`, `land_cost` and `fixed_cost`, less `cladding_credit`.",
        lambda c: c["collector_cost"] + c["land_cost"] + fixed_cost(c) - c["cladding_credit"],
    ),
    "collector_cost": Metric("geometry", "money", "Cost of the cells, cladding and mirrors.", collector_cost),
    "land_cost": Metric(
        "geometry",
        "money",
        "`land_m2` times `land_price`.",
        lambda c: price * c["land_m2"] if (price := c.run.settings.cost.land_price) else 0.0,
    ),
    "upkeep_cost": Metric(
        "geometry",
        "money/year",
        "Yearly cost of operation and maintenance.",
        lambda c: c["collector_cost"] * c.run.settings.cost.upkeep,
    ),
    "cost_per_m2": Metric(
        "geometry", "money/m²", "`cost` per m² of footprint.", lambda c: c["cost"] / c["footprint_m2"]
    ),
    "cost_per_incident_kwh": Metric(
        "light",
        "money/kWh",
        "`cost` divided by one year's `incident_kwh`.",
        lambda c: per_kwh(c["cost"], whole_year(c)["incident_kwh"]),
    ),
    "cost_per_yearly_kwh": Metric(
        "electricity",
        "money/kWh",
        "`cost` divided by one year's `dc_kwh`.",
        lambda c: per_kwh(c["cost"], whole_year(c)["dc_kwh"]),
    ),
    "cost_per_kwh": Metric(
        "electricity",
        "money/kWh",
        "`cost` plus lifetime upkeep, divided by the lifetime's AC electricity. Not discounted.",
        lifetime_cost,
    ),
    "payback_years": Metric(
        "electricity",
        "years",
        "Simple payback time: `cost` divided by the first year's income after upkeep. Infinite if it never pays back.",
        payback,
    ),
}
VALUE = {
    "cladding_credit": Metric(
        "geometry", "money", "What the ordinary cladding that the PV replaces would have cost.", cladding_credit
    ),
    "income": Metric("electricity", "money/year", "The first year's savings and export earnings.", income),
    "npv": Metric(
        "electricity",
        "money",
        "Net present value: the lifetime's discounted income, less upkeep and `cost`.",
        lambda c: cash_flow(c).npv,
    ),
    "irr": Metric(
        "electricity",
        "",
        "Internal rate of return: the discount rate at which `npv` is 0. It is −1 if the income never covers the "
        "upkeep, and infinite if the PV costs no more than the cladding it replaces.",
        lambda c: cash_flow(c).irr,
    ),
    "lcoe": Metric(
        "electricity",
        "money/kWh",
        "Levelised cost of electricity: `cost` plus discounted upkeep, divided by the discounted AC electricity.",
        lambda c: cash_flow(c).lcoe,
    ),
    "discounted_payback_years": Metric(
        "electricity",
        "years",
        "Time until the discounted income has repaid `cost` and upkeep. Infinite if the lifetime ends first.",
        lambda c: cash_flow(c).discounted_payback_years,
    ),
}
