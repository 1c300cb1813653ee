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
from ifcopenshell.util import element as elements
from ifcopenshell.util import geolocation, unit

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.georeference import Georeference
from sunform.surfaces.readers.arrays import bearing
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.model import Floats
from sunform.surfaces.readers.soup import MAX_FILE_BYTES, Reading, Soup

# Voids are cut from their walls, and the rest are drawings.
_NOT_MATTER = (
    "IfcFeatureElement",
    "IfcAnnotation",
    "IfcGrid",
    "IfcVirtualElement",
    "IfcPort",
    "IfcStructuralItem",
)
_AIR = ("IfcSpace", "IfcSpatialZone", "IfcExternalSpatialElement")
_NOT_BODY = {"axis", "footprint", "box", "annotation", "profile", "clearance", "lighting", "cog", "plan"}
_LINES = ("curve", "point", "annotation", "geometriccurveset")
_SYSTEM_NAMES = ("Name", "Description", "GeodeticDatum", "VerticalDatum", "MapProjection", "MapZone")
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
        with tempfile.TemporaryDirectory() as folder:
            return _opened_plain(_unzip(path, Path(folder)))
    return _opened_plain(path)


def _unzip(path: Path, folder: Path) -> Path:
    with zipfile.ZipFile(path) as archive:
        members = [
            m for m in archive.infolist() if m.filename.lower().endswith(".ifc") and "__MACOSX" not in m.filename
        ]
        if len(members) != 1:
            raise GeometryError(f"the archive holds {len(members)} .ifc files, not one. Unpack it and name one")
        if members[0].file_size > MAX_FILE_BYTES:
            raise GeometryError(
                f"it unpacks to {members[0].file_size / 2**30:.1f} GiB and the limit is "
                f"{MAX_FILE_BYTES / 2**30:g} GiB. Export a smaller part"
            )
        return Path(archive.extract(members[0], folder))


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
    products = []
    for product in file.by_type("IfcProduct"):
        if _is_any(product, _NOT_MATTER) or not _has_body(product):
            continue
        if _is_any(product, _AIR):
            local.note("spaces and zones passed over, being air: {count}")
        else:
            products.append(product)
    _add_products(local, file, products, metres)
    _note_errors(local, "building its shapes")

    soup = Soup()
    matrix = _map_conversion(file, metres)
    soup.place(local, np.eye(4) if matrix is None else matrix)
    north = 0.0
    if matrix is None:
        north = -float(geolocation.get_true_north(file))
    else:
        x, y, z = matrix[:3, 3] * metres
        soup.note(
            f"its map conversion was applied: turned {bearing(matrix[0, 1], matrix[1, 1]):.6g}° clockwise, "
            f"so that +y is grid north, and moved by ({x:.3f}, {y:.3f}, {z:.3f}) m"
        )
    return Reading(soup, metres if stated else None, "z", north=north)


def _note_errors(soup: Soup, stage: str) -> None:
    """IfcOpenShell passes over a bad record or a failed cut, and says so only in its log."""
    errors = re.findall(r"^\[error\](?: \[.*?\])* (.*)", ifcopenshell.get_log(), re.MULTILINE | re.IGNORECASE)
    if errors:
        soup.note(
            f"errors while {stage}, so that surfaces may be missing or uncut: {{count}}, the first being "
            f"{errors[0][:120]!r}. Check the picture, or export it again",
            len(errors),
        )


def _is_any(product: Any, kinds: tuple[str, ...]) -> bool:
    return any(product.is_a(kind) for kind in kinds)


def _has_body(product: Any) -> bool:
    shapes = product.Representation.Representations if product.Representation else ()
    return any(
        (shape.RepresentationIdentifier or "").lower() not in _NOT_BODY
        and not (shape.RepresentationType or "").lower().startswith(_LINES)
        for shape in shapes
    )


def _add_products(soup: Soup, file: Any, products: list[Any], metres: float) -> None:
    """Add the products' triangles in the file's unit, and count those that give none."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("mesher-angular-deflection", _ANGLE_STEP)
    meshes: dict[int, tuple[Floats, np.ndarray]] = {}
    shape: Any
    if products:
        for shape in ifcopenshell.geom.iterate(settings, file, include=products):
            meshes.setdefault(shape.id, _triangles(shape))
    for product in sorted(products, key=lambda product: product.id()):
        vertices, faces = meshes.get(product.id()) or _alone(settings, product)
        if len(faces):
            soup.add(vertices / metres, faces, _names(file, product))
        else:
            soup.skip(f"{product.is_a()} elements whose shape could not be built", "Export them tessellated")


def _triangles(shape: Any) -> tuple[Floats, np.ndarray]:
    return np.reshape(shape.geometry.verts, (-1, 3)), np.reshape(shape.geometry.faces, (-1, 3))


def _alone(settings: Any, product: Any) -> tuple[Floats, np.ndarray]:
    """The iterator passes over products drawn in an unusual context; asked for singly, they often work."""
    try:
        return _triangles(ifcopenshell.geom.create_shape(settings, product))
    except RuntimeError:
        return np.empty((0, 3)), np.empty((0, 3))


def _names(file: Any, product: Any) -> list[str | None]:
    """Its own class, name and id, then those of what it is part of: a roof, a storey, a building."""
    names = [product.is_a(), product.is_a().removesuffix("StandardCase"), product.Name, product.GlobalId]
    names += [layer.Name for layer in elements.get_layers(file, product)]
    names += [material.Name for material in elements.get_materials(product) if material]
    seen = {product.id()}
    whole = product
    while (whole := elements.get_aggregate(whole) or elements.get_container(whole)) and whole.id() not in seen:
        seen.add(whole.id())
        names += [whole.Name, whole.is_a() if whole.is_a("IfcElement") else None]
    return names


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
