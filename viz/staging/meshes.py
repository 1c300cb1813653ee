"""A result's surfaces, made fit to draw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunform.raytrace import sum_by
from sunform.scenes.results import Figure
from sunform.scenes.study import Study, TileKeys
from sunform.viz.staging.cladding import as_plates
from sunform.viz.style import face_areas

MOST_TRIANGLES = 400_000  # of one surface's modules together; a picture has about as many pixels on them
_MOST_IN_RELIEF = 100  # tiles on a host: of more, each would be too coarse to show its cells
_CREASE = np.cos(np.radians(25))

Lines = tuple[np.ndarray, np.ndarray]  # (n, 3) points and (k, 2) pairs of them


def tile_keys(study: Study) -> list[TileKeys]:
    """The PV surfaces that are curved or folded tiles."""
    return [k for k in study.settings.surface if isinstance(k, TileKeys) and k.kind != "panel" and k.role == "pv"]


def receivers_of(study: Study) -> dict[str, str]:
    """The names of the PV panels at a focus, and of their mirrors."""
    return {k.name: k.focus_of for k in study.settings.surface if k.kind == "panel" and k.focus_of and k.role == "pv"}


def focus_rays(mirror: Figure, receiver: Figure) -> np.ndarray:
    """(2k, 3) the ends of a few lines from a mirror's rim to its receiver, in their module's frame."""
    rim, turns = mirror.vertices, np.radians(np.arange(22.5, 360, 45))
    reach = rim[:, :2] / np.ptp(rim[:, :2], axis=0) @ [np.cos(turns), np.sin(turns)]
    starts = rim[np.unique(reach.argmax(axis=0))]
    ends = np.clip(starts, receiver.vertices.min(axis=0), receiver.vertices.max(axis=0))
    return np.stack([starts, ends], axis=1).reshape(-1, 3)


def middle_module(figure: Figure) -> Figure:
    """In its own pose, at the origin."""
    middle = figure.take(np.array([figure.middle_tile()]))
    return replace(middle, anchors=np.zeros((1, 3)), offsets=np.zeros((1, 3)))


def for_display(figures: Sequence[Figure], origin: np.ndarray) -> list[Figure]:
    """Measured from `origin`, an endless cladding as 3 × 3 tiles, and large arrays with coarser modules."""
    return [thinned(replace(by_quads(figure), anchors=figure.anchors - origin).repeated(3, 3)) for figure in figures]


def by_quads(figure: Figure) -> Figure:
    """Both triangles of a grid's quad with their mean light. Apart, they would draw a straight shadow as a sawtooth."""
    if figure.patch is None or figure.maps is None or figure.monthly is None:
        return figure
    first = np.flatnonzero((figure.faces[:-1, ::2] == figure.faces[1:, :2]).all(axis=1))
    area = face_areas(figure)
    share = (area[first] / (area[first] + area[first + 1]))[:, None]
    maps, monthly = figure.maps.copy(), figure.monthly.copy()
    for table in maps, monthly:
        table[:, first] = table[:, first + 1] = share * table[:, first] + (1 - share) * table[:, first + 1]
    return replace(figure, maps=maps, monthly=monthly)


def origin_of(figures: Sequence[Figure]) -> np.ndarray:
    first = next(figure for figure in figures if figure.role == "pv")
    return first.place(first.vertices.mean(axis=0, keepdims=True))[:, 0].mean(axis=0)


