"""Finding, with a few rays, the patches that have one side shut in by the rest of the model."""

import numpy as np

from sunform.surfaces.readers.arrays import dot, length
from sunform.surfaces.readers.model import Floats, Ints

_RAYS = 96  # per side of a patch
_MOST_PATCHES = 30_000  # the largest are tried; this bounds the time for a cloud of loose triangles
_PATCHES_AT_ONCE = 2_000
_SHUT_IN = 0.02  # share of rays that may reach the sky through cracks
_OPEN = 0.1
# Rays start this far off the surface, as a fraction of the model's size: some ten steps of float32.
_OFFSET = 1e-6


def open_side(vertices: Floats, faces: Ints, vectors: Floats, patch: Ints, candidates: Ints) -> Floats:
    """Per patch: +1 if only its front is in the open, −1 if only its back is, else 0.

    `vertices` are centred on the origin, and `vectors` (m, 3) are area vectors that agree within a patch.
    A patch shut in on both sides gets +1: nothing speaks against the file's winding.
    """
    from embreex.mesh_construction import TriangleMesh
    from embreex.rtcore_scene import EmbreeScene

    points = vertices / np.abs(vertices).max()
    scene = EmbreeScene(robust=True)
    TriangleMesh(scene, points.astype(np.float32), faces.astype(np.int32))

    areas = length(vectors)
    order = np.argsort(patch, kind="stable")
    running = np.cumsum(areas[order])
    area = np.bincount(patch, areas)
    sizes = np.bincount(patch)
    last = np.cumsum(sizes) - 1
    candidates = candidates[np.argsort(-area[candidates], kind="stable")[:_MOST_PATCHES]]

    along, weights, spread = _pattern()
    side = np.zeros(len(area))
    for start in range(0, len(candidates), _PATCHES_AT_ONCE):
        chosen = candidates[start : start + _PATCHES_AT_ONCE, None]
        place = np.searchsorted(running, running[last[chosen]] - along * area[chosen])
        face = order[np.clip(place, last[chosen] - sizes[chosen] + 1, last[chosen])]
        origins = np.einsum("prck,rc->prk", points[faces[face]], weights)
        normals = vectors[face] / areas[face, None]
        directions = spread * np.where(dot(normals, spread) < 0, -1, 1)[..., None]

        sky, anywhere = [], []
        for sign in (1, -1):
            starts = (origins + sign * _OFFSET * normals).reshape(-1, 3).astype(np.float32)
            hits = scene.run(starts, sign * directions.reshape(-1, 3).astype(np.float32))
            escaped = (hits < 0).reshape(face.shape)
            anywhere.append(escaped.mean(axis=1))
            sky.append((escaped & (sign * directions[..., 2] > 0)).mean(axis=1))
        side[chosen[:, 0]] = _verdict(np.array(sky), np.array(anywhere))
    return side


def _pattern() -> tuple[Floats, Floats, Floats]:
    """Per ray: a place along the patch's area, barycentric weights, and a direction from an even spiral."""
    random = np.random.default_rng(0)
    steps = (np.arange(_RAYS) + 0.5) / _RAYS
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(_RAYS) + 0.1
    ring = np.sqrt(1 - steps**2)
    spread = np.stack([ring * np.cos(turn), ring * np.sin(turn), steps], axis=1)
    return random.permutation(steps), random.dirichlet([2, 2, 2], _RAYS), spread


def _verdict(sky: Floats, anywhere: Floats) -> Floats:
    """From the shares (2, p) of front and back rays that escape upward, and in any direction."""
    dark = sky <= _SHUT_IN
    lit = dark[::-1] & (sky >= _OPEN)
    # A floor or a soffit sees no sky from either side, but only its inner side sees nothing at all.
    underside = (anywhere[::-1] == 0) & (anywhere > 0)
    buried = (anywhere == 0).all(axis=0)
    return np.select([lit[0], lit[1], underside[0], underside[1], buried], [1.0, -1.0, 1.0, -1.0, 1.0])
