"""One open studio: its study, the jobs that follow each change, and the state that the page shows."""

from __future__ import annotations

import base64
import itertools
import json
import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numba.core import event

from sunform.scenes.errors import InputError
from sunform.scenes.results import Record, json_ready
from sunform.scenes.study import Study
from sunform.studio.choosing import Building, choosers
from sunform.studio.document import Document
from sunform.studio.edits import Tables, host_of, with_project
from sunform.studio.evolving import NOTES, evolve, objectives_of, question_of
from sunform.studio.forms import values_of
from sunform.studio.lane import Job, Lane
from sunform.studio.looks import Looks
from sunform.studio.project import OWN_FOLDER, Project, stamps_of, unused, write_whole
from sunform.studio.shelf import Shelf

LANES = ("site", "daylight", "design", "search", "files")
_WATCH_S = 0.4
_NOT_THE_DESIGN = ("project", "optimize", "validate")


class _Compiling(event.Listener):
    """The very first trace on a machine waits for the compiler, and the page should say so."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self.depth, self._changed = 0, changed

    def on_start(self, event: event.Event) -> None:
        self._step(1)

    def on_end(self, event: event.Event) -> None:
        self._step(-1)

    def _step(self, by: int) -> None:
        before, self.depth = self.depth, max(self.depth + by, 0)
        if not (before and self.depth):
            self._changed()


class Session:
    def __init__(self, project: Project) -> None:
        self.project, self.lock = project, threading.RLock()
        self.version, self._versions = 0, itertools.count(1)
        self.lanes = {name: Lane(self._changed) for name in LANES}
        self.closed = threading.Event()
        self.listing = project.listing()
        self._document: Document | None = None
        self._looks, self._stamps, self._reloads = Looks(), stamps_of([]), 0
        self._chosen: tuple[Any, dict[str, str]] = None, {}
        self._compiling = _Compiling(self._changed)
        event.register("numba:compile", self._compiling)
        threading.Thread(target=self._watch, daemon=True).start()

    def _changed(self) -> None:
        self.version = next(self._versions)

    def close(self) -> None:
        self.closed.set()
        with self.lock:
            for lane in self.lanes.values():
                lane.stop()
        for lane in self.lanes.values():
            lane.close()
        event.unregister("numba:compile", self._compiling)

    @property
    def document(self) -> Document:
        """A new, empty study if none is open."""
        if self._document is None:
            self.open(None)
        assert self._document is not None
        return self._document

    def open(self, path: Path | None) -> None:
        """None begins a new study."""
        if path is None:
            write_whole(path := unused(self.project.folder / "study.toml"), b"[site]\n")
        elif not (self.project.inside(path).is_file() and path.suffix.lower() == ".toml"):
            raise InputError(f"{path}: there is no such study. Give a TOML file, or a folder to work in.")
        with self.lock:
            self._document, self.shelf = Document(self.project, path), Shelf(self.project, path)
            self._looks, self._stamps, self.listing = Looks(), (), self.project.listing()
            for lane in self.lanes.values():
                lane.clear()
            if notes := self.shelf.read(NOTES):
                self.lanes["search"].update(**notes, status="stopped" if notes.get("chosen") is None else "done")
            with suppress(OSError):  # a folder that cannot be written can still be looked at
                write_whole(self.project.inside(f"{OWN_FOLDER}/last"), self.project.name_of(path).encode())
            self.follow()

    def edit(self, change: Callable[[Study], Tables], gesture: Hashable = None) -> None:
        with self.lock:
            try:
                self.document.save(change(self.document.current()), gesture)
            finally:
                self.follow()

    def _watch(self) -> None:
        """Follow the files. One that is still being written is left until it has stopped changing."""
        seen = None
        while not self.closed.wait(_WATCH_S):
            with self.lock, suppress(InputError, OSError):
                if (document := self._document) is None or self.closed.is_set():
                    continue
                stamps = stamps_of([document.path]), self._file_stamps()
                if stamps == seen and (document.reload() or stamps[1] != self._stamps):
                    self._reloads += 1
                    self.follow()
                seen = stamps

    def _file_stamps(self) -> tuple[tuple[str, int, int], ...]:
        study = self._document and self._document.study
        return stamps_of(self.project.files_of(study)) if study else ()

    def follow(self) -> None:
        """Start again each job whose subject has changed."""
        study, lanes = self.document.study, self.lanes
        self._changed()
        if study is None:
            for name in ("site", "daylight", "design"):
                lanes[name].clear()
            return
        if (stamps := self._file_stamps()) != self._stamps:
            self._looks, self._stamps = Looks(), stamps
        looks, site, host = self._looks, study.settings.site, host_of(study)
        drawn = [(k.name, k.file, k.units, k.up, k.flip, k.rgb) for k in study.settings.surface if k.kind == "mesh"]
        if (subject := repr((stamps, site, drawn, host and host.name))) != lanes["site"].subject:
            looks.building = None
            lanes["site"].start(lambda job: looks.site(job, study), subject)
        if self._bare_subject(study) != lanes["daylight"].subject:
            lanes["daylight"].clear()
        has_design = study.settings.absorber or any(keys.role == "pv" for keys in study.settings.surface)
        if not has_design:
            lanes["design"].clear()
        elif self._subject(study) != lanes["design"].subject:
            self.start_design()

    def _subject(self, study: Study) -> Hashable:
        return self._stamps, json.dumps(study.without(*_NOT_THE_DESIGN).data, sort_keys=True, default=str)

    def _bare_subject(self, study: Study) -> Hashable:
        solids = [keys.model_dump(exclude={"role"}) for keys in study.settings.surface if keys.role == "obstacle"]
        return repr((self.lanes["site"].subject, solids))

    def start_design(self) -> None:
        study, looks = self.document.current(), self._looks
        subject = self._subject(study)
        self.lanes["design"].start(
            lambda job: looks.design(job, study, subject), subject, quality="stale", alternatives=None, headline=[]
        )

    def start_daylight(self) -> None:
        study, looks = self.document.current(), self._looks
        self.lanes["daylight"].start(lambda job: looks.daylight(job, study), self._bare_subject(study))

    def start_search(self, resume: bool) -> None:
        study = self.document.current()
        notes: dict[str, Any] = {
            "study": study.data,
            "question": self._question(study),
            "objectives": objectives_of(study),
        }
        notes |= {"front": [], "history": [], "generation": 0, "tried": 0, "chosen": None}
        if resume and (kept := self.shelf.read(NOTES)):
            if kept["question"] != notes["question"]:
                raise InputError("the study has changed since this search was stopped. Undo that, or evolve afresh.")
            # Designs may have been shown since, but the checkpoint is that of the study as it was.
            notes, study = kept, study.with_tables(kept["study"])
        self.project.files_of(study)
        self.project.check_search(study)
        shelf = self.shelf
        shelf.write(NOTES, notes)
        self.lanes["search"].start(lambda job: evolve(job, study, shelf, dict(notes)), None, **notes)

    def _question(self, study: Study) -> str:
        return f"{self._stamps} {question_of(study)}"

    def start_files(self, doing: str, work: Callable[[Study, Record], list[str] | None], **found: Any) -> None:
        """Do something with the design's refined result."""
        if self.lanes["files"].state["status"] == "running":
            raise InputError("another file is being made. Wait for it, or cancel it.")
        study, looks = self.document.current(), self._looks
        subject = self._subject(study)

        def run(job: Job) -> None:
            job.progress(doing)
            # The design's own job is on its way to the same result.
            while (design := self.lanes["design"]).subject == subject and design.state["status"] == "running":
                job.pause(0.1)
            job.publish(warnings=work(study, _titled(looks.record(study, subject), study)) or [])

        self.lanes["files"].start(run, None, **{"download": None, "warnings": []} | found)

    def building(self) -> Building:
        if (building := self._looks.building) is None:
            raise InputError("the model has not been read yet. Wait for it, or drop one in.")
        return building

    def _chosen_faces(self, study: Study) -> dict[str, str]:
        """For each surface on the building, one bit for each of the model's faces."""
        building, selections = self._looks.building, choosers(study)
        if building and self._chosen[0] != (building, selections):
            bits = {name: np.packbits(building.selected(keys), bitorder="little") for name, keys in selections.items()}
            self._chosen = (
                (building, selections),
                {name: base64.b64encode(own.tobytes()).decode() for name, own in bits.items()},
            )
        return self._chosen[1] if building else {}

    def state(self) -> dict[str, Any]:
        with self.lock:
            document = self._document
            found: dict[str, Any] = {"version": self.version, "folder": str(self.project.folder), "found": self.listing}
            found |= {name: dict(lane.state) for name, lane in self.lanes.items()}
            found["is_compiling"] = self._compiling.depth > 0
            question = found["search"].pop("question", None)
            found["search"].pop("study", None)
            if document is None:
                return found | {"file": None, "study": None}
            found |= {"file": self.project.name_of(document.path), "error": document.error, "reloads": self._reloads}
            found |= {"can_undo": bool(document.before), "can_redo": bool(document.undone), "study": None}
            if study := document.study:
                found["search"]["is_current"] = question == self._question(study)
                options = [
                    {**option, "study": None, "is_shown": _same(option["study"], study)}
                    for option in self.shelf.options
                ]
                found |= {"study": study.data, "values": values_of(study), "objectives": objectives_of(study)}
                found |= {"chosen": self._chosen_faces(study), "options": options}
            return json_ready(found)


def _same(tables: Tables, study: Study) -> bool:
    left_out = dict.fromkeys(_NOT_THE_DESIGN)
    return tables | left_out == study.data | left_out


def _titled(record: Record, study: Study) -> Record:
    """A record outlasts a change of [project], which needs no new trace."""
    settings = record.study.settings.model_copy(update={"project": study.settings.project})
    return replace(record, study=replace(record.study, data=with_project(record.study.data, study), settings=settings))
