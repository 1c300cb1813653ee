"""GML's geometry: the polygons under an element, wherever its links lead."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.markup.tree import numbers, tag
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.model import Floats
from sunform.surfaces.readers.soup import Soup

_HREF = "{http://www.w3.org/1999/xlink}href"
_POLYGONS = ("Polygon", "PolygonPatch", "Triangle", "Rectangle")
_OUTLINES, _HOLES = ("exterior", "outerBoundaryIs"), ("interior", "innerBoundaryIs")


@dataclass(frozen=True, eq=False)
class Polygon:
    element: Element  # the same for every link to it
    rings: list[Floats]  # (k, 3) each, the outline first

    @property
    def area_vector(self) -> Floats:
        """Of its outline."""
        points = self.rings[0] - self.rings[0][0]
        moments = points[:-1].T @ points[1:]
        return (moments - moments.T)[[1, 2, 0], [2, 0, 1]] / 2


def is_gml(element: Element) -> bool:
    return element.tag.startswith("{http://www.opengis.net/gml")


def identifier(element: Element) -> str | None:
    return next((value for key, value in element.items() if key.rpartition("}")[2] == "id"), None)


class Geometry:
    """A document's geometry. What cannot be read is counted in `soup`."""

    def __init__(self, root: Element, soup: Soup) -> None:
        self._soup = soup
        self._by_id = {key: element for element in root.iter() if (key := identifier(element))}

    def held(self, holder: Element) -> list[Element]:
        """A property's children, or the element that it links to."""
        link = holder.get(_HREF)
        if link is None or len(holder):
            return list(holder)
        if (target := self._by_id.get(link.removeprefix("#"))) is None:
            self._soup.skip("linked parts that are not in the file", "Export it with its links resolved")
            return []
        return [target]

    def polygons(self, holder: Element) -> list[Polygon]:
        return list(self._walk(holder, False, set()))

    def _walk(self, element: Element, turned: bool, seen: set[Element]) -> Iterator[Polygon]:
        if element in seen:
            return
        seen.add(element)
        if tag(element) not in _POLYGONS:
            for child in self.held(element):
                yield from self._walk(child, turned ^ (element.get("orientation") == "-"), seen)
            return
        rings = [self.points(ring) for kinds in (_OUTLINES, _HOLES) for ring in element if tag(ring) in kinds]
        if not rings or any(ring.shape[1] != 3 or not len(ring) for ring in rings):
            self._soup.skip("polygons without heights or without corners", "Export them in 3D")
            return
        rings = [ring[:-1] if len(ring) > 1 and (ring[0] == ring[-1]).all() else ring for ring in rings]
        yield Polygon(element, [ring[::-1] for ring in rings] if turned else rings)

    def points(self, holder: Element) -> Floats:
        """(k, 3), or (k, 2) if they have no heights: every position under an element."""
        found = list(self._positions(holder, 3))
        return np.concatenate(found) if found else np.empty((0, 3))

    def _positions(self, element: Element, width: int) -> Iterator[Floats]:
        kind, text, width = tag(element), element.text or "", int(element.get("srsDimension", width))
        if kind == "posList":
            values = numbers(text)
            if len(values) % width:
                raise GeometryError(f"a list of {len(values)} numbers is not one of points in {width}D. {CUT_SHORT}")
            yield values.reshape(-1, width)
        elif kind == "pos":
            yield numbers(text)[None]
        elif kind == "coord":
            yield numbers(" ".join(element.itertext()))[None]
        elif kind == "coordinates":
            comma, between = element.get("cs", ","), element.get("ts", " ")
            rows = [row.replace(comma, " ") for row in text.split(between.strip() or None) if row.strip()]
            table = np.array([numbers(row.replace(element.get("decimal", "."), ".")) for row in rows])
            yield table if table.shape[1:] in ((2,), (3,)) else table.reshape(-1, width)
        else:
            for child in self.held(element):
                yield from self._positions(child, width)
