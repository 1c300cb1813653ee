"""A search's result: the chosen design traced afresh, and what its user should know about the search."""

from __future__ import annotations

import re
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from sunform.optim import Candidate, Outcome, Settings, compromise
from sunform.optim.record import OTHER_REASONS
from sunform.scenes.evaluate import Run, measure, method_of, scope_of
from sunform.scenes.results import Record, json_ready, record_of
from sunform.scenes.search.convergence import convergence_of
from sunform.scenes.search.history import run_statistics
from sunform.scenes.search.plain_fold import plain_fold
from sunform.scenes.search.scoring import ScoreAll, Scorer, excess, judged
from sunform.scenes.study import Study

_DISAGREEMENT = 0.03


def fresh_seed(study: Study) -> int:
    return study.settings.trace.seed + 1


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


def final_record(
    scorer: Scorer,
    front: list[Candidate],
    outcomes: dict[Settings, Outcome],
    tables: dict[str, pd.DataFrame],
    score_all: ScoreAll,
    seconds: float,
    start: float,
) -> Record:
    study, plan = scorer.study, scorer.plan
    number = compromise(np.array([member.score.objectives for member in front]))
    chosen = front[number]
    afresh = {"trace.quality": plan.final_quality, "trace.seed": fresh_seed(study)}
    best = study.changed(chosen.design | afresh).without("optimize")
    run = Run(best, scorer.inputs, method_of(best))
    record = record_of(run, "optimize", start)
    final, built = judged(run, plan, exact_coverage=not scorer.first_rules)
    fold = plain_fold(scorer, chosen.design, run, score_all)
    designs = tables["designs"]
    designs.insert(1, "chosen", designs["design"] == number + 1)
    if len(front) == 1 and scorer.method.model == run.method.model:
        again = scope_of(run).available() | {name: measure(run, name) for name in scorer.named}
        tables["designs"] = designs.assign(**{name: value for name, value in again.items() if name in designs})

    warnings = list(record.summary["warnings"])
    for name, limit in plan.limits.items():
        if excess(built[name], limit):
            warnings.append(
                f"The chosen design met its limit on {name} in the search, with {chosen.score.metrics[name]:.6g}, but "
                f"misses it in the final check, with {built[name]:.6g}. Tighten the limit a little."
            )
    convergence, advice = convergence_of(chosen, outcomes)
    warnings += _disagreement(scorer, chosen, final, record.summary["total"].get("cost", 0.0)) + advice
    if not isinstance(scorer.method.model, str) and len(run.layout.surfaces) > 1:
        warnings.append(
            f'Model "{scorer.method.name}" sees each PV surface alone: the search knew nothing of the others.'
        )
    if study.settings.cost.is_placeholder and any(
        re.search("cost|(?<!carbon_)payback|npv|irr$|lcoe|income", name)
        for name in scorer.named
        if "absorber." not in name
    ):
        warnings.append("The search used sunform's placeholder prices. Give your own in a [cost] table.")
    if final.get("irr") == np.inf or 0 in (final.get("payback_years"), final.get("discounted_payback_years")):
        warnings.append(
            "This design costs no more than the cladding that it replaces, so IRR and payback cannot rank it "
            "against others like it. Search for npv."
        )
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
        "timing": record.summary["timing"] | {"search_s": seconds, "total_s": time.perf_counter() - start},
        "best": record.summary["total"],
        "search": {
            "model": scorer.method.name,
            "algorithm": next(iter(outcomes)).algorithm,
            "maximize": plan.maximize,
            "minimize": plan.minimize,
            "variables": list(chosen.design),
            "designs": len(front),
            "chosen": number + 1,
            "design": chosen.design,
            "in_search": dict(chosen.score.metrics),
            "afresh": final,
            **convergence,
            **({"plain_fold": fold} if fold else {}),
            **run_statistics(tables["runs"]),
        },
    }
    return replace(record, summary=json_ready(summary), study=study, best=record.study, tables=record.tables | tables)
