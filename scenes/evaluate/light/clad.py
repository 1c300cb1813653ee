"""The light on a layout in which a few tiles stand for the many on a host."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.raytrace import Directs, Light
from sunform.scenes.build import Inputs, Layout, Surface
from sunform.scenes.evaluate.light.cell_choice import tile_types
from sunform.scenes.evaluate.light.places import place_light
from sunform.scenes.evaluate.light.scaling import SHADED_PARTS, scaled
from sunform.scenes.evaluate.light.stand_ins import StandIns, stand_ins
from sunform.scenes.evaluate.light.traced import Kept, SurfaceLight, trace_layout
from sunform.scenes.evaluate.method import Method
from sunform.scenes.study import Study


def trace_with_stand_ins(
    study: Study,
    inputs: Inputs,
    layout: Layout,
    method: Method,
    kept: Kept | None,
    *,
    follow_glass: bool,
    directs: Directs | None = None,
) -> tuple[dict[str, SurfaceLight], Light]:
    """As `trace_layout`, which it is unless the method asks for stand-ins and a host has more tiles than that."""
    chosen: dict[str, StandIns] = {}
    for surface in layout.pv:
        if surface.placement.laid and method.stand_ins and surface.modules > method.stand_ins:
            places = np.ones((surface.modules, 2))
            if method.model == "traced":
                places = place_light(surface, layout, inputs, inputs.daylight(study), method.threads)
            chosen[surface.name] = stand_ins(surface, places, _kinds(surface, kept), method.stand_ins)
    if not chosen:
        return trace_layout(study, inputs, layout, method, kept, follow_glass=follow_glass, directs=directs)

    def of_some(surface: Surface, tiles: np.ndarray) -> np.ndarray | None:
        return kept[surface.name][tiles] if kept else None

    few = [s.take(chosen[s.name].traced) if s.name in chosen else s for s in layout.surfaces]
    beside = [
        surface.take(tiles).body(kept=of_some(surface, tiles))
        for surface in layout.pv
        if surface.name in chosen and len(tiles := _beside(surface, chosen[surface.name], layout))
    ]
    few_kept = kept and {name: own[chosen[name].traced] if name in chosen else own for name, own in kept.items()}
    found, trace = trace_layout(
        study, inputs, replace(layout, surfaces=tuple(few)), method, few_kept, follow_glass=follow_glass, beside=beside
    )
    return found | {name: _for_all(found[name], own) for name, own in chosen.items()}, trace


def _kinds(surface: Surface, kept: Kept | None) -> np.ndarray:
    types = tile_types(kept[surface.name]) if kept else np.ones(surface.modules, int)
    return types if surface.active is None else 2 * types - surface.active


def _beside(surface: Surface, own: StandIns, layout: Layout) -> np.ndarray:
    """The tiles that stay in the scene without being traced. Another PV surface may lie in the shade of any."""
    return own.beside if len(layout.pv) == 1 else np.setdiff1d(np.arange(surface.modules), own.traced)


def _for_all(light: SurfaceLight, own: StandIns) -> SurfaceLight:
    return replace(scaled(light, own.scale, SHADED_PARTS), group=own.group, relative=own.relative)
