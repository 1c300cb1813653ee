"""One design being worked out. Each step is done when first asked for, so a search pays only for its metrics."""

from __future__ import annotations

import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from sunform.power import Absorber, CpvtResult, CpvtSystem, ac_power, simulate_cpvt
from sunform.raytrace import Light, loading_time
from sunform.scenes.coverage import best_cells, cladding_differs
from sunform.scenes.errors import InputError, Unavailable, blaming
from sunform.scenes.formulas import hay_light, model_light
from sunform.scenes.hours import POWER_STEPS, Hours, cell_of, surface_hours
from sunform.scenes.inputs import Climate, Inputs
from sunform.scenes.kinds import Panel
from sunform.scenes.layout import Layout, build_layout
from sunform.scenes.lighting import Kept, SurfaceLight, trace_layout
from sunform.scenes.method import Method
from sunform.scenes.posing import Posed, judge_poses
from sunform.scenes.study import Study
from sunform.scenes.surface import Surface
from sunform.surfaces import buildability

Value = TypeVar("Value")
BOTH_SIDES, REAR = slice(None), slice(1, None)
_BURIED = 0.005  # of an open plane's light


class lazy(Generic[Value]):
    """functools.cached_property without Python 3.11's lock, which all instances share: it would let
    only one design be traced at a time."""

    def __init__(self, function: Callable[[Any], Value]) -> None:
        self.function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: type) -> Value:
        value = instance.__dict__[self.function.__name__] = self.function(instance)
        return value


class Run:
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
        self.trace: Light | None = None
        self.trace_seconds = self.loading_seconds = 0.0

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

    @lazy
    def surfaces(self) -> list[SurfaceRun]:
        return [SurfaceRun(self, surface) for surface in self.layout.pv] if self.settings.surface else []

    @lazy
    def first_light(self) -> dict[str, SurfaceLight]:
        """With cells everywhere: what they are chosen by."""
        return self._find_light(None, follow_glass=not self._cells_change_light)

    @lazy
    def light(self) -> dict[str, SurfaceLight]:
        if not self._cells_change_light:
            return self.first_light
        return self._find_light({own.surface.name: own.kept for own in self.surfaces}, follow_glass=True)

    @lazy
    def _cells_change_light(self) -> bool:
        if self.method.model != "traced" or self.method.bounces == 0:
            return False
        glass = self.method.electrical
        return any(
            cladding_differs(s) or (glass and s.keys.coverage and s.keys.glass != "none") for s in self.layout.pv
        )

    def _find_light(self, kept: Kept | None, follow_glass: bool) -> dict[str, SurfaceLight]:
        model, site, layout = self.method.model, self.settings.site, self.layout
        if model == "hay1979":
            return {s.name: hay_light(s, site, self.inputs.latitude(self.study)) for s in layout.pv}
        if not isinstance(model, str):
            return {s.name: model_light(s, layout, self.climate, site.north, model) for s in layout.pv}
        self.inputs.climate(self.study)  # reading the weather is no part of the trace
        follow = follow_glass and self.method.electrical and model == "traced"
        with self.timing_trace():
            found, self.trace = trace_layout(self.study, self.inputs, layout, self.method, kept, follow_glass=follow)
        return found

    @contextmanager
    def timing_trace(self) -> Iterator[None]:
        if self.method.quick:
            yield
            return
        start = time.perf_counter()
        with loading_time() as loading:
            yield
        self.loading_seconds += loading()
        self.trace_seconds += time.perf_counter() - start - loading()

    @lazy
    def flattened(self) -> Run:
        """The same scene with every PV tile and trough made flat."""
        curved = {own.surface.name: own for own in self.surfaces if own.flattens_in_place}
        surfaces = tuple(curved[s.name].flat_surface if s.name in curved else s for s in self.layout.surfaces)
        areas = {name: own.cell_area for name, own in curved.items()}
        return Run(self.study, self.inputs, self.method, replace(self.layout, surfaces=surfaces), areas)

    @property
    def absorber(self) -> Absorber:
        table = self.settings.absorber
        if table is None and self.settings.cpvt is None:
            raise Unavailable("the study has no absorber. Add an [absorber] table.")
        with blaming("[absorber]"):
            return Absorber(**(table.model_dump() if table else {}))

    @lazy
    def receiver(self) -> SurfaceRun | None:
        """The surface that the [cpvt] system cools."""
        if self.settings.cpvt is None:
            return None
        at_focus = [own for own in self.surfaces if getattr(own.surface.keys, "focus_of", None)]
        if len(at_focus) != 1:
            raise InputError('[cpvt] needs exactly one receiver: a PV panel with focus_of = "the mirror\'s name".')
        return at_focus[0]

    @lazy
    def cpvt(self) -> CpvtResult:
        if self.receiver is None or self.settings.cpvt is None:
            raise Unavailable("the study has no concentrating PV-thermal system. Add a [cpvt] table.")
        sky, area, absorber = self.climate.sky, self.receiver.cell_area, self.absorber
        clock = np.asarray(sky.times.hour + sky.times.minute / 60)
        with blaming("[cpvt]"):
            system = CpvtSystem(**self.settings.cpvt.model_dump())
            watts = self.receiver.light_hours.light["absorbed"] * area
            return simulate_cpvt(
                watts, area, sky.hours, clock, sky.temp_air, sky.wind_speed, system=system, absorber=absorber
            )


