"""STEP is read back by Open CASCADE through Gmsh; .3dm is evaluated by openNURBS."""

import re
from dataclasses import replace

import numpy as np
import pytest
import rhino3dm
from numpy.testing import assert_allclose

from sunform.surfaces import METRES_PER_UNIT, GeometryError, panel
from sunform.surfaces.writers import write_cad

AT = [0.13, 0.45, 0.81]
SURVEY = (512_345.678, 7_012_345.678, 30)


@pytest.fixture
def read_step():
    try:
        import gmsh
    except OSError as error:
        pytest.skip(f"Gmsh needs a system library: {error}")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setString("Geometry.OCCTargetUnit", "M")

    def read(path):
        gmsh.model.occ.importShapes(str(path), highestDimOnly=False)
        gmsh.model.occ.synchronize()
        return gmsh.model

    yield read
    gmsh.finalize()


def masses(model, dimension):
    return np.array([model.occ.getMass(*entity) for entity in model.getEntities(dimension)])


def samples(patch):
    """Points and unit normals, (9, 3) each."""
    points, along_u, along_v = (each.reshape(3, -1).T for each in patch.derivatives(AT, AT))
    normals = np.cross(along_u, along_v)
    return points, normals / np.linalg.norm(normals, axis=1, keepdims=True)


def assert_step_holds(model, patch):
    for point, normal in zip(*samples(patch), strict=True):
        found = {tag: model.getClosestPoint(2, tag, point) for _, tag in model.getEntities(2)}
        tag = min(found, key=lambda tag: np.linalg.norm(found[tag][0] - point))
        assert_allclose(found[tag][0], point, rtol=0, atol=1e-6)
        assert_allclose(model.getNormal(tag, found[tag][1]), normal, atol=1e-5)


def test_step_has_the_exact_surface(tmp_path, any_shape, place, read_step, exact_area):
    part = place(any_shape, repeat=(1, 1))
    assert not write_cad(tmp_path / "shape.step", [part])
    model = read_step(tmp_path / "shape.step")
    assert masses(model, 2).sum() == pytest.approx(exact_area(any_shape.patch), rel=1e-3)
    assert_step_holds(model, part.patches[0])


@pytest.mark.parametrize("units", METRES_PER_UNIT)
def test_step_declares_its_units_and_joins_tiles(tmp_path, units, place, read_step):
    part = place(panel(2, 1), at=SURVEY)
    write_cad(tmp_path / "wall.stp", [replace(part, outlines=())], units=units)
    model = read_step(tmp_path / "wall.stp")
    assert_allclose(masses(model, 2), [2] * 4, rtol=1e-6)
    assert len(model.getEntities(1)) == 12
    assert_step_holds(model, part.patches[3])


def test_step_has_obstacles_outlines_and_names(tmp_path, place, box, read_step):
    part = place(panel(4, 3), repeat=(1, 1), name="Façade 'A'; \\")
    write_cad(tmp_path / "scene.step", [part, box])
    model = read_step(tmp_path / "scene.step")
    assert masses(model, 2).sum() == pytest.approx(12 + 52)
    loose = [tag for _, tag in model.getEntities(1) if not len(model.getAdjacencies(1, tag)[0])]
    assert sum(model.occ.getMass(1, tag) for tag in loose) == pytest.approx(4 * 4)
    assert any("Façade 'A'; \\" in model.getEntityName(*entity) for entity in model.getEntities(2))


def test_step_solids(tmp_path, place, box, read_step):
    near, far = (place(panel(2, 1), at=(x, 0, 0)) for x in (0, 10))
    faces = np.concatenate([near.faces, far.faces + len(near.vertices)])
    pair = replace(box, role="pv", vertices=np.concatenate([near.vertices, far.vertices]), faces=faces)
    write_cad(tmp_path / "pair.step", [pair], units="mm", thickness=0.01)
    assert_allclose(masses(read_step(tmp_path / "pair.step"), 3), [0.08, 0.08])
    with pytest.raises(GeometryError, match="hollow"):
        write_cad(tmp_path / "hollow.step", [replace(box, role="pv")], thickness=0.01)


