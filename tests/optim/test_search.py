"""What the loop promises, whatever the algorithm."""

import gc
import itertools
import math
import random
import statistics
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from sunform.optim import Problem, Score, SearchError, Settings, Variable, hypervolume, non_dominated, search
from sunform.optim.algorithms.global_random import drawing_from

pytestmark = pytest.mark.filterwarnings("error")

X = Variable("x", 0, 1)


def recorded(problem):
    seen = []
    return replace(problem, evaluate=lambda design: seen.append(design) or problem.evaluate(design)), seen


@pytest.mark.parametrize("population", [1, 2, 3, 7, 18])
@pytest.mark.parametrize("mutation", ["polynomial", "redraw"])
def test_any_population_gives_valid_designs_once_each(mixed, algorithm, population, mutation):
    problem, seen = recorded(mixed)
    outcome = search(problem, Settings(algorithm, population, 12, seed=3, mutation=mutation))
    runs = 7 if algorithm == "weighted-sum" else 1
    assert len({tuple(d.values()) for d in seen}) == len(seen) == outcome.evaluations
    assert outcome.evaluations == population * (1 + runs * 11)
    for design in seen:
        assert type(design["x"]) is float and -1 <= design["x"] <= 1
        assert type(design["rows"]) is int and 1 <= design["rows"] <= 10
        assert design["wiring"] in ("along", "across", None) and design["fixed"] == 2.5
    scores = [mixed.evaluate(design) for design in seen]
    firsts = [s.objectives[0] for s in scores if s.feasible and not math.isnan(s.objectives[0])]
    assert [candidate.score.objectives[0] for candidate in outcome.front[:1]] == sorted(firsts)[:1]
    assert len({tuple(c.design.values()) for c in outcome.ranked}) == len(outcome.ranked) >= population


def test_a_small_space_is_exhausted_without_repeats(algorithm):
    variables = (Variable("n", 0.5, 4.5, integer=True), Variable("c", choices=("a", "b")))
    problem, seen = recorded(Problem(variables, 1, lambda d: Score((d["n"] + (d["c"] == "a"),))))
    outcome = search(problem, Settings(algorithm, 3, 10, seed=0))
    assert sorted(tuple(d.values()) for d in seen) == list(itertools.product(range(1, 5), "ab"))
    assert outcome.front[0].design == {"n": 1, "c": "b"}
    assert len(outcome.history) == 10


@pytest.mark.parametrize("high", [2.0, math.nextafter(2, 3)])
def test_no_room_to_vary(algorithm, high):
    problem, seen = recorded(Problem((Variable("x", 2, high),), 1, lambda d: Score((d["x"],))))
    search(problem, Settings(algorithm, 5, 4, seed=0))
    assert len(seen) == len({design["x"] for design in seen} & {2, high})


def test_the_seed_decides_and_global_random_is_left_alone(mixed, algorithm):
    settings = Settings(algorithm, 8, 6, seed=5)
    before = random.getstate()
    outcome = search(mixed, settings)
    assert random.getstate() == before
    meddling = replace(mixed, evaluate=lambda design: random.seed(0) or mixed.evaluate(design))
    assert search(meddling, settings) == outcome
    assert search(mixed, replace(settings, seed=6)) != outcome


@pytest.mark.parametrize("meddle", [random.random, lambda: random.seed(0)])
def test_other_threads_and_their_searches_do_not_disturb_a_seed(problems, meddle):
    problem, seeds, done = problems.mixed(2), range(3), threading.Event()
    meddling = replace(problem, evaluate=lambda design: (meddle(), problem.evaluate(design))[1])

    def keep_meddling():
        while not done.is_set():
            meddle()
            time.sleep(1e-5)

    alone = [search(problem, Settings("nsga2", 20, 8, seed)) for seed in seeds]
    turn = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    with ThreadPoolExecutor(4) as threads:
        try:
            threads.submit(keep_meddling)
            together = list(threads.map(lambda seed: search(meddling, Settings("nsga2", 20, 8, seed)), seeds))
        finally:
            done.set()
            sys.setswitchinterval(turn)
    assert together == alone


def test_deap_draws_as_it_would_from_the_same_seed():
    from deap.tools import mutPolynomialBounded

    def mutate():
        return mutPolynomialBounded([0.5] * 4, 20.0, 0.0, 1.0, 0.5)

    rng = random.Random(7)
    ours = [drawing_from(rng, mutate), drawing_from(rng, mutate), rng.random()]
    random.seed(7)
    assert ours == [mutate(), mutate(), random.random()]


def test_start_designs_come_first_and_exactly():
    start = ({"x": 0.1, "n": 3}, {"x": 7.0, "n": -1}, {"n": 2})
    problem, seen = recorded(Problem((X, Variable("n", 1, 5, True)), 1, lambda d: Score((d["x"],)), start))
    search(problem, Settings("ga", 2, 1, seed=0))
    assert seen[:2] == [{"x": 0.1, "n": 3}, {"x": 1.0, "n": 1}]
    assert seen[2]["n"] == 2


def test_outcome_of_several_objectives(problems):
    problem, seen = recorded(problems.CONSTR)
    reports = []
    outcome = search(problem, Settings("nsga2", 10, 41, seed=2), on_generation=reports.append)
    front = [candidate.score.objectives for candidate in outcome.front]
    assert len(set(front)) == 20 and front == sorted(front) and non_dominated(front).all()
    assert all(c.score == problems.constr(c.design) for c in outcome.front + outcome.ranked)
    assert list(outcome.snapshots) == [1, 11, 21, 31, 41] and outcome.snapshots[41] == outcome.ranked
    assert [(r.generation, r.generations, r.evaluations) for r in reports] == [(n, 41, 10 * n) for n in range(1, 42)]
    scores = [problems.constr(design) for design in seen]
    first = [score.objectives for score in scores[:10] if score.feasible]
    assert outcome.history[0].feasible_share == len(first) / 10 < 1
    assert outcome.history[0].median == tuple(map(statistics.median, zip(*first, strict=True)))
    assert outcome.history[0].hypervolume == pytest.approx(hypervolume(first, outcome.reference))
    assert outcome.history[-1].hypervolume == hypervolume(front, outcome.reference)
    best = tuple(min(score.objectives[i] for score in scores if score.feasible) for i in range(2))
    assert reports[-1].best == outcome.history[-1].best == best


