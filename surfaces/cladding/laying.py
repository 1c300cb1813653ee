"""How tiles are to be laid."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sunform.surfaces.errors import GeometryError

# m by which a tile may pass an edge, so that rounded coordinates do not cost an exact fit.
SLACK = 2.5e-4


@dataclass(frozen=True)
class Laying:
    """One tile's size and the rules for repeating it, in metres and degrees.

    A tile's own frame has x along its width, y up the slope, z out of the active side, and its origin in the middle
    of its footprint.

    low, high: the least and greatest z of the tile's relief.
    joint: the gap between tiles. It is wider where a curve needs it, and round a closed wall, whose courses share
        out what is left over.
    setback: kept clear along edges and openings, and round whatever stands on the host.
    standoff: from the host to the back of the tile (z = low) where the two are closest.
    bend_radius: the tightest curve to which a bent tile may be held.
    shift: (along, up) from the lower left of each part, inside the setback, to the corner of a tile.
        None finds the shift at which the most tiles fit.
    tilt: stands the tiles on racks on the flat roofs, in rows `pitch` apart or with `row_gap` clear between them.
    azimuth: where racks, or the lower edges of tiles on a level roof, face; clockwise from +y.
        None squares them with the roof's edges, as near to `facing` as that allows.
    """

    width: float = 1.0
    length: float = 1.0
    low: float = 0.0
    high: float = 0.0
    joint: float = 0.02
    setback: float = 0.0
    standoff: float = 0.05
    bond: Literal["stack", "running"] = "stack"
    fit: Literal["rigid", "bent"] = "rigid"
    bend_radius: float = 0.0
    shift: tuple[float, float] | None = None
    tilt: float | None = None
    azimuth: float | None = None
    pitch: float | None = None
    row_gap: float | None = None
    facing: float = 180.0

    @property
    def size(self) -> np.ndarray:
        return np.array([self.width, self.length])

    @property
    def footprint(self) -> np.ndarray:
        """(2,) how much of the host one tile covers, along the course and across it."""
        tilt = math.radians(self.tilt or 0)
        return np.array([self.width, self.length * math.cos(tilt) + (self.high - self.low) * math.sin(tilt)])

    @property
    def depth(self) -> float:
        """From a flat host to the farthest point of a tile."""
        tilt = math.radians(self.tilt or 0)
        return self.standoff + self.length * math.sin(tilt) + (self.high - self.low) * math.cos(tilt)

    @property
    def least_radius(self) -> float:
        """Of a curve that can take a tile. On a tighter one, a rigid tile's ends would stand out into the air."""
        return float(0.8 * self.size.max() if self.fit == "rigid" else max(self.bend_radius, self.size.min() / 4))

    @property
    def steps(self) -> np.ndarray:
        """(2,) from one tile to the next, and from one course to the next."""
        along, across = self.footprint
        gap = self.joint if self.row_gap is None else self.row_gap
        return np.array([along + self.joint, self.pitch or across + gap])


def check(laying: Laying) -> None:
    """Raise GeometryError for values that cannot be laid on any host."""
    for name, value in vars(laying).items():
        if value is not None and not isinstance(value, str) and not np.isfinite(value).all():
            raise GeometryError(f"{name} = {value} is not a finite number.")
    for name in ("width", "length", "pitch"):
        if (value := getattr(laying, name)) is not None and value <= 0:
            raise GeometryError(f"{name} = {value:g} must be above 0.")
    for name in ("joint", "setback", "standoff", "bend_radius", "row_gap"):
        if (value := getattr(laying, name)) is not None and value < 0:
            raise GeometryError(f"{name} = {value:g} must be 0 or more.")
    for name, known in (("bond", ("stack", "running")), ("fit", ("rigid", "bent"))):
        if (value := getattr(laying, name)) not in known:
            raise GeometryError(f'{name} = "{value}" is not known. Use "{known[0]}" or "{known[1]}".')
    if laying.low > laying.high:
        raise GeometryError(f"The tile's relief runs from {laying.low:g} down to {laying.high:g} m. Give low first.")
    _check_racks(laying)


def _check_racks(laying: Laying) -> None:
    spacings = (laying.pitch is not None) + (laying.row_gap is not None)
    if laying.tilt is None:
        if spacings:
            raise GeometryError("pitch and row_gap space the rows of racks. Give tilt as well, or use joint.")
        return
    if not 0 <= laying.tilt <= 90:
        raise GeometryError(f"tilt = {laying.tilt:g} is no angle for a rack. Give 0 to 90 degrees.")
    if spacings != 1:
        raise GeometryError("tilt stands the tiles on racks, whose rows need either pitch or row_gap. Give one.")
    if laying.fit == "bent":
        raise GeometryError('Tiles on racks do not follow the roof. Leave out either tilt or fit = "bent".')
    if laying.steps[1] < max(laying.footprint[1] - SLACK, 0.01):
        raise GeometryError(
            f"Rows {laying.steps[1]:.3g} m apart would meet, as each is {laying.footprint[1]:.3g} m deep. "
            "Give a larger pitch or row_gap."
        )
