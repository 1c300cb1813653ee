"""`sunform.export`: a study's or a result's surfaces for CAD, BIM and the fabricator."""

from __future__ import annotations

import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sunform.api import PathLike, StudyLike, opened_study
from sunform.result import Result
from sunform.scenes.errors import blaming
from sunform.scenes.evaluate import start_run
from sunform.scenes.results import Export, Record, figures_of, is_result_folder, read_record, record_of


def export(
    study: StudyLike,
    to: PathLike,
    *,
    changes: Mapping[str, Any] | None = None,
    design: int | None = None,
    surface: str | None = None,
    one_tile: bool = False,
    tile_type: int | None = None,
    repeat: tuple[int, int] | None = None,
    blocks: bool = False,
    flat: bool = False,
    units: str | None = None,
    thickness: float | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write the surfaces for CAD, in the format that the extension names. Returns the warnings.

    A result is coloured by its light. `thickness`, in metres, makes watertight solids. `one_tile` writes one
    module, level at the origin, and `tile_type` chooses its type; `repeat` a piece of an endless cladding.
    `blocks` writes hand-placed tiles to .3dm as blocks. `flat` writes cutting patterns, to .dxf or .svg.
    `units` are the file's: by default metres, and for IFC those of the host's file.
    """
    job = Export(Path(to), units and units.lower(), thickness, surface, one_tile, tile_type, repeat, blocks, flat)
    job.check(overwrite=overwrite)
    is_result = isinstance(study, Result) or is_result_folder(study)
    if is_result and design is None and not changes:
        return job.write(study._record if isinstance(study, Result) else read_record(Path(study)))  # type: ignore[arg-type]
    run = start_run(opened_study(study, changes, design))
    with blaming(run.study.label):
        figures = figures_of(run, lit=is_result and not flat)
    if not figures:
        return job.write(Record({}, run.study))
    record = Record({}, run.study.as_built(run.layout.keys), figures)
    if is_result and any(map(job.has_blocks, figures)):
        record = record_of(run, "simulate", time.perf_counter())
    return [*run.layout.warnings, *job.write(record)]
