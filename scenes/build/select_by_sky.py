"""How much of each face of a drawing lies high enough, and open enough to the sky, to be selected."""

from __future__ import annotations

import numpy as np

from sunform.raytrace import Body, Scene, cast
from sunform.raytrace.compiled import GOLDEN
from sunform.raytrace.sources import spiral
from sunform.scenes.study import SelectionKeys
from sunform.surfaces.readers import Model
from sunform.surfaces.readers.arrays import area_vectors, length, ragged

_SKY_RAYS = 64
_LIFT = 0.002  # m
_PROBE_AREA = 0.25  # m² of a face for each point that is tested
_MOST_EXTRA_PROBES = 50_000


class Siting:
    """The tests of `select_height` and `select_sky`."""

    def __init__(self, keys: SelectionKeys, model: Model) -> None:
        self._keys = keys
        self._scene = Scene([Body(model.vertices, model.faces)], None) if keys.select_sky else None
        self._lowest, self._highest, self._most_sky = np.inf, -np.inf, -1.0

    def shares(self, vertices: np.ndarray, faces: np.ndarray) -> np.ndarray:
        """The share of each face that passes."""
        face, points, normals = _probes(vertices, faces)
        heights = vertices[faces, 2]
        self._lowest, self._highest = min(self._lowest, heights.min()), max(self._highest, heights.max())
        low, high = self._keys.select_height or (-np.inf, np.inf)
        passes = (points[:, 2] >= low - 1e-9) & (points[:, 2] <= high + 1e-9)
        if self._scene and passes.any():
            open_sky = _open_sky(self._scene, points[passes], normals[face[passes]])
            self._most_sky = max(self._most_sky, open_sky.max())
            passes[passes] = open_sky >= self._keys.select_sky
        return np.bincount(face, passes) / np.bincount(face)

    def why_nothing_passes(self) -> str:
        keys = self._keys
        if keys.select_sky and 0 <= self._most_sky < keys.select_sky:
            return (
                f"select_sky = {keys.select_sky:g} selects nothing: no candidate sees more than "
                f"{self._most_sky:.2f} of its sky. Lower it, or check up and flip."
            )
        low, high = keys.select_height or (-np.inf, np.inf)
        if self._most_sky < 0 and (high <= self._lowest or low >= self._highest or low >= high):
            return (
                f"select_height = {[low, high]} selects nothing: the candidates lie between z = "
                f"{self._lowest:.4g} and {self._highest:.4g} m. Give [lowest, highest] to include some."
            )
        return "no face passes select_height and select_sky for the most part. Widen them, or give a smaller max_edge."


def _probes(vertices: np.ndarray, faces: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points spread evenly over the triangles, a small one's at its centre: their faces, themselves, face normals."""
    a, b, c = vertices[faces.T]
    vectors = area_vectors(vertices, faces)
    area = length(vectors)
    count = np.ceil(area / max(_PROBE_AREA, area.sum() / _MOST_EXTRA_PROBES)).astype(int)
    face, rank = ragged(count)
    out = np.where(count[face] > 1, np.sqrt((rank + 0.5) / count[face]), 2 / 3)[:, None]
    across = ((0.5 + rank * GOLDEN) % 1)[:, None]
    points = a[face] + out * ((b - a)[face] + across * (c - b)[face])
    return face, points, vectors / area[:, None]


def _open_sky(scene: Scene, points: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """For each point, the share of the even sky in front of it that the drawing leaves open."""
    starts = points + _LIFT * normals
    seen, faced = np.zeros((2, len(starts)))
    for direction in spiral((np.arange(_SKY_RAYS) + 0.5) / _SKY_RAYS):
        cosine = np.maximum(normals @ direction, 0)
        seen += cosine * (cast(scene, starts, np.broadcast_to(direction, starts.shape))[0] < 0)
        faced += cosine
    return seen / np.maximum(faced, 1e-12)
