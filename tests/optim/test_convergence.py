"""Each algorithm against optima and fronts that are known in closed form."""

import math

import pytest

from sunform.optim import Problem, Score, Settings, Variable, hypervolume, search

# Above 1 − √x, up to (1.1, 1.1).
ZDT1_VOLUME = 1.1**2 - 1 / 3
# Above 7/x − 9 from 7/18 to 2/3, 1/x up to 1, and 1 beyond; up to (1.1, 10).
CONSTR_VOLUME = 19 * 5 / 18 - 7 * math.log(12 / 7) + 10 / 3 - math.log(1.5) + 0.9


def points(outcome):
    return [candidate.score.objectives for candidate in outcome.front]


@pytest.mark.parametrize(("name", "generations"), [("nsga2", 250), ("gde3", 400)])
def test_zdt1_hypervolume(problems, name, generations):
    outcome = search(problems.ZDT1, Settings(name, 100, generations, seed=1))
    assert 0.99 * ZDT1_VOLUME < hypervolume(points(outcome), (1.1, 1.1)) < ZDT1_VOLUME


@pytest.mark.parametrize("name", ["nsga2", "gde3"])
def test_constrained_hypervolume(problems, name):
    outcome = search(problems.CONSTR, Settings(name, 100, 100, seed=1))
    assert 0.99 * CONSTR_VOLUME < hypervolume(points(outcome), (1.1, 10)) < CONSTR_VOLUME
    assert all(problems.constr(candidate.design).violation == 0 for candidate in outcome.front)


@pytest.mark.parametrize("name", ["ga", "gde3", "frog-leap", "particle-swarm"])
@pytest.mark.parametrize(
    ("problem", "least", "within"),
    [("SPHERE", 0, 1e-4), ("CAMEL", -1.0316285, 1e-5), ("CAN", 3 * math.cbrt(2 * math.pi), 0.02)],
)
def test_known_optimum(problems, name, problem, least, within):
    (best,) = search(getattr(problems, problem), Settings(name, 48, 100, seed=1)).front
    assert best.score.objectives[0] == pytest.approx(least, abs=within)


def test_real_integer_and_choice_together(problems, algorithm):
    (best,) = search(problems.mixed(1), Settings(algorithm, 24, 40, seed=1)).front
    assert best.design == {"x": pytest.approx(0.3, abs=0.01), "rows": 7, "wiring": "across", "fixed": 2.5}


def test_redraw_mutation_jumps_anywhere_with_probability_a_fifth(problems):
    # A population of one has no crossover, and with a constant score its parent never changes.
    seen = []
    problem = Problem(problems.reals(50, 0, 1), 1, lambda design: seen.append(design) or Score((0,)))
    search(problem, Settings("ga", 1, 201, seed=1, mutation="redraw"))
    parent, *children = seen
    redrawn = [child[name] for child in children for name in child if child[name] != parent[name]]
    steps = [abs(child[name] - parent[name]) for child in children for name in child]
    assert len(redrawn) / (50 * 200) == pytest.approx(0.2, abs=0.015)
    assert sum(steps) / len(redrawn) == pytest.approx(1 / 3, abs=0.04)


@pytest.mark.parametrize(("weights", "least_at"), [((1, 1), 0.5), ((3, 1), 0.25), ((0, 1), 0.9)])
def test_weighted_sum_ignores_units_and_keeps_limits(weights, least_at):
    def evaluate(design):
        x = design["x"]
        return Score((x**2, 1e6 * (1 - x) ** 2), max(0, x - 0.9))

    problem = Problem((Variable("x", 0, 1),), 2, evaluate, start=({"x": 0}, {"x": 1}))
    outcome = search(problem, Settings("weighted-sum", 20, 40, seed=1, weights=(weights,)))
    assert all(member.design["x"] == pytest.approx(least_at, abs=0.005) for member in outcome.ranked)


def test_weighted_sum_pools_seven_runs_by_default(problems):
    outcome = search(problems.CONSTR, Settings("weighted-sum", 30, 30, seed=1))
    assert outcome.evaluations == 30 + 7 * 30 * 29
    assert hypervolume(points(outcome), (1.1, 10)) > 0.95 * CONSTR_VOLUME
