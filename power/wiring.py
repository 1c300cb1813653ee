"""Which cells share a string, and which share a bypass diode."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sunform.power.cells import Cell
from sunform.power.errors import Floats

WIRINGS = ("series-along", "series-across", "parallel-along", "parallel-across", "ideal")

DIODE_DROP_V = 0.5
# Parallel lines whose areas differ by more than this factor cannot be built from like cells.
_UNEVEN_LINES = 1.25


@dataclass(frozen=True)
class Layout:
    """Cells in wiring order, cut into runs (one bypass diode each) and strings.

    Currents and voltages are those of the cell's reference module. A patch adds voltage in proportion
    to its share of the string's area, and a string adds current in proportion to its area. Evenly lit
    cells therefore all work at one point, whatever their sizes.
    """

    order: NDArray[np.int64]  # (C,) the cells along the strings
    size: Floats  # (C,) their areas, in reference modules
    share: Floats  # (C,) of the string's area, in that order
    run_start: NDArray[np.int64]  # (R + 1,) into the ordered cells
    string_start: NDArray[np.int64]  # (S + 1,) into the runs
    modules: Floats  # (S,) each string's area, in reference modules
    diode_drop: float  # infinite without diodes
    warnings: tuple[str, ...]


def lay_out(area: Floats, position: Floats, *, cell: Cell, wiring: str, bypass_diodes: int) -> Layout:
    """Wire cells of `area` (C,) m² at `position` (C, 2): index along the width and up the slope."""
    step, line = position.T[::-1] if wiring.endswith("across") else position.T
    line_rank = np.unique(line, return_inverse=True)[1]
    order = np.lexsort((np.where(line_rank % 2, -step, step), line_rank))
    counts = np.bincount(line_rank) if wiring.startswith("parallel") else np.array([len(area)])
    first_cell = np.cumsum(counts) - counts
    string_area = np.add.reduceat(area[order], first_cell)

    runs = np.minimum(counts, max(1, min(bypass_diodes, len(area))))
    run_start = [first + np.arange(n) * count // n for first, count, n in zip(first_cell, counts, runs, strict=True)]
    # The real string's voltage, in reference modules: whole cells in series, and at least one a patch.
    length = max(string_area.mean() / cell.area_m2, counts.mean() / cell.cells_in_series)

    warnings = []
    if string_area.max() > _UNEVEN_LINES * string_area.min():
        warnings.append(
            f"With {wiring} wiring the largest line of cells has {string_area.max() / string_area.min():.1f} "
            "times the area of the smallest. Each line is taken to be cut to the same voltage; lines of "
            "unequal numbers of like cells would deliver much less."
        )
    return Layout(
        order=order,
        size=area[order] / cell.area_m2,
        share=area[order] / np.repeat(string_area, counts),
        run_start=np.concatenate([*run_start, [len(area)]]).astype(np.int64),
        string_start=np.concatenate([[0], np.cumsum(runs)]).astype(np.int64),
        modules=string_area / cell.area_m2,
        diode_drop=float(DIODE_DROP_V / length) if bypass_diodes else np.inf,
        warnings=tuple(warnings),
    )
