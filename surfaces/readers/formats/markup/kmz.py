"""KMZ: a COLLADA model, zipped with the KML that stands it on the globe."""

from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element
from zipfile import ZipFile

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.archive import members, only_member
from sunform.surfaces.readers.formats.markup.collada import read_bytes
from sunform.surfaces.readers.formats.markup.tree import parse
from sunform.surfaces.readers.soup import Reading, Soup


def read(path: Path) -> Reading:
    with ZipFile(path) as archive:
        if not members(archive, ".dae"):
            raise GeometryError("it holds no 3D model (.dae). Export it from SketchUp as a 3D model")
        reading = read_bytes(archive.read(only_member(archive, ".dae")))
        documents = [parse(archive.read(member)) for member in members(archive, ".kml")]
    places = [model for document in documents for model in document.iterfind(".//{*}Model")]
    if not places:
        return reading
    if len(places) > 1:
        raise GeometryError(f"it stands models in {len(places)} places. Join them in SketchUp and export them as one")
    heading, tilt, roll = (_number(places[0], "Orientation", name, 0) for name in ("heading", "tilt", "roll"))
    if tilt % 360 or roll % 360:
        raise GeometryError("its KML tips the model over. Stand it upright in SketchUp and export it again")
    axes = "xzy" if (reading.up or reading.usual_up) == "y" else "xyz"
    soup = Soup()
    soup.place(reading.soup, np.diag([*(_number(places[0], "Scale", axis, 1) for axis in axes), 1]))
    outlines = sum(len(document.findall(".//{*}Polygon")) for document in documents)
    soup.skip("polygons drawn in the KML itself", "Draw them in the model", outlines)
    # The heading is the compass bearing of the model's +y.
    return replace(reading, soup=soup, north=(180 - heading) % 360 - 180)


def _number(model: Element, group: str, name: str, default: float) -> float:
    return float(model.findtext(f"{{*}}{group}/{{*}}{name}", "").strip().replace(",", ".") or default)
