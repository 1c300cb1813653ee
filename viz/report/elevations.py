"""Numbered elevations: each part of a host unrolled, on sheets that print with every tile's number legible."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunform.viz.labels import counted, number
from sunform.viz.report.blocks import Box, Drawing

_SHEET = np.array([1000, 1280])  # pixels that print on one A4 page
_DIGIT, _LINE, _MARGIN, _FOOT = 6.4, 14, 4, 26  # pixels
_LARGEST = 2.2  # times the least legible scale
_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_CURVED = 15.0  # degrees between a part's normals, from which it has no single direction


@dataclass(frozen=True, eq=False)
class Cladding:
    """Lengths are metres on the unrolled parts."""

    part: np.ndarray  # (tiles,)
    flat: np.ndarray  # (tiles, 2)
    size: np.ndarray  # (2,) of a tile
    outlines: Sequence[Sequence[np.ndarray]]
    rotations: np.ndarray  # (tiles, 3, 3)
    places: np.ndarray  # (tiles, 3) in the model
    north: float
    on_racks: bool = False


def elevations(cladding: Cladding, colours: Sequence[str], tips: Sequence[str]) -> list[Drawing]:
    """All at one scale. `colours` and `tips` are each tile's."""
    parts = {part: np.flatnonzero(cladding.part == part) for part in np.unique(cladding.part)}
    extents = {part: np.vstack([*cladding.outlines[part], _corners(cladding, own)]) for part, own in parts.items()}
    least = float(np.max([len(str(len(cladding.part))) * _DIGIT + 4, _LINE] / cladding.size))
    fitting = min(((_SHEET - 2 * _MARGIN) / np.ptp(points, axis=0)).min() for points in extents.values())
    scale, sheets = float(np.clip(fitting, least, _LARGEST * least)), []
    names = {part: facing(cladding, own) for part, own in parts.items()}
    for part, own in parts.items():
        (name, notes), windows = names[part], _windows(cladding, own, extents[part], scale)
        if sum(name == other for other, _ in names.values()) > 1:
            x, y, z = cladding.places[own].mean(axis=0).round(1) + 0.0
            notes = [*notes, f"middle at x {x:.1f}, y {y:.1f}, z {z:.1f} m"]
        for index, (tiles, low, high) in enumerate(windows, 1):
            numbers = f"{tiles[0] + 1} to {tiles[-1] + 1}" if len(tiles) > 1 else f"no. {tiles[0] + 1}"
            page = _Page(np.array([low[0], high[1]]), scale)
            width, height = (high - low) * scale + 2 * _MARGIN
            corners, size = page.at(cladding.flat[tiles] + cladding.size * [-0.5, 0.5]), cladding.size * scale
            sheet = Drawing(
                name + f", sheet {index} of {len(windows)}" * (len(windows) > 1),
                " · ".join([f"{counted(len(tiles), 'tile')}, {numbers}", *notes]),
                round(width),
                round(height) + _FOOT,
                path([page.at(ring) for ring in _clipped(cladding.outlines[part], low, high)]),
                boxes=[
                    Box(x, y, round(size[0], 1), round(size[1], 1), colours[tile], str(tile + 1), tips[tile])
                    for tile, (x, y) in zip(tiles.tolist(), corners.tolist(), strict=True)
                ],
                marks=_bearings(cladding, tiles, page) if _is_curved_wall(cladding, own) else [],
                bar=_scale_bar(scale, width),
            )
            sheets.append(sheet)
    return sheets


def _corners(cladding: Cladding, tiles: np.ndarray) -> np.ndarray:
    return np.vstack([cladding.flat[tiles] + side * cladding.size for side in (-0.5, 0.5)])


@dataclass(frozen=True, eq=False)
class _Page:
    top_left: np.ndarray
    scale: float

    def at(self, points: np.ndarray) -> np.ndarray:
        return ((points - self.top_left) * [self.scale, -self.scale] + _MARGIN).round(1)


def path(rings: Sequence[np.ndarray]) -> str:
    """Closed rings of pixels, as SVG."""
    return "".join("M" + "L".join(f"{x:g} {y:g}" for x, y in ring.round(1).tolist()) + "Z" for ring in rings)


def _windows(
    cladding: Cladding, own: np.ndarray, extent: np.ndarray, scale: float
) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """The tiles and the corners of each sheet that has any, in reading order. A tile is on one sheet, and whole."""
    low, high = extent.min(axis=0), extent.max(axis=0)
    room = (_SHEET - 2 * _MARGIN) / scale
    counts = np.where(high - low <= room * 1.001, 1, np.ceil((high - low) / np.maximum(room - cladding.size, room / 2)))
    step = (high - low) / counts
    # Rounded, so that a course that lies on a sheet's edge is not scattered over two.
    places = np.floor(((cladding.flat[own] - low) / step).round(3)).clip(0, counts - 1)
    windows = []
    for up, along in itertools.product(reversed(range(int(counts[1]))), range(int(counts[0]))):
        if len(tiles := own[(places == (along, up)).all(axis=1)]):
            start, corners = low + step * (along, up), _corners(cladding, tiles)
            tight, ends = np.array([corners.min(axis=0), corners.max(axis=0)]), np.array([start, start + step])
            # Where the next sheet's tiles begin, a strip of bare host would look like a gap.
            is_cut = ~np.isclose(ends, [low, high]) & (np.abs(tight - ends) < cladding.size)
            first, last = np.where(is_cut, tight, ends)
            windows.append((tiles, first, last))
    return windows


