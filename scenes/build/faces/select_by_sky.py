"""How much of each face of a drawing is open enough to the sky to be selected."""

from __future__ import annotations

import numpy as np

from sunform.raytrace import Body, Scene, cast
from sunform.raytrace.compiled import GOLDEN
from sunform.raytrace.lights.sources import spiral
from sunform.surfaces.readers import Model
from sunform.surfaces.readers.arrays import length, ragged
from sunform.surfaces.triangles import area_vectors

_SKY_RAYS = 64
_LIFT = 0.002  # m
_PROBE_AREA = 0.25  # m² of a face for each point that is tested
_MOST_EXTRA_PROBES = 50_000


class OpenSky:
    """The test of `select_sky`."""

    def __init__(self, model: Model, least: float) -> None:
        self._scene = Scene([Body(model.vertices, model.faces)], None)
        self._least, self._most = least, 0.0

    def shares(self, vertices: np.ndarray, faces: np.ndarray, lift: np.ndarray) -> np.ndarray:
        """The share of each face that passes, seen from `lift` (m,) metres before it."""
        face, points, normals = _probes(vertices, faces)
        open_sky = _open_sky(self._scene, points + (lift[:, None] * normals)[face], normals[face])
        self._most = max(self._most, open_sky.max())
        return np.bincount(face, open_sky >= self._least) / np.bincount(face)

    def why_nothing_passes(self) -> str:
        if self._most < self._least:
            return (
                f"select_sky = {self._least:g} selects nothing: no candidate sees more than "
                f"{self._most:.2f} of its sky. Lower it, or check up and flip."
            )
        return "no face passes select_sky for the most part. Lower it, or give a smaller max_edge."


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
