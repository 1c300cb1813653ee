"""The global maximum power point of a wired module.

A cell's voltage is concave in its current, hence so is a module's curve between the points where a bypass
diode switches. That gives the upper bounds by which the search proves that its peak is the highest.
"""

import math
from typing import NamedTuple

import numpy as np

from sunform.power.cells import Cell
from sunform.power.circuit.compiled import compiled, inlined
from sunform.power.circuit.diode import (
    AMPS,
    BY_VOLTAGE_COLUMNS,
    CURVE_COLUMNS,
    DARK,
    MAX_STEPS,
    PHOTOCURRENT,
    VOLTS,
    Tables,
    find_own_peaks,
    parallel_peak,
    run_voltage,
    set_curve,
    solve_for_current,
    tables_of,
)
from sunform.power.errors import Floats, Ints
from sunform.power.wiring import Layout

# The search ends when no point of the curve can beat the best one by more than this share.
TOLERANCE = 1e-4
_MAX_POINTS = 512

# Columns of the search's table of points. _BOUND and _SPLIT describe the span up to the next point.
_X, _Y, _SLOPE, _BYPASSED, _BOUND, _SPLIT = range(6)


class _Circuit(NamedTuple):
    """A `Layout`'s arrays."""

    share: Floats
    size: Floats
    run_start: Ints
    string_start: Ints
    modules: Floats
    drop: float


class _WorkSpace(NamedTuple):
    curves: Floats
    points: Floats
    following: Ints  # each point's neighbour on the right


def module_peaks(light: Floats, celsius: Floats, cell: Cell, layout: Layout, *, wired: bool) -> Floats:
    """(3, M, H) W of modules whose cells are (M, C, H), in wiring order: with each cell at its own peak at 25 °C,
    the same at its temperature, and, if `wired`, at the module's highest peak."""
    count, cells, hours = light.shape
    circuit = _Circuit(
        layout.share, layout.size, layout.run_start, layout.string_start, layout.modules, layout.diode_drop
    )
    work = _WorkSpace(np.empty((cells, CURVE_COLUMNS)), np.empty((_MAX_POINTS, 6)), np.empty(_MAX_POINTS, np.int64))
    wired, lines = wired and cells > 1, len(layout.modules)
    # numba compiles no branch that an argument of None rules out, so each wiring costs only its own solver.
    by_voltage = np.empty((cells, BY_VOLTAGE_COLUMNS)) if wired and lines == cells else None
    strings = np.empty((_MAX_POINTS, lines, 2)) if wired and 1 < lines < cells else None
    power = np.empty((3, count, hours))
    _peaks(tables_of(cell), light, celsius, circuit, wired, work, by_voltage, strings, power)
    return power


@compiled
def _peaks(
    tables: Tables,
    light: Floats,
    celsius: Floats,
    circuit: _Circuit,
    wired: bool,
    work: _WorkSpace,
    by_voltage: Floats | None,
    strings: Floats | None,
    power: Floats,
) -> None:
    """`by_voltage` is room for cells that are all in parallel, and `strings` for longer strings in parallel."""
    curves, size, series = work.curves, circuit.size, tables.series
    for m in range(len(light)):
        for h in range(light.shape[2]):
            at_25c = ideal = amps = 0.0
            for c in range(len(curves)):
                at_25c += size[c] * set_curve(tables, light[m, c, h], celsius[m, c, h], curves, c)
            find_own_peaks(curves, series)
            least_amps = np.inf
            for c in range(len(curves)):
                ideal += size[c] * curves[c, AMPS] * curves[c, VOLTS] * (light[m, c, h] > DARK)
                amps += size[c] * curves[c, AMPS]
                least_amps = min(least_amps, curves[c, AMPS])
            best = ideal
            # Both guesses are exact under even light, which then needs no search.
            if wired and ideal > 0:
                if by_voltage is None:
                    guess = least_amps if len(circuit.modules) == 1 else ideal / amps
                    best = _highest_peak(circuit, series, guess, ideal, work, strings)
                else:
                    solve_for_current(curves, circuit.modules, series, by_voltage)
                    best = min(parallel_peak(ideal / amps, by_voltage)[1], ideal)
            power[0, m, h], power[1, m, h], power[2, m, h] = at_25c, ideal, best


@inlined
def _string_voltage(
    amps: float, curves: Floats, share: Floats, runs: Ints, series: float, drop: float
) -> tuple[float, float, float, int]:
    """A string's voltage, its first two derivatives by current, and how many runs are bypassed."""
    volts = slope = bend = 0.0
    bypassed = 0
    for r in range(len(runs) - 1):
        run_volts, run_slope, run_bend = run_voltage(amps, curves, share, runs[r], runs[r + 1], series)
        if run_volts < -drop:
            volts -= drop
            bypassed += 1
        else:
            volts += run_volts
            slope += run_slope
            bend += run_bend
    return volts, slope, bend, bypassed


