"""From a study's keys to its surfaces and ground. The code for models and hosts loads only if the study has one."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from sunform.raytrace import Ground
from sunform.scenes.build.collisions import check_height, check_pairs, check_rows, height_warnings, shape_warnings
from sunform.scenes.build.equipment import as_sold
from sunform.scenes.build.ground import ground_of
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.placement import place
from sunform.scenes.build.riding import as_one_unit, mounted, tracker_of
from sunform.scenes.build.surface import Surface
from sunform.scenes.errors import InputError, blaming, nearest
from sunform.scenes.study import AnySurface, AnyTile, MeshFile, Panel, Quality, Study, with_defaults
from sunform.surfaces import MAX_TRIANGLES, GeometryError, tessellate

MOST_PV_TRIANGLES = 5_000_000


@dataclass(frozen=True, eq=False)
class Layout:
    surfaces: tuple[Surface, ...]
    ground: Ground
    warnings: tuple[str, ...]
    sensors: tuple[Surface, ...] = ()  # they join `surfaces` only for their own trace

    @property
    def keys(self) -> dict[str, AnySurface]:
        return {surface.name: surface.keys for surface in self.surfaces + self.sensors}

    @property
    def pv(self) -> list[Surface]:
        return [surface for surface in self.surfaces if surface.keys.role == "pv"]

    @property
    def lit(self) -> list[Surface]:
        """The surfaces whose light a trace is to find."""
        return [surface for surface in self.surfaces if surface.keys.role == "sensor"] or self.pv


def build_layout(
    study: Study, inputs: Inputs, quality: Quality, *, quick: bool = False, whole_panels: bool = False
) -> Layout:
    """`quick` is for a search. With `whole_panels`, a flat panel whose cells do not matter is two triangles."""
    settings, latitude = study.settings, inputs.latitude(study)
    ground = ground_of(study, inputs)
    built: list[Surface] = []
    to_lay: list[AnyTile] = []
    for written in settings.surface:
        with blaming(f'surface "{written.name}"'):
            keys = with_defaults(as_sold(written, study), settings, latitude)
            if isinstance(keys, Panel) and (
                keys.role in ("obstacle", "mirror") or (whole_panels and not keys.coverage and not keys.focus_of)
            ):
                keys = keys.model_copy(update={"cells": (1, 1)})
            if isinstance(keys, AnyTile) and keys.on is not None:
                to_lay.append(keys)
                continue
            if isinstance(keys, Panel) and keys.focus_of:
                built.append(_at_focus(keys, built))
                continue
            tracker = None if keys.rides is None else tracker_of(keys, built)
            built += inputs.keep(
                ("surface", keys.name, quality),
                (keys, ground, settings.site.north, _bearing_on(keys, study), tracker),
                functools.partial(_build, keys, tracker, study, inputs, ground, quality),
            )
    # Tiles are laid last, so that they keep clear of all the rest wherever it stands in the study.
    for tiles in to_lay:
        with blaming(f'surface "{tiles.name}"'):
            built.append(_laid(tiles, _solid(built), study, inputs, ground, quality))
    if to_lay:
        order = [keys.name for keys in settings.surface]
        built.sort(key=lambda surface: order.index(surface.name) if surface.name in order else len(order))
    if quick:
        built = [
            s.measured_finely() if s.keys.role == "pv" and s.keys.kind in ("tile", "free-tile") else s for s in built
        ]
    _check_counts(built)
    sensors, built = tuple(s for s in built if s.keys.role == "sensor"), _solid(built)
    for sensor in sensors:
        if sensor.endless:
            raise InputError(f'surface "{sensor.name}": a sensor cannot be endless. Give it repeat = [1, 1].')
    if len(built) > 1 and (endless := [surface.name for surface in built if surface.endless]):
        raise InputError(
            f'surface "{endless[0]}": an endless cladding cannot have other surfaces beside it. '
            "Give repeat = [n, m] for the real number of tiles."
        )
    check_pairs(built)
    warnings = [warning for s in (*built, *sensors) for warning in s.warnings] + height_warnings(built, ground)
    return Layout(tuple(built), ground, tuple(dict.fromkeys(warnings)), sensors)


def _solid(surfaces: list[Surface]) -> list[Surface]:
    return [surface for surface in surfaces if surface.keys.role != "sensor"]


def _build(
    keys: AnySurface, tracker: Surface | None, study: Study, inputs: Inputs, ground: Ground, quality: Quality
) -> list[Surface]:
    parts = _placed(as_one_unit(keys) if tracker else keys, study, inputs, ground, quality)
    if tracker:
        if len(parts) > 1:
            raise InputError(
                "it rides, but the rest of its file does not. Give the rest a surface of its own: the same file, with "
                'role = "obstacle".'
            )
        parts = [mounted(part, keys, tracker) for part in parts]
    _check_counts(parts)
    for part in parts[:1]:
        check_height(part, ground)
        check_rows(part)
    return parts


def _placed(keys: AnySurface, study: Study, inputs: Inputs, ground: Ground, quality: Quality) -> list[Surface]:
    north, mover = study.settings.site.north, None if keys.tracking == "fixed" else keys
    if isinstance(keys, MeshFile):
        from sunform.scenes.build.faces.selection import file_warnings, split_drawing

        model = inputs.model(study, keys)
        placement = place(keys, model.vertices, None, ground, north)
        whole = Surface(
            keys, model.vertices, model.faces, placement, mover=mover, warnings=file_warnings(model, keys, study)
        )
        try:
            parts = split_drawing(whole, study, inputs)
        except (InputError, GeometryError) as error:
            # Wrong units are the likeliest cause, and a refused run prints no warnings.
            doubts = [warning for warning in model.warnings if "units" in warning]
            raise InputError(" Note: ".join([str(error), *doubts[-1:]])) from None
        return [_sensor_on(parts[0], keys, study)] if keys.role == "sensor" else [*parts[:1], *map(_opaque, parts[1:])]
    shape = inputs.shape(study, keys)
    assert keys.cells is not None
    mesh = tessellate(shape, keys.cells, quality)
    period = (shape.width, shape.length) if isinstance(keys, AnyTile) else None
    placement = place(keys, mesh.vertices, period, ground, north)
    return [Surface(keys, mesh.vertices, mesh.faces, placement, shape, mesh, mover, shape_warnings(keys, mesh))]


def _bearing_on(keys: AnySurface, study: Study) -> object:
    if not isinstance(keys, MeshFile):
        return None
    from sunform.scenes.build.faces.selection import bearing_on

    return bearing_on(keys, study)


def _opaque(rest: Surface) -> Surface:
    """What a selection leaves of a file is not of the selection's material."""
    return replace(rest, keys=rest.keys.model_copy(update={"transmittance": 0.0, "finish": "matt"}))


