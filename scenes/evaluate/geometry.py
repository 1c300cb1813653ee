"""The first stage: a design's surfaces as built, and the site on which they stand."""

from __future__ import annotations

from sunform.scenes.build import Climate, Inputs, Layout, Surface, build_layout
from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.method import Method
from sunform.scenes.study import Study


class Geometry:
    """`layout` replaces the study's own, and `cell_areas` then scales its surfaces to so many m² of cells."""

    def __init__(
        self,
        study: Study,
        inputs: Inputs,
        method: Method,
        layout: Layout | None = None,
        cell_areas: dict[str, float] | None = None,
    ) -> None:
        self.study, self.settings, self.inputs, self.method = study, study.settings, inputs, method
        self._layout, self.cell_areas = layout, cell_areas or {}

    def by(self, method: Method) -> Geometry:
        return Geometry(self.study, self.inputs, method, self._layout, self.cell_areas)

    @lazy
    def layout(self) -> Layout:
        quick, quality = self.method.quick, self.method.quality
        whole_panels = quick and not self.method.electrical
        return self._layout or build_layout(self.study, self.inputs, quality, quick=quick, whole_panels=whole_panels)

    @property
    def climate(self) -> Climate:
        if self.method.model == "hay1979":
            raise Unavailable('it needs hourly weather, which sky = "hay1979" does not have. Use a weather year.')
        return self.inputs.climate(self.study)

    @property
    def pv(self) -> list[Surface]:
        """A study of an absorber alone has none, and needs no layout."""
        return self.layout.pv if self.settings.surface else []
