"""Write reference.md and study.schema.json from the code: python docs/reference.py"""

from __future__ import annotations

import json
from pathlib import Path

from sunform.scenes.evaluate.metrics.catalogue import METRICS
from sunform.scenes.study.keys import kinds, surface
from sunform.scenes.study.keys.base import Table
from sunform.scenes.study.keys.settings import KINDS, TABLES, Settings

INTRODUCTION = """\
# Reference

Every key of a study file and every metric. [Studies](studies.md) shows how they work together. For completion and
checks in an editor, start a study with `#:schema PATH/study.schema.json`, naming [this file](study.schema.json).
This page and that file are written by `python docs/reference.py`.
"""
_GROUPS = surface.SurfaceKeys.__bases__[::-1]
_SHARED = (*_GROUPS, kinds.ShapeKeys, kinds.RectangleKeys, kinds.TileKeys)
_NEEDS = {
    "geometry": "Size and cost",
    "light": "Light",
    "flat": "Light",
    "hours": "Light",
    "error": "Light",
    "electricity": "Glass and electricity",
    "poses": "Poses",
    "system": "The CPVT system",
}


def _keys(table: type[Table], inherited: type[Table] = Table) -> str:
    lines = ["| key | default | meaning |", "|---|---|---|"]
    for name, field in table.model_fields.items():
        if name in inherited.model_fields:
            continue
        empty = field.default is None or field.default in ("", [], {})
        default = "required" if field.is_required() else "" if empty else f"`{json.dumps(field.default)}`"
        leaves = [leaf for leaf in table.leaves()[name] if leaf is not type(None)]
        choices = ", ".join(f'`"{leaf}"`' for leaf in leaves) if all(isinstance(leaf, str) for leaf in leaves) else ""
        meaning = field.description or "See [the CPVT system](cpvt.md)."
        lines.append(f"| `{name}` | {default} | {meaning}{f' One of {choices}.' * bool(choices)} |")
    return "\n".join(lines) + "\n" if len(lines) > 2 else ""


def page() -> str:
    parts = [INTRODUCTION]
    for name, table in TABLES.items():
        parts += [f"## `[{name}]`\n\n{table.__doc__}\n", _keys(table)]
        if name == "trace":
            parts.append("## `[[surface]]`\n")
            for shared in _SHARED:
                parts += [f"### {(shared.__doc__ or '').rstrip('.')}\n", _keys(shared, shared.__mro__[1])]
            for kind, keys in KINDS.items():
                parts += [f'### `kind = "{kind}"`\n\n{keys.__doc__}\n', _keys(keys, keys.__mro__[1])]
    parts.append(
        "## Metrics\n\nEach is in `summary.json` wherever it has a meaning, and can be an objective or a limit. "
        "Energies are sums over\nthe weather's period, and for an endless cladding those of one tile.\n"
    )
    for title in dict.fromkeys(_NEEDS.values()):
        chosen = ((name, metric) for name, metric in METRICS.items() if _NEEDS[metric.need] == title)
        lines = [f"| `{name}` | {metric.unit} | {metric.description} |" for name, metric in chosen]
        parts.append("\n".join([f"### {title}\n", "| metric | unit | meaning |", "|---|---|---|", *lines, ""]))
    return "\n".join(filter(None, parts))


def schema() -> str:
    whole = Settings.model_json_schema()
    # A surface that is `like` another may leave out any key.
    either = whole["properties"]["surface"]["items"]["oneOf"]
    whole["properties"]["surface"]["items"] = {"anyOf": [*either, {"type": "object", "required": ["like"]}]}
    plan = whole["$defs"]["Optimize"]["properties"]
    for name in ("maximize", "minimize"):
        plan[name]["type"] = ["array", "string"]
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema", **whole}, indent=1) + "\n"


if __name__ == "__main__":
    Path(__file__).with_suffix(".md").write_text(page(), "utf-8")
    Path(__file__).with_name("study.schema.json").write_text(schema(), "utf-8")
