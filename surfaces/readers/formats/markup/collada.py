"""COLLADA. Read here because pycollada rounds to single precision and has no polygons with holes."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial.transform import Rotation

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.markup.tree import numbers, parse, tag, whole_numbers
from sunform.surfaces.readers.formats.normals import note_contrary_normals
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.model import Floats, Ints
from sunform.surfaces.readers.soup import Reading, Soup

_WITH_AREA = ("triangles", "polylist", "polygons", "trifans", "tristrips")
_X_UP_TO_Z_UP = np.array([[0, -1, 0, 0], [0, 0, -1, 0], [1, 0, 0, 0], [0, 0, 0, 1]])
_SERIAL_ID = re.compile(r"ID\d+")


def read(path: Path) -> Reading:
    return read_bytes(path.read_bytes())


def read_bytes(data: bytes) -> Reading:
    root = parse(data)
    if tag(root) != "COLLADA":
        raise GeometryError(f"this XML is not COLLADA: it begins with <{tag(root)[:40]}>. Export a 3D model")
    document = _Document(root)
    chosen = root.find("{*}scene/{*}instance_visual_scene")
    scenes = root.findall("{*}library_visual_scenes/{*}visual_scene")
    if not scenes:
        raise GeometryError("it has no scene, which would say where its shapes stand. Export it again")
    scene = scenes[0] if chosen is None else document.find(chosen.attrib["url"])
    unit, up = _frame(root)
    soup = Soup()
    soup.place(document.contents(scene), _X_UP_TO_Z_UP if up == "x" else np.eye(4))
    soup.skip("scenes other than the one it opens with", "Export them as one scene", len(scenes) - 1)
    for part in root.iterfind(".//*[{*}asset]"):
        if any(own not in (None, whole) for own, whole in zip(_frame(part), (unit, up), strict=True)):
            soup.note("parts with a unit or up axis of their own, read in the file's: {count}. Check their size")
    return Reading(soup, unit, "z" if up == "x" else up, "y")


def _frame(element: Element) -> tuple[float | None, str | None]:
    """The metres per unit and the up axis that it states."""
    unit = element.find("{*}asset/{*}unit")
    metres = None if unit is None else float(unit.get("meter", "1").replace(",", "."))
    if metres is not None and not 0 < metres < np.inf:
        raise GeometryError(f"its unit is {metres:g} m. Export it again")
    up = element.findtext("{*}asset/{*}up_axis", "").strip().lower()[:1]
    return metres, up if up in ("x", "y", "z") else None


class _Document:
    def __init__(self, root: Element) -> None:
        self._by_id: dict[tuple[str, str], Element] = {}
        for element in root.iterfind(".//*[@id]"):
            # Some exporters give a node and its geometry one id, so it is also kept under its kind.
            for kind in ("", tag(element)):
                self._by_id.setdefault((kind, element.attrib["id"]), element)
        self.contents = cache(self._contents)
        self.primitive = cache(self._primitive)
        self.table = cache(self._table)

    def find(self, url: str, kind: str = "") -> Element:
        key = url.removeprefix("#")
        for spelling in ((kind, key), ("", key), ("", unquote(key))):
            if spelling in self._by_id:
                return self._by_id[spelling]
        raise GeometryError(f"it refers to {url[:60]!r}, which it does not hold. {CUT_SHORT}")

    def _contents(self, node: Element) -> Soup:
        """What a node or a scene holds, in its own coordinates."""
        soup = Soup()
        for child in node:
            kind, url = tag(child), child.get("url", "#")
            if kind not in ("node", "instance_node", "instance_geometry", "instance_controller"):
                continue
            if "#" in url[1:] or (not url.startswith("#") and url.lower().endswith(".dae")):
                soup.skip("parts that are kept in other files", "Export the model as one file")
            elif kind in ("node", "instance_node"):
                inner = child if kind == "node" else self.find(url, "node")
                names = [child.get("name"), _name(inner), *inner.get("layer", "").split()]
                soup.place(self.contents(inner), _matrix(inner), names)
            else:
                self._add_instance(soup, child, self.find(url, kind.removeprefix("instance_")))
        return soup

    def _add_instance(self, soup: Soup, instance: Element, geometry: Element) -> None:
        if tag(geometry) == "controller":
            (deformer,) = (each for each in geometry if tag(each) in ("skin", "morph"))
            bind, inner = numbers(deformer.findtext("{*}bind_shape_matrix")), Soup()
            self._add_instance(inner, instance, self.find(deformer.attrib["source"], "geometry"))
            soup.place(inner, bind.reshape(4, 4) if len(bind) else np.eye(4))
            soup.note("skinned or morphed meshes read undeformed: {count}. Apply the deformation and export")
            return
        if geometry.find("{*}brep") is not None:
            soup.skip("exact (B-rep) shapes", "Export them as meshes")
        bound = {each.get("symbol"): each.get("target", "") for each in instance.iterfind(".//{*}instance_material")}
        # SketchUp writes a face's back as a primitive of its own, so each side keeps its own material.
        for primitive in geometry.iterfind("{*}mesh/*"):
            if tag(primitive) in _WITH_AREA:
                symbol = primitive.get("material")
                material = self._by_id.get(("material", bound.get(symbol, "").removeprefix("#")))
                names = [instance.get("name"), _name(geometry), symbol if material is None else _name(material)]
                soup.place(self.primitive(primitive), np.eye(4), names)

    def _primitive(self, primitive: Element) -> Soup:
        soup = Soup()
        inputs = primitive.findall("{*}input")
        sources: dict[str, tuple[str, int]] = {}
        for each in inputs:
            by_vertex = each.get("semantic") == "VERTEX"
            for own in self.find(each.attrib["source"], "vertices").iterfind("{*}input") if by_vertex else [each]:
                sources[own.attrib["semantic"]] = own.attrib["source"], int(each.get("offset", 0))
        stride = 1 + max((int(each.get("offset", 0)) for each in inputs), default=0)
        rows, sizes, holes = _polygons(primitive, stride)
        if not len(rows):
            return soup
        url, column = sources["POSITION"]
        points, corners = self.table(url), rows[:, column]
        soup.add_polygons(points, corners, sizes, holes={k: [ring[:, column] for ring in holes[k]] for k in holes})
        if "NORMAL" in sources:
            url, column = sources["NORMAL"]
            note_contrary_normals(soup, points, corners, sizes, self.table(url), rows[:, column])
        return soup

    def _table(self, url: str) -> Floats:
        """(n, 3) a source's points or normals."""
        source = self.find(url, "source")
        values = numbers(source.findtext("{*}float_array", "").replace(",", "."))
        accessor = source.find(".//{*}accessor")
        if accessor is None:
            return values.reshape(-1, 3)
        stride, offset = int(accessor.get("stride", 3)), int(accessor.get("offset", 0))
        count = int(accessor.attrib["count"])
        # Parameters without a name are padding.
        columns = [k for k, each in enumerate(accessor.iterfind("{*}param")) if each.get("name")][:3] or [0, 1, 2]
        if len(columns) < 3 or offset + stride * (count - 1) + columns[-1] >= len(values):
            raise GeometryError(f"{url[:60]!r} holds fewer coordinates than it announces. {CUT_SHORT}")
        return values[offset + stride * np.arange(count)[:, None] + columns]


