"""The running record of a search: everything a checkpoint holds, and the outcome made from it."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from sunform.optim.algorithms.algorithm import State
from sunform.optim.outcome import Candidate, Generation, Outcome
from sunform.optim.pareto import hypervolume
from sunform.optim.problem import Settings
from sunform.optim.ranking import best_first, front_of, merit, objectives
from sunform.optim.space import Member, Space, Tried

SNAPSHOTS = 5
FRONT_PER_MEMBER = 2
REFERENCE_MARGIN = 0.1
SETTLED_GROWTH = 0.01
# The objective counts for which the history has a hypervolume. At eight it takes seconds a generation.
MEASURED_OBJECTIVES = range(2, 7)
# Reasons often quote a design's numbers, so there could be as many as there are designs.
MOST_REASONS = 20
OTHER_REASONS = "other reasons"


@dataclass
class Record:
    state: State = field(default_factory=State)
    tried: Tried = field(default_factory=Tried)
    front: list[Member] = field(default_factory=list)
    closest: list[Member] = field(default_factory=list)  # one member, once any is scored
    failures: dict[str, int] = field(default_factory=dict)
    reference: tuple[float, ...] | None = None
    history: list[Generation] = field(default_factory=list)
    snapshots: dict[int, list[Member]] = field(default_factory=dict)
    polished: list[Member] = field(default_factory=list)  # the design that the polish began with, and all it scored

    def take_in(self, scored: Sequence[Member], settings: Settings) -> None:
        for member in scored:
            if (reason := member.score.failure) is not None:
                if reason not in self.failures and len(self.failures) >= MOST_REASONS:
                    reason = OTHER_REASONS
                self.failures[reason] = self.failures.get(reason, 0) + 1
        self.closest = [min([*self.closest, *scored], key=merit)]
        self.front = front_of([*self.front, *scored], FRONT_PER_MEMBER * settings.population)

    def close_generation(self, scored: Sequence[Member], settings: Settings) -> None:
        """Take in the designs that this generation evaluated."""
        self.take_in(scored, settings)
        measured = len(self.closest[0].score.objectives) in MEASURED_OBJECTIVES
        if measured and not self.reference:
            self.reference = _reference(scored)
        self.history.append(self._summary(measured))
        if len(self.history) in np.linspace(1, settings.generations, SNAPSHOTS).round():
            self.snapshots[len(self.history)] = best_first(self.state.population, len(self.state.population))

    def _summary(self, measured: bool) -> Generation:
        population = self.state.population
        feasible = [member.score.objectives for member in population if member.score.feasible]
        front = objectives(self.front)
        volume = hypervolume(front, self.reference) if self.reference else 0.0
        return Generation(
            generation=len(self.history) + 1,
            evaluations=len(self.tried),
            best=tuple(front.min(axis=0).tolist()) if self.front else None,
            median=tuple(map(statistics.median, zip(*feasible, strict=True))) or None,
            feasible_share=len(feasible) / len(population),
            hypervolume=volume if measured else None,
        )

    def front_has_settled(self) -> bool | None:
        """Whether the last quarter of the generations added next to no hypervolume. None if none is measured."""
        volumes = [row.hypervolume for row in self.history if row.hypervolume is not None]
        if not volumes or not 0 < volumes[-1] < math.inf:
            return None
        last = math.ceil(len(volumes) / 4)
        return len(volumes) > last and volumes[-1 - last] >= (1 - SETTLED_GROWTH) * volumes[-1]

    def outcome(self, space: Space, converged: bool | None) -> Outcome:
        def candidates(members: list[Member]) -> list[Candidate]:
            return [Candidate(space.decode(member.genes), member.score) for member in members]

        return Outcome(
            front=candidates(self.front),
            ranked=candidates(self.snapshots[len(self.history)]),
            closest=candidates(self.closest)[0],
            evaluations=len(self.tried),
            failures=dict(sorted(self.failures.items(), key=lambda item: -item[1])),
            history=self.history,
            snapshots={generation: candidates(members) for generation, members in self.snapshots.items()},
            reference=self.reference,
            converged=converged,
        )


def _reference(scored: Sequence[Member]) -> tuple[float, ...] | None:
    """A little beyond the worst values of a generation, once it has a feasible design.

    Infeasible designs count too: the first few feasible ones often cover only a corner of the final front.
    """
    bounded = [member for member in scored if np.isfinite(member.score.objectives).all()]
    if not any(member.score.feasible for member in bounded):
        return None
    points = objectives(bounded)
    return tuple(
        worst + REFERENCE_MARGIN * ((worst - best) or abs(worst) or 1.0)
        for best, worst in zip(points.min(axis=0).tolist(), points.max(axis=0).tolist(), strict=True)
    )
