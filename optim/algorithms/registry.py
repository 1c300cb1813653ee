"""The algorithms by name."""

from collections.abc import Sequence

from sunform.optim.algorithms.algorithm import Algorithm
from sunform.optim.algorithms.cma_es import CMA_ES
from sunform.optim.algorithms.frog_leap import FROG_LEAP
from sunform.optim.algorithms.ga import GA
from sunform.optim.algorithms.gde3 import GDE3
from sunform.optim.algorithms.nsga2 import NSGA2
from sunform.optim.algorithms.particle_swarm import PARTICLE_SWARM
from sunform.optim.algorithms.weighted_sum import WEIGHTED_SUM
from sunform.optim.problem import SearchError, Settings, Variable

ALGORITHMS: dict[str, Algorithm] = {
    "ga": GA,
    "nsga2": NSGA2,
    "gde3": GDE3,
    "weighted-sum": WEIGHTED_SUM,
    "frog-leap": FROG_LEAP,
    "particle-swarm": PARTICLE_SWARM,
    "cma-es": CMA_ES,
}
MANY_VARIABLES = 8


def default_algorithm(variables: Sequence[Variable], objective_count: int) -> str:
    """CMA-ES needs ranges of real numbers, and pays only when there are many."""
    if objective_count > 1:
        return "nsga2"
    reals = not any(variable.integer or variable.choices for variable in variables)
    return "cma-es" if reals and len(variables) >= MANY_VARIABLES else "ga"


def algorithm_for(settings: Settings, objective_count: int) -> Algorithm:
    """The algorithm that the settings name, if it can solve the problem."""
    algorithm = ALGORITHMS.get(settings.algorithm)
    if algorithm is None:
        raise SearchError(f"There is no algorithm {settings.algorithm!r}: use one of {', '.join(ALGORITHMS)}.")
    if objective_count > 1 and not algorithm.multi_objective:
        able = ", ".join(name for name, other in ALGORITHMS.items() if other.multi_objective)
        raise SearchError(
            f"The algorithm {settings.algorithm!r} takes one objective, and there are {objective_count}: "
            f"keep one and turn the others into limits, or use one of {able}."
        )
    if algorithm.check:
        algorithm.check(settings, objective_count)
    return algorithm
