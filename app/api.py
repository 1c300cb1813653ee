"""The commands as Python functions.

A `study` is a TOML file's path, "example:NAME", a result folder, a `Result`, or a dict with the file's
tables, whose `site.weather` may be a pandas frame, and a surface's `file` a trimesh or geomdl object.
`changes` sets dotted keys, as in {"field.tilt": 30}.
With `output` the result is also written to that folder. Bad input raises `InputError`.
"""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from sunform.progress import Show, progress_bar
from sunform.result import Result
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.results import (
    Folder,
    Record,
    open_study,
    read_record,
)
from sunform.scenes.results import simulate as simulate_study
from sunform.scenes.study import Study, copy_example, example_titles
from sunform.sky import Weather, load_weather
from sunform.surfaces import METRES_PER_UNIT

PathLike = str | os.PathLike[str]
StudyLike = PathLike | Mapping[str, Any] | Result
ModelLike = str | Callable[..., Any]


def opened_study(
    study: StudyLike, changes: Mapping[str, Any] | None, design: int | None = None, as_given: bool = False
) -> Study:
    source = study._record if isinstance(study, Result) else study
    return open_study(source, design=design, changes=changes, as_given=as_given)


def _reserved(output: PathLike | None, searching: bool = False) -> AbstractContextManager[Folder | None]:
    return nullcontext() if output is None else Folder(Path(output)).reserved(searching=searching)


def _finish(record: Record, folder: Folder | None, report: bool, show: Show) -> Result:
    result = Result(record)
    if folder:
        show("Writing the results", 0, 0)
        result._save(folder, report)
    return result


def simulate(
    study: StudyLike,
    output: PathLike | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    design: int | None = None,
    cell_hours: bool = False,
    report: bool = True,
    progress: bool = False,
) -> Result:
    """Find the light and electricity of a study, or of number `design` of a search's result.

    `cell_hours` adds the table of each cell's hourly values.
    """
    opened = opened_study(study, changes, design)
    with _reserved(output) as folder, progress_bar(progress) as show:
        show("Tracing", 0, 0)
        return _finish(simulate_study(opened, with_cell_hours=cell_hours), folder, report, show)


def optimize(
    study: StudyLike,
    output: PathLike | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    model: ModelLike | None = None,
    resume: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = False,
) -> Result:
    """Search the study's [optimize] table. `model` replaces its model, and may be your own function.

    With `output` there is a checkpoint after each generation, from which `resume` goes on.
    """
    from sunform.scenes.search import optimize as optimize_study

    opened = opened_study(study, changes, as_given=True)
    if resume and output is None:
        raise InputError("resume needs the folder that holds the checkpoint. Give output.")
    with _reserved(output, searching=True) as folder, progress_bar(progress) as show:
        show("Preparing", 0, 0)
        checkpoint = folder.claim if folder else None
        record = optimize_study(
            opened,
            model=model,
            checkpoint=checkpoint,
            resume=resume,
            workers=workers,
            scheduler=scheduler,
            report=show,
        )
        return _finish(record, folder, report, show)


def validate(
    study: StudyLike,
    output: PathLike | None = None,
    *,
    changes: Mapping[str, Any] | None = None,
    models: Sequence[ModelLike] | ModelLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: bool = False,
) -> Result:
    """Compare analytic models with the ray tracer. `models` replaces the study's, and may hold your own functions."""
    from sunform.scenes.validation import validate as validate_study

    opened = opened_study(study, changes)
    listed = [models] if isinstance(models, str) or callable(models) else models
    with _reserved(output) as folder, progress_bar(progress) as show:
        record = validate_study(opened, models=listed, workers=workers, scheduler=scheduler, report=show)
        return _finish(record, folder, report, show)


def load(folder: PathLike) -> Result:
    """Open a result folder."""
    return Result(read_record(Path(folder)), Path(folder))


def view(result: PathLike | Result) -> None:
    """Open a result in a PyVista window, and return when it is closed."""
    from sunform.viz import open_viewer

    open_viewer(result._record if isinstance(result, Result) else read_record(Path(result)))


def weather(source: PathLike | pd.DataFrame, **site: Any) -> Weather:
    """Read weather as a study would. The keywords are [site]'s: latitude, longitude, altitude, utc_offset,
    time_label, date_order, year, correct_time, columns, and albedo="weather" to add that column."""
    site["with_albedo"] = site.pop("albedo", None) == "weather"
    with blaming():
        return load_weather(source if isinstance(source, str | pd.DataFrame) else Path(source), **site)


def model(
    file: PathLike, *, units: str | None = None, up: str | None = None, flip: bool = False, north: float = 0.0
) -> pd.DataFrame:
    """The names in a CAD or mesh file, with their areas and directions. The first row, "*", is the whole model.

    The table's `attrs` hold the model's size, units and warnings. The keywords are the study's keys of those names.
    """
    from sunform.surfaces.readers import list_names, read_model

    if not math.isfinite(north):
        raise InputError(f"north = {north} is not a direction. Give degrees clockwise from the model's +y.")
    with blaming():
        read = read_model(file, units=units and units.lower(), up=up and up.lower(), flip=flip, north=north)
    table = pd.DataFrame(list_names(read, north))
    low, high, scale = read.vertices.min(axis=0), read.vertices.max(axis=0), read.metres_per_unit
    known = (name for name, metres in METRES_PER_UNIT.items() if math.isclose(metres, scale, rel_tol=1e-5))
    table.attrs = {
        "file": read.file,
        "size_m": (high - low).round(6).tolist(),
        "lowest_corner_m": low.round(6).tolist(),
        "units": next(known, f"units of {scale:g} m"),
        "up": read.up,
        "triangles": len(read.faces),
        "warnings": list(read.warnings),
    }
    return table


def examples(name: str | None = None, folder: PathLike = ".") -> pd.DataFrame:
    """The examples and what each shows. With `name`, that one is copied to `folder` and its files are listed."""
    if name is not None:
        return pd.DataFrame({"file": copy_example(name, Path(folder))})
    return pd.DataFrame(example_titles().items(), columns=["name", "description"])
