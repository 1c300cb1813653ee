"""The keys in which some studies differ."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from sunform.scenes.study import Study, named_files

ABSENT = "–"
_SET = ""  # in a surface's table: its keys that are not at their defaults
_LEFT_OUT = {"project", "surface", "optimize", "validation"}


class _File(NamedTuple):
    """A result keeps its files under other paths than its study does, so they are compared by content."""

    name: str
    digest: str


def differing_keys(studies: Sequence[Study]) -> dict[str, list[str]]:
    """Each dotted key's value in every study, as text. A surface that some lack is one line, not one for each key."""
    pv = [[keys.name for keys in study.settings.surface if keys.role == "pv"] for study in studies]
    # Lone PV surfaces are one another's counterparts, whatever they are called.
    lone = all(len(names) == 1 for names in pv)
    tables = [_tables(study, {names[0]: pv[0][0]} if lone else {}) for study, names in zip(studies, pv, strict=True)]
    found = {}
    for owner in dict.fromkeys(owner for own in tables for owner in own):
        present = [own[owner] for own in tables if owner in own]
        is_surface, name = owner
        if is_surface and len(present) < len(tables):
            found[name] = [own[owner]["kind"] if owner in own else ABSENT for own in tables]
        for key in dict.fromkeys(key for table in present for key in table):
            values = [table.get(key) for table in present]
            unlike = len({json.dumps(value.digest if isinstance(value, _File) else value) for value in values}) > 1
            # A key that only some kinds of surface have is worth a line where it is not at its default.
            if not all(key in table for table in present):
                unlike = any(key in table[_SET] for table in present)
            if unlike and key != _SET and not (key == "kind" and name in found):
                found[f"{name}.{key}"] = _texts([own.get(owner, {}).get(key) for own in tables])
    return found


def _tables(study: Study, renamed: dict[str, str]) -> dict[tuple[bool, str], dict[str, Any]]:
    digests = {name: hashlib.sha256(content).hexdigest() for name, content in study.given_files.items()}
    for name, path in named_files(study).items():
        with path.open("rb") as file:
            digests[name] = hashlib.file_digest(file, "sha256").hexdigest()

    def with_files(table: dict[str, Any]) -> dict[str, Any]:
        return {
            key: _File(PurePosixPath(value.replace("\\", "/")).name, digests[value])
            if isinstance(value, str) and value in digests
            else value
            for key, value in table.items()
            if key not in ("name", "like", "threads")
        }

    found = {
        (True, renamed.get(keys.name, keys.name)): keys.model_dump(mode="json")
        | {_SET: list(keys.model_dump(exclude_defaults=True))}
        for keys in study.settings.surface
    }
    for name, table in study.settings.model_dump(mode="json", exclude=_LEFT_OUT).items():
        found[False, name] = table or dict.fromkeys(study.settings.leaves()[name][0].model_fields)
    if study.weather_frame is not None:
        digest = hashlib.sha256(study.weather_frame.to_csv().encode()).hexdigest()
        found[False, "site"]["weather"] = _File("weather frame", digest)
    return {owner: with_files(table) for owner, table in found.items()}


def _texts(values: list[Any]) -> list[str]:
    files = list(dict.fromkeys(value for value in values if isinstance(value, _File)))

    def text(value: Any) -> str:
        if isinstance(value, _File):
            namesakes = [file for file in files if file.name == value.name]
            return value.name + f" (version {namesakes.index(value) + 1})" * (len(namesakes) > 1)
        if isinstance(value, list):
            return f"[{', '.join(map(text, value))}]"
        if isinstance(value, float):
            return f"{value:.10g}" if value == round(value, 4) else f"{value:.6g}"
        return ABSENT if value is None else value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)

    return list(map(text, values))
