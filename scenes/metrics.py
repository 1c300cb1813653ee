"""Every figure that a result reports and a search can aim at. A new one is an entry in METRICS."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sunform.scenes import metric_formulas as formulas
from sunform.scenes.errors import InputError, Unavailable, nearest
from sunform.scenes.run import BOTH_SIDES, REAR, Run, SurfaceRun
from sunform.scenes.study import Study
from sunform.scenes.surface import Surface

# What has to be worked out for a metric.
Need = Literal["geometry", "light", "flat", "hours", "electricity", "poses", "error", "system"]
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
        "light", "kWh", "That light in December to February; south of the equator, June to August.", formulas.winter_kwh
    ),
    "worst_month_kwh": Metric(
        "light", "kWh", "That light in the darkest month.", lambda c: formulas.monthly_kwh(c).min()
    ),
    "monthly_stability": Metric(
        "light",
        "",
        "1 − the coefficient of variation of the months' daily light.",
        lambda c: formulas.evenness(formulas.monthly_kwh(c) / _DAYS),
    ),
    "daily_stability": Metric(
        "hours", "", "Likewise over the daylight hours of the mean day.", formulas.daily_stability
    ),
    "gain_over_flat": Metric(
        "flat",
        "",
        "Light on the cells over the flat surface's with as many, less 1.",
        formulas.gain_over_flat,
    ),
    "unshaded_overstatement": Metric(
        "light", "", "How much more light a model without shading gives the front.", formulas.overstatement
    ),
    "sampling_error": Metric(
        "error", "", "Estimated relative standard error of `incident_kwh`.", formulas.error_of_mean
    ),
    "triangle_error": Metric(
        "error", "", "Estimated RMS error of a triangle's front, over the mean.", formulas.error_of_triangles
    ),
    "absorbed_kwh": Metric(
        "electricity", "kWh", "Light that passes the glass into the cells, front and rear.", formulas.absorbed_kwh
    ),
    "absorbed_kwh_m2": Metric(
        "electricity", "kWh/m²", "The same for each m² of cells.", lambda c: c["absorbed_kwh"] / c["cell_area_m2"]
    ),
    "dc_kwh": Metric(
        "electricity", "kWh", "Electricity at each wired module's maximum power point.", formulas.energy_at("dc")
    ),
    "dc_kwh_m2": Metric(
        "electricity", "kWh/m²", "The same for each m² of cells.", lambda c: c["dc_kwh"] / c["cell_area_m2"]
    ),
    "mismatch_fraction": Metric(
        "electricity",
        "",
        "Share lost against tracking every cell's own maximum.",
        lambda c: max(1 - c["dc_kwh"] / ideal, 0) if (ideal := formulas.energy_at("ideal")(c)) else 0.0,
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
        "geometry",
        "m",
        "Level extent from front to back: a field's depth, or a wall tile's.",
        lambda c: formulas.span(c, 1),
    ),
    "top_height_m": Metric("geometry", "m", "Of the highest point above the ground.", formulas.top_height),
    "land_m2": Metric(
        "geometry",
        "m²",
        "The plots, if every surface has one; else the one rectangle round all rows and plots.",
        formulas.land_area,
    ),
    "relief_m": Metric(
        "geometry", "m", "A tile's depth, at right angles to its footprint.", formulas.of_shape("depth_m")
    ),
    "min_bend_radius_m": Metric(
        "geometry",
        "m",
        "The tightest bend under a kept cell; infinite if they are flat.",
        formulas.of_shape("min_bend_radius_m", min),
    ),
    "double_curvature": Metric(
        "geometry",
        "sr",
        "Total absolute Gaussian curvature: 0 can be bent from a sheet.",
        formulas.of_shape("double_curvature"),
    ),
    "overhang_fraction": Metric(
        "geometry",
        "",
        "Share of the area that faces back towards its footprint.",
        formulas.of_shape("overhang_fraction"),
    ),
    "cost": Metric("geometry", "money", "Collectors and land.", lambda c: c["collector_cost"] + c["land_cost"]),
    "collector_cost": Metric("geometry", "money", "Cells, cladding and mirrors.", formulas.collector_cost),
    "land_cost": Metric(
        "geometry",
        "money",
        "`land_m2` at its price.",
        lambda c: price * formulas.land_area(c) if (price := c.run.settings.cost.land_price) else 0.0,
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
        lambda c: formulas.per_kwh(c["cost"], formulas.whole_year(c)["incident_kwh"]),
    ),
    "cost_per_yearly_kwh": Metric(
        "electricity",
        "money/kWh",
        "`cost` over a year's DC electricity.",
        lambda c: formulas.per_kwh(c["cost"], formulas.whole_year(c)["dc_kwh"]),
    ),
    "cost_per_kwh": Metric(
        "electricity", "money/kWh", "Cost and upkeep over the lifetime's AC, not discounted.", formulas.lifetime_cost
    ),
    "payback_years": Metric(
        "electricity", "years", "`cost` over yearly income less upkeep; infinite if never.", formulas.payback
    ),
    "poses.mean_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "Light on the cells' front, as a mean over the poses.",
        lambda c: formulas.pose_light(c, "light").mean(),
    ),
    "poses.flat_mean_kwh_m2": Metric(
        "poses", "kWh/m²", "The same on a flat plane.", lambda c: formulas.pose_light(c, "flat").mean()
    ),
    "poses.unshaded_mean_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "The same on the cells with shading ignored.",
        lambda c: formulas.pose_light(c, "unshaded").mean(),
    ),
    "poses.spread_kwh_m2": Metric(
        "poses", "kWh/m²", "Standard deviation over the poses.", lambda c: formulas.pose_light(c, "light").std()
    ),
    "poses.win_share": Metric(
        "poses", "", "Cheng's R1: share of poses with 1% more light than flat.", formulas.cheng_ratio("win_share")
    ),
    "poses.stability": Metric(
        "poses", "", "R2: share of poses within `k` of the mean.", formulas.cheng_ratio("stability")
    ),
    "poses.gain": Metric("poses", "", "R3: the mean over the flat plane's.", formulas.cheng_ratio("gain")),
    "poses.area_ratio": Metric("poses", "", "R4: footprint over surface area.", formulas.cheng_ratio("area_ratio")),
    "poses.fitness": Metric(
        "poses", "", "1 / (1 + the weighted ratios): minimise it.", formulas.cheng_ratio("fitness")
    ),
    "poses.k": Metric("poses", "", "The stability coefficient used.", formulas.cheng_ratio("k")),
    "concentration": Metric(
        "light",
        "suns",
        "Light that mirrors put on the cells' front, over the direct normal.",
        lambda c: formulas.in_suns(c, formulas.with_mirrors(c).per_cell_m2("mirrored")),
    ),
    "peak_concentration": Metric(
        "light", "suns", "All light on the brightest cell, likewise.", formulas.peak_concentration
    ),
    "intercept_factor": Metric(
        "light", "", "Share of the beam leaving all mirrors that next meets PV.", formulas.intercept
    ),
    "cpvt.electrical_efficiency": Metric(
        "system", "", "Electricity over the light on the receiver.", formulas.of_cpvt("electrical_efficiency")
    ),
    "cpvt.thermal_efficiency": Metric(
        "system", "", "Heat into the tank over that light.", formulas.of_cpvt("thermal_efficiency")
    ),
    "absorber.cost_per_m2": Metric(
        "system", "money/m²", "Of the absorber's metal.", formulas.of_absorber("absorber_cost_per_m2")
    ),
    "absorber.efficiency_factor": Metric("system", "", "Its F′.", formulas.of_absorber("efficiency_factor")),
    "absorber.heat_removal_factor": Metric("system", "", "Its F_R.", formulas.of_absorber("heat_removal_factor")),
    "absorber.metal_kg_m2": Metric("system", "kg/m²", "Its metal.", formulas.of_absorber("metal_kg_m2")),
    "absorber.pressure_drop_pa": Metric("system", "Pa", "Along its tubes.", formulas.of_absorber("pressure_drop_pa")),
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
