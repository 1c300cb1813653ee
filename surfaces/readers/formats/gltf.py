"""glTF 2 and GLB. Read here because trimesh passes over what it cannot decode without saying so."""

import base64
import json
import struct
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.normals import note_contrary_normals
from sunform.surfaces.readers.formats.text import CUT_SHORT, decode
from sunform.surfaces.readers.model import Floats, Ints
from sunform.surfaces.readers.soup import Reading, Soup, check_count

_COMPONENTS = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_DRACO = "KHR_draco_mesh_compression"
_POSE = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}


def read(path: Path) -> Reading:
    return Reading(default_scene(File(path)), 1.0, "y")


def default_scene(file: "File") -> Soup:
    document = file.document
    nodes = document.get("nodes", [])
    scenes = document.get("scenes")
    soup = Soup()
    if scenes:
        roots = scenes[document.get("scene", 0)].get("nodes", [])
    else:
        children = {child for node in nodes for child in node.get("children", [])}
        roots = [index for index in range(len(nodes)) if index not in children]
    for root in roots:
        file.place(soup, root)
    if not nodes:
        for index in range(len(document.get("meshes", []))):
            soup.place(file.mesh(index), np.eye(4))
    unseen = sum("mesh" in node and index not in file.seen for index, node in enumerate(nodes))
    soup.skip("objects outside the file's default scene", "Export them in one scene", unseen)
    return soup


class File:
    def __init__(self, path: Path) -> None:
        self.folder = path.parent
        self.document, self.chunk = _unpack(path.read_bytes())
        self.seen: set[int] = set()
        self.buffer = cache(self._buffer)
        self.mesh = cache(self._mesh)
        self.node = cache(self._node)
        if not str(self.document["asset"]["version"]).startswith("2"):
            raise GeometryError("it is glTF 1, which is not read. Export it as glTF 2")
        if any("meshopt" in name for name in self.document.get("extensionsRequired", [])):
            raise GeometryError("its meshes are meshopt-compressed. Export it without compression")

    def place(self, soup: Soup, index: int) -> None:
        node = self.document["nodes"][index]
        matrix = np.reshape(node["matrix"], (4, 4)).T if "matrix" in node else _matrix(node)
        soup.place(self.node(index), matrix, [node.get("name")])

    def _node(self, index: int) -> Soup:
        self.seen.add(index)
        node = self.document["nodes"][index]
        soup = Soup()
        if "mesh" in node:
            mesh = self.mesh(node["mesh"])
            copies = node.get("extensions", {}).get("EXT_mesh_gpu_instancing", {}).get("attributes", {})
            poses = {key: self.accessor(copies[key.upper()]) for key in _POSE if key.upper() in copies}
            count = min(map(len, poses.values()), default=1)
            check_count(count * mesh.triangles)
            for copy in range(count):
                soup.place(mesh, _matrix({key: values[copy] for key, values in poses.items()}))
            weights = node.get("weights", self.document["meshes"][node["mesh"]].get("weights", []))
            if "skin" in node or any(weights):
                soup.note("skinned or morphed meshes read undeformed: {count}. Apply the deformation and export")
        for child in node.get("children", []):
            self.place(soup, child)
        return soup

    def _mesh(self, index: int) -> Soup:
        mesh = self.document["meshes"][index]
        soup = Soup()
        for primitive in mesh["primitives"]:
            mode = primitive.get("mode", _TRIANGLES)
            if mode < _TRIANGLES or "POSITION" not in primitive["attributes"]:
                continue
            position = primitive["attributes"]["POSITION"]
            packed = primitive.get("extensions", {}).get(_DRACO)
            if packed and "bufferView" not in self.document["accessors"][position]:
                vertices, faces = _decode_draco(bytes(self.view(packed["bufferView"])))
                vertices = _normalised(vertices, self.document["accessors"][position])
            else:
                vertices = self.accessor(position)
                indexed = "indices" in primitive
                indices = self.accessor(primitive["indices"]).ravel() if indexed else np.arange(len(vertices))
                faces = _assemble(indices.astype(np.int64), mode)
            soup.note_rounding(vertices)
            material = self.document["materials"][primitive["material"]] if "material" in primitive else {}
            soup.add(vertices, faces, [mesh.get("name"), material.get("name")])
            normals = primitive["attributes"].get("NORMAL")
            if normals is not None and not packed:
                note_contrary_normals(soup, vertices, faces, 3, self.accessor(normals), faces)
        return soup

    def accessor(self, index: int) -> np.ndarray:
        accessor = self.document["accessors"][index]
        check_count(accessor["count"] / 3)
        shape = accessor["count"], _WIDTHS[accessor["type"]]
        kind = accessor["componentType"]
        values = self._table(accessor, kind, shape) if "bufferView" in accessor else np.zeros(shape)
        if sparse := accessor.get("sparse"):
            rows = self._table(sparse["indices"], sparse["indices"]["componentType"], (sparse["count"], 1))
            values = values.copy()
            values[rows.ravel()] = self._table(sparse["values"], kind, (sparse["count"], shape[1]))
        return _normalised(values, accessor)

    def _table(self, source: dict[str, Any], component: int, shape: tuple[int, int]) -> np.ndarray:
        kind = np.dtype(_COMPONENTS[component])
        stride = self.document["bufferViews"][source["bufferView"]].get("byteStride")
        strides = stride or kind.itemsize * shape[1], kind.itemsize
        return np.ndarray(shape, kind, self.view(source["bufferView"]), source.get("byteOffset", 0), strides)

    def view(self, index: int) -> memoryview:
        view = self.document["bufferViews"][index]
        start = view.get("byteOffset", 0)
        data = memoryview(self.buffer(view["buffer"]))[start : start + view["byteLength"]]
        if len(data) < view["byteLength"]:
            raise GeometryError(f"buffer {view['buffer']} ends early. {CUT_SHORT}")
        return data

    def _buffer(self, index: int) -> bytes:
        uri = self.document["buffers"][index].get("uri")
        if uri is None:
            return self.chunk
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        relative = Path(unquote(uri).replace("\\", "/"))
        if relative.is_absolute() or ".." in relative.parts or ":" in uri:
            relative = Path(relative.name)
        if not (self.folder / relative).is_file():
            raise GeometryError(
                f"its geometry is in {relative.as_posix()!r}, which is not beside it. "
                "Copy that file too, or export one .glb"
            )
        return (self.folder / relative).read_bytes()


