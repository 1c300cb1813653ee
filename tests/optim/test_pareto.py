import math

import numpy as np
import pytest

from sunform.optim import SearchError, compromise, hypervolume, non_dominated, rank_test
from sunform.optim.pareto import thin

pytestmark = pytest.mark.filterwarnings("error")


def test_hypervolume_of_a_staircase():
    stairs = [(1, 3), (2, 2), (3, 1)]
    assert hypervolume(stairs, (4, 4)) == 6
    assert hypervolume([*stairs, (3, 3), (0, 5), (0, math.inf), (math.nan, 0)], (4, 4)) == 6
    assert hypervolume([], (4, 4)) == hypervolume([(5, 5)], (4, 4)) == 0
    assert hypervolume([(1,), (3,)], (4,)) == 3


@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_non_dominated_against_the_definition(objectives):
    rng = np.random.default_rng(objectives)
    values = [-math.inf, *range(8), math.inf]
    for _ in range(20):
        points = rng.choice(values, (30, objectives))
        beaten = [((points <= p).all(axis=1) & (points < p).any(axis=1)).any() for p in points]
        assert non_dominated(points).tolist() == [not flag for flag in beaten]


def test_non_dominated_without_usable_points():
    assert non_dominated([]).tolist() == []
    assert non_dominated([(math.nan, 0), (1, 1)]).tolist() == [False, True]


def test_compromise_ignores_units_dominated_points_and_infinities():
    points = [(0, 1e6), (0.3, 3e5), (0.8, 1e5), (1, 0)]
    assert compromise(points) == 1
    assert compromise([*points, (100, 1e6), (-50, math.inf)]) == 1
    assert compromise([(4, 2)]) == 0


@pytest.mark.parametrize("objectives", [2, 3])
def test_thinning_equals_recomputing_the_crowding_each_time(objectives):
    points = np.random.default_rng(0).dirichlet(np.ones(objectives), 60)
    scaled, kept = points / np.ptp(points, axis=0), list(range(60))
    while len(kept) > 15:
        distance = np.zeros(len(kept))
        for column in scaled[kept].T:
            order = np.argsort(column)
            distance[order] += [math.inf, *(column[order[2:]] - column[order[:-2]]), math.inf]
        del kept[np.argmin(distance)]
    assert sorted(thin(points, 15)) == kept


def test_rank_test():
    # Two of the C(10, 5) ways to deal the ranks are this extreme.
    assert rank_test([1, 2, 3, 4, 5], [6, 7, 8, 9, 10]) == pytest.approx(2 / 252)
    assert rank_test([1, 4], [2, 3]) == rank_test([1, 1, 1], [1, 1]) == 1


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: hypervolume([(1, 2)], (3,)),
        lambda: hypervolume([(1, 2)], (3, math.nan)),
        lambda: non_dominated([1, 2]),
        lambda: non_dominated([(1, 2), (3,)]),
        lambda: compromise([]),
        lambda: rank_test([], [1]),
    ],
)
def test_bad_points(attempt):
    with pytest.raises(SearchError):
        attempt()
