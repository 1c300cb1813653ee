"""Rhino's .3dm, with shapes as editable NURBS surfaces."""

import importlib
from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.patch import Patch
from sunform.surfaces.units import METRES_PER_UNIT
from sunform.surfaces.writers.appearance import (
    CELLS,
    IRRADIATION,
    LAYER_COLOURS,
    ROLE_LAYERS,
    by_layer,
    vertex_colours,
)
from sunform.surfaces.writers.part import Body, Model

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
    layers: dict[str, int] = {}

    def add(geometry: Any, layer_name: str, name: str) -> None:
        if layer_name not in layers:
            layer = rhino3dm.Layer()
            layer.Name, layer.Color = layer_name, (*LAYER_COLOURS[layer_name], 255)
            # It lies on the exact surfaces, and the two would flicker through each other.
            layer.Visible = layer_name != IRRADIATION
            layers[layer_name] = file.Layers.Add(layer)
        attributes = rhino3dm.ObjectAttributes()
        attributes.Name, attributes.LayerIndex = name, layers[layer_name]
        file.Objects.Add(geometry, attributes)

    for body in model.bodies:
        for patch in body.patches:
            add(_surface(patch.clamped()), ROLE_LAYERS[body.role], body.name)
        if body.solid or not body.patches:
            for layer_name, piece in by_layer(body):
                add(_mesh(piece, model), layer_name, body.name)
        elif np.isfinite(body.values).any():
            add(_mesh(body, model), IRRADIATION, body.name)
        for outline in body.outlines:
            add(rhino3dm.PolylineCurve([rhino3dm.Point3d(*at) for at in outline.tolist()]), CELLS, body.name)
    if not file.Write(str(path), RHINO_VERSION):
        raise OSError("rhino3dm could not save it")
    return []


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
