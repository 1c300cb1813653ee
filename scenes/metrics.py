"""Every figure that a result reports and a search can aim at. A new one is a function and a line here."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sunform.analytic import cheng_ratios
from sunform.power import absorber_metrics
from sunform.raytrace.specular import INTERCEPTED, LEAVING
from sunform.scenes.checks import heights
from sunform.scenes.errors import Dark, InputError, Unavailable, nearest
from sunform.scenes.run import Run, SurfaceRun
from sunform.scenes.study import Study
from sunform.scenes.surface import Surface

# What has to be worked out for a metric.
Need = Literal["geometry", "light", "flat", "hours", "electricity", "poses", "error", "system"]
BOTH_SIDES, REAR = slice(None), slice(1, None)
_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True, eq=False)
class Scope:
    """The PV surfaces that a figure is about: one, or all."""

    run: Run
    surfaces: Sequence[SurfaceRun]
    whole: bool = True  # mirrors then count too

    def __getitem__(self, name: str) -> float:
        if not self.surfaces and METRICS[name].need != "system":
            raise Unavailable("the study has no PV surface. Add a [[surface]].")
        return float(METRICS[name].function(self))

    def sum(self, value: Callable[[SurfaceRun], float]) -> float:
        return sum(value(surface) for surface in self.surfaces)

    def per_cell_m2(self, part: str, sides: slice = slice(0, 1)) -> float:
        return self.sum(lambda s: s.kwh(part, sides)) / self["cell_area_m2"]

    @property
    def flat(self) -> Scope:
        return Scope(self.run, [surface.flat for surface in self.surfaces], self.whole)

    @property
    def built(self) -> list[Surface]:
        mirrors = [s for s in self.run.layout.surfaces if s.keys.role == "mirror"] if self.whole else []
        return [own.surface for own in self.surfaces] + mirrors

    def available(self, needs: Collection[Need] | None = None) -> dict[str, float]:
        found = {}
        for name, metric in METRICS.items():
            if (needs is None or metric.need in needs) and (self.whole or metric.need != "system"):
                try:
                    found[name] = self[name]
                except Unavailable:
                    continue
        return found


@dataclass(frozen=True)
class Metric:
    need: Need
    unit: str
    description: str
    function: Callable[[Scope], float]


def _share(part: float, whole: float) -> float:
    if whole <= 0:
        raise Dark("no light reaches the cells.")
    return part / whole


def _span(scope: Scope, axis: int) -> float:
    """Extent along the first surface's rows (0), or level across them (1)."""
    place = scope.surfaces[0].surface.placement
    bearing = math.radians(place.azimuth + (90, 0)[axis])
    direction, ends = np.array([math.sin(bearing), math.cos(bearing), 0]), list[float]()
    for surface in scope.built:
        level = replace(surface.placement, rotations=np.broadcast_to(surface.placement.frame, (surface.modules, 3, 3)))
        ends += (level if surface.mover else surface.placement).bounds(surface.vertices, direction)
    return max(ends) - min(ends)


def _land(scope: Scope) -> float:
    plots = [surface.keys.plot for surface in scope.built if not getattr(surface.keys, "focus_of", None)]
    return (
        sum(plot[0] * plot[1] for plot in plots if plot) if plots and all(plots) else _span(scope, 0) * _span(scope, 1)
    )


def _top(scope: Scope) -> float:
    if scope.built[0].endless:
        raise Unavailable("an endless cladding has no top. Give repeat = [n, m].")
    return max(heights(surface, scope.run.layout.ground)[1] for surface in scope.built)


def _collector_cost(scope: Scope) -> float:
    prices, cells = scope.run.settings.cost, scope["cell_area_m2"]
    mirrors = sum(s.face_area.sum() * s.modules for s in scope.built if s.keys.role == "mirror")
    return (
        cells * prices.cell_price
        + max(scope["area_m2"] - cells, 0) * prices.cladding_price
        + mirrors * prices.mirror_price
    )


def _whole_year(scope: Scope) -> Scope:
    if scope.run.method.model != "hay1979" and not scope.run.climate.is_whole_year:
        raise Unavailable("the weather covers only part of a year. Give a whole one.")
    return scope


