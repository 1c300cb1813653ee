"""What a search is given: variables, a way to score a design, and settings."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Literal

Design = dict[str, Any]
"""Variable name to a float, an int or one of the variable's choices."""


class SearchError(ValueError):
    """A search cannot start, resume or go on. The message gives the cause and the remedy."""


def is_finite_number(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def require_whole(name: str, value: Any, *, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise SearchError(f"{name} is {value!r}: give a whole number of at least {least}.")


@dataclass(frozen=True)
class Variable:
    """A real or integer range, both ends included, or (with `choices`) a set of unordered options."""

    name: str
    low: float = 0
    high: float = 0
    integer: bool = False
    choices: tuple[Any, ...] = ()

    def __post_init__(self) -> None:
        if any(choice in self.choices[:i] for i, choice in enumerate(self.choices)):
            raise SearchError(f"Variable {self.name!r} lists a choice twice: give each choice once.")
        span = f"Variable {self.name!r} runs from {self.low!r} to {self.high!r}"
        if not (is_finite_number(self.low) and is_finite_number(self.high)):
            raise SearchError(f"{span}: give two finite numbers.")
        if self.low > self.high:
            raise SearchError(f"{span}: give the lower bound first.")
        if not math.isfinite(self.high - self.low):
            raise SearchError(f"{span}, which is too wide to search: narrow the range.")
        if self.integer and math.ceil(self.low) > math.floor(self.high):
            raise SearchError(f"{span}, which holds no whole number: widen the range.")


@dataclass(frozen=True)
class Score:
    """How good a design is. Every objective is minimised; `violation` is 0 when all limits are met."""

    objectives: tuple[float, ...]
    violation: float = 0.0
    metrics: Mapping[str, float] = field(default_factory=dict)
    failure: str | None = None
    slack: tuple[float, ...] = ()
    """How far inside each limit the design is; negative if outside. With it, the polish can follow a limit."""

    @classmethod
    def failed(cls, reason: str) -> "Score":
        """The score of a design that cannot be built: infeasible, and worse than any built one."""
        return cls((), math.inf, failure=reason)

    @property
    def feasible(self) -> bool:
        return self.failure is None and self.violation <= 0


@dataclass(frozen=True)
class Problem:
    """`evaluate` must give one design the same score every time. `start` seeds the first population.

    Each of `groupings` parts some variables into sets that the polish also moves as one, such as the rows of a net.
    """

    variables: tuple[Variable, ...]
    objective_count: int
    evaluate: Callable[[Design], Score]
    start: tuple[Design, ...] = ()
    groupings: tuple[tuple[tuple[str, ...], ...], ...] = ()

    def __post_init__(self) -> None:
        require_whole("The number of objectives", self.objective_count, least=1)
        names = [variable.name for variable in self.variables]
        if not names:
            raise SearchError("There is nothing to vary: give at least one variable.")
        for name in names:
            if names.count(name) > 1:
                raise SearchError(f"Variable {name!r} is given twice: give it once.")
        for design in self.start:
            if unknown := [name for name in design if name not in names]:
                raise SearchError(f"A start design sets {unknown[0]!r}: use only {', '.join(names)}.")


@dataclass(frozen=True)
class Settings:
    """`generations` counts the first population. Only "weighted-sum" reads `weights`.

    With one objective, a local search of at most `polish` designs follows the generations.
    """

    algorithm: str
    population: int
    generations: int
    seed: int
    weights: tuple[tuple[float, ...], ...] = ()
    mutation: Literal["polynomial", "redraw"] = "polynomial"
    polish: int = 0

    def __post_init__(self) -> None:
        require_whole("population", self.population, least=1)
        require_whole("generations", self.generations, least=1)
        require_whole("polish", self.polish, least=0)
        if not isinstance(self.seed, Integral):
            raise SearchError(f"seed is {self.seed!r}: give a whole number.")
        if self.mutation not in ("polynomial", "redraw"):
            raise SearchError(f'mutation is {self.mutation!r}: use "polynomial" or "redraw".')
        for row in self.weights:
            numbers = isinstance(row, tuple | list) and all(is_finite_number(w) and w >= 0 for w in row)
            if not (numbers and any(row)):
                raise SearchError(
                    f"weights holds {row!r}: give a list of numbers, one for each objective, "
                    "none negative and at least one above zero."
                )