@pytest.mark.parametrize(("count", "measured"), [(1, False), (3, True), (7, False)])
@pytest.mark.parametrize("name", ["nsga2", "gde3", "weighted-sum"])
def test_any_number_of_objectives(problems, name, count, measured):
    problem, seen = recorded(Problem(problems.reals(count, 0, 1), count, lambda d: Score(tuple(d.values()))))
    outcome = search(problem, Settings(name, 8, 4, seed=0))
    assert outcome.history[-1].best == tuple(min(design[key] for design in seen) for key in seen[0])
    assert (outcome.history[-1].hypervolume is not None) == measured


def test_ranked_puts_feasible_before_infeasible_before_failed():
    scores = [Score.failed("no"), Score((0,), math.inf), Score((0,), 1), Score((math.inf,)), Score((5,))]
    problem = Problem((Variable("n", 0, 4, True),), 1, lambda d: scores[d["n"]])
    outcome = search(problem, Settings("ga", 5, 2, seed=0))
    assert [candidate.design["n"] for candidate in outcome.ranked] == [4, 3, 2, 1, 0]


def test_nothing_feasible(algorithm):
    outcome = search(Problem((X,), 1, lambda d: Score((d["x"],), 2 - d["x"])), Settings(algorithm, 12, 20, 0))
    assert outcome.front == [] and outcome.history[-1].best is None
    assert outcome.closest.score.violation == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("score", [Score((math.nan,)), Score((1,), math.nan)])
def test_nan_is_a_failure(score):
    outcome = search(Problem((X,), 1, lambda _: score), Settings("ga", 4, 2, seed=0))
    assert outcome.front == [] and outcome.failures == {"an objective or a limit is not a number": 8}


def test_nothing_can_be_built(mixed, algorithm):
    problem = replace(mixed, evaluate=lambda design: Score.failed(f"x is {design}"))
    outcome = search(problem, Settings(algorithm, 8, 6, seed=0))
    assert outcome.front == [] and outcome.closest.score.failure.startswith("x is")
    assert len(outcome.failures) == 21 and sum(outcome.failures.values()) == outcome.evaluations


def test_memory_does_not_hold_the_designs():
    problem = Problem((X,), 1, lambda d: Score((math.sin(1e6 * d["x"]),), 0, dict.fromkeys("abcdefgh", 1.0)))
    held = {}

    def measure(progress):
        if progress.evaluations in (2000, 10_000):
            gc.collect()
            held[progress.evaluations] = tracemalloc.get_traced_memory()[0]

    search(problem, Settings("particle-swarm", 4, 2, seed=0))  # imports are slow to trace
    tracemalloc.start()
    try:
        search(problem, Settings("particle-swarm", 100, 100, seed=0), on_generation=measure)
    finally:
        tracemalloc.stop()
    # Hashes, history and snapshots. Keeping every scored design would take over 600 bytes each.
    assert (held[10_000] - held[2000]) / 8000 < 60


def run(settings=None, objectives=2, score=None, **options):
    problem = Problem((X,), objectives, lambda _: score or Score((1, 2)))
    return search(problem, settings or Settings("nsga2", 4, 2, 0), **options)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Variable("x", 2, 1), "lower bound first"),
        (lambda: Variable("x", 0, math.inf), "finite"),
        (lambda: Variable("x", "0", 1), "finite"),
        (lambda: Variable("x", -1e308, 1e308), "narrow"),
        (lambda: Variable("x", 0.2, 0.8, integer=True), "no whole number"),
        (lambda: Variable("x", choices=("a", "a")), "twice"),
        (lambda: Problem((), 1, print), "nothing to vary"),
        (lambda: Problem((X, X), 1, print), "twice"),
        (lambda: Problem((X,), 0, print), "objectives"),
        (lambda: Problem((X,), 1, print, ({"y": 1},)), "sets 'y'"),
        (lambda: Settings("ga", 0, 1, 0), "population"),
        (lambda: Settings("ga", 1, 2.5, 0), "generations"),
        (lambda: Settings("ga", 1, 1, None), "seed"),
        (lambda: Settings("ga", 1, 1, 0, mutation="gauss"), "redraw"),
        (lambda: Settings("ga", 1, 1, 0, weights=((0, 0),)), "above zero"),
        (lambda: Settings("ga", 1, 1, 0, weights=((2, -1),)), "negative"),
        (lambda: Settings("ga", 1, 1, 0, weights=(0.5, 0.5)), "list of numbers"),
        (lambda: run(Settings("nsga", 4, 2, 0)), "one of ga, nsga2"),
        (lambda: run(Settings("frog-leap", 4, 2, 0)), "one of nsga2, gde3, weighted-sum"),
        (lambda: run(Settings("weighted-sum", 4, 2, 0, ((1, 1, 1),))), "2 in all"),
        (lambda: run(objectives=3), "return 3"),
        (lambda: run(score=1.5), "return a Score"),
        (lambda: run(evaluate_many=lambda _: []), "one for each"),
        (lambda: run(resume=True), "checkpoint"),
    ],
)
def test_bad_input(attempt, message):
    with pytest.raises(SearchError, match=message):
        attempt()
