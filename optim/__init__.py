"""Seeded, resumable searches over a plain problem of bounds, objectives and limits."""

from sunform.optim.algorithms.registry import ALGORITHMS, default_algorithm
from sunform.optim.checkpoint import SavedSearch, saved_search
from sunform.optim.loop import search
from sunform.optim.outcome import Candidate, Generation, Outcome, Progress
from sunform.optim.pareto import compromise, hypervolume, non_dominated, rank_test
from sunform.optim.problem import Problem, Score, SearchError, Settings, Variable
from sunform.optim.workers.pool import open_pool

__all__ = [
    "ALGORITHMS",
    "Candidate",
    "Generation",
    "Outcome",
    "Problem",
    "Progress",
    "SavedSearch",
    "Score",
    "SearchError",
    "Settings",
    "Variable",
    "compromise",
    "default_algorithm",
    "hypervolume",
    "non_dominated",
    "open_pool",
    "rank_test",
    "saved_search",
    "search",
]
