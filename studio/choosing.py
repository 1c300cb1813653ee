"""Clicks on a building, turned into the plainest keys that select the same faces."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from sunform.scenes.errors import InputError
from sunform.scenes.study import MeshFile, SelectionKeys, Study
from sunform.studio.edits import Tables, host_of, with_cladding, without_surface
from sunform.surfaces import GeometryError
from sunform.surfaces.readers import Model, named, patches_of, select_faces
from sunform.surfaces.readers.arrays import length
from sunform.surfaces.triangles import area_vectors

_CLICKED_KEYS = ("select", "exclude", "select_tilt", "select_azimuth", "select_points")
_MARGIN = 5  # degrees round a range, so that a wall that is redrawn a little stays within it


@dataclass(frozen=True, eq=False)
class Building:
    model: Model
    north: float

    @functools.cached_property
    def patch(self) -> np.ndarray:
        return patches_of(self.model)

    @functools.cached_property
    def vectors(self) -> np.ndarray:
        return area_vectors(self.model.vertices, self.model.faces)

    def selected(self, keys: Tables) -> np.ndarray:
        """(m,) by the keys that clicks write. None at all, if they fail on this model."""
        with suppress(GeometryError):
            return select_faces(
                self.model,
                names=keys.get("select") or (),
                exclude=keys.get("exclude") or (),
                tilt=keys.get("select_tilt"),
                azimuth=keys.get("select_azimuth"),
                north=self.north,
                points=keys.get("select_points") or (),
            )
        return np.zeros(len(self.model.faces), bool)

    def layer(self, name: str) -> np.ndarray:
        return np.array([name in names for names in self.model.name_sets])[self.model.name_index]

    def keys_for(self, wanted: np.ndarray, exclude: Any = None) -> Tables:
        """Names outlast a new export best, then directions, and points least."""
        try:
            exclude = None if (named(self.model, exclude or ()) & wanted).any() else exclude
        except GeometryError:
            exclude = None
        for keys in self._ways_to_say(wanted):
            keys = dict.fromkeys(_CLICKED_KEYS) | keys | {"exclude": exclude}
            if np.array_equal(self.selected(keys), wanted):
                return keys
        raise InputError(
            "these faces lie on others, or are only part of a wall, so they cannot be told apart by clicking. "
            "Choose them by layer, or give them a layer of their own."
        )

    def _ways_to_say(self, wanted: np.ndarray) -> Iterator[Tables]:
        names = {"select": self._names(wanted)}
        x, y, z = self.vectors[wanted].T
        tilts = np.degrees(np.arctan2(np.hypot(x, y), z))
        tilt = {"select_tilt": [max(round(tilts.min()) - _MARGIN, 0), min(round(tilts.max()) + _MARGIN, 180)]}
        yield names
        yield names | tilt
        bearings = np.sort((np.degrees(np.arctan2(x, y)) - self.north)[np.abs(tilts - 90) < 89.5] % 360)
        if len(bearings):
            last = int(np.diff(bearings, append=bearings[0] + 360).argmax())
            ends = round(bearings[(last + 1) % len(bearings)]) - _MARGIN, round(bearings[last]) + _MARGIN
            yield names | tilt | {"select_azimuth": [end % 360 for end in ends]}
        faces = np.flatnonzero(wanted)[np.argsort(-length(self.vectors[wanted]), kind="stable")]
        largest = faces[np.unique(self.patch[faces], return_index=True)[1]]
        points = {"select_points": self.model.vertices[self.model.faces[largest]].mean(axis=1).round(3).tolist()}
        yield names | points
        yield names | tilt | points

    def _names(self, wanted: np.ndarray) -> list[str] | None:
        """Few names that take in all the wanted faces, and as few others as can be."""
        model = self.model
        inside, outside = (
            np.bincount(model.name_index[some], minlength=len(model.name_sets)) for some in (wanted, ~wanted)
        )
        worth: dict[str, np.ndarray] = {}
        for index, names in enumerate(model.name_sets):
            for name in names:
                worth[name] = worth.get(name, 0) + np.array([outside[index], -inside[index]])
        sets = [[name for name in model.name_sets[index] if "*" not in name] for index in np.flatnonzero(inside)]
        if not all(sets):
            return None
        return list(dict.fromkeys(min(names, key=lambda name: tuple(worth[name])) for names in sets))


def choosers(study: Study) -> dict[str, Tables]:
    """The surfaces that take faces of the building, each with the keys by which it does."""
    host = host_of(study)
    return {
        keys.name: {name: getattr(keys, name) for name in _CLICKED_KEYS}
        for keys in study.settings.surface
        if host
        and isinstance(keys, SelectionKeys)
        and (keys.file == host.file and keys.role == "pv" if isinstance(keys, MeshFile) else keys.on == host.name)
    }


def with_faces(study: Study, building: Building, surface: str | None, faces: np.ndarray, chosen: bool) -> Tables:
    """Give the faces to a surface, or to a new cladding; or take them from it. No face is left with two."""
    host, selections = host_of(study), choosers(study)
    assert host is not None
    if surface is not None and surface not in selections:
        raise InputError(f'surface "{surface}" does not lie on "{host.name}". Choose a cladding, or add one.')
    if any(getattr(host, key) is not None for key in ("position", "clearance", "tilt", "azimuth", "rows", "columns")):
        raise InputError(f'"{host.name}" is moved from where it was drawn. Choose its faces under All settings.')
    if surface is None and chosen:
        study = study.with_tables(with_cladding(study, host.name, building.keys_for(faces)))
    for name, keys in selections.items():
        before = building.selected(keys)
        after = before | faces if chosen and name == surface else before & ~faces
        if np.array_equal(before, after):
            continue
        if after.any():
            new = building.keys_for(after, keys["exclude"])
            study = study.changed({f"{name}.{key}": value for key, value in new.items()})
        elif name == host.name:
            raise InputError(f'"{name}" would have no face left. Choose another face first.')
        else:
            study = study.with_tables(without_surface(study, name))
    return study.data
