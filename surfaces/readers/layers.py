"""Counting area once: where faces lie on one another, the upper one stays and the lower one is cut.

In one plane the upper sheet is, by the first rule that decides:
1. a selected one that a single layer of other faces backs all over, as a module field on the pieces of a façade;
2. one that lies nearly wholly on others, or else mostly, as a window on a wall;
3. the smaller one;
4. an excluded one, then a selected one, then one that faces up, then the first in the file.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import shapely
from scipy.spatial import KDTree

from sunform.surfaces.readers.arrays import dot, edge_lengths, length
from sunform.surfaces.readers.exposure import Surroundings
from sunform.surfaces.readers.model import Floats, Ints, Mask
from sunform.surfaces.readers.overlaps import Overlaps, find_overlaps, plane_axes, plane_tolerance
from sunform.surfaces.readers.sheets import Sheets, find_sheets
from sunform.surfaces.triangles import area_vectors

_LARGE_SHEET = 1000  # faces. Such a sheet is trusted not to lie on itself, which saves most of the search.
_NARROW_GAP = 0.2  # of the width of the sheet before it. Light gets in between louvres.
_ALMOST = 0.005
_SHARES = (0.5, 0.9)  # of a sheet that lies mostly, and nearly wholly, on others
_SAME_POINT_M = 1e-6


class Fate(IntEnum):
    """What became of a piece of a face. Of the causes that apply, the later one is given."""

    OPEN = 0
    BEHIND = 1  # it is selected, but an unselected face stands just before it
    HIDDEN = 2  # it is selected, and so is a face just before it
    COVERED = 3  # it is selected, but an unselected face lies on it
    DOUBLED = 4  # it is selected, and so is a face that lies on it
    BACKING = 5  # it is not selected, and a selected face lies on it


@dataclass(frozen=True, eq=False)
class Pieces:
    """A model's faces, in their order, with those that are partly under others cut along the border."""

    vertices: Floats
    faces: Ints
    parent: Ints
    fate: Ints


def cut_layers(vertices: Floats, faces: Ints, chosen: Mask, excluded: Mask, within: Ints | None = None) -> Pieces:
    """Cut wherever a `chosen` (m,) face meets another. With `within` (m,), only merge faces of one such label."""
    vectors = area_vectors(vertices, faces)
    areas = length(vectors)
    normals = vectors / areas[:, None]
    group = np.arange(len(faces))
    if chosen.sum() > _LARGE_SHEET:
        sheet = find_sheets(faces[chosen], normals[chosen]).index
        group[chosen] = np.where(np.bincount(sheet)[sheet] > _LARGE_SHEET, len(faces) + sheet, group[chosen])
    pairs = find_overlaps(vertices, faces, normals, chosen, group)
    if within is not None:
        alike = (within[pairs.face] == within[pairs.other]) & (pairs.gap == 0)
        pairs = Overlaps(pairs.face[alike], pairs.other[alike], pairs.gap[alike])
    if not len(pairs.face):
        return Pieces(vertices, faces, np.arange(len(faces)), np.zeros(len(faces), np.int64))
    stack = _Stack(vertices, faces, normals, areas)
    return _cut(stack, *_lower_and_upper(stack, pairs, chosen, excluded))


@dataclass(frozen=True, eq=False)
class _Stack:
    """The faces, and the way between space and a face's own plane."""

    vertices: Floats
    faces: Ints
    normals: Floats
    areas: Floats

    def _axes(self, plane: Ints) -> tuple[Floats, Floats]:
        triangles = self.vertices[self.faces[plane]]
        return triangles[:, :1], plane_axes(triangles, self.normals[plane])

    def drawn_on(self, plane: Ints, face: Ints) -> np.ndarray:
        """(k,) polygons: each face as seen in the plane of another."""
        origin, axes = self._axes(plane)
        return shapely.polygons((self.vertices[self.faces[face]] - origin) @ axes.swapaxes(1, 2))

    def in_space(self, plane: Ints, points: Floats) -> Floats:
        """(k, n, 3) from (k, n, 2)."""
        origin, axes = self._axes(plane)
        return origin + points @ axes


