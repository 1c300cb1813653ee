"""A surface as built: one module's mesh, and all the places where it stands."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from sunform.raytrace import Body, closed_pieces, cluster_labels, split_points
from sunform.scenes.build.laid import ChosenFaces
from sunform.scenes.build.materials import materials_of
from sunform.scenes.build.placement import Placement
from sunform.scenes.study import AnySurface
from sunform.surfaces import Mesh, Shape, panel, tessellate
from sunform.surfaces.triangles import joined_copies

# Rows, columns and tiles this far from an edge are traced on their own; those further in share a result.
_EDGE_ROWS, _EDGE_COLUMNS, _EDGE_TILES = 3, 1, 2


@dataclass(frozen=True, eq=False)
class Surface:
    keys: AnySurface  # with defaults filled in
    vertices: np.ndarray  # (n, 3) of one module, in its own frame
    faces: np.ndarray  # (m, 3)
    placement: Placement
    shape: Shape | None = None  # None for imported triangles
    mesh: Mesh | None = None
    mover: AnySurface | None = None  # the keys of the tracker that it rides on, its own or its mirror's
    warnings: tuple[str, ...] = ()
    # (cells,) their area on a finer mesh over their area on this one. A coarse mesh catches the right light
    # on too little area, so a search divides by the finer one.
    stretch: np.ndarray | float = 1.0
    host_faces: ChosenFaces | None = None  # what it is laid on
    active: np.ndarray | None = None  # (modules,) False for the blanks; None if all have cells
    carrier: Surface | None = None  # the tracker that `rides` names

    @property
    def name(self) -> str:
        return self.keys.name

    @property
    def modules(self) -> int:
        return len(self.placement.anchors)

    @property
    def endless(self) -> bool:
        return getattr(self.keys, "repeat", None) == "infinite"

    @property
    def periods(self) -> np.ndarray | None:
        """(2, 3) steps of an endless cladding, in its own frame."""
        return np.diag([self.shape.width, self.shape.length, 0])[:2] if self.shape and self.endless else None

    @functools.cached_property
    def area_vectors(self) -> np.ndarray:
        a, b, c = self.vertices[self.faces.T]
        u, v = b - a, c - a
        return (u[:, [1, 2, 0]] * v[:, [2, 0, 1]] - u[:, [2, 0, 1]] * v[:, [1, 2, 0]]) / 2

    @functools.cached_property
    def face_area(self) -> np.ndarray:
        return np.sqrt(np.einsum("ij,ij->i", self.area_vectors, self.area_vectors))

    @functools.cached_property
    def size(self) -> float:
        """m across one module: a shape's shorter side, or a drawing's largest extent."""
        if self.shape and not self.keys.drawn:
            return min(self.shape.width, self.shape.length)
        return float(np.ptp(self.vertices, axis=0).max())

    @functools.cached_property
    def mean_normal(self) -> np.ndarray:
        """In its own frame. A closed shell has none, and counts as level."""
        total = self.area_vectors.sum(axis=0)
        size = np.linalg.norm(total)
        return total / size if size > 0.05 * self.face_area.sum() else np.array([0.0, 0.0, 1.0])

    @functools.cached_property
    def footprint(self) -> float:
        """m² of one module: a shape's outline, or what a drawing shows along its mean normal."""
        if self.shape and not self.keys.drawn:
            return self.shape.footprint
        shown, area = float(np.maximum(self.area_vectors @ self.mean_normal, 0).sum()), float(self.face_area.sum())
        # An upright tube shows nothing from above but rounding error.
        return shown if shown > 1e-4 * area else area

    @functools.cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray]:
        if self.mesh:
            present, cell = np.unique(self.mesh.cell, return_inverse=True)
            return cell, np.column_stack(np.divmod(present, self.mesh.cells[1]))
        assert isinstance(self.keys.cells, int)
        return _patches(self, self.keys.cells)

    @property
    def cell(self) -> np.ndarray:
        """(m,) each face's cell."""
        return self._cells[0]

    @property
    def grid(self) -> np.ndarray:
        """(cells, 2) each cell's place along the width and up the slope."""
        return self._cells[1]

    @functools.cached_property
    def patch_area(self) -> np.ndarray:
        """(cells,) m² of each cell with the gaps round it."""
        return np.bincount(self.cell, self.face_area) * self.stretch

    @functools.cached_property
    def cell_area(self) -> np.ndarray:
        return self.patch_area * self.keys.packing_factor

    @functools.cached_property
    def pieces(self) -> np.ndarray:
        """(modules × m,) each face's closed piece, or −1."""
        own = closed_pieces(self.vertices, self.faces)
        return np.where(own < 0, -1, own + (own.max() + 1) * np.arange(self.modules)[:, None]).ravel()

    def measured_finely(self) -> Surface:
        assert self.shape is not None and self.mesh is not None
        mesh = tessellate(self.shape, self.mesh.cells, "fine")
        fine = replace(self, vertices=mesh.vertices, faces=mesh.faces).face_area
        return replace(self, stretch=np.bincount(mesh.cell, fine) / np.bincount(self.mesh.cell, self.face_area))

    def groups(self, pooled: bool) -> np.ndarray:
        """(modules,) numbers from 0 that are equal for modules which share one result."""
        place = self.placement
        if not pooled or self.modules == 1 or place.laid:
            return np.arange(self.modules)
        counts = place.rows, place.columns, *place.repeat
        edges = place.rows if self.keys.row_turn else _EDGE_ROWS, _EDGE_COLUMNS, _EDGE_TILES, _EDGE_TILES
        group = np.zeros((), int)
        for count, edge in zip(counts, edges, strict=True):
            index = np.arange(count)
            kind = np.minimum(index, edge) + np.maximum(index - max(count - 1 - edge, edge), 0)
            group = group[..., None] * (kind[-1] + 1) + kind
        return group.ravel()

    def body(self, rotations: np.ndarray | None = None, kept: np.ndarray | None = None) -> Body:
        """All modules, turned by `rotations` if given. `kept` (modules, cells) marks where the cells are."""
        keys, count = self.keys, self.modules
        (front, back, cladding), normals = materials_of(keys), None
        if keys.role == "mirror" and self.mesh and getattr(keys, "fit", None) != "bent":
            turned = self.placement.rotations if rotations is None else rotations
            normals = np.broadcast_to(self.mesh.normals @ turned.swapaxes(-1, -2), (count, *self.vertices.shape))
        if keys.most_transmittance and self.active is not None:
            kept = self.active[:, None] & (np.ones(len(self.grid), bool) if kept is None else kept)
        return Body(
            *joined_copies(self.placement.points(self.vertices, rotations), self.faces),
            front,
            back,
            None if normals is None else normals.reshape(-1, 3),
            None if kept is None else ~kept[:, self.cell].ravel(),
            cladding,
            part_size=np.inf if keys.role == "sensor" else self.size,
            ghost=keys.role == "sensor",
            pieces=self.pieces if keys.most_transmittance and keys.drawn else None,
        )

    def take(self, modules: np.ndarray) -> Surface:
        """Some of the tiles on a host."""
        active = None if self.active is None else self.active[modules]
        return replace(self, placement=self.placement.take(modules), active=active)

    def alone(self) -> Surface:
        """One unit with its repeats, lying at the origin in its own frame."""
        place = self.placement
        tiles = place.repeat[0] * place.repeat[1]
        level = np.tile(np.eye(3), (tiles, 1, 1))
        unit = replace(
            place,
            rows=1,
            columns=1,
            anchors=np.zeros((tiles, 3)),
            offsets=place.offsets[:tiles],
            rotations=level,
        )
        return replace(self, placement=unit, mover=None)

    def flattened(self, coverage: float | None) -> Surface:
        """A flat panel on the same footprint, with this coverage. A drawing's faces its mean normal."""
        keys = self.keys.model_copy(update={"coverage": coverage})
        if self.mesh and self.shape and hasattr(keys, "width"):
            shape = panel(self.shape.width, self.shape.length)
            mesh = tessellate(shape, self.mesh.cells, "draft")
            flat = replace(
                self, keys=keys, vertices=mesh.vertices, faces=mesh.faces, shape=shape, mesh=mesh, stretch=1.0
            )
            if not self.placement.laid:
                return flat
            # On a host it lies where the tile's back does.
            offsets = self.placement.offsets + np.array([0, 0, self.vertices[:, 2].min()])
            return replace(flat, placement=replace(self.placement, offsets=offsets))
        shape = panel(self.footprint**0.5, self.footprint**0.5)
        mesh = tessellate(shape, (1, 1), "draft")
        vertices = mesh.vertices @ _axes(self.mean_normal) + self.vertices.mean(axis=0)
        return replace(self, keys=keys, vertices=vertices, faces=mesh.faces, shape=shape, mesh=mesh, stretch=1.0)


