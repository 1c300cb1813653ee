"""Welding, and dropping the triangles that would count no light or count it twice."""

from dataclasses import dataclass

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.arrays import area_vectors, edge_lengths, first_equal_row, length
from sunform.surfaces.readers.model import Floats, Ints, Mask
from sunform.surfaces.readers.soup import Piece, clean

# Beyond this a coordinate is a program's mark for "unset" (Rhino writes −1.2e308), not a place.
_FARTHEST_M = 1e12
# Corners this close count as one when neighbours and duplicates are sought. They are not moved.
_WELD_M = 1e-5
_WELD_OF_SIZE = 1e-6
# A triangle thinner than this fraction of the weld distance is a line, give or take rounding.
_THINNEST = 0.01


@dataclass(frozen=True, eq=False)
class Repaired:
    piece: Piece
    joints: Ints  # (m, 3) the faces again, with one number for corners that touch
    warnings: list[str]


def repair(piece: Piece) -> Repaired:
    """Merge identical vertices; drop non-finite, degenerate and duplicate triangles. Lengths in metres."""
    finite = np.abs(piece.vertices).max(axis=1)[piece.faces].max(axis=1) < _FARTHEST_M
    if not finite.any():
        raise GeometryError("no triangle has finite coordinates. Export it again")
    vertices, faces = _compact(piece.vertices, piece.faces[finite])
    vertices, faces = _compact(vertices, first_equal_row(vertices)[faces])

    weld = min(_WELD_M, _WELD_OF_SIZE * float(np.ptp(vertices, axis=0).max())) or _WELD_M
    # The odd offset keeps round coordinates away from the borders of the grid's cells.
    joints = first_equal_row(np.floor((vertices - vertices[0]) / weld + 0.4371))[faces]
    corners = np.sort(joints, axis=1)
    width = 2 * length(area_vectors(vertices, faces)) / edge_lengths(vertices, faces).max(axis=1)
    solid = (width > _THINNEST * weld) & (np.diff(corners, axis=1) > 0).all(axis=1)
    if not solid.any():
        raise GeometryError(f"none of its {len(faces):,} triangles has any area. Export surfaces or solids")

    original = first_equal_row(corners[solid])
    unique = original == np.arange(len(original))
    named = Piece(vertices, faces[solid], piece.name_sets, piece.name_index[finite][solid])
    named = _inherit_names(named, original, unique)
    vertices, faces = _compact(vertices, named.faces[unique])

    causes = {
        "triangles dropped for coordinates that are not finite numbers, leaving holes": finite,
        "degenerate triangles (no area) dropped": solid,
        "duplicate triangles dropped": unique,
    }
    return Repaired(
        Piece(vertices, faces, named.name_sets, named.name_index[unique]),
        joints[solid][unique],
        [f"{cause}: {(~kept).sum():,}" for cause, kept in causes.items() if not kept.all()],
    )


def _compact(vertices: Floats, faces: Ints) -> tuple[Floats, Ints]:
    used = np.zeros(len(vertices), dtype=bool)
    used[faces] = True
    return (vertices, faces) if used.all() else (vertices[used], (np.cumsum(used) - 1)[faces])


def _inherit_names(piece: Piece, original: Ints, unique: Mask) -> Piece:
    """Give a face its duplicates' names: a roof copied to a layer "PV" must still be found there."""
    index = piece.name_index.copy()
    name_sets = list(piece.name_sets)
    unions: dict[tuple[int, int], int] = {}
    for copy in np.flatnonzero(~unique & (index != index[original])).tolist():
        pair = int(index[original[copy]]), int(index[copy])
        if pair not in unions:
            unions[pair] = len(name_sets)
            name_sets.append(clean(name_sets[pair[0]] + name_sets[pair[1]]))
        index[original[copy]] = unions[pair]
    return Piece(piece.vertices, piece.faces, name_sets, index)
