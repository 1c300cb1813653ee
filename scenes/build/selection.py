"""The part of a drawing that takes a surface's role, and the rest that shades it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.select_by_sky import Siting
from sunform.scenes.build.surface import Surface
from sunform.scenes.errors import InputError
from sunform.scenes.study import AnySurface, MeshFile, SelectionKeys, Study
from sunform.surfaces.readers import Model, refine, select_faces

_WORTH_SAYING = 0.02  # of the selected area


@dataclass(frozen=True, eq=False)
class ChosenFaces:
    """A host parted by a selection, in model coordinates as placed."""

    vertices: np.ndarray  # (n, 3)
    faces: np.ndarray  # (m, 3) anticlockwise seen from the active side
    others_vertices: np.ndarray  # the host's remaining faces; there may be none
    others_faces: np.ndarray
    warnings: tuple[str, ...]


def chosen_faces(host: Surface, keys: SelectionKeys, study: Study, inputs: Inputs) -> ChosenFaces:
    """The faces of a built surface that the keys choose, and the others."""
    model, own = Model(host.name, host.vertices, host.faces, ((),), np.zeros(len(host.faces), int), 0, ()), None
    if isinstance(host.keys, MeshFile):
        model = inputs.model(study, host.keys)
        if host.keys.selects:
            own = np.tile(_passing(model, host.keys, study), host.modules)
    model = replace(
        model,
        vertices=host.placement.points(model.vertices).reshape(-1, 3),
        faces=(model.faces + len(model.vertices) * np.arange(host.modules)[:, None, None]).reshape(-1, 3),
        name_index=np.tile(model.name_index, host.modules),
    )
    chosen = _passing(model, keys, study, own)
    if keys.select_height or keys.select_sky:
        siting = Siting(keys, model)
        chosen[chosen] = siting.shares(model.vertices, model.faces[chosen]) >= 0.5
        if not chosen.any():
            raise InputError(siting.why_nothing_passes())
    others = ~chosen if own is None else own & ~chosen
    return ChosenFaces(
        *_compact(model.vertices, model.faces[chosen]), *_compact(model.vertices, model.faces[others]), ()
    )


def _passing(model: Model, keys: SelectionKeys, study: Study, among: np.ndarray | None = None) -> np.ndarray:
    return select_faces(
        model,
        names=keys.select or (),
        exclude=keys.exclude or (),
        among=among,
        tilt=keys.select_tilt,
        azimuth=keys.select_azimuth,
        north=study.settings.site.north,
    )


def _compact(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    used, faces = np.unique(faces, return_inverse=True)
    return vertices[used], faces.reshape(-1, 3)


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
        is_part = isinstance(other, MeshFile) and (other.selects or other.role == "obstacle")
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
    whole, chosen = _choose(whole, [part for part in sharing if part.selects], study, inputs)
    taken = sum(chosen.values(), np.zeros(len(whole.faces), int))
    if keys.name in chosen and taken[chosen[keys.name]].max() > 1:
        other = next(name for name, faces in chosen.items() if name != keys.name and (faces & chosen[keys.name]).any())
        raise InputError(f'it selects faces that surface "{other}" selects too. Narrow one of the selections.')
    holder = next((part for part in sharing if not part.selects), sharing[0])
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


def _choose(
    whole: Surface, parts: list[MeshFile], study: Study, inputs: Inputs
) -> tuple[Surface, dict[str, np.ndarray]]:
    """The drawing, cut finer where faces pass a test only in part, and the faces that each part takes."""
    origin, chosen = np.arange(len(whole.faces)), dict[str, np.ndarray]()
    for keys in parts:
        model = inputs.model(study, keys)
        share = _passing(model, keys, study)[origin].astype(float)
        if keys.select_height or keys.select_sky:
            siting = Siting(keys, model)
            share[share > 0] = siting.shares(whole.vertices, whole.faces[share > 0])
            if keys.max_edge and (share % 1).any():
                whole, parent = _refined(whole, share > 0, keys.max_edge)
                share, origin = share[parent], origin[parent]
                chosen = {name: faces[parent] for name, faces in chosen.items()}
                doubtful = share % 1 > 0
                share[doubtful] = siting.shares(whole.vertices, whole.faces[doubtful]) >= 0.5
            if share.max() < 0.5:
                raise InputError(siting.why_nothing_passes())
            if keys.name == whole.name:
                whole = replace(whole, warnings=whole.warnings + _straddling(whole, share))
        chosen[keys.name] = share >= 0.5
    return whole, chosen


def _refined(whole: Surface, some: np.ndarray, max_edge: float) -> tuple[Surface, np.ndarray]:
    """With some faces refined where they stand, and each face's parent."""
    vertices, faces, parent = refine(whole.vertices, whole.faces[some], max_edge)
    parent = np.concatenate([np.flatnonzero(some)[parent], np.flatnonzero(~some)])
    order = np.argsort(parent, kind="stable")
    return replace(whole, vertices=vertices, faces=np.vstack([faces, whole.faces[~some]])[order]), parent[order]


def _straddling(whole: Surface, share: np.ndarray) -> tuple[str, ...]:
    misjudged = np.minimum(share, 1 - share) @ whole.face_area
    if misjudged <= _WORTH_SAYING * share @ whole.face_area:
        return ()
    return (
        f'Surface "{whole.name}": some faces pass select_height or select_sky only in part, and are taken or left '
        f"whole. That misjudges about {misjudged:.3g} m². Set max_edge, such as 0.5, to cut them.",
    )