def _clipped(rings: Sequence[np.ndarray], low: np.ndarray, high: np.ndarray) -> list[np.ndarray]:
    import shapely

    window = shapely.box(*low, *high)
    pieces = [shapely.make_valid(shapely.Polygon(ring)).intersection(window) for ring in rings if len(ring) > 3]
    return [shapely.get_coordinates(own.exterior) for own in shapely.get_parts(pieces) if own.area]


def _scale_bar(scale: float, width: float) -> tuple[float, str]:
    longest = min(120, 0.5 * width) / scale
    decade = 10.0 ** math.floor(math.log10(longest))
    length = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= longest)
    return round(length * scale, 1), f"{number(length)} m"


def _azimuths(vectors: np.ndarray, north: float) -> np.ndarray:
    return (np.degrees(np.arctan2(vectors[..., 0], vectors[..., 1])) - north).round(6) % 360


def _point(azimuth: float) -> str:
    return _POINTS[round(azimuth / 45) % 8]


def _is_curved(normals: np.ndarray) -> bool:
    return bool((normals @ normals[0]).min() < math.cos(math.radians(_CURVED)))


def _is_curved_wall(cladding: Cladding, own: np.ndarray) -> bool:
    normals = cladding.rotations[own, :, 2]
    return _is_curved(normals) and bool(np.abs(normals[:, 2]).mean() < 0.5)


def facing(cladding: Cladding, own: np.ndarray) -> tuple[str, list[str]]:
    """A part's name by the way that its tiles `own` face, and notes on how it lies."""
    normals, north = cladding.rotations[own, :, 2], cladding.north
    mean = normals.mean(axis=0)
    tilt, azimuth = math.degrees(math.atan2(math.hypot(*mean[:2]), mean[2])), float(_azimuths(mean, north))
    angles = f"azimuth {round(azimuth) % 360}°" + f", tilt {tilt:.0f}°" * (round(tilt) != 90)
    if cladding.on_racks:
        return f"Roof, racks facing {_point(azimuth)}", [angles, *_top(cladding, own)]
    if _is_curved_wall(cladding, own):
        turns = np.unwrap(_azimuths(normals[cladding.flat[own, 0].argsort()], north), period=360)
        left, right = _point(turns[0]), _point(turns[-1])
        span = f", {left} to {right}" if left != right else f" facing {left}"
        return "Round wall" if np.ptp(turns) > 315 else f"Curved wall{span}", ["unrolled"]
    kind = "roof" if tilt < 60 else "wall" if tilt < 120 else "soffit"
    is_level = not 5 < tilt < 175
    if _is_curved(normals):
        return f"Curved {kind}" + f" facing {_point(azimuth)}" * (not is_level), ["unrolled", *_top(cladding, own)]
    return (f"Flat {kind}", _top(cladding, own)) if is_level else (f"{_point(azimuth).capitalize()} {kind}", [angles])


def _top(cladding: Cladding, own: np.ndarray) -> list[str]:
    """Which way the sheet's top lies, if it lies one way. Tiles may turn round at a crown, so their places tell."""
    flat, places = (values[own] - values[own].mean(axis=0) for values in (cladding.flat, cladding.places))
    upwards = cladding.rotations[own, :, 1].mean(axis=0)
    if np.linalg.matrix_rank(flat, 1e-3) == 2:
        upwards = np.linalg.lstsq(flat, places)[0][1]
    return [f"{_point(float(_azimuths(upwards, cladding.north)))} at the top"] * (math.hypot(*upwards[:2]) > 0.3)


def _bearings(cladding: Cladding, tiles: np.ndarray, page: _Page) -> list[tuple[float, str]]:
    """Where along a curved wall it faces each point of the compass."""
    tiles = tiles[cladding.flat[tiles, 0].argsort()]
    turns = np.unwrap(_azimuths(cladding.rotations[tiles, :, 2], cladding.north), period=360) / 45
    along, marks = page.at(cladding.flat[tiles])[:, 0], {}
    for index in np.flatnonzero(np.diff(np.floor(turns))):
        crossed = math.floor(turns[index : index + 2].max())
        share = (crossed - turns[index]) / (turns[index + 1] - turns[index])
        marks[crossed] = along[index] + share * (along[index + 1] - along[index])
    return [(round(float(x), 1), _POINTS[point % 8]) for point, x in marks.items() if x > 200]
