"""Metrics and numbers as a client reads them."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from sunform.scenes.evaluate import METRICS, label_of, split_metric
from sunform.scenes.results import Record, figure, lookup
from sunform.scenes.study import Study, dotted_label, key_unit

_NOT_SHARES = ("poses.fitness", "poses.k", "absorber.efficiency_factor", "absorber.heat_removal_factor")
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
    currency: str | None = None

    @property
    def label(self) -> str:
        return f"{self.surface}: " * bool(self.surface) + label_of(self.metric)

    @property
    def unit(self) -> str:
        unit = METRICS[self.metric].unit.replace("money", self.currency or "currency")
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
    return Measure(metric, surface, record.shown.settings.cost.currency)


def has(metrics: dict[str, Any], name: str) -> bool:
    """A null in a summary is there, and infinite."""
    table, _, leaf = name.rpartition(".")
    return leaf in (metrics.get(table, {}) if table else metrics)


def number(value: float | None, digits: int = 4) -> str:
    return MISSING if value is not None and math.isnan(value) else figure(value, digits).replace("-", "−")


def rounded(value: float) -> str:
    """A yield or a price, to no more digits than can be known."""
    digits = 3 if abs(value) < 1000 else 4
    return number(float(f"{value:.{digits}g}"), digits)


def mass(kg: float) -> tuple[str, str]:
    """An amount and its unit."""
    return (rounded(kg / 1000), "t") if abs(kg) >= 1000 else (rounded(kg), "kg")


def signed(value: float, digits: int = 3) -> str:
    text = number(value, digits)
    return f"+{text}" if value > 0 and text != "0" else text


def percent(share: float | None, decimals: int = 1) -> str:
    """A change, with its sign."""
    if share is None or not math.isfinite(share):
        return MISSING
    rounded = round(100 * share, decimals)
    return (f"{rounded:+,.{decimals}f}" if rounded else f"{0:.{decimals}f}").replace("-", "−") + "%"


def listed(items: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def period(record: Record) -> str:
    weather = record.summary["weather"]
    return "a year" if not weather or weather["days"] >= 360 else f"in {weather['days']:g} days"


def differs_from_flat(record: Record) -> bool:
    """Flat panels are their own baseline."""
    return any(own["flat"]["baseline"] != "itself" for own in record.summary["surfaces"].values())


def is_priced(record: Record) -> bool:
    """Whether the study has prices of its own. No client is shown money that rests wholly on placeholders."""
    return not record.shown.settings.cost.is_placeholder


def is_endless(record: Record) -> bool:
    return any(own["endless"] for own in record.summary["surfaces"].values())


def key_axis(dotted: str, study: Study) -> Axis:
    return Axis(dotted_label(dotted, study), key_unit(dotted))


def setting(value: Any) -> str:
    """A key's value, to as many digits as anybody would build it to."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(round(value, 4), 3) if isinstance(value, float) else str(value)


def title_of(record: Record) -> str:
    project = record.shown.settings.project
    return project.title or project.name or record.summary["study"]