def _months(scope: Scope) -> np.ndarray:
    return np.sum([own.kwh("monthly", BOTH_SIDES) for own in _whole_year(scope).surfaces], axis=0)


def _winter(scope: Scope) -> float:
    northern = scope.run.inputs.latitude(scope.run.study) >= 0
    return float(_months(scope)[[11, 0, 1] if northern else [5, 6, 7]].sum())


def _evenness(values: np.ndarray) -> float:
    return max(1 - _share(float(values.std()), float(values.mean())), 0.0)


def _daily_stability(scope: Scope) -> float:
    sky = scope.run.climate.sky
    watts = sum((own.light_hours.front + own.light_hours.light["rear"]) * own.cell_area for own in scope.surfaces)
    open_ground, own = (np.bincount(sky.times.hour, values * sky.hours, 24) for values in (sky.ghi, watts))
    return _evenness(own[open_ground >= 0.1 * open_ground.max()])


def _power(step: str) -> Callable[[Scope], float]:
    return lambda scope: scope.sum(lambda s: s.hours.kwh(s.hours.power[step]))


def _per_kwh(money: float, energy: float) -> float:
    return money / energy if energy > 0 else math.inf


def _lifetime_cost(scope: Scope) -> float:
    years = scope.run.settings.cost.lifetime_years
    return _per_kwh(scope["cost"] + years * scope["upkeep_cost"], years * _whole_year(scope)["ac_kwh"])


def _payback(scope: Scope) -> float:
    income = _whole_year(scope)["ac_kwh"] * scope.run.settings.cost.electricity_price
    return _per_kwh(scope["cost"], income - scope["upkeep_cost"])


def _absorbed(scope: Scope) -> float:
    if not isinstance(scope.run.method.model, str) or scope.run.method.model == "hay1979":
        raise Unavailable('this model knows no glass. Use a weather year and model = "traced".')
    return scope.sum(lambda s: s.kwh("absorbed", BOTH_SIDES))


def _sampled(scope: Scope) -> Scope:
    if scope.run.method.model != "traced" or scope.run.method.quick:
        raise Unavailable("only a full trace estimates its sampling error. Aim at another metric.")
    return scope


def _error_of_mean(scope: Scope) -> float:
    variance = _sampled(scope).sum(lambda s: sum(s.weight**2 @ side.variance[1] for side in s.light.sides))
    return _share(math.sqrt(variance), scope["incident_kwh"])


def _error_of_triangles(scope: Scope) -> float:
    variance = _sampled(scope).sum(lambda s: s.weight @ s.light.sides[0].variance[0]) / scope["cell_area_m2"]
    return _share(math.sqrt(variance), scope["front_kwh_m2"])


def _shape(name: str, combine: Callable[..., float] = max) -> Callable[[Scope], float]:
    return lambda scope: combine(own.buildability[name] for own in scope.surfaces)


def _gain(scope: Scope) -> float:
    if any(own.flat is not own and own.flat.buried > 0.01 for own in scope.surfaces):
        raise Dark("the flat surface in its place lies inside other geometry. Move it clear.")
    return _share(scope["incident_kwh"], scope.flat["incident_kwh"]) - 1


def _overstatement(scope: Scope) -> float:
    if scope.run.method.model != "traced":
        raise Unavailable('it compares with the tracer. Use a weather year and model = "traced".')
    if all(own.buried > 0.5 for own in scope.surfaces):
        raise Dark("most of the cells lie inside other geometry. Move them clear.")
    return _share(scope.per_cell_m2("unshaded"), scope["front_kwh_m2"]) - 1


def pose_light(scope: Scope, part: str) -> np.ndarray:
    """(poses,) kWh/m² over all the scope's cells."""
    return np.sum([getattr(s.posed, part) * s.cell_area for s in scope.surfaces], axis=0) / scope["cell_area_m2"]


