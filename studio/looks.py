"""The jobs that follow a change: reading the site, the light on the bare building, and the design's figures."""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from sunform.scenes.build import Inputs, ground_of
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.evaluate import METRICS, Run, check_run, method_of, scope_of, start_run
from sunform.scenes.results import Figure, Record, alternatives_of, figures_of, headline, record_of
from sunform.scenes.study import MeshFile, Study
from sunform.studio.choosing import Building
from sunform.studio.edits import host_of
from sunform.studio.lane import Job
from sunform.studio.words import FIGURES
from sunform.surfaces import METRES_PER_UNIT
from sunform.surfaces.readers import is_global_id, list_names
from sunform.surfaces.readers.arrays import length
from sunform.viz.web import Setting, packed, scene_of, scene_of_record

_STAND_INS = 24  # tiles of each cladding that a draft traces
_SETTLE_S = 0.4  # a slider that is still moving starts nothing but drafts
_DAYLIGHT_SQUARES = 5000
_MOST_LAYERS = 200
_MOST_RECORDS = 4


class Looks:
    """All that is worked out from one state of the study's files. A newly saved file needs new Looks."""

    def __init__(self) -> None:
        self.building: Building | None = None
        self._records: dict[Hashable, Record] = {}
        self._reading = threading.Lock()
        self._inputs = Inputs()
        # A copy shares the files that have been read, and keeps the rest for itself.
        self._for_drafts, self._for_records = copy.copy(self._inputs), copy.copy(self._inputs)

    def site(self, job: Job, study: Study) -> None:
        """A model can be looked at without weather, and the other way round."""
        for part, read in (("model", self._model), ("weather", self._weather)):
            job.progress(f"Reading the {part}")
            try:
                with self._reading, blaming():
                    found = read(study)
            except InputError as error:
                found = {part: {"error": str(error)}}
            job.publish(**found)

    def _weather(self, study: Study) -> dict[str, Any]:
        return {"weather": self._inputs.weather(study).summary() if study.settings.site.weather else None}

    def _model(self, study: Study) -> dict[str, Any]:
        self.building, north = None, study.settings.site.north
        if (host := host_of(study)) is None:
            return {"model": None}
        model = self._inputs.model(study, host)
        self.building = building = Building(model, north)
        others = {k.file: k for k in study.settings.surface if isinstance(k, MeshFile) and k.file != host.file}
        figures = [_as_drawn(self._inputs, study, keys) for keys in (host, *others.values())]
        # Where the ground lies does not wait for the weather.
        latitude = study.settings.site.latitude or 45.0
        early = study.changed({"site.sky": "hay1979", "site.latitude": latitude, "site.albedo": 0.2})
        scene = scene_of(figures, Setting(study, latitude, ground_of(early, self._inputs)))
        scene["faces"] = {
            "vertices": packed(model.vertices - scene["origin"]),
            "faces": packed(model.faces, "<u4"),
            "patch": packed(building.patch, "<u4"),
            "nameSet": packed(model.name_index, "<u4"),
            "nameSets": model.name_sets,
        }
        units = (
            name for name, size in METRES_PER_UNIT.items() if math.isclose(size, model.metres_per_unit, rel_tol=1e-5)
        )
        about = {
            "surface": host.name,
            "size": np.ptp(model.vertices, axis=0).tolist(),
            "units": next(units, None),
            "up": model.up,
            "warnings": model.warnings,
            "layers": [
                {key: row[key] for key in ("name", "area_m2")}
                for row in list_names(model, north)[1:]
                if not is_global_id(model.file, row["name"])
            ][:_MOST_LAYERS],
        }
        return {"model": about, "scene": scene}

    def daylight(self, job: Job, study: Study) -> None:
        """The year's light on every face of the building, with nothing on it."""
        job.progress("Tracing a year of sunlight")
        host, inputs = host_of(study), copy.copy(self._inputs)
        if host is None:
            raise InputError("there is no model to light. Drop one in.")
        with self._reading:
            inputs.read_all(study)
        area = length(Building(inputs.model(study, host), 0).vectors).sum()
        whole = host.model_dump(
            include={"name", "kind", "file", "units", "up", "flip", "reflectance"}, exclude_none=True
        )
        others = [
            keys.model_dump(mode="json", exclude_unset=True, exclude={"like"}) | {"role": "obstacle"}
            for keys in study.settings.surface
            if keys.role == "obstacle" and getattr(keys, "file", None) != host.file and not getattr(keys, "on", None)
            if keys.rides is None
        ]
        lit = whole | {"max_edge": math.sqrt(2 * area / _DAYLIGHT_SQUARES)}
        bare = study.with_tables({"site": study.data.get("site", {}), "surface": [lit, *others]})
        run = Run(bare, inputs, replace(method_of(bare), quality="draft", electrical=False))
        job.publish(scene=_scene(run))

    def design(self, job: Job, study: Study, subject: Hashable) -> None:
        """A draft first, then its alternatives, then just what `sunform simulate` gives."""
        if subject not in self._records and any(keys.role == "pv" for keys in study.settings.surface):
            job.progress("Drafting", 0, 3)
            with self._reading:
                self._inputs.read_all(study)
            method = replace(method_of(study), quality="draft", quick=True).with_stand_ins(_STAND_INS)
            run = Run(study, self._for_drafts, method)
            check_run(run)
            figures = scope_of(run).available(names=[name for name in FIGURES if name in METRICS])
            job.publish(scene=_scene(run), figures=figures, quality="draft", warnings=run.layout.warnings)
            job.progress("Comparing with flat panels", 1, 3)
            job.pause(_SETTLE_S)
            job.publish(alternatives=alternatives_of(run))
        job.progress("Refining", 2, 3)
        record = self.record(study, subject, self._for_records)
        summary = record.summary
        job.publish(
            scene=scene_of_record(record) if record.figures else None,
            figures=figures_in(record),
            quality="refined",
            alternatives=summary.get("alternatives", []),
            warnings=summary["warnings"],
            headline=headline(summary),
        )

    def record(self, study: Study, subject: Hashable, inputs: Inputs | None = None) -> Record:
        """The last few are kept, so that undo is answered at once."""
        if (record := self._records.get(subject)) is None:
            run = start_run(study.without("optimize", "validate"), inputs or copy.copy(self._inputs))
            record = record_of(run, "simulate", time.perf_counter())
            self._records = dict([*self._records.items(), (subject, record)][-_MOST_RECORDS:])
        return record


def figures_in(record: Record) -> dict[str, float | None]:
    return {name: value for name, value in record.summary["total"].items() if name in FIGURES}


def _scene(run: Run) -> dict[str, Any]:
    return scene_of(figures_of(run), Setting(run.study, run.inputs.latitude(run.study), run.layout.ground))


def _as_drawn(inputs: Inputs, study: Study, keys: MeshFile) -> Figure:
    model, zero = inputs.model(study, keys), np.zeros((1, 3))
    return Figure(keys.name, "obstacle", model.vertices, model.faces, zero, zero, np.eye(3)[None], np.zeros(1, int))