def rhino_layers(path):
    file = rhino3dm.File3dm.Read(str(path))
    layers = {}
    for each in file.Objects:
        assert each.Geometry.IsValid
        layers.setdefault(file.Layers[each.Attributes.LayerIndex].Name, []).append(each.Geometry)
    return file, layers


def xyz(points):
    return np.array([(point.X, point.Y, point.Z) for point in points])


def test_3dm_has_the_exact_surface(tmp_path, any_shape, place, exact_area):
    part = place(any_shape, at=SURVEY)
    assert not write_cad(tmp_path / "shape.3dm", [part], units="mm")
    file, layers = rhino_layers(tmp_path / "shape.3dm")
    assert file.Settings.ModelUnitSystem == rhino3dm.UnitSystem.Millimeters
    for surface, patch in zip(layers["PV"], part.patches, strict=True):
        assert isinstance(surface, rhino3dm.NurbsSurface)
        points, normals = samples(patch)
        assert_allclose(xyz(surface.PointAt(u, v) for u in AT for v in AT) / 1000, points, rtol=0, atol=1e-7)
        assert_allclose(xyz(surface.NormalAt(u, v) for u in AT for v in AT), normals, atol=1e-6)
    at = np.linspace(0, 1, 81)
    grid = xyz(surface.PointAt(u, v) for u in at for v in at).reshape(81, 81, 3) / 1000
    quads = np.cross(grid[1:, 1:] - grid[:-1, :-1], grid[:-1, 1:] - grid[1:, :-1]) / 2
    assert np.linalg.norm(quads, axis=2).sum() == pytest.approx(exact_area(any_shape.patch), rel=0.002)


def test_3dm_layers(tmp_path, place, box):
    part = place(panel(1, 1), at=SURVEY, name="Façade")
    mirror = replace(place(panel(1, 1)), role="mirror", values=None, is_cell=None, outlines=())
    write_cad(tmp_path / "scène.3dm", [part, mirror, box])
    file, layers = rhino_layers(tmp_path / "scène.3dm")
    counts = {name: len(objects) for name, objects in layers.items()}
    assert counts == {"PV": 4, "Irradiation": 1, "Cells": 16, "Mirrors": 4, "Obstacles": 1}
    assert file.Objects[0].Attributes.Name == "Façade"
    assert all(curve.IsClosed for curve in layers["Cells"])
    assert layers["Obstacles"][0].IsClosed
    mesh = layers["Irradiation"][0]
    assert len(mesh.VertexColors) == len(mesh.Vertices) == 9 * 7
    points = xyz(mesh.Vertices.Point3dAt(i) for i in range(9 * 7))
    corners = [mesh.Faces[i][:3] for i in range(len(mesh.Faces))]
    assert_allclose(points[corners], part.vertices[part.faces], rtol=0, atol=1e-8)

    write_cad(tmp_path / "solid.3dm", [part], thickness=0.01)
    _, layers = rhino_layers(tmp_path / "solid.3dm")
    assert layers["Solids"][0].IsClosed
    assert len(layers["PV"]) == 4


@pytest.mark.parametrize("far", [False, True])
def test_step_vertices_leave_room_for_rounding_at_survey_coordinates(tmp_path, box, far):
    """Open CASCADE's face check fails now and then where a vertex's gap to its edges is below the rounding."""
    corners = box.vertices + np.multiply(SURVEY, far)
    write_cad(tmp_path / "box.step", [replace(box, vertices=corners)])
    text = (tmp_path / "box.step").read_text()
    points = dict(re.findall(r"(#\d+)=CARTESIAN_POINT\('',\((.*?)\)", text))
    written = np.array([points[each].split(",") for each in re.findall(r"VERTEX_POINT\('',(#\d+)", text)], float)
    gaps = np.linalg.norm(written[:, None] - corners, axis=2).min(axis=0)
    assert ((gaps > 8 * np.spacing(SURVEY[1])) & (gaps < 1e-7)).all() if far else not gaps.any()
