"""How the longer metrics are worked out. metrics.py names and describes them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from sunform.analytic import cheng_ratios
from sunform.power import absorber_metrics
from sunform.raytrace.specular import INTERCEPTED, LEAVING
from sunform.scenes.checks import heights
from sunform.scenes.errors import Dark, Unavailable
from sunform.scenes.run import BOTH_SIDES

if TYPE_CHECKING:
    from sunform.scenes.metrics import Scope
    from sunform.scenes.surface import Surface


def _share(part: float, whole: float) -> float:
    if whole <= 0:
        raise Dark("no light reaches the cells.")
    return part / whole


def _level_axis(surface: Surface, axis: int) -> np.ndarray:
    bearing = math.radians(surface.placement.azimuth + (90, 0)[axis])
    return np.array([math.sin(bearing), math.cos(bearing), 0])


def _ends(surface: Surface, direction: np.ndarray) -> tuple[float, float]:
    place = surface.placement
    if surface.mover:
        place = replace(place, rotations=np.broadcast_to(place.frame, (surface.modules, 3, 3)))
    return place.bounds(surface.vertices, direction)


def span(scope: Scope, axis: int, *, plots: bool = False) -> float:
    """Extent along the first surface's rows (0), or level across them (1)."""
    direction, ends = _level_axis(scope.surfaces[0].surface, axis), list[float]()
    for surface in scope.built:
        ends += _ends(surface, direction)
        if plots and (plot := surface.keys.plot):
            half = sum(abs(_level_axis(surface, k) @ direction) * plot[k] / 2 for k in (0, 1))
            middle = (ends[-1] + ends[-2]) / 2
            ends += [middle - half, middle + half]
    return max(ends) - min(ends)


def land_area(scope: Scope) -> float:
    plots = [surface.keys.plot for surface in scope.built if not getattr(surface.keys, "focus_of", None)]
    around = span(scope, 0, plots=True) * span(scope, 1, plots=True)
    # Plots that lie on one another, as those of panels and their mirrors do, are paid for once.
    return min(sum(plot[0] * plot[1] for plot in plots if plot), around) if plots and all(plots) else around


def top_height(scope: Scope) -> float:
    if scope.built[0].endless:
        raise Unavailable("an endless cladding has no top. Give repeat = [n, m].")
    return max(heights(surface, scope.run.layout.ground)[1] for surface in scope.built)


def collector_cost(scope: Scope) -> float:
    prices, cells = scope.run.settings.cost, scope["cell_area_m2"]
    mirrors = sum(s.face_area.sum() * s.modules for s in scope.built if s.keys.role == "mirror")
    return (
        cells * prices.cell_price
        + max(scope["area_m2"] - cells, 0) * prices.cladding_price
        + mirrors * prices.mirror_price
    )


def whole_year(scope: Scope) -> Scope:
    if scope.run.method.model != "hay1979" and not scope.run.climate.is_whole_year:
        raise Unavailable("the weather covers only part of a year. Give a whole one.")
    return scope


def monthly_kwh(scope: Scope) -> np.ndarray:
    return np.sum([own.kwh("monthly", BOTH_SIDES) for own in whole_year(scope).surfaces], axis=0)


def winter_kwh(scope: Scope) -> float:
    northern = scope.run.inputs.latitude(scope.run.study) >= 0
    return float(monthly_kwh(scope)[[11, 0, 1] if northern else [5, 6, 7]].sum())


def evenness(values: np.ndarray) -> float:
    return max(1 - _share(float(values.std()), float(values.mean())), 0.0)


def daily_stability(scope: Scope) -> float:
    sky = scope.run.climate.sky
    watts = sum((own.light_hours.front + own.light_hours.light["rear"]) * own.cell_area for own in scope.surfaces)
    open_ground, own = (np.bincount(sky.times.hour, values * sky.hours, 24) for values in (sky.ghi, watts))
    return evenness(own[open_ground >= 0.1 * open_ground.max()])


def energy_at(step: str) -> Callable[[Scope], float]:
    return lambda scope: scope.sum(lambda s: s.hours.kwh(s.hours.power[step]))


def per_kwh(money: float, energy: float) -> float:
    return money / energy if energy > 0 else math.inf


