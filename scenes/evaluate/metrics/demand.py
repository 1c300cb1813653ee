"""When the electricity comes, and how much of it the building uses."""

from __future__ import annotations

import numpy as np

from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.metrics.scope import Metric, Scope, share_of, whole_year
from sunform.scenes.evaluate.value import meter_of, metered_kwh


def own_kwh(scope: Scope) -> np.ndarray:
    """(intervals,) AC electricity."""
    return scope.once("own_kwh", lambda: np.sum([metered_kwh(own) for own in scope.surfaces], axis=0))


def beside_kwh(scope: Scope) -> np.ndarray | float:
    """That of the study's other PV surfaces, where it matters: they meet the same demand."""
    names = {own.surface.name for own in scope.surfaces}
    others = (own for own in scope.run.surfaces if own.surface.name not in names)
    return scope.once("beside_kwh", lambda: sum(map(metered_kwh, others))) if scope.run.settings.demand else 0.0


def demand_kwh(scope: Scope) -> float:
    demand = meter_of(scope.run.as_laid).demand_kwh
    if demand is None:
        raise Unavailable("the study has no demand. Add a [demand] table.")
    return float(demand.sum())


def self_consumed_kwh(scope: Scope) -> float:
    demand_kwh(scope)
    return float(meter_of(scope.run.as_laid).self_consumed(own_kwh(scope), beside_kwh(scope)).sum())


def winter_ac_kwh(scope: Scope) -> float:
    return float(own_kwh(whole_year(scope))[scope.run.climate.is_winter].sum())


DEMAND = {
    "winter_ac_kwh": Metric(
        "electricity",
        "kWh",
        "AC electricity from December to February, or from June to August south of the equator.",
        winter_ac_kwh,
    ),
    "demand_kwh": Metric("electricity", "kWh", "The building's whole demand, as [demand] gives it.", demand_kwh),
    "self_consumed_kwh": Metric(
        "electricity", "kWh", "AC electricity that the building uses in the hour it is made.", self_consumed_kwh
    ),
    "exported_kwh": Metric(
        "electricity",
        "kWh",
        "AC electricity that is left over and goes to the grid.",
        lambda c: max(-c["self_consumed_kwh"] + own_kwh(c).sum(), 0),
    ),
    "self_consumption": Metric(
        "electricity",
        "",
        "The share of the AC electricity that the building uses.",
        lambda c: share_of(c["self_consumed_kwh"], c["ac_kwh"]),
    ),
    "self_sufficiency": Metric(
        "electricity",
        "",
        "The share of the demand that the PV meets.",
        lambda c: c["self_consumed_kwh"] / demand if (demand := c["demand_kwh"]) else 1.0,
    ),
}
