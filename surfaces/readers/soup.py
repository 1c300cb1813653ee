"""Triangles as a format's reader collects them, before units and repairs."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.readers.model import Floats, Ints, Names
from sunform.surfaces.readers.polygons import triangulate

MAX_FILE_BYTES = 2 * 2**30

_COARSE_STEP = 0.005
_CROSSED = (
    "polygons that cross themselves or their holes were filled as well as possible: {count}. "
    "Their area may be wrong; redraw them"
)


def check_count(triangles: float) -> None:
    if triangles > MAX_TRIANGLES:
        raise GeometryError(
            f"it holds at least {triangles:,.0f} triangles and the limit is {MAX_TRIANGLES:,}. "
            "Export a coarser mesh, or only the part near the PV"
        )


@dataclass(frozen=True, eq=False)
class Piece:
    vertices: Floats
    faces: Ints
    name_sets: Sequence[Names]
    name_index: Ints


@dataclass(frozen=True, eq=False)
class _Placement:
    block: "Soup"
    matrix: Floats
    names: Names


class Soup:
    """A file, or a block in it. Blocks are expanded last, so that their number is checked first."""

    def __init__(self) -> None:
        self.triangles = 0
        self.notes: Counter[str] = Counter()
        self._items: list[Piece | _Placement] = []
        self._merged: Piece | None = None

    def note(self, message: str, count: int = 1) -> None:
        """Count something for a warning; `{count}` in the message stands for the total."""
        if count:
            self.notes[message] += count

    def skip(self, what: str, remedy: str, count: int = 1) -> None:
        """Count surface that is in the file but will not be in the model."""
        self.note(f"left out, and so casting no shade, {what}: {{count}}. {remedy}", count)

    def note_rounding(self, vertices: np.ndarray) -> None:
        """Report coordinates, stored in single precision, that are too far out to hold their shape."""
        finite = vertices[np.isfinite(vertices).all(axis=1)]
        if len(finite):
            step = float(np.spacing(np.float32(np.abs(finite).max())))
            if step > max(_COARSE_STEP, 1e-5 * float(np.ptp(finite, axis=0).max())):
                self.note(
                    f"meshes so far from the origin that their coordinates are stored only to the nearest "
                    f"{step:.2g} units: {{count}}. Export them nearer the origin, or as OBJ"
                )

    def add(self, vertices: ArrayLike, faces: ArrayLike, names: Iterable[object] = ()) -> None:
        """Add faces (m, 3) or (m, 4) that all carry the same names."""
        table = np.asarray(faces, dtype=np.int64)
        if table.size:
            self.add_polygons(vertices, table.ravel(), np.full(len(table), table.shape[1]), [clean(names)])

    def add_polygons(
        self,
        vertices: ArrayLike,
        corners: ArrayLike,
        sizes: ArrayLike,
        name_sets: Sequence[Names] = ((),),
        name_index: ArrayLike = 0,
        holes: Mapping[int, Sequence[Ints]] | None = None,
    ) -> None:
        """Add polygons, laid out as for `triangulate`; `name_index` picks each one's name set."""
        points = np.asarray(vertices, dtype=np.float64).reshape(-1, 3)
        corners, sizes = np.asarray(corners, dtype=np.int64), np.asarray(sizes, dtype=np.int64)
        if not len(corners):
            return
        check_count(self.triangles + np.maximum(sizes - 2, 1).sum())
        for ring in [corners, *(ring for rings in (holes or {}).values() for ring in rings)]:
            if len(ring) and (ring.min() < 0 or ring.max() >= len(points)):
                raise GeometryError(
                    f"a face uses a vertex that is not among the {len(points):,} stored. "
                    "The file is damaged: export it again"
                )
        index = np.broadcast_to(np.asarray(name_index, dtype=np.int64), len(sizes))
        if holes or (sizes != 3).any():
            faces, parent, crossed = triangulate(points, corners, sizes, holes or {})
            index = index[parent]
            self.note(_CROSSED, crossed)
        else:
            faces = corners.reshape(-1, 3)
        self._items.append(Piece(points, faces, name_sets, index))
        self.triangles += len(faces)

    def place(self, block: "Soup", matrix: ArrayLike, names: Iterable[object] = ()) -> None:
        """Add a finished block, moved by a (4, 4) matrix that acts on column vectors."""
        self.notes.update(block.notes)
        self.triangles += block.triangles
        check_count(self.triangles)
        if block.triangles:
            self._items.append(_Placement(block, np.asarray(matrix, dtype=np.float64), clean(names)))

    def merged(self) -> Piece:
        """Everything in one piece, in the order it was added. There must be triangles."""
        if self._merged is None:
            pieces = [item if isinstance(item, Piece) else _expand(item) for item in self._items]
            self._merged = pieces[0] if len(pieces) == 1 else _join(pieces)
            self._items = []
        return self._merged


class PolygonList:
    """Polygons over one list of vertices, gathered one by one and triangulated together."""

    def __init__(self) -> None:
        self._corners: list[int] = []
        self._sizes: list[int] = []
        self._holes: dict[int, list[Ints]] = {}
        self._name_sets: dict[Names, int] = {}
        self._name_index: list[int] = []

    def append(self, rings: Sequence[Sequence[int]], names: Names) -> None:
        """Add a polygon as rings of vertex indices, the outline first."""
        if not rings or not rings[0]:
            return
        if len(rings) > 1:
            self._holes[len(self._sizes)] = [np.array(ring, dtype=np.int64) for ring in rings[1:]]
        self._corners += rings[0]
        self._sizes.append(len(rings[0]))
        self._name_index.append(self._name_sets.setdefault(names, len(self._name_sets)))

    def flush(self, soup: Soup, vertices: ArrayLike) -> None:
        soup.add_polygons(vertices, self._corners, self._sizes, list(self._name_sets), self._name_index, self._holes)


@dataclass(frozen=True)
class Reading:
    """A file's triangles and what it says of them. None stands for what it does not say."""

    soup: Soup
    metres_per_unit: float | None = None
    up: str | None = None
    usual_up: str = "z"
    north: float = 0.0  # degrees clockwise from +y
    city: bool = False  # kilometres are a normal size
    turned_north: bool = False  # the reader turned the model, so a `north` of 0 is a statement too


def clean(names: Iterable[object]) -> Names:
    """Names as text, without blanks and repeats."""
    return tuple(dict.fromkeys(text for name in names if name is not None and (text := str(name).strip())))


def _expand(placement: _Placement) -> Piece:
    piece = placement.block.merged()
    linear, shift = placement.matrix[:3, :3], placement.matrix[:3, 3]
    mirrored = np.linalg.det(linear) < 0
    return Piece(
        piece.vertices @ linear.T + shift,
        piece.faces[:, ::-1] if mirrored else piece.faces,
        [clean(placement.names + names) for names in piece.name_sets],
        piece.name_index,
    )


def _join(pieces: list[Piece]) -> Piece:
    known: dict[Names, int] = {}
    faces, index, offset = [], [], 0
    for piece in pieces:
        renumbered = np.array([known.setdefault(names, len(known)) for names in piece.name_sets])
        index.append(renumbered[piece.name_index])
        faces.append(piece.faces + offset)
        offset += len(piece.vertices)
    vertices = np.concatenate([piece.vertices for piece in pieces])
    return Piece(vertices, np.concatenate(faces), list(known), np.concatenate(index))