def thinned(figure: Figure, most: int = MOST_TRIANGLES) -> Figure:
    """With each module's vertices drawn together on a lattice. A new face has the mean light of those near it."""
    from scipy.spatial import KDTree

    modules = len(figure.anchors)
    if modules < 9 or modules * len(figure.faces) <= most or len(figure.faces) <= 2:
        return figure
    if figure.laid and modules > _MOST_IN_RELIEF:
        return as_plates(figure, most)
    vertices, size = figure.vertices, np.ptp(figure.vertices, axis=0)
    # The lattice ends on the module's borders. Shallow relief gets a single layer of it.
    steps = max(int((most / modules / 2) ** 0.5), 1) * np.array([1, 1, size[2] > 0.5 * np.median(size)])
    place = (vertices - vertices.min(axis=0)) / np.maximum(size, 1e-300) * steps
    node = np.unique(np.round(place), axis=0, return_inverse=True)[1].ravel()
    order = np.lexsort((np.linalg.norm(place - np.round(place), axis=1), node))
    faces = node[figure.faces]
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    if not len(faces):
        return figure
    coarse = replace(figure, vertices=vertices[order[np.diff(node[order], prepend=-1) > 0]], faces=faces)
    if figure.cell is None or figure.maps is None or figure.monthly is None:
        return coarse
    old, new = vertices[figure.faces].mean(axis=1), coarse.vertices[faces].mean(axis=1)
    owner, nearest, area = KDTree(new).query(old)[1], KDTree(old).query(new)[1], face_areas(figure)
    # Each also counts its nearest old face a little, so that none is left without a value.
    source, owner = np.append(np.arange(len(old)), nearest), np.append(owner, np.arange(len(new)))
    weight = np.append(area, area[nearest] * 1e-6)
    weight /= np.bincount(owner, weight)[owner]

    def means(table: np.ndarray) -> np.ndarray:
        return np.array([sum_by(owner, group[source] * weight[:, None], len(new)) for group in table])

    coarse = replace(coarse, cell=figure.cell[nearest], outline_points=None, outline_starts=None)
    return replace(coarse, maps=means(figure.maps), monthly=means(figure.monthly))


def normals_of(vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
    a, b, c = vertices[faces.T]
    doubled = np.cross(b - a, c - a)
    return doubled / np.maximum(np.linalg.norm(doubled, axis=1, keepdims=True), 1e-300)


@dataclass(frozen=True, eq=False)
class Edges:
    """Each edge of a figure's module once, and the faces on its two sides. On a border both are the same."""

    figure: Figure
    ends: np.ndarray  # (k, 2) vertices
    sides: np.ndarray  # (2, k) faces

    def borders(self) -> Lines:
        """Round each module, and along its creases."""
        patch, (one, other) = self.figure.patch, normals_of(self.figure.vertices, self.figure.faces)[self.sides]
        is_smooth = patch is not None and min(patch.degree_u, patch.degree_v) > 1  # however coarse its mesh
        is_crease = np.abs((one * other).sum(axis=1)) < (0 if is_smooth else _CREASE)
        return self._lines((self.sides[0] == self.sides[1]) | is_crease)

    def between_cells(self, kept_sides: int = 2) -> Lines:
        """With a kept cell on both sides; or on just 1, where cells meet plain cladding."""
        assert self.figure.cell is not None and self.figure.kept is not None
        cells = self.figure.cell[self.sides]
        drawn = cells[0] != cells[1]
        return self._lines(drawn, self.figure.kept[:, cells[:, drawn]].sum(axis=1) == kept_sides)

    def _lines(self, drawn: np.ndarray, shown: np.ndarray | None = None) -> Lines:
        used, pairs = np.unique(self.ends[drawn], return_inverse=True)
        lines = pairs.reshape(-1, 2) + len(used) * np.arange(len(self.figure.anchors))[:, None, None]
        points = self.figure.place(self.figure.vertices[used]).reshape(-1, 3)
        return points, lines.reshape(-1, 2) if shown is None else lines[shown]


def edges_of(figure: Figure) -> Edges:
    # Vertices in one place count as one, so that a dish shows no seam.
    places = np.round((figure.vertices - figure.vertices[0]) / np.ptp(figure.vertices, axis=0).max(), 9) + 0.0
    _, first, same = np.unique(places, axis=0, return_index=True, return_inverse=True)
    faces = first[same.ravel()][figure.faces]
    ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2).reshape(-1, 2), axis=1)
    key = ends[:, 0] * len(places) + ends[:, 1]
    order = np.argsort(key, kind="stable")
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    return Edges(figure, ends[order[starts]], order[[starts, np.append(starts[1:], len(order)) - 1]] // 3)