def _lower_and_upper(stack: _Stack, pairs: Overlaps, chosen: Mask, excluded: Mask) -> tuple[Ints, Ints, Ints]:
    """For each pair that counts: the face to cut, the face that cuts it, and the fate of what lies under that."""
    sheets = find_sheets(stack.faces, stack.normals)
    alike = dot(stack.normals[pairs.face], stack.normals[pairs.other]) > 0
    narrow = pairs.gap <= _NARROW_GAP * _widths(stack, sheets)[pairs.other]
    before = (pairs.gap > 0) & narrow & (alike | ~chosen[pairs.other])

    level = (pairs.gap == 0) & (~chosen[pairs.other] | (pairs.face < pairs.other))
    face, other, alike = pairs.face[level], pairs.other[level], alike[level]
    common = shapely.intersection(stack.drawn_on(face, face), stack.drawn_on(face, other))
    rank = _ranks(stack, sheets.index, face, other, shapely.area(common), chosen, excluded)
    under = rank[face] < rank[other]

    # Where two bodies touch, the smaller face is no better off than the larger.
    touching = np.flatnonzero(~alike & ~under & ~chosen[other] & ~shapely.is_empty(common))
    if len(touching):
        middles = shapely.get_coordinates(shapely.centroid(common[touching]))[:, None]
        centre = (stack.vertices.min(axis=0) + stack.vertices.max(axis=0)) / 2
        starts = stack.in_space(face[touching], middles)[:, 0] - centre
        starts += 2 * plane_tolerance(stack.vertices) * stack.normals[face[touching]]
        around = Surroundings(stack.vertices - centre, stack.faces)
        under[touching] = around.shut_in(starts, stack.normals[face[touching]])

    fate = np.where(chosen[other], Fate.DOUBLED, np.where(under, Fate.COVERED, Fate.BACKING))
    return (
        np.concatenate([np.where(under, face, other), pairs.face[before]]),
        np.concatenate([np.where(under, other, face), pairs.other[before]]),
        np.concatenate([fate, np.where(chosen[pairs.other[before]], Fate.HIDDEN, Fate.BEHIND)]),
    )


def _widths(stack: _Stack, sheets: Sheets) -> Floats:
    """(m,) of each face's sheet: a strip's width, or half a square's side."""
    rim = np.bincount(sheets.index, (edge_lengths(stack.vertices, stack.faces) * sheets.rim).sum(axis=1))
    return (2 * np.bincount(sheets.index, stack.areas) / np.maximum(rim, _SAME_POINT_M))[sheets.index]


def _ranks(stack: _Stack, sheet: Ints, face: Ints, other: Ints, common: Floats, chosen: Mask, excluded: Mask) -> Ints:
    """(m,) higher for the upper face, from pairs with `common` m². One order for all, so one of any stack is left."""
    area = np.bincount(sheet, stack.areas)
    overlaid = np.bincount(np.concatenate([face, other]), np.tile(common, 2), len(sheet))
    lies_on = np.digitize(np.bincount(sheet, np.minimum(overlaid, stack.areas)) / area, _SHARES)
    selected = np.bincount(sheet, stack.areas * chosen)
    backing, barred = (np.bincount(sheet[face], common * some[other], len(area)) for some in (~chosen, excluded))
    backed = chosen & ((np.abs(backing - selected) < _ALMOST * selected) & (barred == 0))[sheet]
    # Sizes that differ by rounding alone are equal.
    by_size = np.argsort(area)
    size = np.empty(len(area), np.int64)
    size[by_size] = np.cumsum(np.diff(np.log(area[by_size]), prepend=0) > 1e-4)
    faces_up = np.round(np.bincount(sheet, stack.normals[:, 2] * stack.areas) / area * 5)
    return np.argsort(np.lexsort((-sheet, faces_up[sheet], chosen, excluded, -size[sheet], lies_on[sheet], backed)))


