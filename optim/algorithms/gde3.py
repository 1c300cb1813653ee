"""GDE3, generalised differential evolution (DE/rand/1/bin), for one objective or several."""

from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals, State
from sunform.optim.ranking import best_first, no_worse

SCALE = 0.5  # F
CROSSOVER_RATE = 0.9  # CR


def ask(state: State, context: Context) -> Proposals:
    space, rng, population = context.space, context.rng, state.population
    trials = []
    for target, member in enumerate(population):
        picks = rng.sample(range(len(population)), min(4, len(population)))
        donors = [population[i].genes for i in picks if i != target][:3]
        donors += [space.draw(rng) for _ in range(3 - len(donors))]  # a population under four
        base, plus, minus = donors
        trial, forced = list(member.genes), rng.choice(space.free)
        for i in space.free:
            if i != forced and rng.random() >= CROSSOVER_RATE:
                continue
            if not space.variables[i].choices:
                trial[i] = base[i] + SCALE * (plus[i] - minus[i])
            elif plus[i] != minus[i] and rng.random() < SCALE:  # choices differ, but by no amount
                trial[i] = space.gene_at(i, rng.random())
            else:
                trial[i] = base[i]
        trials.append(trial)
    return trials


def tell(state: State, offspring: Offspring, context: Context) -> None:
    survivors = []
    for parent, trial in zip(state.population, offspring, strict=True):
        if trial and no_worse(trial, parent):
            survivors.append(trial)
        elif not trial or no_worse(parent, trial):
            survivors.append(parent)
        else:
            survivors += [parent, trial]
    state.population = best_first(survivors, context.settings.population)


GDE3 = Algorithm(ask, tell, multi_objective=True)
