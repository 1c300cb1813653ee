"""IFC, through IfcOpenShell: building elements with their openings cut, in map coordinates if it has them."""

import re
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import numpy as np
from ifcopenshell.util import geolocation, unit

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.georeference import Georeference
from sunform.surfaces.readers.arrays import bearing
from sunform.surfaces.readers.formats import ifc_elements
from sunform.surfaces.readers.formats.archive import only_member
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.model import Floats
from sunform.surfaces.readers.soup import Reading, Soup

_SYSTEM_NAMES = ("Name", "Description", "GeodeticDatum", "VerticalDatum", "MapProjection", "MapZone")
_SAME_NORTH = 0.1  # degrees
_ANGLE_STEP = 0.2  # radians; OpenCascade then draws a circle with about 64 sides


def read(path: Path) -> Reading:
    return _reading(_opened(path))


def georeference(path: Path) -> Georeference:
    file = _opened(path)
    metres = float(unit.calculate_unit_scale(file))
    matrix, world = _map_conversion(file, metres), geolocation.get_wcs(file)
    to_model = np.eye(4) if matrix is None else matrix
    to_model[:3, 3] *= metres
    own = Georeference(metres, to_model, np.eye(4) if world is None else world, -geolocation.get_true_north(file))
    conversion = geolocation.get_helmert_transformation_parameters(file) if file.by_type("IfcProject") else None
    if conversion is None:
        return own
    system = geolocation.get_crs(file) or {}
    map_unit = None if file.schema == "IFC2X3" else system.get("MapUnit")
    return replace(
        own,
        conversion=tuple(map(float, conversion[:6])),
        system={name: str(system[name]) for name in _SYSTEM_NAMES if system.get(name)},
        map_metres=None if map_unit is None else _metres_in(map_unit),
    )


def _opened(path: Path) -> Any:
    if zipfile.is_zipfile(path):
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(path) as archive:
            return _opened_plain(Path(archive.extract(only_member(archive, ".ifc"), folder)))
    return _opened_plain(path)


def _opened_plain(path: Path) -> Any:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 4096, 0))
        # IfcOpenShell would return the part that is there.
        if b"END-ISO-10303-21" not in stream.read():
            raise GeometryError(f"it does not end with END-ISO-10303-21, as an IFC file must. {CUT_SHORT}")
    ifcopenshell.get_log()  # reading the log empties it
    return ifcopenshell.open(path, format=".ifc")


def _reading(file: Any) -> Reading:
    stated = unit.get_project_unit(file, "LENGTHUNIT") is not None
    metres = float(unit.calculate_unit_scale(file))

    local = Soup()
    _note_errors(local, "reading its records")
    _add_products(local, file, metres)
    _note_errors(local, "building its shapes")

    soup = Soup()
    matrix = _map_conversion(file, metres)
    soup.place(local, np.eye(4) if matrix is None else matrix)
    north = _true_north(file, np.eye(4) if matrix is None else matrix)
    turn = 0.0
    if matrix is not None:
        x, y, z = matrix[:3, 3] * metres
        turn = bearing(matrix[0, 1], matrix[1, 1])
        soup.note(
            f"its map conversion was applied: turned {turn:.6g}° clockwise, "
            f"so that +y is grid north, and moved by ({x:.3f}, {y:.3f}, {z:.3f}) m"
        )
        if abs(north) > _SAME_NORTH:
            soup.note(
                f"its TrueNorth and its map conversion conflict by {abs(north):.6g}°. Under [site], "
                f"north = {north:.6g} follows TrueNorth and north = 0 the map. Check which is right on a site plan"
            )
    return Reading(soup, metres if stated else None, "z", north=north, turned_north=abs(turn) > _SAME_NORTH)


def _true_north(file: Any, matrix: Floats) -> float:
    """Degrees clockwise from +y once the model is moved by `matrix`; 0 if the file does not say."""
    contexts = file.by_type("IfcGeometricRepresentationContext", include_subtypes=False)
    for context in sorted(contexts, key=lambda context: context.ContextType != "Model"):
        if context.TrueNorth:
            return round(bearing(*matrix[:2, :2] @ context.TrueNorth.DirectionRatios[:2]), 6)
    return 0.0