def _axes(normal: np.ndarray) -> np.ndarray:
    """Rows: level along a plane, up its slope, and its normal."""
    along = np.cross([0, 0, 1], normal) if abs(normal[2]) < 0.999 else np.cross([0, 1, 0], normal)
    along /= np.linalg.norm(along)
    return np.array([along, np.cross(normal, along), normal])


def _patches(surface: Surface, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Cells for imported triangles: compact patches of about equal area, ranked into lines up the slope."""
    area = surface.face_area
    centres = (surface.vertices - surface.vertices[0])[surface.faces].sum(axis=1) / 3
    normals = surface.area_vectors / area[:, None]
    # Rounded, so that the same drawing in survey coordinates falls into the same patches.
    traits = np.round(np.hstack([centres, normals * np.sqrt(area.sum() / count) / 2]), 6)
    cell = cluster_labels(*split_points(traits, np.round(area / area.mean(), 5) + 1e-9, levels=count.bit_length() - 1))
    flat = centres @ _axes(surface.mean_normal)[:2].T
    middles = np.round(
        np.column_stack([np.bincount(cell, axis * area) for axis in flat.T]) / np.bincount(cell, area)[:, None],
        6,
    )
    width, length = np.ptp(flat, axis=0) + 1e-9
    lines = int(np.clip(round((len(middles) * length / width) ** 0.5), 1, len(middles)))
    line = np.argsort(np.argsort(middles[:, 1], kind="stable")) * lines // len(middles)
    order = np.lexsort((middles[:, 0], line))
    along = np.empty(len(middles), int)
    along[order] = np.arange(len(middles)) - np.searchsorted(line[order], line[order])
    return cell, np.column_stack([along, line])
