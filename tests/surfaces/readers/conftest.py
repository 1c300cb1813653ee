from pathlib import Path

import numpy as np
import pytest
import trimesh

from sunform.surfaces.readers import read_model


class Shapes:
    """Small inputs, and measures that come from trimesh rather than from the code under test."""

    box_quads = np.array([[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]])
    # Area 5; a fan from its first corner gives 7.
    ell = np.array([[3, 0, 0], [3, 1, 0], [1, 1, 0], [1, 3, 0], [0, 3, 0], [0, 0, 0]], dtype=float)

    @staticmethod
    def box_corners(size=(1, 1, 1), at=(0, 0, 0)):
        return np.array([[x, y, z] for z in (0, 1) for y in (0, 1) for x in (0, 1)], dtype=float) * size + at

    def box(self, size=(1, 1, 1), at=(0, 0, 0)):
        """Outward quads (6, 4, 3): floor, roof, south, north, west, east."""
        return self.box_corners(size, at)[self.box_quads]

    @staticmethod
    def mesh(model, mask=slice(None)):
        return trimesh.Trimesh(model.vertices - model.vertices.min(axis=0), model.faces[mask], process=False)

    @staticmethod
    def bounds(model):
        return np.array([model.vertices.min(axis=0), model.vertices.max(axis=0)])

    @staticmethod
    def obj(polygons):
        """OBJ text in which no two polygons share a vertex; a string among them is a line of its own."""
        lines = []
        for polygon in polygons:
            if isinstance(polygon, str):
                lines.append(polygon)
                continue
            lines += ["v " + " ".join(repr(float(x)) for x in point) for point in polygon]
            lines.append("f " + " ".join(str(index) for index in range(-len(polygon), 0)))
        return "\n".join(lines) + "\n"

    @staticmethod
    def said(model, *parts):
        return any(all(part in warning for part in parts) for warning in model.warnings)


@pytest.fixture
def shapes():
    return Shapes()


@pytest.fixture
def read(tmp_path):
    """Write text or bytes under a name and read it as a model."""

    def read(content, name="model.obj", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_model(path, **options)

    return read


@pytest.fixture
def read_polygons(read, shapes):
    return lambda polygons, **options: read(shapes.obj(polygons), units="m", up="z", **options)


@pytest.fixture
def shared():
    folder = Path(__file__).resolve().parents[4] / "shared"
    if not folder.is_dir():
        pytest.skip("the sample files are not beside this checkout")
    return folder
