"""A study: what its file says, checked, and the same study with some keys changed."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from sunform.scenes.errors import InputError, blaming, nearest
from sunform.scenes.study.key_errors import explain
from sunform.scenes.study.keys.base import Table, plain_word
from sunform.scenes.study.keys.colour import key_name, with_one_spelling
from sunform.scenes.study.keys.kinds import AnySurface
from sunform.scenes.study.keys.settings import KINDS, TABLES, Settings
from sunform.scenes.study.python_objects import with_files
from sunform.scenes.study.toml_file import encoding_warnings, read_toml

_KIND_BY_WORD = {plain_word(kind): kind for kind in KINDS}
_POINT = {"kind": "panel", "width": 0.02, "length": 0.02}  # about a pyranometer's thermopile


@dataclass(frozen=True)
class Address:
    """Where a dotted key such as `field.position[2]` lies in a study."""

    path: tuple[str | int, ...]
    table: type[Table]
    key: str


@dataclass(frozen=True, eq=False)
class Study:
    label: str  # names it in messages
    base: Path  # its paths start here
    data: dict[str, Any]  # as written, with every surface named
    settings: Settings
    weather_frame: pd.DataFrame | None = None  # weather given from Python
    warnings: tuple[str, ...] = ()
    given_files: Mapping[str, bytes] = field(default_factory=dict)  # geometry given from Python, by its `file`

    def address(self, dotted: str) -> Address:
        match = re.fullmatch(r"(.*?)((?:\[\d+\]|\.\d+)*)", unicodedata.normalize("NFC", dotted.strip()), re.DOTALL)
        assert match is not None
        indices = tuple(int(index) for index in re.findall(r"\d+", match[2]))
        owner, _, key = match[1].rpartition(".")
        key = key_name(key)
        names = [surface.name for surface in self.settings.surface]
        options: list[tuple[tuple[str | int, ...], type[Table]]] = [
            (("surface", index), type(surface))
            for index, surface in enumerate(self.settings.surface)
            if surface.name == owner or (owner not in names and surface.name.lower() == owner.lower())
        ]
        options += [((owner,), TABLES[owner])] if owner in TABLES else []
        if not options:
            hint = nearest(owner, names + list(TABLES)) if owner else f'Write it as "{[*names, "site"][0]}.{key}".'
            raise InputError(f'"{dotted}" does not start with the name of a surface or a table. {hint}')
        for path, table in options:
            if key in table.model_fields:
                return Address((*path, key, *indices), table, key)
        known = (f"{owner}.{name}" for name in options[0][1].model_fields)
        raise InputError(f'"{dotted}" is not a known key. {nearest(match[1], known)}')

    def value(self, dotted: str) -> Any:
        """The key's value, or its default; None where the default depends on other keys."""
        value: Any = self.settings
        try:
            for step in self.address(dotted).path:
                name = "validation" if step == "validate" else step
                value = value[name] if isinstance(name, int) else getattr(value, name, None)
        except (IndexError, TypeError):
            raise InputError(
                f'"{dotted}" is not an entry of a list in the study. Write the whole list first.'
            ) from None
        return value

    def changed(self, values: Mapping[str, Any]) -> Study:
        """The study with dotted keys set; None removes a key."""
        data = self.data
        for dotted, value in values.items():
            address = self.address(dotted)
            depth = address.path.index(address.key, 1) + 1
            if len(address.path) > depth:
                self.value(dotted)
                whole = _get(data, address.path[:depth]) or self.value(re.sub(r"(\[\d+\]|\.\d+)+$", "", dotted))
                value = _set(whole, address.path[depth:], value)
            data = _set(data, address.path[:depth], _plain(value))
        data, files = with_files(data)
        return replace(self, data=data, settings=_checked(data), given_files={**self.given_files, **files})

    def with_tables(self, data: dict[str, Any]) -> Study:
        return replace(self, data=data, settings=_checked(data))

    def without(self, *tables: str) -> Study:
        return self.with_tables({name: table for name, table in self.data.items() if name not in tables})

    @property
    def name(self) -> str:
        """For titles and folders."""
        return Path(self.label.removeprefix("example:")).name.removesuffix(".toml") or "study"

    def as_built(self, keys: Mapping[str, AnySurface]) -> Study:
        """With the defaults that building filled in, unless a search or a sweep may change what they follow."""
        if self.settings.optimize or (self.settings.validation and self.settings.validation.sweep):
            return self
        surfaces = [keys.get(surface.name, surface) for surface in self.settings.surface]
        return replace(self, settings=self.settings.model_copy(update={"surface": surfaces}))

    def filled(self) -> dict[str, Any]:
        """Its tables with defaults written in. A surface that is `like` another keeps only its own keys."""
        tables = self.settings.model_dump(mode="json", exclude_none=True, by_alias=True)
        pairs = zip(self.data.get("surface", []), tables["surface"], strict=True)
        named = {full["name"]: full for full in tables["surface"]}
        tables["surface"] = [_own_keys(written, full, named) if "like" in written else full for written, full in pairs]
        return {name: table for name, table in tables.items() if table}


