"""Parting a mesh at its creases, while the facets of a curve stay together."""

import numpy as np

from sunform.surfaces.cladding.parts.welding import shared_edges
from sunform.surfaces.cladding.triangles import normals_and_areas
from sunform.surfaces.readers.arrays import dot, edge_lengths
from sunform.surfaces.triangles import components

_ALWAYS = np.radians(31)  # a twelve-sided tower may still be meant to be round
_NEVER = np.radians(2)
_SMOOTH = np.radians([0.2, 0.7, 2, 5])  # the turns within a facet, from a plane to a coarsely meshed shell
_BROAD = 2.0  # m across a facet that could be a wall or a roof of its own
_FEW_FACETS = 6
_COARSEST = 0.12  # m from a chord to its arc, beyond which facets are taken to be meant


def sheets(vertices: np.ndarray, faces: np.ndarray, *, only_sharp: bool = False) -> list[np.ndarray]:
    """The indices of the faces of each smooth piece.

    A sharp edge is always a crease. A gentle one is, like the ridge of a low roof, if it is the only fold between
    two far smoother facets, or if its facets are broad and too few or too coarse to stand for a curve.
    """
    normals, areas = normals_and_areas(vertices[faces])
    edge, twin = shared_edges(faces)
    angle = np.arccos(np.clip(dot(normals[edge // 3], normals[twin // 3]), -1, 1))
    edge, twin, angle = (values[angle < _ALWAYS] for values in (edge, twin, angle))
    one, other = edge // 3, twin // 3
    sheet = components(one, other, len(faces))
    if not only_sharp:
        lengths = edge_lengths(vertices, faces).ravel()[edge]
        smooth = ~np.any([_folds(one, other, angle, lengths, areas, sheet, limit) for limit in _SMOOTH], axis=0)
        sheet = components(one[smooth], other[smooth], len(faces))
    return grouped(sheet)


def grouped(labels: np.ndarray) -> list[np.ndarray]:
    """The indices that carry each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _folds(
    one: np.ndarray,
    other: np.ndarray,
    angle: np.ndarray,
    lengths: np.ndarray,
    areas: np.ndarray,
    sheet: np.ndarray,
    limit: float,
) -> np.ndarray:
    """Which of the edges between the faces `one` and `other` are creases, if a facet may turn by up to `limit`."""
    facet = components(one[angle < limit], other[angle < limit], len(areas))
    between = np.flatnonzero(facet[one] != facet[other])
    creases = np.zeros(len(one), dtype=bool)
    if not len(between):
        return creases
    pairs, fold = np.unique(np.sort([facet[one[between]], facet[other[between]]], axis=0), axis=1, return_inverse=True)
    fold = fold.ravel()
    extent = np.bincount(fold, lengths[between])
    turn = np.bincount(fold, (angle * lengths)[between]) / extent
    breadth = np.bincount(facet, areas)[pairs].min(axis=0) / extent
    sheet_of = sheet[np.unique(facet, return_index=True)[1]]
    facets = np.bincount(sheet_of)[sheet_of[pairs[0]]]
    meant = (breadth > _BROAD) & ((facets <= _FEW_FACETS) | (turn * breadth / 8 > _COARSEST))
    creases[between] = ((turn > max(_NEVER, 3 * limit)) & ((facets == 2) | meant))[fold]
    return creases