def _sensor_on(chosen: Surface, keys: MeshFile, study: Study) -> Surface:
    """A sensor lies on the faces that it selects. It neither takes them from their owner nor brings in the rest."""
    from sunform.surfaces.readers import refine

    owners = [s for s in study.settings.surface if s.role != "sensor" and getattr(s, "file", None) == keys.file]
    if keys.selects and not owners:
        advice = f'Sensor "{keys.name}" is not shaded by the rest of its file. For that, add the file as an obstacle.'
        chosen = replace(chosen, warnings=(*chosen.warnings, advice))
    if not keys.max_edge:
        return chosen
    vertices, faces, _ = refine(chosen.vertices, chosen.faces, keys.max_edge)
    return replace(chosen, vertices=vertices, faces=faces)


def _laid(
    keys: AnyTile, built: list[Surface], study: Study, inputs: Inputs, ground: Ground, quality: Quality
) -> Surface:
    from sunform.scenes.build.cladding import laid_surface

    def make() -> Surface:
        surface = laid_surface(keys, built, study, inputs, quality)
        _check_counts([surface])
        check_height(surface, ground)
        return replace(surface, warnings=surface.warnings + shape_warnings(keys))

    return inputs.keep(("laid", keys.name, quality), (keys, list(built)), make)


def _at_focus(keys: Panel, earlier: list[Surface]) -> Surface:
    focusing = {s.name: s for s in earlier if s.shape and s.shape.focus is not None}
    if keys.focus_of not in focusing:
        hint = nearest(keys.focus_of or "", focusing) if focusing else "Put the trough or dish first."
        raise InputError(f'focus_of = "{keys.focus_of}" is not an earlier trough or dish. {hint}')
    mirror, shape = focusing[keys.focus_of], keys.shape()
    assert mirror.shape is not None and keys.cells is not None
    facing_down, focus = np.diag([1.0, -1.0, -1.0]), np.array([0, 0, mirror.shape.focus])
    mesh = tessellate(shape, keys.cells, "draft")
    mesh = replace(mesh, vertices=mesh.vertices @ facing_down + focus, normals=-mesh.normals)
    shape = replace(shape, patch=shape.patch.transformed(facing_down, focus))
    return Surface(keys, mesh.vertices, mesh.faces, mirror.placement, shape, mesh, mirror.mover)


def _check_counts(surfaces: list[Surface]) -> None:
    for what, limit, roles in (
        ("PV", MOST_PV_TRIANGLES, ("pv",)),
        ("sensor", MOST_PV_TRIANGLES, ("sensor",)),
        ("all", MAX_TRIANGLES, ("pv", "obstacle", "mirror")),
    ):
        count = sum(len(s.faces) * s.modules for s in surfaces if s.keys.role in roles)
        if count > limit:
            raise InputError(
                f"{what} surfaces would have {count:,} triangles, and the limit is {limit:,}. "
                "Use fewer rows, columns, repeats or cells, a larger max_edge, or a lower quality."
            )