def _unpack(data: bytes) -> tuple[dict[str, Any], bytes]:
    """The JSON document and, from a GLB, its binary chunk."""
    if not data.startswith(b"glTF"):
        return json.loads(decode(data)), b""
    version, total, text_length = struct.unpack_from("<III", data, 4)
    if version != 2:
        raise GeometryError(f"it is glTF {version}, which is not read. Export it as glTF 2")
    if len(data) < total:
        raise GeometryError(f"it has {len(data):,} of the {total:,} bytes it announces. {CUT_SHORT}")
    return json.loads(decode(data[20 : 20 + text_length])), data[28 + text_length :]


def _normalised(values: np.ndarray, accessor: dict[str, Any]) -> np.ndarray:
    if not accessor.get("normalized"):
        return values
    return np.maximum(values / np.iinfo(_COMPONENTS[accessor["componentType"]]).max, -1)


def _matrix(pose: dict[str, Any]) -> Floats:
    translation, (x, y, z, w), scale = (np.asarray(pose.get(k, v), dtype=float) for k, v in _POSE.items())
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix = np.eye(4)
    matrix[:3, :3] += 2 * (w * cross + cross @ cross) / (x * x + y * y + z * z + w * w or 1)
    matrix[:3, :3] *= scale
    matrix[:3, 3] = translation
    return matrix


def _assemble(indices: Ints, mode: int) -> Ints:
    if mode == _TRIANGLES:
        return indices.reshape(-1, 3)
    i = np.arange(len(indices) - 2)
    corners = (i, i + 1 + i % 2, i + 2 - i % 2) if mode == _STRIP else (0 * i, i + 1, i + 2)
    return indices[np.stack(corners, axis=1)]


def _decode_draco(data: bytes) -> tuple[np.ndarray, Ints]:
    import DracoPy

    mesh = DracoPy.decode(data)
    return np.asarray(mesh.points), np.asarray(mesh.faces, dtype=np.int64)
