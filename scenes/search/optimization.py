"""Search a study's designs, then judge the winner afresh."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sunform.optim import (
    Candidate,
    Outcome,
    Problem,
    Progress,
    Score,
    Settings,
    Variable,
    compromise,
    non_dominated,
    open_pool,
    search,
)
from sunform.optim.record import OTHER_REASONS
from sunform.optim.registry import algorithm_for
from sunform.scenes.errors import Dark, InputError, Unavailable, blaming
from sunform.scenes.evaluate import Run, check_run, measure, method_of, scope_of
from sunform.scenes.results import Record, json_ready, record_of
from sunform.scenes.search.history import run_statistics, search_tables
from sunform.scenes.search.resuming import fingerprint_of, fingerprint_to_resume
from sunform.scenes.search.scoring import Design, Job, Scorer, excess, scorer_of
from sunform.scenes.search.variables import given_design, variables_of
from sunform.scenes.study import Study

_DISAGREEMENT = 0.03

Report = Callable[[str, int, int], None]  # what is being done, steps finished, steps in all
ScoreAll = Callable[[Iterable[Any]], list[Score]]


def optimize(
    study: Study,
    *,
    model: Any = None,
    checkpoint: Callable[[str], Path] | None = None,
    resume: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    report: Report = lambda *_: None,
    watch: Callable[[Progress], None] = lambda _: None,
) -> Record:
    """`checkpoint` gives the path for a checkpoint's file name; it is first called once the study is known good."""
    start = time.perf_counter()
    with blaming(study.label):
        scorer = scorer_of(study, model)
        with blaming("[optimize.vary]"):
            variables = variables_of(study)
        first, searches = given_design(study, variables), _searches(scorer)
        _try_out(scorer, first)
        problem = Problem(variables, len(scorer.objectives), scorer, (first,))
        outcomes = {}
        # Formulas hold the GIL, so threads would only slow them.
        threads = (
            method_of(study).threads if scorer.method.model in ("traced", "hay1979") and study.settings.surface else 1
        )
        with open_pool(scorer, workers=workers, scheduler=scheduler, threads=threads) as score_all:
            if resume and checkpoint:
                fingerprint = fingerprint_to_resume(scorer, checkpoint("checkpoint.json"))
            else:
                fingerprint = fingerprint_of(scorer)
            began = time.perf_counter()
            for done, settings in enumerate(searches):

                def on_generation(progress: Progress, done: int = done) -> None:
                    watch(progress)
                    report(
                        "Searching",
                        done * progress.generations + progress.generation,
                        len(searches) * progress.generations,
                    )

                name = f"checkpoint-{settings.algorithm}-{settings.seed}.json" if done else "checkpoint.json"
                outcomes[settings] = search(
                    problem,
                    settings,
                    evaluate_many=score_all,
                    checkpoint=checkpoint(name) if checkpoint else None,
                    resume=resume,
                    fingerprint=fingerprint,
                    on_generation=on_generation,
                )
            seconds = time.perf_counter() - began
            front = _pooled_front(scorer, list(outcomes.values()))
            report("Scoring the Pareto front", 0, 0)
            tables = search_tables(scorer, outcomes)
            tables |= _front_tables(scorer, front, outcomes[searches[0]], score_all)
        report("Checking the chosen design", 0, 0)
        return _record(scorer, variables, front, outcomes, tables, seconds, start)


def _searches(scorer: Scorer) -> list[Settings]:
    plan, count = scorer.plan, len(scorer.objectives)
    algorithms = dict.fromkeys([plan.algorithm or ("ga" if count == 1 else "nsga2"), *filter(None, [plan.compare])])
    with blaming("[optimize]"):
        if plan.reference is not None and len(plan.reference) != count:
            raise InputError(
                f"reference has {len(plan.reference)} numbers. Give one for each of the {count} objectives."
            )
        weights = tuple(tuple(row) for row in plan.weights)
        searches = [
            Settings(algorithm, plan.population, plan.generations, plan.seed + run, weights, plan.mutation)
            for algorithm in algorithms
            for run in range(plan.runs)
        ]
        for settings in searches:
            algorithm_for(settings, count)
    return searches


def _try_out(scorer: Scorer, design: Design) -> None:
    """Read every file now, so that it travels to the workers, and stop at faults that no design can escape."""
    study, inputs = scorer.study, scorer.inputs
    if study.settings.surface:
        inputs.read_all(study)
    run = scorer.run(design)
    try:
        with blaming(study.label):
            check_run(run)
            for name in scorer.named:
                measure(run, name)
    except InputError as error:
        if isinstance(error, Unavailable) and not isinstance(error, Dark):
            raise


def _pooled_front(scorer: Scorer, outcomes: list[Outcome]) -> list[Candidate]:
    found = {candidate.score.objectives: candidate for outcome in outcomes for candidate in outcome.front}
    if found:
        ordered = [found[objectives] for objectives in sorted(found)]
        best = non_dominated(np.array([candidate.score.objectives for candidate in ordered]))
        return [candidate for candidate, kept in zip(ordered, best, strict=True) if kept]
    closest = min((outcome.closest for outcome in outcomes), key=lambda candidate: candidate.score.violation)
    if closest.score.failure:
        raise InputError(f"no design could be built. For example: {closest.score.failure}")
    metrics = closest.score.metrics
    missed = ", ".join(
        f"{name} = {metrics[name]:.4g}" for name, limit in scorer.plan.limits.items() if excess(metrics[name], limit)
    )
    raise InputError(
        f"no design meets [optimize.limits]; the closest has {missed}. Loosen them, widen [optimize.vary], "
        "or search for more generations."
    )


def _fresh_seed(study: Study) -> int:
    return study.settings.trace.seed + 1


