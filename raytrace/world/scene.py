"""Triangles, their materials and the ground, in the form that the kernels read."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.compiled import Vector
from sunform.raytrace.world.embree import Tree
from sunform.raytrace.world.materials import GLASS, REFLECTANCE, REFLECTIVITY, TRANSMITTANCE, Material

# An endless cladding is held as one tile and its neighbours out to this many periods from its centre.
LATTICE_REACH = 0.75
# Rays start this many metres above a body, to clear a wall that a file's rounded digits put in the same plane;
# but no more than this share of the size of its parts, so that a small shape gets the light of a large one.
_LIFT_M, _LIFT_SHARE = 2e-5, 4e-5
SIDES, CLADDING = 3, 2  # a body's rows in the table of materials: front, back and cladding
_FACING_STEPS = 256  # windows whose normals agree within about 0.2° face the same way


@dataclass(frozen=True, eq=False)
class Body:
    """A mesh in world coordinates. The front is the side from which faces run anticlockwise."""

    vertices: np.ndarray  # (n, 3) float64
    faces: np.ndarray  # (m, 3)
    front: Material = field(default_factory=Material)
    back: Material = field(default_factory=Material)
    normals: np.ndarray | None = None  # (n, 3) true surface normals, which mirrors reflect about
    plain: np.ndarray | None = None  # (m,) faces that are of `cladding` on both sides instead
    cladding: Material = field(default_factory=Material)
    part_size: float = np.inf  # m across one of the modules that it consists of
    ghost: bool = False  # rays start on it, but pass it by
    pieces: np.ndarray | None = None  # (m,) from `closed_pieces`: each of them dims a ray once

    @property
    def sides(self) -> tuple[Material, ...]:
        sides = self.front, self.back, self.cladding
        return tuple(Material(glass=side.glass, transmittance=1.0) for side in sides) if self.ghost else sides

    @property
    def lift(self) -> float:
        return min(_LIFT_M, _LIFT_SHARE * self.part_size)


@dataclass(frozen=True)
class Ground:
    """A diffuse plane on which shadows fall."""

    albedo: float
    point: Vector = (0.0, 0.0, 0.0)
    normal: Vector = (0.0, 0.0, 1.0)


@by_reference
class Triangles(NamedTuple):
    vertices: np.ndarray  # (n, 3) float32, from the scene's origin
    faces: np.ndarray  # (m, 3) int32
    normals: np.ndarray  # (n, 3) float32, zero where the faces' own count; empty if no body has any
    material: np.ndarray  # (m, 2) row of `materials` on the front and on the back
    materials: np.ndarray  # (k, 6) by the columns in materials.py
    original: np.ndarray  # the face behind each of Embree's triangles, which include a lattice's copies
    lift: np.ndarray  # (k,) m above each material at which rays start
    veil: np.ndarray  # as `original`, for the tree of see-through faces and windows
    piece: np.ndarray  # (m,) its closed piece or −1; empty without veils
    facing: np.ndarray  # (m,) above 0, and equal for parallel windows; empty without any


@by_reference
class Space(NamedTuple):
    """All that a shadow ray needs. A tree is 0 where there is none."""

    tree: int
    fixed_tree: int
    veils: int
    fixed_veils: int
    ground_normal: Vector  # zero without a ground
    ground_offset: float
    ground_lift: float
    albedo: float
    endless: bool
    period_u: Vector
    period_v: Vector
    depth_axis: Vector
    bottom: float  # of an endless cladding, along `depth_axis`
    top: float


@by_reference
class World(NamedTuple):
    space: Space
    triangles: Triangles
    fixed: Triangles


def _vector(values: np.ndarray | Vector) -> Vector:
    return float(values[0]), float(values[1]), float(values[2])


class Windows(NamedTuple):
    facing: np.ndarray  # (n,)
    centre: np.ndarray  # (n, 3)
    vector: np.ndarray  # (n, 3) area × normal, turned alike within one facing


class Assembly:
    """Bodies moved to a local origin and indexed by Embree. Faces are numbered body after body."""

    def __init__(
        self,
        bodies: Sequence[Body],
        origin: np.ndarray,
        periods: np.ndarray | None = None,
        shadows: bool = True,
    ) -> None:
        self.origin = origin
        self.first_face = np.cumsum([0] + [len(body.faces) for body in bodies])
        first_vertex = np.cumsum([0] + [len(body.vertices) for body in bodies])
        vertices = np.concatenate([body.vertices - origin for body in bodies])
        faces = np.concatenate([body.faces + first for body, first in zip(bodies, first_vertex, strict=False)])
        smooth = any(body.normals is not None for body in bodies)
        normals = np.zeros((len(vertices) if smooth else 0, 3), np.float32)
        material = np.empty((len(faces), 2), np.int32)
        for index, body in enumerate(bodies):
            if body.normals is not None:
                normals[first_vertex[index] : first_vertex[index + 1]] = body.normals
            own = material[self.first_face[index] : self.first_face[index + 1]]
            own[:] = SIDES * index, SIDES * index + 1
            if body.plain is not None:
                own[body.plain] = SIDES * index + CLADDING
        sides = [side for body in bodies for side in body.sides]
        self.materials_by_month = np.stack([side.by_month() for side in sides], axis=1)
        is_veil, met = np.array([side.is_veil for side in sides]), np.full(len(sides), shadows)
        if not any(side.reflectivity for side in sides):  # only the light of mirrors has to find a sensor
            met &= np.repeat([not body.ghost for body in bodies], SIDES)
        self.tree, original = _tree(vertices, faces, (met & ~is_veil)[material[:, 0]], periods)
        self.veil_tree, veil = _tree(vertices, faces, (met & is_veil)[material[:, 0]], periods)
        is_window = np.array([side.window for side in sides])[material[:, 0]]
        self.windows = _windows(vertices[faces[is_window]])
        facing = np.zeros(len(faces) if is_window.any() else 0, np.int32)
        facing[is_window[: len(facing)]] = self.windows.facing
        year = self.materials_by_month[0].copy()
        year[:, TRANSMITTANCE] = self.materials_by_month[:, :, TRANSMITTANCE].mean(axis=0)
        self.triangles = Triangles(
            np.ascontiguousarray(vertices, np.float32),
            np.ascontiguousarray(faces, np.int32),
            normals,
            material,
            year,
            original,
            np.repeat([body.lift for body in bodies], SIDES),
            veil,
            _pieces(bodies) if len(veil) else np.zeros(0, np.int32),
            facing,
        )


def _tree(
    vertices: np.ndarray, faces: np.ndarray, some: np.ndarray, periods: np.ndarray | None
) -> tuple[Tree | None, np.ndarray]:
    """Over some of the faces, and the face behind each of its triangles."""
    chosen = np.flatnonzero(some).astype(np.int32)
    if not len(chosen):
        return None, chosen
    faces = faces if some.all() else faces[chosen]
    if periods is None:
        return Tree(vertices, faces), chosen
    corners = (periods / (periods**2).sum(axis=1, keepdims=True) @ vertices.T)[:, faces.T]
    low, high = corners.min(axis=1), corners.max(axis=1)
    steps = np.array(list(itertools.product((0, -1, 1), repeat=2)))
    reach = LATTICE_REACH + 1e-3
    near = ((low + steps[:, :, None] < reach) & (high + steps[:, :, None] > -reach)).all(axis=1)
    step, original = np.nonzero(near)
    copies = vertices + (steps @ periods)[:, None]
    return Tree(copies.reshape(-1, 3), faces[original] + (step * len(vertices))[:, None]), chosen[original]


def _pieces(bodies: Sequence[Body]) -> np.ndarray:
    numbered, first = [], 0
    for body in bodies:
        own = np.full(len(body.faces), -1) if body.pieces is None else body.pieces
        numbered.append(np.where(own < 0, -1, own + first))
        first += own.max() + 1
    return np.concatenate(numbered).astype(np.int32)


def _windows(corners: np.ndarray) -> Windows:
    """From (n, 3, 3) triangles. Both sides of a plane mirror alike, and so share a facing."""
    vector = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    steps = np.round(vector / (np.linalg.norm(vector, axis=1, keepdims=True) + 1e-300) * _FACING_STEPS)
    code = steps @ (2.0 * _FACING_STEPS + 1) ** np.arange(3)
    sign = np.sign(code)[:, None]
    return Windows(np.abs(code).astype(np.int32), corners.mean(axis=1), vector * sign)


def _handle(tree: Tree | None) -> int:
    return tree.handle if tree else 0


class Scene:
    """What rays can meet.

    `ground` None means open land, evenly lit, with no shadows on it. `periods`, (2, 3) and at right angles,
    repeats the bodies without end; `origin` is then the centre of their footprint. `fixed` holds
    surroundings that outlive the scene and receive no light themselves. Without `shadows` rays meet nothing.
    A transmittance that changes with the month has its mean.
    """

    def __init__(
        self,
        bodies: Sequence[Body],
        ground: Ground | None,
        *,
        origin: np.ndarray | None = None,
        periods: np.ndarray | None = None,
        fixed: Assembly | None = None,
        shadows: bool = True,
    ) -> None:
        if fixed is not None:
            origin = fixed.origin
        elif origin is None:
            origin = (bodies[0].vertices.min(axis=0) + bodies[0].vertices.max(axis=0)) / 2
        self.bodies, self.ground, self.fixed = tuple(bodies), ground, fixed
        self.assembly = Assembly(bodies, origin, periods, shadows)
        triangles = self.assembly.triangles
        axes, bottom, top = np.eye(3), 0.0, 0.0
        if periods is not None:
            depth_axis = np.cross(*periods)
            axes = np.vstack([periods, depth_axis / np.linalg.norm(depth_axis)])
            solid = np.repeat([not body.ghost for body in bodies], [len(body.vertices) for body in bodies])
            depths, margin = triangles.vertices[solid] @ axes[2], 1e-4 * np.abs(periods).max()
            bottom, top = depths.min() - margin, depths.max() + margin
        space = Space(
            _handle(self.assembly.tree),
            _handle(fixed.tree if fixed else None),
            _handle(self.assembly.veil_tree),
            _handle(fixed.veil_tree if fixed else None),
            _vector(ground.normal if ground else np.zeros(3)),
            float(np.dot(ground.point - origin, ground.normal)) if ground else 0.0,
            float(triangles.lift.min()),
            float(ground.albedo) if ground else 0.0,
            periods is not None,
            _vector(axes[0]),
            _vector(axes[1]),
            _vector(axes[2]),
            float(bottom),
            float(top),
        )
        self.world = World(space, triangles, fixed.triangles if fixed else triangles)

    @property
    def bodies_reflect(self) -> bool:
        tables = (self.world.triangles.materials, self.world.fixed.materials)
        return self.has_windows or any(table[:, [REFLECTANCE, REFLECTIVITY]].any() for table in tables)

    @property
    def has_windows(self) -> bool:
        return len(self.world.triangles.facing) + len(self.world.fixed.facing) > 0

    def seasons(self) -> list[np.ndarray]:
        """Sets of months, from 1 to 12, in which all materials are the same."""
        tables = [own.materials_by_month[:, :, TRANSMITTANCE] for own in (self.assembly, self.fixed) if own]
        months: dict[bytes, list[int]] = {}
        for month, values in enumerate(np.hstack(tables), start=1):
            months.setdefault(values.tobytes(), []).append(month)
        return [np.array(own) for own in months.values()]

    def in_month(self, month: int) -> Scene:
        """It shares the trees of this one."""
        scene = copy.copy(self)
        own, fixed = (
            assembly.triangles._replace(materials=assembly.materials_by_month[month - 1])
            for assembly in (self.assembly, self.fixed or self.assembly)
        )
        scene.world = World(self.world.space, own, fixed)
        return scene

    def specular_sides(self, mirrors: bool) -> np.ndarray:
        """Mirror sides, or sides of glass, each numbered 2 × face + (1 on the back)."""
        triangles = self.world.triangles
        specular = triangles.materials[:, REFLECTIVITY if mirrors else GLASS] > 0
        return np.flatnonzero(specular[triangles.material])
