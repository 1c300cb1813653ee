"""The second stage: the light on the geometry, and where the cells go."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from sunform.raytrace import Light, loading_time
from sunform.scenes.build import Surface
from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.analytic import hay_light, model_light
from sunform.scenes.evaluate.light.cell_choice import best_cells, cell_light, cladding_differs
from sunform.scenes.evaluate.light.poses import Posed, judge_poses
from sunform.scenes.evaluate.light.traced import Kept, SurfaceLight, trace_layout
from sunform.scenes.study import Panel
from sunform.surfaces import buildability

BOTH_SIDES, REAR = slice(None), slice(1, None)
_BURIED = 0.005  # of an open plane's light


class Lighting:
    """The traces, which all PV surfaces share."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.trace: Light | None = None
        self.trace_seconds = self.loading_seconds = 0.0
        self._posed: dict[str, Posed] = {}
        self._kept: dict[str, np.ndarray] = {}

    @lazy
    def first_light(self) -> dict[str, SurfaceLight]:
        """With cells everywhere: what they are chosen by."""
        return self._find_light(None, follow_glass=not self._cells_change_light)

    @lazy
    def light(self) -> dict[str, SurfaceLight]:
        if not self._cells_change_light:
            return self.first_light
        return self._find_light({surface.name: self.kept(surface) for surface in self.geometry.pv}, follow_glass=True)

    def posed(self, surface: Surface) -> Posed:
        geometry = self.geometry
        if geometry.settings.poses is None:
            raise Unavailable("the study has no poses. Add a [poses] table.")
        if not isinstance(geometry.method.model, str):
            raise Unavailable('field models know no poses. Use model = "traced".')
        if surface.name not in self._posed:
            with self._timing_trace():
                self._posed[surface.name] = judge_poses(geometry.study, geometry.inputs, surface, geometry.method)
        return self._posed[surface.name]

    def kept(self, surface: Surface) -> np.ndarray:
        """(modules, cells) where the cells are."""
        if surface.name not in self._kept:
            self._kept[surface.name] = self._choose_cells(surface)
        return self._kept[surface.name]

    def _choose_cells(self, surface: Surface) -> np.ndarray:
        if surface.keys.coverage is None:
            return np.broadcast_to(True, (surface.modules, len(surface.grid)))
        if self.geometry.settings.poses:
            unit = self.posed(surface).kept
            return np.tile(unit, (surface.modules // len(unit), 1))
        light = self.first_light[surface.name]
        worth = sum(
            side.incident * share for side, share in zip(light.sides, (1, surface.keys.bifaciality), strict=False)
        )
        return best_cells(surface, cell_light(surface, np.asarray(worth)))[light.group]

    @lazy
    def _cells_change_light(self) -> bool:
        method = self.geometry.method
        if method.model != "traced" or method.bounces == 0:
            return False
        return any(
            cladding_differs(s) or (method.electrical and s.keys.coverage and s.keys.glass != "none")
            for s in self.geometry.pv
        )

    def _find_light(self, kept: Kept | None, follow_glass: bool) -> dict[str, SurfaceLight]:
        geometry = self.geometry
        study, inputs, layout, method = geometry.study, geometry.inputs, geometry.layout, geometry.method
        model, site = method.model, study.settings.site
        if model == "hay1979":
            return {s.name: hay_light(s, site, inputs.latitude(study)) for s in layout.pv}
        climate = geometry.climate  # reading the weather is no part of the trace
        if not isinstance(model, str):
            return {s.name: model_light(s, layout, climate, site.north, model) for s in layout.pv}
        follow = follow_glass and method.electrical and model == "traced"
        with self._timing_trace():
            found, self.trace = trace_layout(study, inputs, layout, method, kept, follow_glass=follow)
        return found

    @contextmanager
    def _timing_trace(self) -> Iterator[None]:
        if self.geometry.method.quick:
            yield
            return
        start = time.perf_counter()
        with loading_time() as loading:
            yield
        self.loading_seconds += loading()
        self.trace_seconds += time.perf_counter() - start - loading()


class LitSurface:
    """One PV surface's cells and their light."""

    def __init__(self, lighting: Lighting, surface: Surface) -> None:
        self.lighting, self.geometry, self.surface = lighting, lighting.geometry, surface

    @property
    def light(self) -> SurfaceLight:
        return self.lighting.light[self.surface.name]

    @property
    def posed(self) -> Posed:
        return self.lighting.posed(self.surface)

    @property
    def kept(self) -> np.ndarray:
        """(modules, cells) where the cells are."""
        return self.lighting.kept(self.surface)

    @lazy
    def _own_cell_area(self) -> float:
        surface = self.surface
        if surface.keys.coverage is None:
            return float(surface.cell_area.sum() * surface.modules)
        return float(self.kept.sum(axis=0) @ surface.cell_area)

    @property
    def cell_area(self) -> float:
        return self.geometry.cell_areas.get(self.surface.name) or self._own_cell_area

    @property
    def area(self) -> float:
        return self._holding_cells(float(self.surface.cell_area.sum()) * self.surface.modules)

    @property
    def footprint(self) -> float:
        return self._holding_cells(self.surface.footprint * self.surface.modules)

    def _holding_cells(self, area: float) -> float:
        """A flat surface with as many cells as a curved one may need more room."""
        return max(area, self.geometry.cell_areas.get(self.surface.name, 0.0))

    @lazy
    def group_cell_area(self) -> np.ndarray:
        """(groups, cells) m² of all the kept cells that each traced cell stands for."""
        _, first, count = np.unique(self.light.group, return_index=True, return_counts=True)
        return self.kept[first] * self.surface.cell_area * (count * self.cell_area / self._own_cell_area)[:, None]

    @lazy
    def weight(self) -> np.ndarray:
        """m² of cells that each of a side's values stands for."""
        surface = self.surface
        return ((self.group_cell_area / surface.cell_area)[:, surface.cell] * surface.face_area).ravel()

    def kwh(self, part: str, sides: slice = slice(0, 1)) -> Any:
        """One of `Light`'s values summed over the cells: by default of the front alone."""
        return sum((self.weight @ getattr(side, part) for side in self.light.sides[sides]), 0.0)

    def module_light(self, side: int) -> np.ndarray:
        """(modules,) kWh/m² on each module's cells; on a blank, where the cells would be."""
        surface, light = self.surface, self.light
        area = self.kept * surface.cell_area
        return (cell_light(surface, light.sides[side].incident)[light.group] * area).sum(axis=1) / area.sum(axis=1)

    @lazy
    def buried(self) -> float:
        """The share of the cells that get next to none of an open plane's light."""
        front = self.light.sides[0]
        return float(self.weight @ (front.incident < _BURIED * front.unshaded) / self.cell_area)

    @lazy
    def buildability(self) -> dict[str, float]:
        surface = self.surface
        if surface.shape is None or surface.mesh is None:
            raise Unavailable("imported triangles have no exact curvature. Use a tile, trough or NURBS surface.")
        kept = np.zeros(surface.mesh.cells, bool)
        kept[tuple(surface.grid.T)] = self.kept.any(axis=0)
        # A receiver's shape has been turned over to face its mirror, which is no overhang.
        shape = surface.keys.shape() if isinstance(surface.keys, Panel) else surface.shape
        return buildability(shape, surface.mesh, kept)
