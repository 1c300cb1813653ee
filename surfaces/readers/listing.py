"""A model's names, each with its area and the way it faces: what there is to select."""

import re
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from sunform.surfaces.readers.arrays import length
from sunform.surfaces.readers.layers import Fate, cut_layers
from sunform.surfaces.readers.model import Floats, Ints, Model
from sunform.surfaces.triangles import area_vectors

WHOLE = "*"
DIRECTIONS = ("up", "north", "east", "south", "west", "down")
_LEVEL, _OVERHANGING = 10, 100  # degrees of tilt
_ONE_WAY = 0.95  # the mean normal's length, above which it speaks for all faces


def list_names(model: Model, north: float = 0) -> list[dict[str, Any]]:
    """A row for the whole model, and one for each name by falling area. Faces doubled under one name count once."""
    every = np.ones(len(model.faces), dtype=bool)
    pieces = cut_layers(model.vertices, model.faces, every, ~every, within=model.name_index)
    once = pieces.fate == Fate.OPEN
    model = model.remade(pieces.vertices, pieces.faces[once], pieces.parent[once])
    vectors, heights = area_vectors(model.vertices, model.faces), model.vertices[model.faces, 2]

    # Faces that bear the same names on each side form a kind. A name on the back alone faces the other way.
    front, back = (model.name_index,) * 2 if model.side_index is None else model.side_index.T
    _, first, kind = np.unique(front * len(model.name_sets) + back, return_index=True, return_inverse=True)
    rows = {WHOLE: 0}
    links = [(0, k) for k in range(len(first))]
    for k, face in enumerate(first):
        on_front = model.name_sets[front[face]]
        for name in model.names_of(face):
            if name != WHOLE:
                links.append((rows.setdefault(name, len(rows)), k if name in on_front else k + len(first)))
    row, column = np.array(links).T
    member = csr_array((np.ones(len(row)), (row, column)), shape=(len(rows), 2 * len(first)))
    sums = member @ np.vstack([_sums(vectors, kind, north), _sums(-vectors, kind, north)])
    lowest = _least(_least(heights.min(axis=1), kind)[column % len(first)], row)
    highest = -_least(_least(-heights.max(axis=1), kind)[column % len(first)], row)

    by_direction, net = sums[:, : len(DIRECTIONS)], sums[:, len(DIRECTIONS) :]
    area = by_direction.sum(axis=1)
    tilt, azimuth = _angles(net, north)
    tilt[length(net) < _ONE_WAY * area] = np.nan
    azimuth[~(np.abs(tilt - 90) < 89.5)] = np.nan
    columns = {"area_m2": area, "tilt": tilt, "azimuth": azimuth}
    columns |= {f"{way}_m2": values for way, values in zip(DIRECTIONS, by_direction.T, strict=True)}
    columns |= {"lowest_m": lowest, "highest_m": highest}
    table = [
        {"name": name, **{title: float(values[k]) for title, values in columns.items()}} for name, k in rows.items()
    ]
    return [table[k] for k in np.argsort(-area.round(6), kind="stable")]


def is_global_id(file: str, name: str) -> bool:
    """Whether a name is an IFC element's id, which can be selected but tells a reader nothing."""
    return file.lower().endswith((".ifc", ".ifczip")) and bool(re.fullmatch("[0-3][0-9A-Za-z_$]{21}", name))


def _angles(vectors: Floats, north: float) -> tuple[Floats, Floats]:
    x, y, z = vectors.T
    return np.degrees(np.arctan2(np.hypot(x, y), z)), (np.degrees(np.arctan2(x, y)) - north).round(6) % 360


def _sums(vectors: Floats, kind: Ints, north: float) -> Floats:
    """(kinds, 9) the area that faces each of the DIRECTIONS, and the sum of the area vectors."""
    tilt, azimuth = _angles(vectors, north)
    way = np.select([tilt < _LEVEL, tilt > _OVERHANGING], [0, 5], 1 + (azimuth + 45) // 90 % 4)
    areas = length(vectors)
    return np.column_stack(
        [np.bincount(kind, values) for values in (*(areas * (way == k) for k in range(6)), *vectors.T)]
    )


def _least(values: Floats, group: Ints) -> Floats:
    least = np.full(group.max() + 1, np.inf)
    np.minimum.at(least, group, values)
    return least
