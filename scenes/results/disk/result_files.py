"""A record as the files of a result folder, and back."""

from __future__ import annotations

import json
import zipfile
from pathlib import Path
from typing import Any

from sunform.scenes.build import Inputs
from sunform.scenes.errors import InputError
from sunform.scenes.results.disk.csv_file import read_table, write_table
from sunform.scenes.results.disk.geometry_file import read_figures, write_figures
from sunform.scenes.results.disk.study_copy import copy_inputs, study_text
from sunform.scenes.results.disk.vtp_file import write_vtp
from sunform.scenes.results.record import FORMAT, Record
from sunform.scenes.study import read_study
from sunform.sky import horizon_table, is_pvgis

_HORIZON = "inputs/pvgis-horizon.csv"
_EXACT = ("designs", "populations")  # their values are read back into studies


def write_record(record: Record, folder: Path) -> None:
    """Everything but summary.json, which waits for the warnings of the pictures."""
    for name, table in record.tables.items():
        write_table(table, folder / f"{name}.csv", exact=name in _EXACT)
    renamed, site = copy_inputs(record.study, folder), _weather_copy(record, folder) | _horizon_copy(record, folder)
    for name, study in (("study", record.study), ("best", record.best)):
        if study:
            (folder / f"{name}.toml").write_text(study_text(study, renamed, site), "utf-8")
    write_figures(record.figures, folder / "geometry.npz")
    if record.sensors:
        write_figures(record.sensors, folder / "sensors.npz")
    if lit := [figure for figure in record.figures if figure.maps is not None]:
        write_table(record.triangles(), folder / "triangles.csv")
        write_vtp(lit, folder / "irradiance.vtp")


def write_summary(record: Record, folder: Path) -> None:
    text = json.dumps(record.summary | {"tables": list(record.tables)}, indent=2, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", "utf-8")


def _weather_copy(record: Record, folder: Path) -> dict[str, Any]:
    """Weather given as a frame becomes a file, as it was understood."""
    if record.study.weather_frame is None:
        return {}
    weather = Inputs().weather(record.study)
    (folder / "inputs").mkdir(exist_ok=True)
    weather.data.rename_axis("time").to_csv(folder / "inputs" / "weather.csv")
    place = {name: getattr(weather, name) for name in ("latitude", "longitude", "altitude")}
    return {
        "weather": "inputs/weather.csv",
        **place,
        "time_label": "start",
        "correct_time": False,
        "year": None,
        "columns": None,
    }


def _horizon_copy(record: Record, folder: Path) -> dict[str, Any]:
    """A horizon from PVGIS becomes a file, so that the study runs again without a network."""
    if not is_pvgis(record.study.settings.site.horizon) or not record.summary.get("horizon"):
        return {}
    (folder / "inputs").mkdir(exist_ok=True)
    (folder / _HORIZON).write_text(horizon_table(record.summary["horizon"]["points"]), "utf-8")
    return {"horizon": _HORIZON, "horizon_azimuths": None}


def read_record(folder: Path) -> Record:
    if not (folder / "summary.json").is_file():
        resume = " Finish its search with `sunform optimize STUDY --resume`." * (folder / "checkpoint.json").exists()
        raise InputError(
            f"{folder} is not a result folder: it has no summary.json.{resume or ' Give one that sunform wrote.'}"
        )
    try:
        summary = json.loads((folder / "summary.json").read_text("utf-8"))
        if summary["format"] > FORMAT:
            raise InputError(
                f"{folder} has result format {summary['format']}, and this sunform reads up to {FORMAT}. Upgrade it."
            )
        tables = {name: read_table(folder / f"{name}.csv") for name in summary.pop("tables")}
        figures = read_figures(folder / "geometry.npz")
        best = read_study(folder / "best.toml") if "search" in summary else None
        sensors = read_figures(folder / "sensors.npz") if "sensors" in summary else ()
        return Record(summary, read_study(folder / "study.toml"), figures, tables, best, sensors)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(
            f"{folder}: a result file is missing or damaged ({error}). Run its study.toml again."
        ) from None
