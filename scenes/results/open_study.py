"""Where a study can come from: a file, a shipped example, a result folder, or Python."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from sunform.scenes.errors import InputError, blaming
from sunform.scenes.results.disk.result_files import read_record
from sunform.scenes.results.record import Record
from sunform.scenes.study import Study, read_example, read_study, study_from_tables

_NOT_STUDIES = (
    ".obj",
    ".stl",
    ".ply",
    ".glb",
    ".gltf",
    ".3dm",
    ".dxf",
    ".ifc",
    ".dae",
    ".kmz",
    ".gml",
    ".step",
    ".stp",
    ".epw",
    ".csv",
)
Source = str | os.PathLike[str] | Mapping[str, Any] | Study | Record


def is_result_folder(source: Source) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isdir(source)


def open_study(
    source: Source,
    *,
    design: int | None = None,
    changes: Mapping[str, Any] | None = None,
    as_given: bool = False,
) -> Study:
    """A result stands for its chosen design, or for number `design`; with `as_given`, for the study it ran."""
    if is_result_folder(source):
        folder = Path(source)  # type: ignore[arg-type]
        study = _of_record(read_record(folder), design, as_given)
        study = replace(study, label=str(folder))
    elif isinstance(source, Record):
        study = _of_record(source, design, as_given)
    elif design is not None:
        raise InputError("a design number belongs to a search's designs.csv. Give that search's result folder.")
    elif isinstance(source, Study):
        study = source
    elif isinstance(source, Mapping):
        study = study_from_tables(source)
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"a study cannot be a {type(source).__name__}. Give a path, an example's name or a dict.")
    elif Path(source).suffix.lower() in _NOT_STUDIES:
        raise InputError(f"{source}: this is no study. Name it in a TOML study, as `sunform examples house` shows.")
    else:
        study = read_example(str(source)[8:]) if re.match("(?i)example:", str(source)) else read_study(Path(source))
    with blaming(study.label):
        return study.changed(changes) if changes else study


def _of_record(record: Record, design: int | None, as_given: bool) -> Study:
    if design is None:
        return record.study if as_given else record.shown
    designs = record.tables.get("designs")
    if designs is None or record.best is None:
        raise InputError("this result has no designs to choose from: only `sunform optimize` makes them.")
    if design not in set(designs["design"]):
        raise InputError(f"there is no design {design}. designs.csv numbers them from 1 to {len(designs)}.")
    trace = record.best.settings.trace
    afresh = {"trace.quality": trace.quality, "trace.seed": trace.seed}
    return record.study.changed(design_values(record, designs[designs["design"] == design])[0] | afresh).without(
        "optimize"
    )


def design_values(record: Record, table: Any) -> list[dict[str, Any]]:
    """The varied keys of each line of a search's `designs` or `populations` table."""

    def value(cell: Any) -> Any:
        return json.loads(cell) if isinstance(cell, str) and cell.startswith("[") else cell

    lines = table[record.summary["search"]["variables"]].to_dict("records")
    return [{name: value(cell) for name, cell in line.items()} for line in lines]