def _cheng(name: str) -> Callable[[Scope], float]:
    def ratio(scope: Scope) -> float:
        light, flat, poses = pose_light(scope, "light"), pose_light(scope, "flat"), scope.run.settings.poses
        assert poses is not None
        area_ratio = scope["footprint_m2"] / scope["area_m2"]
        return cheng_ratios(light, flat, area_ratio=area_ratio, k=poses.k, weights=poses.weights)[name]

    return ratio


def _mirrored(scope: Scope) -> Scope:
    if not any(s.keys.role == "mirror" for s in scope.run.layout.surfaces) or scope.run.method.model != "traced":
        raise Unavailable('the study traces no mirror. Add a surface with role = "mirror".')
    return scope


def _suns(scope: Scope, light: float) -> float:
    sky = scope.run.climate.sky
    return _share(light, float(sky.beam @ sky.hours / 1000))


def _peak_concentration(scope: Scope) -> float:
    peaks = []
    for own in _mirrored(scope).surfaces:
        faces = own.light.sides[0].incident.reshape(-1, len(own.surface.faces)) * own.surface.face_area
        peaks += [(np.bincount(own.surface.cell, group) / own.surface.cell_area).max() for group in faces]
    return _suns(scope, max(peaks))


def _intercept(scope: Scope) -> float:
    run = _mirrored(scope).run
    assert run.light and run.trace is not None
    account = run.trace.mirror_account.sum(axis=0)
    return _share(account[INTERCEPTED], account[LEAVING])


def _cpvt(name: str) -> Callable[[Scope], float]:
    return lambda scope: scope.run.cpvt.summary[name]


def _absorber(name: str) -> Callable[[Scope], float]:
    return lambda scope: absorber_metrics(scope.run.absorber)[name]