def _front_tables(
    scorer: Scorer, front: list[Candidate], first: Outcome, score_all: ScoreAll
) -> dict[str, pd.DataFrame]:
    def metrics(method: Any) -> pd.DataFrame:
        return pd.DataFrame([score.metrics for score in score_all(Job(member.design, method) for member in front)])

    parts = [pd.DataFrame([member.design for member in front]), metrics(scorer.method)]
    if scorer.method.model not in ("traced", "hay1979"):
        parts.append(
            metrics(replace(scorer.method, model="traced", seed=_fresh_seed(scorer.study))).add_prefix("traced.")
        )
    designs = pd.concat(parts, axis=1)
    designs.insert(0, "design", np.arange(len(front)) + 1)
    tables = {"designs": designs}
    if scorer.study.settings.poses and isinstance(scorer.method.model, str):
        scores = score_all(Job(member.design, scorer.method, poses=True) for member in first.ranked)
        lines = [
            (rank, int(pose) + 1, light)
            for rank, score in enumerate(scores, 1)
            for pose, light in score.metrics.items()
        ]
        tables["population_poses"] = pd.DataFrame(lines, columns=["rank", "pose", "front_kwh_m2"])
    return tables


def _disagreement(scorer: Scorer, chosen: Candidate, final: dict[str, float], cost: float) -> list[str]:
    """A search that saw other figures than the fresh trace may have chosen the wrong design."""
    searched = chosen.score.metrics
    energies = [
        name for name in final if re.search("kwh|payback|self_|income|lcoe|avoided", name) and 0 < final[name] < np.inf
    ]
    far = [f"{name} by {gap:+.0%}" for name in energies if abs(gap := searched[name] / final[name] - 1) > _DISAGREEMENT]
    if "npv" in final and abs(searched["npv"] - final["npv"]) > _DISAGREEMENT * (final["npv"] + 2 * abs(cost)):
        far.append(f"npv by {searched['npv'] - final['npv']:+,.0f}")  # a difference of large sums, judged by their size
    if not far:
        return []
    remedy = 'Search with [optimize] quality = "standard".'
    if scorer.method.model != "traced":
        remedy = (
            "A model counts only the light that it returns, and a field model knows no glass or mismatch. "
            'See `sunform validate`, or search with model = "traced".'
        )
    return [
        f'For the chosen design the search (model "{scorer.method.name}") differs from the fresh trace in '
        f"{', '.join(far)}, so it may not be the best one. {remedy}"
    ]


def _record(
    scorer: Scorer,
    variables: tuple[Variable, ...],
    front: list[Candidate],
    outcomes: dict[Settings, Outcome],
    tables: dict[str, pd.DataFrame],
    seconds: float,
    start: float,
) -> Record:
    study, plan = scorer.study, scorer.plan
    number = compromise(np.array([member.score.objectives for member in front]))
    chosen = front[number]
    afresh = {"trace.quality": plan.final_quality, "trace.seed": _fresh_seed(study)}
    best = study.changed(chosen.design | afresh).without("optimize")
    run = Run(best, scorer.inputs, method_of(best))
    record = record_of(run, "optimize", start)
    final = {name: measure(run, name) for name in scorer.named}
    designs = tables["designs"]
    designs.insert(1, "chosen", designs["design"] == number + 1)
    if len(front) == 1 and scorer.method.model == run.method.model:
        again = scope_of(run).available() | final
        tables["designs"] = designs.assign(**{name: value for name, value in again.items() if name in designs})

    warnings = list(record.summary["warnings"])
    for name, limit in plan.limits.items():
        if excess(final[name], limit):
            warnings.append(
                f"The chosen design met its limit on {name} in the search, with {chosen.score.metrics[name]:.6g}, but "
                f"misses it in the final check, with {final[name]:.6g}. Tighten the limit a little."
            )
    warnings += _disagreement(scorer, chosen, final, record.summary["total"].get("cost", 0.0))
    if not isinstance(scorer.method.model, str) and len(run.layout.surfaces) > 1:
        warnings.append(
            f'Model "{scorer.method.name}" sees each PV surface alone: the search knew nothing of the others.'
        )
    if "cost" not in study.data and any(
        re.search("cost|(?<!carbon_)payback|npv|irr$|lcoe|income", name)
        for name in scorer.named
        if "absorber." not in name
    ):
        warnings.append("The search used sunform's placeholder prices. Give your own in a [cost] table.")
    if plan.weights and "weighted-sum" not in (plan.algorithm, plan.compare):
        warnings.append('[optimize] weights is ignored: only algorithm = "weighted-sum" reads it.')
    failures = pd.DataFrame([outcome.failures for outcome in outcomes.values()]).sum()
    if len(failures):
        warnings.append(
            f"{failures.sum():,.0f} designs could not be built and counted as infeasible. "
            f"For example: {failures.drop(OTHER_REASONS, errors='ignore').idxmax()}"
        )
    summary = record.summary | {
        "study": study.name,
        "warnings": warnings,
        "evaluations": sum(outcome.evaluations for outcome in outcomes.values()),
        "timing": record.summary["timing"] | {"search_s": seconds},
        "best": record.summary["total"],
        "search": {
            "model": scorer.method.name,
            "algorithm": next(iter(outcomes)).algorithm,
            "maximize": plan.maximize,
            "minimize": plan.minimize,
            "variables": [variable.name for variable in variables],
            "designs": len(front),
            "chosen": number + 1,
            "design": chosen.design,
            "in_search": dict(chosen.score.metrics),
            "afresh": final,
            **run_statistics(tables["runs"]),
        },
    }
    return replace(record, summary=json_ready(summary), study=study, best=record.study, tables=record.tables | tables)
