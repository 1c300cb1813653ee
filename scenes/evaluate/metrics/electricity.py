"""The light that passes the glass, and the electricity that it gives."""

from __future__ import annotations

from collections.abc import Callable

from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.light.stage import BOTH_SIDES
from sunform.scenes.evaluate.metrics.scope import Metric, Scope


def absorbed_kwh(scope: Scope) -> float:
    if not isinstance(scope.run.method.model, str) or scope.run.method.model == "hay1979":
        raise Unavailable('this model knows no glass. Use a weather year and model = "traced".')
    return scope.sum(lambda s: s.lit.kwh("absorbed", BOTH_SIDES))


def energy_at(step: str) -> Callable[[Scope], float]:
    return lambda scope: scope.sum(lambda s: s.hours.kwh(s.hours.power[step]))


ELECTRICITY = {
    "absorbed_kwh": Metric(
        "electricity", "kWh", "Light that passes the cover glass into the cells, front and rear.", absorbed_kwh
    ),
    "absorbed_kwh_m2": Metric(
        "electricity", "kWh/m²", "`absorbed_kwh` per m² of cells.", lambda c: c["absorbed_kwh"] / c["cell_area_m2"]
    ),
    "dc_kwh": Metric(
        "electricity", "kWh", "DC electricity, with each module at its own maximum power point.", energy_at("dc")
    ),
    "dc_kwh_m2": Metric(
        "electricity", "kWh/m²", "`dc_kwh` per m² of cells.", lambda c: c["dc_kwh"] / c["cell_area_m2"]
    ),
    "mismatch_fraction": Metric(
        "electricity",
        "",
        "Mismatch loss: the fraction of DC electricity lost, compared with an MPPT on every cell.",
        lambda c: max(1 - c["dc_kwh"] / ideal, 0) if (ideal := energy_at("ideal")(c)) else 0.0,
    ),
    "ac_kwh": Metric(
        "electricity", "kWh", "AC electricity, after the inverter.", lambda c: c.sum(lambda s: s.hours.kwh(s.ac_w))
    ),
    "rated_kw": Metric(
        "electricity",
        "kW",
        "DC power at standard test conditions (kWp). For cells lit by mirrors, their peak power.",
        lambda c: c.sum(lambda s: s.rated_w) / 1000,
    ),
}
