"""The local search that ends a search for one objective.

It tries the corners of the bounds, each bound and each choice, and then ever shorter steps from the best design.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from random import Random

from sunform.optim.local_model import LocalModel, Move, reach, shifted
from sunform.optim.ranking import merit, shortfall
from sunform.optim.space import Genes, Member, Space

Try = Callable[[Sequence[Genes]], list[Member | None]]
"""Scores designs. None stands for one that the generations tried, and that is therefore no better than the best."""

FIRST_STEP, SHRINK, LEAST_STEP = 0.25, 3.0, 0.005  # of each range
WORTHWHILE = 3e-4  # a smaller relative gain is kept, but does not prolong the polish
LONG_STRIDE = 2.5  # steps
LEAST_SHARE_OF_CORNERS = 0.25  # fewer are no better than random designs


def polish(
    best: Member, space: Space, groupings: Sequence[Sequence[Move]], score: Try, rng: Random, budget: int
) -> None:
    """Returns once nothing near the best design is better. `score` records the designs, and may raise to end it.

    Each of `groupings` holds sets of variables that are moved together, before all are moved singly.
    """
    best = _best(best, score(_corners(space, rng, budget // 2)))
    for moves in groupings:
        best = _descend(best, space, moves, score)
    singly = [(i,) for i in space.free if not space.variables[i].choices]
    best = _jump(best, space, singly, score)
    while True:
        settled = _descend(best, space, singly, score)
        best = _jump(settled, space, singly, score)
        if not _gains(best, settled):
            return


def _corners(space: Space, rng: Random, most: int) -> list[Genes]:
    """With every choice. A best design often lies in one, far from where the generations gathered."""
    ends = [
        list(map(float, range(len(variable.choices)))) or sorted({low, high})
        for variable, low, high in zip(space.variables, space.low, space.high, strict=True)
    ]
    if most / LEAST_SHARE_OF_CORNERS < math.prod(map(len, ends)):
        return []
    corners = list(itertools.product(*ends))
    return rng.sample(corners, min(most, len(corners)))


def _jump(best: Member, space: Space, moves: Sequence[Move], score: Try) -> Member:
    """Each variable at each of its bounds, and each choice."""
    designs = [shifted(best.genes, space, {move: end}) for move in moves for end in reach(best.genes, space, move)]
    for i, variable in enumerate(space.variables):
        designs += [(*best.genes[:i], float(choice), *best.genes[i + 1 :]) for choice in range(len(variable.choices))]
    found = score(designs)
    return _best(best, [*found, *score([_combined(best, found)])])


def _descend(best: Member, space: Space, moves: Sequence[Move], score: Try) -> Member:
    """A compass search. After each poll it also tries the optimum of a model fitted to that poll."""
    widest = max((space.high[i] - space.low[i] for i in space.free if space.whole[i]), default=1)
    step = FIRST_STEP
    while moves and step > min(LEAST_STEP, 1 / (SHRINK * widest)):
        poll = [(move, offset) for move in moves for offset in _offsets(best.genes, space, move, step)]
        found = score([shifted(best.genes, space, {move: offset}) for move, offset in poll])
        model = LocalModel(best, space, poll, found)
        radii = (step, LONG_STRIDE * step)
        guesses = score([*(model.optimum(radius) for radius in radii), _combined(best, found)])
        over = [
            (radius, guess) for radius, guess in zip(radii, guesses, strict=False) if guess and guess.score.violation
        ]
        guesses += score([model.optimum(radius, missed=guess) for radius, guess in over])
        previous, best = best, _best(best, [*found, *guesses])
        if not _gains(best, previous):
            step /= SHRINK
    return best


def _offsets(genes: Genes, space: Space, move: Move, step: float) -> list[float]:
    """A step each way, as far as the bounds allow. A whole number moves by at least one."""
    if space.whole[move[0]]:
        span = space.high[move[0]] - space.low[move[0]]
        step = max(round(step * span), 1) / span
    back, forth = reach(genes, space, move)
    return [offset for offset in (max(-step, back), min(step, forth)) if abs(offset) > 1e-9]


def _combined(centre: Member, found: Sequence[Member | None]) -> Genes:
    """All the changes that helped on their own, made at once."""
    genes = centre.genes
    for member in sorted(filter(None, found), key=merit, reverse=True):
        if merit(member) < merit(centre):
            changes = zip(genes, centre.genes, member.genes, strict=True)
            genes = tuple(now if new == old else new for now, old, new in changes)
    return genes


def _best(best: Member, found: Sequence[Member | None]) -> Member:
    return min([best, *filter(None, found)], key=merit)


def _gains(new: Member, old: Member) -> bool:
    if not old.score.feasible:
        return shortfall(new) < (shortfall(old)[0], old.score.violation * (1 - WORTHWHILE))
    (now,), (before,) = new.score.objectives, old.score.objectives
    return before - now > WORTHWHILE * min(abs(before), abs(now))
