"""Welding, and dropping the triangles that would count no light or count it twice."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.arrays import dot, edge_lengths, first_equal_row, length, square_metres
from sunform.surfaces.readers.model import Floats, Ints, Names
from sunform.surfaces.readers.sheets import twin_sheets
from sunform.surfaces.readers.soup import Piece, clean
from sunform.surfaces.triangles import area_vectors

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
    side_index: Ints | None  # as in Model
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

    faces, joints = faces[solid], joints[solid]
    vectors = area_vectors(vertices, faces)
    names = _Names(piece.name_sets, piece.name_index[finite][solid])
    original = first_equal_row(corners[solid])
    del corners, width  # this is where reading needs the most memory
    unique = original == np.arange(len(original))
    names.inherit(np.flatnonzero(~unique), original[~unique], vectors)
    left = np.flatnonzero(unique)
    copy, twin = (left[pairs] for pairs in twin_sheets(vectors[left], joints[left], names.index[left, 0]))
    names.inherit(copy, twin, vectors)
    unique[copy] = False

    doubled = square_metres(length(vectors[~unique]).sum())
    causes = {
        "triangles dropped for coordinates that are not finite numbers, leaving holes": finite,
        "degenerate triangles (no area) dropped": solid,
        f"faces of {doubled} repeat others, and count once; duplicate triangles dropped": unique,
    }
    index = names.index[unique].astype(np.int64)
    return Repaired(
        Piece(*_compact(vertices, faces[unique]), list(names.sets), index[:, 0].copy()),
        joints[unique],
        index[:, 1:] if (index[:, 1] != index[:, 2]).any() else None,
        [f"{cause}: {(~kept).sum():,}" for cause, kept in causes.items() if not kept.all()],
    )


def _compact(vertices: Floats, faces: Ints) -> tuple[Floats, Ints]:
    used = np.zeros(len(vertices), dtype=bool)
    used[faces] = True
    return (vertices, faces) if used.all() else (vertices[used], (np.cumsum(used) - 1)[faces])


class _Names:
    """The names of faces that take over those of their copies: a roof copied to a layer "PV" is still found there."""

    def __init__(self, name_sets: Sequence[Names], name_index: Ints) -> None:
        self.sets = list(name_sets)
        self.index = np.tile(
            name_index.astype(np.int32)[:, None], 3
        )  # (m, 3) the sets of the whole face, its front and its back
        self._two_sided = np.zeros(len(name_index), dtype=bool)
        self._unions: dict[tuple[int, int], int] = {}

    def inherit(self, copies: Ints, originals: Ints, vectors: Floats) -> None:
        opposed = dot(vectors[copies], vectors[originals]) < 0
        differ = (self.index[copies] != self.index[originals]).any(axis=1)
        self._two_sided[originals[~differ & opposed]] = True
        for copy, face, reverse in zip(copies[differ], originals[differ], opposed[differ], strict=True):
            own, given = self._sides(face), self._sides(copy)[:: -1 if reverse else 1]
            front, back = self._union(own[0], given[0]), self._union(own[1], given[1])
            self._two_sided[face] = back >= 0
            self.index[face] = self._union(front, back), front, back if back >= 0 else front

    def _sides(self, face: int) -> tuple[int, int]:
        """−1 for a back that was not drawn."""
        return int(self.index[face, 1]), int(self.index[face, 2]) if self._two_sided[face] else -1

    def _union(self, one: int, other: int) -> int:
        if min(one, other) < 0 or one == other:
            return max(one, other)
        if (one, other) not in self._unions:
            self._unions[one, other] = len(self.sets)
            self.sets.append(clean(self.sets[one] + self.sets[other]))
        return self._unions[one, other]
