"""Parting a mesh at its creases, while the facets of a curve stay together."""

import numpy as np

from sunform.surfaces.cladding.triangles import normals_and_areas
from sunform.surfaces.cladding.welding import shared_edges
from sunform.surfaces.flattening import components
from sunform.surfaces.readers.arrays import dot, edge_lengths

_ALWAYS = np.radians(31)  # a twelve-sided tower may still be meant to be round
_NEVER = np.radians(2)
_COPLANAR = np.radians(0.2)
_BROAD = 2.0  # m across a facet that could be a wall or a roof of its own
_FEW_FACETS = 6
_COARSEST = 0.15  # m from a chord to its arc, beyond which facets are taken to be meant


def sheets(vertices: np.ndarray, faces: np.ndarray, *, only_sharp: bool = False) -> list[np.ndarray]:
    """The indices of the faces of each smooth piece.

    A sharp edge is always a crease. A gentle one is, like the ridge of a low roof, if it turns far more than the
    other edges of its two facets, or if these are broad and too few or too coarse to stand for a curve.
    """
    normals, areas = normals_and_areas(vertices[faces])
    edge, twin = shared_edges(faces)
    angle = np.arccos(np.clip(dot(normals[edge // 3], normals[twin // 3]), -1, 1))
    edge, twin, angle = (values[angle < _ALWAYS] for values in (edge, twin, angle))
    one, other = edge // 3, twin // 3
    sheet = components(one, other, len(faces))
    if not only_sharp:
        smooth = ~_gentle_creases(one, other, angle, edge_lengths(vertices, faces).ravel()[edge], areas, sheet)
        sheet = components(one[smooth], other[smooth], len(faces))
    return grouped(sheet)


def grouped(labels: np.ndarray) -> list[np.ndarray]:
    """The indices that carry each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _gentle_creases(
    one: np.ndarray, other: np.ndarray, angle: np.ndarray, lengths: np.ndarray, areas: np.ndarray, sheet: np.ndarray
) -> np.ndarray:
    facet = components(one[angle < _COPLANAR], other[angle < _COPLANAR], len(areas))
    between = np.flatnonzero(facet[one] != facet[other])
    creases = np.zeros(len(one), dtype=bool)
    if not len(between):
        return creases
    pairs, fold = np.unique(np.sort([facet[one[between]], facet[other[between]]], axis=0), axis=1, return_inverse=True)
    fold = fold.ravel()
    extent = np.bincount(fold, lengths[between])
    turn = np.bincount(fold, (angle * lengths)[between]) / extent

    owners, turns = pairs.ravel(), np.tile(turn, 2)
    order = np.lexsort((turns, owners))
    sharpest = order[np.diff(owners[order], append=-1) != 0]
    most, next_most = np.zeros((2, facet.max() + 1))
    most[owners[sharpest]] = turns[sharpest]
    np.maximum.at(next_most, np.delete(owners, sharpest), np.delete(turns, sharpest))
    alone = turn > 3 * np.where(turn == most[pairs], next_most[pairs], most[pairs]).max(axis=0)

    breadth = np.bincount(facet, areas)[pairs].min(axis=0) / extent
    sheet_of = sheet[np.unique(facet, return_index=True)[1]]
    few = np.bincount(sheet_of)[sheet_of[pairs[0]]] <= _FEW_FACETS
    meant = (breadth > _BROAD) & (few | (turn * breadth / 8 > _COARSEST))
    creases[between] = ((turn > _NEVER) & (alone | meant))[fold]
    return creases