def _cut(stack: _Stack, lower: Ints, upper: Ints, fates: Ints) -> Pieces:
    cut, which = np.unique(lower, return_inverse=True)
    whole = stack.drawn_on(cut, cut)
    thinnest = np.minimum(plane_tolerance(stack.vertices) / 2, 0.02 * shapely.area(whole) / shapely.length(whole))
    left, regions = whole.copy(), {}
    for fate in np.unique(fates)[::-1]:
        these = np.flatnonzero(fates == fate)
        these = these[np.argsort(which[these], kind="stable")]
        some, member = np.unique(which[these], return_inverse=True)
        covers = shapely.geometrycollections(stack.drawn_on(lower[these], upper[these]), indices=member)
        cover = shapely.union_all(covers[:, None], axis=1)
        regions[fate] = _polygons(shapely.intersection(left[some], cover), some, thinnest)
        left[some] = shapely.difference(left[some], cover)
    regions[Fate.OPEN] = _polygons(left, np.arange(len(cut)), thinnest)
    polygons, owner = (np.concatenate(column) for column in zip(*regions.values(), strict=True))
    fate = np.repeat(list(regions), [len(found) for found, _ in regions.values()])

    # A face with one fate all over stays the triangle that it was.
    face_fate = np.zeros(len(stack.faces), np.int64)
    face_fate[cut[owner]] = fate
    parted = (np.bincount(owner, fate != face_fate[cut[owner]], len(cut)) > 0)[owner]
    triangles, source = shapely.get_parts(shapely.constrained_delaunay_triangles(polygons[parted]), return_index=True)
    real = shapely.area(triangles) > 5 * _SAME_POINT_M * shapely.length(triangles)
    flat = shapely.get_coordinates(shapely.orient_polygons(triangles[real])).reshape(-1, 4, 2)[:, :3]
    parent, fate = cut[owner[parted]][source[real]], fate[parted][source[real]]
    vertices, faces = _welded(stack, parent, stack.in_space(parent, flat))

    kept = np.ones(len(stack.faces), dtype=bool)
    kept[parent] = False
    parent = np.concatenate([np.flatnonzero(kept), parent])
    order = np.argsort(parent, kind="stable")
    faces, fate = np.concatenate([stack.faces[kept], faces]), np.concatenate([face_fate[kept], fate])
    return Pieces(vertices, faces[order], parent[order], fate[order])


def _polygons(regions: np.ndarray, owner: Ints, thinnest: Floats) -> tuple[np.ndarray, Ints]:
    """The separate polygons of regions, and whose they are, less the slivers that rounding leaves."""
    parts, source = shapely.get_parts(regions, return_index=True)
    real = 2 * shapely.area(parts) > thinnest[owner[source]] * shapely.length(parts)
    return parts[real], owner[source[real]]


def _welded(stack: _Stack, parent: Ints, corners: Floats) -> tuple[Floats, Ints]:
    """All vertices, and the faces of (k, 3, 3) new triangles, joined to one another and to their parents' corners."""
    if not len(parent):
        return stack.vertices, np.zeros((0, 3), np.int64)
    old = np.unique(stack.faces[parent])
    points = np.concatenate([stack.vertices[old], corners.reshape(-1, 3)])
    first, (earlier, later) = np.arange(len(points)), KDTree(points).query_pairs(_SAME_POINT_M, output_type="ndarray").T
    np.minimum.at(first, later, earlier)
    number = np.concatenate([old, len(stack.vertices) + np.arange(len(points) - len(old))])
    return np.concatenate([stack.vertices, points[len(old) :]]), number[first[len(old) :]].reshape(-1, 3)
