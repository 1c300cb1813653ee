"""Wavefront OBJ. Read here because trimesh fans concave polygons and reorders faces by material."""

import re
from array import array
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.formats.normals import note_contrary_normals
from sunform.surfaces.readers.formats.text import (
    CUT_SHORT,
    decode,
    parse_normals,
    parse_points,
    stated_units,
    stated_up,
)
from sunform.surfaces.readers.model import Ints, Names
from sunform.surfaces.readers.soup import Reading, Soup, check_count, clean

_TEXTURE_AND_NORMAL = re.compile(r"/\S*")
_NORMAL_OF_CORNER = re.compile(r"(?<!\S)[^/\s]+(?:/[^/\s]*/(-?\d{1,18}))?")
_ROWS_AT_ONCE = 100_000


def read(path: Path) -> Reading:
    text = decode(path.read_bytes())
    check_count(text.count("\nf "))
    header = "\n".join(re.findall(r"^#.*", text[:2000], re.MULTILINE))
    lines = _join_continued(text.replace("\t", " ").split("\n"))
    del text

    soup = Soup()
    point_rows: list[str] = []
    face_rows: list[str] = []
    normal_rows: list[str] = []
    normal_lines = array("q")
    point_lines, face_lines, face_names = array("q"), array("q"), array("q")
    current = {"o": "", "g": "", "usemtl": ""}
    name_sets: dict[Names, int] = {(): 0}
    names = 0
    for number, line in enumerate(lines, start=1):
        keyword, _, rest = line.lstrip().partition(" ")
        if keyword == "v":
            point_rows.append(rest.partition("#")[0])
            point_lines.append(number)
        elif keyword in ("f", "fo"):
            face_rows.append(rest.partition("#")[0])
            face_lines.append(number)
            face_names.append(names)
        elif keyword == "vn":
            normal_rows.append(rest)
            normal_lines.append(number)
        elif keyword in current:
            current[keyword] = rest
            # "g a b" is two groups by the standard, and one name with a space in many exporters.
            found = clean([*current.values(), *current["g"].split()])
            names = name_sets.setdefault(found, len(name_sets))
        elif keyword == "surf":
            soup.skip("free-form (NURBS) surfaces", "Export the OBJ as a polygon mesh")
    del lines

    vertices = parse_points(point_rows, point_lines.__getitem__, soup)
    corners, sizes = _parse_faces(face_rows, face_lines)
    normal_of = _parse_normal_numbers(face_rows) if normal_rows else None
    del point_rows, face_rows
    if len(sizes) and sizes[-1] < 3:
        raise GeometryError(f"line {face_lines[-1]}: the last face has under three corners. {CUT_SHORT}")
    points_so_far = np.repeat(np.searchsorted(point_lines, face_lines), sizes)
    indices = np.where(corners < 0, corners + points_so_far, corners - 1)
    missing = np.flatnonzero((indices < 0) | (indices >= len(vertices)))
    if len(missing):
        face = int(np.searchsorted(np.cumsum(sizes), missing[0], side="right"))
        raise GeometryError(
            f"line {face_lines[face]}: the face uses vertex {corners[missing[0]]}, but the file has "
            f"{len(vertices):,}, numbered from 1. {CUT_SHORT}"
        )
    soup.add_polygons(vertices, indices, sizes, list(name_sets), face_names)
    if normal_of is not None:
        normal_of += np.where(normal_of < 0, np.repeat(np.searchsorted(normal_lines, face_lines), sizes), -1)
        note_contrary_normals(soup, vertices, indices, sizes, parse_normals(normal_rows), normal_of)
    usual_up = "y" if re.match(r"# (Blender|This file uses centimeters)", header) else "z"
    maya_units = re.match(r"# This file uses (\w+) as units", header)
    units = stated_units(f"units: {maya_units[1]}" if maya_units else header)
    return Reading(soup, units, stated_up(header), usual_up)


def _join_continued(lines: list[str]) -> list[str]:
    """Join lines that end in a backslash, leaving blank ones so that line numbers hold."""
    for number in reversed([n for n, line in enumerate(lines[:-1]) if "\\" in line]):
        line = lines[number].strip()
        # A comment or a name may end in a Windows folder.
        if line.endswith("\\") and not line.startswith(("#", "mtllib", "usemtl", "o ")):
            lines[number], lines[number + 1] = f"{line[:-1]} {lines[number + 1]}", ""
    return lines


def _parse_normal_numbers(rows: list[str]) -> Ints:
    """Each corner's normal as the file numbers it; 0 for none."""
    return np.fromiter((int(number or 0) for row in rows for number in _NORMAL_OF_CORNER.findall(row)), np.int64)


def _parse_faces(rows: list[str], lines: Sequence[int]) -> tuple[Ints, Ints]:
    corners = [np.empty(0, dtype=np.int64)]
    sizes = array("q")
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        text = _TEXTURE_AND_NORMAL.sub("", "\n".join(rows[start : start + _ROWS_AT_ONCE]))
        chunk = text.split("\n")
        sizes.extend(map(len, map(str.split, chunk)))
        try:
            corners.append(np.array(text.split(), dtype=np.int64))
        except (ValueError, OverflowError):
            bad = start + next(
                n for n, row in enumerate(chunk) if not re.fullmatch(r"(\s*[-+]?\d{1,18}(?!\S))*\s*", row)
            )
            raise GeometryError(
                f"line {lines[bad]}: a face needs vertex numbers, not {rows[bad][:60]!r}. {CUT_SHORT}"
            ) from None
    return np.concatenate(corners), np.asarray(sizes, dtype=np.int64)
