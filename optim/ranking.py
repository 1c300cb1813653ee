"""Which design is better: feasible before infeasible before unbuildable, and then by objectives."""

from collections.abc import Iterable, Sequence

import numpy as np

from sunform.optim.pareto import Points, finite, thin
from sunform.optim.space import Member


def shortfall(member: Member) -> tuple[bool, float]:
    """Sort key for how far a design is from being feasible."""
    return member.score.failure is not None, member.score.violation


def merit(member: Member) -> tuple[tuple[bool, float], tuple[float, ...]]:
    """Sort key for one objective: the best design first."""
    return shortfall(member), member.score.objectives


def no_worse(a: Member, b: Member) -> bool:
    """Weak constraint domination of `b` by `a`."""
    if not (a.score.feasible and b.score.feasible):
        return shortfall(a) <= shortfall(b)
    return all(x <= y for x, y in zip(a.score.objectives, b.score.objectives, strict=True))


def objectives(members: Iterable[Member]) -> Points:
    return np.array([member.score.objectives for member in members], dtype=float)


def best_first(members: Sequence[Member], count: int) -> list[Member]:
    """The best `count` members: front by front under constraint domination, the least crowded first."""
    import moocore

    feasible = [member for member in members if member.score.feasible]
    chosen: list[Member] = []
    if feasible and len(feasible[0].score.objectives) == 1:
        chosen = sorted(feasible, key=merit)
    elif feasible:
        points = finite(objectives(feasible))
        ranks = moocore.pareto_rank(points)
        for rank in np.unique(ranks):
            if len(chosen) >= count:
                break
            front = np.flatnonzero(ranks == rank)
            chosen += [feasible[front[i]] for i in thin(points[front], count - len(chosen))]
    chosen += sorted((member for member in members if not member.score.feasible), key=merit)
    return chosen[:count]


def front_of(members: Sequence[Member], count: int) -> list[Member]:
    """At most `count` feasible non-dominated members, by first objective. Of equal scores the first stays."""
    import moocore

    distinct: dict[tuple[float, ...], Member] = {}
    for member in members:
        if member.score.feasible:
            distinct.setdefault(member.score.objectives, member)
    if not distinct:
        return []
    feasible = list(distinct.values())
    points = finite(objectives(feasible))
    front = np.flatnonzero(moocore.is_nondominated(points))
    if len(front) > count:
        front = front[thin(points[front], count)]
    return sorted((feasible[i] for i in front), key=merit)
