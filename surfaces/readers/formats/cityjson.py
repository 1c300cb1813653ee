"""CityJSON and its line-by-line form, CityJSONSeq."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.text import decode
from sunform.surfaces.readers.model import Floats, Names
from sunform.surfaces.readers.soup import PolygonList, Reading, Soup, clean

Json = dict[str, Any]

# How many lists enclose a polygon in each type's boundaries.
_DEPTH = {"MultiSurface": 1, "CompositeSurface": 1, "Solid": 2, "MultiSolid": 3, "CompositeSolid": 3}
_WITHOUT_AREA = ("MultiPoint", "MultiLineString")
# These repeat the building's own walls and roof from the inside.
_INTERIOR = ("BuildingRoom", "BuildingStorey", "BuildingUnit")

# The unit belongs to the reference system. These EPSG codes are those of the common open city models.
_IN_DEGREES = {4258, 4326, 4937, 4979, 6668, 6697}
_IN_US_FEET = {2263, 6539}
_IN_METRES = {
    *(2056, 2154, 3414, 3879, 5555, 5556, 7405, 7415, 21781, 27700, 28992, 31256, 31370),
    *range(6669, 6688),  # Japan
    *range(25828, 25838),  # UTM, Europe
    *range(26901, 26924),  # UTM, North America
    *range(32601, 32661),  # UTM, north
    *range(32701, 32761),  # UTM, south
}


def read(path: Path) -> Reading:
    head, *features = _documents(decode(path.read_bytes()))
    if not isinstance(head, dict) or head.get("type") != "CityJSON":
        raise GeometryError('this JSON is not CityJSON: it lacks "type": "CityJSON". Export a 3D model')
    library = head.get("geometry-templates") or {}
    template_points = np.array(library.get("vertices-templates", []), dtype=float)
    templates = []
    for geometry in library.get("templates", []):
        polygons, block = PolygonList(), Soup()
        if geometry["type"] not in _WITHOUT_AREA:
            _gather(polygons, geometry, ())
        polygons.flush(block, template_points)
        templates.append((block, _lod(geometry)))

    soup = Soup()
    transform = head.get("transform") or {}
    for document in (head, *features):
        stored = np.array(document.get("vertices", []), dtype=float).reshape(-1, 3)
        vertices = stored * transform.get("scale", 1.0) + transform.get("translate", 0.0)
        _add_objects(soup, document.get("CityObjects", {}), vertices, templates)
    return Reading(soup, _unit(head, soup), "z", city=True)


def _documents(text: str) -> list[Json]:
    documents, position = [], 0
    decoder, start = json.JSONDecoder(), re.compile(r"[^\s\x1e]")
    while found := start.search(text, position):
        document, position = decoder.raw_decode(text, found.start())
        documents.append(document)
    return documents or [{}]


def _unit(head: Json, soup: Soup) -> float | None:
    codes = re.findall(r"\d{4,5}", str((head.get("metadata") or {}).get("referenceSystem", "")))
    code = int(codes[0]) if codes else None
    flattened = False
    if soup.triangles:
        piece = soup.merged()
        points = piece.vertices[piece.faces.ravel()]
        extent = np.ptp(points, axis=0)
        flattened = np.abs(points[:, :2]).max() <= 180 and 0 < extent[:2].max() < extent[2] / 200
    if code in _IN_DEGREES or flattened:
        raise GeometryError(
            "its coordinates are degrees of longitude and latitude. "
            "Reproject it to a system in metres, for instance with cjio's crs_reproject"
        )
    if code == 3857:
        raise GeometryError("it is in Web Mercator, which stretches lengths. Reproject it to UTM or a national grid")
    return 1.0 if code in _IN_METRES else 1200 / 3937 if code in _IN_US_FEET else None


def _lod(geometry: Json) -> float:
    return float(geometry.get("lod") or 0)


def _add_objects(soup: Soup, objects: Json, vertices: Floats, templates: list[tuple[Soup, float]]) -> None:
    def lod(geometry: Json) -> float:
        return templates[geometry["template"]][1] if "template" in geometry else _lod(geometry)

    def surfaces(item: Json) -> list[Json]:
        return [geometry for geometry in item.get("geometry") or [] if geometry["type"] not in _WITHOUT_AREA]

    polygons = PolygonList()
    for key, item in objects.items():
        geometries = surfaces(item)
        if item["type"] in _INTERIOR:
            soup.skip("rooms, storeys and units inside buildings", "The outer shells are read", bool(geometries))
            continue
        # A building may hold a footprint or a block that its parts hold again in more detail.
        parts = [objects[c] for c in item.get("children") or [] if objects.get(c, {}).get("type", "").endswith("Part")]
        own = max(map(lod, geometries), default=0)
        of_parts = max((lod(geometry) for part in parts for geometry in surfaces(part)), default=0)
        best = of_parts if int(of_parts) > int(own) else own
        parents = [p for p in item.get("parents") or [] if p in objects]
        names = clean([item["type"], key, *(objects[p]["type"] for p in parents), *parents])
        for geometry in geometries:
            if lod(geometry) < best:
                soup.note("coarser levels of detail passed over for the same object's finest: {count}")
            elif geometry["type"] == "GeometryInstance":
                matrix = np.array(geometry["transformationMatrix"], dtype=float).reshape(4, 4)
                matrix[:3, 3] += vertices[geometry["boundaries"][0]]
                soup.place(templates[geometry["template"]][0], matrix, names)
            elif geometry["type"] in _DEPTH:
                _gather(polygons, geometry, names)
            else:
                soup.skip(f"geometries of the unknown type {geometry['type']}", "Convert them to MultiSurface")
    polygons.flush(soup, vertices)


def _gather(polygons: PolygonList, geometry: Json, names: Names) -> None:
    semantics = geometry.get("semantics") or {}
    for rings, value in _flatten(geometry["boundaries"], semantics.get("values"), _DEPTH[geometry["type"]]):
        polygons.append(rings, names if value is None else (*names, str(semantics["surfaces"][value]["type"])))


def _flatten(boundaries: list[Any], values: Any, depth: int) -> Iterator[tuple[list[list[int]], int | None]]:
    """Each polygon's rings with its semantic index; null may stand for a whole list of indices."""
    if not depth:
        yield boundaries, values
        return
    for index, inner in enumerate(boundaries):
        yield from _flatten(inner, values[index] if values and index < len(values) else None, depth - 1)