def _own_keys(written: dict[str, Any], full: dict[str, Any], named: dict[str, Any]) -> dict[str, Any]:
    """With the defaults that follow from its own size, which it would otherwise take from the other surface."""
    other = named.get(written["like"], full)
    return written | {
        name: full[name]
        for name in ("cells", "wiring", "bypass_diodes")
        if name in full and full[name] != other.get(name)
    }


def _get(data: Any, path: tuple[str | int, ...]) -> Any:
    for step in path:
        data = data[step] if isinstance(step, int) else data.get(step, {})
    return data


def _set(data: Any, path: tuple[str | int, ...], value: Any) -> Any:
    """A copy with one value changed, sharing all the rest."""
    if not path:
        return value
    step = path[0]
    if isinstance(step, int):
        return [_set(item, path[1:], value) if index == step else item for index, item in enumerate(data)]
    changed = {**data, step: _set(data.get(step, {}), path[1:], value)}
    return {name: item for name, item in changed.items() if item is not None}


def _plain(value: Any) -> Any:
    """Python's values as TOML would give them."""
    if isinstance(value, Mapping):
        return {name: _plain(item) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(value) if isinstance(value, Path) else value


def _named(data: dict[str, Any]) -> dict[str, Any]:
    surfaces = data.get("surface", [])
    if not isinstance(surfaces, list) or not all(isinstance(surface, dict) for surface in surfaces):
        raise InputError("each surface starts with [[surface]], in double brackets.")
    named: list[dict[str, Any]] = []
    for number, surface in enumerate(surfaces, start=1):
        tidy = with_one_spelling(surface)
        if "kind" in tidy:
            tidy["kind"] = _KIND_BY_WORD.get(plain_word(str(tidy["kind"])), str(tidy["kind"]))
        name = tidy.get("name", tidy.get("kind", "surface") + (f"-{number}" if len(surfaces) > 1 else ""))
        tidy["name"] = unicodedata.normalize("NFC", str(name))
        if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in tidy["name"]):
            raise InputError(f"surface number {number}: its name holds a control character. Use plain text.")
        if any(tidy["name"] == other["name"] for other in named):
            raise InputError(f'two surfaces are named "{name}". Give each its own name.')
        named.append(tidy)
    return {**data, "surface": named}


def _checked(data: dict[str, Any]) -> Settings:
    whole: dict[str, dict[str, Any]] = {}
    for surface in data["surface"]:
        like = surface.get("like")
        if like is not None and str(like) not in whole:
            hint = nearest(str(like), whole) if whole else "Put the original first."
            raise InputError(f'surface "{surface["name"]}": like = "{like}" is not an earlier surface. {hint}')
        keys = {**whole.get(str(like), {}), **surface}
        is_point = "kind" not in keys and plain_word(str(keys.get("role"))) == "sensor"
        whole[surface["name"]] = _POINT | keys if is_point else keys
    hosts = [surface.get("on") for surface in whole.values()]
    surfaces = [{"role": "obstacle"} | surface if name in hosts else surface for name, surface in whole.items()]
    data = {**data, "surface": surfaces}
    try:
        return Settings.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, data)) from None


def study_from_tables(tables: Mapping[str, Any], *, label: str = "study", base: Path = Path()) -> Study:
    with blaming(label):
        data, frame = _plain(tables), None
        site = data.get("site")
        if isinstance(site, dict) and isinstance(site.get("weather"), pd.DataFrame):
            frame = site.pop("weather")
        data, files = with_files(_named(data))
        return Study(label, base.absolute(), data, _checked(data), frame, given_files=files)


def read_study(path: Path, label: str | None = None) -> Study:
    with blaming(label or str(path)):
        study = study_from_tables(read_toml(path), label=label or str(path), base=path.parent)
        return replace(study, warnings=encoding_warnings(path))
