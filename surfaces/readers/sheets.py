"""Sheets: triangles that continue one another without a crease, as those of one wall or one window do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunform.surfaces.readers.arrays import dot, first_equal_row, length, ragged
from sunform.surfaces.readers.model import Floats, Ints, Mask
from sunform.surfaces.triangles import components

_SMOOTH = np.cos(np.radians(10))
_FLAT = 1 - 1e-4  # projected over true area
_MOST_AT_AN_EDGE = 8


@dataclass(frozen=True, eq=False)
class Sheets:
    index: Ints  # (m,) each face's sheet, numbered in the order of their first faces
    rim: Mask  # (m, 3) the edges at which a sheet ends; edge k runs from corner k to corner k + 1


def find_sheets(joints: Ints, normals: Floats, *, through_junctions: bool = True) -> Sheets:
    """`joints` (m, 3) are faces whose touching corners are numbered alike, and `normals` their unit normals.

    With `through_junctions` a wall runs on past an edge at which a floor meets it.
    """
    a, b = _meeting_sides(joints, _MOST_AT_AN_EDGE if through_junctions else 2)
    normals = normals.astype(np.float32)
    runs_on = (joints.ravel()[a] != joints.ravel()[b]) & (dot(normals[a // 3], normals[b // 3]) > _SMOOTH)
    a, b = a[runs_on], b[runs_on]
    # Where a face could run on into either of two, they overlap, and must stay apart.
    choices = np.bincount(np.concatenate([a, b]), minlength=joints.size)
    only = (choices[a] == 1) & (choices[b] == 1)
    a, b = a[only], b[only]
    rim = np.ones(joints.size, dtype=bool)
    rim[a] = rim[b] = False
    return Sheets(components(a // 3, b // 3, len(joints)), rim.reshape(-1, 3))


def _meeting_sides(joints: Ints, most: int) -> NDArray[np.int32]:
    """(2, k) pairs of triangle sides (3 × face + corner) on one edge, at edges of up to `most` faces."""
    edges = _edge_numbers(joints).ravel()
    order = np.argsort(edges, kind="stable").astype(np.int32)
    edges = edges[order]
    first = np.flatnonzero(np.append(True, edges[1:] != edges[:-1]))
    sharing = np.diff(first, append=len(edges))
    return np.hstack(
        [
            order[np.array(np.triu_indices(count, 1))[..., None] + first[sharing == count]].reshape(2, -1)
            for count in range(2, most + 1)
        ]
    )


def twin_sheets(vectors: Floats, joints: Ints, name_index: Ints) -> tuple[Ints, Ints]:
    """Pairs of faces (k,), (k,): the first lies in a sheet that repeats the second's, however each is triangulated.

    `vectors` are area vectors. Twins have the same rim, and are flat or are one warped quad.
    A copy that bears several names is no twin.
    """
    areas = length(vectors)
    sheets = find_sheets(joints, vectors / areas[:, None], through_junctions=False)
    sheet, sizes = sheets.index, np.bincount(sheets.index)
    net: Floats = np.column_stack([np.bincount(sheet, column) for column in vectors.T])
    simple = (length(net) > _FLAT * np.bincount(sheet, areas)) | (sizes == 2)

    # The sum of its scrambled edge numbers stands for a rim.
    face, corner = np.nonzero(sheets.rim & simple[sheet, None])
    mixed = _edge_numbers(joints)[face, corner].astype(np.uint64)
    for _ in range(3):
        mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    rims = np.zeros(len(sizes), dtype=np.uint64)
    np.add.at(rims, sheet[face], mixed)
    original = np.arange(len(sizes))
    original[simple] = np.flatnonzero(simple)[first_equal_row(rims[simple, None])]

    order, starts = np.argsort(sheet, kind="stable"), np.cumsum(sizes) - sizes
    leader = order[starts]
    one_name = np.bincount(sheet, name_index != name_index[leader][sheet]) == 0
    copies = np.flatnonzero((original != np.arange(len(sizes))) & one_name)
    # Every face of either sheet is paired with one of the other.
    run, step = ragged(np.maximum(sizes[copies], sizes[original[copies]]))
    copy, kept = copies[run], original[copies][run]
    return order[starts[copy] + step % sizes[copy]], order[starts[kept] + step % sizes[kept]]


def _edge_numbers(joints: Ints) -> Ints:
    ends = np.roll(joints, -1, axis=1)
    return np.minimum(joints, ends) * (joints.max() + 1) + np.maximum(joints, ends)
