"""The triangle sides whose light is wanted, and how they share work."""

from __future__ import annotations

import copy
import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.clusters import cluster_labels, split_points, sum_by
from sunform.raytrace.effort import Effort
from sunform.raytrace.world.materials import GLASS, REFLECTANCE
from sunform.raytrace.world.scene import CLADDING, SIDES, Scene

SCOUTS = 4
_MOST_IN_A_CHUNK = 1024
_LEAST_TO_SHARE = 4000  # smaller meshes are quick enough without sharing


@dataclass(frozen=True, eq=False)
class Target:
    """One side of one body.

    Faces with the same `pool` number are shifted copies of one another, such as one triangle in all the
    inner rows of a field. They are one receiver: each pass starts from one of them, drawn at random.
    """

    body: int
    pool: np.ndarray  # (faces,) numbered from 0
    cell: np.ndarray  # (pools,) numbered from 0: hourly values are kept for each cell
    module: np.ndarray  # (cells,) numbered from 0: a module's cells share the hourly course of scattered light
    rear: bool = False
    wired: bool = False  # its cells limit one another, so their differences in each hour matter


@by_reference
class Patches(NamedTuple):
    """Receivers in patch order, as the kernels read them."""

    starts: np.ndarray  # (patches + 1,)
    order: np.ndarray  # (n,) the receiver at each place
    normal: np.ndarray  # (3, n)
    centre: np.ndarray  # (3, n); no columns if sharing goes unchecked
    area: np.ndarray  # (n,) of all its copies
    glass: np.ndarray  # (n,)
    first_copy: np.ndarray  # (n,) into `copies`
    copy_count: np.ndarray  # (n,)
    copies: np.ndarray  # face numbers
    cell: np.ndarray  # (patches,) ascending
    radius: np.ndarray  # (patches,)
    scouts: np.ndarray  # (patches, SCOUTS) the places at its corners; no columns if sharing goes unchecked


class Receivers:
    """The targets' receivers, cells and modules, each numbered target after target."""

    def __init__(self, scene: Scene, targets: Sequence[Target]) -> None:
        triangles, first_face = scene.world.triangles, scene.assembly.first_face
        self.first = np.cumsum([0] + [len(target.cell) for target in targets])
        self.first_cell = np.cumsum([0] + [len(target.module) for target in targets])
        first_module = np.cumsum([0] + [target.module.max() + 1 for target in targets])
        self.cell = np.concatenate([t.cell + self.first_cell[k] for k, t in enumerate(targets)])
        self.module = np.concatenate([t.module + first_module[k] for k, t in enumerate(targets)])
        self.wired = np.repeat([target.wired for target in targets], np.diff(self.first_cell))
        self.copy_count = np.concatenate([np.bincount(target.pool) for target in targets])
        self.first_copy = np.cumsum(self.copy_count) - self.copy_count
        self.copies = np.concatenate([np.argsort(t.pool, kind="stable") + first_face[t.body] for t in targets])
        self.of_side = np.full((first_face[-1], 2), -1, np.int32)
        corners = []
        for index, target in enumerate(targets):
            faces = slice(first_face[target.body], first_face[target.body + 1])
            self.of_side[faces, int(target.rear)] = target.pool + self.first[index]
            body = scene.bodies[target.body]
            own = self.copies[self.first_copy[self.first[index] : self.first[index + 1]]] - faces.start
            corners.append(body.vertices[body.faces[own]] - scene.assembly.origin)
        self.corners = np.concatenate(corners)
        rear = np.repeat([int(target.rear) for target in targets], np.diff(self.first))
        a, b, c = self.corners.transpose(1, 0, 2)
        doubled = np.cross(b - a, c - a)
        length = np.sqrt(np.einsum("ij,ij->i", doubled, doubled))
        self.normal = doubled * ((1 - 2 * rear) / length)[:, None]
        self.area = length / 2 * self.copy_count
        material = triangles.material[self.copies[self.first_copy], rear]
        materials = triangles.materials[material]
        self.on_cell = material % SIDES != CLADDING
        self.is_cell = np.bincount(self.cell, self.on_cell, len(self.module)) > 0
        self.glass = materials[:, GLASS].astype(np.int32)
        self.absorptance = 1 - materials[:, REFLECTANCE]

    def __len__(self) -> int:
        return len(self.cell)

    def take(self, which: np.ndarray) -> Receivers:
        """Some of them as one cell, for their yearly light. Mirrors and glass cannot be traced to them."""
        some = copy.copy(self)
        vars(some).pop("cell_area", None)
        for name in ("copy_count", "first_copy", "corners", "normal", "area", "on_cell", "glass", "absorptance"):
            setattr(some, name, getattr(self, name)[which])
        some.first, some.first_cell = np.array([0, len(which)]), np.array([0, 1])
        some.cell, some.module = np.zeros(len(which), np.int64), np.zeros(1, np.int64)
        some.wired, some.is_cell = np.zeros(1, bool), np.ones(1, bool)
        return some

    @functools.cached_property
    def cell_area(self) -> np.ndarray:
        return np.bincount(self.cell, self.area, len(self.module))

    def cell_means(self, values: np.ndarray) -> np.ndarray:
        """Area-weighted means of (n,) or (n, k) values over each cell."""
        if values.ndim == 1:
            return np.bincount(self.cell, values * self.area, len(self.module)) / self.cell_area
        return sum_by(self.cell, values * self.area[:, None], len(self.module)) / self.cell_area[:, None]

    def patches(self, effort: Effort, bins: int) -> Patches:
        """Neighbours of like normal within one cell, or every receiver alone if they are few."""
        if effort.means_only:
            # About half of all bins lie behind a receiver, and cost no ray.
            return self.in_runs(max(round(len(self) * bins / 2 / effort.rays), 1))
        if effort.patch == 1 or len(self) < _LEAST_TO_SHARE:
            return self.in_runs(1)
        a, b, c = self.corners.transpose(1, 0, 2)
        centre, area = (a + b + c) / 3, self.area / self.copy_count
        # A turn of the normal counts as far as the typical patch is wide, so that sides stay apart.
        features = np.hstack([centre, self.normal * np.sqrt(np.median(area) * effort.patch) * 0.5]).astype(np.float32)
        order, starts = split_points(features, np.ones(len(self)), size=effort.patch, groups=self.cell)
        # Halving goes on inside each patch, so that its halves, quarters and so on are compact too.
        patch = cluster_labels(order, starts)
        order = split_points(features[:, :3], np.ones(len(self)), size=8, groups=patch)[0]
        centre = np.ascontiguousarray(features[order, :3].T)
        radius, scouts = _corners_of(centre, starts)
        radius = radius + np.sqrt(np.maximum.reduceat(area[order], starts[:-1]))
        return self._in_order(order, starts, centre, radius, scouts)

    def in_runs(self, size: int) -> Patches:
        """A cell's receivers in even runs of about this size.

        A run shares every ray, unchecked: that is right for the cell, not for each receiver.
        """
        order = np.argsort(self.cell, kind="stable")
        rank = np.arange(len(self)) - np.searchsorted(self.cell[order], self.cell[order])
        count = np.bincount(self.cell)[self.cell[order]]
        runs = np.maximum(np.round(count / size), 1)
        starts = np.append(np.flatnonzero(rank * runs % count < runs), len(self))
        radius, scouts = np.zeros(len(starts) - 1), np.zeros((len(starts) - 1, 0), np.int64)
        return self._in_order(order, starts, np.zeros((3, 0), np.float32), radius, scouts)

    def _in_order(
        self, order: np.ndarray, starts: np.ndarray, centre: np.ndarray, radius: np.ndarray, scouts: np.ndarray
    ) -> Patches:
        return Patches(
            starts,
            order,
            np.ascontiguousarray(self.normal[order].T, np.float32),
            centre,
            self.area[order].astype(np.float32),
            self.glass[order],
            self.first_copy[order],
            self.copy_count[order],
            self.copies,
            self.cell[order[starts[:-1]]],
            radius,
            scouts,
        )


