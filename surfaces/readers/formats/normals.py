"""The normals that a file stores, held against the order of its faces' corners."""

import numpy as np
from numpy.typing import ArrayLike

from sunform.surfaces.readers.arrays import dot, length, ragged
from sunform.surfaces.readers.model import FLIP_ADVICE
from sunform.surfaces.readers.soup import Soup
from sunform.surfaces.triangles import area_vectors

_CONTRARY = (
    "faces whose stored normals point against the order of their corners: {count}. The normals were not used"
    + FLIP_ADVICE
)
# Smoothed normals lean far from their face at a sharp edge, but not this far.
_OPPOSED = np.cos(np.radians(120))
_FACES_AT_ONCE = 200_000


def note_contrary_normals(
    soup: Soup, vertices: ArrayLike, corners: ArrayLike, sizes: ArrayLike, normals: ArrayLike, normal_of: ArrayLike
) -> None:
    """Count the polygons, laid out as for `Soup.add_polygons`, that their normals contradict.

    `sizes` may be one number for all. `normal_of` is each corner's row in `normals` (k, 3). Normals that are
    zero or missing say nothing.
    """
    points, normals = np.reshape(vertices, (-1, 3)), np.reshape(normals, (-1, 3))
    corners, normal_of, sizes = np.ravel(corners), np.ravel(normal_of), np.asarray(sizes, dtype=np.int64)
    if not len(normals):
        return
    if not sizes.ndim:
        sizes = np.full(len(corners) // sizes, sizes)
    starts = np.cumsum(sizes) - sizes
    for first in range(0, len(sizes), _FACES_AT_ONCE):
        counts = sizes[first : first + _FACES_AT_ONCE]
        face, place = ragged(counts)
        start = starts[first + face]
        fan = corners[np.stack([start, start + place, start + (place + 1) % counts[face]], axis=1)]
        rows = normal_of[start + place].astype(np.int64)
        stored = normals[rows.clip(0, len(normals) - 1)] * ((rows >= 0) & (rows < len(normals)))[:, None]
        wound, said = (
            np.stack([np.bincount(face, column) for column in vectors.T], axis=1, dtype=np.float64)
            for vectors in (area_vectors(points, fan.astype(np.int64)), stored)
        )
        soup.note(_CONTRARY, int((dot(wound, said) < _OPPOSED * length(wound) * length(said)).sum()))
