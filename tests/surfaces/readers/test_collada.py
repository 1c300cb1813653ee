import io
import zipfile

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import select_faces
from sunform.surfaces.readers.formats.registry import read_file

SQUARE = "0 0 0  4 0 0  4 4 0  0 4 0  1 1 0  2 1 0  2 2 0  1 2 0"
INPUT = '<input semantic="VERTEX" source="#v" offset="0"/>'
QUAD = f'<polylist count="1" material="front">{INPUT}<vcount>4</vcount><p>0 1 2 3</p></polylist>'
INSTANCE = """<instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="front" target="#m1"/><instance_material symbol="back" target="#m2"/>
</technique_common></bind_material></instance_geometry>"""


def source(name, values):
    return f"""<source id="{name}"><float_array>{values}</float_array><technique_common>
    <accessor count="{len(values.split()) // 3}" stride="3"><param name="X"/><param name="Y"/><param name="Z"/>
    </accessor></technique_common></source>"""


def dae(primitives=QUAD, nodes=INSTANCE, points=SQUARE, asset='<unit meter="1"/><up_axis>Z_UP</up_axis>'):
    return f"""<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset>{asset}</asset>
    <library_materials><material id="m1" name="PV"/><material id="m2" name="Plaster"/></library_materials>
    <library_geometries><geometry id="g"><mesh>{source("p", points)}{source("n", "0 0 1 0 0 -1")}
    <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{primitives}</mesh></geometry>
    </library_geometries><library_nodes><node id="ID7" name="Module">{INSTANCE}</node></library_nodes>
    <library_visual_scenes><visual_scene id="s"><node name="SketchUp">{nodes}</node></visual_scene>
    </library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""


def kmz(*models):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        places = "".join(f"<Placemark><Model>{each}</Model></Placemark>" for each in models)
        archive.writestr("doc.kml", f'<kml xmlns="http://earth.google.com/kml/2.1"><Folder>{places}</Folder></kml>')
        archive.writestr("models/untitled.dae", dae())
    return data.getvalue()


@pytest.mark.parametrize("seed", range(6))
def test_nested_transforms_agree_with_pycollada(read, shapes, seed):
    collada = pytest.importorskip("collada")
    scene, rng = collada.scene, np.random.default_rng(seed)
    hull = trimesh.convex.convex_hull(rng.normal(size=(12, 3)))
    file = collada.Collada()
    file.assetInfo.unitname, file.assetInfo.unitmeter, file.assetInfo.upaxis = "inch", 0.0254, "Z_UP"
    points = collada.source.FloatSource("p", np.array(hull.vertices).ravel(), ("X", "Y", "Z"))
    geometry, inputs = collada.geometry.Geometry(file, "g", "hull", [points]), collada.source.InputList()
    inputs.addInput(0, "VERTEX", "#p")
    geometry.primitives.append(geometry.createTriangleSet(np.array(hull.faces).ravel(), inputs, "m"))
    file.geometries.append(geometry)
    children = []
    for depth in range(3):
        pose = np.eye(4)
        pose[:3] = np.column_stack([Rotation.random(random_state=rng).as_matrix(), rng.normal(0, 50, 3)])
        steps = [
            scene.TranslateTransform(*rng.normal(0, 50, 3)),
            scene.RotateTransform(0.6, 0, 0.8, rng.uniform(0, 360)),
            scene.ScaleTransform(*rng.uniform(1, 3, 3) * rng.choice([-1, 1], 3)),
            scene.MatrixTransform(pose.ravel()),
        ]
        children = [scene.Node(f"n{depth}", [scene.GeometryNode(geometry, []), *children], steps)]
    file.scene = scene.Scene("s", children)
    file.scenes.append(file.scene)
    data = io.BytesIO()
    file.write(data)

    model = read(data.getvalue(), "a.dae")
    parts = [part for each in file.scene.objects("geometry") for part in each.primitives()]
    expected = np.concatenate([part.vertex[part.vertex_index] for part in parts]) * 0.0254
    assert model.vertices[model.faces].mean(axis=1) == pytest.approx(expected.mean(axis=1), abs=1e-3)
    assert not shapes.said(model, "turned over")
    assert select_faces(model, names=["n1"]).sum() == 2 * len(hull.faces)


@pytest.mark.parametrize(
    ("primitive", "area"),
    [
        (QUAD, 16),
        (f"<triangles>{INPUT}<p>0 1 2 0 2 3</p></triangles><lines>{INPUT}<p>0 1</p></lines>", 16),
        (f"<trifans>{INPUT}<p>0 1 2 3</p></trifans>", 16),
        (f"<tristrips>{INPUT}<p>0 1 3 2</p></tristrips>", 16),
        (f"<polygons>{INPUT}<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph></polygons>", 15),
        (f"<polygons>{INPUT}<p>1 2 4 3 0</p></polygons>", 10),
    ],
)
def test_primitives(read, shapes, primitive, area):
    model = read(dae(primitive), "a.dae")
    assert shapes.mesh(model).area == pytest.approx(area)
    assert model.warnings == ()


@pytest.mark.parametrize(("up", "size"), [("Z_UP", [1, 2, 3]), ("Y_UP", [1, 3, 2]), ("X_UP", [2, 3, 1])])
def test_unit_and_up_axis(read, shapes, up, size):
    text = dae(points="0 0 0  100 0 0  100 200 300  0 200 300", asset=f'<unit meter="0,01"/><up_axis>{up}</up_axis>')
    assert shapes.mesh(read(text, "a.dae")).extents == pytest.approx(size)
    assert shapes.said(read(dae(asset=""), "a.dae"), "assumed metres and y up")


def test_components_keep_their_names_and_survey_precision(read, shapes):
    copies = "".join(
        f'<node name="copy_{k}" layer="Roof South"><translate>2680000.123 {k}0 0</translate>'
        '<instance_node url="#ID7"/></node>'
        for k in (1, 2)
    )
    model = read(dae(nodes=copies), "a.dae")
    assert shapes.bounds(model)[0] == pytest.approx([2680000.123, 10, 0], abs=1e-9, rel=0)
    for name, area in {"Module": 32, "copy_2": 16, "Roof": 32, "PV": 32}.items():
        assert shapes.mesh(model, select_faces(model, names=[name])).area == pytest.approx(area)


def test_each_side_has_its_own_material(tmp_path):
    (tmp_path / "a.dae").write_text(dae(QUAD + QUAD.replace("front", "back").replace("0 1 2 3", "3 2 1 0")))
    piece = read_file(tmp_path / "a.dae").soup.merged()
    upward = trimesh.Trimesh(piece.vertices, piece.faces, process=False).face_normals[:, 2]
    assert {(piece.name_sets[k][-1], z) for k, z in zip(piece.name_index, upward, strict=True)} == {
        ("PV", 1),
        ("Plaster", -1),
    }


@pytest.mark.parametrize("row", [0, 1])
def test_stored_normals(read, shapes, row):
    normal = '<input semantic="NORMAL" source="#n" offset="1"/>'
    text = dae(f"<triangles>{INPUT}{normal}<p>0 {row} 1 {row} 2 {row}</p></triangles>")
    assert shapes.said(read(text, "a.dae"), "stored normals") == bool(row)


@pytest.mark.parametrize(("heading", "north"), [(30, -30), (330, 30)])
def test_kmz_gives_north_and_scale(read, shapes, heading, north):
    data = kmz(f"<Orientation><heading>{heading}</heading></Orientation><Scale><x>2</x></Scale>")
    assert shapes.said(read(data, "a.kmz"), f"set north = {north} ")
    model = read(data, "a.kmz", north=north)
    assert model.warnings == () and shapes.mesh(model).extents == pytest.approx([8, 4, 0])


def test_parts_in_other_files_are_counted(read, shapes):
    assert shapes.said(read(dae(nodes=INSTANCE + '<instance_node url="tree.dae#a"/>'), "a.dae"), "left out", ": 1.")


REFUSED = {
    "cut short": (dae()[:900], "a.dae"),
    "not COLLADA": ("<svg/>", "a.dae"),
    "not valid COLLADA": (b"\x89PNG\r\n", "a.dae"),
    "entities": ('<!DOCTYPE a [<!ENTITY name "roof">]><COLLADA>&name;</COLLADA>', "a.dae"),
    "does not hold": (dae(nodes='<instance_node url="#lost"/>'), "a.dae"),
    "contain themselves": (dae(nodes='<node id="a"><instance_node url="#a"/></node>'), "a.dae"),
    "not as long": (dae(QUAD.replace('count="1"', 'count="2"')), "a.dae"),
    "not among": (dae(QUAD.replace("2 3<", "2 9<")), "a.dae"),
    "not valid KMZ": (kmz("")[:300], "a.kmz"),
    "2 places": (kmz("", ""), "a.kmz"),
    "tips": (kmz("<Orientation><tilt>20</tilt></Orientation>"), "a.kmz"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(read, message):
    with pytest.raises(GeometryError, match=message):
        read(*REFUSED[message])


@pytest.mark.parametrize("painted", ["front", "back"])
def test_the_painted_side_of_a_wall_is_the_active_one(run_of, tmp_path, painted):
    sides = QUAD + QUAD.replace("front", "back").replace("0 1 2 3", "3 2 1 0")
    (tmp_path / "a.dae").write_text(dae(sides, points="0 0 0  4 0 0  4 0 3  0 0 3"))
    select, y = {"front": ("PV", -1), "back": ("Plaster", 1)}[painted]
    pv = run_of({"name": "pv", "kind": "mesh", "file": str(tmp_path / "a.dae"), "select": select}).layout.surfaces[0]
    assert pv.face_area.sum() == pytest.approx(12) and pv.mean_normal == pytest.approx([0, y, 0])
