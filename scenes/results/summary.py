"""A run's figures gathered into a record, with summary.json's contents."""

from __future__ import annotations

import time
from dataclasses import asdict, replace
from importlib.metadata import version
from typing import Any

import numpy as np

from sunform.scenes.build import Surface
from sunform.scenes.errors import blaming
from sunform.scenes.evaluate import Run, WiredSurface, baseline_of, scope_of, start_run
from sunform.scenes.results.alternatives import alternatives_of
from sunform.scenes.results.figure import figure_of, figures_of
from sunform.scenes.results.record import FORMAT, Record, json_ready, nested
from sunform.scenes.results.tables.csv_tables import cell_hours, tables_of
from sunform.scenes.results.tables.sensor_tables import sensor_map, sensor_summary
from sunform.scenes.results.tables.string_table import not_counted, system_summary
from sunform.scenes.results.tables.value_tables import value_summary
from sunform.scenes.results.words.run_warnings import warnings_of
from sunform.scenes.study import Study


def simulate(study: Study, *, with_cell_hours: bool = False) -> Record:
    start = time.perf_counter()
    run = start_run(study)
    with blaming(study.label):
        extra = {"cell_hours": cell_hours(run)} if with_cell_hours else {}
    record = record_of(run, "simulate", start)
    return replace(record, tables=record.tables | extra)


def record_of(run: Run, command: str, start: float) -> Record:
    """All of a run's figures and tables. `start` is the `time.perf_counter` at which the command began."""
    with blaming(run.study.label):
        everything, traced = scope_of(run), run.method.model == "traced" and bool(run.surfaces)
        tables, total = tables_of(run), nested(everything.available())
        if run.settings.cpvt:
            total["cpvt"] = run.electricity.cpvt.summary
        summary: dict[str, Any] = {
            "format": FORMAT,
            "version": version("sunform"),
            "command": command,
            "study": run.study.name,
            "model": run.method.name,
            "warnings": warnings_of(run),
            "not_counted": not_counted(run) if traced else [],
            "weather": run.climate.weather.summary() if traced else None,
            "ground": asdict(run.layout.ground) if run.surfaces else None,
            "horizon": _horizon(run) if traced else None,
            "surfaces": {own.surface.name: _surface_summary(run, own) for own in run.surfaces},
            "total": total,
            "flat": nested(everything.flat.available()),
            **{system: total[system] for system in ("cpvt", "absorber") if system in total},
        }
        if run.sensors:
            summary["sensors"] = sensor_summary(run)
        if "npv" in total:
            summary["value"] = value_summary(run)
        if alternatives := alternatives_of(run):
            summary["alternatives"] = alternatives
        figures, sensors = figures_of(run), tuple(figure_of(own) for own in run.sensors)
        if sensors:
            tables["sensors"] = sensor_map(sensors)
        summary["timing"] = {
            "trace_s": run.lighting.trace_seconds,
            "kernel_loading_s": run.lighting.loading_seconds,
            "total_s": time.perf_counter() - start,
        }
        return Record(
            json_ready(summary),
            run.study.as_built(run.layout.keys) if run.surfaces else run.study,
            figures,
            tables,
            sensors=sensors,
        )


def _horizon(run: Run) -> dict[str, Any] | None:
    """As it was understood: [azimuth, elevation] points, clockwise from north."""
    skyline = run.climate.sky.skyline
    return {"points": skyline.points, "sky_view": skyline.sky_view} if skyline else None


def _whereabouts(surface: Surface, north: float) -> dict[str, Any]:
    """Its centre of area and its mean normal, by which a tile can be placed on a drawn wall."""
    middle = np.average(surface.vertices[surface.faces].mean(axis=1), axis=0, weights=surface.face_area)
    x, y, z = (surface.placement.rotations @ surface.mean_normal).mean(axis=0)
    tilt, azimuth = np.degrees([np.arctan2(np.hypot(x, y), z), np.arctan2(x, y)])
    centre = surface.placement.points(middle[None]).mean(axis=(0, 1))
    return {"centre": centre.tolist(), "mean_tilt": tilt, "mean_azimuth": round(azimuth - north, 9) % 360}


def _surface_summary(run: Run, own: WiredSurface) -> dict[str, Any]:
    surface, scope = own.surface, scope_of(run, own.surface.name)
    return {
        "kind": surface.keys.kind,
        "rows": surface.placement.rows,
        "columns": surface.placement.columns,
        "endless": surface.endless,
        **_whereabouts(surface, run.settings.site.north),
        "triangles": len(surface.faces) * surface.modules,
        "wiring": surface.keys.wiring,
        **(system_summary(own) if own.lit.light.hourly else {}),
        **nested(scope.available()),
        "flat": {"baseline": baseline_of(own), **nested(scope.flat.available())},
    }