class SurfaceRun:
    """One PV surface of a run."""

    def __init__(self, run: Run, surface: Surface) -> None:
        # Weak, so that a finished design's arrays and Embree trees are freed at once, not at the next collection.
        self._run, self.surface = weakref.ref(run), surface

    @property
    def run(self) -> Run:
        run = self._run()
        assert run is not None, "a SurfaceRun lives no longer than its Run"
        return run

    @property
    def light(self) -> SurfaceLight:
        return self.run.light[self.surface.name]

    @lazy
    def posed(self) -> Posed:
        run = self.run
        if run.settings.poses is None:
            raise Unavailable("the study has no poses. Add a [poses] table.")
        if not isinstance(run.method.model, str):
            raise Unavailable('field models know no poses. Use model = "traced".')
        with run.timing_trace():
            return judge_poses(run.study, run.inputs, self.surface, run.method)

    @lazy
    def kept(self) -> np.ndarray:
        """(modules, cells) where the cells are."""
        surface = self.surface
        if surface.keys.coverage is None:
            return np.broadcast_to(True, (surface.modules, len(surface.grid)))
        if self.run.settings.poses:
            return np.tile(self.posed.kept, (surface.modules // len(self.posed.kept), 1))
        light = self.run.first_light[surface.name]
        worth = sum(
            side.incident * share for side, share in zip(light.sides, (1, surface.keys.bifaciality), strict=False)
        )
        by_face = np.reshape(worth, (-1, len(surface.faces))) * surface.face_area
        by_cell = np.array([np.bincount(surface.cell, faces) for faces in by_face]) / surface.cell_area
        return best_cells(surface, by_cell)[light.group]

    @lazy
    def _own_cell_area(self) -> float:
        surface = self.surface
        if surface.keys.coverage is None:
            return float(surface.cell_area.sum() * surface.modules)
        return float(self.kept.sum(axis=0) @ surface.cell_area)

    @property
    def cell_area(self) -> float:
        return self.run.cell_areas.get(self.surface.name) or self._own_cell_area

    @property
    def area(self) -> float:
        return self._holding_cells(float(self.surface.cell_area.sum()) * self.surface.modules)

    @property
    def footprint(self) -> float:
        return self._holding_cells(self.surface.footprint * self.surface.modules)

    def _holding_cells(self, area: float) -> float:
        """A flat surface with as many cells as a curved one may need more room."""
        return max(area, self.run.cell_areas.get(self.surface.name, 0.0))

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

    @lazy
    def buried(self) -> float:
        """The share of the cells that get next to none of an open plane's light."""
        front = self.light.sides[0]
        return float(self.weight @ (front.incident < _BURIED * front.unshaded) / self.cell_area)

    def _hours(self, wired: bool) -> Hours:
        run, climate = self.run, self.run.climate
        sampled = run.method.quick and wired
        rows, hours = climate.sample if sampled else (np.arange(len(climate.sky)), climate.sky.hours)
        light, area, threads = self.light, self.group_cell_area, run.method.threads
        with blaming(f'surface "{self.surface.name}"'):
            return surface_hours(self.surface, light, area, climate.sky, rows, hours, wired=wired, threads=threads)

    @lazy
    def light_hours(self) -> Hours:
        """Every hour's light."""
        known = self.__dict__.get("hours")
        return known if known and len(known.rows) == len(self.run.climate.sky) else self._hours(wired=False)

    @lazy
    def hours(self) -> Hours:
        """Light and electricity: in a search, of a sample of the hours."""
        if self is not self.run.receiver:
            return self._hours(wired=True)
        cpvt, modules = self.run.cpvt, np.bincount(self.light.group)
        each = np.full(len(modules), self.light_hours.kwh(cpvt.electric_w) / modules.sum())
        power = dict.fromkeys(POWER_STEPS, cpvt.electric_w)
        return replace(
            self.light_hours,
            power=power,
            cell_temperature=cpvt.cell_c,
            module_dc_kwh=each,
            warnings=cpvt.warnings,
        )

    @lazy
    def rated_w(self) -> float:
        """At standard test conditions; under a mirror, the peak if that is more."""
        peak = float(self.hours.power["dc"].max()) if self.kwh("mirrored") > 0 else 0.0
        return max(self.cell_area * cell_of(self.surface.keys).efficiency * 1000, peak)

    @lazy
    def ac_w(self) -> np.ndarray:
        return ac_power(self.hours.power["dc"], self.rated_w, **self.run.settings.inverter.model_dump())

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

    @property
    def flattens_in_place(self) -> bool:
        return hasattr(self.surface.keys, "width") and self.surface.keys.kind != "panel"

    @property
    def flat_surface(self) -> Surface:
        share = self.cell_area / self.footprint
        return self.surface.flattened(share if share < 1 and self.surface.keys.coverage else None)

    @lazy
    def _open_plane(self) -> Run:
        run = self.run
        method = run.method if run.method.model == "hay1979" else replace(run.method, model="unshaded")
        layout = replace(run.layout, surfaces=(self.flat_surface,))
        return Run(run.study.without("cpvt"), run.inputs, method, layout, {self.surface.name: self.cell_area})

    @property
    def flat(self) -> SurfaceRun:
        """The flat surface with the same cell area: in a tile's or trough's place; else an open plane."""
        if self.surface.keys.kind == "panel" or self.surface.name in self.run.cell_areas:
            return self
        flat = self.run.flattened if self.flattens_in_place else self._open_plane
        return next(own for own in flat.surfaces if own.surface.name == self.surface.name)
