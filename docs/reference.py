"""Write reference.md and study.schema.json from the code: python docs/reference.py"""

from __future__ import annotations

import inspect
import json
from pathlib import Path

from sunform.scenes.evaluate.metrics.catalogue import METRICS
from sunform.scenes.study.keys.base import Table
from sunform.scenes.study.keys.settings import KINDS, TABLES, Settings

INTRODUCTION = """\
# Reference

Look up any key of a study file, or any metric, here. [Studies](studies.md) shows how the keys work together. To have
your editor complete and check them, start a study with `#:schema PATH/study.schema.json`, pointing to
[this file](study.schema.json).
This page and that file are written by `python docs/reference.py`.
"""
SURFACES = """\
## `[[surface]]`

Each `[[surface]]` is one object in the scene, or an array of copies of it (units). Its keys are grouped by purpose
here; in the study file they all go in the one table.
"""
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


def _keys(table: type[Table]) -> str:
    """The keys that the class itself declares."""
    lines = ["| key | default | meaning |", "|---|---|---|"]
    for name, field in table.model_fields.items():
        if name not in inspect.get_annotations(table) or (name == "kind" and table in KINDS.values()):
            continue
        empty = field.default is None or field.default in ("", [], {})
        default = "required" if field.is_required() else "" if empty else f"`{json.dumps(field.default)}`"
        leaves = [leaf for leaf in table.leaves()[name] if leaf is not type(None)]
        choices = ", ".join(f'`"{leaf}"`' for leaf in leaves) if all(isinstance(leaf, str) for leaf in leaves) else ""
        lines.append(f"| `{name}` | {default} | {field.description}{f' One of {choices}.' * bool(choices)} |")
    return "\n".join(lines) + "\n" if len(lines) > 2 else ""


def _groups() -> list[str]:
    """A section for each base class of a kind that declares keys. Its docstring reads "Title: what it is for."."""
    sections = []
    for group in dict.fromkeys(base for kind in KINDS.values() for base in kind.__mro__[:0:-1]):
        if issubclass(group, Table) and (keys := _keys(group)):
            title, _, purpose = inspect.cleandoc(group.__doc__ or group.__name__).partition(": ")
            users = [f"`{name}`" for name, kind in KINDS.items() if issubclass(kind, group)]
            only = f" Only for the kinds {', '.join(users)}." * (len(users) < len(KINDS))
            sections += [f"### {title.rstrip('.')}\n\n{purpose[:1].upper()}{purpose[1:]}{only}\n", keys]
    return sections


def page() -> str:
    parts = [INTRODUCTION]
    for name, table in TABLES.items():
        parts += [f"## `[{name}]`\n\n{table.__doc__}\n", _keys(table)]
        if name == "trace":
            parts += [SURFACES, *_groups()]
            for kind, keys in KINDS.items():
                parts += [f'### `kind = "{kind}"`\n\n{keys.__doc__}\n', _keys(keys)]
    parts.append(
        "## Metrics\n\nMetrics are the figures that a study reports. `summary.json` holds each one that applies, and a "
        "search can use any\nof them as an objective or a constraint. Energies are totals over the weather's period, "
        'usually a year. With\n`repeat = "infinite"` they are those of one tile.\n'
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
