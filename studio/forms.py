"""The page's forms, made from the study's schema, so that a new key needs no new form."""

from __future__ import annotations

import functools
import inspect
from contextlib import suppress
from typing import Any

from sunform.power import COLOURS
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate import METRICS
from sunform.scenes.study import KINDS, TABLES, Study, Table, example_titles, key_label, key_unit, with_defaults
from sunform.sky.builtin import BUILTIN_WEATHER, CLEAR_SKY
from sunform.studio import words

_WIDEST_SLIDER = 1.0  # a key whose own bounds lie this close gets a slider between them


@functools.cache
def forms() -> dict[str, Any]:
    return {
        "kinds": {kind: _groups(table, "Shape") for kind, table in KINDS.items()},
        "tables": {
            name: _groups(table, key_label(name))[0] | {"fields": _fields(table)} for name, table in TABLES.items()
        },
        "colours": {name: colour._asdict() for name, colour in COLOURS.items()},
        "weather": [name for name in BUILTIN_WEATHER if name != CLEAR_SKY],
        "examples": {name: title.partition(": ")[2] for name, title in example_titles().items()},
        "figures": words.FIGURES,
        "objectives": {name: own for name, own in words.OBJECTIVES.items() if name in METRICS},
        "downloads": words.DOWNLOADS,
    }


def values_of(study: Study) -> dict[str, Any]:
    """Every key's value, with the defaults that can be known before anything is built."""
    values = study.settings.model_dump(mode="json", by_alias=True)
    for keys, own in zip(study.settings.surface, values["surface"], strict=True):
        with suppress(InputError):
            filled = with_defaults(keys, study.settings, latitude=0.0)
            own |= filled.model_dump(mode="json", include={"cells", "wiring", "mounting"})
    return values


def _groups(table: type[Table], own_title: str) -> list[dict[str, Any]]:
    """Keys go with the class that brings them in. Its docstring reads "Title: what they are for"."""
    groups: dict[type, dict[str, Any]] = {}
    for field in _fields(table):
        owner = next(each for each in reversed(table.__mro__) if field["key"] in inspect.get_annotations(each))
        title, _, about = (owner.__doc__ or "").partition(": ")
        title, about = (
            (own_title, owner.__doc__ or "") if owner is table or not about else (title, about[0].upper() + about[1:])
        )
        groups.setdefault(owner, {"title": title, "about": about, "fields": []})["fields"].append(field)
    return list(groups.values())


def _fields(table: type[Table]) -> list[dict[str, Any]]:
    schema = table.model_json_schema()["properties"]
    # A surface's name and kind have controls of their own.
    return [_field(key, own) for key, own in schema.items() if "kind" not in schema or key not in ("name", "kind")]


def _field(key: str, schema: dict[str, Any]) -> dict[str, Any]:
    """Its type is number, integer, boolean, choice, string, numbers, or any for all that is typed as a value."""
    branches = [branch for branch in schema.get("anyOf", [schema]) if branch.get("type") != "null"]
    only = branches[0] if len(branches) == 1 else {}
    field = {
        "key": key,
        "label": key_label(key),
        "help": schema.get("description", "").replace("`", ""),
        "unit": key_unit(key),
        "default": schema.get("default"),
        "type": only.get("type") if only.get("type") in ("number", "integer", "boolean", "string") else "any",
    }
    if "enum" in only:
        return field | {"type": "choice", "choices": only["enum"]}
    if "prefixItems" in only:
        return field | {"type": "numbers", "size": len(only["prefixItems"])}
    low, high = only.get("minimum"), only.get("maximum")
    is_narrow = field["type"] == "number" and low is not None and high is not None and high - low <= _WIDEST_SLIDER
    return field | {"range": words.SLIDERS.get(key) or ((low, high, 0.005) if is_narrow else None)}
