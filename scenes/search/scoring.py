"""A study's [optimize] table as a function from a design to its score."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from sunform.analytic import Model, find_model
from sunform.optim import Score
from sunform.raytrace import serial_blas
from sunform.scenes.build import Inputs
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.evaluate import METRICS, Method, Need, Run, measure, method_of, pose_light, scope_of, split_metric
from sunform.scenes.study import Limit, Optimize, Study

Design = dict[str, Any]
ScoreAll = Callable[[Iterable[Any]], list[Score]]


@dataclass(frozen=True)
class Job:
    """A design to be scored otherwise than the search does."""

    design: Design
    method: Method
    poses: bool = False  # give the light in each pose instead of the metrics


@dataclass(frozen=True)
class Variant:
    """A design made by several changes in turn, as when a surface changes its kind and then gets new keys."""

    changes: tuple[Design, ...]


@dataclass(frozen=True, eq=False)
class Scorer:
    """It travels whole to other processes and machines."""

    study: Study
    inputs: Inputs
    method: Method
    plan: Optimize
    needs: frozenset[Need]
    first_rules: bool = False  # of a format-1 checkpoint, whose scores count whole cells

    @property
    def objectives(self) -> list[tuple[str, float]]:
        """Each with the sign that makes it something to minimise."""
        return [(name, -1.0) for name in self.plan.maximize] + [(name, 1.0) for name in self.plan.minimize]

    @property
    def named(self) -> list[str]:
        return list(dict.fromkeys([*self.plan.maximize, *self.plan.minimize, *self.plan.limits]))

    def run(self, design: Design, method: Method | None = None) -> Run:
        return Run(self.study.changed(design), self.inputs, method or self.method)

    @serial_blas()
    def __call__(self, task: Design | Job | Variant) -> Score:
        try:
            with blaming():
                metrics, built = self._figures(task)
        except InputError as error:
            return Score.failed(str(error))
        if isinstance(task, Job):
            return Score((), metrics=metrics)
        objectives, limits = tuple(sign * metrics[name] for name, sign in self.objectives), self.plan.limits
        violation = sum(excess(built[name], limit) for name, limit in limits.items())
        room = tuple(each for name, limit in limits.items() for each in slack(built[name], limit))
        return Score(objectives, violation, metrics, slack=room)

    def _figures(self, task: Design | Job | Variant) -> tuple[dict[str, float], dict[str, float]]:
        exact = not self.first_rules
        if isinstance(task, Variant):
            run = Run(reduce(Study.changed, task.changes, self.study), self.inputs, self.method)
            return judged(run, self.plan, exact_coverage=exact)
        if not isinstance(task, Job):
            return judged(self.run(task), self.plan, exact_coverage=exact)
        run = self.run(task.design, task.method).recounted(exact_coverage=exact)
        if task.poses:
            return {str(pose): float(value) for pose, value in enumerate(pose_light(scope_of(run), "light"))}, {}
        others = scope_of(run).available(self.needs | {"geometry", "light"})
        named, built = judged(run, self.plan, exact_coverage=exact)
        return named | others | named, built


def judged(run: Run, plan: Optimize, *, exact_coverage: bool = True) -> tuple[dict[str, float], dict[str, float]]:
    """The figures of the objectives and limits; and those of the limits alone.

    Objectives count exactly the area of `coverage`, so that no design wins by rounding. Limits are to hold
    for what is built, so they count whole cells.
    """
    compared = run.recounted(exact_coverage=exact_coverage)
    objectives = {name: measure(compared, name) for name in (*plan.maximize, *plan.minimize)}
    whole = compared.recounted(exact_coverage=False)
    built = {name: measure(whole, name) for name in plan.limits}
    return objectives | built | objectives, built


def slack(value: float, limit: Limit) -> list[float]:
    """How far a value is inside each end of its limit, as a share of that end."""
    ends = (limit.min, 1), (limit.max, -1)
    return [sign * (value - bound) / (abs(bound) or 1.0) for bound, sign in ends if bound is not None]


def excess(value: float, limit: Limit) -> float:
    """How far a value is past its limit, as a share of the limit. Rounding does not count."""
    return next((-room if math.isfinite(room) else 1e12 for room in slack(value, limit) if room < -1e-12), 0.0)


def scorer_of(study: Study, model: str | Callable[..., Any] | Model | None = None) -> Scorer:
    plan = study.settings.optimize
    if plan is None:
        raise InputError("it has no [optimize] table. Add one, or use `sunform simulate`.")
    if not plan.maximize and not plan.minimize:
        raise InputError('[optimize] has no objective. Add maximize = ["front_kwh_m2"], say.')
    if twice := [name for name in plan.maximize if name in plan.minimize]:
        raise InputError(f'[optimize] both maximizes and minimizes "{twice[0]}". Keep one.')
    for name, limit in plan.limits.items():
        if limit.min is limit.max is None or (
            limit.min is not None and limit.max is not None and limit.min > limit.max
        ):
            raise InputError(f"[optimize.limits] {name}: give {{ min = … }}, {{ max = … }}, or both with min first.")
    with blaming("[optimize]"):
        names = [*plan.maximize, *plan.minimize, *plan.limits]
        metrics = [split_metric(name, study)[1] for name in names]
        needs = frozenset(METRICS[metric].need for metric in metrics)
        method = method_of(study).for_search(plan.quality)
        electrical = "electricity" in needs or any(name.startswith("cpvt.") for name in metrics)
        electrical |= any(getattr(keys, "active", None) == "paying" for keys in study.settings.surface)
        method = replace(method, electrical=electrical, model=_model(study, model or plan.model, method))
    if model is not None:
        study = study.changed({"optimize.model": model_text(model)})
    by_the_hour = study.settings.demand is not None or study.settings.cost.is_hourly
    return Scorer(study, Inputs(timely=by_the_hour or "winter_ac_kwh" in metrics), method, plan, needs)


def model_text(model: str | Callable[..., Any] | Model) -> str:
    """What a saved study calls it. A function cannot be saved, so that study is refused until it is given again."""
    return model if isinstance(model, str) else f"the Python function {find_model(model).name}"


def _model(study: Study, asked: str | Callable[..., Any] | Model | None, method: Method) -> str | Model:
    name = asked.strip().lower() if isinstance(asked, str) else None
    if asked is None or (method.model == "hay1979" and name in ("hay1979", "unshaded")):
        return method.model
    if method.model == "hay1979":
        raise InputError(
            f'model = "{asked}" needs hours, which sky = "hay1979" does not have. '
            'Set [site] weather ("clear-sky" will do) and sky = "perez".'
        )
    if name == "hay1979":
        raise InputError('hay1979 is a sky. Set [site] sky = "hay1979" and remove model.')
    return name if name in ("traced", "unshaded") else find_model(asked, study.base)
