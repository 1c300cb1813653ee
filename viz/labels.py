"""Metrics and numbers as a client reads them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from sunform.scenes.evaluate import METRICS, split_metric
from sunform.scenes.results import Record, figure, lookup

# A metric that is not named here goes by its own name.
_LABELS = {
    "area_m2": "Surface area",
    "front_kwh_m2": "Light on the front",
    "rear_kwh_m2": "Light on the rear",
    "beam_kwh_m2": "Direct sun",
    "sky_kwh_m2": "Sky light",
    "reflected_kwh_m2": "Reflected light",
    "incident_kwh": "Light on all cells",
    "footprint_kwh_m2": "Light per m² of footprint",
    "winter_kwh": "Light in winter",
    "worst_month_kwh": "Light in the darkest month",
    "monthly_stability": "Monthly stability",
    "daily_stability": "Daily stability",
    "unshaded_overstatement": "Overstatement if shading is ignored",
    "triangle_error": "Sampling error of a triangle",
    "absorbed_kwh": "Light absorbed",
    "absorbed_kwh_m2": "Light absorbed per m² of cells",
    "dc_kwh": "DC electricity",
    "dc_kwh_m2": "DC electricity per m² of cells",
    "ac_kwh": "AC electricity",
    "mismatch_fraction": "Lost to mismatch",
    "optimizer_gain": "Gain from optimisers",
    "rated_kw": "Rated power",
    "min_bend_radius_m": "Smallest bending radius",
    "overhang_fraction": "Overhanging area",
    "cost_per_m2": "Cost per m² of footprint",
    "cost_per_incident_kwh": "Cost per yearly kWh of light",
    "cost_per_yearly_kwh": "Cost per yearly kWh of DC",
    "cost_per_kwh": "Lifetime cost per kWh of AC",
    "winter_ac_kwh": "AC electricity in winter",
    "demand_kwh": "Demand",
    "self_consumed_kwh": "Self-consumed",
    "exported_kwh": "Exported",
    "self_consumption": "Self-consumption",
    "self_sufficiency": "Self-sufficiency",
    "income": "Income in the first year",
    "npv": "Net present value",
    "irr": "Internal rate of return",
    "lcoe": "Levelised cost of electricity",
    "embodied_kg_co2": "Embodied CO₂",
    "avoided_kg_co2": "CO₂ avoided in the first year",
    "net_avoided_kg_co2": "Net CO₂ avoided over the lifetime",
    "poses.mean_kwh_m2": "Mean light over the poses",
    "poses.flat_mean_kwh_m2": "Flat plane's mean over the poses",
    "poses.unshaded_mean_kwh_m2": "Mean over the poses, unshaded",
    "poses.spread_kwh_m2": "Spread over the poses",
    "poses.win_share": "Poses that beat flat (R1)",
    "poses.stability": "Stable poses (R2)",
    "poses.gain": "Mean light over flat's (R3)",
    "poses.area_ratio": "Footprint over area (R4)",
    "poses.fitness": "Fitness",
    "poses.k": "Stability coefficient",
    "cpvt.electrical_efficiency": "Electrical efficiency",
    "cpvt.thermal_efficiency": "Thermal efficiency",
    "absorber.cost_per_m2": "Cost of the metal",
    "absorber.efficiency_factor": "Efficiency factor F′",
    "absorber.heat_removal_factor": "Heat removal factor",
    "absorber.metal_kg_m2": "Metal in the absorber",
    "absorber.pressure_drop_pa": "Pressure drop",
}
_NOT_SHARES = ("poses.fitness", "poses.k", "absorber.efficiency_factor", "absorber.heat_removal_factor")
_KEY_UNITS = {
    "m": ("width", "length", "pitch", "row_gap", "gap", "clearance", "position", "plot", "altitude", "ground_level"),
    "°": ("tilt", "azimuth", "angle", "slope", "turn", "latitude", "longitude", "north"),
}
MISSING = "–"


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""
    ends: tuple[float, float] | None = None
    ticks: dict[float, str] = field(default_factory=dict)
    whole: bool = False  # it counts something, so has no ticks between whole numbers

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True)
class Measure:
    metric: str
    surface: str | None = None  # None: all PV together

    @property
    def label(self) -> str:
        own = self.metric.removesuffix("_m2").removesuffix("_m").removesuffix("_years").replace("_", " ").capitalize()
        return f"{self.surface}: " * bool(self.surface) + _LABELS.get(self.metric, own)

    @property
    def unit(self) -> str:
        unit = METRICS[self.metric].unit.replace("money", "currency")
        return unit or ("ratio" if self.metric in _NOT_SHARES else "%")

    @property
    def factor(self) -> float:
        """From the metric's value to `unit`."""
        return 100.0 if self.unit == "%" else 1.0

    @property
    def axis(self) -> Axis:
        return Axis(self.label, self.unit)

    def text(self, value: float | None) -> str:
        if self.unit == "%" and value is not None and math.isfinite(value):
            return number(round(100 * value, 3 if self.metric.endswith("_error") else 1))
        return number(value)

    def text_in(self, metrics: dict[str, Any]) -> str:
        return self.text(lookup(metrics, self.metric)) if has(metrics, self.metric) else MISSING


def measure_of(name: str, record: Record) -> Measure:
    """For a metric as a search names it."""
    surface, metric = split_metric(name, record.study)
    return Measure(metric, surface)


def has(metrics: dict[str, Any], name: str) -> bool:
    """A null in a summary is there, and infinite."""
    table, _, leaf = name.rpartition(".")
    return leaf in (metrics.get(table, {}) if table else metrics)


def number(value: float | None, digits: int = 4) -> str:
    return MISSING if value is not None and math.isnan(value) else figure(value, digits).replace("-", "−")


def signed(value: float, digits: int = 3) -> str:
    text = number(value, digits)
    return f"+{text}" if value > 0 and text != "0" else text


def percent(share: float | None, decimals: int = 1) -> str:
    """A change, with its sign."""
    if share is None or not math.isfinite(share):
        return MISSING
    rounded = round(100 * share, decimals)
    return (f"{rounded:+,.{decimals}f}" if rounded else f"{0:.{decimals}f}").replace("-", "−") + "%"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def period(record: Record) -> str:
    weather = record.summary["weather"]
    return "a year" if not weather or weather["days"] >= 360 else f"in {weather['days']:g} days"


def differs_from_flat(record: Record) -> bool:
    """Flat panels are their own baseline."""
    return any(own["flat"]["baseline"] != "itself" for own in record.summary["surfaces"].values())


def is_endless(record: Record) -> bool:
    return any(own["endless"] for own in record.summary["surfaces"].values())


def key_unit(key: str) -> str:
    """Of a study's dotted key; counts and shares have none."""
    return next((unit for unit, endings in _KEY_UNITS.items() if key.partition("[")[0].endswith(endings)), "")
