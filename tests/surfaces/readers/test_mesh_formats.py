import struct
import sys

import numpy as np
import pytest
import trimesh

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import read_model, select_faces
from sunform.surfaces.readers.formats import registry

TRIANGLE = "v 0 0 0\nv 2 0 0\nv 0 1.5 0\nf 1 2 3\n"
GIVEN = {"units": "m", "up": "z"}
BOX = trimesh.creation.box((2, 3, 4))
EXPORTS = {
    "box.obj": BOX.export(file_type="obj").encode(),
    "box.STL": BOX.export(file_type="stl"),
    "text.stl": BOX.export(file_type="stl_ascii").encode(),
    "box.ply": BOX.export(file_type="ply"),
    "text.ply": BOX.export(file_type="ply", encoding="ascii"),
    "box.glb": BOX.export(file_type="glb"),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_files_written_by_trimesh(read, name):
    model = read(EXPORTS[name], name, **GIVEN)
    assert model.vertices[model.faces] == pytest.approx(BOX.triangles)
    assert len(model.vertices) == 8
    assert len(model.warnings) == name.endswith("glb")


@pytest.mark.parametrize("name", [name for name in EXPORTS if name != "box.obj"])
def test_truncated_files_are_refused(read, name):
    data = EXPORTS[name]
    for share in (0.02, 0.3, 0.6, 0.9, 0.97):
        with pytest.raises(GeometryError, match=name):
            read(data[: int(share * len(data))], name)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", EXPORTS)
def test_damage_gives_a_model_or_a_geometry_error(read, name):
    random = np.random.default_rng(1)
    for _ in range(40):
        data = bytearray(EXPORTS[name])
        for place in random.integers(len(data), size=3):
            data[place] = random.choice([random.integers(256), *b"-9 \n"])
        try:
            model = read(bytes(data), name)
        except GeometryError as error:
            assert name in str(error)
        else:
            assert len(model.faces) and np.isfinite(model.vertices).all()


@pytest.mark.parametrize(
    "content",
    [
        TRIANGLE.encode("utf-8-sig"),
        TRIANGLE.encode("utf-16"),
        TRIANGLE.encode("utf-16-le"),
        TRIANGLE.encode("utf-16-be"),
        ("g Façade\n" + TRIANGLE).encode("cp1252"),
        TRIANGLE.replace("\n", "\r\n"),
        TRIANGLE.replace("\n", "\r"),
        TRIANGLE.replace(" ", "\t"),
        TRIANGLE.replace("\n", " # remark\n  "),
        TRIANGLE.replace("f 1 2 3", "f -3 -2 -1\nv 9 9 9"),
        TRIANGLE.replace("f 1 2 3", "vt 0 0\nvn 0 0 1\nf 1/1/1 2//1 3/1"),
        TRIANGLE.replace("f 1 2 3", "f 1 \\\n2 \\\n3"),
        TRIANGLE.replace("v 2 0 0", "v 2 0 0 0.5 0.5 0.5"),
        "# from C:\\models\\\nmtllib missing.mtl\ng\n" + TRIANGLE.strip(),
    ],
)
def test_obj_dialects(read, content):
    model = read(content, **GIVEN)
    assert model.vertices[model.faces].tolist() == [[[0, 0, 0], [2, 0, 0], [0, 1.5, 0]]]
    assert model.warnings == ()


@pytest.mark.parametrize("name", ["box.obj", "text.stl", "text.ply"])
def test_decimal_commas(read, shapes, name):
    model = read(EXPORTS[name].replace(b".", b","), name, **GIVEN)
    assert shapes.mesh(model).volume == pytest.approx(24)
    assert shapes.said(model, "commas")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TRIANGLE + "f 1 2 9\n", "line 5.*vertex 9"),
        (TRIANGLE + "f 0 1 2\n", "line 5.*vertex 0"),
        (TRIANGLE + "f 1 2", "line 5.*cut short"),
        (TRIANGLE + "f 1 2 x\n", "line 5"),
        (TRIANGLE + "v 1 2", "line 5.*three numbers"),
        ("v\n" + TRIANGLE, "line 1"),
        ("v 0 0 0\nv 1 0 0\nl 1 2\n", "no triangles"),
        ("v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", "any area"),
        ("cstype bspline\nsurf 0 1 0 1 1 2 3 4\n", "polygon mesh"),
        ("", "empty"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    ],
)
def test_obj_faults(read, content, message):
    with pytest.raises(GeometryError, match=f"model.obj: .*{message}"):
        read(content)


def test_free_form_surfaces_are_counted(read, shapes):
    assert shapes.said(read(TRIANGLE + "surf 0 1 0 1 1 2 3 1\n" * 2), "left out", "NURBS", ": 2.")


def test_binary_stl_that_begins_like_text_or_miscounts(read, shapes):
    data = EXPORTS["box.STL"]
    assert len(read(b"solid box".ljust(80) + data[80:], "a.stl").faces) == 12
    uncounted = read(data[:80] + bytes(4) + data[84:], "a.stl")
    assert len(uncounted.faces) == 12 and shapes.said(uncounted, "announces 0")


