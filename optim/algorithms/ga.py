"""An elitist genetic algorithm for one objective: the best of parents and children survive."""

from sunform.optim.algorithms.algorithm import Algorithm, Context, Offspring, Proposals, State
from sunform.optim.algorithms.variation import breed
from sunform.optim.ranking import best_first

# With one objective the population gathers in one place, so children must range widely around their parents.
CROSSOVER_INDEX = 2.0


def ask(state: State, context: Context) -> Proposals:
    return breed(state.population, context, crossover_index=CROSSOVER_INDEX)


def tell(state: State, offspring: Offspring, context: Context) -> None:
    state.population = best_first([*state.population, *filter(None, offspring)], context.settings.population)


GA = Algorithm(ask, tell, multi_objective=False)
