"""A module's curve as polylines, sampled from its cells."""

from itertools import pairwise

import numpy as np

from sunform.power.cells import STC_IRRADIANCE, Cell
from sunform.power.circuit.compiled import compiled, inlined
from sunform.power.circuit.curves import Curve, bypassed, in_parallel, in_series
from sunform.power.circuit.diode import (
    AMPS,
    BY_VOLTAGE_COLUMNS,
    CURVE_COLUMNS,
    PHOTOCURRENT,
    THERMAL,
    Tables,
    parallel_currents,
    parallel_peak,
    run_voltage,
    set_curve,
    solve_for_current,
    tables_of,
)
from sunform.power.errors import Floats, Ints
from sunform.power.wiring import Layout

_RUN_POINTS = 24
# Cells in parallel have one knee. It is sampled so many thermal voltages above the peak.
_ROUND_THE_PEAK = np.array([11, 6.5, 4.4, 3.2, 2.4, 1.7, 1.1, 0.65, 0.3, 0, -0.3, -0.7, -1.3, -2.2, -3.6, -6.5, -25])
# W/m². Darker cells have curves so steep that their slopes would swamp the others' in a sum.
_DIM = 1e-3
# Columns of a run's table of points. _ERROR and _SPLIT describe the span up to the next point.
_AMPS, _VOLTS, _SLOPE, _ERROR, _SPLIT, _NEXT = range(6)


def module_curves(light: Floats, celsius: Floats, brightest: Floats, cell: Cell, layout: Layout) -> list[Curve]:
    """The parts in series of modules whose cells are (M, C, H): each (parts, M, H, points), in A and V.

    `brightest` (H,) is the most light on any cell that they are wired to, which may drive current back through them.
    """
    (count, cells, hours), tables = light.shape, tables_of(cell)
    light, curves, rows = np.maximum(light, _DIM), np.empty((cells, CURVE_COLUMNS)), count * hours
    carried = layout.modules / layout.modules.sum()
    if len(carried) == cells and layout.block_start is None:
        sampled = Curve(*np.empty((2, rows, len(_ROUND_THE_PEAK))))
        _sample_parallel(tables, light, celsius, carried, curves, np.empty((cells, BY_VOLTAGE_COLUMNS)), *sampled)
        parts = [bypassed(sampled, layout.diode_drop)]
    else:
        runs = Curve(*np.empty((2, len(layout.run_start) - 1, rows, _RUN_POINTS)))
        top, points = np.maximum(brightest, _DIM) * cell.photocurrent / STC_IRRADIANCE, np.empty((_RUN_POINTS, 6))
        _sample_runs(
            tables, light, celsius, top, layout.share, layout.run_start, layout.diode_drop, curves, points, *runs
        )
        parts = _wired(runs, layout, rows)
    parts = [part.shaped(-1, count, hours) for part in parts]
    for amps, volts in parts:
        amps *= layout.modules.sum() / layout.volts
        volts *= layout.volts
    return parts


def _wired(runs: Curve, layout: Layout, rows: int) -> list[Curve]:
    def side_by_side(lines: list[Curve], size: Floats) -> Curve:
        return in_parallel([line.scaled(own / size.sum(), 1) for line, own in zip(lines, size, strict=True)], rows)

    if layout.block_start is not None:
        blocks = pairwise(layout.block_start)
        pairs = (side_by_side([runs.take(line) for line in range(a, b)], layout.modules[a:b]) for a, b in blocks)
        return [bypassed(pair, layout.diode_drop) for pair in pairs]
    runs, starts = bypassed(runs, layout.diode_drop), layout.string_start
    if len(layout.modules) == 1:
        return [runs]
    lines = [in_series([runs.take(slice(a, b))], rows) for a, b in pairwise(starts)]
    return [side_by_side(lines, layout.modules)]


@compiled
def _sample_parallel(
    tables: Tables,
    light: Floats,
    celsius: Floats,
    carried: Floats,
    curves: Floats,
    by_voltage: Floats,
    x: Floats,
    y: Floats,
) -> None:
    for m in range(len(light)):
        for h in range(light.shape[2]):
            power = amps = thermal = 0.0
            for c in range(len(curves)):
                power += carried[c] * set_curve(tables, light[m, c, h], celsius[m, c, h], curves, c)
                amps += carried[c] * curves[c, AMPS]
                thermal += carried[c] * curves[c, THERMAL]
            solve_for_current(curves, carried, tables.series, by_voltage)
            best, row = parallel_peak(0.93 * power / (amps + 1e-30), by_voltage)[0], m * light.shape[2] + h
            for k in range(len(_ROUND_THE_PEAK)):
                y[row, k] = best + thermal * _ROUND_THE_PEAK[k]
            parallel_currents(y[row], by_voltage, x[row])


@inlined
def _judge_span(points: Floats, left: int, drop: float, least_amps: float, volts: float) -> None:
    """A concave curve lies between its chord and its ends' tangents. Note their gap, as a share of power."""
    right = int(points[left, _NEXT])
    width = points[right, _AMPS] - points[left, _AMPS]
    chord = (points[right, _VOLTS] - points[left, _VOLTS]) / width
    above, below = points[left, _SLOPE] - chord, chord - points[right, _SLOPE]
    share = below / (above + below) if above > 0 and below > 0 else 0.5
    split = points[left, _AMPS] + width * min(max(share, 1e-3), 0.999)
    error = max(above, 0.0) * share * width / (volts - chord * max(split, least_amps))
    if points[right, _AMPS] < 0:
        error *= 0.1  # current seldom flows backwards
    points[left, _ERROR], points[left, _SPLIT] = error if points[left, _VOLTS] > -drop else -1.0, split


@compiled
def _sample_runs(
    tables: Tables,
    light: Floats,
    celsius: Floats,
    top: Floats,
    share: Floats,
    run_start: Ints,
    drop: float,
    curves: Floats,
    points: Floats,
    x: Floats,
    y: Floats,
) -> None:
    """Each run's curve, with every new point where the polyline is furthest from it."""
    for row in range(x.shape[1]):
        m, h = divmod(row, light.shape[2])
        for run in range(len(x)):
            first, end, most, typical = run_start[run], run_start[run + 1], 0.0, 0.0
            for c in range(first, end):
                set_curve(tables, light[m, c, h], celsius[m, c, h], curves, c)
                most = max(most, curves[c, PHOTOCURRENT])
                typical += 20 * share[c] * curves[c, THERMAL]
            left = 0
            for new in range(len(points)):
                for point in range(new):
                    if points[point, _ERROR] > points[left, _ERROR]:
                        left = point
                amps = -0.5 * top[h] if new == 0 else 1.05 * most if new == 1 else points[left, _SPLIT]
                volts, slope, _ = run_voltage(amps, curves, share, first, end, tables.series)
                points[new, _AMPS], points[new, _VOLTS], points[new, _SLOPE], points[new, _ERROR] = (
                    amps,
                    volts,
                    slope,
                    -2,
                )
                points[new, _NEXT] = points[left, _NEXT] if new else 0
                points[left, _NEXT] = new
                if new:
                    _judge_span(points, left, drop, 0.1 * top[h], typical)
                if new > 1:
                    _judge_span(points, new, drop, 0.1 * top[h], typical)
            point = 0
            for k in range(len(points)):
                x[run, row, k], y[run, row, k] = points[point, _AMPS], points[point, _VOLTS]
                point = int(points[point, _NEXT])
