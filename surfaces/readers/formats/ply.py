"""Stanford PLY, text and binary. Read here because trimesh fans concave polygons."""

import re
import struct
from array import array
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.readers.arrays import ragged
from sunform.surfaces.readers.formats.normals import note_contrary_normals
from sunform.surfaces.readers.formats.text import CUT_SHORT, decode, stated_units, stated_up
from sunform.surfaces.readers.model import Ints
from sunform.surfaces.readers.soup import Reading, Soup, check_count

_CODES = {
    **dict(zip(["char", "uchar", "short", "ushort", "int", "uint", "float", "double"], "bBhHiIfd", strict=True)),
    **dict(zip(["int8", "uint8", "int16", "uint16", "int32", "uint32"], "bBhHiI", strict=True)),
    **{"int64": "q", "uint64": "Q", "float32": "f", "float64": "d"},
}


@dataclass(frozen=True)
class _Property:
    name: str
    code: str
    length_code: str | None  # set for a list


@dataclass(frozen=True)
class _Element:
    name: str
    count: int
    properties: list[_Property]


def read(path: Path) -> Reading:
    data = path.read_bytes()
    if b"\0" in data[:4]:
        data = decode(data).encode()
    end = re.search(rb"end_header[ \t]*(\r\n|\n|\r)", data)
    header = decode(data[: end.start()]) if end else ""
    if end is None or not header.lstrip().lower().startswith("ply"):
        raise GeometryError(f"it has no complete PLY header. {CUT_SHORT}")
    elements = _parse_header(header)
    check_count(sum(element.count for element in elements if element.name == "face"))

    soup = Soup()
    body = data[end.end() :]
    del data
    binary = "format binary" in header
    order = ">" if "format binary_big_endian" in header else "<"
    if not binary:
        soup.note("numbers whose commas were read as decimal points: {count}", body.count(b","))
        body = _text_as_doubles(body)

    columns: dict[tuple[str, str], tuple[np.ndarray, Ints]] = {}
    offset = 0
    for element in elements:
        if not binary:
            as_doubles = [_Property(p.name, "d", p.length_code and "d") for p in element.properties]
            element = _Element(element.name, element.count, as_doubles)
        offset = _read_element(body, offset, element, order, columns)
    if body[offset:].strip(b"\0\r\n "):
        soup.skip("data beyond what the header announces", CUT_SHORT)
    if any(("vertex", axis) not in columns for axis in "xyz"):
        raise GeometryError("its vertices have no x, y and z. Export it again as a mesh")

    vertices = np.stack([columns["vertex", axis][0] for axis in "xyz"], axis=1)
    for name in ("vertex_indices", "vertex_index"):
        if ("face", name) in columns:
            soup.add_polygons(vertices, *columns["face", name])
            _check_normals(soup, vertices, *columns["face", name], columns)
        if ("tristrips", name) in columns:
            faces = _unstrip(*columns["tristrips", name])
            soup.add(vertices, faces)
            _check_normals(soup, vertices, faces, np.full(len(faces), 3), columns)
    comments = "\n".join(re.findall(r"^(?:comment|obj_info).*", header, re.MULTILINE))
    if vertices.dtype.kind == "f" and vertices.dtype.itemsize == 4:
        soup.note_rounding(vertices)
    return Reading(soup, stated_units(comments), stated_up(comments))


def _check_normals(
    soup: Soup,
    vertices: np.ndarray,
    corners: np.ndarray,
    sizes: Ints,
    columns: dict[tuple[str, str], tuple[np.ndarray, Ints]],
) -> None:
    for element in ("face", "vertex"):
        if all((element, f"n{axis}") in columns for axis in "xyz"):
            normals = np.stack([columns[element, f"n{axis}"][0] for axis in "xyz"], axis=1)
            normal_of = corners if element == "vertex" else ragged(sizes)[0]
            note_contrary_normals(soup, vertices, corners, sizes, normals, normal_of)
            return


def _parse_header(header: str) -> list[_Element]:
    elements: list[_Element] = []
    for number, line in enumerate(header.split("\n"), start=1):
        match line.split():
            case ["element", name, count] if count.isdecimal():
                elements.append(_Element(name, int(count), []))
            case ["property", "list", length, kind, name] if elements and {length, kind} <= _CODES.keys():
                elements[-1].properties.append(_Property(name, _CODES[kind], _CODES[length]))
            case ["property", kind, name] if elements and kind in _CODES:
                elements[-1].properties.append(_Property(name, _CODES[kind], None))
            case ["element" | "property", *_]:
                raise GeometryError(f"line {number}: {line[:60]!r} is not valid PLY. Export it again")
    return elements


