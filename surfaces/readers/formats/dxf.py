"""AutoCAD DXF, text and binary: faces, meshes, extruded lines, flat-faced solids and blocks."""

import logging
from collections.abc import Iterator
from functools import cache
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import ezdxf
import ezdxf.path
import numpy as np
from ezdxf.acis import api as acis
from ezdxf.entities import Body

from sunform.surfaces.readers.arrays import bearing
from sunform.surfaces.readers.soup import PolygonList, Reading, Soup, check_count, clean

# Without a handler, logging prints the library's remarks on stderr.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

Polygon = list[list[Any]]  # rings of points, the outline first

_OUTLINES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE"}
_WITHOUT_AREA = {
    *("POINT", "ELLIPSE", "SPLINE", "HELIX", "RAY", "XLINE", "MLINE", "SHAPE", "LIGHT", "VIEWPORT"),
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "TOLERANCE", "LEADER", "MLEADER", "MULTILEADER", "ACAD_TABLE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "IMAGE", "WIPEOUT", "OLE2FRAME", "PDFUNDERLAY"),
}
# Metres per unit, by $INSUNITS.
_UNITS = {1: 0.0254, 2: 0.3048, 3: 1609.344, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 13: 1e-6}
_UNITS |= {14: 0.1, 15: 10.0, 16: 100.0, 21: 1200 / 3937}
_TO_MESH = "Convert them to meshes (MESHSMOOTH in AutoCAD), or export STL or OBJ"
_ARC_STEPS = 16  # per quarter circle


def read(path: Path) -> Reading:
    document = ezdxf.readfile(path)
    space = document.modelspace()
    soup = _Drawing(document).collect(space, "0")
    # R12 has no units, and ezdxf fills in metres for a file without a header.
    stated = document.loaded_dxfversion is not None and document.loaded_dxfversion > "AC1009"
    unit = _UNITS.get(document.header.get("$INSUNITS", 0)) if stated else None
    geodata = space.get_geodata()
    north = bearing(*tuple(geodata.dxf.north_direction)[:2]) if geodata else 0.0
    return Reading(soup, unit, "z", north=north)


class _Drawing:
    def __init__(self, document: Any) -> None:
        self.document = document
        self.frozen = {layer.dxf.name.casefold() for layer in document.layers if layer.is_frozen()}
        self.off = {layer.dxf.name.casefold() for layer in document.layers if layer.is_off()}
        self.block = cache(self._block)

    def collect(self, entities: Any, inherited_layer: str) -> Soup:
        soup = Soup()
        polygons = PolygonList()
        points: list[Any] = []
        for entity in entities:
            kind = entity.dxftype()
            if kind in _WITHOUT_AREA or (kind in _OUTLINES and not _has_area(entity)):
                continue
            if kind not in (*_OUTLINES, "INSERT", "3DFACE", "SOLID", "TRACE", "MESH") and not isinstance(entity, Body):
                soup.skip(f"{kind} entities", "If they are surfaces, explode them or convert them to meshes")
                continue
            # What is drawn on layer 0 in a block takes the layer of the insert.
            layer = inherited_layer if entity.dxf.layer == "0" else entity.dxf.layer
            if layer.casefold() in self.frozen or (layer.casefold() in self.off and kind != "INSERT"):
                soup.skip(f"entities on the hidden layer {layer!r}", "Turn it on and save to include them")
            elif entity.dxf.get("invisible"):
                soup.skip("invisible entities", "Show them and save to include them")
            elif kind == "INSERT":
                polygons.flush(soup, points)
                polygons, points = PolygonList(), []
                self._insert(soup, entity, layer)
            else:
                names = clean([ezdxf.decode_dxf_unicode(layer)])
                for rings in _polygons(entity, soup):
                    indices = []
                    for ring in rings:
                        indices.append(range(len(points), len(points) + len(ring)))
                        points.extend(map(tuple, ring))
                    polygons.append(indices, names)
        polygons.flush(soup, points)
        return soup

    def _block(self, name: str, layer: str) -> Soup:
        block = self.document.blocks.get(name)
        if block is not None and (len(block) or not block.block.is_xref):
            return self.collect(block, layer)
        soup = Soup()
        soup.skip(f"inserts of {name!r}, which is missing or in another file", "Bind external references")
        return soup

    def _insert(self, soup: Soup, insert: Any, layer: str) -> None:
        block = self.block(insert.dxf.name, layer)
        if not block.triangles:
            soup.notes.update(block.notes)
            return
        check_count(soup.triangles + insert.mcount * block.triangles)
        names = [ezdxf.decode_dxf_unicode(name) for name in (layer, insert.dxf.name)]
        for copy in insert.multi_insert() if insert.mcount > 1 else [insert]:
            soup.place(block, np.array(list(copy.matrix44().rows())).T, names)


