"""Shuffled frog leaping, for one objective.

Each generation deals the frogs, best first, into memeplexes. In each, the worst of a few frogs leaps
towards the best of them; if that is no gain, towards the best frog of all; and if that fails too, it is
replaced by a random frog. The memeplexes take their leaps side by side.
"""

from random import Random

from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals, State
from sunform.optim.ranking import merit
from sunform.optim.space import Genes

MEMEPLEXES = 4
SUB_MEMEPLEX = 4
# A leap covers up to this many times the distance. At 1 the frogs could never pass their leader.
REACH = 2.0
# The share of a leap's length that each gene draws for itself. Nearly straight leaps follow narrow valleys.
SCATTER = 0.2

TO_LOCAL_BEST, TO_GLOBAL_BEST, AT_RANDOM = range(3)


def ask(state: State, context: Context) -> Proposals:
    frogs, memory, rng = state.population, state.memory, context.rng
    count = max(1, min(MEMEPLEXES, len(frogs) // SUB_MEMEPLEX))
    if not memory:
        memory.update(leaps=0, stage=[TO_LOCAL_BEST] * count, leaper=[0] * count)
    leaps = []
    for plex in range(min(count, context.settings.population - memory["leaps"])):
        if memory["stage"][plex] == TO_LOCAL_BEST:
            ranked = sorted(range(plex, len(frogs), count), key=lambda i: merit(frogs[i]))
            few = _favouring_the_best(ranked, rng)
            leader, memory["leaper"][plex] = frogs[few[0]], few[-1]
        else:
            leader = min(frogs, key=merit)
        if memory["stage"][plex] == AT_RANDOM:
            leaps.append(context.space.draw(rng))
        else:
            leaps.append(_leap(frogs[memory["leaper"][plex]].genes, leader.genes, context))
    return leaps


def tell(state: State, offspring: Offspring, context: Context) -> None:
    frogs, memory = state.population, state.memory
    for plex, landed in enumerate(offspring):
        leaper, stage = memory["leaper"][plex], memory["stage"][plex]
        replaceable = stage == AT_RANDOM and frogs[leaper] is not min(frogs, key=merit)
        if landed and (replaceable or merit(landed) < merit(frogs[leaper])):
            frogs[leaper] = landed
            memory["stage"][plex] = TO_LOCAL_BEST
        else:
            memory["stage"][plex] = (stage + 1) % 3
    memory["leaps"] += len(offspring)
    if memory["leaps"] >= context.settings.population:  # the shuffle
        frogs.sort(key=merit)
        memory.clear()


def _favouring_the_best(ranked: list[int], rng: Random) -> list[int]:
    """A sub-memeplex, best first, drawn with weights that fall linearly with rank."""
    keys = [rng.random() ** (1 / (len(ranked) - rank)) for rank in range(len(ranked))]
    drawn = sorted(range(len(ranked)), key=keys.__getitem__)[-SUB_MEMEPLEX:]
    return [ranked[rank] for rank in sorted(drawn)]


def _leap(start: Genes, leader: Genes, context: Context) -> Genes:
    rng = context.rng
    shared = (1 - SCATTER) * rng.random()
    return tuple(
        rng.choice((here, there))
        if variable.choices
        else here + REACH * (shared + SCATTER * rng.random()) * (there - here)
        for variable, here, there in zip(context.space.variables, start, leader, strict=True)
    )


FROG_LEAP = Algorithm(ask, tell, multi_objective=False)
