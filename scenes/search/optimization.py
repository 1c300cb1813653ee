"""Search a study's designs, then judge the winner afresh."""

from __future__ import annotations

import time
from collections.abc import Callable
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
    Settings,
    Variable,
    default_algorithm,
    non_dominated,
    open_pool,
    saved_search,
    search,
)
from sunform.optim.algorithms.registry import algorithm_for
from sunform.scenes.errors import Dark, InputError, Unavailable, blaming
from sunform.scenes.evaluate import check_run, measure, method_of
from sunform.scenes.results import Record
from sunform.scenes.search.final_check import final_record, fresh_seed
from sunform.scenes.search.history import search_tables
from sunform.scenes.search.resuming import fingerprint_of, fingerprint_to_resume
from sunform.scenes.search.scoring import Design, Job, ScoreAll, Scorer, excess, judged, scorer_of
from sunform.scenes.search.simple_shapes import lines_of, nets_of, simple_shapes
from sunform.scenes.search.variables import given_design, variables_of
from sunform.scenes.study import Study

Report = Callable[[str, int, int], None]  # what is being done, steps finished, steps in all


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
        searches = _searches(scorer, variables)
        _try_out(scorer, given_design(study, variables))
        saved = checkpoint("checkpoint.json") if resume and checkpoint else None
        if saved and (found := saved_search(saved)) and found.format == 1:
            scorer = replace(scorer, first_rules=True)
            searches = _searches(scorer, variables)
        problem, outcomes = _problem(scorer, variables), {}
        # Formulas hold the GIL, so threads would only slow them.
        threads = (
            method_of(study).threads if scorer.method.model in ("traced", "hay1979") and study.settings.surface else 1
        )
        with open_pool(scorer, workers=workers, scheduler=scheduler, threads=threads) as score_all:
            fingerprint = fingerprint_to_resume(scorer, saved) if saved else fingerprint_of(scorer)
            began = time.perf_counter()

            def on_polish(progress: Progress) -> None:
                watch(progress)
                report("Polishing the best design", 0, 0)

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
                    on_polish=on_polish,
                )
            seconds = time.perf_counter() - began
            front = _pooled_front(scorer, list(outcomes.values()))
            report("Scoring the Pareto front", 0, 0)
            tables = search_tables(scorer, outcomes)
            tables |= _front_tables(scorer, front, outcomes[searches[0]], score_all)
            report("Checking the chosen design", 0, 0)
            return final_record(scorer, front, outcomes, tables, score_all, seconds, start)


def _problem(scorer: Scorer, variables: tuple[Variable, ...]) -> Problem:
    plan, given = scorer.plan, given_design(scorer.study, variables)
    nets = [] if scorer.first_rules else nets_of(scorer.study, variables)
    shapes = simple_shapes(nets, given, most=max(plan.population // 2, plan.population * plan.generations // 8))
    return Problem(variables, len(scorer.objectives), scorer, (given, *shapes), lines_of(nets))


def _searches(scorer: Scorer, variables: tuple[Variable, ...]) -> list[Settings]:
    plan, count = scorer.plan, len(scorer.objectives)
    default = default_algorithm(variables, count)
    polish = int(plan.polish * plan.population * plan.generations) if count == 1 else 0
    if scorer.first_rules:
        default, polish = "ga" if count == 1 else "nsga2", 0
    algorithms = dict.fromkeys([plan.algorithm or default, *filter(None, [plan.compare])])
    with blaming("[optimize]"):
        if plan.reference is not None and len(plan.reference) != count:
            raise InputError(
                f"reference has {len(plan.reference)} numbers. Give one for each of the {count} objectives."
            )
        weights = tuple(tuple(row) for row in plan.weights)
        searches = [
            Settings(algorithm, plan.population, plan.generations, plan.seed + run, weights, plan.mutation, polish)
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
    _, metrics = judged(scorer.run(closest.design), scorer.plan, exact_coverage=False)
    missed = ", ".join(
        f"{name} = {metrics[name]:.4g}" for name, limit in scorer.plan.limits.items() if excess(metrics[name], limit)
    )
    raise InputError(
        f"no design meets [optimize.limits]; the closest has {missed}. Loosen them, widen [optimize.vary], "
        "or search for more generations."
    )


def _front_tables(
    scorer: Scorer, front: list[Candidate], first: Outcome, score_all: ScoreAll
) -> dict[str, pd.DataFrame]:
    def metrics(method: Any) -> pd.DataFrame:
        return pd.DataFrame([score.metrics for score in score_all(Job(member.design, method) for member in front)])

    parts = [pd.DataFrame([member.design for member in front]), metrics(scorer.method)]
    if scorer.method.model not in ("traced", "hay1979"):
        parts.append(
            metrics(replace(scorer.method, model="traced", seed=fresh_seed(scorer.study))).add_prefix("traced.")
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
