"""The light on a layout's PV surfaces, by the ray tracer."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from sunform.raytrace import (
    Assembly,
    Body,
    Daylight,
    Directs,
    Effort,
    Hourly,
    Light,
    Receivers,
    Scene,
    Target,
    add_lights,
    hourly_light,
    in_order,
    pool_diffuse_light,
    trace_seasons,
)
from sunform.scenes.build import Inputs, Layout, Stance, Surface, stances
from sunform.scenes.evaluate.method import Method
from sunform.scenes.study import Quality, Study
from sunform.sky import Sky

# Past these, like modules share one result even where something else stands near them.
_MOST_SEPARATE_MODULES, _MOST_SEPARATE_TRIANGLES = 400, 500_000
_MOST_TRIANGLES_ON_A_HOST = 20_000  # that are traced one by one
_RAYS_FOR_A_CHOICE = 300
_WORTH_KEEPING = 2000  # triangles of surroundings, from which their own tree is kept between traces
_ORIGIN_GRID = 64.0  # m: designs near one another then share an origin, whichever of them comes first

Kept = Mapping[str, np.ndarray]  # surface name to (modules, cells)


@dataclass(frozen=True, eq=False)
class SurfaceLight:
    """Each side's values run through one module's faces, group after group."""

    group: np.ndarray  # (modules,) modules of one group share a result
    sides: tuple[Light, ...]  # the front, and the rear of a bifacial surface
    # (groups, rows of the sky, hours that each stands for, optionally a slice of the rows) to each side's cells,
    # group after group
    hourly: Callable[..., list[Hourly]] | None
    warnings: tuple[str, ...] = ()
    relative: np.ndarray | float = 1.0  # (modules,) each one's light over its group's, where that is known
    # Once hours have been asked for: the share of the sky's rows for which the scene was too large to trace them.
    untraced_hours: Callable[[], float] = lambda: 0.0


def targets_of(
    surface: Surface, body: int, group: np.ndarray, sides: int = 1, *, electrical: bool = False
) -> list[Target]:
    groups, faces, cells = group.max() + 1, len(surface.faces), len(surface.grid)
    pool = (group[:, None] * faces + np.arange(faces)).ravel()
    cell = (np.arange(groups)[:, None] * cells + surface.cell).ravel()
    module = np.repeat(np.arange(groups), cells)
    wired = electrical and surface.keys.wiring != "ideal" and cells > 1
    return [Target(body, pool, cell, module, rear, wired) for rear in (False, True)[:sides]]


def scene_of(
    layout: Layout,
    inputs: Inputs,
    *,
    rotations: Mapping[str, np.ndarray] | None = None,
    kept: Kept | None = None,
    shadows: bool = True,
    reused: bool = False,
    beside: Sequence[Body] = (),
) -> Scene:
    """The layout for the tracer; its first bodies are the lit surfaces. `rotations` poses the trackers.

    Bodies `beside` them shade and reflect, and their own light is not wanted.
    """
    lit, pv = layout.lit, layout.pv
    others = [surface for surface in layout.surfaces if surface not in lit and shadows]
    still = [s for s in others if s.keys.role == "obstacle" and s.shape is None and not s.mover]
    fixed = None
    if reused and sum(len(surface.faces) for surface in still) >= _WORTH_KEEPING:
        others = [surface for surface in others if surface not in still]
        origin = np.round(pv[0].placement.points(pv[0].vertices[:1])[0, 0] / _ORIGIN_GRID) * _ORIGIN_GRID
        fixed = inputs.keep("surroundings", (still, tuple(origin)), lambda: Assembly([s.body() for s in still], origin))
    bodies = [s.body((rotations or {}).get(s.name), (kept or {}).get(s.name)) for s in lit + others] + list(beside)
    if (periods := pv[0].periods) is not None:
        place = pv[0].placement
        return Scene(bodies, None, origin=place.anchors[0], periods=periods @ place.rotations[0].T, shadows=shadows)
    return Scene(bodies, layout.ground if shadows else None, fixed=fixed, shadows=shadows)


def grouping(surface: Surface, layout: Layout, method: Method) -> tuple[np.ndarray, tuple[str, ...]]:
    """Which modules share a result. A group's mean is right in any surroundings; its map only in none."""
    pooled = surface.groups(pooled=True)
    alone = all(other.placement is surface.placement for other in layout.surfaces)
    if alone or method.model != "traced" or (method.quick and not method.electrical) or pooled.max() + 1 == len(pooled):
        return pooled, ()
    if surface.modules <= _MOST_SEPARATE_MODULES and surface.modules * len(surface.faces) <= _MOST_SEPARATE_TRIANGLES:
        return surface.groups(pooled=False), ()
    return pooled, (
        f'Surface "{surface.name}" has {surface.modules:,} modules, so its inner ones share one averaged result. '
        "Total light is right, but shadows of other surfaces are smeared over them, which understates mismatch. "
        "To resolve them, make the shaded part a surface of its own.",
    )


