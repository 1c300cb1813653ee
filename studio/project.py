"""The project folder: the only place that the studio reads and writes."""

from __future__ import annotations

import filecmp
import itertools
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sunform.scenes.errors import InputError
from sunform.scenes.study import Study, named_files
from sunform.sky import is_pvgis
from sunform.surfaces.readers import MODEL_SUFFIXES

OWN_FOLDER = ".sunform-studio"
ONLY_WEATHER = (".epw", ".tm2", ".wea")
WEATHER_SUFFIXES = (*ONLY_WEATHER, ".csv", ".tsv", ".txt", ".dat", ".xlsx", ".json")
_OTHER_SUFFIXES = (".toml", ".bin", ".hor", ".pan", ".ond")
_PLAIN_NAME = re.compile(r'(?!\.|(?i:con|prn|aux|nul|com\d|lpt\d)\.)[^\\/:*?"<>|\x00-\x1f]{1,200}')
_MOST_LISTED = 200


@dataclass(frozen=True)
class Project:
    folder: Path  # resolved
    allows_python: bool = False

    def inside(self, path: str | Path) -> Path:
        """The path, once it is known to lie in the folder even after links are followed."""
        whole = self.folder / path
        with suppress(OSError, ValueError, RuntimeError):
            if whole.resolve().is_relative_to(self.folder):
                return whole
        raise InputError(
            f"{path} lies outside the project folder, {self.folder}. Copy it there, or start the studio on a folder "
            "that holds it."
        )

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def files_of(self, study: Study) -> list[Path]:
        """The files that it reads, all of which must be the project's. PVGIS's downloads are kept elsewhere."""
        return [self.inside(path) for written, path in named_files(study).items() if not is_pvgis(written)]

    def check_search(self, study: Study) -> None:
        """A search may also run a Python file, and try other files than the study's own."""
        plan = study.settings.optimize
        if plan and ".py" in (plan.model or "").lower() and not self.allows_python:
            raise InputError(
                f'[optimize] model = "{plan.model}" would run a Python file. If you trust it, start the studio with '
                "--allow-python."
            )
        for name, choices in plan.vary.items() if plan else ():
            for choice in choices:
                if isinstance(choice, str):
                    self.files_of(study.changed({name: choice}))

    def listing(self) -> dict[str, list[str]]:
        """The studies, models and weather files in the folder and just below it."""
        found: dict[str, list[str]] = {"study": [], "model": [], "weather": []}
        for path in itertools.islice(self._files(), 20 * _MOST_LISTED):
            with suppress(InputError, OSError):
                if (kind := kind_of(self.inside(path))) in found and path.name != "pyproject.toml":
                    found[kind].append(self.name_of(path))
        return {kind: sorted(names)[:_MOST_LISTED] for kind, names in found.items()}

    def _files(self) -> Iterator[Path]:
        for root, folders, files in os.walk(self.folder):
            is_top = Path(root) == self.folder
            folders[:] = [name for name in folders if is_top and not name.startswith(".")]
            if is_top or "summary.json" not in files:
                yield from (Path(root, name) for name in files if not name.startswith("."))

    def upload_path(self, name: str) -> Path:
        suffixes = (*MODEL_SUFFIXES, *WEATHER_SUFFIXES, *_OTHER_SUFFIXES)
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError(f'"{name[:80]}" is not a plain file name. Rename the file.')
        if not name.lower().endswith(suffixes):
            raise InputError(
                f"{name} is no model or weather file that sunform reads. Export the model as IFC, Rhino, COLLADA, "
                "glTF, STEP, DXF or OBJ, and give weather as EPW or CSV."
            )
        return self.folder / name

    def take_in(self, received: Path, wanted: Path) -> Path:
        """Move a file in. One of that name with other contents stays, and the new one gets a number."""
        for path in numbered(wanted):
            if not os.path.lexists(path):
                return received.replace(path)
            if not path.is_symlink() and path.is_file() and filecmp.cmp(received, path, shallow=False):
                break
        return path


def kind_of(path: Path) -> str:
    """ "study", "model", "horizon", "other", or "weather" for all that may be weather."""
    suffix = path.suffix.lower()
    if suffix == ".json":
        with path.open("rb") as file:
            start = file.read(4096)
        return "model" if b"CityJSON" in start or b"CityObjects" in start else "weather"
    kinds = {"study": (".toml",), "model": MODEL_SUFFIXES, "weather": WEATHER_SUFFIXES, "horizon": (".hor",)}
    return next((kind for kind, suffixes in kinds.items() if suffix in suffixes), "other")


def numbered(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))


def unused(path: Path) -> Path:
    return next(each for each in numbered(path) if not os.path.lexists(each))


def write_whole(path: Path, contents: bytes) -> None:
    """A reader, or a power cut, finds the old file or the new one."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = unused(path.with_name(f".{path.name}.new"))
    draft.write_bytes(contents)
    draft.replace(path)


def stamps_of(paths: list[Path]) -> tuple[tuple[str, int, int], ...]:
    """What changes when any of the files is saved again."""
    found = []
    for path in paths:
        with suppress(OSError):
            found.append((str(path), path.stat().st_mtime_ns, path.stat().st_size))
    return tuple(found)
