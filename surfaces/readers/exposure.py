"""Finding, with a few rays, the surfaces that face into a building and turn their back on the open air."""

import numpy as np

from sunform.surfaces.readers.arrays import dot, length
from sunform.surfaces.readers.model import Floats, Ints, Mask

# Rays per group of faces: for a first look at the front, and per side where that leaves doubt.
_GLANCE, _RAYS = 12, 96
_MOST_GROUPS = 30_000  # the largest are tried; this bounds the time for a cloud of loose triangles
_RAYS_AT_ONCE = 200_000
_SEES_SKY = 0.1  # share of a side's rays
_SHUT_IN = 0.2  # escapes through windows and cracks, as a share of those from the other side
# Rays start this far off the surface, as a fraction of the model's size: some ten steps of float32.
_OFFSET = 1e-6


class Surroundings:
    """A model, centred on the origin, ready for rays."""

    def __init__(self, vertices: Floats, faces: Ints) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        self.scale = np.abs(vertices).max()
        self.points = vertices / self.scale
        self.faces = faces
        self.scene = EmbreeScene(robust=True)
        TriangleMesh(self.scene, self.points.astype(np.float32), faces.astype(np.int32))

    def judge(self, vectors: Floats, group: Ints, tried: Mask, leaky: Mask) -> tuple[Mask, Mask]:
        """Per face: whether only the back of its group is in the open, and whether neither side is.

        `vectors` (m, 3) are area vectors towards the front, and `tried` (m,) marks the groups to judge.
        The front of a `leaky` (m,) group counts as shut in even if a little light reaches it.
        """
        area = np.bincount(group, length(vectors))
        chosen = np.unique(group[tried])
        chosen = chosen[np.argsort(-area[chosen], kind="stable")[:_MOST_GROUPS]]
        chosen = chosen[self._escapes(vectors, group, chosen, _GLANCE)[0] <= 2 * _SHUT_IN]
        front, _ = self._escapes(vectors, group, chosen, _RAYS)
        back, back_to_sky = self._escapes(-vectors, group, chosen, _RAYS)

        # A floor or a soffit sees no sky from either side: its inner side must see nothing at all.
        allowed = _SHUT_IN * back * (back_to_sky >= _SEES_SKY) * (np.bincount(group, leaky)[chosen] > 0)
        backward, buried = np.zeros((2, len(area)), dtype=bool)
        backward[chosen] = (front <= allowed) & (back > 0)
        buried[chosen] = (front == 0) & (back == 0)
        return backward[group], buried[group]

    def shut_in(self, starts: Floats, normals: Floats) -> Mask:
        """(k,) whether no ray escapes from each point, on the side of its normal."""
        origins = (starts / self.scale + _OFFSET * normals).astype(np.float32)
        shut = np.ones(len(starts), dtype=bool)
        for direction in _pattern(_GLANCE)[2]:
            directions = direction * np.where(normals @ direction < 0, -1, 1)[:, None]
            shut &= self.scene.run(origins, directions.astype(np.float32)) >= 0
        return shut

    def _escapes(self, vectors: Floats, group: Ints, chosen: Ints, rays: int) -> Floats:
        """(2, chosen) the share of rays from each group's front that meet nothing, and that also rise."""
        areas = length(vectors)
        order = np.argsort(group, kind="stable")
        running = np.cumsum(areas[order])
        area, sizes = np.bincount(group, areas), np.bincount(group)
        last = np.cumsum(sizes) - 1
        along, weights, spread = _pattern(rays)

        shares = np.empty((2, len(chosen)))
        for start in range(0, len(chosen), _RAYS_AT_ONCE // rays):
            batch = slice(start, start + _RAYS_AT_ONCE // rays)
            some = chosen[batch, None]
            place = np.searchsorted(running, running[last[some]] - along * area[some])
            face = order[np.clip(place, last[some] - sizes[some] + 1, last[some])]
            normals = vectors[face] / areas[face, None]
            origins = np.einsum("grck,rc->grk", self.points[self.faces[face]], weights) + _OFFSET * normals
            directions = spread * np.where(dot(normals, spread) < 0, -1, 1)[..., None]
            hits = self.scene.run(*(v.reshape(-1, 3).astype(np.float32) for v in (origins, directions)))
            escaped = (hits < 0).reshape(face.shape)
            shares[:, batch] = escaped.mean(axis=1), (escaped & (directions[..., 2] > 0)).mean(axis=1)
        return shares


def _pattern(rays: int) -> tuple[Floats, Floats, Floats]:
    """Per ray: a place along the group's area, barycentric weights, and a direction from an even spiral."""
    random = np.random.default_rng(0)
    steps = (np.arange(rays) + 0.5) / rays
    turn = np.pi * (3 - np.sqrt(5)) * np.arange(rays) + 0.1
    ring = np.sqrt(1 - steps**2)
    spread = np.stack([ring * np.cos(turn), ring * np.sin(turn), steps], axis=1)
    return random.permutation(steps), random.dirichlet([2, 2, 2], rays), spread
