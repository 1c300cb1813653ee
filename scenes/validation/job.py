"""Judge field models against the ray tracer, on the same scene and hours."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from sunform.analytic import MODELS, Model, find_model, run_model
from sunform.optim import open_pool
from sunform.raytrace import serial_blas
from sunform.scenes.build import Inputs
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.evaluate import Run, WiredSurface, check_run, field_of, method_of, start_run
from sunform.scenes.results import Record, json_ready, record_of
from sunform.scenes.search import Report, model_text
from sunform.scenes.study import Study
from sunform.scenes.validation.error_tables import hour_tables, year_table
from sunform.scenes.validation.model_errors import Comparison, compare
from sunform.scenes.validation.traced_field import SEEDS, TracedField
from sunform.scenes.validation.verdict import verdict

Models = dict[str, Model]
Reasons = dict[str, dict[str, str]]  # model to surface to why it does not apply there


def validate(
    study: Study,
    *,
    models: Sequence[str | Callable[..., Any]] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: Report = lambda *_: None,
) -> Record:
    """`models` replaces those of the study's [validate] table."""
    start, plan = time.perf_counter(), study.settings.validation
    with blaming(study.label):
        asked = models if models is not None else plan.models if plan else None
        chosen = _find_models(asked, study)
        if models is not None:
            study = study.changed({"validate.models": [model_text(model) for model in models]})
        run = start_run(study)
        reasons = _reasons(run, chosen)
        chosen = _applying(run, chosen, reasons, asked is not None)
        _try_out(run, chosen, reasons)
        swept = plan.sweep if plan else {}
        sweep, failures = _sweep(run, chosen, swept, workers, scheduler, report)
        report("Tracing each hour", 0, 0)
        comparisons = _compare_all(run, chosen, reasons)
    record = record_of(run, "validate", start)
    tables = {"validation": year_table(comparisons), **hour_tables(comparisons)}
    warnings = [
        *record.summary["warnings"],
        *_warnings(run, comparisons, reasons if asked is not None else {}),
        *(f"The sweep leaves out {failure['label']}: {failure['reason']}" for failure in failures),
    ]
    found = {
        "seeds": SEEDS,
        "models": {name: _summary(name, model, comparisons, sweep, run) for name, model in chosen.items()},
        "not_applicable": reasons,
        "sweep": swept,
        "sweep_failures": failures,
    }
    timing = record.summary["timing"] | {"total_s": time.perf_counter() - start}
    summary = record.summary | {"warnings": warnings, "timing": timing, "validation": json_ready(found)}
    tables |= {} if sweep is None else {"validation_sweep": sweep}
    return replace(record, summary=summary, tables=record.tables | tables)


def _find_models(asked: Sequence[str | Callable[..., Any]] | None, study: Study) -> Models:
    if asked is None:
        return dict(MODELS)
    found: Models = {}
    with blaming("[validate] models"):
        if not asked:
            raise InputError("the list is empty. Name a model, or remove the list to try all that apply.")
        for model in (find_model(spec, study.base) for spec in asked):
            if model not in found.values():  # two different functions may share a name
                found[f"{model.name} ({len(found) + 1})" if model.name in found else model.name] = model
    return found


def _reasons(run: Run, models: Models) -> Reasons:
    if run.method.model == "hay1979":
        raise InputError('sky = "hay1979" has no hours to compare. Set [site] weather, and sky = "perez".')
    if run.settings.site.horizon is not None:
        raise InputError("field models know no horizon. Remove [site] horizon to compare them with the tracer.")
    if not run.surfaces:
        raise InputError("it has no PV surface to compare models on. Add rows of panels or troughs.")
    if changing := [s.name for s in run.layout.surfaces if np.ptp(s.keys.transmittance)]:
        raise InputError(f'surface "{changing[0]}": validation knows no seasons. Give one transmittance for the year.')
    reasons: Reasons = {}
    climate = run.climate
    for surface in run.layout.pv:
        try:
            field = field_of(surface, run.layout, climate, run.settings.site.north).take(climate.lit_rows)
        except InputError as error:
            reason = str(error).removeprefix(f'surface "{surface.name}": ').partition(". ")[0]
            why: dict[str, str | None] = dict.fromkeys(models, reason)
        else:
            why = {name: model.applies(field) for name, model in models.items()}
        for name, text in why.items():
            if text:
                reasons.setdefault(name, {})[surface.name] = text
    return reasons


def _applying(run: Run, models: Models, reasons: Reasons, asked: bool) -> Models:
    found = {name: model for name, model in models.items() if len(reasons.get(name, {})) < len(run.surfaces)}
    if found:
        return found
    texts = [text for own in reasons.values() for text in own.values()]
    name = next(name for name, own in reasons.items() if max(texts, key=texts.count) in own.values())
    example = "; ".join(f'on surface "{surface}", {text}' for surface, text in reasons[name].items())
    remedy = "Name another in [validate] models" if asked else "Name your own model of rows in [validate] models"
    raise InputError(f'no model applies. The reason for "{name}": {example}. {remedy}, or use `sunform simulate`.')


