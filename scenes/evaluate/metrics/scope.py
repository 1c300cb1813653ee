"""What a metric is, and what its formula is given."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from sunform.scenes.build import Surface
from sunform.scenes.errors import Dark, Unavailable
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.run import Run

# What has to be worked out for a metric.
Need = Literal["geometry", "light", "flat", "hours", "electricity", "poses", "error", "system"]
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Scope:
    """The PV surfaces that a figure is about: one, or all."""

    metrics: Mapping[str, Metric]  # handed in, so that a formula can ask for any other metric by name
    run: Run
    surfaces: Sequence[WiredSurface]
    whole: bool = True  # mirrors then count too
    _known: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    def __getitem__(self, name: str) -> float:
        if not self.surfaces and self.metrics[name].need != "system":
            raise Unavailable("the study has no PV surface. Add a [[surface]].")
        return float(self.metrics[name].function(self))

    def once(self, name: str, make: Callable[[], Value]) -> Value:
        """For what several metrics share."""
        if name not in self._known:
            self._known[name] = make()
        return self._known[name]

    def sum(self, value: Callable[[WiredSurface], float]) -> float:
        return sum(value(surface) for surface in self.surfaces)

    def per_cell_m2(self, part: str, sides: slice = slice(0, 1)) -> float:
        return self.sum(lambda s: s.lit.kwh(part, sides)) / self["cell_area_m2"]

    @property
    def flat(self) -> Scope:
        return replace(self, surfaces=[self.run.comparison.flat(own) for own in self.surfaces])

    @property
    def built(self) -> list[Surface]:
        mirrors = [s for s in self.run.layout.surfaces if s.keys.role == "mirror"] if self.whole else []
        return [own.surface for own in self.surfaces] + mirrors

    def available(self, needs: Collection[Need] | None = None, names: Collection[str] = ()) -> dict[str, float]:
        found = {}
        for name in names or self.metrics:
            metric = self.metrics[name]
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


def share_of(part: float, whole: float) -> float:
    if whole <= 0:
        raise Dark("no light reaches the cells.")
    return part / whole


def whole_year(scope: Scope) -> Scope:
    if scope.run.method.model != "hay1979" and not scope.run.climate.is_whole_year:
        raise Unavailable("the weather covers only part of a year. Give a whole one.")
    return scope