METRICS: dict[str, Metric] = {
    "area_m2": Metric(
        "geometry", "m²", "Surface area, cells and cladding together.", lambda c: c.sum(lambda s: s.area)
    ),
    "cell_area_m2": Metric("geometry", "m²", "Area of the kept cells.", lambda c: c.sum(lambda s: s.cell_area)),
    "footprint_m2": Metric(
        "geometry",
        "m²",
        "Area of the wall, roof or aperture that the units cover.",
        lambda c: c.sum(lambda s: s.footprint),
    ),
    "front_kwh_m2": Metric(
        "light", "kWh/m²", "Light on the front, for each m² of cells.", lambda c: c.per_cell_m2("incident")
    ),
    "rear_kwh_m2": Metric(
        "light", "kWh/m²", "Light on the rear of bifacial cells.", lambda c: c.per_cell_m2("incident", REAR)
    ),
    "beam_kwh_m2": Metric(
        "light", "kWh/m²", "The front's part that comes straight from the sun.", lambda c: c.per_cell_m2("beam")
    ),
    "sky_kwh_m2": Metric(
        "light", "kWh/m²", "Its part from the sky, the glare round the sun included.", lambda c: c.per_cell_m2("sky")
    ),
    "reflected_kwh_m2": Metric(
        "light", "kWh/m²", "Its part from the ground, other surfaces and mirrors.", lambda c: c.per_cell_m2("reflected")
    ),
    "incident_kwh": Metric(
        "light",
        "kWh",
        "All light on the cells, front and rear.",
        lambda c: c.sum(lambda s: s.kwh("incident", BOTH_SIDES)),
    ),
    "footprint_kwh_m2": Metric(
        "light", "kWh/m²", "That light for each m² of footprint.", lambda c: c["incident_kwh"] / c["footprint_m2"]
    ),
    "winter_kwh": Metric(
        "light", "kWh", "That light in December to February; south of the equator, June to August.", _winter
    ),
    "worst_month_kwh": Metric("light", "kWh", "That light in the darkest month.", lambda c: _months(c).min()),
    "monthly_stability": Metric(
        "light",
        "",
        "1 − the coefficient of variation of the months' daily light.",
        lambda c: _evenness(_months(c) / _DAYS),
    ),
    "daily_stability": Metric("hours", "", "Likewise over the daylight hours of the mean day.", _daily_stability),
    "gain_over_flat": Metric(
        "flat",
        "",
        "Light on the cells over the flat surface's with as many, less 1.",
        _gain,
    ),
    "unshaded_overstatement": Metric(
        "light", "", "How much more light a model without shading gives the front.", _overstatement
    ),
    "sampling_error": Metric("error", "", "Estimated relative standard error of `incident_kwh`.", _error_of_mean),
    "triangle_error": Metric(
        "error", "", "Estimated RMS error of a triangle's front, over the mean.", _error_of_triangles
    ),
    "absorbed_kwh": Metric(
        "electricity", "kWh", "Light that passes the glass into the cells, front and rear.", _absorbed
    ),
    "absorbed_kwh_m2": Metric(
        "electricity", "kWh/m²", "The same for each m² of cells.", lambda c: c["absorbed_kwh"] / c["cell_area_m2"]
    ),
    "dc_kwh": Metric("electricity", "kWh", "Electricity at each wired module's maximum power point.", _power("dc")),
    "dc_kwh_m2": Metric(
        "electricity", "kWh/m²", "The same for each m² of cells.", lambda c: c["dc_kwh"] / c["cell_area_m2"]
    ),
    "mismatch_fraction": Metric(
        "electricity",
        "",
        "Share lost against tracking every cell's own maximum.",
        lambda c: max(1 - c["dc_kwh"] / ideal, 0) if (ideal := _power("ideal")(c)) else 0.0,
    ),
    "ac_kwh": Metric(
        "electricity", "kWh", "Electricity after the inverter.", lambda c: c.sum(lambda s: s.hours.kwh(s.ac_w))
    ),
    "rated_kw": Metric(
        "electricity",
        "kW",
        "DC power at standard test conditions; under mirrors, the peak.",
        lambda c: c.sum(lambda s: s.rated_w) / 1000,
    ),
    "depth_m": Metric(
        "geometry", "m", "Level extent from front to back: a field's depth, or a wall tile's.", lambda c: _span(c, 1)
    ),
    "top_height_m": Metric("geometry", "m", "Of the highest point above the ground.", _top),
    "land_m2": Metric("geometry", "m²", "The plot, or else the rectangle that the rows stand on.", _land),
    "relief_m": Metric("geometry", "m", "A tile's depth, at right angles to its footprint.", _shape("depth_m")),
    "min_bend_radius_m": Metric(
        "geometry",
        "m",
        "The tightest bend under a kept cell; infinite if they are flat.",
        _shape("min_bend_radius_m", min),
    ),
    "double_curvature": Metric(
        "geometry", "sr", "Total absolute Gaussian curvature: 0 can be bent from a sheet.", _shape("double_curvature")
    ),
    "overhang_fraction": Metric(
        "geometry", "", "Share of the area that faces back towards its footprint.", _shape("overhang_fraction")
    ),
    "cost": Metric("geometry", "money", "Collectors and land.", lambda c: c["collector_cost"] + c["land_cost"]),
    "collector_cost": Metric("geometry", "money", "Cells, cladding and mirrors.", _collector_cost),
    "land_cost": Metric(
        "geometry",
        "money",
        "`land_m2` at its price.",
        lambda c: price * _land(c) if (price := c.run.settings.cost.land_price) else 0.0,
    ),
    "upkeep_cost": Metric(
        "geometry", "money/year", "Yearly upkeep.", lambda c: c["collector_cost"] * c.run.settings.cost.upkeep
    ),
    "cost_per_m2": Metric(
        "geometry", "money/m²", "`cost` for each m² of footprint.", lambda c: c["cost"] / c["footprint_m2"]
    ),
    "cost_per_incident_kwh": Metric(
        "light",
        "money/kWh",
        "`cost` over a year's light on the cells.",
        lambda c: _per_kwh(c["cost"], _whole_year(c)["incident_kwh"]),
    ),
    "cost_per_yearly_kwh": Metric(
        "electricity",
        "money/kWh",
        "`cost` over a year's DC electricity.",
        lambda c: _per_kwh(c["cost"], _whole_year(c)["dc_kwh"]),
    ),
    "cost_per_kwh": Metric(
        "electricity", "money/kWh", "Cost and upkeep over the lifetime's AC, not discounted.", _lifetime_cost
    ),
    "payback_years": Metric(
        "electricity", "years", "`cost` over yearly income less upkeep; infinite if never.", _payback
    ),
    "poses.mean_kwh_m2": Metric(
        "poses", "kWh/m²", "Light on the cells, as a mean over the poses.", lambda c: pose_light(c, "light").mean()
    ),
    "poses.flat_mean_kwh_m2": Metric(
        "poses", "kWh/m²", "The same on a flat plane.", lambda c: pose_light(c, "flat").mean()
    ),
    "poses.unshaded_mean_kwh_m2": Metric(
        "poses", "kWh/m²", "The same on the cells with shading ignored.", lambda c: pose_light(c, "unshaded").mean()
    ),
    "poses.spread_kwh_m2": Metric(
        "poses", "kWh/m²", "Standard deviation over the poses.", lambda c: pose_light(c, "light").std()
    ),
    "poses.win_share": Metric(
        "poses", "", "Cheng's R1: share of poses with 1% more light than flat.", _cheng("win_share")
    ),
    "poses.stability": Metric("poses", "", "R2: share of poses within `k` of the mean.", _cheng("stability")),
    "poses.gain": Metric("poses", "", "R3: the mean over the flat plane's.", _cheng("gain")),
    "poses.area_ratio": Metric("poses", "", "R4: footprint over surface area.", _cheng("area_ratio")),
    "poses.fitness": Metric("poses", "", "1 / (1 + the weighted ratios): minimise it.", _cheng("fitness")),
    "poses.k": Metric("poses", "", "The stability coefficient used.", _cheng("k")),
    "concentration": Metric(
        "light",
        "suns",
        "Light that mirrors put on the cells' front, over the direct normal.",
        lambda c: _suns(c, _mirrored(c).per_cell_m2("mirrored")),
    ),
    "peak_concentration": Metric("light", "suns", "All light on the brightest cell, likewise.", _peak_concentration),
    "intercept_factor": Metric("light", "", "Share of the beam leaving all mirrors that next meets PV.", _intercept),
    "cpvt.electrical_efficiency": Metric(
        "system", "", "Electricity over the light on the receiver.", _cpvt("electrical_efficiency")
    ),
    "cpvt.thermal_efficiency": Metric("system", "", "Heat into the tank over that light.", _cpvt("thermal_efficiency")),
    "absorber.cost_per_m2": Metric("system", "money/m²", "Of the absorber's metal.", _absorber("absorber_cost_per_m2")),
    "absorber.efficiency_factor": Metric("system", "", "Its F′.", _absorber("efficiency_factor")),
    "absorber.heat_removal_factor": Metric("system", "", "Its F_R.", _absorber("heat_removal_factor")),
    "absorber.metal_kg_m2": Metric("system", "kg/m²", "Its metal.", _absorber("metal_kg_m2")),
    "absorber.pressure_drop_pa": Metric("system", "Pa", "Along its tubes.", _absorber("pressure_drop_pa")),
}


def split_metric(name: str, study: Study) -> tuple[str | None, str]:
    """`roof.dc_kwh` is one surface's figure, `dc_kwh` all PV surfaces' together."""
    if name.strip().lower() in METRICS:
        return None, name.strip().lower()
    for surface in study.settings.surface:
        if surface.role == "pv" and name.startswith(f"{surface.name}."):
            metric = name.removeprefix(f"{surface.name}.").lower()
            if metric not in METRICS:
                raise InputError(f'"{name}" is not a metric. {nearest(metric, METRICS)}')
            return surface.name, metric
    raise InputError(f'"{name}" is not a metric. {nearest(name, METRICS)}')


def measure(run: Run, name: str) -> float:
    surface, metric = split_metric(name, run.study)
    scope = Scope(run, [own for own in run.surfaces if surface in (None, own.surface.name)], whole=surface is None)
    try:
        return scope[metric]
    except Unavailable as error:
        raise type(error)(f'metric "{name}": {error}') from None
