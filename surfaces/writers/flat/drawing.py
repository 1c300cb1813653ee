"""A flat drawing as plain data, in metres with y up."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

OUTLINE, CELLS, MOUNTAIN, VALLEY = "Outline", "Cells", "Mountain folds", "Valley folds"
LABELS, COUNTS = "Labels", "Counts"


class Pen(NamedTuple):
    colour: tuple[int, int, int]
    width: float = 1.0  # in the drawing's thinnest line
    dashes: tuple[float, ...] = ()  # the lengths of dashes and gaps, likewise


PENS = {
    OUTLINE: Pen((0, 0, 0), 2.0),
    CELLS: Pen((30, 60, 140)),
    MOUNTAIN: Pen((200, 30, 30), 2.5, (18, 6, 3, 6)),
    VALLEY: Pen((0, 140, 90), 2.5, (12, 8)),
    LABELS: Pen((60, 60, 60)),
    COUNTS: Pen((60, 60, 60)),
}


class Label(NamedTuple):
    layer: str
    text: str
    at: np.ndarray  # (2,) the start of its baseline
    height: float  # of a capital
    degrees: float = 0.0


@dataclass(frozen=True, eq=False)
class Drawing:
    lines: list[tuple[str, np.ndarray]]  # a layer and (k, 2) points; a closed line ends where it starts
    labels: list[Label]
    size: np.ndarray  # (2,) from the origin
    thinnest: float


def is_closed(points: np.ndarray) -> bool:
    return len(points) > 3 and np.array_equal(points[0], points[-1])
