"""Files are read back by VTK, or by a few lines here, never by the library that wrote them."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
import pyvista
from matplotlib import colormaps
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

from sunform.surfaces import METRES_PER_UNIT, GeometryError, panel
from sunform.surfaces.writers import EXPORT_FORMATS, Part, write_cad

SURVEY = np.array([512_345.678, 7_012_345.678, 30])
DARKEST, BRIGHTEST = colormaps["viridis"]([0.0, 1.0], bytes=True)[:, :3]


def dxf_records(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    records = []
    for code, value in zip(map(int, lines[::2]), lines[1::2], strict=True):
        if code in (0, 9):
            records.append({"type": value})
        else:
            records[-1][code] = value.strip()
    return records


def read_triangles(path):
    if path.suffix == ".dxf":
        faces = [record for record in dxf_records(path) if record["type"] == "3DFACE"]
        return np.array([[[float(face[x + k]) for x in (10, 20, 30)] for k in range(3)] for face in faces])
    mesh = pyvista.read(path)
    if path.suffix == ".glb":
        mesh = mesh.combine()
        x, y, z = mesh.points.T
        return np.column_stack([x, -z, y])[mesh.cells.reshape(-1, 4)[:, 1:]]
    return np.array(mesh.points)[mesh.regular_faces]


def ply_tables(path):
    header, data = path.read_bytes().split(b"end_header\n")
    count = int(header.split(b"element vertex")[1].split()[0])
    vertices = np.frombuffer(data, "3<f8,3u1", count)
    return vertices, np.frombuffer(data[vertices.nbytes :], "u1,3<i4,3u1,<f4,u1")


def glb_tree(path):
    data = path.read_bytes()
    return json.loads(data[20 : 20 + int.from_bytes(data[12:16], "little")])


def assert_same_triangles(found, parts, tolerance):
    """Same places, areas and facing, in any order."""
    wanted = np.concatenate([part.vertices[part.faces] for part in parts])
    distance, match = KDTree(found.mean(axis=1)).query(wanted.mean(axis=1))
    assert len(found) == len(wanted)
    assert distance.max() < tolerance
    areas = [np.cross(each[:, 1] - each[:, 0], each[:, 2] - each[:, 0]) for each in (found[match], wanted)]
    assert_allclose(*areas, rtol=0, atol=tolerance)


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply", ".glb", ".dxf"])
@pytest.mark.parametrize("units", ["m", "mm", "ft"])
def test_triangles_come_back(tmp_path, suffix, units, place, shape_named, box):
    parts, path = [place(shape_named("bezier"), repeat=(2, 1)), box], tmp_path / f"wall{suffix}"
    warnings = write_cad(path, parts, units=units)
    if suffix == ".glb" and units != "m":
        assert "always in m" in warnings[0]
        units = "m"
    else:
        assert not warnings
    assert_same_triangles(read_triangles(path) * METRES_PER_UNIT[units], parts, 1e-5)
    assert f"units: {units}".encode() in path.read_bytes()
    assert list(tmp_path.iterdir()) == [path]


def test_survey_coordinates_keep_their_precision(tmp_path, place):
    part = place(panel(1, 1), at=SURVEY)
    for suffix in ".obj", ".ply", ".dxf", ".glb":
        assert not write_cad(tmp_path / f"far{suffix}", [part])
    assert "single precision" in write_cad(tmp_path / "far.stl", [part])[0]

    assert_same_triangles(read_triangles(tmp_path / "far.dxf"), [part], 1e-8)
    assert_same_triangles(read_triangles(tmp_path / "far.obj"), [part], 1e-8)
    vertices, faces = ply_tables(tmp_path / "far.ply")
    assert_same_triangles(vertices["f0"][faces["f1"]], [part], 1e-8)
    assert len(vertices) == 9 * 7
    rows = [line.split()[1:] for line in (tmp_path / "far.stl").read_text().splitlines() if "vertex" in line]
    assert_same_triangles(np.array(rows, dtype=float).reshape(-1, 3, 3), [part], 1e-8)
    tree = glb_tree(tmp_path / "far.glb")
    lowest = [
        np.add(node["matrix"][12:15], tree["accessors"][attributes["POSITION"]]["min"])
        for node in tree["nodes"]
        if "mesh" in node and (attributes := tree["meshes"][node["mesh"]]["primitives"][0]["attributes"])
    ]
    assert_allclose(np.min(lowest, axis=0)[:2], part.vertices.min(axis=0)[[0, 2]], rtol=0, atol=1e-6)


def test_irradiation_is_coloured_in_viridis(tmp_path, place, box):
    part = place(panel(1, 1), repeat=(1, 1))
    for suffix in ".ply", ".obj", ".dxf", ".glb":
        write_cad(tmp_path / f"map{suffix}", [part, box])
    _, faces = ply_tables(tmp_path / "map.ply")
    assert_array_equal(faces["f3"], np.append(part.values, np.full(12, np.nan)))
    assert_array_equal(faces["f4"][:24], part.is_cell)
    assert_array_equal(faces["f2"][[0, 23, 24]], [DARKEST, BRIGHTEST, [150, 150, 150]])
    text = (tmp_path / "map.obj").read_text()
    assert "viridis from 500 to 1600 kWh/m2" in text
    assert_allclose(np.array(text.split("\nv ")[1].split()[3:], dtype=float), DARKEST / 255, atol=1e-3)
    first = next(record for record in dxf_records(tmp_path / "map.dxf") if record["type"] == "3DFACE")
    assert list(int(first[420]).to_bytes(3, "big")) == list(colormaps["viridis"](1 / 11, bytes=True)[:3])
    linear = pyvista.read(tmp_path / "map.glb").combine()["COLOR_0"][:, :3]
    linear = linear / 255 if linear.max() > 1 else linear
    assert np.abs(linear - (BRIGHTEST / 255) ** 2.2).max(axis=1).min() < 0.02
    assert glb_tree(tmp_path / "map.glb")["materials"][0]["doubleSided"]


def test_dxf_has_units_layers_and_closed_outlines(tmp_path, place, box):
    part = place(panel(1, 1), repeat=(1, 1), name="Façade: a/b")
    write_cad(tmp_path / "wall.dxf", [part, box], units="cm")
    records = dxf_records(tmp_path / "wall.dxf")
    assert {"type": "$INSUNITS", 70: "5"} in records
    layers = [record[8] for record in records if record["type"] == "3DFACE"]
    assert layers == ["PV - Façade_ a_b"] * 16 + ["Cells - Façade_ a_b"] * 8 + ["Obstacles - house"] * 12
    assert [int(record[70]) & 1 for record in records if record["type"] == "POLYLINE"] == [1] * 4
    corners = [[float(each[x]) for x in (10, 20, 30)] for each in records if each["type"] == "VERTEX"]
    assert_allclose(corners, np.concatenate([line[:-1] for line in part.outlines]) * 100)


@pytest.mark.parametrize("suffix", [".obj", ".glb", ".dxf"])
@pytest.mark.parametrize("name", ["a\nf 1 2 3\\", "world", "屋根 #1"])
def test_names_stay_text_and_may_repeat(tmp_path, suffix, name, place):
    parts = [place(panel(1, 1), at=(x, 0, 0), name=name) for x in (0, 5)]
    write_cad(tmp_path / f"names{suffix}", parts)
    assert_same_triangles(read_triangles(tmp_path / f"names{suffix}"), parts, 1e-5)


@pytest.mark.parametrize("suffix", EXPORT_FORMATS)
def test_an_unwritable_path_is_explained(tmp_path, suffix, box):
    folder = tmp_path / f"taken{suffix}"
    folder.mkdir()
    with pytest.raises(GeometryError, match="cannot be written"):
        write_cad(folder, [box])
    assert list(tmp_path.iterdir()) == [folder]


def test_a_failed_export_leaves_the_old_file(tmp_path, box, monkeypatch):
    def disk_full(*args, **kwargs):
        raise OSError(28, "No space left on device")

    path = tmp_path / "new folder" / "House.OBJ"
    write_cad(path, [box])
    before = path.read_bytes()
    monkeypatch.setattr(np, "savetxt", disk_full)
    with pytest.raises(GeometryError, match="No space"):
        write_cad(path, [box], units="mm")
    assert path.read_bytes() == before
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(("suffix", "library", "module"), [("3dm", "rhino3dm", "rhino"), ("dxf", "ezdxf", "dxf")])
def test_a_missing_extra_gives_the_remedy(tmp_path, box, monkeypatch, suffix, library, module):
    monkeypatch.setitem(sys.modules, library, None)
    monkeypatch.delitem(sys.modules, f"sunform.surfaces.writers.{module}", raising=False)
    with pytest.raises(GeometryError, match=r'pip install "\.\[cad\]"'):
        write_cad(tmp_path / f"house.{suffix}", [box])


def test_bad_requests_are_explained(tmp_path, box):
    many = Part("many", "pv", box.vertices, np.broadcast_to(box.faces[0], (1_000_001, 3)))
    for name, parts, options, message in [
        ("a.skp", [box], {}, r"a\.skp.*\.3dm"),
        ("a.stl", [box], {"units": "yd"}, "units is 'yd'"),
        ("a.stl", [], {}, "nothing to export"),
        ("a.stl", [box], {"thickness": -1}, "thickness is -1"),
        ("a.stl", [box], {"thickness": 0.1}, "PV and mirror"),
        ("a.stl", [replace(box, faces=box.faces + 1)], {}, "vertices 0 to 7"),
        ("a.stl", [replace(box, vertices=box.vertices * 0)], {}, "no area"),
        ("a.stl", [replace(box, vertices=box.vertices * np.nan)], {}, "finite"),
        ("a.stl", [replace(box, values=np.ones(3))], {}, "12 faces"),
        ("a.dxf", [many], {}, "limit"),
    ]:
        with pytest.raises(GeometryError, match=message):
            write_cad(tmp_path / name, parts, **options)
    assert not list(tmp_path.iterdir())
