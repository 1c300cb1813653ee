"""The light that passes the glass, and the electricity that it gives."""

from __future__ import annotations

from collections.abc import Callable

from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.light.stage import BOTH_SIDES
from sunform.scenes.evaluate.metrics.scope import Metric, Scope, share_of


def absorbed_kwh(scope: Scope) -> float:
    if not isinstance(scope.run.method.model, str) or scope.run.method.model == "hay1979":
        raise Unavailable('this model knows no glass. Use a weather year and model = "traced".')
    return scope.sum(lambda s: s.lit.kwh("absorbed", BOTH_SIDES))


def energy_at(step: str) -> Callable[[Scope], float]:
    return lambda scope: scope.sum(lambda s: s.hours.kwh(s.hours.power[step]))


def mismatch(scope: Scope) -> float:
    ideal = energy_at("ideal")(scope)
    return max(1 - scope.sum(lambda s: s.hours.kwh(s.delivery.tracked_w)) / ideal, 0) if ideal else 0.0


def optimizer_gain(scope: Scope) -> float:
    if not any(own.delivery.topology == "string" for own in scope.surfaces):
        raise Unavailable('it compares optimisers with strings. Set [inverter] topology = "string".')
    settings = scope.run.settings
    kept = settings.inverter.optimizer_efficiency * (1 - settings.losses.spread) * (1 - settings.losses.wiring)
    optimised = scope.sum(
        lambda s: s.hours.kwh(kept * s.hours.power["dc"] if s.delivery.topology == "string" else s.dc_w)
    )
    return share_of(optimised, scope["dc_kwh"]) - 1


def string_count(scope: Scope) -> float:
    if not (plans := [plan for own in scope.surfaces if (plan := own.delivery.plan)]):
        raise Unavailable('the modules are not in strings. Set [inverter] topology = "string".')
    return sum(len(plan.strings) for plan in plans)


def inverter_count(scope: Scope) -> float:
    if scope.run.settings.inverter.model is None:
        raise Unavailable("the study names no inverter. Set [inverter] model.")
    return scope.sum(lambda s: s.delivery.inverters)


ELECTRICITY = {
    "absorbed_kwh": Metric(
        "electricity", "kWh", "Light that passes the cover glass into the cells, front and rear.", absorbed_kwh
    ),
    "absorbed_kwh_m2": Metric(
        "electricity", "kWh/m²", "`absorbed_kwh` per m² of cells.", lambda c: c["absorbed_kwh"] / c["cell_area_m2"]
    ),
    "dc_kwh": Metric(
        "electricity",
        "kWh",
        "DC electricity at the inverter, after any losses of strings, soiling, spread and wiring.",
        lambda c: c.sum(lambda s: s.hours.kwh(s.dc_w)),
    ),
    "dc_kwh_m2": Metric(
        "electricity", "kWh/m²", "`dc_kwh` per m² of cells.", lambda c: c["dc_kwh"] / c["cell_area_m2"]
    ),
    "mismatch_fraction": Metric(
        "electricity",
        "",
        "Mismatch loss within modules and strings: the fraction lost, compared with an MPPT on every cell.",
        mismatch,
    ),
    "optimizer_gain": Metric(
        "electricity",
        "",
        "What power optimisers would add to the strings' DC electricity, as a fraction. Their own loss is counted.",
        optimizer_gain,
    ),
    "strings": Metric("electricity", "", "Number of strings of modules.", string_count),
    "inverters": Metric("electricity", "", "Number of inverters of the named model.", inverter_count),
    "ac_kwh": Metric(
        "electricity",
        "kWh",
        "AC electricity at the meter, in the first year.",
        lambda c: c.sum(lambda s: s.hours.kwh(s.ac_w)),
    ),
    "rated_kw": Metric(
        "electricity",
        "kW",
        "DC power at standard test conditions (kWp). For cells lit by mirrors, their peak power.",
        lambda c: c.sum(lambda s: s.rated_w) / 1000,
    ),
}
