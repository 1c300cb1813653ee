"""DEAP's covariance matrix adaptation evolution strategy (CMA-ES), for one objective and many real variables.

It works in the unit cube. The population holds the best designs so far; the distribution is in the memory.
"""

import math
from typing import Any

import numpy as np

from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals, State
from sunform.optim.ranking import best_first, merit
from sunform.optim.space import Genes, Space

FIRST_SPREAD = 0.1  # of each range
# Outside these the distribution has collapsed or run away, and starts again from the best design.
LEAST_SPREAD, MOST_SPREAD, MOST_CONDITION = 1e-9, 10.0, 1e12
_ARRAYS = ("centroid", "C", "pc", "ps")


class _Ranked(list[float]):
    """A point as DEAP wants it: the greater its `fitness`, the better."""

    fitness: int


def ask(state: State, context: Context) -> Proposals:
    space, rng, memory = context.space, context.rng, state.memory
    if not memory:
        still, centre = [0.0] * len(space.free), _in_cube(state.population[0].genes, space)
        memory |= {"centroid": centre, "C": np.eye(len(centre)).tolist(), "pc": still, "ps": still}
        memory |= {"sigma": FIRST_SPREAD, "updates": 0}
    strategy = _strategy(memory, context)
    # DEAP's own sampling would draw from NumPy's global generator.
    normal = np.array([[rng.gauss(0, 1) for _ in space.free] for _ in range(_batch(context))])
    memory["asked"] = np.clip(strategy.centroid + strategy.sigma * normal @ strategy.BD.T, 0, 1).tolist()
    return [_from_cube(point, space) for point in memory["asked"]]


def tell(state: State, offspring: Offspring, context: Context) -> None:
    memory = state.memory
    state.population = best_first([*state.population, *filter(None, offspring)], context.settings.population)
    scored = [(member, point) for member, point in zip(offspring, memory.pop("asked"), strict=True) if member]
    strategy = _strategy(memory, context)
    if len(scored) <= strategy.mu:  # too few to choose among
        memory["centroid"] = _in_cube(state.population[0].genes, context.space)
        return
    points = [_Ranked(point) for _, point in sorted(scored, key=lambda pair: merit(pair[0]))]
    for place, point in enumerate(points):
        point.fitness = -place
    with np.errstate(all="ignore"):
        strategy.update(points)
    if LEAST_SPREAD < strategy.sigma * strategy.diagD[-1] < MOST_SPREAD and 0 < strategy.cond < MOST_CONDITION:
        memory |= {name: getattr(strategy, name).tolist() for name in _ARRAYS}
        memory |= {"sigma": float(strategy.sigma), "updates": strategy.update_count}
    else:
        memory.clear()


def _batch(context: Context) -> int:
    """Hansen's number of samples for one update, raised until it divides the population."""
    population, wanted = context.settings.population, int(4 + 3 * math.log(len(context.space.free)))
    return next((size for size in range(wanted, population) if population % size == 0), population)


def _strategy(memory: dict[str, Any], context: Context) -> Any:
    from deap.cma import Strategy

    samples = max(_batch(context), 2)
    strategy = Strategy(memory["centroid"], memory["sigma"], cmatrix=np.array(memory["C"]), lambda_=samples)
    strategy.pc, strategy.ps, strategy.update_count = np.array(memory["pc"]), np.array(memory["ps"]), memory["updates"]
    return strategy


def _in_cube(genes: Genes, space: Space) -> list[float]:
    return [(genes[i] - space.low[i]) / (space.high[i] - space.low[i]) for i in space.free]


def _from_cube(point: list[float], space: Space) -> list[float]:
    genes = list(space.low)
    for i, share in zip(space.free, point, strict=True):
        genes[i] += share * (space.high[i] - space.low[i])
    return genes


CMA_ES = Algorithm(ask, tell, multi_objective=False)
