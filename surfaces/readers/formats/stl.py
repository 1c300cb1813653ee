"""STL, binary and text. The corner order gives the winding: stored normals are often zero or stale."""

import re
from itertools import islice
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
from sunform.surfaces.readers.soup import Reading, Soup, check_count

_HEADER = 84
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_VERTEX = re.compile(r"\bvertex[ \t]+(\S*[ \t]*\S*[ \t]*\S*)", re.IGNORECASE)
_NORMAL = re.compile(r"\bfacet[ \t]+normal[ \t]+(\S*[ \t]*\S*[ \t]*\S*)", re.IGNORECASE)
_SOLID = re.compile(r"^[ \t]*solid\b(.*)", re.IGNORECASE | re.MULTILINE)


def read(path: Path) -> Reading:
    with path.open("rb") as file:
        head = file.read(1024)
    declared = int.from_bytes(head[80:_HEADER], "little")
    stored, spare = divmod(path.stat().st_size - _HEADER, _FACET.itemsize)
    # Binary files may begin with "solid" too, so the size decides.
    if (stored, spare) != (declared, 0):
        start = decode(head)
        if "\0" not in start and re.search(r"^\s*(solid|facet)\b", start, re.IGNORECASE | re.MULTILINE):
            return _read_text(decode(path.read_bytes()))
    if stored < declared:
        raise GeometryError(
            f"its header announces {declared:,} triangles but there is room for {max(stored, 0):,}. " + CUT_SHORT
        )
    soup = Soup()
    if stored > declared and not spare:
        soup.note(f"its header announces {declared:,} triangles; all that are stored were read: {{count}}", stored)
        declared = stored
    elif stored > declared:
        soup.skip("bytes after the last announced triangle", CUT_SHORT, (stored - declared) * 50 + spare)
    check_count(declared)
    facets = np.fromfile(path, _FACET, count=declared, offset=_HEADER)
    corners, order = facets["corners"], np.arange(3 * declared)
    soup.add(corners, order.reshape(-1, 3))
    note_contrary_normals(soup, corners, order, 3, facets["normal"], order // 3)
    soup.note_rounding(corners[:, 0])
    header = head[:80].decode("latin-1")
    return Reading(soup, stated_units(header), stated_up(header))


def _read_text(text: str) -> Reading:
    if not re.search(r"end ?solid", text[-1000:], re.IGNORECASE):
        raise GeometryError(f"it does not end with 'endsolid'. {CUT_SHORT}")
    soup = Soup()
    solids = [(found.end(), found[1]) for found in _SOLID.finditer(text)]
    if not solids or _VERTEX.search(text, 0, solids[0][0] - len(solids[0][1])):
        solids.insert(0, (0, ""))
    for (start, name), (end, _) in zip(solids, [*solids[1:], (len(text), "")], strict=True):
        _add_solid(soup, text, start, end, name)
    return Reading(soup, stated_units(solids[0][1]), stated_up(solids[0][1]))


def _add_solid(soup: Soup, text: str, start: int, end: int, name: str) -> None:
    def line_of(row: int) -> int:
        return text.count("\n", 0, next(islice(_VERTEX.finditer(text, start, end), row, None)).start()) + 1

    loops = re.compile("endloop", re.IGNORECASE).split(text[start:end])[:-1]
    rows: list[str] = []
    sizes, normals = [], []
    for loop in loops:
        corners = _VERTEX.findall(loop)
        rows += corners
        sizes.append(len(corners))
        normals.append(found[1] if (found := _NORMAL.search(loop)) else "0 0 0")
    if sizes and min(sizes) < 3:
        raise GeometryError(f"facet {np.argmin(sizes) + 1} has under three corners. {CUT_SHORT}")
    points, order = parse_points(rows, line_of, soup), np.arange(len(rows))
    soup.add_polygons(points, order, sizes, [(name.strip(),) if name.strip() else ()])
    note_contrary_normals(soup, points, order, sizes, parse_normals(normals), np.arange(len(sizes)).repeat(sizes))
