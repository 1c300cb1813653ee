"""One genetic algorithm for each weight vector, side by side, with a static penalty on broken limits.

A design is evaluated only once in the whole search, so each run may also adopt the others' children.
"""

import itertools
import math

import numpy as np

from sunform.optim.algorithms import ga
from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals, State
from sunform.optim.algorithms.variation import breed
from sunform.optim.pareto import Points
from sunform.optim.problem import SearchError, Settings
from sunform.optim.ranking import objectives

PENALTY = 1000.0  # times (1 + violation), on a weighted sum that spans about 1
DEFAULT_RUNS = 7


def check(settings: Settings, objective_count: int) -> None:
    for row in settings.weights:
        if len(row) != objective_count:
            raise SearchError(
                f"weights holds {list(row)}: give one weight for each objective, {objective_count} in all."
            )


def ask(state: State, context: Context) -> Proposals:
    if "runs" not in state.memory:
        tell(state, [], context)
    return [
        child
        for run in state.memory["runs"]
        for child in breed([state.population[i] for i in run], context, crossover_index=ga.CROSSOVER_INDEX)
    ]


def tell(state: State, offspring: Offspring, context: Context) -> None:
    members = [*state.population, *filter(None, offspring)]
    points = objectives(members)
    bounded = np.isfinite(points).all(axis=1)
    if "scale" not in state.memory and bounded.any():  # fixed once, so that the weights keep their meaning
        state.memory["origin"], state.memory["scale"] = _normalisation(points[bounded])
    scaled = (points - state.memory.get("origin", 0.0)) / state.memory.get("scale", 1.0)
    scaled = np.clip(scaled, -PENALTY / 4, PENALTY / 4)  # so that no objective outweighs the penalty
    penalty = np.array([0.0 if m.score.feasible else PENALTY * (1 + m.score.violation) for m in members])
    failed = [member.score.failure is not None for member in members]
    runs = [
        np.lexsort(((scaled * weights).sum(axis=1) + penalty, failed))[: context.settings.population].tolist()
        for weights in _weights(context.settings, points.shape[1])
    ]
    place = {index: i for i, index in enumerate(sorted(set(itertools.chain(*runs))))}
    state.population = [members[index] for index in place]
    state.memory["runs"] = [[place[index] for index in run] for run in runs]


def _normalisation(points: Points) -> tuple[list[float], list[float]]:
    """Each objective's least value and range; without a range, its size."""
    low, span = points.min(axis=0), np.ptp(points, axis=0)
    return low.tolist(), np.where(span > 0, span, np.where(low != 0, np.abs(low), 1.0)).tolist()


def _weights(settings: Settings, objective_count: int) -> Points:
    """Shape (runs, objectives), each row summing to 1. By default the coarsest even grid of enough runs."""
    rows = list(settings.weights)
    if not rows:
        steps = 1
        while objective_count > 1 and math.comb(steps + objective_count - 1, steps) < DEFAULT_RUNS:
            steps += 1
        shares = itertools.combinations_with_replacement(range(objective_count), steps)
        rows = [tuple(share.count(i) for i in range(objective_count)) for share in shares]
    weights = np.array(rows, dtype=float)
    return weights / weights.sum(axis=1, keepdims=True)


WEIGHTED_SUM = Algorithm(ask, tell, multi_objective=True, check=check)
