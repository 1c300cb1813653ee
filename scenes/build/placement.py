"""Where each unit of an array stands, and how it is turned."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from sunform.raytrace import Ground
from sunform.scenes.build.laid import Laid, as_bent
from sunform.scenes.errors import InputError
from sunform.scenes.study import SurfaceKeys

MOST_MODULES = 1_000_000
SHOWN_TILT = 25.0  # trackers are drawn, listed and exported at this tilt


def rotation(tilt: ArrayLike, azimuth: ArrayLike) -> np.ndarray:
    """(..., 3, 3) from a shape's frame to the model's. The columns are its width, length and normal."""
    slope, bearing = np.broadcast_arrays(np.radians(tilt), np.radians(np.subtract(azimuth, 180)))
    up, level, sine, cosine = np.sin(slope), np.cos(slope), np.sin(bearing), np.cos(bearing)
    entries = [cosine, level * sine, -up * sine, -sine, level * cosine, -up * cosine, 0 * up, up, level]
    return np.stack(entries, axis=-1).reshape(*slope.shape, 3, 3)


@dataclass(frozen=True, eq=False)
class Placement:
    """A module is one tile or panel. Its point p lies at anchor + rotation @ (p + offset).

    Modules run row after row from the front, then column after column, then through the repeats.
    """

    rows: int
    columns: int
    repeat: tuple[int, int]
    anchors: np.ndarray  # (modules, 3)
    offsets: np.ndarray  # (modules, 3)
    rotations: np.ndarray  # (modules, 3, 3)
    frame: np.ndarray  # (3, 3) the rotation of a unit with no tilt: its first column runs along the rows
    azimuth: float  # in the model, of the way the rows face
    pitch: float  # 0 for one row with none given
    row_step: np.ndarray  # (3,) from the first row to the second
    laid: Laid | None = None  # tiles on a host count as one row

    @property
    def row(self) -> np.ndarray:
        return np.arange(len(self.anchors)) // (len(self.anchors) // self.rows)

    def take(self, modules: np.ndarray) -> Placement:
        """Some of the tiles on a host."""
        assert self.laid is not None
        anchors, laid = self.anchors[modules], self.laid.take(modules)
        own = {"anchors": anchors, "offsets": self.offsets[modules], "rotations": self.rotations[modules]}
        return replace(self, columns=len(anchors), laid=laid, **own)

    def points(self, local: np.ndarray, rotations: np.ndarray | None = None) -> np.ndarray:
        """(modules, n, 3) model coordinates of (n, 3) points of the shape."""
        turned = self.rotations if rotations is None else rotations
        return (as_bent(local, self.laid) + self.offsets[:, None]) @ turned.swapaxes(-1, -2) + self.anchors[:, None]

    def bounds(self, local: np.ndarray, axis: np.ndarray) -> tuple[float, float]:
        """The least and greatest coordinate of all modules along a unit vector."""
        if self.laid:
            along = self.points(local) @ axis
            return float(along.min()), float(along.max())
        inward = axis @ self.rotations
        base = self.anchors @ axis + (self.offsets * inward).sum(axis=1)
        along = (
            (local @ inward[:: len(inward) // self.rows].T)
            if (inward != inward[0]).any()
            else (local @ inward[0])[:, None]
        )
        base = base.reshape(self.rows, -1)
        return float((base.min(axis=1) + along.min(axis=0)).min()), float((base.max(axis=1) + along.max(axis=0)).max())


def tracker_rotations(keys: SurfaceKeys, frame: np.ndarray) -> np.ndarray:
    """(k, 3, 3) poses that span a tracker's movement."""
    limit = keys.max_angle or 0.0
    if keys.tracking == "single-axis":
        return frame @ rotation(np.linspace(-limit, limit, 25), 180)
    return rotation(np.linspace(0, limit, 19)[:, None], np.arange(0, 360, 15)).reshape(-1, 3, 3)


