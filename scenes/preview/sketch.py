"""Quick looks at other designs of a study, for pictures and sliders."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from sunform.scenes.build import Inputs
from sunform.scenes.errors import blaming
from sunform.scenes.evaluate import Run, method_of, scope_of
from sunform.scenes.results import Figure, figures_of
from sunform.scenes.study import Study


@dataclass(frozen=True, eq=False)
class Sketch:
    figures: tuple[Figure, ...]
    metrics: dict[str, float]  # of geometry and light
    flat: dict[str, float]  # the same for the flat surface, if asked for


class Preview:
    """Works at draft quality, without electricity, and keeps the weather and surroundings between looks."""

    def __init__(self, study: Study) -> None:
        self.study, self.inputs = study, Inputs()

    def run(self, design: Mapping[str, Any], *, rough: bool = False) -> Run:
        """`rough` is a search's effort: several times faster, with flat panels as two triangles."""
        study = self.study.changed(design)
        method = replace(method_of(study), quality="draft", quick=rough, electrical=False)
        return Run(study, self.inputs, method.with_stand_ins(64 if rough else 256))

    def sketch(self, design: Mapping[str, Any], *, rough: bool = False, with_flat: bool = False) -> Sketch:
        with blaming(self.study.label):
            run = self.run(design, rough=rough)
            scope, needs = scope_of(run), ("geometry", "light")
            flat = scope.flat.available(needs) if with_flat else {}  # type: ignore[arg-type]
            return Sketch(figures_of(run), scope.available(needs), flat)  # type: ignore[arg-type]