def _corners_of(points: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The radii of patches of (3, n) points, and the places of their corners: each the farthest from those before."""
    sizes, firsts = np.diff(starts), starts[:-1]

    def squared_distance(to: np.ndarray) -> np.ndarray:
        return ((points - np.repeat(to, sizes, axis=1)) ** 2).sum(axis=0)

    gap = squared_distance(np.add.reduceat(points, firsts, axis=1) / sizes.astype(np.float32))
    radius, corners = np.sqrt(np.maximum.reduceat(gap, firsts)), np.empty((len(sizes), SCOUTS), np.int64)
    for corner in range(SCOUTS):
        farthest = np.flatnonzero(gap == np.repeat(np.maximum.reduceat(gap, firsts), sizes))
        corners[:, corner] = farthest[np.searchsorted(farthest, firsts)]
        distance = squared_distance(points[:, corners[:, corner]])
        gap = np.minimum(gap, distance) if corner else distance
    return radius, corners


def least_passes(patches: Patches, total: float, least: np.ndarray | int) -> np.ndarray:
    """Share `total` passes among the patches by area."""
    area = np.add.reduceat(patches.area, patches.starts[:-1], dtype=np.float64)
    return np.maximum(np.round(total * area / area.sum() / np.diff(patches.starts)), least).astype(np.int64)


def grouped(patches: Patches, most: int) -> tuple[np.ndarray, np.ndarray]:
    """Where runs of up to `most` neighbouring patches of one cell start, with the end appended; and their radii."""
    count = len(patches.cell)
    if not patches.centre.size:
        return np.arange(count + 1), patches.radius
    groups = np.flatnonzero((np.arange(count) - np.searchsorted(patches.cell, patches.cell)) % most == 0)
    middle = np.add.reduceat(patches.centre, patches.starts[:-1], axis=1) / np.diff(patches.starts)
    sizes = np.diff(groups, append=count)
    offset = middle - np.repeat(np.add.reduceat(middle, groups, axis=1) / sizes, sizes, axis=1)
    return np.append(groups, count), np.maximum.reduceat(np.linalg.norm(offset, axis=0) + patches.radius, groups)


def chunks(starts: np.ndarray, passes: np.ndarray) -> list[tuple[int, int]]:
    """Ranges of patches of bounded size and about equal work, whatever the number of threads."""
    work = np.cumsum(passes * np.diff(starts))
    pieces = int(np.clip(work[-1] // 768, 1, 64))
    label = np.maximum(work - 1, 0) * pieces // work[-1]
    # Only a piece that is too large is cut again.
    label += np.cumsum(
        np.diff((starts[:-1] - starts[np.searchsorted(label, label)]) // _MOST_IN_A_CHUNK, prepend=0) > 0
    )
    edges = [0, *(np.flatnonzero(np.diff(label)) + 1).tolist(), len(passes)]
    return list(itertools.pairwise(edges))
