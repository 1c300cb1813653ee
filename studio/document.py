"""The open study's file. Every change is saved at once, with the user's comments, and can be undone."""

from __future__ import annotations

import time
import tomllib
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from sunform.scenes.errors import InputError
from sunform.scenes.study import Study, read_study, study_from_tables
from sunform.studio.project import Project, unused, write_whole

_ONE_GESTURE_S = 1.5
_MOST_STEPS = 200


class Document:
    def __init__(self, project: Project, path: Path) -> None:
        self.project, self.path = project, project.inside(path)
        self.study: Study | None = None
        self.error: str | None = None  # why the file is no study
        self.contents = b""
        self.before: list[bytes] = []
        self.undone: list[bytes] = []
        self._gesture: tuple[Hashable, float] = None, 0.0
        self._read()

    def _on_disk(self) -> bytes:
        try:
            return self.project.inside(self.path).read_bytes()
        except (OSError, InputError):
            return b""

    def _read(self) -> None:
        self.contents = self._on_disk()
        try:
            study = read_study(self.project.inside(self.path), self.path.name)
            self.project.files_of(study)
            self.study, self.error = study, None
        except InputError as error:
            self.study, self.error = None, str(error)

    def reload(self) -> bool:
        """Take up what another program has written. Returns whether there was anything."""
        if self._on_disk() == self.contents:
            return False
        self._remember(None)
        self._read()
        return True

    def current(self) -> Study:
        self.reload()
        if self.study is None:
            raise InputError(self.error)
        self.project.files_of(self.study)  # a file may have appeared, or become a link
        return self.study

    def save(self, tables: dict[str, Any], gesture: Hashable = None) -> None:
        """Changes of one `gesture` in quick succession, as from a slider, are one step to undo."""
        study = study_from_tables(tables, label=self.path.name, base=self.path.parent)
        self.project.files_of(study)
        if self.study and study.data == self.study.data:
            return
        tables = {name: table for name, table in study.data.items() if table != []}
        text = _edited(self.contents, tables)
        if text is None:  # its comments cannot be carried over, so they stay in a copy
            write_whole(unused(self.path.with_suffix(".bak")), self.contents)
            text = tomlkit.dumps(tables)
        write_whole(self.project.inside(self.path), text.encode())
        self._remember(gesture)
        self._read()

    def _remember(self, gesture: Hashable) -> None:
        (last, then), now = self._gesture, time.monotonic()
        if gesture is None or gesture != last or now - then > _ONE_GESTURE_S:
            self.before = [*self.before[-_MOST_STEPS:], self.contents]
        self._gesture, self.undone = (gesture, now), []

    def step(self, *, back: bool) -> None:
        """Undo, or redo."""
        self.reload()
        source, target = (self.before, self.undone) if back else (self.undone, self.before)
        if source:
            write_whole(self.project.inside(self.path), source[-1])
            source.pop()
            target.append(self.contents)
            self._gesture = None, 0.0
            self._read()


def _edited(contents: bytes, tables: dict[str, Any]) -> str | None:
    """The file's text, changed only where `tables` differs from it. None if that cannot be done."""
    with suppress(TOMLKitError, ValueError):
        document = tomlkit.parse(contents.decode("utf-8-sig"))
        _update(document, tables)
        if tomllib.loads(text := tomlkit.dumps(document)) == tables:
            return text
    return None


def _update(old: Any, new: dict[str, Any]) -> None:
    for name in [name for name in old if name not in new]:
        del old[name]
    for name, value in new.items():
        if name == "surface" and isinstance(old.get(name), list):
            _update_surfaces(old[name], value)
        elif isinstance(value, dict) and isinstance(old.get(name), dict):
            _update(old[name], value)
        elif name not in old or old[name] != value:
            old[name] = value


def _update_surfaces(old: Any, new: list[dict[str, Any]]) -> None:
    names = [surface["name"] for surface in new]
    for index in reversed(range(len(old))):
        if len(old) > len(new) and old[index].get("name") not in names:
            del old[index]
    del old[len(new) :]
    for index, surface in enumerate(new):
        if index < len(old):
            _update(old[index], surface)
        else:
            old[index - 1].add(tomlkit.nl())
            old.append(surface)