def _polygons(primitive: Element, stride: int) -> tuple[Ints, Ints, dict[int, list[Ints]]]:
    """Every corner's indices (k, stride), each polygon's number of corners, and the holes by polygon."""

    def rows_of(elements: Iterator[Element]) -> list[Ints]:
        return [whole_numbers(each.text).reshape(-1, stride) for each in elements]

    kind, runs = tag(primitive), rows_of(primitive.iterfind("{*}p"))
    holes = {}
    for holed in primitive.iterfind("{*}ph"):
        holes[len(runs)] = rows_of(holed.iterfind("{*}h"))
        runs += rows_of(holed.iterfind("{*}p"))
    if kind in ("trifans", "tristrips"):
        runs = [run[_unrolled(len(run), kind)] for run in runs]
    rows = np.concatenate([np.empty((0, stride), dtype=np.int64), *runs])
    if kind == "polylist":
        sizes = whole_numbers(primitive.findtext("{*}vcount"))
    else:
        sizes = np.array([len(run) for run in runs]) if kind == "polygons" else np.full(len(rows) // 3, 3)
    if sizes.sum() != len(rows) or len(sizes) < int(primitive.get("count", 0)):
        raise GeometryError(f"a list of {kind} is not as long as it announces. {CUT_SHORT}")
    return rows, sizes, holes


def _unrolled(corners: int, kind: str) -> Ints:
    i = np.arange(corners - 2)
    return np.stack((0 * i, i + 1, i + 2) if kind == "trifans" else (i, i + 1 + i % 2, i + 2 - i % 2), axis=1).ravel()


def _name(element: Element) -> str | None:
    identifier = element.get("id", "")
    return element.get("name") or (None if _SERIAL_ID.fullmatch(identifier) else identifier)


def _matrix(node: Element) -> Floats:
    matrix = np.eye(4)
    for child in node:
        kind, step = tag(child), np.eye(4)
        if kind in ("skew", "lookat") and any(tag(each) == "instance_geometry" for each in node.iter()):
            raise GeometryError(f"a node is placed by <{kind}>, which is not read. Export it with baked matrices")
        if kind not in ("matrix", "translate", "scale", "rotate"):
            continue
        values = numbers((child.text or "").replace(",", "."))
        if kind == "matrix":
            step = values.reshape(4, 4)
        elif kind == "translate":
            step[:3, 3] = values
        elif kind == "scale":
            step[:3, :3] *= values
        elif values[:3].any():
            turn = values[:3] / np.linalg.norm(values[:3]) * values[3]
            step[:3, :3] = Rotation.from_rotvec(turn, degrees=True).as_matrix()
        matrix = matrix @ step
    return matrix
