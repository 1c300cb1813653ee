"""Several studies or results on one page."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from sunform.api import PathLike, StudyLike
from sunform.progress import progress_bar
from sunform.result import Result
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate import start_run
from sunform.scenes.results import (
    Compared,
    Folder,
    Record,
    compared,
    is_result_folder,
    open_study,
    read_record,
    simulate,
    write_comparison,
)
from sunform.scenes.study import Study

_MOST = 6
_FILES = ("report.html", "comparison.png", "comparison.csv", "differences.csv")


def compare(studies: Sequence[StudyLike], output: PathLike | None = None, *, progress: bool = False) -> pd.DataFrame:
    """Compare two to six studies or results. A study is simulated; a result is taken as it is.

    Returns a line of figures for each. The table's `attrs` hold the `warnings`, and under `differences` the keys
    in which the studies differ. With `output`, that folder gets report.html and the tables.
    """
    comparison, warnings = comparison_of(studies, output, progress)
    table = comparison.table()
    table.attrs = {"warnings": warnings, "differences": comparison.differences}
    return table


def comparison_of(studies: Sequence[StudyLike], output: PathLike | None, progress: bool) -> tuple[Compared, list[str]]:
    if isinstance(studies, str | os.PathLike | Mapping | Result):
        raise InputError('compare takes a list, as in compare(["a.toml", "b.toml"]).')
    studies = list(studies)
    if not 2 <= len(studies) <= _MOST:
        raise InputError(f"compare takes two to six studies or results, not {len(studies)}.")
    opened = [_opened(study) for study in studies]
    names = _names(studies, opened)
    for name, own in zip(names, opened, strict=True):
        if not (own.summary["surfaces"] if isinstance(own, Record) else start_run(own).as_laid.pv):
            raise InputError(f"{name}: it has no PV surface to compare. Leave it out.")
    reserved = nullcontext() if output is None else Folder(Path(output)).reserved(only=_FILES)
    with reserved as folder, progress_bar(progress) as show:
        records = {}
        for done, (name, own) in enumerate(zip(names, opened, strict=True)):
            show("Tracing", done, len(names))
            records[name] = own if isinstance(own, Record) else simulate(own)
        comparison = compared(records)
        if folder is None:
            return comparison, comparison.warnings
        from sunform.viz import write_compared

        show("Writing the comparison", 0, 0)
        with folder.staging() as stage:
            write_comparison(comparison, stage)
            return comparison, comparison.warnings + write_compared(comparison, stage)


def _opened(study: StudyLike) -> Record | Study:
    if isinstance(study, Result):
        return study._record
    return read_record(Path(study)) if is_result_folder(study) else open_study(study)  # type: ignore[arg-type]


def _names(studies: Sequence[StudyLike], opened: Sequence[Record | Study]) -> list[str]:
    """Each by its file or folder, with more of the path where those are alike, and else with a number."""
    options = []
    for study, own in zip(studies, opened, strict=True):
        place = study.folder if isinstance(study, Result) else None if isinstance(study, Mapping) else study
        if place is None or str(place).lower().startswith("example:"):
            options.append([own.summary["study"] if isinstance(own, Record) else own.name] * 3)
        else:
            path = Path(os.path.abspath(place))
            short = path.name.removesuffix(".toml").removesuffix("-results")
            options.append([short, path.name, f"{path.parent.name}/{path.name}"])
    names = []
    for number, forms in enumerate(options, 1):
        unique = (name for level, name in enumerate(forms) if [other[level] for other in options].count(name) == 1)
        names.append(next(unique, f"{forms[0]} {number}"))
    return names if len(set(names)) == len(names) else [f"{number}: {name}" for number, name in enumerate(names, 1)]