def trace_layout(
    study: Study,
    inputs: Inputs,
    layout: Layout,
    method: Method,
    kept: Kept | None,
    *,
    follow_glass: bool,
    beside: Sequence[Body] = (),
    directs: Directs | None = None,
) -> tuple[dict[str, SurfaceLight], Light]:
    """The light on each lit surface, and the whole trace."""
    reused = method.quick or any(surface.mover for surface in layout.surfaces)
    scene = partial(scene_of, layout, inputs, kept=kept, shadows=method.model == "traced", reused=reused, beside=beside)
    found: dict[str, SurfaceLight] = {}
    for by_cell in (True, False):
        pv = {body: surface for body, surface in enumerate(layout.lit) if _by_cell(surface, layout, method) == by_cell}
        if not pv:
            continue
        grouped = {body: grouping(surface, layout, method) for body, surface in pv.items()}
        by_surface = {
            body: targets_of(s, body, grouped[body][0], 1 + s.keys.bifacial, electrical=_wired(s, method))
            for body, s in pv.items()
        }
        # A search picks cells by their noisy light, which flatters it unless each has rays enough.
        choices = sum(
            min(len(by_surface[body][0].module), len(surface.grid) * (surface.keys.types or surface.modules))
            for body, surface in pv.items()
            if surface.keys.coverage
        )
        effort = method.effort_by_cell if by_cell else method.effort
        effort = replace(effort, rays=max(effort.rays, _RAYS_FOR_A_CHOICE * choices * method.quick))
        targets = [target for own in by_surface.values() for target in own]
        light = _trace(scene, targets, layout, inputs.daylight(study), effort, method.quality, follow_glass, directs)
        first = 0
        for body, surface in pv.items():
            own = range(first, first := first + len(by_surface[body]))
            found[surface.name] = _surface_light(light, own, len(surface.grid), *grouped[body])
    return found, light


def _by_cell(surface: Surface, layout: Layout, method: Method) -> bool:
    laid = sum(other.modules * len(other.faces) for other in layout.pv if other.placement.laid)
    many = method.stand_ins is not None or laid > _MOST_TRIANGLES_ON_A_HOST
    return surface.placement.laid is not None and many and not method.quick


def _wired(surface: Surface, method: Method) -> bool:
    """Whether its cells' differences in each hour are to be traced. Strings of one cell limit nothing."""
    return method.electrical and not method.yearly_only and not (has_lone_cells(surface) and surface.placement.laid)


def has_lone_cells(surface: Surface) -> bool:
    """Whether each of its parallel strings is a single cell."""
    along, up = surface.grid.max(axis=0) + 1
    return {"parallel-along": along, "parallel-across": up}.get(surface.keys.wiring or "") == 1


def _trace(
    scene: Callable[..., Scene],
    targets: list[Target],
    layout: Layout,
    daylight: Daylight,
    effort: Effort,
    quality: Quality,
    follow_glass: bool,
    directs: Directs | None,
) -> Light:
    """`scene` gives the scene with its trackers at some `rotations`."""
    movers = [surface for surface in layout.surfaces if surface.mover]
    if not movers:
        still = scene()
        return trace_seasons(
            still, Receivers(still, targets), daylight, effort, follow_glass=follow_glass, directs=directs
        )

    every = stances(movers, daylight, quality)
    places: list[list[tuple[np.ndarray, int]]] = [[] for _ in every]  # each course's pose and season

    def at_stance(numbered: tuple[int, Stance]) -> tuple[np.ndarray, Light]:
        index, stance = numbered
        share = max(_energy(stance.daylight.sky) / _energy(daylight.sky), 1e-4)
        posed, part = scene(rotations=stance.rotations), replace(effort.split(share, index), threads=1)
        light = trace_seasons(
            posed, Receivers(posed, targets), stance.daylight, part, follow_glass=follow_glass, aimed=stance.aimed
        )
        for course in light.courses:
            course.hour_shadows.shade()  # at once, or every stance's scene would stay in memory
            month = course.daylight.sky.month[0]
            season = next(number for number, months in enumerate(posed.seasons()) if month in months)
            places[index].append((np.ravel(list(stance.rotations.values())), season))
        light.blur.mean_square()  # at once, for the same reason
        return stance.rows, light

    light = add_lights(in_order(at_stance, enumerate(every), effort.threads))
    poses, seasons = zip(*(place for own in places for place in own), strict=True)
    pool_diffuse_light(light.courses, np.array(poses), seasons)
    return light


def _energy(sky: Sky) -> float:
    return float((sky.beam + sky.dhi) @ sky.hours)


def _surface_light(
    light: Light, targets: Sequence[int], cells: int, group: np.ndarray, warnings: tuple[str, ...]
) -> SurfaceLight:
    receivers = light.courses[0].receivers

    def hourly(groups: np.ndarray, rows: np.ndarray, hours: np.ndarray, block: slice = slice(None)) -> list[Hourly]:
        own = (groups[:, None] * cells + np.arange(cells)).ravel()
        both = hourly_light(light, np.concatenate([own + receivers.first_cell[t] for t in targets]), rows, hours, block)
        parts = (np.split(getattr(both, field.name), len(targets)) for field in fields(Hourly))
        return [Hourly(*side) for side in zip(*parts, strict=True)]

    def untraced_hours() -> float:
        given_up = [course.hour_shadows.given_up for course in light.courses]
        return float(np.average(given_up, weights=[len(course.rows) for course in light.courses]))

    sides = tuple(light.take(slice(receivers.first[target], receivers.first[target + 1])) for target in targets)
    return SurfaceLight(group, sides, hourly, warnings, untraced_hours=untraced_hours)
