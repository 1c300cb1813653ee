"""The last stage: the flat surfaces that a design is judged against, each taken through the stages before."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

from sunform.scenes.build import Surface
from sunform.scenes.evaluate.electricity.stage import Electricity, WiredSurface
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface

Baseline = Literal["itself", "in place", "open plane"]


def baseline_of(own: WiredSurface) -> Baseline:
    """Tiles and troughs are made flat where they stand; other shapes have no flat twin, and get an open plane."""
    keys = own.surface.keys
    if keys.kind == "panel" or keys.name in own.geometry.cell_areas:
        return "itself"
    return "in place" if hasattr(keys, "width") else "open plane"


class Comparison:
    def __init__(self, electricity: Electricity) -> None:
        self.electricity, self.geometry = electricity, electricity.lighting.geometry
        self._open_planes: dict[str, WiredSurface] = {}

    def flat(self, own: WiredSurface) -> WiredSurface:
        """The flat surface with the same cell area."""
        baseline, name = baseline_of(own), own.surface.name
        if baseline == "itself":
            return own
        if baseline == "in place":
            return self._flattened[name]
        if name not in self._open_planes:
            self._open_planes |= self._open_plane(own.lit)
        return self._open_planes[name]

    @lazy
    def _flattened(self) -> dict[str, WiredSurface]:
        """The same scene with every PV tile and trough made flat."""
        curved = {own.surface.name: own.lit for own in self.electricity.surfaces if baseline_of(own) == "in place"}
        study, layout = self.geometry.study, self.geometry.layout
        surfaces = tuple(_made_flat(curved[s.name]) if s.name in curved else s for s in layout.surfaces)
        areas = {name: lit.cell_area for name, lit in curved.items()}
        return _wired(
            Geometry(study, self.geometry.inputs, self.geometry.method, replace(layout, surfaces=surfaces), areas)
        )

    def _open_plane(self, lit: LitSurface) -> dict[str, WiredSurface]:
        study, method = self.geometry.study.without("cpvt"), self.geometry.method
        method = method if method.model == "hay1979" else replace(method, model="unshaded")
        layout = replace(self.geometry.layout, surfaces=(_made_flat(lit),))
        return _wired(Geometry(study, self.geometry.inputs, method, layout, {lit.surface.name: lit.cell_area}))


def _made_flat(lit: LitSurface) -> Surface:
    share = lit.cell_area / lit.footprint
    return lit.surface.flattened(share if share < 1 and lit.surface.keys.coverage else None)


def _wired(geometry: Geometry) -> dict[str, WiredSurface]:
    return {own.surface.name: own for own in Electricity(Lighting(geometry)).surfaces}
