"""A surface as a result keeps it: geometry and light, with no need of the study that made it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from sunform.scenes.build import Laid, Surface, as_bent, materials_of
from sunform.scenes.evaluate import Run, WiredSurface, tile_types
from sunform.surfaces import Patch, bent_patches, cell_outlines
from sunform.surfaces.triangles import joined, joined_copies

if TYPE_CHECKING:
    from sunform.surfaces.writers import Part

MAPS = ("front", "rear", "beam", "sky", "reflected", "absorbed")


@dataclass(frozen=True, eq=False)
class Figure:
    """One module's mesh and its placements: a point p lies at anchor + rotation @ (p + offset)."""

    name: str
    role: str
    vertices: np.ndarray  # (n, 3)
    faces: np.ndarray  # (m, 3)
    anchors: np.ndarray  # (modules, 3)
    offsets: np.ndarray  # (modules, 3)
    rotations: np.ndarray  # (modules, 3, 3)
    row: np.ndarray  # (modules,)
    patch: Patch | None = None
    periods: np.ndarray | None = None  # (2, 3) of an endless cladding, in the module's frame
    laid: Laid | None = None  # of tiles on a host
    transmittance: np.ndarray | None = None  # (2, 12) in each month: of the surface, and of its parts without cells
    finish: str | None = None  # "glass", or None for matt
    # The rest is for PV and sensors only.
    cell: np.ndarray | None = None  # (m,)
    kept: np.ndarray | None = None  # (modules, cells)
    outline_points: np.ndarray | None = None  # (k, 3) closed lines round the cells, one after the other
    outline_starts: np.ndarray | None = None  # (cells + 1,)
    group: np.ndarray | None = None  # (modules,) which line of `maps` and `monthly` each module has
    maps: np.ndarray | None = None  # (groups, m, MAPS) kWh/m²
    monthly: np.ndarray | None = None  # (groups, m, 12) kWh/m² on the front

    @property
    def opacity(self) -> float:
        """For drawing what has no cells: the clearest glass still shows, and the densest crown looks see-through."""
        return 1.0 if self.transmittance is None else float(0.8 - 0.55 * self.transmittance.mean(axis=1).max())

    def place(self, local: np.ndarray) -> np.ndarray:
        """(modules, k, 3) model coordinates of (k, 3) points."""
        shifted = as_bent(local, self.laid) + self.offsets[:, None]
        return shifted @ self.rotations.swapaxes(1, 2) + self.anchors[:, None]

    def mesh(self) -> tuple[np.ndarray, np.ndarray]:
        """All modules' vertices and faces, in model coordinates."""
        return joined_copies(self.place(self.vertices), self.faces)

    def values(self, which: str | int = "front") -> np.ndarray:
        """kWh/m² on each face of `mesh`: one of MAPS, or the front in month 1 to 12."""
        assert self.maps is not None and self.monthly is not None
        table = self.monthly[..., which - 1] if isinstance(which, int) else self.maps[..., MAPS.index(which)]
        return table[self.group].ravel()

    def is_cell(self) -> np.ndarray:
        assert self.kept is not None
        return self.kept[:, self.cell].ravel()

    def types(self) -> np.ndarray:
        """(modules,) 0 for a blank, and 1, 2… for each different layout of cells, the commonest first."""
        assert self.kept is not None
        return tile_types(self.kept)

    def outlines(self) -> list[np.ndarray]:
        """Closed lines round every kept cell, in model coordinates. Imported meshes have none."""
        if self.outline_points is None or self.outline_starts is None or self.kept is None:
            return []
        points, starts = self.place(self.outline_points), self.outline_starts
        return [points[module, starts[cell] : starts[cell + 1]] for module, cell in np.argwhere(self.kept)]

    def take(self, modules: np.ndarray) -> Figure:
        names = ("anchors", "offsets", "rotations", "row", "kept", "group")
        taken = {name: value[modules] for name in names if (value := getattr(self, name)) is not None}
        return replace(self, **taken, laid=self.laid and self.laid.take(modules))

    def repeated(self, along: int, up: int) -> Figure:
        """A piece of an endless cladding; anything else as it is."""
        if self.periods is None:
            return self
        steps = np.indices((along, up)).reshape(2, -1).T - (np.array([along, up]) - 1) / 2
        return replace(self.take(np.zeros(len(steps), int)), offsets=steps @ self.periods, periods=None)

    def middle_tile(self, kind: int | None = None) -> int:
        """The module nearest the middle, among those of this type, or else among those with cells."""
        centres = self.place(np.zeros((1, 3)))[:, 0]
        away = np.linalg.norm(centres - centres.mean(axis=0), axis=1)
        if self.kept is not None:
            away[self.types() == 0 if kind is None else self.types() != kind] = np.inf
        return int(away.argmin())

    def one_tile(self, kind: int | None = None) -> Figure:
        """The `middle_tile`, centred on the origin in its own frame."""
        middle = self.take(np.array([self.middle_tile(kind)]))
        points = as_bent(self.vertices, middle.laid).reshape(-1, 3)
        centre = (points.min(axis=0) + points.max(axis=0))[None] / 2
        return replace(middle, anchors=np.zeros((1, 3)), offsets=-centre, rotations=np.eye(3)[None])

    def part(self) -> Part:
        from sunform.surfaces.writers import Part

        shapes = [self.patch] * len(self.anchors) if self.patch else []
        if self.patch and self.laid and self.laid.bends is not None:
            shapes = bent_patches(self.patch, self.laid.bends, self.laid.size)
        origins = self.anchors + np.einsum("nij,nj->ni", self.rotations, self.offsets)
        patches = [shape.transformed(*pose) for shape, *pose in zip(shapes, self.rotations, origins, strict=False)]
        values = None if self.maps is None else self.values()
        is_cell = None if self.kept is None else self.is_cell()
        drawn = *self.mesh(), values, is_cell, tuple(patches), tuple(self.outlines())
        return Part(self.name, self.role, *drawn, self.opacity)  # type: ignore[arg-type]


