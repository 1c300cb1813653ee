"""How soon the studio answers a slider on the office, against the cost of one design in a search."""

from __future__ import annotations

import statistics
import time
from contextlib import suppress
from typing import Any

from harness import print_table
from searches import random_designs

from sunform.scenes.results import open_study
from sunform.scenes.search.scoring import scorer_of
from sunform.studio.lane import Cancelled, Job, Lane
from sunform.studio.looks import Looks

_MOVES = 12


class _UntilDraft(Job):
    """Stops once the draft's figures and its scene are ready to be sent."""

    def publish(self, scene: dict[str, Any] | None = None, **found: Any) -> None:
        super().publish(scene, **found)
        if found.get("quality") == "draft":
            raise Cancelled


def slider() -> None:
    study, looks = open_study("example:office").changed({"trace.threads": 1}), Looks()
    designs = random_designs("facade", {"shift_v": (-0.25, 0.375), "amplitude_v": (0, 0.35)}, _MOVES + 1)

    def draft(design: dict[str, float]) -> None:
        with suppress(Cancelled):
            looks.design(_UntilDraft(Lane(lambda: None)), study.changed(design), repr(design))

    cases = {
        "a slider's draft": draft,
        "a design, searching for electricity and cost": scorer_of(
            study.changed({"optimize.maximize": ["ac_kwh"], "optimize.minimize": ["cost"]})
        ),
        "a design, searching for the façade's light": scorer_of(study),
    }
    seconds: dict[str, list[float]] = {name: [] for name in cases}
    for design in designs:
        for name, work in cases.items():
            start = time.process_time()
            work(design)
            seconds[name].append(time.process_time() - start)
    # The first of each reads the files and loads the kernels.
    medians = {name: statistics.median(own[1:]) for name, own in seconds.items()}
    lines = [(name, f"{own:.2f}", f"{medians[next(iter(cases))] / own:.1f}") for name, own in medians.items()]
    print_table("A slider in the studio", ("work", "processor seconds", "the draft costs, times this"), lines)
