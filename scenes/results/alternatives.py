"""The design beside what a client could buy instead: flat with the same cells, and flat all over."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sunform.scenes.evaluate import Run, scope_of

_FIGURES = (
    "dc_kwh",
    "ac_kwh",
    "rated_kw",
    "cell_area_m2",
    "modules",
    "cost",
    "payback_years",
    "self_consumed_kwh",
    "self_sufficiency",
    "npv",
    "irr",
    "lcoe",
    "discounted_payback_years",
    "embodied_kg_co2",
    "net_avoided_kg_co2",
    "carbon_payback_years",
)


def alternatives_of(run: Run) -> list[dict[str, Any]]:
    """None unless the study has tiles for which flat PV is an alternative."""
    if run.method.model != "traced" or (whole := run.comparison.flat_whole) is None:
        return []
    design = scope_of(run)
    scopes = {"design": design, "flat_same_cells": design.flat, "flat_whole": replace(design, surfaces=whole.surfaces)}
    found = {name: scope.available(names=_FIGURES) for name, scope in scopes.items()}
    return [{"name": name, **figures} for name, figures in found.items()]
