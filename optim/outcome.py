"""What a search hands back. Objectives are as the problem gave them: smaller is better."""

from dataclasses import dataclass

from sunform.optim.problem import Design, Score


@dataclass(frozen=True)
class Candidate:
    design: Design
    score: Score


@dataclass(frozen=True)
class Progress:
    """`generation` runs from 1 to `generations`. `best` is None until a design is feasible."""

    generation: int
    generations: int
    evaluations: int
    best: tuple[float, ...] | None
    front: tuple[Candidate, ...] = ()


@dataclass(frozen=True)
class Generation:
    """One row of a search's history."""

    generation: int
    evaluations: int
    best: tuple[float, ...] | None
    """Each objective's least value among the feasible designs so far; None without one."""
    median: tuple[float, ...] | None
    """Each objective's median over the feasible designs of the population; None without one."""
    feasible_share: float
    hypervolume: float | None
    """Of the front so far, against `Outcome.reference`; None for one objective, or more than six."""


@dataclass(frozen=True)
class Outcome:
    front: list[Candidate]
    """The feasible non-dominated designs, if any, by first objective; at most twice the population."""
    ranked: list[Candidate]
    """The last population, best first. It does not hold what the polish found."""
    closest: Candidate
    """The design of least violation. It carries a `failure` only if no design could be built."""
    evaluations: int
    failures: dict[str, int]
    """Reason to number of designs, most frequent first."""
    history: list[Generation]
    snapshots: dict[int, list[Candidate]]
    """The population, best first, at up to five generations from the first to the last."""
    reference: tuple[float, ...] | None
    """The hypervolume's reference point. It depends on the run, so do not compare runs by it."""
    converged: bool | None
    """Whether the polish found nothing better nearby, or the front had stopped growing. None if nothing shows it."""
