"""A search that is watched as it runs, and can be stopped and resumed."""

from __future__ import annotations

import json
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from sunform.optim import Progress, compromise, non_dominated
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate import split_metric
from sunform.scenes.results import json_ready
from sunform.scenes.search import optimize
from sunform.scenes.study import Study
from sunform.studio.lane import Job
from sunform.studio.shelf import Shelf
from sunform.viz.labels import Measure

NOTES = "search.json"
_MOST_REMEMBERED = 2000  # designs that were once on the front


def objectives_of(study: Study) -> list[dict[str, Any]]:
    plan = study.settings.optimize
    found = []
    for way in ("maximize", "minimize") if plan else ():
        for name in getattr(plan, way):
            with suppress(InputError):  # the search itself says what is wrong with it
                measure = Measure(*split_metric(name, study)[::-1], study.settings.cost.currency)
                found.append(
                    {"name": name, "way": way, "label": measure.label, "unit": measure.unit, "factor": measure.factor}
                )
    return found


def question_of(study: Study) -> str:
    """All of a study but the keys that its search varies. While this stays the same, so does the front."""
    plan, tables = study.settings.optimize, study.settings.model_dump(mode="json", exclude={"project"})
    for name in plan.vary if plan else ():
        with suppress(InputError):
            address = study.address(name)
            owner, place = address.path[:2]
            table = tables["surface"][place] if owner == "surface" else tables.get(str(owner))
            (table or {}).pop(address.key, None)
    return json.dumps(tables, sort_keys=True)


class _Searched(Exception):
    """The front is complete. The winner's full trace is left to the design's own job, once it is shown."""


def evolve(job: Job, study: Study, shelf: Shelf, notes: dict[str, Any]) -> None:
    """`notes` are those of the stopped search to go on with, or of one that has not begun."""
    resume = notes["generation"] > 0
    shelf.path("search").mkdir(parents=True, exist_ok=True)
    if not resume:
        for old in shelf.path("search").glob("checkpoint*.json"):
            old.unlink()

    def note(**found: Any) -> None:
        job.publish(**found)
        notes.update(json_ready(found))
        shelf.write(NOTES, notes)

    def watch(progress: Progress) -> None:
        found = json_ready([{"values": dict(own.design), "metrics": dict(own.score.metrics)} for own in progress.front])
        # Several runs share one front.
        pooled = [*notes["front"], *(design for design in found if design not in notes["front"])]
        front = list(compress(pooled, non_dominated(_scores(pooled, notes)))) if pooled else []
        new = [design | {"generation": notes["generation"] + 1} for design in front if design not in notes["front"]]
        note(front=front, history=[*notes["history"], *new][-_MOST_REMEMBERED:], tried=progress.evaluations)

    def report(doing: str, done: int, total: int) -> None:
        if total:
            note(generation=done, generations=total)
        elif notes["generation"] == notes.get("generations"):
            raise _Searched

    job.progress("Searching")
    with suppress(_Searched):
        optimize(study, checkpoint=lambda name: shelf.path("search", name), resume=resume, report=report, watch=watch)
    note(chosen=compromise(_scores(notes["front"], notes)))


def _scores(designs: list[dict[str, Any]], notes: dict[str, Any]) -> np.ndarray:
    """(designs, objectives) of which less is better. JSON's null is infinity."""
    signs = {own["name"]: -1 if own["way"] == "maximize" else 1 for own in notes["objectives"]}
    values = np.array([[design["metrics"][name] for name in signs] for design in designs], float)
    return np.where(np.isnan(values), np.inf, values * list(signs.values()))
