"""Costs and payback."""

from __future__ import annotations

import math

from sunform.scenes.evaluate.metrics.scope import Metric, Scope, whole_year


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


def lifetime_cost(scope: Scope) -> float:
    years = scope.run.settings.cost.lifetime_years
    return per_kwh(scope["cost"] + years * scope["upkeep_cost"], years * whole_year(scope)["ac_kwh"])


def payback(scope: Scope) -> float:
    income = whole_year(scope)["ac_kwh"] * scope.run.settings.cost.electricity_price
    return per_kwh(scope["cost"], income - scope["upkeep_cost"])


MONEY = {
    "cost": Metric(
        "geometry",
        "money",
        "Capital cost: `collector_cost` plus `land_cost`.",
        lambda c: c["collector_cost"] + c["land_cost"],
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
        "Simple payback time: `cost` divided by the yearly income after upkeep. Infinite if it never pays back.",
        payback,
    ),
}
