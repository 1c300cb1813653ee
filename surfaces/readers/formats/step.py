"""STEP, meshed by Open CASCADE through cascadio, which hands back a GLB."""

import importlib.util
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats import gltf, step_records
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.model import Floats
from sunform.surfaces.readers.soup import Reading, Soup

# Open CASCADE prints its complaints and can crash on a damaged file, so it gets a process of its own.
# The tolerances are a share of each edge's size and radians. cascadio does without trimesh, which is slow to import.
_MESHER = """
import pathlib, sys
sys.modules["trimesh"] = None
import cascadio
mesh = cascadio.load(sys.stdin.buffer.read(), "step", 0.001, 0.15, tol_relative=True, merge_primitives=False)
pathlib.Path(sys.argv[1]).write_bytes(mesh)
"""
_UNSTATED_UNIT = 0.001  # Open CASCADE's assumption
_FACE = re.compile(rb"=\s*(?:ADVANCED_FACE|FACE_SURFACE)\s*\(")
_FAR_M = 100.0
_COARSE_STEP_M = 0.001


def read(path: Path) -> Reading:
    if importlib.util.find_spec("cascadio") is None:
        raise ImportError(name="cascadio")
    data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
    _check(data)
    units = step_records.length_units(data)
    unit = units[0] if units else _UNSTATED_UNIT
    placed = step_records.placements(data)
    # A GLB has single precision, which survey coordinates do not fit.
    origin = np.zeros(3)
    if len(set(units)) < 2 and not placed.turned:
        data, origin = step_records.near_origin(data, _FAR_M / unit)

    soup, faces = Soup(), 0
    if file := _meshed(data, soup):
        primitives = [each for mesh in file.document.get("meshes", []) for each in mesh["primitives"]]
        for primitive in primitives:
            # Normals and the names of materials are the mesher's, not the file's.
            primitive["attributes"].pop("NORMAL", None)
            primitive.pop("material", None)
        _restore_moves(file.document.get("nodes", []), placed.moves * unit, soup)
        matrix = np.diag([1 / unit] * 3 + [1])
        matrix[:3, 3] = origin
        soup.place(gltf.default_scene(file), matrix)
        faces = len(primitives)
    soup.note(
        "parts placed from one turned or moved frame to another, which Open CASCADE may misplace: {count}. "
        "Check them in the picture",
        placed.doubtful,
    )
    soup.skip("faces that could not be meshed", "Export them as a mesh", max(len(_FACE.findall(data)) - faces, 0))
    soup.skip("parts that are kept in other files", "Export the assembly as one file", data.count(b"DOCUMENT_FILE("))
    return Reading(soup, unit if units else None, "z" if b"sunform export" in data[:300] else None)


def _check(data: bytes) -> None:
    if b"ISO-10303-21" not in data[:1000]:
        raise GeometryError("it does not begin with ISO-10303-21, as a STEP file must. Export it as AP214 or AP242")
    if re.search(rb"FILE_SCHEMA\s*\(\s*\(\s*'IFC", data[:10_000]):
        raise GeometryError("it is an IFC model. Rename it to end in .ifc")
    if b"END-ISO-10303-21" not in data[-4096:]:
        raise GeometryError(f"it does not end with END-ISO-10303-21, as a STEP file must. {CUT_SHORT}")


def _meshed(data: bytes, soup: Soup) -> gltf.File | None:
    """The shapes in metres, with a primitive for each face; None if there are none."""
    with tempfile.TemporaryDirectory() as folder:
        mesh = Path(folder, "mesh.glb")
        run = subprocess.run([sys.executable, "-P", "-c", _MESHER, mesh], input=data, capture_output=True)
        file = gltf.File(mesh) if not run.returncode and mesh.stat().st_size else None
    log = re.sub(r"\x1b\[[\d;]*m", "", (run.stdout + run.stderr).decode(errors="replace"))
    if re.search("ImportError|ModuleNotFoundError", log):
        raise ImportError(name="cascadio")
    error = " ".join(found[1].split())[:120] if (found := re.search(r"ERR \w+ : ([^*\n]*)", log)) else ""
    if run.returncode:
        raise GeometryError("Open CASCADE stopped on it, so it is damaged or too large. Export a part, or a mesh")
    if error and file is None:
        raise GeometryError(f"it is not valid STEP ({error}). {CUT_SHORT}")
    if error:
        soup.note(f"some of its records cannot be read ({error}), so surfaces may be missing. Export it again")
    return file


def _restore_moves(nodes: list[dict[str, Any]], moves: Floats, soup: Soup) -> None:
    """Give each part that is placed far off the one move of the file's that rounds to its own."""
    for node in nodes:
        values, place = (node["matrix"], slice(12, 15)) if "matrix" in node else (node.get("translation", []), slice(3))
        step = float(np.spacing(np.float32(np.abs(values[place]).max()))) if values else 0.0
        if step > _COARSE_STEP_M:
            rounding = np.spacing(np.abs(values[place], dtype=np.float32)) + 1e-6
            matches = np.unique(moves[(np.abs(moves - values[place]) <= rounding).all(axis=1)], axis=0)
            if len(matches) == 1:
                values[place] = matches[0].tolist()
            else:
                soup.note(
                    f"parts so far from the origin that they are placed only to the nearest {step:.2g} m: "
                    "{count}. Export them nearer the origin"
                )
