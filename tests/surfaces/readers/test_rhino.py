import base64
import ctypes
import struct
import uuid
import zlib

import numpy as np
import pytest

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import read_model, select_faces

rhino = pytest.importorskip("rhino3dm")
brep = pytest.importorskip("sunform.surfaces.readers.formats.brep")
P = rhino.Point3d


@pytest.fixture
def file():
    file = rhino.File3dm()
    file.Settings.ModelUnitSystem = rhino.UnitSystem.Meters
    add_layer(file, "Default")
    return file


@pytest.fixture
def reread(tmp_path):
    def reread(file):
        file.Write(str(tmp_path / "fassade ü.3dm"))
        return read_model(tmp_path / "fassade ü.3dm")

    return reread


def add_layer(file, name, parent=None, visible=True):
    layer = rhino.Layer()
    layer.Name, layer.Visible = name, visible
    if parent is not None:
        layer.ParentLayerId = file.Layers[parent].Id
    return file.Layers.Add(layer)


def on(layer, name=""):
    attributes = rhino.ObjectAttributes()
    attributes.LayerIndex, attributes.Name = layer, name
    return attributes


def wall(x=0.0):
    """2 × 1, facing south."""
    mesh = rhino.Mesh()
    mesh.Vertices.UseDoublePrecisionVertices = True
    for dx, z in [(0, 0), (2, 0), (2, 1), (0, 1)]:
        mesh.Vertices.AddPoint3d(x + dx, 0, z)
    mesh.Faces.AddFace(0, 1, 2, 3)
    return mesh


def outline(points):
    return rhino.PolylineCurve([P(*point) for point in [*points, points[0]]])


def cylinder():
    return rhino.Cylinder(rhino.Circle(P(0, 0, 0), 2), 3)


def revolved(profile, angle=2 * np.pi):
    surface = rhino.RevSurface.Create(profile, rhino.Line(P(0, 0, 0), P(0, 0, 1)), 0, angle)
    return rhino.Brep.CreateFromRevSurface(surface, False, False)


def saddle():
    low, high = rhino.LineCurve(P(0, 0, 0), P(1, 0, 0)), rhino.LineCurve(P(0, 1, 0), P(1, 1, 1))
    return rhino.NurbsSurface.CreateRuledSurface(low, high)


SPHERE = rhino.Sphere(P(1, 2, 3), 2)
EXACT = {
    "box": (lambda: rhino.Brep.CreateFromBoundingBox(rhino.BoundingBox(0, 0, 0, 2, 3, 4)), 52, 24),
    "sphere": (SPHERE.ToBrep, 16 * np.pi, 32 * np.pi / 3),
    "quad sphere": (lambda: rhino.Brep.CreateQuadSphere(SPHERE), 16 * np.pi, 32 * np.pi / 3),
    "cylinder": (lambda: cylinder().ToBrep(True, True), 20 * np.pi, 12 * np.pi),
    "pipe": (lambda: rhino.Extrusion.CreatePipeExtrusion(cylinder(), 1, True, True), 24 * np.pi, 9 * np.pi),
    "torus": (lambda: revolved(upright_circle()), 12 * np.pi**2, 6 * np.pi**2),
    "cone": (lambda: revolved(rhino.LineCurve(P(3, 0, 0), P(0, 0, 4))), 15 * np.pi, None),
    "half cone": (lambda: revolved(rhino.LineCurve(P(3, 0, 0), P(0, 0, 4)), np.pi), 7.5 * np.pi, None),
    "disc": (
        lambda: rhino.Brep.CreateTrimmedPlane(rhino.Plane.WorldXY(), rhino.Circle(2).ToNurbsCurve()),
        4 * np.pi,
        None,
    ),
    "flat ring": (lambda: revolved(rhino.LineCurve(P(1, 0, 0), P(2, 0, 0))), 3 * np.pi, None),
    # The integral of √(1 + x² + y²) over the unit square.
    "saddle": (saddle, 1.280789, None),
}


