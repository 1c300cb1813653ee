"""A result folder: which of its files are ours, and how they are replaced whole or not at all."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from sunform.scenes.errors import InputError
from sunform.scenes.results.disk.lock import locked

LEDGER = ".sunform.json"
# Checked before the work starts. Any other clash shows when the files are moved in.
_USUAL = ("summary.json", "study.toml", "triangles.csv", "hourly.csv", "monthly.csv", "rows.csv", "losses.csv",
    "geometry.npz", "irradiance.vtp", "irradiance.png", "report.html")  # fmt: skip
_SEARCH = ("best.toml", "designs.csv", "history.csv", "populations.csv", "runs.csv", "checkpoint.json")
_CHANGING = "changing"  # in place of a digest, for a checkpoint
_STAGE = ".sunform-stage-"


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Folder:
    """Its ledger lists the files we wrote, with their digests. One that was edited since is the user's."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._claimed: set[str] = set()

    def _ledger(self) -> dict[str, list[str]]:
        try:
            files = json.loads((self.path / LEDGER).read_text("utf-8"))["files"]
            inside = (name for name in files if not Path(name).is_absolute() and ".." not in Path(name).parts)
            return {name: list(files[name]) for name in inside}
        except (OSError, ValueError, KeyError, TypeError):
            return {}

    def _write_ledger(self, files: dict[str, list[str]]) -> None:
        draft = self.path / f"{LEDGER}.new"
        draft.write_text(json.dumps({"format": 1, "files": files}, indent=1), "utf-8")
        draft.replace(self.path / LEDGER)

    def _is_ours(self, name: str, ledger: dict[str, list[str]]) -> bool:
        path, digests = self.path / name, ledger.get(name, [])
        return (
            bool(digests)
            and path.is_file()
            and not path.is_symlink()
            and (_CHANGING in digests or _digest(path) in digests)
        )

    def _refuse_clashes(self, names: Iterable[str]) -> None:
        ledger = self._ledger()
        for name in names:
            if os.path.lexists(self.path / name) and not self._is_ours(name, ledger):
                why = "has been changed since sunform wrote it" if name in ledger else "is not sunform's"
                raise InputError(
                    f"{self.path / name} {why}, and would be replaced. Choose another folder with -o, or move it."
                )

    def lists(self, name: str) -> bool:
        """Whether we wrote a file of this name."""
        return name in self._ledger()

    def wrote(self, name: str, path: Path) -> bool:
        """Whether `path` holds what we wrote under this name."""
        return _digest(path) in self._ledger().get(name, [])

    @contextmanager
    def reserved(self, *, searching: bool = False, only: Iterable[str] = ()) -> Iterator[Folder]:
        """Keep other runs out. Fails now, not after the work, if the results could not be written.

        `only` names the files of something other than a result, which may not take a result's place.
        """
        with ExitStack() as stack:
            with self._complaining():
                existing = next(path for path in (self.path, *self.path.absolute().parents) if path.exists())
                if not existing.is_dir():
                    raise InputError(f"{existing} is a file, not a folder. Choose another folder with -o.")
                stack.enter_context(locked(self.path))
                self._refuse_clashes(only or _USUAL + _SEARCH * searching)
            if only and self.lists("summary.json"):
                raise InputError(f"{self.path} holds a result, which would be lost. Choose another folder with -o.")
            if not searching and {"designs.csv", "checkpoint.json"} & set(self._ledger()):
                raise InputError(f"{self.path} holds a search, which would be lost. Choose another folder with -o.")
            yield self

    def claim(self, name: str) -> Path:
        """The path of a checkpoint, which is written outside the results and outlives them."""
        with self._complaining():
            self._refuse_clashes([name])
            self._write_ledger(self._ledger() | {name: [_CHANGING]})
        self._claimed.add(name)
        return self.path / name

    @contextmanager
    def staging(self) -> Iterator[Path]:
        """A place to write, in a reserved folder; its files replace our earlier ones only if all goes well."""
        with self._complaining():
            # Not mkdtemp: on Windows its files would keep their owner-only access after the move.
            stage = self.path / f"{_STAGE}{uuid.uuid4().hex[:8]}"
            stage.mkdir(parents=True)
            try:
                yield stage
                self._move_in(stage)
                for left_by_a_killed_run in self.path.glob(f"{_STAGE}*"):
                    shutil.rmtree(left_by_a_killed_run, ignore_errors=True)
            finally:
                shutil.rmtree(stage, ignore_errors=True)

    def _move_in(self, stage: Path) -> None:
        new = {path.relative_to(stage).as_posix(): [_digest(path)] for path in stage.rglob("*") if path.is_file()}
        # The user's own input may already lie where its copy would go.
        same = {name for name in new if name.startswith("inputs/") and self._is_ours(name, new)}
        self._refuse_clashes(set(new) - same)
        old = self._ledger()
        new = {name: digests for name, digests in new.items() if name not in same or name in old}
        # Saving a search's result again, as for its pictures, keeps its checkpoints.
        lasting = self._claimed or {name for name in old if _CHANGING in old[name]}
        stale = [name for name in old if name not in new and name not in lasting and self._is_ours(name, old)]
        self._write_ledger({name: old.get(name, []) + new.get(name, []) for name in old | new})
        # summary.json goes last: without it a folder is no result, so none is ever half old and half new.
        order = sorted(new, key=lambda name: name == "summary.json")
        aside = sorted(
            [*stale, *(name for name in new if (self.path / name).exists())],
            key=lambda name: name != "summary.json",
        )
        moves = [(self.path / name, stage / f".old-{index}") for index, name in enumerate(aside)]
        moves += [(stage / name, self.path / name) for name in order]
        done = []
        try:
            for source, target in moves:
                target.parent.mkdir(exist_ok=True)
                source.replace(target)
                done.append((target, source))
        except BaseException:
            for source, target in reversed(done):
                source.replace(target)
            raise
        self._write_ledger(new | {name: [_CHANGING] for name in lasting})

    @contextmanager
    def _complaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.path}: results cannot be written here ({error.strerror or error}). Close programs that have "
                "its files open, free some space, or choose another folder with -o."
            ) from None
