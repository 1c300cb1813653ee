"""IFC4: an element for each tile, with its figures, and each type's triangles stored once."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.writers.appearance import LAYER_COLOURS, by_layer
from sunform.surfaces.writers.ifc_project import Project
from sunform.surfaces.writers.part import Body, Model
from sunform.surfaces.writers.tiling import Block, Figures, Tiling

_MEASURES = {bool: "IfcBoolean", int: "IfcInteger", float: "IfcReal"}


def write_ifc(path: Path, model: Model) -> list[str]:
    frame = model.georeference
    tilings = [*model.tilings, *map(_single, model.bodies)]
    elements = _Elements(Project(tilings[0].blocks[0].geometry.name, frame), frame.metres)
    turn, shift = frame.to_model[:3, :3].T, frame.to_model[:3, 3] / frame.metres
    placed = [
        element
        for tiling in tilings
        for element in elements.add(
            replace(tiling, rotations=turn @ tiling.rotations, origins=(tiling.origins - shift) @ turn.T)
        )
    ]
    project = elements.project
    project.named("IfcRelContainedInSpatialStructure", RelatedElements=placed, RelatingStructure=project.building)
    header = project.file.header
    header.file_description.description = ("ViewDefinition [ReferenceView_V1.2]",)
    header.file_name.originating_system = "sunform"
    path.write_text(project.file.to_string(), encoding="utf-8", newline="\n")
    return []


def _single(body: Body) -> Tiling[Body]:
    """About its own middle, since viewers keep an element's triangles in single precision."""
    middle = (body.vertices.min(axis=0) + body.vertices.max(axis=0)) / 2
    block = Block("", replace(body, vertices=body.vertices - middle))
    return Tiling((block,), np.zeros(1, int), np.eye(3)[None], middle[None], ({"id": 1},))


def _kind(block: Block[Body]) -> tuple[str, str]:
    """The element's class, and its predefined type."""
    if block.geometry.role != "pv":
        return "IfcBuildingElementProxy", "NOTDEFINED"
    return ("IfcCovering", "CLADDING") if block.is_blank else ("IfcSolarDevice", "SOLARPANEL")


class _Elements:
    def __init__(self, project: Project, metres: float) -> None:
        self.project, self._file = project, project.file
        self._decimals = round(6 + np.log10(metres))  # a micrometre
        self._styles: dict[str, Any] = {}
        self._properties: dict[tuple[str, float], Any] = {}
        self._in_place = self._file.createIfcCartesianTransformationOperator3D(None, None, project.point())

    def add(self, tiling: Tiling[Body]) -> list[Any]:
        project, added = self.project, []
        kinds = [self._type(block) for block in tiling.blocks]
        members: list[list[Any]] = [[] for _ in kinds]
        for index, which in enumerate(tiling.block.tolist()):
            block, figures = tiling.blocks[which], tiling.figures[index]
            axes = project.axes(tiling.origins[index], tiling.rotations[index])
            element = project.named(
                _kind(block)[0],
                f"{block.geometry.name} {figures['id']}",
                ObjectPlacement=self._file.createIfcLocalPlacement(project.building.ObjectPlacement, axes),
                Representation=self._mapped(kinds[which].RepresentationMaps[0]),
                Tag=str(figures["id"]),
                PredefinedType=_kind(block)[1],
            )
            own = self._property_set("Sunform_Module", figures)
            project.named("IfcRelDefinesByProperties", RelatedObjects=[element], RelatingPropertyDefinition=own)
            members[which].append(element)
            added.append(element)
        for kind, own in zip(kinds, members, strict=True):
            project.named("IfcRelDefinesByType", RelatedObjects=own, RelatingType=kind)
        return added

    def _type(self, block: Block[Body]) -> Any:
        file, body, (kind, predefined) = self._file, block.geometry, _kind(block)
        items = [self._triangles(piece, layer) for layer, piece in by_layer(body)]
        shape = file.createIfcShapeRepresentation(self.project.body, "Body", "Tessellation", items)
        return self.project.named(
            f"{kind}Type",
            f"{body.name} {block.label}".strip(),
            HasPropertySets=[self._property_set("Sunform_Type", block.figures)] if block.figures else None,
            RepresentationMaps=[file.createIfcRepresentationMap(self.project.axes(), shape)],
            PredefinedType=predefined,
        )

    def _mapped(self, source: Any) -> Any:
        file = self._file
        item = file.createIfcMappedItem(source, self._in_place)
        shape = file.createIfcShapeRepresentation(self.project.body, "Body", "MappedRepresentation", [item])
        return file.createIfcProductDefinitionShape(None, None, [shape])

    def _triangles(self, body: Body, layer: str) -> Any:
        file = self._file
        points = file.createIfcCartesianPointList3D((body.vertices.round(self._decimals) + 0.0).tolist())
        item = file.createIfcTriangulatedFaceSet(points, None, body.solid, (body.faces + 1).tolist())
        if layer not in self._styles:
            colour = file.createIfcColourRgb(None, *(round(part / 255, 3) for part in LAYER_COLOURS[layer]))
            self._styles[layer] = file.createIfcSurfaceStyle(layer, "BOTH", [file.createIfcSurfaceStyleShading(colour)])
        file.createIfcStyledItem(item, [self._styles[layer]])
        return item

    def _property_set(self, name: str, figures: Figures) -> Any:
        for key, value in figures.items():
            if (key, value) not in self._properties:
                kind = "IfcAreaMeasure" if key.endswith("area_m2") else _MEASURES[type(value)]
                measure = self._file.create_entity(kind, value)
                self._properties[key, value] = self._file.createIfcPropertySingleValue(key, None, measure)
        properties = [self._properties[figure] for figure in figures.items()]
        return self.project.named("IfcPropertySet", name, HasProperties=properties)