def upright_circle():
    circle = rhino.Circle(1).ToNurbsCurve()
    circle.Rotate(np.pi / 2, rhino.Vector3d(1, 0, 0), P(0, 0, 0))
    circle.Translate(rhino.Vector3d(3, 0, 0))
    return circle


@pytest.mark.parametrize("name", EXACT)
def test_shapes_without_a_stored_mesh(file, reread, shapes, name):
    build, area, volume = EXACT[name]
    file.Objects.Add(build())
    model = reread(file)
    assert shapes.mesh(model).area == pytest.approx(area, rel=0.003)
    assert volume is None or shapes.mesh(model).volume == pytest.approx(volume, rel=0.006)
    assert shapes.said(model, "tessellated") and model.dropped == 0


def test_concave_extrusion_with_a_courtyard_far_from_the_origin(file, reread, shapes):
    block = rhino.Extrusion.Create(outline((10 * shapes.ell).tolist()), 7, True)
    assert block.AddInnerProfile(outline([(2, 2, 0), (2, 6, 0), (6, 6, 0), (6, 2, 0)])) or block.ProfileCount == 2
    block.Translate(rhino.Vector3d(2_680_000, 1_240_000, 400))
    file.Objects.AddExtrusion(block)
    assert shapes.mesh(reread(file)).volume == pytest.approx((500 - 16) * 7)


def test_face_whose_edge_is_off_its_surface_is_refused(file, reread, monkeypatch):
    file.Objects.AddBrep(SPHERE.ToBrep(), on(0, "dome"))
    true_edge = brep.BrepMesher._edge
    monkeypatch.setattr(brep.BrepMesher, "_edge", lambda *arguments: true_edge(*arguments) * 1.2)
    with pytest.raises(GeometryError, match=r"dome.*Save small"):
        reread(file)


def test_units_layers_and_what_is_hidden(file, reread, shapes):
    file.Settings.ModelUnitSystem = rhino.UnitSystem.Feet
    roof, old = add_layer(file, "Roof"), add_layer(file, "Old", visible=False)
    file.Objects.AddMesh(wall(7_000_000.001), on(add_layer(file, "PV", roof), "string 1"))
    file.Objects.AddMesh(wall(7_000_005), on(roof))
    file.Objects.AddMesh(wall(), on(old))
    file.Objects.AddMesh(wall(), on(add_layer(file, "Sketch", old)))
    hidden = on(0)
    hidden.Visible = False
    file.Objects.AddMesh(wall(), hidden)
    file.Objects.AddTextDot("note", P(0, 0, 0))
    model = reread(file)
    assert shapes.bounds(model)[0, 0] == pytest.approx(7_000_000.001 * 0.3048, abs=1e-8)
    assert [select_faces(model, names=[n]).sum() for n in ("roof", "pv", "Roof::PV", "string 1")] == [
        4,
        2,
        2,
        2,
    ]
    assert shapes.said(model, "hidden layer 'Old': 2.") and shapes.said(model, "hidden objects: 1.")
    assert len(model.warnings) == 2


def test_nested_and_mirrored_blocks(file, reread, shapes):
    def define(name, geometry):
        index = file.InstanceDefinitions.Add(name, "", "", "", P(0, 0, 0), (geometry,), (on(0),))
        return file.InstanceDefinitions[index].Id

    module = define("module", wall())
    row = define("row", rhino.InstanceReference(module, rhino.Transform.Translation(10, 0, 0)))
    mirror = rhino.Transform.Identity()
    mirror.M00 = -1
    file.Objects.AddInstanceObject(rhino.InstanceReference(row, mirror))
    model = reread(file)
    assert shapes.bounds(model) == pytest.approx(np.array([[-12, 0, 0], [-10, 0, 1]]))
    assert shapes.mesh(model).face_normals[:, 1] == pytest.approx(-1)
    assert {"row", "module"} <= set(model.names) and model.warnings == ()


