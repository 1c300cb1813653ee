"""pydantic's findings, as one sentence with a remedy."""

from __future__ import annotations

import json
from typing import Any

from pydantic import ValidationError

from sunform.scenes.errors import nearest
from sunform.scenes.study.keys.base import Table
from sunform.scenes.study.keys.search import Limit
from sunform.scenes.study.keys.settings import KINDS, TABLES, Settings

_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_WANTED = {
    "float": "a number, without quotes or units",
    "finite": "a finite number",
    "int": "a whole number",
    "bool": "true or false",
    "string": 'text in "quotes"',
    "list": "a list in [brackets]",
    "tuple": "a list in [brackets]",
    "dict": "a table",
    "model": "a table",
}


def explain(error: ValidationError, data: dict[str, Any]) -> str:
    findings = error.errors()
    # A misspelt key also shows as a missing one, and each branch of a union complains of the type.
    finding = min(
        findings,
        key=lambda f: (f["type"] != "extra_forbidden", f["type"].endswith(("_type", "literal_error"))),
    )
    place, table, given, path = _locate(finding["loc"], data)
    kind, context = finding["type"], finding.get("ctx", {})
    if kind == "value_error":
        return f"{place}{context['error']}"
    if kind == "union_tag_not_found":
        return f"{place}kind is missing. Give one of: {', '.join(KINDS)}."
    if kind == "union_tag_invalid":
        return f'{place}kind = "{context["tag"]}" is not known. {nearest(context["tag"], KINDS)}'
    if not path:
        return f"{place}this must be a table of keys."
    name = str(path[0])
    if kind == "extra_forbidden":
        return f'{place}"{name}" is not a known key. {_suggest(name, table)}'
    if name == "surface" and table is Settings:
        return "each surface starts with [[surface]], in double brackets."
    about = table.model_fields[name].description or "" if name in table.model_fields else ""
    if name not in given:
        return f"{place}{name} is missing. Give it: {about}"
    shown = json.dumps(given[name], default=str, ensure_ascii=False)
    start = f"{place}{name} = {shown[:80]}{'…' * (len(shown) > 80)}"
    if kind == "literal_error":
        choices = [leaf for leaf in table.leaves()[name] if isinstance(leaf, str)]
        return f"{start} is not known. {nearest(str(given[name]), choices)}"
    for bound, words in _BOUNDS.items():
        if bound in context:
            unit = _other_unit(name, given[name], context[bound]) if bound in ("lt", "le") else ""
            return f"{start} is out of range. Give a number {words} {context[bound]:,.10g}.{unit}"
    wanted = _WANTED.get(kind.split("_")[0])
    return (
        f"{start} cannot be used. Give {wanted}. {about}".strip()
        if wanted
        else f"{start} has the wrong length. {about}"
    )


def _other_unit(name: str, value: Any, most: float) -> str:
    """What to write if a value that is too large is a percentage, or in grams."""
    if not isinstance(value, int | float):
        return ""
    if name == "grid_kg_kwh":
        return f" For {value:g} g, give {value / 1000:g}."
    return f" It is a fraction: for {value:g}%, give {value / 100:g}." if most == 1 and value <= 100 else ""


def _locate(location: tuple[Any, ...], data: dict[str, Any]) -> tuple[str, type[Table], Any, list[Any]]:
    """Words for the table at fault, its class, what it holds, and the path left inside it."""
    path = list(location)
    if len(path) < 2 and not isinstance(data.get(path[0]) if path else None, dict):
        return "", Settings, data, path
    if path[0] == "surface" and len(path) > 1:
        given = data["surface"][path[1]]
        name = f'"{given["name"]}"' if isinstance(given, dict) and given.get("name") else f"number {path[1] + 1}"
        return f"surface {name}: ", KINDS[path[2]] if len(path) > 2 else Settings, given, path[3:]
    if path[0] not in TABLES:
        return "", Settings, data, path
    if path[:2] == ["optimize", "limits"] and len(path) > 3:
        return f"[optimize.limits] {path[2]}: ", Limit, data["optimize"]["limits"].get(path[2], {}), path[3:]
    return f"[{path[0]}] ", TABLES[path[0]], data[path[0]], path[1:]


def _suggest(name: str, table: type[Table]) -> str:
    if kinds := [kind for kind, keys in KINDS.items() if name in keys.model_fields]:
        if table in KINDS.values():
            return f"It belongs to kind = {', '.join(kinds)}. Remove it or change the kind."
        return "Move it under a [[surface]]."
    if homes := [home for home, keys in TABLES.items() if name in keys.model_fields]:
        return f"Move it under [{homes[0]}]."
    return nearest(name, (field.alias or known for known, field in table.model_fields.items()))