def place(
    keys: SurfaceKeys, vertices: np.ndarray, period: tuple[float, float] | None, ground: Ground, north: float
) -> Placement:
    """Lay out a shape's (n, 3) vertices by keys whose defaults are filled in. `period` is a tile's size."""
    assert keys.tilt is not None and keys.azimuth is not None
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    centre = (low + high) / 2 if keys.drawn else np.zeros(3)
    repeat = getattr(keys, "repeat", (1, 1))
    repeat = (1, 1) if repeat == "infinite" else repeat
    side = np.array(period or (high - low)[:2])
    # The four corner tiles have the extent of all.
    reach = np.array([[u, v, 0] for u in {0.5, -0.5} for v in {0.5, -0.5}]) * [
        *(side * np.subtract(repeat, 1)),
        0,
    ]
    outline = vertices - centre if repeat == (1, 1) else (vertices + reach[:, None]).reshape(-1, 3)

    tracked, up = keys.tracking != "fixed", np.array(ground.normal)
    azimuth = (keys.axis_azimuth + 90 if tracked else keys.azimuth) + north
    frame = rotation(0, azimuth)
    backwards = frame[:, 1]
    follows_ground = keys.row_slope is None and not (keys.drawn and keys.rows == keys.columns == 1)
    if follows_ground and up[2] < 1:
        along = frame[:, 0] - [0, 0, frame[:, 0] @ up / up[2]]
        along /= np.linalg.norm(along)
        frame = np.column_stack([along, backwards, np.cross(along, backwards)])
    climb = math.radians(keys.row_slope or 0)
    heading = backwards * math.cos(climb) + [0, 0, math.sin(climb)]
    resting = rotation(0 if tracked else keys.tilt, azimuth)
    depth = float(np.ptp(outline @ (heading @ resting)))
    pitch = keys.pitch or (0.0 if keys.row_gap is None else keys.row_gap + depth)
    spacing = side[0] * repeat[0] + keys.gap
    rows, columns = _counts(keys, pitch, depth, spacing)
    if rows * columns * repeat[0] * repeat[1] > MOST_MODULES:
        raise InputError(
            f"rows × columns × repeat is {rows * columns * repeat[0] * repeat[1]:,}, and the limit is "
            f"{MOST_MODULES:,}. Use fewer, wider units: inner rows all get the same light."
        )

    climbs = climb + np.radians(keys.row_turn) * (np.arange(max(rows - 1, 1)) + 0.5)
    steps = pitch * (np.outer(np.cos(climbs), backwards) + np.outer(np.sin(climbs), [0, 0, 1]))
    if follows_ground:
        steps[:, 2] -= pitch * (backwards @ up) / up[2]
    along_rows = np.vstack([np.zeros(3), np.cumsum(steps[: rows - 1], axis=0)])
    along_rows -= (along_rows.min(axis=0) + along_rows.max(axis=0)) / 2
    units = along_rows[:, None] + np.outer(_centred(columns) * spacing, frame[:, 0])
    if keys.tracking == "two-axis":
        turned = np.tile(rotation(min(SHOWN_TILT, keys.max_angle or 90), keys.azimuth + north), (rows, 1, 1))
    else:
        tilt = -min(SHOWN_TILT, keys.max_angle or 90) if tracked else keys.tilt
        turned = frame @ rotation(tilt + keys.row_turn * np.arange(rows), 180)

    stays = keys.drawn and keys.position is None
    middle = centre.copy() if stays else np.array([*(keys.position or (0.0, 0.0)), 0.0][:3])
    if keys.clearance is not None:
        poses = tracker_rotations(keys, frame) if tracked else turned if keys.row_turn else turned[:1]
        lowest = (outline @ (up @ poses).T).min(axis=0)
        above = (units + middle - ground.point) @ up + (lowest.min() if tracked else lowest[:, None])
        middle[2] += keys.clearance - above.min() / up[2]
    tiles = np.zeros((*repeat, 3))
    tiles[..., 0], tiles[..., 1] = _centred(repeat[0])[:, None] * side[0], _centred(repeat[1]) * side[1]
    tiles = tiles.reshape(-1, 3)
    anchors, offsets = (
        np.repeat((units + middle).reshape(-1, 3), len(tiles), axis=0),
        np.tile(tiles - centre, (rows * columns, 1)),
    )
    if keys.drawn and (turned == np.eye(3)).all():
        anchors, offsets = (
            anchors + offsets,
            0 * offsets,
        )  # so that survey coordinates come back to the last digit
    rotations = np.repeat(turned, columns * len(tiles), axis=0)
    return Placement(rows, columns, repeat, anchors, offsets, rotations, frame, azimuth, pitch, steps[0])


def _centred(count: int) -> np.ndarray:
    return np.arange(count) - (count - 1) / 2


def _counts(keys: SurfaceKeys, pitch: float, depth: float, spacing: float) -> tuple[int, int]:
    if pitch < 1e-6 and (keys.plot or (keys.rows or 1) > 1):
        raise InputError("its rows have no distance between them. Give pitch, or a row_gap above 0.")
    if keys.plot is None:
        return keys.rows or 1, keys.columns or 1
    rows = math.floor((keys.plot[1] - depth) / pitch + 1e-9) + 1
    columns = math.floor((keys.plot[0] + keys.gap) / max(spacing, 1e-6) + 1e-9)
    if min(rows, columns) < 1:
        raise InputError(
            f"plot = {list(keys.plot)} holds no unit of {spacing - keys.gap:.3g} × {depth:.3g} m. "
            "Enlarge the plot or make the unit smaller."
        )
    return rows, columns
