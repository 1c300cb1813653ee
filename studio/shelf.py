"""What the studio keeps beside a study: its options, its search, and the files made for downloading."""

from __future__ import annotations

import json
import re
import shutil
import threading
from pathlib import Path
from typing import Any

import sunform
from sunform.result import Result
from sunform.scenes.errors import InputError
from sunform.scenes.results import Record, json_ready
from sunform.scenes.study import Study
from sunform.studio.looks import figures_in
from sunform.studio.project import OWN_FOLDER, Project, unused, write_whole
from sunform.studio.words import DOWNLOADS

_PICTURE = re.compile(r"data:image/(?:jpeg|png|webp);base64,[A-Za-z0-9+/=]+")


class Shelf:
    def __init__(self, project: Project, study_file: Path) -> None:
        self._project, self._lock = project, threading.RLock()
        self._folder = study_file.parent / OWN_FOLDER / study_file.stem
        self._stem = study_file.stem
        self.options: list[dict[str, Any]] = self.read("options.json") or []

    def path(self, *names: str) -> Path:
        return self._project.inside(self._folder.joinpath(*names))

    def read(self, name: str) -> Any:
        try:
            return json.loads(self.path(name).read_bytes())
        except (OSError, ValueError):
            return None

    def write(self, name: str, value: Any) -> None:
        write_whole(self.path(name), json.dumps(json_ready(value)).encode())

    def keep(self, name: str, picture: str, study: Study, record: Record) -> None:
        """An option is an ordinary result folder, with the study as it was written."""
        folder = unused(self.path("options", re.sub(r"\W+", "-", name).strip("-")[:40] or "option"))
        Result(record).save(folder, report=False)
        option: dict[str, Any] = {"id": folder.name, "name": name, "figures": figures_in(record), "study": study.data}
        option["weather"] = (record.summary["weather"] or {}).get("name")
        if _PICTURE.fullmatch(picture):
            option["picture"] = picture
        with self._lock:
            self.options = [*self.options, option]
            self.write("options.json", self.options)

    def option(self, name: str) -> dict[str, Any]:
        found = next((option for option in self.options if option["id"] == name), None)
        if found is None or not re.fullmatch(r"[\w-]+", name):
            raise InputError(f'there is no option "{name}". Reload the page.')
        return found

    def discard(self, name: str) -> None:
        with self._lock:
            gone = self.option(name)
            self.options = [option for option in self.options if option is not gone]
            self.write("options.json", self.options)
        shutil.rmtree(self.path("options", name), ignore_errors=True)

    def download_path(self, what: str) -> Path:
        if what not in DOWNLOADS:
            raise InputError(f'"{what}" is nothing to download. Choose from: {", ".join(DOWNLOADS)}.')
        return self.path("downloads", f"{self._stem}-{what}")

    def _compare(self) -> tuple[Path, list[str]]:
        folder = self.path("comparison")
        table = sunform.compare([self.path("options", option["id"]) for option in self.options], folder)
        return folder / "report.html", table.attrs["warnings"]

    def make(self, what: str, record: Record) -> list[str]:
        """Write one of DOWNLOADS as the command line would. Returns the warnings."""
        target, result = self.download_path(what), Result(record)
        target.parent.mkdir(parents=True, exist_ok=True)
        if what == "comparison.html":
            page, warnings = self._compare()
            write_whole(target, page.read_bytes())
            return warnings
        if what == "report.html":
            folder = result.save(self.path("result"))
            if not (folder / what).is_file():
                raise InputError(result.summary["picture_warnings"][-1])
            write_whole(target, (folder / what).read_bytes())
            return result.summary.get("picture_warnings", [])
        if what == "schedule.csv":
            folder = result.save(self.path("result"), report=False)
            if not (folder / "modules.csv").is_file():
                raise InputError("this design has no tiles or modules to list. Lay some on the building.")
            write_whole(target, (folder / "modules.csv").read_bytes())
            return []
        return sunform.export(result, target, flat=what.startswith("patterns"), overwrite=True)
