"""Rhino's .3dm, with shapes as editable NURBS surfaces, and repeated tiles as blocks."""

import importlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.patch import Patch
from sunform.surfaces.units import METRES_PER_UNIT
from sunform.surfaces.writers.appearance import (
    BLANKS,
    CELLS,
    IRRADIATION,
    LAYER_COLOURS,
    ROLE_LAYERS,
    by_layer,
    unit_colours,
    vertex_colours,
)
from sunform.surfaces.writers.part import Body, Model
from sunform.surfaces.writers.tiling import Block, Tiling

# Untyped on purpose: its stubs mark settable properties read-only and leave out constructors.
rhino3dm: Any = importlib.import_module("rhino3dm")

UNIT_SYSTEMS = {
    "m": "Meters",
    "cm": "Centimeters",
    "mm": "Millimeters",
    "km": "Kilometers",
    "in": "Inches",
    "ft": "Feet",
}
RHINO_VERSION = 6  # later versions of Rhino open it too
TOLERANCE_M = 1e-5


def write_3dm(path: Path, model: Model) -> list[str]:
    file = rhino3dm.File3dm()
    file.ApplicationName = "sunform"
    file.StartSectionComments = model.description
    file.Settings.ModelUnitSystem = getattr(rhino3dm.UnitSystem, UNIT_SYSTEMS[model.units])
    file.Settings.ModelAbsoluteTolerance = TOLERANCE_M / METRES_PER_UNIT[model.units]
    contents = _Contents(file, model)
    for body in model.bodies:
        for geometry, layer in _objects(body, model):
            attributes = contents.attributes(layer, body.name)
            if body.opacity < 1 and layer == ROLE_LAYERS[body.role]:
                material = rhino3dm.Material()
                material.DiffuseColor, material.Transparency = (*LAYER_COLOURS[layer], 255), 1 - body.opacity
                attributes.MaterialSource = rhino3dm.ObjectMaterialSource.MaterialFromObject
                attributes.MaterialIndex = file.Materials.Add(material)
            file.Objects.Add(geometry, attributes)
    for tiling in model.tilings:
        contents.add_tiling(tiling)
    if not file.Write(str(path), RHINO_VERSION):
        raise OSError("rhino3dm could not save it")
    return []


class _Contents:
    def __init__(self, file: Any, model: Model) -> None:
        self._file, self._model = file, model
        self._layers: dict[str, int] = {}
        self._block_names: set[str] = set()

    def attributes(self, layer_name: str, name: str) -> Any:
        if layer_name not in self._layers:
            layer = rhino3dm.Layer()
            layer.Name, layer.Color = layer_name, (*LAYER_COLOURS[layer_name], 255)
            # It lies on the exact surfaces, and the two would flicker through each other.
            layer.Visible = layer_name != IRRADIATION
            self._layers[layer_name] = self._file.Layers.Add(layer)
        attributes = rhino3dm.ObjectAttributes()
        attributes.Name, attributes.LayerIndex = _valid(name), self._layers[layer_name]
        return attributes

    def add_tiling(self, tiling: Tiling[Body]) -> None:
        definitions, light = [self._define(block) for block in tiling.blocks], tiling.light()
        colours = unit_colours(light, self._model).tolist()
        for index, which in enumerate(tiling.block.tolist()):
            block = tiling.blocks[which]
            attributes = self.attributes(_layer_of(block), f"{block.geometry.name} {tiling.figures[index]['id']}")
            for key, value in tiling.figures[index].items():
                attributes.SetUserString(key, str(value))
            if np.isfinite(light[index]):
                attributes.ObjectColor = (*colours[index], 255)
                attributes.ColorSource = rhino3dm.ObjectColorSource.ColorFromObject
            move = rhino3dm.Transform.Identity()
            for (i, j), entry in np.ndenumerate(np.column_stack([tiling.rotations[index], tiling.origins[index]])):
                setattr(move, f"M{i}{j}", entry)
            self._file.Objects.AddInstanceObject(rhino3dm.InstanceReference(definitions[which], move), attributes)

    def _define(self, block: Block[Body]) -> Any:
        """The new definition's id."""
        body, geometries, attributes = block.geometry, [], []
        for geometry, layer in _objects(body, self._model):
            is_skin = layer == ROLE_LAYERS[body.role]
            geometries.append(geometry)
            attributes.append(self.attributes(_layer_of(block) if is_skin else layer, body.name))
            if is_skin:
                attributes[-1].ColorSource = rhino3dm.ObjectColorSource.ColorFromParent
        name = _valid(f"{body.name} {block.label}")
        while name.casefold() in self._block_names:  # Rhino ignores their case
            name += "_"
        self._block_names.add(name.casefold())
        about = ", ".join(f"{key} = {value}" for key, value in block.figures.items())
        definitions, origin = self._file.InstanceDefinitions, rhino3dm.Point3d(0, 0, 0)
        return definitions[definitions.Add(name, about, "", "", origin, tuple(geometries), tuple(attributes))].Id


def _valid(name: str) -> str:
    """Rhino drops a name that starts with a bracket."""
    return re.sub(r"^[][(){}]", r"_\g<0>", name.strip())


def _layer_of(block: Block[Body]) -> str:
    return BLANKS if block.is_blank else ROLE_LAYERS[block.geometry.role]


def _objects(body: Body, model: Model) -> Iterator[tuple[Any, str]]:
    """Each piece of geometry, and its layer."""
    for patch in body.patches:
        yield _surface(patch.clamped()), ROLE_LAYERS[body.role]
    if body.solid or not body.patches:
        for layer, piece in by_layer(body):
            yield _mesh(piece, model), layer
    elif np.isfinite(body.values).any():
        yield _mesh(body, model), IRRADIATION
    for outline in body.outlines:
        yield rhino3dm.PolylineCurve([rhino3dm.Point3d(*at) for at in outline.tolist()]), CELLS


def _surface(patch: Patch) -> Any:
    rational = bool((patch.weights != 1).any())
    surface = rhino3dm.NurbsSurface.Create(3, rational, patch.degree_u + 1, patch.degree_v + 1, *patch.weights.shape)
    # openNURBS leaves out the first and last knot, and multiplies each point by its weight.
    for target, knots in (surface.KnotsU, patch.knots_u), (surface.KnotsV, patch.knots_v):
        for index, knot in enumerate(knots[1:-1].tolist()):
            target[index] = knot
    for (i, j), weight in np.ndenumerate(patch.weights):
        surface.Points[i, j] = rhino3dm.Point4d(*(patch.points[i, j] * weight), weight)
    return surface


def _mesh(body: Body, model: Model) -> Any:
    mesh = rhino3dm.Mesh()
    vertices, faces, colours = mesh.Vertices, mesh.Faces, mesh.VertexColors
    vertices.UseDoublePrecisionVertices = True
    for point in body.vertices.tolist():
        vertices.AddPoint3d(*point)
    for face in body.faces.tolist():
        faces.AddFace(*face)
    if np.isfinite(body.values).any():
        for colour in vertex_colours(body, model).tolist():
            colours.Add(*colour)
    return mesh