def _by_surface(run: Run, models: Models, reasons: Reasons) -> list[tuple[WiredSurface, Models]]:
    applying = (
        (own, {name: model for name, model in models.items() if own.surface.name not in reasons.get(name, {})})
        for own in run.surfaces
    )
    return [(own, found) for own, found in applying if found]


def _try_out(run: Run, models: Models, reasons: Reasons) -> None:
    """A fault in a user's function should show before the long work starts."""
    for own, applying in _by_surface(run, models, reasons):
        traced = TracedField(run, own)
        for model in applying.values():
            run_model(model, traced.field, traced.sky)


@serial_blas()
def _compare_all(run: Run, models: Models, reasons: Reasons) -> list[Comparison]:
    found = []
    for own, applying in _by_surface(run, models, reasons):
        traced = TracedField(run, own)
        found += [compare(name, model, traced) for name, model in applying.items()]
    return found


@dataclass(frozen=True, eq=False)
class _Sweeper:
    """It travels whole to other processes and machines."""

    points: dict[int, tuple[Study, Inputs]]
    models: Models

    def __call__(self, number: int) -> pd.DataFrame | str:
        """The year's table, or the reason why there is none."""
        study, inputs = self.points[number]
        run = Run(study, inputs, replace(method_of(study), threads=1, quick=True))
        try:
            with blaming():
                check_run(run)
                reasons = _reasons(run, self.models)
                return year_table(_compare_all(run, _applying(run, self.models, reasons, True), reasons))
        except InputError as error:
            return str(error)


def _sweep(
    run: Run, models: Models, swept: dict[str, list[Any]], workers: int | None, scheduler: str | None, report: Report
) -> tuple[pd.DataFrame | None, list[dict[str, str]]]:
    with blaming("[validate.sweep]"):
        for key, values in swept.items():
            if run.study.address(key).path[0] in ("validate", "optimize"):
                raise InputError(f'"{key}" is no part of the scene. Sweep a size, an angle or a key of [site].')
            if not values:
                raise InputError(f'"{key}" has no values. List them, or remove the line.')
    steps = [(key, value) for key, values in swept.items() for value in values]
    points, answers = {}, dict[int, pd.DataFrame | str]()
    for number, (key, value) in enumerate(steps):
        # Inputs hold one site at a time. Files are read here, so that they travel to the workers.
        inputs = Inputs() if run.study.address(key).path[0] == "site" else run.inputs
        try:
            with blaming():
                study = run.study.changed({key: value})
                inputs.read_all(study)
            points[number] = study, inputs
        except InputError as error:
            answers[number] = str(error)
    if points:
        report("Sweeping", 0, 0)
        sweeper = _Sweeper(points, models)
        with open_pool(sweeper, workers=workers, scheduler=scheduler, threads=run.method.threads) as work:
            answers |= zip(points, work(list(points)), strict=True)
    tables, failures = [], []
    for number, (key, value) in enumerate(steps):
        label, answer = f"{key} = {json.dumps(value, ensure_ascii=False, default=str)}", answers[number]
        if isinstance(answer, str):
            failures.append({"key": key, "label": label, "reason": answer})
        else:
            level = float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan
            tables.append(answer.assign(key=key, label=label, value=level)[["key", "label", "value", *answer]])
    return pd.concat(tables, ignore_index=True) if tables else None, failures


def _summary(
    name: str, model: Model, comparisons: list[Comparison], sweep: pd.DataFrame | None, run: Run
) -> dict[str, Any]:
    own = [one for one in comparisons if one.model == name]
    several = len(run.surfaces) > 1
    verdicts = (f"""{name}{f' on "{one.surface}"' * several}: {verdict(one, sweep)}""" for one in own)
    surfaces = {
        one.surface: {
            "main": one.main,
            "sky": one.kind,
            **{region: {key: pair.figures() for key, pair in pairs.items()} for region, pairs in one.regions.items()},
            "account": one.account,
        }
        for one in own
    }
    return {"verdict": " ".join(verdicts), "description": model.description, "surfaces": surfaces}


def _warnings(run: Run, comparisons: list[Comparison], refused: Reasons) -> list[str]:
    found = [
        f'Model "{name}" does not apply to surface "{surface}": {reason}.'
        for name, reasons in refused.items()
        for surface, reason in reasons.items()
    ]
    if len(run.layout.surfaces) > 1:
        found.append("The models see each PV surface alone, so shade from other surfaces counts as their error.")
    compared = {one.surface for one in comparisons}
    for surface in run.layout.pv:
        if surface.name not in compared and not refused:
            found.append(f'No model applies to surface "{surface.name}".')
        elif surface.name in compared and surface.keys.coverage:
            found.append(f'Surface "{surface.name}" is compared over its whole area, not only where it has cells.')
    return found
