import numpy as np
import pytest
import pyvista
from scipy.spatial.transform import Rotation

from sunform.surfaces import cell_outlines, tessellate
from sunform.surfaces.writers import Part


@pytest.fixture
def place():
    """A tilted part with a third of its cells kept; tiles are repeated, and left unwelded."""

    def part(shape, at=(1, 2, 3), repeat=(2, 2), name="wall", cells=(4, 3)):
        rotation = Rotation.from_euler("xz", [70, 20], degrees=True).as_matrix()
        mesh = tessellate(shape, cells, "draft")
        kept = np.arange(cells[0] * cells[1]) % 3 == 0
        spots = np.ndindex(repeat if shape.periodic else (1, 1))
        moves = [rotation @ [i * shape.width, j * shape.length, 0] + at for i, j in spots]
        return Part(
            name,
            "pv",
            np.concatenate([mesh.vertices @ rotation.T + move for move in moves]),
            np.concatenate([mesh.faces + k * len(mesh.vertices) for k in range(len(moves))]),
            values=np.tile(500.0 + 100 * mesh.cell, len(moves)),
            is_cell=np.tile(kept[mesh.cell], len(moves)),
            patches=tuple(shape.patch.transformed(rotation, move) for move in moves),
            outlines=tuple(line @ rotation.T + move for move in moves for line in cell_outlines(mesh, kept)),
        )

    return part


@pytest.fixture
def box():
    """A closed obstacle, 2 × 3 × 4 m."""
    cube = pyvista.Box((10, 12, 0, 3, 0, 4), quads=False)
    return Part("house", "obstacle", np.array(cube.points, dtype=float), np.array(cube.regular_faces))
