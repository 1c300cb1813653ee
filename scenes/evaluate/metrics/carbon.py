"""Greenhouse gases: emitted in making the modules, and avoided by their electricity."""

from __future__ import annotations

from sunform.scenes.evaluate.metrics.money import per_kwh
from sunform.scenes.evaluate.metrics.scope import Metric, Scope, whole_year
from sunform.scenes.evaluate.value import terms_of


def black_kw(scope: Scope) -> float:
    """The rating without colour or mirrors, neither of which changes how much silicon there is."""
    return scope.sum(lambda s: s.lit.cell_area * s.cell.efficiency)


CARBON = {
    "embodied_kg_co2": Metric(
        "electricity",
        "kg",
        "CO₂ equivalent emitted in making the modules.",
        lambda c: black_kw(c) * c.run.settings.carbon.embodied_kg_kw,
    ),
    "avoided_kg_co2": Metric(
        "electricity",
        "kg/year",
        "CO₂ equivalent of the grid electricity that the first year's `ac_kwh` displaces.",
        lambda c: whole_year(c)["ac_kwh"] * c.run.settings.carbon.grid_kg_kwh,
    ),
    "net_avoided_kg_co2": Metric(
        "electricity",
        "kg",
        "CO₂ equivalent avoided over the lifetime, with ageing and on an unchanging grid, less `embodied_kg_co2`.",
        lambda c: c["avoided_kg_co2"] * terms_of(c.run.settings).full_years - c["embodied_kg_co2"],
    ),
    "carbon_payback_years": Metric(
        "electricity",
        "years",
        "`embodied_kg_co2` divided by `avoided_kg_co2`.",
        lambda c: per_kwh(c["embodied_kg_co2"], c["avoided_kg_co2"]),
    ),
}
