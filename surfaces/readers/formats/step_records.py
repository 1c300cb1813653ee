"""What cascadio's GLB loses and a STEP file's text still holds: the unit, and coordinates in double precision."""

import re
from typing import NamedTuple

import numpy as np

from sunform.surfaces.readers.model import Floats

_PREFIXES = {b"$": 1.0, b".KILO.": 1e3, b".DECI.": 0.1, b".CENTI.": 0.01, b".MILLI.": 1e-3, b".MICRO.": 1e-6}
_NUMBER = rb"\s*([-+]?[\d.]+(?:[Ee][-+]?\d+)?)\s*"
_TEXT = rb"\s*(?:'(?:[^']|'')*'|\$)\s*,"
_LINK = rb"\s*(#\d+|\$)\s*"
_TRIPLE = rb"\s*\(" + b",".join([_NUMBER] * 3) + rb"\)"
_POINT = re.compile(rb"(CARTESIAN_POINT\s*\(" + _TEXT + rb")" + _TRIPLE)
# Coordinates or placements of kinds that `near_origin` would not move with the rest.
_IMMOVABLE = re.compile(rb"COORDINATES_LIST|MAPPED_ITEM|CARTESIAN_TRANSFORMATION_OPERATOR")


class Placements(NamedTuple):
    moves: Floats  # (n, 3) how far assemblies move their parts
    turned: bool  # whether any part may be turned as well
    doubtful: int = 0  # how many depend on the order in which their two frames are applied


def length_units(data: bytes) -> list[float]:
    """Metres per unit of each context that shapes are drawn in."""
    records = dict(re.findall(rb"(#\d+)\s*=([^;]*?(?:LENGTH_UNIT|MEASURE_WITH_UNIT)[^;]*);", data))

    def metres(record: bytes) -> float:
        if converted := re.search(rb"CONVERSION_BASED_UNIT\s*\([^#]*(#\d+)", record):
            size, base = re.findall(rb"\(" + _NUMBER + rb"\)?\s*,\s*(#\d+)", records[converted[1]])[0]
            return float(size) * metres(records[base])
        return _PREFIXES[re.findall(rb"SI_UNIT\s*\(\s*([$.\w]+)", record)[0]]

    contexts = re.findall(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\([^#;]*([^)]*)", data)
    used = [records.get(name, b"") for context in contexts for name in re.findall(rb"#\d+", context)]
    return [metres(record) for record in used if b"LENGTH_UNIT" in record]


def placements(data: bytes) -> Placements:
    pairs = re.findall(rb"ITEM_DEFINED_TRANSFORMATION\s*\(" + 2 * _TEXT + _LINK + b"," + _LINK, data)
    if not pairs:
        return Placements(np.empty((0, 3)), b"ITEM_DEFINED_TRANSFORMATION" in data)

    def records(kind: bytes, fields: bytes) -> dict[bytes, list[bytes]]:
        return {name: rest for name, *rest in re.findall(rb"(#\d+)\s*=\s*" + kind + rb"\s*\(" + _TEXT + fields, data)}

    frames = records(b"AXIS2_PLACEMENT_3D", b",".join([_LINK] * 3))
    triples = records(b"(?:CARTESIAN_POINT|DIRECTION)", _TRIPLE)
    home = [[0, 0, 0], [0, 0, 1], [1, 0, 0]]

    def frame(name: bytes) -> list[list[float]]:
        """Its origin, z axis and x axis."""
        links = frames.get(name, [b"$"] * 3)
        return [list(map(float, triples.get(link, usual))) for link, usual in zip(links, home, strict=True)]

    ends = np.array([[frame(start), frame(end)] for start, end in pairs])
    away = np.abs(ends - home).max(axis=3) > 1e-12
    turned = away[:, :, 1:].any(axis=(1, 2))
    doubtful = turned & away.any(axis=2).all(axis=1) & (ends[:, 0] != ends[:, 1]).any(axis=(1, 2))
    return Placements(ends[:, 1, 0] - ends[:, 0, 0], bool(turned.any()), int(doubtful.sum()))


def near_origin(data: bytes, far: float) -> tuple[bytes, Floats]:
    """The text with all its points moved towards the origin, and by how much. No part may be placed turned."""
    points = np.array([found[1:] for found in _POINT.findall(data)], dtype=float).reshape(-1, 3)
    middle = np.median(points, axis=0).round() if len(points) else np.zeros(3)
    if np.abs(middle).max() < far or _IMMOVABLE.search(data) or len(points) < _points_in_space(data):
        return data, np.zeros(3)
    moved = iter((points - middle).tolist())
    return _POINT.sub(lambda found: found[1] + b"(%.16E,%.16E,%.16E)" % tuple(next(moved)), data), middle


def _points_in_space(data: bytes) -> int:
    """Counted by what they are not, so that a point in an unforeseen spelling is noticed."""
    in_plane = re.findall(rb"CARTESIAN_POINT\s*\(" + _TEXT + rb"\s*\([^,()]*,[^,()]*\)", data)
    return data.count(b"CARTESIAN_POINT") - len(in_plane)
