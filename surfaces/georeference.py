"""The coordinates of an IFC file, which a second file must share in order to overlay it."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Georeference:
    """Lengths are in the file's own unit, and as the file states them, unless they are marked m."""

    metres: float = 1.0  # in the file's unit
    to_model: np.ndarray = field(default_factory=lambda: np.eye(4))  # (4, 4) from its placements to the model, in m
    world: np.ndarray = field(default_factory=lambda: np.eye(4))  # (4, 4) its WorldCoordinateSystem
    north: float = 0.0  # true north, in degrees clockwise from its +y
    conversion: tuple[float, ...] = ()  # easting, northing, height, the x axis's two components, and scale
    system: dict[str, str] = field(default_factory=dict)  # the IfcProjectedCRS's name, datum, zone and so on
    map_metres: float | None = None  # in the map's unit
