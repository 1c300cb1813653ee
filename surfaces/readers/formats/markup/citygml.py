"""CityGML 1, 2 and 3."""

from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.markup.city_objects import Drawing, drawings
from sunform.surfaces.readers.formats.markup.gml import Geometry, Polygon
from sunform.surfaces.readers.formats.markup.map_frame import map_frame
from sunform.surfaces.readers.formats.markup.tree import numbers, parse, tag
from sunform.surfaces.readers.model import Floats, Names
from sunform.surfaces.readers.soup import PolygonList, Reading, Soup, clean

Named = list[tuple[Polygon, Names]]


def read(path: Path) -> Reading:
    root = parse(path.read_bytes())
    if tag(root) != "CityModel" and not any("citygml" in element.tag.lower() for element in root.iter()):
        raise GeometryError(f"this XML is not CityGML: it begins with <{tag(root)[:40]}>. Export a 3D city model")
    soup = Soup()
    geometry = Geometry(root, soup)
    chosen = drawings(root, geometry, soup)
    named = _each_once(chosen, soup)
    copies = [(each.implicit, each.names) for each in chosen if each.implicit is not None]
    anchors = [geometry.points(_part(copy, "referencePoint")).reshape(1, 3) for copy, _ in copies]

    points = np.concatenate([np.empty((0, 3)), *(polygon.rings[0] for polygon, _ in named), *anchors])
    labels = {label for element in root.iter() if (label := element.get("srsName"))}
    inside_out = _inside_out(chosen)
    frame = map_frame(labels, points, inside_out, soup)
    if named:
        # Swapping the axes turns every face over, which is right if they were inside out before.
        polygons, vertices = _listed(named, turned=frame.swapped and inside_out is False)
        polygons.flush(soup, frame.convert(vertices))

    @cache
    def template(shape: Element) -> Soup:
        block, found = Soup(), geometry.polygons(shape)
        if found:
            polygons, vertices = _listed([(polygon, ()) for polygon in found])
            polygons.flush(block, vertices)
        return block

    for (copy, names), anchor in zip(copies, anchors, strict=True):
        shapes = [shape for each in copy if tag(each).startswith("relative") for shape in geometry.held(each)]
        soup.skip("objects whose shapes are kept in other files", "Export them with their geometry", not shapes)
        stated = numbers(copy.findtext("{*}transformationMatrix"))
        matrix = stated.reshape(4, 4) if len(stated) else np.eye(4)
        matrix[:3, 3] += frame.convert(anchor)[0]
        for shape in shapes:
            soup.place(template(shape), matrix, names)
    return Reading(soup, frame.metres_per_unit, "z", north=frame.north, city=True)


def _part(element: Element, name: str) -> Element:
    return {tag(child): child for child in element}[name]


def _each_once(chosen: list[Drawing], soup: Soup) -> Named:
    """A polygon that a solid and a semantic surface both link to has the names of both."""
    found: dict[Element, tuple[Polygon, Names]] = {}
    for drawing in chosen:
        for polygon in drawing.polygons:
            first, names = found.get(polygon.element, (polygon, ()))
            found[polygon.element] = first, clean(names + drawing.names)
    virtual = {polygon.element for each in chosen if each.surface == "ClosureSurface" for polygon in each.polygons}
    soup.note("closure surfaces passed over, being air: {count}", len(virtual))
    return [each for element, each in found.items() if element not in virtual]


def _inside_out(chosen: list[Drawing]) -> bool | None:
    """Whether roofs face down and solids inward, as swapped axes make them; None if nothing tells."""
    votes = []
    for drawing in chosen:
        if drawing.surface == "RoofSurface":
            votes += [np.sign(polygon.area_vector[2]) for polygon in drawing.polygons]
        elif not drawing.surface and len(drawing.polygons) > 3:
            heights = np.array([polygon.rings[0][:, 2].mean() for polygon in drawing.polygons])
            upward = np.array([polygon.area_vector[2] for polygon in drawing.polygons])
            # Measured from below, this is a solid's volume, and has the sign of a terrain's side.
            votes.append(np.sign((heights - heights.min()) @ upward))
    lean = np.nansum(votes) / max(np.count_nonzero(votes), 1)
    return bool(lean < 0) if abs(lean) > 0.5 else None


def _listed(named: Named, turned: bool = False) -> tuple[PolygonList, Floats]:
    polygons, count = PolygonList(), 0
    for polygon, names in named:
        rings = []
        for ring in polygon.rings:
            rings.append(range(count, count + len(ring))[:: -1 if turned else 1])
            count += len(ring)
        polygons.append(rings, names)
    return polygons, np.concatenate([ring for polygon, _ in named for ring in polygon.rings])
