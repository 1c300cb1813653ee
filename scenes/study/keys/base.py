"""The base of every table in a study file, and the types that its keys share."""

from __future__ import annotations

import functools
import typing
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, model_validator

Size = Annotated[float, Field(gt=0, le=1e6)]
Distance = Annotated[float, Field(ge=0, le=1e6)]
Share = Annotated[float, Field(ge=0, le=1)]
Price = Annotated[float, Field(ge=0, le=1e15)]
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Bearing = Annotated[float, Field(ge=-360, le=720)]
Tilt = Annotated[float, Field(ge=-180, le=180)]
Count = Annotated[int, Field(ge=1, le=100_000)]
Seed = Annotated[int, Field(ge=0, lt=2**62)]
Weight = Annotated[float, Field(ge=0)]
Quality = Literal["draft", "standard", "fine"]


def key(default: Any, description: str) -> Any:
    return Field(default, description=description)


def leaf_types(annotation: Any) -> Iterator[Any]:
    """The plain types, and the values of literals, anywhere inside an annotation."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Literal:
        yield from arguments
    elif origin is None:
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from leaf_types(argument)


def plain_word(text: str) -> str:
    """A choice as it is compared: people differ in letter case and in how they join words."""
    return "".join(letter for letter in text.lower() if letter not in " _-")


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    @functools.cache
    def leaves(cls) -> dict[str, tuple[Any, ...]]:
        return {name: tuple(leaf_types(field.annotation)) for name, field in cls.model_fields.items()}

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        tidy = dict(data)
        for name, value in data.items():
            leaves = cls.leaves().get(name)
            if leaves and isinstance(value, bool) and bool not in leaves:
                raise ValueError(f"{name} = {str(value).lower()}: this key is not a switch. Give it a value.")
            if leaves and isinstance(value, str) and value not in leaves:
                choices = (leaf for leaf in leaves if isinstance(leaf, str))
                tidy[name] = next((word for word in choices if plain_word(word) == plain_word(value)), value)
        return tidy