def lifetime_cost(scope: Scope) -> float:
    years = scope.run.settings.cost.lifetime_years
    return per_kwh(scope["cost"] + years * scope["upkeep_cost"], years * whole_year(scope)["ac_kwh"])


def payback(scope: Scope) -> float:
    income = whole_year(scope)["ac_kwh"] * scope.run.settings.cost.electricity_price
    return per_kwh(scope["cost"], income - scope["upkeep_cost"])


def absorbed_kwh(scope: Scope) -> float:
    if not isinstance(scope.run.method.model, str) or scope.run.method.model == "hay1979":
        raise Unavailable('this model knows no glass. Use a weather year and model = "traced".')
    return scope.sum(lambda s: s.kwh("absorbed", BOTH_SIDES))


def _sampled(scope: Scope) -> Scope:
    if scope.run.method.model != "traced" or scope.run.method.quick:
        raise Unavailable("only a full trace estimates its sampling error. Aim at another metric.")
    return scope


def error_of_mean(scope: Scope) -> float:
    variance = _sampled(scope).sum(lambda s: sum(s.weight**2 @ side.variance[1] for side in s.light.sides))
    return _share(math.sqrt(variance), scope["incident_kwh"])


def error_of_triangles(scope: Scope) -> float:
    variance = _sampled(scope).sum(lambda s: s.weight @ s.light.sides[0].variance[0]) / scope["cell_area_m2"]
    return _share(math.sqrt(variance), scope["front_kwh_m2"])


def of_shape(name: str, combine: Callable[..., float] = max) -> Callable[[Scope], float]:
    return lambda scope: combine(own.buildability[name] for own in scope.surfaces)


def gain_over_flat(scope: Scope) -> float:
    if any(own.flat is not own and own.flat.buried > 0.01 for own in scope.surfaces):
        raise Dark("the flat surface in its place lies inside other geometry. Move it clear.")
    return _share(scope["incident_kwh"], scope.flat["incident_kwh"]) - 1


def overstatement(scope: Scope) -> float:
    if scope.run.method.model != "traced":
        raise Unavailable('it compares with the tracer. Use a weather year and model = "traced".')
    if all(own.buried > 0.5 for own in scope.surfaces):
        raise Dark("most of the cells lie inside other geometry. Move them clear.")
    return _share(scope.per_cell_m2("unshaded"), scope["front_kwh_m2"]) - 1


def pose_light(scope: Scope, part: str) -> np.ndarray:
    """(poses,) kWh/m² over all the scope's cells."""
    return np.sum([getattr(s.posed, part) * s.cell_area for s in scope.surfaces], axis=0) / scope["cell_area_m2"]


def cheng_ratio(name: str) -> Callable[[Scope], float]:
    def ratio(scope: Scope) -> float:
        light, flat, poses = pose_light(scope, "light"), pose_light(scope, "flat"), scope.run.settings.poses
        assert poses is not None
        area_ratio = scope["footprint_m2"] / scope["area_m2"]
        return cheng_ratios(light, flat, area_ratio=area_ratio, k=poses.k, weights=poses.weights)[name]

    return ratio


def with_mirrors(scope: Scope) -> Scope:
    if not any(s.keys.role == "mirror" for s in scope.run.layout.surfaces) or scope.run.method.model != "traced":
        raise Unavailable('the study traces no mirror. Add a surface with role = "mirror".')
    return scope


def in_suns(scope: Scope, light: float) -> float:
    sky = scope.run.climate.sky
    return _share(light, float(sky.beam @ sky.hours / 1000))


def peak_concentration(scope: Scope) -> float:
    peaks = []
    for own in with_mirrors(scope).surfaces:
        faces = own.light.sides[0].incident.reshape(-1, len(own.surface.faces)) * own.surface.face_area
        peaks += [(np.bincount(own.surface.cell, group) / own.surface.cell_area).max() for group in faces]
    return in_suns(scope, max(peaks))


def intercept(scope: Scope) -> float:
    run = with_mirrors(scope).run
    assert run.light and run.trace is not None
    account = run.trace.mirror_account.sum(axis=0)
    return _share(account[INTERCEPTED], account[LEAVING])


def of_cpvt(name: str) -> Callable[[Scope], float]:
    return lambda scope: scope.run.cpvt.summary[name]


def of_absorber(name: str) -> Callable[[Scope], float]:
    return lambda scope: absorber_metrics(scope.run.absorber)[name]
