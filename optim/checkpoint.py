"""A search's record as one JSON file, replaced atomically after each generation and each batch of the polish."""

import base64
import contextlib
import json
import math
import os
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from sunform.optim.algorithms.algorithm import State
from sunform.optim.outcome import Generation
from sunform.optim.problem import Problem, Score, SearchError, Settings
from sunform.optim.record import Record
from sunform.optim.space import Member, Tried

# Format 2 added the polish. A search begun in format 1 has none, and stays in that format to its end.
FORMAT = 2
START_AGAIN = "start again without resuming"


class Checkpoint:
    def __init__(self, path: Path, problem: Problem, settings: Settings, fingerprint: str) -> None:
        self.path, self._format = path, FORMAT
        identity = {
            **asdict(settings),
            "variables": [[v.name, float(v.low), float(v.high), bool(v.integer), v.choices] for v in problem.variables],
            "objectives": problem.objective_count,
            "start": [sorted(design.items()) for design in problem.start],
            "fingerprint": fingerprint,
        }
        self._identity = json.loads(json.dumps(identity, default=_plain), parse_constant=str)
        # Printing floats is most of the work, and few entries are new, so their text is kept between saves.
        # Each entry is kept beside its text, so that its id cannot pass to another.
        self._texts: dict[int, tuple[Member | Generation, str]] = {}

    def save(self, record: Record) -> None:
        previous, self._texts = self._texts, {}

        def listed(entries: list[Member] | list[Generation]) -> str:
            for entry in entries:
                if id(entry) not in self._texts:
                    self._texts[id(entry)] = previous.get(id(entry)) or (entry, _dump(_fields(entry)))
            return f"[{','.join(self._texts[id(entry)][1] for entry in entries)}]"

        hashes = np.asarray(record.tried.hashes, dtype="<u8").tobytes()
        search = _joined(
            {
                "identity": _dump(self._identity),
                "population": listed(record.state.population),
                "memory": _dump(record.state.memory),
                "front": listed(record.front),
                "closest": listed(record.closest),
                "failures": _dump(record.failures),
                "reference": _dump(_spelt(record.reference)),
                "history": listed(record.history),
                "snapshots": _joined({str(n): listed(members) for n, members in record.snapshots.items()}),
                "polished": listed(record.polished),
                "tried": f'"{base64.b64encode(hashes).decode()}"',
            }
        ).encode()
        self._replace(b'{"format":%d,"crc32":%d,"search":%b}\n' % (self._format, zlib.crc32(search), search))

    def load(self) -> Record | None:
        """The saved record, or None if the search was stopped before it saved one."""
        try:
            content = self.path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self._error(f"cannot be read ({error.strerror}): check the path and its permissions") from None
        try:
            document = json.loads(content)
            if document["format"] > FORMAT:
                raise self._error(
                    f"has format {document['format']}, and this release reads up to {FORMAT}: "
                    f"upgrade sunform, or {START_AGAIN}"
                )
            search = document["search"]
            if document["format"] not in (1, FORMAT) or zlib.crc32(_dump(search).encode()) != document["crc32"]:
                raise ValueError("checksum")
            self._require_same({"polish": 0} | search["identity"])
            self._format = document["format"]
            return _record(search)
        except SearchError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise self._error(f"is damaged: restore a copy of it, or {START_AGAIN}") from None

    def _require_same(self, saved: dict[str, Any]) -> None:
        unquoted = {"variables": "the variables", "start": "the start designs", "fingerprint": "the inputs"}
        for key, now in self._identity.items():
            if saved[key] != now:
                change = (
                    f"{unquoted[key]} have changed" if key in unquoted else f"{key} was {saved[key]!r}, now {now!r}"
                )
                raise self._error(f"is from a different search ({change}): undo the change, or {START_AGAIN}")

    def _replace(self, content: bytes) -> None:
        partial = self.path.parent / f"{self.path.name}.partial"
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self.path)
        except OSError as error:
            raise self._error(f"cannot be written ({error.strerror}): choose a writable place with room") from None
        finally:
            with contextlib.suppress(OSError):
                partial.unlink()

    def _error(self, trouble: str) -> SearchError:
        return SearchError(f"{self.path}: the checkpoint {trouble}.")


@dataclass(frozen=True)
class SavedSearch:
    format: int
    fingerprint: str
    kept: list[Score]
    """Of the populations that were kept, generation after generation."""


def saved_search(path: Path) -> SavedSearch | None:
    """What tells one checkpoint from another. None if it cannot be read: resuming then says why."""
    try:
        document = json.loads(path.read_bytes())
        search = document["search"]
        kept = [member.score for members in _record(search).snapshots.values() for member in members]
        return SavedSearch(document["format"], search["identity"]["fingerprint"], kept)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else repr(value)


def _dump(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _joined(texts: dict[str, str]) -> str:
    return "{" + ",".join(f'"{key}":{text}' for key, text in texts.items()) + "}"


def _spelt(value: Any) -> Any:
    """JSON has no infinity or NaN, so they are written as the strings that `float` reads."""
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, tuple):
        return [_spelt(item) for item in value]
    if isinstance(value, dict):
        return {key: _spelt(item) for key, item in value.items()}
    return value


def _fields(entry: Member | Generation) -> dict[str, Any]:
    if isinstance(entry, Member):
        return {"genes": entry.genes, **_spelt(vars(entry.score))}
    return _spelt(vars(entry))


def _floats(values: list[Any] | None) -> tuple[float, ...] | None:
    return None if values is None else tuple(map(float, values))


def _members(rows: list[dict[str, Any]]) -> list[Member]:
    return [
        Member(
            tuple(row["genes"]),
            Score(
                tuple(map(float, row["objectives"])),
                float(row["violation"]),
                {name: float(value) for name, value in row["metrics"].items()},
                row["failure"],
                tuple(map(float, row.get("slack", ()))),
            ),
        )
        for row in rows
    ]


def _generation(row: dict[str, Any]) -> Generation:
    return Generation(
        generation=row["generation"],
        evaluations=row["evaluations"],
        best=_floats(row["best"]),
        median=_floats(row["median"]),
        feasible_share=row["feasible_share"],
        hypervolume=None if row["hypervolume"] is None else float(row["hypervolume"]),
    )


def _record(search: dict[str, Any]) -> Record:
    return Record(
        state=State(_members(search["population"]), search["memory"]),
        tried=Tried(np.frombuffer(base64.b64decode(search["tried"]), dtype="<u8").tolist()),
        front=_members(search["front"]),
        closest=_members(search["closest"]),
        failures=search["failures"],
        reference=_floats(search["reference"]),
        history=[_generation(row) for row in search["history"]],
        snapshots={int(generation): _members(rows) for generation, rows in search["snapshots"].items()},
        polished=_members(search.get("polished", [])),
    )
