"""The keys of [optimize] and [validate]."""

from __future__ import annotations

import typing
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from sunform.optim import ALGORITHMS
from sunform.scenes.study.keys.base import Count, Quality, Seed, Table, Weight, key


class Limit(Table):
    """A constraint: the range in which a metric must stay."""

    min: float | None = key(None, "Lowest value allowed, in the metric's unit.")
    max: float | None = key(None, "Highest value allowed, in the metric's unit.")


def _flattened(table: Any, keep_last: bool = False) -> Any:
    """TOML reads an unquoted field.tilt as a table inside a table. `keep_last` spares the innermost."""
    if not isinstance(table, dict):
        return table
    flat = {}
    for name, value in table.items():
        if isinstance(value, dict) and (not keep_last or any(isinstance(v, dict) for v in value.values())):
            flat.update({f"{name}.{inner}": leaf for inner, leaf in _flattened(value, keep_last).items()})
        else:
            flat[name] = value
    return flat


if typing.TYPE_CHECKING:
    Algorithm = str
else:
    Algorithm = Literal[tuple(ALGORITHMS)]


class Optimize(Table):
    """What `sunform optimize` searches for: the objectives, the design variables and the constraints."""

    algorithm: Algorithm | None = key(
        None,
        "The search algorithm. Default: nsga2 for several objectives. For one, cma-es if there are eight or more "
        "variables and all are real numbers, and otherwise ga.",
    )
    model: str | None = key(
        None,
        'The irradiance model that scores designs: "traced" (the ray tracer, and the default), "unshaded", an '
        'analytic field model, or your own as "file.py:function".',
    )
    maximize: list[str] = key([], "Objectives: the metrics to maximise.")
    minimize: list[str] = key([], "Objectives: the metrics to minimise.")
    vary: dict[str, list[Any]] = key(
        {}, "Design variables: the keys to vary, each with [lowest, highest] or a list of choices."
    )
    limits: dict[str, Limit] = key({}, "Constraints: the metrics to keep in a range, each with `{ min = …, max = … }`.")
    population: Count = key(24, "Number of designs in each generation.")
    generations: Count = key(20, "Number of generations, counting the initial population.")
    polish: Annotated[float, Field(ge=0, le=1000)] = key(
        0.5,
        "With one objective, a local search follows the generations. It may try up to `polish` × `population` × "
        "`generations` designs. 0 turns it off.",
    )
    seed: Seed = key(0, "Random seed of the search. The same seed gives the same result on any number of workers.")
    runs: Annotated[int, Field(ge=1, le=1000)] = key(
        1, "Number of independent searches, with seeds counted up from `seed`. Their Pareto fronts are merged."
    )
    compare: Algorithm | None = key(
        None, "A second algorithm, to run on the same seeds and compare with the first by a rank-sum test."
    )
    reference: list[float] | None = key(
        None,
        "Reference point of the hypervolume: one value for each metric in `maximize`, then in `minimize`. Default: "
        "just beyond the worst values found.",
    )
    weights: list[list[Weight]] = key(
        [],
        "Weight vectors for weighted-sum. Each has one weight for each metric in `maximize`, then in `minimize`. "
        "Default: an even grid.",
    )
    mutation: Literal["polynomial", "redraw"] = key(
        "polynomial",
        "Mutation operator. polynomial moves a variable a little; redraw, as in Cheng's thesis, draws it anew from "
        "its whole range.",
    )
    quality: Quality = key("draft", "Ray-tracing quality while designs are being scored.")
    final_quality: Quality = key(
        "fine", "Ray-tracing quality of the final check of the chosen design, on a fresh seed."
    )

    @field_validator("maximize", "minimize", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("vary", mode="before")
    @classmethod
    def _dotted_keys(cls, value: Any) -> Any:
        return _flattened(value)

    @field_validator("limits", mode="before")
    @classmethod
    def _dotted_metrics(cls, value: Any) -> Any:
        return _flattened(value, keep_last=True)


class Validate(Table):
    """What `sunform validate` checks against the ray tracer."""

    models: list[str] | None = key(
        None,
        'The analytic field models to check, or your own as "file.py:function". Default: all built-in models that '
        "apply.",
    )
    sweep: dict[str, list[Any]] = key({}, "Keys to sweep, each with its list of values. They are varied one at a time.")

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted_keys(cls, value: Any) -> Any:
        return _flattened(value)
