"""NSGA-II with constraint domination: the genetic algorithm, with survival by front and crowding."""

from sunform.optim.algorithms import ga
from sunform.optim.algorithms.algorithm import Algorithm, Context, Proposals, State
from sunform.optim.algorithms.variation import breed

CROSSOVER_INDEX = 20.0


def ask(state: State, context: Context) -> Proposals:
    return breed(state.population, context, crossover_index=CROSSOVER_INDEX)


NSGA2 = Algorithm(ask, ga.tell, multi_objective=True)
