"""The part of a drawing that takes a surface's role, and the rest that shades it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.raytrace import Body, Scene, cast
from sunform.raytrace.sources import spiral
from sunform.scenes.errors import InputError
from sunform.scenes.inputs import Inputs
from sunform.scenes.kinds import AnySurface, MeshFile
from sunform.scenes.study import Study
from sunform.scenes.surface import Surface
from sunform.surfaces.readers import Model, refine, select_faces

_SKY_RAYS = 64
_LIFT = 0.002  # m


def _selects(keys: MeshFile) -> bool:
    return any((keys.select, keys.select_tilt, keys.select_azimuth, keys.select_height, keys.select_sky))


def sharing_file(keys: AnySurface, study: Study) -> list[MeshFile]:
    """The surfaces, this one among them, that are parts of one drawing left where it was drawn."""

    def drawing(other: AnySurface) -> tuple[object, ...] | None:
        moved = (
            other.position
            or other.tilt
            or other.azimuth not in (None, 180 - study.settings.site.north)
            or other.clearance is not None
        )
        copied = other.plot or (other.rows or 1) * (other.columns or 1) > 1 or other.tracking != "fixed"
        is_part = isinstance(other, MeshFile) and (_selects(other) or other.role == "obstacle")
        return (
            (other.file, other.units, other.up)
            if isinstance(other, MeshFile) and is_part and not (moved or copied)
            else None
        )

    own = drawing(next(written for written in study.settings.surface if written.name == keys.name))
    return [other for other in study.settings.surface if own and isinstance(other, MeshFile) and drawing(other) == own]


def split_drawing(whole: Surface, study: Study, inputs: Inputs) -> list[Surface]:
    """The selected faces, refined; and the rest as an obstacle, once for all surfaces that share the file."""
    keys = whole.keys
    assert isinstance(keys, MeshFile)
    sharing = sharing_file(keys, study) or [keys]
    chosen = {
        part.name: _chosen(part, inputs.model(study, part), study.settings.site.north)
        for part in sharing
        if _selects(part)
    }
    taken = sum(chosen.values(), np.zeros(len(whole.faces), int))
    if keys.name in chosen and taken[chosen[keys.name]].max() > 1:
        other = next(name for name, faces in chosen.items() if name != keys.name and (faces & chosen[keys.name]).any())
        raise InputError(f'it selects faces that surface "{other}" selects too. Narrow one of the selections.')
    holder = next((part for part in sharing if not _selects(part)), sharing[0])
    if keys.name not in chosen:
        parts = [_with_faces(whole, taken == 0)] if chosen and not taken.all() else [] if chosen else [whole]
    else:
        parts = [_with_faces(whole, chosen[keys.name])]
        if holder.name == keys.name and not taken.all():
            reflectance = keys.reflectance if keys.cladding_reflectance is None else keys.cladding_reflectance
            rest = {"name": f"{keys.name} (rest)", "role": "obstacle", "reflectance": reflectance}
            parts.append(replace(_with_faces(whole, taken == 0), keys=keys.model_copy(update=rest)))
    if keys.max_edge and keys.role == "pv":
        vertices, faces, _ = refine(parts[0].vertices, parts[0].faces, keys.max_edge)
        parts[0] = replace(parts[0], vertices=vertices, faces=faces)
    return parts


def _with_faces(surface: Surface, chosen: np.ndarray) -> Surface:
    used, faces = np.unique(surface.faces[chosen], return_inverse=True)
    return replace(surface, vertices=surface.vertices[used], faces=faces.reshape(-1, 3))


def _chosen(keys: MeshFile, model: Model, north: float) -> np.ndarray:
    names = [keys.select] if isinstance(keys.select, str) else keys.select or []
    chosen = select_faces(model, names=names, tilt=keys.select_tilt, azimuth=keys.select_azimuth, north=north)
    if keys.select_height:
        heights = model.vertices[model.faces[chosen], 2].mean(axis=1)
        chosen[chosen] = (heights >= keys.select_height[0]) & (heights <= keys.select_height[1])
        if not chosen.any():
            raise InputError(
                f"select_height = {list(keys.select_height)} selects nothing: the candidates lie between z = "
                f"{heights.min():.4g} and {heights.max():.4g} m. Give [lowest, highest] to include some."
            )
    if keys.select_sky:
        open_sky = _open_sky(model, chosen)
        chosen[chosen] = open_sky >= keys.select_sky
        if not chosen.any():
            raise InputError(
                f"select_sky = {keys.select_sky:g} selects nothing: no candidate sees more than "
                f"{open_sky.max():.2f} of its sky. Lower it, or check up and flip."
            )
    return chosen


def _open_sky(model: Model, chosen: np.ndarray) -> np.ndarray:
    """For each chosen face's centre, the share of the even sky in front of it that the drawing leaves open."""
    a, b, c = model.vertices[model.faces[chosen].T]
    normals = np.cross(b - a, c - a)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    scene, starts = Scene([Body(model.vertices, model.faces)], None), (a + b + c) / 3 + _LIFT * normals
    seen, faced = np.zeros((2, len(starts)))
    for direction in spiral((np.arange(_SKY_RAYS) + 0.5) / _SKY_RAYS):
        cosine = np.maximum(normals @ direction, 0)
        seen += cosine * (cast(scene, starts, np.broadcast_to(direction, starts.shape))[0] < 0)
        faced += cosine
    return seen / np.maximum(faced, 1e-12)
