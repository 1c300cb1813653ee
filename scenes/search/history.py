"""How a search went: its generations, its populations, and its runs compared."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from sunform.optim import Outcome, Settings, hypervolume, rank_test
from sunform.scenes.search.scoring import Scorer


def search_tables(scorer: Scorer, outcomes: dict[Settings, Outcome]) -> dict[str, pd.DataFrame]:
    history = [
        {
            "algorithm": settings.algorithm,
            "seed": settings.seed,
            "generation": step.generation,
            "evaluations": step.evaluations,
            **_signed(scorer, step.best, "best."),
            **_signed(scorer, step.median, "median."),
            "feasible_share": step.feasible_share,
            "hypervolume": step.hypervolume,
        }
        for settings, outcome in outcomes.items()
        for step in outcome.history
    ]
    populations = [
        {
            "generation": generation,
            "rank": rank,
            "feasible": member.score.feasible,
            **member.design,
            **member.score.metrics,
        }
        for generation, members in next(iter(outcomes.values())).snapshots.items()
        for rank, member in enumerate(members, start=1)
        if not member.score.failure
    ]
    return {
        "history": pd.DataFrame(history),
        "populations": pd.DataFrame(populations),
        "runs": _runs(scorer, outcomes),
    }


def _signed(scorer: Scorer, objectives: tuple[float, ...] | None, prefix: str) -> dict[str, float]:
    values = objectives or [np.nan] * len(scorer.objectives)
    return {prefix + name: sign * value for (name, sign), value in zip(scorer.objectives, values, strict=True)}


def _runs(scorer: Scorer, outcomes: dict[Settings, Outcome]) -> pd.DataFrame:
    """Each run's score: its hypervolume against one shared corner, or with one objective its best value."""
    signs = np.array([sign for _, sign in scorer.objectives])
    fronts = [np.reshape([member.score.objectives for member in o.front], (-1, len(signs))) for o in outcomes.values()]
    if len(signs) == 1:
        scores = {"best": [signs[0] * front.min() if len(front) else np.nan for front in fronts]}
    else:
        fronts = [front[np.isfinite(front).all(axis=1)] for front in fronts]
        every = np.vstack([*fronts, *([] if any(map(len, fronts)) else [0 * signs])])
        given = scorer.plan.reference
        corner = signs * given if given else every.max(axis=0) + 0.1 * np.ptp(every, axis=0) + 1e-12
        scores = {"hypervolume": [hypervolume(front, corner) if len(front) else 0.0 for front in fronts]}
    runs = [{"algorithm": s.algorithm, "seed": s.seed, "evaluations": o.evaluations} for s, o in outcomes.items()]
    return pd.DataFrame(runs).assign(**scores)


def run_statistics(runs: pd.DataFrame) -> dict[str, Any]:
    measure = runs.columns[-1]
    scores = {name: group[measure].dropna() for name, group in runs.groupby("algorithm", sort=False)}
    quantiles = {"min": 0, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "max": 1}
    statistics: dict[str, Any] = {
        "measure": measure,
        "algorithms": {
            name: {
                "runs": len(values),
                **{
                    label: values.quantile(share, "linear" if np.isfinite(values).all() else "lower")
                    for label, share in quantiles.items()
                },
            }
            for name, values in scores.items()
        },
    }
    if len(scores) == 2 and min(map(len, scores.values())) > 1:
        statistics["rank_test_p"] = rank_test(*(values.to_numpy() for values in scores.values()))
    return {"runs": statistics}
