"""The second stage: the light on the geometry, and where the cells go."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from sunform.raytrace import Directs, Light, loading_time
from sunform.scenes.build import Surface
from sunform.scenes.errors import InputError, Unavailable
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.analytic import hay_light, model_light
from sunform.scenes.evaluate.light.cell_choice import (
    best_cells,
    cell_light,
    cladding_differs,
    exact_area,
    exact_shares,
    light_lost,
)
from sunform.scenes.evaluate.light.clad import trace_with_stand_ins
from sunform.scenes.evaluate.light.poses import Posed, judge_poses
from sunform.scenes.evaluate.light.scaling import behind_colour
from sunform.scenes.evaluate.light.traced import Kept, SurfaceLight, has_lone_cells
from sunform.scenes.evaluate.method import Method
from sunform.scenes.study import Panel
from sunform.surfaces import buildability

BOTH_SIDES, REAR = slice(None), slice(1, None)
_STAND_INS_FOR_A_CHOICE = 128
_TIED = 0.003  # layouts of cells whose light differs by less are equally good
_MOST_CELLS_WITH_TIES = 5000  # among more, the effects of single choices average out
_BURIED = 0.005  # of an open plane's light


class Lighting:
    """The traces, which all PV surfaces share."""

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.trace: Light | None = None
        self.trace_seconds = self.loading_seconds = 0.0
        self.exact_coverage = False  # see `Run.recounted`
        self._thinned = False
        self._posed: dict[str, Posed] = {}
        self._layouts: dict[str, np.ndarray] = {}
        self._directs: Directs = {}

    @lazy
    def first_light(self) -> dict[str, SurfaceLight]:
        """With cells everywhere: what they are chosen by."""
        method = self.geometry.method
        if self._cells_change_light:
            method = replace(method, yearly_only=True).with_stand_ins(_STAND_INS_FOR_A_CHOICE)
            return self._find_light(method, None, follow_glass=False)
        return self._find_light(method, None, follow_glass=True)

    @lazy
    def light(self) -> dict[str, SurfaceLight]:
        if not self._cells_change_light and not self._thinned:
            return self.first_light
        layouts = {surface.name: self.layouts(surface) for surface in self.geometry.pv}
        return self._find_light(self.geometry.method, layouts, follow_glass=True)

    def with_active(self, active: Mapping[str, np.ndarray]) -> Lighting:
        """The same with only these (modules,) tiles of some surfaces active.

        Opaque blanks look like the others, and so change no light. Where tiles are left out or see-through, the rest
        is traced again.
        """
        geometry, surfaces = self.geometry, {surface.name: surface for surface in self.geometry.layout.surfaces}
        layouts, thinned = {surface.name: self.layouts(surface) for surface in geometry.pv}, False
        for name, tiles in active.items():
            if getattr(surfaces[name].keys, "blanks", True):
                surfaces[name] = replace(surfaces[name], active=tiles)
                thinned |= surfaces[name].keys.most_transmittance > 0 and not tiles.all()
            elif not tiles.all():
                surfaces[name], layouts[name], thinned = surfaces[name].take(tiles), layouts[name][tiles], True
        layout = replace(geometry.layout, surfaces=tuple(surfaces.values()))
        lighting = Lighting(Geometry(geometry.study, geometry.inputs, geometry.method, layout))
        lighting._layouts, lighting._thinned = layouts, thinned
        if not thinned:
            lighting.__dict__["light"], lighting.trace = self.light, self.trace
        lighting.trace_seconds, lighting.loading_seconds = self.trace_seconds, self.loading_seconds
        return lighting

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

    def layouts(self, surface: Surface) -> np.ndarray:
        """(modules, cells) where the cells are; on a blank, where they would be."""
        if surface.name not in self._layouts:
            self._layouts[surface.name] = self._choose_cells(surface)
        return self._layouts[surface.name]

    def _choose_cells(self, surface: Surface) -> np.ndarray:
        if surface.keys.coverage is None:
            return np.broadcast_to(True, (surface.modules, len(surface.grid)))
        if self.geometry.settings.poses:
            unit = self.posed(surface).kept
            return np.tile(unit, (surface.modules // len(unit), 1))
        light = self.first_light[surface.name]
        worth = _worth(surface, light)
        best = best_cells(surface, worth, light.group)[light.group]
        steady = self._steady_choice(surface, light.group)
        return best if steady is None or light_lost(surface, steady, best, worth[light.group]) > _TIED else steady

    def _steady_choice(self, surface: Surface, group: np.ndarray) -> np.ndarray | None:
        """(modules, cells) as a search chooses them, where a string would feel another choice.

        Cells with the same yearly light are shaded at different hours. No number of rays settles such a tie, and
        left to noise it moves the electricity by several percent. So one fixed trace settles it for all.
        """
        method, keys = self.geometry.method, surface.keys
        in_strings = method.electrical and keys.wiring != "ideal" and not has_lone_cells(surface)
        few = not surface.placement.laid and (group.max() + 1) * len(surface.grid) <= _MOST_CELLS_WITH_TIES
        if not (in_strings and few) or method.model != "traced" or method == method.for_ties:
            return None
        try:
            twin = next(other for other in self._for_ties.geometry.pv if other.name == surface.name)
        except InputError:  # the coarser mesh may just fail a check that this one passes
            return None
        if twin.modules != surface.modules or not np.array_equal(twin.grid, surface.grid):
            return None
        layouts = self._for_ties.layouts(twin)
        return layouts if np.array_equal(layouts, layouts[np.unique(group, return_index=True)[1]][group]) else None

    @lazy
    def _for_ties(self) -> Lighting:
        return Lighting(self.geometry.by(self.geometry.method.for_ties))

    @lazy
    def _cells_change_light(self) -> bool:
        method = self.geometry.method
        if method.model != "traced":
            return False
        if method.bounces == 0:
            return any(s.keys.coverage and s.keys.most_transmittance for s in self.geometry.pv)
        return any(
            cladding_differs(s) or (method.electrical and s.keys.coverage and s.keys.glass != "none")
            for s in self.geometry.pv
        )

    def _find_light(self, method: Method, kept: Kept | None, follow_glass: bool) -> dict[str, SurfaceLight]:
        found = self._by_model(method, kept, follow_glass)
        return found | {s.name: behind_colour(found[s.name], s.keys.colour_share) for s in self.geometry.pv}

    def _by_model(self, method: Method, kept: Kept | None, follow_glass: bool) -> dict[str, SurfaceLight]:
        geometry = self.geometry
        study, inputs, layout = geometry.study, geometry.inputs, geometry.layout
        model, site = method.model, study.settings.site
        if model == "hay1979":
            return {s.name: hay_light(s, site, inputs.latitude(study)) for s in layout.pv}
        climate = geometry.climate  # reading the weather is no part of the trace
        if not isinstance(model, str):
            return {s.name: model_light(s, layout, climate, site.north, model) for s in layout.pv}
        follow = follow_glass and method.electrical and model == "traced"
        # Opaque tiles cast the same shadows wherever their cells are.
        alike = method.quick and not any(s.keys.most_transmittance for s in layout.pv)
        with self._timing_trace():
            found, self.trace = trace_with_stand_ins(
                study, inputs, layout, method, kept, follow_glass=follow, directs=self._directs if alike else None
            )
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


def _worth(surface: Surface, light: SurfaceLight) -> np.ndarray:
    """(groups, cells) the light by which cells are chosen."""
    sides = zip(light.sides, (1, surface.keys.bifaciality), strict=False)
    return cell_light(surface, np.asarray(sum(side.incident * share for side, share in sides)))


class LitSurface:
    """One PV surface's cells and their light."""

    def __init__(self, lighting: Lighting, surface: Surface) -> None:
        self.lighting, self.geometry, self.surface = lighting, lighting.geometry, surface
        self._exact = lighting.exact_coverage and surface.keys.coverage is not None

    @property
    def light(self) -> SurfaceLight:
        return self.lighting.light[self.surface.name]

    @property
    def posed(self) -> Posed:
        posed = self.lighting.posed(self.surface)
        return posed.at_exact_coverage if self._exact and posed.at_exact_coverage else posed

    @lazy
    def kept(self) -> np.ndarray:
        """(modules, cells) where the cells are."""
        layouts, active = self.lighting.layouts(self.surface), self.surface.active
        return layouts if active is None else layouts & active[:, None]

    @lazy
    def _own_cell_area(self) -> float:
        surface = self.surface
        if surface.keys.coverage is None and surface.active is None:
            return float(surface.cell_area.sum() * surface.modules)
        return float(self.kept.sum(axis=0) @ surface.cell_area)

    @property
    def cell_area(self) -> float:
        surface = self.surface
        if self._exact:
            return exact_area(surface) * (surface.modules if surface.active is None else int(surface.active.sum()))
        return self.geometry.cell_areas.get(surface.name) or self._own_cell_area

    @property
    def area(self) -> float:
        return self._holding_cells(float(self.surface.patch_area.sum()) * self.surface.modules)

    @property
    def footprint(self) -> float:
        return self._holding_cells(self.surface.footprint * self.surface.modules)

    @property
    def coverage(self) -> float:
        """m² of cells for each m² of the active modules' footprint."""
        active = self.surface.active
        return self.cell_area / self.footprint / (1 if active is None else float(active.mean()))

    def _holding_cells(self, area: float) -> float:
        """A flat surface with as many cells as a curved one may need more room."""
        return max(area, self.geometry.cell_areas.get(self.surface.name, 0.0))

    @lazy
    def group_cell_area(self) -> np.ndarray:
        """(groups, cells) m² of all the kept cells that each traced cell stands for."""
        return self._counted(self._group_layouts) * self.power_scale

    @lazy
    def power_scale(self) -> float:
        """What counts over what the whole cells give. A flat surface, too, may stand for more cells than it holds."""
        if self._exact:
            worth = _worth(self.surface, self.light)
            if whole := float((self._counted(self._group_layouts) * worth).sum()):
                return float((self._exact_cell_area * worth).sum()) / whole
        return self.cell_area / self._own_cell_area

    @lazy
    def _group_layouts(self) -> np.ndarray:
        return self.lighting.layouts(self.surface)[np.unique(self.light.group, return_index=True)[1]]

    @lazy
    def _exact_cell_area(self) -> np.ndarray:
        return self._counted(exact_shares(self.surface, self._group_layouts, _worth(self.surface, self.light)))

    def _counted(self, shares: np.ndarray) -> np.ndarray:
        """(groups, cells) m² of these shares of the cells, on all of a group's active modules."""
        return shares * self.surface.cell_area * np.bincount(self.light.group, self.surface.active)[:, None]

    @lazy
    def weight(self) -> np.ndarray:
        """m² of cells that each of a side's values stands for."""
        surface, area = self.surface, self._exact_cell_area if self._exact else self.group_cell_area
        return ((area / surface.patch_area)[:, surface.cell] * surface.face_area).ravel()

    def kwh(self, part: str, sides: slice = slice(0, 1)) -> Any:
        """One of `Light`'s values summed over the cells: by default of the front alone."""
        return sum((self.weight @ getattr(side, part) for side in self.light.sides[sides]), 0.0)

    def module_light(self, side: int) -> np.ndarray:
        """(modules,) kWh/m² on each module's cells; on a blank, where the cells would be."""
        surface, light = self.surface, self.light
        area = self.lighting.layouts(surface) * surface.cell_area
        on_cells = cell_light(surface, light.sides[side].incident)[light.group]
        return (on_cells * area).sum(axis=1) / area.sum(axis=1) * light.relative

    @lazy
    def buried(self) -> float:
        """The share of the cells that get next to none of an open plane's light, on any side that counts."""
        dark = np.all([side.incident < _BURIED * side.unshaded for side in self.light.sides], axis=0)
        return float(self.weight @ dark / self.cell_area)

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
