"""The last stage: the flat surfaces that a design is judged against, each taken through the stages before."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Literal

from sunform.scenes.build import Layout, Surface
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate.electricity.stage import Electricity, WiredSurface
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface
from sunform.scenes.evaluate.method import Method
from sunform.scenes.study import ActiveTileKeys, AnySurface, Panel, Study, TileKeys

_STAND_INS = 256
_MODULE_M = 1.722, 1.134  # the commonest module for buildings: 108 half-cut cells of 182 mm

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

    def on_open_land(self, flat: WiredSurface) -> LitSurface:
        """One of the flat surfaces, unshaded even by the horizon."""
        geometry, name = flat.geometry, flat.surface.name
        inputs, method = geometry.inputs.without_horizon(geometry.study), replace(geometry.method, model="unshaded")
        surface = replace(flat.surface, keys=flat.surface.keys.model_copy(update={"coverage": None}))
        layout = _alone(surface, geometry.layout)
        return LitSurface(
            Lighting(Geometry(geometry.study, inputs, method, layout, {name: flat.lit.cell_area})), surface
        )

    @lazy
    def _flattened(self) -> dict[str, WiredSurface]:
        """The same scene with every PV tile and trough made flat."""
        curved = {own.surface.name: own.lit for own in self.electricity.surfaces if baseline_of(own) == "in place"}
        study, layout = self.geometry.study, self.geometry.layout
        surfaces = tuple(_made_flat(curved[s.name]) if s.name in curved else s for s in layout.surfaces)
        areas = {name: lit.cell_area for name, lit in curved.items()}
        return _wired(Geometry(study, self.geometry.inputs, self._method, replace(layout, surfaces=surfaces), areas))

    @lazy
    def flat_whole(self) -> Electricity | None:
        """Flat PV with cells all over, wherever the design has tiles; None if the design is that already."""
        geometry, study = self.geometry, self.geometry.study
        tiled = [own.surface for own in self.electricity.surfaces if _could_be_plainer(own.surface)]
        if not tiled:
            return None
        filled = geometry.layout.keys
        for surface in tiled:
            options = [_with_surface(study, keys) for keys in _plain_panels(filled[surface.name])]
            study = max(options, key=lambda option, name=surface.name: self._cover(option, name))  # type: ignore[misc]
            if not self._cover(study, surface.name):
                return None
        return Electricity(Lighting(Geometry(study, geometry.inputs, self._method)))

    def _cover(self, study: Study, name: str) -> float:
        try:
            pv = Geometry(study, self.geometry.inputs, self._method).pv
        except InputError:  # panels of this size do not fit
            return 0.0
        return next(surface.footprint * surface.modules for surface in pv if surface.name == name)

    @property
    def _method(self) -> Method:
        return self.geometry.method.with_stand_ins(_STAND_INS)

    def _open_plane(self, lit: LitSurface) -> dict[str, WiredSurface]:
        study, method = self.geometry.study.without("cpvt"), self.geometry.method
        method = method if method.model == "hay1979" else replace(method, model="unshaded")
        layout = _alone(_made_flat(lit), self.geometry.layout)
        return _wired(Geometry(study, self.geometry.inputs, method, layout, {lit.surface.name: lit.cell_area}))


def _alone(surface: Surface, layout: Layout) -> Layout:
    """Without the other surfaces, but for a tracker that carries it."""
    carriers = [s for s in layout.surfaces if surface.mover and s.name == surface.mover.name != surface.name]
    return replace(layout, surfaces=(*carriers, surface))


def _could_be_plainer(surface: Surface) -> bool:
    keys = surface.keys
    if not isinstance(keys, TileKeys) or getattr(keys, "focus_of", None):
        return False
    in_racks = keys.on is not None and keys.tilt is not None
    return keys.kind != "panel" or (keys.on is not None and bool(keys.coverage or keys.chooses_tiles or in_racks))


def _plain_panels(keys: AnySurface) -> list[Panel]:
    """Flat panels of the tile's own size, and on a host the usual module too, upright and on its side."""
    dropped = {"kind", "coverage", *ActiveTileKeys.model_fields}
    own = {name: getattr(keys, name) for name in TileKeys.model_fields if name not in dropped}
    if own["on"] is None:
        return [Panel(kind="panel", **own)]
    if own["tilt"] is not None:
        own |= {"tilt": None, "azimuth": None, "pitch": None, "row_gap": None, "mounting": "roof"}
    usual = dict.fromkeys(("cells", "wiring", "grid_shift", "module_voltage", "strings"))
    sizes: list[dict[str, Any]] = [{}, *({"width": a, "length": b, **usual} for a, b in (_MODULE_M, _MODULE_M[::-1]))]
    return [Panel(kind="panel", **own | size) for size in sizes]


def _with_surface(study: Study, keys: Panel) -> Study:
    surfaces = [keys if other.name == keys.name else other for other in study.settings.surface]
    return replace(study, settings=study.settings.model_copy(update={"surface": surfaces}))


def _made_flat(lit: LitSurface) -> Surface:
    share = lit.coverage
    return lit.surface.flattened(share if share < 1 and lit.surface.keys.coverage else None)


def _wired(geometry: Geometry) -> dict[str, WiredSurface]:
    return {own.surface.name: own for own in Electricity(Lighting(geometry)).surfaces}
