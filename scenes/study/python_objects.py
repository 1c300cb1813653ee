"""trimesh and geomdl objects given as a surface's `file`.

Each becomes the contents of a file, so that it is read, checked and kept with the result as any other file is.
"""

from __future__ import annotations

import hashlib
import tempfile
from pathlib import Path
from typing import Any

from sunform.scenes.errors import InputError
from sunform.surfaces import METRES_PER_UNIT


def with_files(data: dict[str, Any]) -> tuple[dict[str, Any], dict[str, bytes]]:
    """The study's tables with a file's name in place of each object, and those files' contents."""
    surfaces, files = [], {}
    for surface in data["surface"]:
        given = surface.get("file")
        libraries = {kind.__module__.partition(".")[0] for kind in type(given).__mro__}
        if found := libraries & _WRITERS.keys():
            library = found.pop()
            suffix, write = _WRITERS[library]
            try:
                contents, keys = write(given)
            except Exception as error:  # each library refuses what is no surface in its own way
                raise InputError(
                    f'surface "{surface["name"]}": file cannot be this {type(given).__name__} ({error}). '
                    "Give a trimesh Trimesh or Scene, or one geomdl surface."
                ) from None
            name = f"{library}-{hashlib.sha256(contents).hexdigest()[:12]}{suffix}"
            surface, files[name] = keys | surface | {"file": name}, contents
        surfaces.append(surface)
    return data | {"surface": surfaces}, files


def _trimesh_file(mesh: Any) -> tuple[bytes, dict[str, str]]:
    """OBJ keeps survey coordinates and a Scene's names. It has no units, so they become a key."""
    from trimesh.units import unit_conversion

    text = mesh.export(file_type="obj", include_normals=False, include_color=False, include_texture=False, digits=12)
    if not mesh.units:
        return text.encode(), {}
    metres = unit_conversion(mesh.units, "meters")
    units = [name for name, size in METRES_PER_UNIT.items() if abs(size / metres - 1) < 1e-6]
    if not units:
        raise ValueError(f"its units, {mesh.units}, are not known: call convert_units('m') first")
    return text.encode(), {"units": units[0]}


def _geomdl_file(surface: Any) -> tuple[bytes, dict[str, str]]:
    from geomdl import exchange

    with tempfile.TemporaryDirectory() as folder:
        exchange.export_json(surface, path := str(Path(folder, "surface.json")))
        return Path(path).read_bytes(), {}


_WRITERS = {"trimesh": (".obj", _trimesh_file), "geomdl": (".json", _geomdl_file)}
