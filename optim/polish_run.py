"""The polish within its budget, resumed by replaying it on the scores that the record holds."""

from collections.abc import Callable, Sequence
from random import Random

from sunform.optim.polish import polish
from sunform.optim.problem import Problem, Settings
from sunform.optim.record import Record
from sunform.optim.space import Genes, Member, Space


class _OutOfDesigns(Exception):
    pass


def run_polish(
    problem: Problem, settings: Settings, record: Record, evaluate: Callable[[list[Genes]], list[Member]]
) -> bool:
    """Whether it converged. `evaluate` scores new designs and adds them to `record.polished`."""
    space = Space(problem.variables)
    record.polished = record.polished or list(record.closest)
    known = {member.genes: member for member in (*record.state.population, *record.polished)}

    def score(batch: Sequence[Genes]) -> list[Member | None]:
        untried = [genes for genes in dict.fromkeys(batch) if genes not in record.tried]
        room = settings.polish - (len(record.polished) - 1)
        if afforded := untried[:room]:
            for genes in afforded:
                record.tried.add(genes)
            known.update((member.genes, member) for member in evaluate(afforded))
        if len(untried) > room:
            raise _OutOfDesigns
        return [known.get(genes) for genes in batch]

    free = {space.variables[i].name: i for i in space.free}
    groupings = [
        [move for names in sets if (move := tuple(free[name] for name in names if name in free))]
        for sets in problem.groupings
    ]
    try:
        polish(record.polished[0], space, groupings, score, Random(f"{settings.seed}/polish"), settings.polish)
    except _OutOfDesigns:
        return False
    return True