@inlined
def _string_current(
    target: float,
    amps: float,
    low: float,
    high: float,
    curves: Floats,
    share: Floats,
    runs: Ints,
    series: float,
    drop: float,
) -> tuple[float, float, int]:
    """The current between `low` and `high` at voltage `target`, dI/dV, and the runs bypassed."""
    for _ in range(MAX_STEPS):
        if not low <= amps <= high:
            amps = (low + high) / 2
        volts, slope, bend, bypassed = _string_voltage(amps, curves, share, runs, series, drop)
        slope = min(slope, -1e-30)
        step = (target - volts) / slope
        # The step that would be exact on a logarithm of this slope and bend.
        curving = step * bend / slope
        if abs(target - volts) < 3e-4 * target and abs(curving) < 0.03:
            return amps + step, 1 / (slope + step * bend), bypassed
        if volts > target:
            low = amps
        else:
            high = amps
        if high - low <= 1e-9 * abs(amps):
            break
        if abs(curving) > 0.03:
            step *= (1 - math.exp(-max(curving, -3.0))) / max(curving, -3.0)
        amps += step
    return amps, 1 / slope, bypassed


@inlined
def _bound_span(points: Floats, left: int, right: int) -> None:
    """Note the most power there can be between two points, and where to look next."""
    x0, y0, x1, y1 = points[left, _X], points[left, _Y], points[right, _X], points[right, _Y]
    bound, split = x1 * y0, (x0 + x1) / 2
    if points[left, _BYPASSED] == points[right, _BYPASSED]:
        # No diode switches here: power is concave, and lies under its tangents at both ends.
        rise, fall = y0 + x0 * points[left, _SLOPE], y1 + x1 * points[right, _SLOPE]
        if rise <= 0 or fall >= 0:
            bound = 0.0
        else:
            meet = (x1 * y1 - x0 * y0 - fall * (x1 - x0)) / (rise - fall)
            bound = min(bound, x0 * y0 + rise * meet)
            split = x0 + min(max(meet, 0.05 * (x1 - x0)), 0.95 * (x1 - x0))
    points[left, _BOUND], points[left, _SPLIT] = bound, split


@inlined
def _highest_peak(
    circuit: _Circuit, series: float, guess: float, ceiling: float, work: _WorkSpace, strings: Floats | None
) -> float:
    """Branch and bound on power = x · y(x), starting at x = `guess`.

    One string is searched by its current (x) and parallel strings by their common voltage. For those,
    `strings` (points, S, 2) holds each one's current and dI/dV.
    """
    share, _, run_start, string_start, modules, drop = circuit
    curves, points, following = work
    most_x = most_y = 0.0
    for s in range(len(modules)):
        runs = run_start[string_start[s] : string_start[s + 1] + 1]
        brightest, open_volts = 0.0, _string_voltage(0.0, curves, share, runs, series, drop)[0]
        for c in range(runs[0], runs[-1]):
            brightest = max(brightest, curves[c, PHOTOCURRENT])
        if strings is None:
            most_x, most_y = brightest, modules[s] * open_volts
        else:
            most_x, most_y = max(most_x, open_volts), most_y + modules[s] * brightest
            strings[0, s, 0], strings[0, s, 1] = brightest, 0.0
    if strings is not None:
        for s in range(len(modules)):
            strings[1, s, 0], strings[1, s, 1] = -most_x / series, 0.0
    # Points 0 and 1 are the curve's ends. They are only bounded, not solved: no peak lies there.
    points[0, _X], points[0, _Y], points[0, _BYPASSED] = 0.0, most_y, -1.0
    points[1, _X], points[1, _Y], points[1, _BYPASSED], points[1, _BOUND] = most_x, 0.0, -2.0, 0.0
    following[0] = 1

    left, best, x = 0, 0.0, min(guess, most_x)
    for new in range(2, _MAX_POINTS):
        right = following[left]
        y = slope = 0.0
        bypassed = 0
        if strings is not None:
            for s in range(len(modules)):
                high, low = strings[left, s, 0], strings[right, s, 0]
                # Start on a neighbour's tangent.
                amps = high + strings[left, s, 1] * (x - points[left, _X]) if left else 0.9 * high
                if right != 1:
                    amps = min(amps if left else high, low + strings[right, s, 1] * (x - points[right, _X]))
                runs = run_start[string_start[s] : string_start[s + 1] + 1]
                amps, rate, count = _string_current(x, amps, low, high, curves, share, runs, series, drop)
                strings[new, s, 0], strings[new, s, 1] = amps, rate
                y += modules[s] * amps
                slope += modules[s] * rate
                bypassed += count
        else:
            volts, rate, _, bypassed = _string_voltage(x, curves, share, run_start, series, drop)
            y, slope = modules[0] * volts, modules[0] * rate
        points[new, _X], points[new, _Y], points[new, _SLOPE], points[new, _BYPASSED] = x, y, slope, bypassed
        following[left], following[new] = new, right
        _bound_span(points, left, new)
        _bound_span(points, new, right)
        best = max(best, x * y)
        for point in range(new + 1):
            if points[point, _BOUND] > points[left, _BOUND]:
                left = point
        if min(points[left, _BOUND], ceiling) <= best * (1 + TOLERANCE):
            break
        x = points[left, _SPLIT]
    return min(best, ceiling)
