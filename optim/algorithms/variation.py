"""Crossover and mutation from DEAP, for real, integer and choice genes together."""

from collections.abc import Sequence

from sunform.optim.algorithms.algorithm import Context
from sunform.optim.algorithms.global_random import drawing_from
from sunform.optim.space import Genes, Member

CROSSOVER_PROBABILITY = 0.9
MUTATION_INDEX = 20.0
REDRAW_PROBABILITY = 0.2


def breed(parents: Sequence[Member], context: Context, *, crossover_index: float) -> list[list[float]]:
    """A population of children, by binary tournaments among `parents`, which are sorted best first.

    The larger `crossover_index`, the nearer the children stay to their parents.
    """
    space, rng, count = context.space, context.rng, context.settings.population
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
            pair = _crossed(mother, father, crossover_index, context)
            for i in choices:  # unordered: nothing lies between two of them
                pair[0][i], pair[1][i] = rng.sample((mother[i], father[i]), 2)
        children += pair
    del children[count:]
    for child in children:
        for i in space.free:
            if rng.random() < rate:
                child[i] = space.gene_at(i, rng.random()) if redraw else _mutated(i, child[i], context)
    return children


def neighbour(genes: Genes, context: Context) -> Genes:
    """The design with one gene mutated."""
    index = context.rng.choice(context.space.free)
    moved = list(genes)
    moved[index] = _mutated(index, genes[index], context)
    return context.space.snap(moved, context.rng)


def _crossed(mother: Genes, father: Genes, index: float, context: Context) -> tuple[list[float], list[float]]:
    from deap.tools import cxSimulatedBinaryBounded

    low, high = context.space.low, context.space.high
    return drawing_from(context.rng, lambda: cxSimulatedBinaryBounded(list(mother), list(father), index, low, high))


def _mutated(index: int, gene: float, context: Context) -> float:
    from deap.tools import mutPolynomialBounded

    space, rng = context.space, context.rng
    low, high = space.low[index], space.high[index]
    if space.variables[index].choices:
        return (gene + rng.randint(1, int(high))) % (high + 1)
    ([moved],) = drawing_from(rng, lambda: mutPolynomialBounded([gene], MUTATION_INDEX, [low], [high], 1.0))
    if space.whole[index] and abs(moved - gene) < 1:  # a short step would mostly be rounded away
        return rng.choice([step for step in (gene - 1, gene + 1) if low <= step <= high] or [low, high])
    return moved
