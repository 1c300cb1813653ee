"""A search that is watched as it runs, and can be stopped and resumed."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from sunform.optim import Progress
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate import split_metric
from sunform.scenes.results import design_values
from sunform.scenes.search import optimize
from sunform.scenes.study import Study
from sunform.studio.lane import Job
from sunform.studio.shelf import Shelf
from sunform.viz.labels import Measure

NOTES = "search.json"


def objectives_of(study: Study) -> list[dict[str, Any]]:
    plan = study.settings.optimize
    found = []
    for way in ("maximize", "minimize") if plan else ():
        for name in getattr(plan, way):
            with suppress(InputError):  # the search itself says what is wrong with it
                measure = Measure(*split_metric(name, study)[::-1])
                found.append(
                    {"name": name, "way": way, "label": measure.label, "unit": measure.unit, "factor": measure.factor}
                )
    return found


def question_of(study: Study) -> str:
    """All of a study but the keys that its search varies. While this stays the same, so does the front."""
    plan = study.settings.optimize
    with suppress(InputError):
        varied = (
            {study.address(name).path[: 3 if study.address(name).path[0] == "surface" else 2] for name in plan.vary}
            if plan
            else set()
        )
        tables = study.settings.model_dump(mode="json")
        for *steps, key in varied:
            table: Any = tables
            for step in steps:
                table = table[step]
            if table:
                table.pop(key, None)
        return json.dumps(tables, sort_keys=True)
    return ""


def evolve(job: Job, study: Study, shelf: Shelf, notes: dict[str, Any]) -> None:
    """`notes` are those of the stopped search to go on with, or of one that has not begun."""
    resume = bool(notes["history"])
    if not resume:
        for old in shelf.path("search").glob("checkpoint*.json"):
            old.unlink()
    shelf.path("search").mkdir(parents=True, exist_ok=True)

    def note(**found: Any) -> None:
        job.publish(**found)
        notes.update(found)
        shelf.write(NOTES, notes)

    def watch(progress: Progress) -> None:
        front = [{"values": dict(own.design), "metrics": dict(own.score.metrics)} for own in progress.front]
        new = [design for design in front if design not in notes["front"]]
        history = [*notes["history"], *({**design, "generation": progress.generation} for design in new)]
        counts = {"generation": progress.generation, "generations": progress.generations}
        note(front=front, history=history[-2000:], tried=progress.evaluations, **counts)

    job.progress("Trying the first designs")
    # The winner's full trace is the design's own job, once the winner is shown.
    record = optimize(
        study.changed({"optimize.final_quality": "draft"}),
        checkpoint=lambda name: shelf.path("search", name),
        resume=resume,
        report=job.progress,
        watch=watch,
    )
    table, names = record.tables["designs"], [objective["name"] for objective in notes["objectives"]]
    metrics = table.reindex(columns=names).to_dict("records")
    front = [
        {"values": values, "metrics": own} for values, own in zip(design_values(record, table), metrics, strict=True)
    ]
    chosen = record.summary["search"]["chosen"] - 1
    front[chosen]["metrics"] = record.summary["search"]["in_search"]
    note(
        front=front,
        chosen=chosen,
        warnings=[text for text in record.summary["warnings"] if "search" in text or "designs" in text],
    )