def test_text_stl_solids_have_names(read, shapes):
    def solid(name, z):
        corners = "".join(f"VERTEX {x} {y} {z}\n" for x, y in [(0, 0), (1, 0), (0, 1)])
        return f"SOLID {name}\nFACET NORMAL 0 0 0\nOUTER LOOP\n{corners}ENDLOOP\nENDFACET\nENDSOLID {name}\n"

    model = read(solid("floor", 0) + solid("upper roof", 3), "a.stl")
    assert select_faces(model, names=["upper roof"]).tolist() == [False, True]


@pytest.mark.parametrize(("order", "word"), [("<", "little"), (">", "big")])
def test_ply_with_mixed_and_concave_polygons(read, shapes, order, word):
    points = np.vstack([shapes.ell, [[5, 0, 0], [7, 0, 0], [5, 1, 0]]])
    header = (
        f"ply\nformat binary_{word}_endian 1.0\nelement vertex 9\nproperty double x\nproperty double y\n"
        "property double z\nelement face 2\nproperty list uchar int vertex_index\n"
        "property uchar red\nend_header\n"
    )
    faces = struct.pack(order + "B3iB", 3, 6, 7, 8, 0) + struct.pack(order + "B6iB", 6, *range(6), 0)
    model = read(header.encode() + points.astype(order + "f8").tobytes() + faces, "a.ply")
    assert shapes.mesh(model).area == pytest.approx(6)


def test_ply_strips(read, shapes):
    model = read(
        "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n"
        "element tristrips 1\nproperty list int int vertex_indices\nend_header\n"
        "0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 2 0\n1 2 0\n9 0 1 2 3 -1 2 3 4 5\n",
        "a.ply",
        **GIVEN,
    )
    assert shapes.mesh(model).area == pytest.approx(2) and model.warnings == ()


def test_assumptions_are_stated_with_the_size(read, shapes):
    assert shapes.said(read(TRIANGLE), "assumed metres and z up", "2 × 1.5 m")
    assert shapes.said(read(TRIANGLE, units="ft"), "assumed z up", "0.6096 ×")
    assert shapes.said(read("# Blender v4 OBJ File\n" + TRIANGLE), "y up", "1.5 m high")


def test_units_and_up_in_a_comment_are_used_unless_overridden(read, shapes):
    text = "# File units = inches; up: y\nv 0 0 0\nv 100 0 0\nv 0 200 -300\nf 1 2 3\n"
    assert read(text).warnings == ()
    assert shapes.bounds(read(text))[1] == pytest.approx([2.54, 7.62, 5.08])
    assert shapes.said(read(text, units="cm"), "overrides", "1 × 3 m")


@pytest.mark.parametrize(("side", "word"), [(12_000, "large"), (0.012, "small")])
def test_implausible_size(read_polygons, shapes, side, word):
    assert shapes.said(read_polygons(shapes.box([side] * 3)), f"implausibly {word}")


def test_survey_coordinates(read, read_polygons, shapes):
    box = shapes.box((0.301, 0.302, 0.303), (2_680_000.123, 7_000_000.456, 400.789))
    model = read_polygons(box)
    assert {*map(tuple, model.vertices)} == {*map(tuple, box.reshape(-1, 3))} and model.warnings == ()
    far = BOX.copy().apply_translation((2_680_000, 0, 0))
    assert shapes.said(read(far.export(file_type="stl"), "a.stl"), "nearest 0.25")


def test_bad_arguments(read, tmp_path):
    for options, message in [({"units": "yards"}, "m, cm, mm"), ({"up": "x"}, '"y" or "z"')]:
        with pytest.raises(GeometryError, match=message):
            read(TRIANGLE, **options)
    with pytest.raises(GeometryError, match="no such file"):
        read_model(tmp_path / "absent.obj")
    with pytest.raises(GeometryError, match="Save it as DXF"):
        read("AC1032", "plan.dwg")


def test_missing_extra_names_the_remedy(read, monkeypatch):
    monkeypatch.delitem(sys.modules, "sunform.surfaces.readers.formats.dxf", raising=False)
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    with pytest.raises(GeometryError, match=r"ezdxf.*sunform\[cad\]"):
        read("0\nEOF\n", "a.dxf")


def test_limits(read, monkeypatch):
    with pytest.raises(GeometryError, match="limit is 20,000,000"):
        read("ply\nformat ascii 1.0\nelement face 1000000000\nend_header\n", "a.ply")
    with pytest.raises(GeometryError, match="announces 4,000,000,000"):
        read(bytes(80) + struct.pack("<I", 4_000_000_000) + bytes(50), "a.stl")
    monkeypatch.setattr(registry, "MAX_FILE_BYTES", 10)
    with pytest.raises(GeometryError, match="GiB"):
        read(TRIANGLE)
