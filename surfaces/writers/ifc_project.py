"""What an IFC file needs before it can hold elements: units, coordinates, and a project with a building."""

import math
from typing import Any

import ifcopenshell
import ifcopenshell.guid
import numpy as np

from sunform.surfaces.georeference import Georeference

_PREFIXES = {1.0: None, 0.1: "DECI", 0.01: "CENTI", 0.001: "MILLI", 1000.0: "KILO"}
_NAMES = {0.0254: "inch", 0.3048: "foot", 0.9144: "yard", 1200 / 3937: "US survey foot"}
_LONGEST_LABEL = 255


class Project:
    """An IFC4 file. Its building stands at the origin, so that elements are placed in project coordinates."""

    def __init__(self, name: str, frame: Georeference) -> None:
        self.file: Any = ifcopenshell.file(schema="IFC4")
        self._directions: dict[tuple[float, ...], Any] = {}
        file, north = self.file, math.radians(frame.north)
        model = file.createIfcGeometricRepresentationContext(
            None, "Model", 3, 1e-5 / frame.metres, self.axes(frame.world[:3, 3], frame.world[:3, :3])
        )
        model.TrueNorth = file.createIfcDirection((math.sin(north) + 0.0, math.cos(north)))
        self.body = file.createIfcGeometricRepresentationSubContext(
            "Body", "Model", ParentContext=model, TargetView="MODEL_VIEW"
        )
        if frame.conversion:
            system = file.createIfcProjectedCRS(**{"Name": "unknown"} | frame.system)
            system.MapUnit = frame.map_metres and self._length_unit(frame.map_metres)
            file.createIfcMapConversion(model, system, *frame.conversion)
        units = [self._length_unit(frame.metres), file.createIfcSIUnit(None, "AREAUNIT", None, "SQUARE_METRE")]
        project = self.named(
            "IfcProject", name, RepresentationContexts=[model], UnitsInContext=file.createIfcUnitAssignment(units)
        )
        site = self.named("IfcSite", "Site", ObjectPlacement=file.createIfcLocalPlacement(None, self.axes()))
        placement = file.createIfcLocalPlacement(site.ObjectPlacement, self.axes())
        self.building = self.named("IfcBuilding", "Building", ObjectPlacement=placement)
        for whole, part in (project, site), (site, self.building):
            self.named("IfcRelAggregates", RelatingObject=whole, RelatedObjects=[part])

    def named(self, kind: str, name: str | None = None, **attributes: Any) -> Any:
        """An entity with a GlobalId. A name that is too long loses its start, since its end holds the number."""
        label = name and name[-_LONGEST_LABEL:]
        return self.file.create_entity(kind, ifcopenshell.guid.new(), None, label, **attributes)

    def point(self, at: np.ndarray | None = None) -> Any:
        return self.file.createIfcCartesianPoint((0.0, 0.0, 0.0) if at is None else (at.round(9) + 0.0).tolist())

    def axes(self, origin: np.ndarray | None = None, rotation: np.ndarray | None = None) -> Any:
        directions = () if rotation is None else (self._direction(rotation[:, 2]), self._direction(rotation[:, 0]))
        return self.file.createIfcAxis2Placement3D(self.point(origin), *directions)

    def _direction(self, vector: np.ndarray) -> Any:
        ratios = tuple((vector.round(14) + 0.0).tolist())
        if ratios not in self._directions:
            self._directions[ratios] = self.file.createIfcDirection(ratios)
        return self._directions[ratios]

    def _length_unit(self, metres: float) -> Any:
        file = self.file
        for size, prefix in _PREFIXES.items():
            if math.isclose(size, metres):
                return file.createIfcSIUnit(None, "LENGTHUNIT", prefix, "METRE")
        name = next((name for size, name in _NAMES.items() if math.isclose(size, metres, rel_tol=1e-7)), "length")
        factor = file.createIfcMeasureWithUnit(file.createIfcLengthMeasure(metres), self._length_unit(1.0))
        exponents = file.createIfcDimensionalExponents(1, 0, 0, 0, 0, 0, 0)
        return file.createIfcConversionBasedUnit(exponents, "LENGTHUNIT", name, factor)
