"""A surface of repeated units, as formats with blocks hold it: each shape once, and where each unit stands."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

Geometry = TypeVar("Geometry")
Figures = dict[str, bool | int | float]


@dataclass(frozen=True, eq=False)
class Block(Generic[Geometry]):
    """What the units of one type and shape share. A blank is a PV tile without cells."""

    label: str  # follows the surface's name: "type 2"
    geometry: Geometry  # in the unit's own frame
    is_blank: bool = False
    figures: Figures = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Tiling(Generic[Geometry]):
    """A point p of unit i's block lies at origins[i] + rotations[i] @ p."""

    blocks: tuple[Block[Geometry], ...]
    block: np.ndarray  # (units,)
    rotations: np.ndarray  # (units, 3, 3)
    origins: np.ndarray  # (units, 3)
    figures: tuple[Figures, ...]  # of each unit, named as in modules.csv; at least its "id"

    def light(self) -> np.ndarray:
        """(units,) kWh/m² on the cells of each; NaN for blanks, and where it is not known."""
        values = np.array([own.get("front_kwh_m2", np.nan) for own in self.figures], dtype=float)
        return np.where(np.array([block.is_blank for block in self.blocks])[self.block], np.nan, values)