def _text_as_doubles(body: bytes) -> bytes:
    """A text body as a binary one of doubles, so that one reader serves both."""
    body = body.replace(b",", b".").rstrip(b"\0\x1a")
    chunks, start = [], 0
    while start < len(body):
        stop = body.find(b"\n", start + 2**22) + 1 or len(body)
        try:
            chunks.append(np.array(body[start:stop].split(), dtype="<f8").tobytes())
        except ValueError as error:
            raise GeometryError(f"{str(error)[:100]}. {CUT_SHORT}") from None
        start = stop
    return b"".join(chunks)


def _read_element(
    body: bytes,
    offset: int,
    element: _Element,
    order: str,
    columns: dict[tuple[str, str], tuple[np.ndarray, Ints]],
) -> int:
    """Store each property's values and list lengths in `columns`; return where the element ends."""
    if not element.count or not element.properties:
        return offset
    short = GeometryError(f"it ends before the last of its {element.count:,} {element.name} records. {CUT_SHORT}")
    if element.count > min(len(body) - offset, 3 * MAX_TRIANGLES):
        check_count(element.count / 3 if element.count < len(body) else 0)
        raise short
    try:
        starts, lengths, end = _locate_uniform(body, offset, element, order) or _walk(
            body, offset, element, order, element.count
        )
    except (struct.error, ValueError, OverflowError):
        raise short from None
    if end > len(body):
        raise short
    for column, item in enumerate(element.properties):
        if item.name in ("x", "y", "z", "nx", "ny", "nz", "vertex_indices", "vertex_index"):
            record, place = ragged(lengths[:, column])
            kind = np.dtype(order + item.code)
            values = _at_every_byte(body, kind)[starts[record, column] + place * kind.itemsize]
            columns[element.name, item.name] = values, lengths[:, column]
    return end


def _at_every_byte(body: bytes, kind: np.dtype) -> np.ndarray:
    return np.ndarray(len(body) - kind.itemsize + 1, kind, body, strides=(1,))


def _walk(body: bytes, offset: int, element: _Element, order: str, count: int) -> tuple[Ints, Ints, int]:
    """Byte positions and lengths (count, properties) of the values, found record by record."""
    steps = [
        (struct.calcsize(order + p.code), struct.Struct(order + p.length_code) if p.length_code else None)
        for p in element.properties
    ]
    starts, lengths = array("q"), array("q")
    for _ in range(count):
        for size, prefix in steps:
            length = 1
            if prefix:
                length = int(prefix.unpack_from(body, offset)[0])
                offset += prefix.size
                if length < 0:
                    raise ValueError("negative list length")
            starts.append(offset)
            lengths.append(length)
            offset += length * size
    return np.reshape(starts, (count, -1)), np.reshape(lengths, (count, -1)), offset


def _locate_uniform(body: bytes, offset: int, element: _Element, order: str) -> tuple[Ints, Ints, int] | None:
    """As `_walk`, without the loop, if every record is laid out like the first."""
    first, lengths, end = _walk(body, offset, element, order, 1)
    stride = end - offset
    end = offset + stride * element.count
    if end > len(body):
        return None
    starts = first + stride * np.arange(element.count)[:, None]
    for column, item in enumerate(element.properties):
        if item.length_code:
            kind = np.dtype(order + item.length_code)
            if (_at_every_byte(body, kind)[starts[:, column] - kind.itemsize] != lengths[0, column]).any():
                return None
    return starts, np.broadcast_to(lengths, starts.shape), end


def _unstrip(indices: np.ndarray, lengths: Ints) -> Ints:
    """Triangles of strips, each ended by −1 or by the end of its list."""
    indices = np.insert(indices.astype(np.int64), np.cumsum(lengths), -1)
    position = np.arange(len(indices))
    place = position - np.maximum.accumulate(np.where(indices < 0, position, -1))
    last = np.flatnonzero(place >= 3)
    odd = place[last] % 2 == 0
    return np.stack([indices[last - 2 + odd], indices[last - 1 - odd], indices[last]], axis=1)
