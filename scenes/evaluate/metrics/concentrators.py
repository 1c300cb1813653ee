"""Mirrors, the CPVT system and its absorber."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sunform.power import absorber_metrics
from sunform.raytrace.reflected.specular import INTERCEPTED, LEAVING
from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.metrics.scope import Metric, Scope, share_of


def with_mirrors(scope: Scope) -> Scope:
    if not any(s.keys.role == "mirror" for s in scope.run.layout.surfaces) or scope.run.method.model != "traced":
        raise Unavailable('the study traces no mirror. Add a surface with role = "mirror".')
    return scope


def in_suns(scope: Scope, light: float) -> float:
    sky = scope.run.climate.sky
    return share_of(light, float(sky.beam @ sky.hours / 1000))


def peak_concentration(scope: Scope) -> float:
    peaks = []
    for own in with_mirrors(scope).surfaces:
        faces = own.lit.light.sides[0].incident.reshape(-1, len(own.surface.faces)) * own.surface.face_area
        peaks += [(np.bincount(own.surface.cell, group) / own.surface.patch_area).max() for group in faces]
    return in_suns(scope, max(peaks))


def intercept(scope: Scope) -> float:
    run = with_mirrors(scope).run
    assert run.lighting.light and run.lighting.trace is not None
    account = run.lighting.trace.mirror_account.sum(axis=0)
    return share_of(account[INTERCEPTED], account[LEAVING])


def of_cpvt(name: str) -> Callable[[Scope], float]:
    return lambda scope: scope.run.electricity.cpvt.summary[name]


def of_absorber(name: str) -> Callable[[Scope], float]:
    return lambda scope: absorber_metrics(scope.run.electricity.absorber)[name]


CONCENTRATORS = {
    "concentration": Metric(
        "light",
        "suns",
        "Mean concentration ratio: irradiation that mirrors put on the front of the cells, divided by the direct "
        "normal irradiation.",
        lambda c: in_suns(c, with_mirrors(c).per_cell_m2("mirrored")),
    ),
    "peak_concentration": Metric(
        "light",
        "suns",
        "All irradiation on the brightest cell, divided by the direct normal irradiation.",
        peak_concentration,
    ),
    "intercept_factor": Metric(
        "light", "", "Fraction of the beam reflected by all mirrors that goes straight on to a PV surface.", intercept
    ),
    "cpvt.electrical_efficiency": Metric(
        "system", "", "Electricity as a fraction of the light on the receiver.", of_cpvt("electrical_efficiency")
    ),
    "cpvt.thermal_efficiency": Metric(
        "system",
        "",
        "Heat delivered to the tank as a fraction of the light on the receiver.",
        of_cpvt("thermal_efficiency"),
    ),
    "absorber.cost_per_m2": Metric(
        "system", "money/m²", "Cost of the metal in one m² of absorber.", of_absorber("absorber_cost_per_m2")
    ),
    "absorber.efficiency_factor": Metric(
        "system",
        "",
        "The absorber's collector efficiency factor F′, at `rated_loss_w_m2k`.",
        of_absorber("efficiency_factor"),
    ),
    "absorber.heat_removal_factor": Metric(
        "system",
        "",
        "The absorber's heat removal factor F_R, at `rated_loss_w_m2k`.",
        of_absorber("heat_removal_factor"),
    ),
    "absorber.metal_kg_m2": Metric(
        "system", "kg/m²", "Mass of plate and tubes per m² of absorber.", of_absorber("metal_kg_m2")
    ),
    "absorber.pressure_drop_pa": Metric(
        "system", "Pa", "Pressure drop along the absorber's tubes.", of_absorber("pressure_drop_pa")
    ),
}