def joined_mesh(figures: Sequence[Figure]) -> tuple[np.ndarray, np.ndarray]:
    """Several figures' vertices and faces, one figure after the other."""
    return joined(figure.mesh() for figure in figures)


def _bare(surface: Surface) -> Figure:
    place = surface.placement
    geometry = surface.vertices, surface.faces, place.anchors, place.offsets, place.rotations, place.row
    patch = surface.shape.patch if surface.shape else None
    figure = Figure(surface.name, surface.keys.role, *geometry, patch, surface.periods, place.laid)
    front, _, plain = materials_of(surface.keys)
    passing = np.array([np.broadcast_to(side.transmittance, 12) for side in (front, plain)])
    return replace(figure, transmittance=passing if passing.any() else None, finish="glass" if front.window else None)


def figure_of(own: WiredSurface, *, lit: bool = True) -> Figure:
    """Without `lit` nothing is traced, unless the choice of cells needs it."""
    surface = own.surface
    figure = replace(_bare(surface), cell=surface.cell, kept=np.array(own.lit.kept))
    if surface.mesh:
        present = np.zeros(surface.mesh.cells, bool)
        present[tuple(surface.grid.T)] = True
        lines = cell_outlines(surface.mesh, present)
        figure = replace(figure, outline_points=np.vstack(lines), outline_starts=np.cumsum([0, *map(len, lines)]))
    if not lit:
        return figure
    sides, faces = own.lit.light.sides, len(surface.faces)
    front, rear = sides[0], sides[1].incident if len(sides) > 1 else 0 * sides[0].beam
    maps = np.column_stack(
        [front.incident, rear, front.beam, front.sky, front.reflected, sum(s.absorbed for s in sides)]
    )
    monthly = front.monthly.reshape(-1, faces, 12).astype(np.float32)
    return replace(figure, group=own.lit.light.group, maps=maps.reshape(-1, faces, len(MAPS)), monthly=monthly)


def figures_of(run: Run, *, lit: bool = True) -> tuple[Figure, ...]:
    if not run.settings.surface:
        return ()
    pv = {own.surface.name: figure_of(own, lit=lit) for own in run.surfaces}
    return tuple(pv.get(surface.name) or _bare(surface) for surface in run.layout.surfaces)