def test_only_curves_or_cut_short(file, reread, read, tmp_path, capfd):
    file.Objects.AddCircle(rhino.Circle(1))
    with pytest.raises(GeometryError, match="no triangles"):
        reread(file)
    file.Objects.AddMesh(wall())
    reread(file)
    data = next(tmp_path.glob("*.3dm")).read_bytes()
    for size in (20, len(data) // 2, len(data) - 60):
        with pytest.raises(GeometryError, match="cut short"):
            read(data[:size], "cut.3dm")
    assert capfd.readouterr() == ("", "")


def test_stored_mesh_is_preferred(file, reread, shapes):
    sphere, mesh = SPHERE.ToBrep(), wall()
    sphere.Faces[0].SetMesh(mesh, rhino.MeshType.Render)
    # The face now owns the mesh, and Python must not free it a second time.
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(mesh))
    file.Objects.AddBrep(sphere)
    model = reread(file)
    assert shapes.mesh(model).area == pytest.approx(2) and model.warnings == ()


def subd(points, quads):
    """A smooth, closed SubD. rhino3dm cannot build one, so this writes openNURBS's version 6 record."""

    def chunk(code, body, check=True):
        body += struct.pack("<I", zlib.crc32(body)) if check else b""
        return struct.pack("<Iq", code, len(body)) + body

    def links(pairs):
        return struct.pack("<H", len(pairs)) + b"".join(struct.pack("<IB", *pair) for pair in pairs)

    def component(number, first, body):
        return struct.pack("<IIHBB", first + number, number + 1, 0, 0, 0) + body + b"\0"

    sides = [list(zip(quad, quad[1:] + quad[:1], strict=True)) for quad in quads]
    edges = [side for ring in sides for side in ring if side[0] < side[1]]
    e0, f0 = 1 + len(points), 1 + len(points) + len(edges)
    level = struct.pack("<2iH3B6d4I", 1, 1, 0, 4, 4, 4, *[0] * 6, 1, e0, f0, f0 + len(quads))
    for n, point in enumerate(points):
        at = [(e0 + e, edge.index(n)) for e, edge in enumerate(edges) if n in edge]
        around = [(f0 + f, 0) for f, quad in enumerate(quads) if n in quad]
        level += component(n, 1, struct.pack("<B3d2HB", 1, *point, 3, 3, 0) + links(at) + links(around))
    for n, (a, b) in enumerate(edges):
        beside = [(f0 + f, (b, a) in ring) for f, ring in enumerate(sides) if {(a, b), (b, a)} & set(ring)]
        ends = links([(1 + a, 0), (1 + b, 0)])
        level += component(n, e0, struct.pack("<BH3d", 1, 2, 0, 0, 0) + ends + links(beside))
    for n, ring in enumerate(sides):
        outline = [(e0 + edges.index((min(a, b), max(a, b))), a > b) for a, b in ring]
        level += component(n, f0, struct.pack("<IIH", 0, 0, 4) + links(outline))
    counts = struct.pack("<6i6d", 1, 0, 1, len(points), len(edges), len(quads), *[0] * 6)
    body = b"\1" + chunk(0x40008000, counts + chunk(0x40008000, level + b"\0"))
    kind = chunk(0x2FFFB, uuid.UUID("f09ba4d9-455b-42c3-ba3b-e6ccacef853b").bytes_le)
    record = chunk(0x27FFA, kind + chunk(0x2FFFC, body) + chunk(0x80027FFF, b"", False), False)
    return rhino.CommonObject.Decode(rhino.SubD().Encode() | {"data": base64.b64encode(record).decode()})


def test_subd_is_read_as_its_smooth_surface(file, reread, shapes):
    file.Objects.Add(subd(shapes.box_corners((2, 2, 2), -1).tolist(), shapes.box_quads.tolist()))
    model = reread(file)
    # Catmull-Clark takes this cube's corners to ±1/2 and its face centres to ±68/81.
    assert shapes.bounds(model)[1] == pytest.approx(68 / 81, rel=0.003)
    assert model.vertices.sum(axis=1).max() == pytest.approx(1.5, rel=0.003)
    assert shapes.mesh(model).is_watertight and shapes.said(model, "SubD", ": 1.")
