"""Which cells of a module share a string, and which share a bypass diode."""

from dataclasses import dataclass, replace

import numpy as np

from sunform.power.cells import Cell
from sunform.power.errors import Floats, Ints, PowerError

# In the last two the module's long side is the grid's second axis.
WIRINGS = ("series-along", "series-across", "parallel-along", "parallel-across", "ideal", "half-cut", "thin-film")

DIODE_DROP_V = 0.5
# Parallel lines whose areas differ by more than this factor cannot be built from like cells.
_UNEVEN_LINES = 1.25
# Cells with about the area of the reference module are that module: sizes are given with its frame or without.
_SAME_MODULE = 0.12


@dataclass(frozen=True)
class Layout:
    """Cells in wiring order, cut into runs (one bypass diode each) and strings.

    Currents and voltages are those of the cell's reference module. A patch adds voltage in proportion
    to its share of the string's area, and a string adds current in proportion to its area. Evenly lit
    cells therefore all work at one point, whatever their sizes.
    """

    order: Ints  # (C,) the cells along the strings
    size: Floats  # (C,) their areas, in reference modules
    share: Floats  # (C,) of the module's voltage, in that order
    run_start: Ints  # (R + 1,) into the ordered cells
    string_start: Ints  # (S + 1,) into the runs
    modules: Floats  # (S,) each string's area, in reference modules
    volts: float  # the real module's voltage over the reference module's
    diode_drop: float  # infinite without diodes
    warnings: tuple[str, ...] = ()
    # Half-cut: (B + 1,) into the strings, each one run. Those of a block share its diode; blocks are in series.
    block_start: Ints | None = None
    strip_start: Ints | None = None  # thin film: (strips,) into the ordered cells, of which each strip is one cell


def lay_out(
    area: Floats, position: Floats, *, cell: Cell, wiring: str, bypass_diodes: int, voltage: float | None = None
) -> Layout:
    """Wire cells of `area` (C,) m² at `position` (C, 2): index along the width and up the slope.

    `voltage` is the module's at its peak under standard test conditions, if its cells are cut to give that.
    """
    if wiring == "half-cut":
        layout = _half_cut(area, position, cell, bypass_diodes)
    elif wiring == "thin-film":
        layout = _in_lines(area, position, cell, "series-across", min(bypass_diodes, 1))
        strips = np.unique(position[layout.order, 0], return_index=True)[1]
        layout = replace(_with_volts(layout, float(layout.size.sum())), strip_start=strips)
    else:
        layout = _in_lines(area, position, cell, wiring, bypass_diodes)
    if voltage is not None:
        return _with_volts(layout, voltage / cell.voltages(25.0)[0])
    whole = not wiring.startswith("parallel") and abs(layout.size.sum() - 1) < _SAME_MODULE
    return replace(layout, volts=1.0) if whole else layout


def _with_volts(layout: Layout, volts: float) -> Layout:
    return replace(layout, volts=volts, diode_drop=DIODE_DROP_V / volts if layout.diode_drop < np.inf else np.inf)


def _in_lines(area: Floats, position: Floats, cell: Cell, wiring: str, bypass_diodes: int) -> Layout:
    step, line = position.T[::-1] if wiring.endswith("across") else position.T
    line_rank = np.unique(line, return_inverse=True)[1]
    order = np.lexsort((np.where(line_rank % 2, -step, step), line_rank))
    counts = np.bincount(line_rank) if wiring.startswith("parallel") else np.array([len(area)])
    first_cell = np.cumsum(counts) - counts
    string_area = np.add.reduceat(area[order], first_cell)

    runs = np.minimum(counts, max(1, min(bypass_diodes, len(area))))
    run_start = [first + np.arange(n) * count // n for first, count, n in zip(first_cell, counts, runs, strict=True)]
    # The real string's voltage, in reference modules: whole cells in series, and at least one a patch.
    volts = float(max(string_area.mean() / cell.area_m2, counts.mean() / cell.cells_in_series))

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
        volts=volts,
        diode_drop=DIODE_DROP_V / volts if bypass_diodes else np.inf,
        warnings=tuple(warnings),
    )


def _half_cut(area: Floats, position: Floats, cell: Cell, bypass_diodes: int) -> Layout:
    """Each diode bridges a few lengthwise lines, whose two halves are in parallel."""
    line, step = (np.unique(axis, return_inverse=True)[1] for axis in position.T)
    if step.max() == 0:
        raise PowerError("half-cut wiring needs at least two cells along the long side. Give more cells.")
    blocks = min(max(bypass_diodes, 1), line.max() + 1)
    block = line * blocks // (line.max() + 1)
    halves, half = np.unique(2 * block + (2 * step > step.max()), return_inverse=True)
    order, size = np.argsort(half, kind="stable"), area / cell.area_m2
    half_size, block_share, volts = np.bincount(half, size), np.bincount(block, size) / size.sum(), float(size.sum())
    return Layout(
        order=order,
        size=size[order],
        share=(size / half_size[half] * block_share[block])[order],
        run_start=np.append(0, np.cumsum(np.bincount(half))),
        string_start=np.arange(len(halves) + 1),
        modules=half_size.astype(float),
        volts=volts,
        diode_drop=DIODE_DROP_V / volts if bypass_diodes else np.inf,
        block_start=np.searchsorted(halves // 2, np.arange(blocks + 1)),
    )
