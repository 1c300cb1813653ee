"""The faces to be clad, with all that can be worked out about them before a tile is chosen."""

import copy
import math
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from sunform.surfaces.cladding.obstacles import Obstacles, Surroundings, free_region, obstacles_over
from sunform.surfaces.cladding.parts.charting import parts_of, roofs_of
from sunform.surfaces.cladding.parts.part import Part
from sunform.surfaces.cladding.parts.welding import welded
from sunform.surfaces.cladding.triangles import normals_and_areas
from sunform.surfaces.errors import GeometryError

_MOST_REGIONS = 20_000


class Host:
    """The faces that take tiles, wound outwards, and the other geometry that tiles must not cross.

    Coordinates are the model's, in metres with z up. Inside, all is measured from `origin`, in the host's middle.
    A host remembers its parts and their outlines, so a search should lay all its designs on the same one.
    """

    def __init__(
        self, vertices: ArrayLike, faces: ArrayLike, others_vertices: ArrayLike = (), others_faces: ArrayLike = ()
    ) -> None:
        own, others = _triangles(vertices, faces), _triangles(others_vertices, others_faces)
        if not len(own):
            raise GeometryError("The host has no faces to lay tiles on. Select some.")
        low, high = own.min(axis=(0, 1)), own.max(axis=(0, 1))
        self.origin: np.ndarray = (low + high) / 2
        self.extent = float((high - low).max())
        self._vertices, self._faces = welded(own - self.origin)
        if not len(self._faces):
            raise GeometryError("The host's faces have no area. Check its units, or select other faces.")
        self._others = others - self.origin
        self.area = float(normals_and_areas(self._vertices[self._faces])[1].sum())
        self._obstacles: dict[tuple[Part, float], Obstacles] = {}
        self._regions: dict[tuple[Part, float, float], shapely.Geometry] = {}

    @cached_property
    def parts(self) -> list[Part]:
        return parts_of(self._vertices, self._faces)

    @cached_property
    def roofs(self) -> list[Part]:
        return roofs_of(self._vertices, self._faces)

    @cached_property
    def surroundings(self) -> Surroundings:
        return Surroundings(np.concatenate([self._vertices[self._faces], self._others]))

    def alone(self) -> "Host":
        """The same host with the same parts, but without the other geometry."""
        bare = copy.copy(self)
        bare.surroundings = Surroundings(self._vertices[self._faces])
        bare._obstacles, bare._regions = {}, {}
        return bare

    def free(self, part: Part, depth: float) -> shapely.Geometry:
        """The region of a part's chart that has room for tiles `depth` deep, to the next centimetre."""
        depth = max(math.ceil(depth * 100 - 1e-6), 1) / 100 - 1e-4
        reach = 2.0 ** max(0, math.ceil(math.log2(depth)))
        if (part, reach) not in self._obstacles:
            self._obstacles[part, reach] = obstacles_over(part, self.surroundings, reach)
        obstacles = self._obstacles[part, reach]
        # Most depths meet the same obstacles, such as upright walls, and can share one region.
        heights = obstacles.raised[..., 2]
        met = heights.min(axis=1) <= depth
        key = (part, reach, depth if obstacles.leaning[met & (heights.max(axis=1) > depth)].any() else -met.sum())
        if key not in self._regions:
            if len(self._regions) > _MOST_REGIONS:
                self._regions.clear()
            self._regions[key] = free_region(part, self.surroundings, obstacles, depth)
        return self._regions[key]


def _triangles(vertices: ArrayLike, faces: ArrayLike) -> np.ndarray:
    triangles = np.asarray(vertices, dtype=float).reshape(-1, 3)[np.asarray(faces, dtype=np.int64).reshape(-1, 3)]
    if not np.isfinite(triangles).all():
        raise GeometryError("The building has coordinates that are not finite numbers. Export it again.")
    return triangles
