"""Crossover and mutation from DEAP, for real, integer and choice genes together."""

from collections.abc import Callable, Sequence
from random import Random
from types import FunctionType
from typing import Any

from sunform.optim.algorithm import Context
from sunform.optim.space import Genes, Member, Space

CROSSOVER_PROBABILITY = 0.9
MUTATION_INDEX = 20.0
REDRAW_PROBABILITY = 0.2


def breed(parents: Sequence[Member], context: Context, *, crossover_index: float) -> list[list[float]]:
    """A population of children, by binary tournaments among `parents`, which are sorted best first.

    The larger `crossover_index`, the nearer the children stay to their parents.
    """
    space, rng, count = context.space, context.rng, context.settings.population
    cross = _deap_operator("cxSimulatedBinaryBounded", rng)
    mutate = _polynomial(space, rng)
    choices = [i for i in space.free if space.variables[i].choices]
    redraw = context.settings.mutation == "redraw"
    rate = REDRAW_PROBABILITY if redraw else 1 / max(2, len(space.free))

    def winner() -> Genes:
        return parents[min(rng.randrange(len(parents)), rng.randrange(len(parents)))].genes

    children: list[list[float]] = []
    while len(children) < count:
        mother, father = winner(), winner()
        pair = list(mother), list(father)
        if rng.random() < CROSSOVER_PROBABILITY:
            cross(*pair, crossover_index, space.low, space.high)
            for i in choices:  # unordered: nothing lies between two of them
                pair[0][i], pair[1][i] = rng.sample((mother[i], father[i]), 2)
        children += pair
    del children[count:]
    for child in children:
        for i in space.free:
            if rng.random() < rate:
                child[i] = space.gene_at(i, rng.random()) if redraw else mutate(i, child[i])
    return children


def neighbour(genes: Genes, context: Context) -> Genes:
    """The design with one gene mutated."""
    index = context.rng.choice(context.space.free)
    moved = list(genes)
    moved[index] = _polynomial(context.space, context.rng)(index, genes[index])
    return context.space.snap(moved, context.rng)


def _polynomial(space: Space, rng: Random) -> Callable[[int, float], float]:
    operator = _deap_operator("mutPolynomialBounded", rng)

    def mutate(index: int, gene: float) -> float:
        low, high = space.low[index], space.high[index]
        if space.variables[index].choices:
            return (gene + rng.randint(1, int(high))) % (high + 1)
        ([moved],) = operator([gene], MUTATION_INDEX, [low], [high], 1.0)
        if space.whole[index] and abs(moved - gene) < 1:  # a short step would mostly be rounded away
            return rng.choice([step for step in (gene - 1, gene + 1) if low <= step <= high] or [low, high])
        return moved

    return mutate


def _deap_operator(name: str, rng: Random) -> Callable[..., Any]:
    """A copy of DEAP's function in which the name `random` means `rng`.

    DEAP draws from the global generator. Saving and restoring that would still race with other threads.
    """
    from deap import tools

    function = getattr(tools, name)
    return FunctionType(function.__code__, {**function.__globals__, "random": rng})
