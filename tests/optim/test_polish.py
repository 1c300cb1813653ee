"""The polish, on problems whose optimum is known in closed form."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from sunform.optim import Problem, Score, Settings, Variable, default_algorithm, search

SHORT = Settings("ga", 8, 3, seed=0, polish=200)


def best_value(outcome):
    return outcome.front[0].score.objectives[0]


@pytest.mark.parametrize("seed", range(3))
def test_it_follows_a_curved_limit(problems, seed):
    def can(design):
        radius, height = design.values()
        return replace(problems.can(design), slack=(math.pi * radius**2 * height - 1,))

    outcome = search(replace(problems.CAN, evaluate=can), replace(SHORT, seed=seed))
    assert outcome.converged and best_value(outcome) == pytest.approx(3 * math.cbrt(2 * math.pi), rel=2e-4)


def test_it_settles_reals_integers_and_choices_without_repeats(problems):
    seen, mixed = [], problems.mixed(1)
    outcome = search(replace(mixed, evaluate=lambda design: seen.append(design) or mixed.evaluate(design)), SHORT)
    assert outcome.front[0].design == {"x": pytest.approx(0.3), "rows": 7, "wiring": "across", "fixed": 2.5}
    assert len({tuple(design.values()) for design in seen}) == len(seen) == outcome.evaluations


def test_it_finds_one_whole_number_among_thousands():
    problem = Problem((Variable("n", 0, 3000, integer=True),), 1, lambda d: Score((abs(d["n"] - 1234) ** 0.5,)))
    assert search(problem, SHORT).front[0].design == {"n": 1234}


def test_it_finds_a_corner_that_no_slope_leads_to(problems):
    def evaluate(design):
        *reals, choice = design.values()
        return Score((-1 if (*reals, choice) == (0, 1, 0, "c") else sum((x - 0.5) ** 2 for x in reals),))

    problem = Problem((*problems.reals(3, 0, 1), Variable("c", choices=("a", "b", "c"))), 1, evaluate)
    assert best_value(search(problem, SHORT)) == -1 < best_value(search(problem, replace(SHORT, polish=0)))


def test_grouped_variables_move_along_a_ridge_that_stops_single_ones(problems):
    def ridge(design):
        values = list(design.values())
        return Score((1 + (np.mean(values) - 0.7) ** 2 + 10 * np.ptp(values),))

    variables = problems.reals(10, 0, 1)
    names = tuple(variable.name for variable in variables)
    problem = Problem(variables, 1, ridge, start=(dict.fromkeys(names, 0.2),))
    assert best_value(search(problem, SHORT)) > 1.1
    assert best_value(search(replace(problem, groupings=((names,),)), SHORT)) == pytest.approx(1)


@pytest.mark.parametrize("budget", [1, 7, 30])
def test_out_of_designs_is_not_converged(problems, budget):
    outcome = search(problems.SPHERE, replace(SHORT, polish=budget))
    assert (outcome.converged, outcome.evaluations) == (False, 24 + budget)


def test_a_front_has_converged_once_it_stops_growing(problems):
    assert search(problems.ZDT1, Settings("nsga2", 12, 8, seed=0)).converged is False
    assert search(problems.CONSTR, Settings("nsga2", 20, 40, seed=0)).converged is True
    assert search(problems.SPHERE, replace(SHORT, polish=0)).converged is None


@pytest.mark.parametrize("budget", [25, 200])
@pytest.mark.parametrize("evaluation", [25, 38, 48])
def test_resume_in_mid_polish_equals_an_uninterrupted_run(problems, tmp_path, evaluation, budget):
    problem, settings, calls = problems.mixed(1), replace(SHORT, polish=budget), itertools.count(1)

    def evaluate(design):
        if next(calls) == evaluation:
            raise KeyboardInterrupt
        return problem.evaluate(design)

    counted, whole = replace(problem, evaluate=evaluate), search(problem, settings)
    with pytest.raises(KeyboardInterrupt):
        search(counted, settings, checkpoint=tmp_path / "saved")
    for _ in range(2):
        assert search(counted, settings, checkpoint=tmp_path / "saved", resume=True) == whole
    assert next(calls) - 1 <= whole.evaluations + 12  # at most one batch is repeated


def test_cma_es_is_the_default_where_it_beats_ga(problems):
    turn, weights = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0], np.logspace(0, 2, 8)
    bowl = Problem(problems.reals(8, -1, 1), 1, lambda d: Score((weights @ (turn @ [*d.values()] - 0.2) ** 2,)))
    ga, cma = (best_value(search(bowl, Settings(name, 24, 20, seed=0))) for name in ("ga", "cma-es"))
    assert cma < ga / 5
    assert default_algorithm(bowl.variables, 1) == "cma-es"
    assert default_algorithm((*bowl.variables, Variable("c", choices=("a", "b"))), 1) == "ga"
