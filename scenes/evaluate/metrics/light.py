"""The light on the cells, how even it is, and how well it is known."""

from __future__ import annotations

import math

import numpy as np

from sunform.scenes.errors import Dark, Unavailable
from sunform.scenes.evaluate.light.stage import BOTH_SIDES, REAR
from sunform.scenes.evaluate.metrics.scope import Metric, Scope, share_of, whole_year

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def monthly_kwh(scope: Scope) -> np.ndarray:
    return np.sum([own.lit.kwh("monthly", BOTH_SIDES) for own in whole_year(scope).surfaces], axis=0)


def winter_kwh(scope: Scope) -> float:
    northern = scope.run.inputs.latitude(scope.run.study) >= 0
    return float(monthly_kwh(scope)[[11, 0, 1] if northern else [5, 6, 7]].sum())


def evenness(values: np.ndarray) -> float:
    return max(1 - share_of(float(values.std()), float(values.mean())), 0.0)


def daily_stability(scope: Scope) -> float:
    sky = scope.run.climate.sky
    watts = sum((own.light_hours.front + own.light_hours.light["rear"]) * own.lit.cell_area for own in scope.surfaces)
    open_ground, own = (np.bincount(sky.times.hour, values * sky.hours, 24) for values in (sky.ghi, watts))
    return evenness(own[open_ground >= 0.1 * open_ground.max()])


def gain_over_flat(scope: Scope) -> float:
    if any(
        flat is not own and flat.lit.buried > 0.01
        for own, flat in zip(scope.surfaces, scope.flat.surfaces, strict=True)
    ):
        raise Dark("the flat surface in its place lies inside other geometry. Move it clear.")
    return share_of(scope["incident_kwh"], scope.flat["incident_kwh"]) - 1


def overstatement(scope: Scope) -> float:
    if scope.run.method.model != "traced":
        raise Unavailable('it compares with the tracer. Use a weather year and model = "traced".')
    if all(own.lit.buried > 0.5 for own in scope.surfaces):
        raise Dark("most of the cells lie inside other geometry. Move them clear.")
    return share_of(scope.per_cell_m2("unshaded"), scope["front_kwh_m2"]) - 1


def _sampled(scope: Scope) -> Scope:
    if scope.run.method.model != "traced" or scope.run.method.quick:
        raise Unavailable("only a full trace estimates its sampling error. Aim at another metric.")
    return scope


def error_of_mean(scope: Scope) -> float:
    variance = _sampled(scope).sum(lambda s: sum(s.lit.weight**2 @ side.variance[1] for side in s.lit.light.sides))
    return share_of(math.sqrt(variance), scope["incident_kwh"])


def error_of_triangles(scope: Scope) -> float:
    fronts = [(own.lit.weight, own.lit.light.sides[0]) for own in _sampled(scope).surfaces]
    squares = sum(weight @ (front.variance[0] + front.blur.mean_square()) for weight, front in fronts)
    variance = squares / scope["cell_area_m2"]
    return share_of(math.sqrt(variance), scope["front_kwh_m2"])


LIGHT = {
    "front_kwh_m2": Metric(
        "light",
        "kWh/m²",
        "Plane-of-array irradiation on the front, per m² of cells, after shading.",
        lambda c: c.per_cell_m2("incident"),
    ),
    "rear_kwh_m2": Metric(
        "light",
        "kWh/m²",
        "Irradiation on the rear of bifacial cells, per m² of cells.",
        lambda c: c.per_cell_m2("incident", REAR),
    ),
    "beam_kwh_m2": Metric(
        "light",
        "kWh/m²",
        "The part of `front_kwh_m2` that comes directly from the sun.",
        lambda c: c.per_cell_m2("beam"),
    ),
    "sky_kwh_m2": Metric(
        "light",
        "kWh/m²",
        "The part of `front_kwh_m2` that is sky diffuse light, circumsolar included.",
        lambda c: c.per_cell_m2("sky"),
    ),
    "reflected_kwh_m2": Metric(
        "light",
        "kWh/m²",
        "The part of `front_kwh_m2` reflected by the ground, other surfaces and mirrors.",
        lambda c: c.per_cell_m2("reflected"),
    ),
    "incident_kwh": Metric(
        "light",
        "kWh",
        "Total light incident on the cells, front and rear.",
        lambda c: c.sum(lambda s: s.lit.kwh("incident", BOTH_SIDES)),
    ),
    "footprint_kwh_m2": Metric(
        "light", "kWh/m²", "`incident_kwh` per m² of footprint.", lambda c: c["incident_kwh"] / c["footprint_m2"]
    ),
    "winter_kwh": Metric(
        "light",
        "kWh",
        "Light on the cells from December to February, or from June to August south of the equator.",
        winter_kwh,
    ),
    "worst_month_kwh": Metric(
        "light", "kWh", "Light on the cells in the darkest month.", lambda c: monthly_kwh(c).min()
    ),
    "monthly_stability": Metric(
        "light",
        "",
        "Evenness over the year: 1 minus the coefficient of variation of each month's mean daily light. 1 is "
        "perfectly even.",
        lambda c: evenness(monthly_kwh(c) / _DAYS),
    ),
    "daily_stability": Metric(
        "hours",
        "",
        "Evenness over the day: 1 minus the coefficient of variation of the light over the daylight hours of the "
        "mean day.",
        daily_stability,
    ),
    "gain_over_flat": Metric(
        "flat",
        "",
        "Gain in incident light over the flat baseline with the same cell area; 0.1 is 10% more.",
        gain_over_flat,
    ),
    "unshaded_overstatement": Metric(
        "light", "", "Fraction by which a model that ignores shading overstates `front_kwh_m2`.", overstatement
    ),
    "sampling_error": Metric(
        "error",
        "",
        "Estimated relative standard error of `incident_kwh`, from the sampling of rays alone.",
        error_of_mean,
    ),
    "triangle_error": Metric(
        "error",
        "",
        "Estimated RMS error of one triangle's front irradiation, from sampling and shared rays, over the mean.",
        error_of_triangles,
    ),
}
