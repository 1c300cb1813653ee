"""What the operations return."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from sunform.scenes.errors import InputError, blaming, nearest
from sunform.scenes.evaluate import start_run
from sunform.scenes.results import Figure, Folder, Record, cell_hours, joined_mesh, write_record, write_summary
from sunform.surfaces import to_geomdl

if TYPE_CHECKING:
    import trimesh


class Result:
    """The numbers, tables and geometry of one run. `simulate`, `optimize`, `validate` and `load` make it."""

    def __init__(self, record: Record, folder: Path | None = None) -> None:
        self._record, self._folder = record, folder

    @property
    def summary(self) -> dict[str, Any]:
        """As summary.json."""
        return self._record.summary

    @property
    def warnings(self) -> list[str]:
        """Every repair and assumption."""
        return list(self.summary["warnings"])

    @property
    def folder(self) -> Path | None:
        """Where it was last saved, or loaded from."""
        return self._folder

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table but `triangles`, by the name of its CSV file."""
        return self._record.tables

    @property
    def surfaces(self) -> pd.DataFrame:
        """One line of metrics for each PV surface, and one of light for each sensor."""
        surfaces = self.summary["surfaces"] | self.summary.get("sensors", {})
        return pd.json_normalize(list(surfaces.values())).set_axis(pd.Index(list(surfaces), name="surface"))

    @property
    def triangles(self) -> pd.DataFrame:
        """One line for each PV triangle."""
        return self._record.triangles()

    @property
    def hourly(self) -> pd.DataFrame:
        """One line for each hour of each PV surface or sensor."""
        return self._table("hourly", 'sky = "hay1979" has no hours. Use a weather year')

    @property
    def monthly(self) -> pd.DataFrame:
        """One line for each month of each PV surface or sensor."""
        return self._table("monthly", "the study has no PV surface. Add one")

    @property
    def designs(self) -> pd.DataFrame:
        """After `optimize`: the non-dominated designs."""
        return self._table("designs", "only `optimize` makes them")

    def _table(self, name: str, reason: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(f"this result has no {name} table: {reason}.")
        return self.tables[name]

    def cell_hours(self, surface: str | None = None) -> pd.DataFrame:
        """Light and temperature of each cell in each lit interval. The study is traced again, on the same seed."""
        study = self._record.shown
        with blaming(study.label):
            return cell_hours(start_run(study), surface)

    def mesh(self, surface: str | None = None) -> trimesh.Trimesh:
        """A surface, by default all PV surfaces, with its light in `face_attributes`."""
        import numpy as np
        import trimesh

        chosen = self._figures(surface)
        mesh = trimesh.Trimesh(*joined_mesh(chosen), process=False)
        if chosen[0].maps is not None:
            for name in ("front", "rear"):
                mesh.face_attributes[f"{name}_kwh_m2"] = np.concatenate([figure.values(name) for figure in chosen])
            mesh.face_attributes["is_cell"] = np.concatenate([figure.is_cell() for figure in chosen])
        return mesh

    def nurbs(self, surface: str | None = None) -> list[Any]:
        """A surface's exact shape, by default all PV surfaces', as one `geomdl.NURBS.Surface` for each unit."""
        patches = [patch for figure in self._figures(surface) for patch in figure.part().patches]
        if not patches:
            raise InputError("imported triangles have no exact surface. Use `mesh`, or name another surface.")
        return [to_geomdl(patch) for patch in patches]

    def _figures(self, surface: str | None) -> list[Figure]:
        figures = self._record.figures + self._record.sensors
        chosen = [f for f in figures if f.name == surface or (surface is None and f.role == "pv")]
        if not chosen:
            raise InputError(f'there is no surface "{surface}". {nearest(str(surface), [f.name for f in figures])}')
        return chosen

    def plot(self, light: str | int = "front") -> Any:
        """The model as a plotly figure to turn and hover over; a notebook shows it, a script calls `.show()`.

        `light` is "front", "rear", "beam", "sky", "reflected", "absorbed", or a month from 1 to 12.
        """
        from sunform.viz import model_figure

        return model_figure(self._record, light)

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> Path:
        """Write a result folder; without `report`, one with no pictures and no report.html."""
        with Folder(Path(folder)).reserved(searching=self._record.best is not None) as target:
            return self._save(target, report)

    def _save(self, target: Folder, report: bool) -> Path:
        with target.staging() as stage:
            write_record(self._record, stage)
            if report:
                self._draw(stage, target.path)
            write_summary(self._record, stage)
        self._folder = target.path
        return target.path

    def _draw(self, stage: Path, shown_as: Path) -> None:
        """Write the pictures and the report. Their warnings replace those of an earlier attempt."""
        from sunform.viz import write_views

        summary = dict(self.summary)
        earlier = summary.pop("picture_warnings", [])
        summary["warnings"] = [warning for warning in self.warnings if warning not in earlier]
        if failed := write_views(replace(self._record, summary=summary), stage, shown_as=shown_as):
            summary |= {"warnings": summary["warnings"] + failed, "picture_warnings": failed}
        self._record = replace(self._record, summary=summary)

    def __repr__(self) -> str:
        from sunform.terminal import as_text

        return as_text(self._record)

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(repr(self))}</pre>"