def _note_errors(soup: Soup, stage: str) -> None:
    """IfcOpenShell passes over a bad record or a failed cut, and says so only in its log."""
    errors = re.findall(r"^\[error\](?: \[.*?\])* (.*)", ifcopenshell.get_log(), re.MULTILINE | re.IGNORECASE)
    if errors:
        soup.note(
            f"errors while {stage}, so that surfaces may be missing or uncut: {{count}}, the first being "
            f"{errors[0][:120]!r}. Check the picture, or export it again",
            len(errors),
        )


def _add_products(soup: Soup, file: Any, metres: float) -> None:
    """Add the products' bodies in the file's unit, and count those that give no triangles."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("mesher-angular-deflection", _ANGLE_STEP)
    # Shapes are asked for by name: left to choose, IfcOpenShell takes one for each product, and not always a body.
    kernel = ifcopenshell.geom.kernel(settings, file)
    for product in sorted(file.by_type("IfcProduct"), key=lambda product: product.id()):
        if ifc_elements.is_any(product, ifc_elements.NOT_MATTER):
            continue
        alternatives = ifc_elements.bodies(product)
        if ifc_elements.is_any(product, ifc_elements.AIR):
            soup.note("spaces and zones passed over, being air: {count}", bool(alternatives))
        elif alternatives:
            for shapes in alternatives:
                meshes = [mesh for shape in shapes if (mesh := _triangles(kernel, product, shape))]
                if meshes:
                    break
            for vertices, faces in meshes:
                soup.add(vertices / metres, faces, ifc_elements.names(file, product))
            if len(meshes) < len(shapes):
                soup.skip(f"{product.is_a()} elements whose shape could not be built", "Export them tessellated")
        elif ifc_elements.has_envelope(product):
            soup.skip("elements with a bounding box, clearance or reference shape but no body", "Export their bodies")


def _triangles(kernel: Any, product: Any, shape: Any) -> tuple[Floats, np.ndarray] | None:
    try:
        built = kernel.create_shape(product, shape)
    except RuntimeError:
        return None
    faces = np.reshape(built.geometry.faces, (-1, 3))
    return (np.reshape(built.geometry.verts, (-1, 3)), faces) if len(faces) else None


def _map_conversion(file: Any, metres: float) -> Floats | None:
    """(4, 4) from project to map coordinates, both in the file's unit; None if it would change nothing.

    The conversion's scale is not applied to the building: it only changes units, or shrinks true lengths
    to the map's, and exporters disagree about it.
    """
    conversion = geolocation.get_helmert_transformation_parameters(file) if file.by_type("IfcProject") else None
    if conversion is None:
        return None
    systems = [] if file.schema == "IFC2X3" else file.by_type("IfcProjectedCRS")
    map_unit = systems[0].MapUnit if systems else None
    offset = np.array([conversion.e, conversion.n, conversion.h], dtype=float)
    if map_unit is not None:
        offset *= _metres_in(map_unit) / metres
    elif abs(conversion.scale - 1) > 0.01:
        offset /= conversion.scale
    cos, sin = np.array([conversion.xaa, conversion.xao]) / np.hypot(conversion.xaa, conversion.xao)
    matrix = np.eye(4)
    matrix[:2, :2] = [[cos, -sin], [sin, cos]]
    matrix[:3, 3] = offset
    origin = geolocation.get_wcs(file)
    if origin is not None:
        matrix = matrix @ np.linalg.inv(origin)
    return None if np.allclose(matrix, np.eye(4)) else matrix


def _metres_in(length_unit: Any) -> float:
    if length_unit.is_a("IfcConversionBasedUnit"):
        factor = length_unit.ConversionFactor
        return float(factor.ValueComponent.wrappedValue) * _metres_in(factor.UnitComponent)
    return float(unit.get_prefix_multiplier(length_unit.Prefix))
