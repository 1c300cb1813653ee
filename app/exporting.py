"""`sunform.export`: a study's or a result's surfaces for CAD."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sunform.api import PathLike, StudyLike, opened_study
from sunform.result import Result
from sunform.scenes.errors import blaming
from sunform.scenes.evaluate import start_run
from sunform.scenes.results import (
    check_target,
    export_figures,
    figures_of,
    is_result_folder,
    read_record,
)


def export(
    study: StudyLike,
    to: PathLike,
    *,
    changes: Mapping[str, Any] | None = None,
    design: int | None = None,
    surface: str | None = None,
    one_tile: bool = False,
    repeat: tuple[int, int] | None = None,
    units: str = "m",
    thickness: float | None = None,
    overwrite: bool = False,
) -> list[str]:
    """Write the surfaces for CAD, in the format that the extension names. Returns the warnings.

    A result is coloured by its light. `thickness`, in metres, makes watertight solids. `one_tile` writes one
    module, level at the origin; `repeat` a piece of an endless cladding.
    """
    check_target(Path(to), overwrite=overwrite)
    is_result = isinstance(study, Result) or is_result_folder(study)
    if is_result and design is None and not changes:
        figures = (study._record if isinstance(study, Result) else read_record(Path(study))).figures  # type: ignore[arg-type]
        warnings = []
    else:
        run = start_run(opened_study(study, changes, design))
        with blaming(run.study.label):
            figures = figures_of(run, lit=is_result)
        warnings = list(run.layout.warnings) if figures else []
    options = {
        "units": units,
        "thickness": thickness,
        "surface": surface,
        "one_tile": one_tile,
        "repeat": repeat,
    }
    return warnings + list(export_figures(figures, Path(to), **options))  # type: ignore[arg-type]
