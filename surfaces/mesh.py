"""Triangle meshes of shapes, divided into a grid of cells."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal

import numpy as np

from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.patch import Patch
from sunform.surfaces.shapes import Shape
from sunform.surfaces.spacing import INSET, GridLines, grid_lines
from sunform.surfaces.vectors import cross, norm, unit

Quality = Literal["draft", "standard", "fine"]
REFINEMENT = {"draft": 1.0, "standard": 1.5, "fine": 2.0}
# An area this small beside the largest is rounding error: the surface is pinched to a point there.
PINCHED = 1e-10


@dataclass(frozen=True, eq=False)
class Mesh:
    """A shape's triangles, in its own frame.

    `vertices` (n, 3) lie on the exact surface and `normals` (n, 3) are its unit normals there. Along a
    crease each side has its own vertices, at identical positions. `faces` (m, 3) wind anticlockwise
    seen from the active side. `cell` (m,) is each face's cell, iu * cells[1] + iv. The vertices are the
    crossings of the grid lines `u` and `v`, with v running fastest.
    """

    vertices: np.ndarray
    faces: np.ndarray
    normals: np.ndarray
    cell: np.ndarray
    cells: tuple[int, int]
    u: GridLines
    v: GridLines


def tessellate(shape: Shape, cells: tuple[int, int], quality: Quality) -> Mesh:
    """Mesh a shape with `cells` along u and along v. No triangle crosses a cell border or a crease.

    Creases are cell borders, unless there are fewer cells than facets along that direction.
    """
    if quality not in REFINEMENT:
        raise GeometryError(f"quality is {quality!r}; choose one of {', '.join(REFINEMENT)}.")
    if np.shape(cells) != (2,) or not all(isinstance(count, Integral) and count >= 1 for count in cells):
        raise GeometryError(f"cells is {cells}; give two whole numbers of at least 1, such as [10, 10].")
    cells = int(cells[0]), int(cells[1])
    _check_size(*cells)
    u, v = (grid_lines(shape, axis, cells[axis], REFINEMENT[quality]) for axis in (0, 1))
    _check_size(len(u.cell), len(v.cell))

    points, along_u, along_v = shape.patch.derivatives(u.at, v.at)
    normals = _unit_normals(shape.patch, u, v, cross(along_u, along_v))
    _close_joints(shape, u, v, points)

    stride = len(v.at)
    corner = (np.arange(len(u.cell))[:, None] * stride + np.arange(stride - 1)).reshape(-1, 1)
    faces = (corner + np.array([0, stride, stride + 1, 0, stride + 1, 1])).reshape(-1, 3)
    cell = (u.cell[:, None] * cells[1] + v.cell).repeat(2)
    sound = _have_area(points)
    if not sound.all():
        faces, cell = faces[sound], cell[sound]
    return Mesh(points.reshape(3, -1).T.copy(), faces, normals.reshape(3, -1).T.copy(), cell, cells, u, v)


def cell_outlines(mesh: Mesh, kept: np.ndarray | None = None) -> tuple[np.ndarray, ...]:
    """Closed polylines (k, 3) around the `kept` cells (one bool per cell; default all), in cell order.

    They follow the mesh's edges, anticlockwise seen from the active side; the last point repeats the first.
    """
    grid = mesh.vertices.reshape(len(mesh.u.at), len(mesh.v.at), 3)
    spans_u, spans_v = _cell_spans(mesh.u), _cell_spans(mesh.v)
    outlines = []
    for iu, iv in np.argwhere(kept_grid(mesh, kept)):
        block = grid[spans_u[iu], spans_v[iv]]
        ring = np.concatenate([block[:, 0], block[-1], block[::-1, -1], block[0, ::-1]])
        steps = np.linalg.norm(np.diff(ring, axis=0), axis=1)
        ring = ring[:-1][steps > PINCHED * steps.max()]
        outlines.append(np.concatenate([ring, ring[:1]]))
    return tuple(outlines)


def kept_grid(mesh: Mesh, kept: np.ndarray | None) -> np.ndarray:
    """One bool per cell, as an array of shape `mesh.cells`."""
    if kept is None:
        return np.ones(mesh.cells, dtype=bool)
    kept = np.asarray(kept)
    if kept.dtype != bool or kept.size != mesh.cells[0] * mesh.cells[1]:
        raise GeometryError(f"kept must hold one bool for each of {mesh.cells[0]} × {mesh.cells[1]} cells.")
    return kept.reshape(mesh.cells)


def _cell_spans(lines: GridLines) -> list[slice]:
    """For each cell, the grid lines from its one border to the other."""
    steps = np.flatnonzero(lines.cell >= 0)
    groups = np.split(steps, np.flatnonzero(np.diff(lines.cell[steps])) + 1)
    return [slice(group[0], group[-1] + 2) for group in groups]


def _check_size(steps_u: int, steps_v: int) -> None:
    if 2 * steps_u * steps_v > MAX_TRIANGLES:
        raise GeometryError(
            f"The mesh would have {2 * steps_u * steps_v:,} triangles, and the limit is {MAX_TRIANGLES:,}; "
            "use fewer cells, a smoother shape or a lower quality."
        )


def _unit_normals(patch: Patch, u: GridLines, v: GridLines, normals: np.ndarray) -> np.ndarray:
    """Where the surface is pinched, as at the centre of a dish, the normal is its limit from beside."""
    size = norm(normals)
    pinched = size < PINCHED * size.max()
    if not pinched.any():
        return normals / size
    _, along_u, along_v = patch.derivatives(_moved_inwards(u), _moved_inwards(v))
    return unit(np.where(pinched, cross(along_u, along_v), normals))


def _moved_inwards(lines: GridLines) -> np.ndarray:
    steps = np.diff(lines.at)
    has_next = np.append(lines.cell >= 0, False)
    return lines.at + INSET * np.where(has_next, np.append(steps, 0), -np.append(0, steps))


def _close_joints(shape: Shape, u: GridLines, v: GridLines, points: np.ndarray) -> None:
    """Remove the rounding between a crease's two sides, and between a tile and its neighbours."""
    for axis, (lines, side) in enumerate([(u, shape.width), (v, shape.length)]):
        rows = points.swapaxes(1, axis + 1)
        for gap in np.flatnonzero(lines.cell < 0):
            rows[:, gap] = rows[:, gap + 1]
        if shape.periodic:
            rows[:, -1] = rows[:, 0]
            rows[axis, 0], rows[axis, -1] = -side / 2, side / 2


def _have_area(points: np.ndarray) -> np.ndarray:
    """For both triangles of each quad of the grid (3, nu, nv), whether it is more than a line."""
    start = points[:, :-1, :-1]
    sides = np.stack([points[:, 1:, :-1] - start, points[:, :-1, 1:] - start], axis=1)
    areas = norm(cross(sides, (points[:, 1:, 1:] - start)[:, None]))
    return (areas > PINCHED * areas.max()).transpose(1, 2, 0).ravel()
