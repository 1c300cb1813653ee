import base64
import json

import numpy as np
import pytest
import trimesh

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import select_faces

# Upright, so that no repair would hide a wrong winding. It faces +z in the file, which is south.
WALL = np.array([[0, 0, 0], [2, 0, 0], [0, 1, 0], [2, 1, 0]], dtype="<f4")


def document(nodes, points=WALL, mode=5, data=None):
    data = data or points.tobytes()
    return {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": nodes,
        "meshes": [{"name": "wall", "primitives": [{"attributes": {"POSITION": 0}, "mode": mode}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": len(points), "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "buffers": [{"uri": "data:;base64," + base64.b64encode(data).decode(), "byteLength": len(data)}],
    }


@pytest.fixture
def read_gltf(read):
    return lambda content: read(json.dumps(content), "a.gltf")


@pytest.mark.parametrize(("mode", "order"), [(4, [0, 1, 2, 2, 1, 3]), (5, [0, 1, 2, 3]), (6, [0, 1, 3, 2])])
def test_lists_strips_and_fans(read_gltf, shapes, mode, order):
    model = read_gltf(document([{"mesh": 0}], WALL[order], mode))
    assert shapes.mesh(model).area == pytest.approx(2) and model.warnings == ()
    assert shapes.mesh(model).face_normals[:, 1] == pytest.approx(-1)


def test_nested_and_mirrored_nodes(read_gltf, shapes):
    quarter_turn = [0, np.sqrt(0.5), 0, np.sqrt(0.5)]
    lifted = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 10, 0, 1]
    nodes = [
        {"name": "site", "children": [1, 2], "matrix": lifted},
        {"name": "turned", "mesh": 0, "rotation": quarter_turn, "translation": [5, 0, 0]},
        {"name": "mirrored", "mesh": 0, "scale": [-3, 1, 1]},
        {"mesh": 0},
    ]
    model = read_gltf(document(nodes))
    assert shapes.bounds(model) == pytest.approx(np.array([[-6, 0, 10], [5, 2, 11]]))
    assert shapes.mesh(model, select_faces(model, names=["turned"])).face_normals[:, 0] == pytest.approx(1)
    assert shapes.mesh(model, select_faces(model, names=["mirrored"])).face_normals[:, 1] == pytest.approx(-1)
    assert model.names_of(0) == ("site", "turned", "wall")
    assert len(model.warnings) == 1 and shapes.said(model, "default scene: 1.")


def test_gpu_instances(read_gltf, shapes):
    offsets = np.array([[0, 0, 0], [0, 0, 5], [0, 0, 10]], dtype="<f4")
    node = {"mesh": 0, "extensions": {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 1}}}}
    content = document([node], data=WALL.tobytes() + offsets.tobytes())
    content["accessors"].append({**content["accessors"][0], "byteOffset": WALL.nbytes, "count": 3})
    assert np.unique(read_gltf(content).vertices[:, 1]).tolist() == [-10, -5, 0]


def test_quantised_interleaved_and_sparse_positions(read_gltf, shapes):
    padded = np.array([[0, 0, 0, 9], [255, 0, 0, 9], [0, 255, 0, 9], [0, 0, 0, 9]], dtype="u1").tobytes()
    content = document([{"mesh": 0}], data=padded + bytes([3, 255, 255, 0]))
    content["bufferViews"] = [
        {"buffer": 0, "byteLength": 16, "byteStride": 4},
        {"buffer": 0, "byteOffset": 16, "byteLength": 4},
    ]
    indices, values = {"bufferView": 1, "componentType": 5121}, {"bufferView": 1, "byteOffset": 1}
    sparse = {"count": 1, "indices": indices, "values": values}
    content["accessors"][0] |= {"componentType": 5121, "normalized": True, "sparse": sparse}
    assert shapes.mesh(read_gltf(content)).area == pytest.approx(1)


def test_draco(read_gltf, shapes):
    draco = pytest.importorskip("DracoPy")
    box = trimesh.creation.box((2, 3, 4))
    content = document([{"mesh": 0}], mode=4, data=draco.encode(box.vertices, box.faces))
    del content["accessors"][0]["bufferView"]
    packed = {"KHR_draco_mesh_compression": {"bufferView": 0, "attributes": {"POSITION": 0}}}
    content["meshes"][0]["primitives"][0]["extensions"] = packed
    assert shapes.mesh(read_gltf(content)).volume == pytest.approx(24, rel=1e-3)


def test_buffer_in_a_second_file(read_gltf, tmp_path):
    content = document([{"mesh": 0}])
    content["buffers"][0]["uri"] = "my%20wall.bin"
    with pytest.raises(GeometryError, match=r"'my wall\.bin'"):
        read_gltf(content)
    (tmp_path / "my wall.bin").write_bytes(WALL.tobytes())
    assert len(read_gltf(content).faces) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"extensionsRequired": ["EXT_meshopt_compression"]}, "without compression"),
        ({"asset": {"version": "1.0"}}, "glTF 2"),
        ({"nodes": [{"mesh": 0, "children": [0]}]}, "contain themselves"),
        ({"nodes": [*({"children": [n + 1] * 10} for n in range(12)), {"mesh": 0}]}, "limit is"),
    ],
)
def test_refusals(read_gltf, change, message):
    with pytest.raises(GeometryError, match=message):
        read_gltf(document([{"mesh": 0}]) | change)