def _is_mesh(entity: Any) -> bool:
    return entity.dxftype() == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh)


def _has_area(outline: Any) -> bool:
    return _is_mesh(outline) or bool(outline.dxf.get("thickness"))


def _polygons(entity: Any, soup: Soup) -> Iterator[Polygon]:
    kind = entity.dxftype()
    if isinstance(entity, Body):
        yield from _flat_faces(entity, soup)
    elif kind == "MESH":
        if entity.dxf.subdivision_levels:
            soup.note("smoothed MESH entities read as their control meshes: {count}. Refine them (MESHREFINE)")
        vertices = list(entity.vertices)
        yield from ([[vertices[index] for index in face]] for face in entity.faces)
    elif _is_mesh(entity):
        yield from ([_distinct(face)] for face in _polyline_faces(entity))
    elif kind in _OUTLINES:
        yield from _walls(entity, list(ezdxf.path.make_path(entity).flattening(np.inf, _ARC_STEPS)))
    else:
        corners = _distinct(list(entity.wcs_vertices()))
        if kind != "3DFACE" and entity.dxf.thickness:
            yield [corners[::-1]]
            yield from _walls(entity, corners + corners[:1])
            corners = [corner + _rise(entity) for corner in corners]
        yield [corners]


def _distinct(corners: list[Any]) -> list[Any]:
    """A triangle is stored as four corners, one of them twice."""
    return [c for c, after in zip(corners, corners[1:] + corners[:1], strict=True) if c != after] or corners


def _rise(entity: Any) -> Any:
    return entity.dxf.extrusion.normalize(entity.dxf.thickness)


def _walls(entity: Any, points: list[Any]) -> Iterator[Polygon]:
    rise = _rise(entity)
    yield from ([[a, b, b + rise, a + rise]] for a, b in pairwise(points))
    # AutoCAD shades a thick circle as a closed cylinder.
    if entity.dxftype() == "CIRCLE":
        yield [points[:0:-1]]
        yield [[point + rise for point in points[1:]]]


def _polyline_faces(mesh: Any) -> Iterator[list[Any]]:
    if mesh.is_poly_face_mesh:
        yield from ([vertex.dxf.location for vertex in face] for face in mesh.indexed_faces()[1])
        return
    # A smoothed polygon mesh stores its fitted grid (flag 8) beside its control points.
    fitted = [vertex for vertex in mesh.vertices if vertex.dxf.flags & 8]
    size = ("m_smooth_density", "n_smooth_density") if fitted else ("m_count", "n_count")
    rows, columns = (mesh.dxf.get(key, 0) for key in size)
    points = [vertex.dxf.location for vertex in fitted or mesh.vertices]
    for m in range(rows - (not mesh.is_m_closed)):
        for n in range(columns - (not mesh.is_n_closed)):
            corners = ((m, n), (m + 1, n), (m + 1, n + 1), (m, n + 1))
            yield [points[i % rows * columns + j % columns] for i, j in corners]


def _chain(first: Any, link: str) -> Iterator[Any]:
    """The members of an ACIS linked list, which may be a ring."""
    seen = set()
    while not first.is_none and id(first) not in seen:
        seen.add(id(first))
        yield first
        first = getattr(first, link)


def _flat_faces(entity: Any, soup: Soup) -> list[Polygon]:
    """The flat, straight-edged faces of an ACIS body. ezdxf's own mesher fills their holes."""
    polygons: list[Polygon] = []
    curved = 0
    try:
        for body in acis.load_dxf(entity):
            shells = (shell for lump in _chain(body.lump, "next_lump") for shell in _chain(lump.shell, "next_shell"))
            for face in chain.from_iterable(_chain(shell.face, "next_face") for shell in shells):
                loops = [list(_chain(loop.coedge, "next_coedge")) for loop in _chain(face.loop, "next_loop")]
                straight = all(side.edge.curve.type == "straight-curve" for loop in loops for side in loop)
                if face.surface.type != "plane-surface" or not straight or not loops:
                    curved += 1
                    continue
                rings = [
                    [(s.edge.end_vertex if s.sense else s.edge.start_vertex).point.location for s in loop]
                    for loop in loops
                ]
                if not body.transform.is_none:
                    rings = [list(body.transform.matrix.transform_vertices(ring)) for ring in rings]
                polygons.append(sorted(rings, key=lambda ring: -np.ptp(np.array(ring), axis=0).sum()))
    except Exception:
        # ACIS is a closed format that ezdxf knows only in part.
        polygons, curved = [], 0
    soup.skip("curved faces of ACIS solids and surfaces", _TO_MESH, curved)
    soup.skip("ACIS solids and surfaces that could not be decoded", _TO_MESH, not polygons and not curved)
    return polygons
