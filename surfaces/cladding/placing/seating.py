"""From places on a chart to tiles in space."""

from dataclasses import dataclass, fields

import numpy as np

from sunform.surfaces.bending import bent
from sunform.surfaces.cladding.boxes import Boxes
from sunform.surfaces.cladding.laying import Laying
from sunform.surfaces.cladding.parts.part import Part, turned
from sunform.surfaces.cladding.triangles import highest, unit
from sunform.surfaces.readers.arrays import dot

CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
_BOX_SAG = 2e-3  # m by which a piece of a bent tile may bulge and still count as one box


@dataclass(frozen=True, eq=False)
class Tiles:
    """The tiles of one part, with y across the courses in the direction of the chart's v."""

    centres: np.ndarray
    rotations: np.ndarray
    spots: np.ndarray  # (n, 2) in the chart
    room: np.ndarray  # (n, 2) in the spacing's s and t
    nets: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.centres)

    def only(self, kept: np.ndarray) -> "Tiles":
        values = (getattr(self, field.name) for field in fields(self))
        return Tiles(*(None if value is None else value[kept] for value in values))  # type: ignore[arg-type]

    def points(self, local: np.ndarray, laying: Laying) -> np.ndarray:
        """(n, k, 3) where the points `local` (k, 3) of the flat tile are."""
        shaped = local if self.nets is None else bent(local, self.nets, laying.size)
        return self.centres[:, None] + shaped @ self.rotations.transpose(0, 2, 1)


def frames(corners: np.ndarray) -> np.ndarray:
    """(n, 3, 3) the axes of the rectangles nearest to `corners` (n, 4, 3), with x along the course."""
    a, b, c, d = corners.transpose(1, 0, 2)
    along = unit(b - a + c - d)
    normals = unit(np.cross(along, d - a + c - b))
    return np.stack([along, np.cross(normals, along), normals], axis=-1)


def on_plane(part: Part, spots: np.ndarray, angle: float, laying: Laying) -> tuple[np.ndarray, np.ndarray]:
    """Centres and rotations, flat or on racks, for `spots` in the chart turned by `angle`."""
    plane = np.vstack([np.zeros(3), np.eye(3)]) if part.plane is None else part.plane
    axes = np.column_stack([turned(plane[1:3].T, angle), plane[3]])
    floor = plane[0] + spots @ axes[:, :2].T
    if part.plane is None:  # racks on a roof with falls
        corners = turned(spots[:, None] + CORNERS * laying.footprint, -angle)
        pairs = part.under(corners.min(axis=1), corners.max(axis=1))
        floor[:, 2] = _clearance(part, pairs, floor, np.broadcast_to(axes, (len(spots), 3, 3)), laying.footprint)
    cos, sin = np.cos(np.radians(laying.tilt or 0)), np.sin(np.radians(laying.tilt or 0))
    rotation = axes @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
    middle = floor + axes[:, 2] * (laying.standoff + laying.depth) / 2
    return middle - rotation[:, 2] * (laying.low + laying.high) / 2, np.tile(rotation, (len(spots), 1, 1))


def on_curve(part: Part, cells: np.ndarray, laying: Laying) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Centres and rotations of rigid tiles on the `cells` (n, 4, 2), each clear of the highest point under it.

    Also the radius of the arc that would bulge as much as the host does under each.
    """
    margin = (cells[:, 2] - cells[:, 0]) * (0.02 if part.true else 0.2)
    pairs = part.under(cells[:, 0] - margin, cells[:, 2] + margin)
    corners = part.locate(cells, pairs)[0]
    middles, rotations = np.einsum("nki->ni", corners) / 4, frames(corners)
    bulge = _clearance(part, pairs, middles, rotations, laying.size)
    centres = middles + (bulge + laying.standoff - laying.low)[:, None] * rotations[..., 2]
    return centres, rotations, laying.size.max() ** 2 / 8 / np.maximum(bulge, 1e-12)


def _clearance(
    part: Part, pairs: tuple[np.ndarray, np.ndarray], middles: np.ndarray, rotations: np.ndarray, size: np.ndarray
) -> np.ndarray:
    tile, triangle = pairs
    top = np.full(len(middles), -np.inf)
    np.maximum.at(top, tile, highest((part.repeated[0][triangle] - middles[tile, None]) @ rotations[tile], size / 2))
    return np.where(np.isfinite(top), top, np.nan)


def boxes_of(tiles: Tiles, laying: Laying) -> Boxes:
    if tiles.nets is None:
        halves = np.tile(np.append(laying.size, laying.high - laying.low) / 2, (len(tiles), 1))
        centres = tiles.centres + tiles.rotations[..., 2] * (laying.low + laying.high) / 2
        return Boxes(centres, tiles.rotations, halves, np.arange(len(tiles)))
    sags = [np.abs(np.diff(tiles.nets[..., 2], 2, axis=axis)).max() * 0.75 for axis in (1, 2)]
    twist = np.abs(np.diff(np.diff(tiles.nets[..., 2], axis=1), axis=2)).max() * 9 / 4
    counts = np.clip(np.ceil(np.sqrt(np.maximum(sags, twist) / _BOX_SAG)), 1, 4).astype(int)
    middles = np.stack(np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in counts)), axis=-1).reshape(-1, 1, 2)
    spots = (middles + np.vstack([CORNERS, (CORNERS + np.roll(CORNERS, 1, axis=0)) / 2, [0, 0]]) / counts) * laying.size
    local = np.concatenate([np.insert(spots, 2, z, axis=2) for z in (laying.low, laying.high)], axis=1)
    points = tiles.points(local.reshape(-1, 3), laying).reshape(-1, local.shape[1], 3)
    axes = frames(points[:, :4])
    seen = points @ axes
    low, high = seen.min(axis=1), seen.max(axis=1)
    centres = dot(axes, (low + high)[:, None] / 2)
    return Boxes(centres, axes, (high - low) / 2, np.repeat(np.arange(len(tiles)), len(middles)))
