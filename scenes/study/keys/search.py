"""The keys of [optimize] and [validate]."""

from __future__ import annotations

import typing
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from sunform.optim import ALGORITHMS
from sunform.scenes.study.keys.base import Count, Quality, Seed, Table, Weight, key


class Limit(Table):
    """Bounds on a metric."""

    min: float | None = key(None, "Least value.")
    max: float | None = key(None, "Greatest value.")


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
    """A search for the best design."""

    algorithm: Algorithm | None = key(None, "Default: ga for one objective, nsga2 for several.")
    model: str | None = key(
        None, 'What scores designs: "traced" (the default), "unshaded", a field model, or "file.py:function".'
    )
    maximize: list[str] = key([], "Metrics to raise.")
    minimize: list[str] = key([], "Metrics to lower.")
    vary: dict[str, list[Any]] = key({}, "Keys to vary, each with [lowest, highest] or a list of choices.")
    limits: dict[str, Limit] = key({}, "Metrics to hold, each with `{ min = …, max = … }`.")
    population: Count = key(24, "Designs in a generation.")
    generations: Count = key(20, "The first, random one included.")
    seed: Seed = key(0, "One seed gives one result, on any number of workers.")
    runs: Annotated[int, Field(ge=1, le=1000)] = key(
        1, "Searches from seeds counted up from `seed`; fronts are pooled."
    )
    compare: Algorithm | None = key(None, "A second algorithm to run on the same seeds and test against the first.")
    reference: list[float] | None = key(
        None,
        "The hypervolume's worst corner: `maximize`, then `minimize`. Default: just past the worst found.",
    )
    weights: list[list[Weight]] = key([], "For weighted-sum: lists of one weight for each objective, in that order.")
    mutation: Literal["polynomial", "redraw"] = key("polynomial", "redraw is Cheng's: a gene is drawn anew.")
    quality: Quality = key("draft", "Of the trace during the search.")
    final_quality: Quality = key("fine", "Of the winner's new trace, on a fresh seed.")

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
    """What `sunform validate` compares with the tracer."""

    models: list[str] | None = key(None, 'Field models, or "file.py:function". Default: all that apply.')
    sweep: dict[str, list[Any]] = key({}, "Keys to sweep, one at a time, each with its values.")

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted_keys(cls, value: Any) -> Any:
        return _flattened(value)
