"""The interface between the search loop and an algorithm."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from sunform.optim.problem import Settings
from sunform.optim.space import Member, Space

Proposals = Sequence[Sequence[float]]
"""Genes to try. The loop clips them, rounds the whole ones, and moves a repeat to an untried neighbour."""

Offspring = Sequence[Member | None]
"""The scored proposals, in order. None stands for a repeat near which nothing untried was found."""


@dataclass(frozen=True)
class Context:
    space: Space
    settings: Settings
    rng: Random
    """The only source of randomness an algorithm may use."""


@dataclass
class State:
    """All that an algorithm remembers. At the start: the first population, best first, and no memory."""

    population: list[Member] = field(default_factory=list)
    memory: dict[str, Any] = field(default_factory=dict)
    """Lists, finite numbers and strings only: it goes into the checkpoint as JSON."""


@dataclass(frozen=True)
class Algorithm:
    """A generation calls `ask` and then `tell`, again and again until a population's worth is proposed."""

    ask: Callable[[State, Context], Proposals]
    tell: Callable[[State, Offspring, Context], None]
    multi_objective: bool
    check: Callable[[Settings, int], None] | None = None
    """Given the settings and the number of objectives, raises SearchError if they do not suit."""
