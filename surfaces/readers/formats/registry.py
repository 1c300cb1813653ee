"""Which reader takes which file, and what goes wrong in any of them."""

import importlib
import os
from pathlib import Path

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.soup import MAX_FILE_BYTES, Reading

# Extension: the module whose `read(path)` returns a Reading, and the format's name.
_FORMATS = {
    ".obj": ("obj", "OBJ"),
    ".stl": ("stl", "STL"),
    ".ply": ("ply", "PLY"),
    ".glb": ("gltf", "glTF"),
    ".gltf": ("gltf", "glTF"),
    ".json": ("cityjson", "CityJSON"),
    ".jsonl": ("cityjson", "CityJSON"),
    ".cityjson": ("cityjson", "CityJSON"),
    ".gml": ("markup.citygml", "CityGML"),
    ".citygml": ("markup.citygml", "CityGML"),
    ".xml": ("markup.citygml", "CityGML"),
    ".dae": ("markup.collada", "COLLADA"),
    ".kmz": ("markup.kmz", "KMZ"),
    ".step": ("step", "STEP"),
    ".stp": ("step", "STEP"),
    ".3dm": ("rhino", "Rhino"),
    ".dxf": ("dxf", "DXF"),
    ".ifc": ("ifc", "IFC"),
    ".ifczip": ("ifc", "IFC"),
}
MODEL_SUFFIXES = tuple(_FORMATS)
_CONVERSIONS = {
    ".dwg": "Save it as DXF",
    ".rvt": "Export it from Revit as IFC",
    ".skp": "Export it from SketchUp as COLLADA (.dae) or KMZ",
    ".igs": "Export it as STEP",
    ".iges": "Export it as STEP",
    ".zip": "Unpack it first",
}


def read_file(path: Path) -> Reading:
    suffix = path.suffix.lower()
    if not os.path.isfile(path):
        cause = "this is a folder, not a file" if os.path.isdir(path) else "there is no such file"
        raise GeometryError(f"{cause}. Check the path given as file")
    if suffix not in _FORMATS:
        raise GeometryError(
            f"{suffix or 'a name without an extension'} is not a format that can be read "
            f"({', '.join(_FORMATS)}). {_CONVERSIONS.get(suffix, 'Export it as one of these')}"
        )
    module, name = _FORMATS[suffix]
    try:
        _check_file(path)
        reading: Reading = importlib.import_module(f"{__package__}.{module}").read(path)
        if reading.soup.triangles:
            reading.soup.merged()
    except GeometryError:
        raise
    except ImportError as error:
        raise GeometryError(
            f"reading this {name} file needs {error.name or error}, which could not be imported. "
            'Install it with: pip install "sunform[cad]"'
        ) from error
    except PermissionError as error:
        raise GeometryError("it may not be read. Close it in other programs, or check its permissions") from error
    except MemoryError as error:
        raise GeometryError("there is not enough memory to read it. Export a smaller part") from error
    except RecursionError as error:
        raise GeometryError("its blocks or nodes contain themselves, or nest too deeply. Explode them") from error
    except Exception as error:
        # A damaged file can trip a parser, ours or a library's, in any way.
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error) or type(error).__name__
        raise GeometryError(f"it is not valid {name} ({detail[:200].strip()}). {CUT_SHORT}") from error
    return reading


def _check_file(path: Path) -> None:
    size = path.stat().st_size
    if size > MAX_FILE_BYTES:
        raise GeometryError(
            f"it is {size / 2**30:.1f} GiB and the limit is {MAX_FILE_BYTES / 2**30:g} GiB. Export a smaller part"
        )
    with path.open("rb") as file:
        start = file.read(40)
    if not start:
        raise GeometryError("the file is empty. Copy or export it again")
    if start.startswith(b"version https://git-lfs"):
        raise GeometryError("this is a Git LFS pointer, not the model. Fetch it with: git lfs pull")
