"""A CityGML file's objects, each at one level of detail, as named polygons."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np

from sunform.surfaces.readers.formats.markup.gml import Geometry, Polygon, identifier, is_gml
from sunform.surfaces.readers.formats.markup.tree import tag
from sunform.surfaces.readers.model import Names
from sunform.surfaces.readers.soup import Soup, clean

_GEOMETRY = re.compile(r"lod(\d)\w+|tin")
_BOUNDARIES = ("boundedBy", "boundary")
_OPENINGS = ("opening", "filling", "fillingSurface")
_NOT_PARTS = ("appearance", "appearanceMember", "generalizesTo", "relatedTo", "address", "parent")
# These repeat the building's own walls and roof from the inside.
_INTERIOR = re.compile(r"\w*Room|Storey|BuildingUnit|HollowSpace|Int[A-Z]\w+Installation|(?!City)\w+Furniture")
_NO_SURFACE = ("RasterRelief", "MassPointRelief", "BreaklineRelief")


@dataclass(frozen=True)
class Drawing:
    """One geometry of an object, of one of its semantic surfaces, or of an opening."""

    polygons: list[Polygon]
    implicit: Element | None  # a template and its place, instead of polygons
    names: Names
    surface: str  # the semantic surface's type, or "" for the object's own geometry
    opening: bool


@dataclass
class _Object:
    levels: dict[int, list[Drawing]] = field(default_factory=lambda: defaultdict(list))
    level_of_parts: int = -1


def drawings(root: Element, geometry: Geometry, soup: Soup) -> list[Drawing]:
    """The drawings to use. What is passed over is counted in `soup`."""
    walk = _Walk(geometry, soup)
    walk.add_object(root, None if tag(root) == "CityModel" else ())
    return walk.chosen


class _Walk:
    def __init__(self, geometry: Geometry, soup: Soup) -> None:
        self.geometry, self.soup = geometry, soup
        self.chosen: list[Drawing] = []

    def add_object(self, feature: Element, of_whole: Names | None) -> int:
        """Add a building, a part, an installation or the like. Returns its level of detail, or −1."""
        if _INTERIOR.fullmatch(tag(feature)):
            self.soup.skip("rooms, storeys and fittings inside buildings", "The outer shells are read")
            return -1
        if tag(feature) in _NO_SURFACE:
            self.soup.skip("terrain given as a grid, points or lines", "Export it as a TIN")
            return -1
        found = _Object()
        names = () if of_whole is None else clean([*of_whole, *_names(feature)])
        self._gather(found, feature, names, names, "", False)
        level = _finest_whole_level(found.levels)
        # A building may hold a footprint or a block that its parts hold again in more detail.
        used = level >= found.level_of_parts
        if used and level >= 0:
            self.chosen += self._without_second_shell(found.levels[level])
        self.soup.note(
            "levels of detail passed over for the same object's finest complete one: {count}",
            len(found.levels) - (used and level >= 0),
        )
        return max(level, found.level_of_parts)

    def _gather(
        self, found: _Object, feature: Element, of_object: Names, names: Names, surface: str, opening: bool
    ) -> None:
        for holder in feature:
            role = tag(holder)
            if match := _GEOMETRY.fullmatch(role):
                implicit = next((e for e in self.geometry.held(holder) if tag(e) == "ImplicitGeometry"), None)
                polygons = self.geometry.polygons(holder) if implicit is None and not is_gml(holder) else []
                if polygons or implicit is not None:
                    found.levels[int(match[1] or 0)].append(Drawing(polygons, implicit, names, surface, opening))
            elif role in _BOUNDARIES + _OPENINGS and not is_gml(holder):
                for inner in self.geometry.held(holder):
                    # A window does not take its wall's names, or it would be selected with the wall.
                    own = clean([*(of_object if role in _OPENINGS else names), *_names(inner)])
                    self._gather(found, inner, of_object, own, tag(inner), opening or role in _OPENINGS)
            elif role not in _NOT_PARTS:
                for inner in [holder] if role[:1].isupper() else holder:
                    if not is_gml(inner) and len(inner):
                        level = self.add_object(inner, of_object)
                        if tag(inner).endswith("Part"):
                            found.level_of_parts = max(found.level_of_parts, level)

    def _without_second_shell(self, level: list[Drawing]) -> list[Drawing]:
        """A solid should link to its semantic surfaces' polygons, but some programs draw it again."""
        own, semantic = ([each for each in level if bool(each.surface) == wanted] for wanted in (False, True))
        linked = {polygon.element for each in semantic for polygon in each.polygons}
        shell = [polygon for each in own for polygon in each.polygons]
        if shell and linked.isdisjoint(p.element for p in shell) and _area(semantic) > 0.9 * _area(own):
            self.soup.note("solids passed over for the semantic surfaces that repeat them: {count}")
            return semantic
        return semantic + own


def _names(feature: Element) -> list[str | None]:
    return [tag(feature), identifier(feature), *(each.text for each in feature if tag(each) == "name" and is_gml(each))]


def _area(level: list[Drawing]) -> float:
    polygons = {polygon.element: polygon for each in level for polygon in each.polygons}
    return float(sum(np.linalg.norm(polygon.area_vector) for polygon in polygons.values()))


def _finest_whole_level(levels: dict[int, list[Drawing]]) -> int:
    """Files often give only the windows, or one street front, in more detail than the rest."""
    if len(levels) < 2:
        return max(levels, default=-1)
    shells = {number: [each for each in level if not each.opening] for number, level in levels.items()}
    roofed = any(each.surface == "RoofSurface" for shell in shells.values() for each in shell)

    def is_whole(number: int) -> bool:
        shell = shells[number]
        if any(not each.surface for each in shell):
            return True
        has_roof = any(each.surface == "RoofSurface" for each in shell)
        return has_roof == roofed and all(_area(shell) >= _area(other) / 2 for other in shells.values())

    return max(filter(is_whole, levels), default=max(levels))
