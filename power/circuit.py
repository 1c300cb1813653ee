"""Maximum power points of single-diode cells, alone and wired, compiled with numba.

The single-diode equation solves to V = a (g(θ) − k) − I Rs, with k = ln(I0 Rsh / a) and
θ = k + (IL + I0 − I) Rsh / a, where g + exp(g) = θ. So one table of g serves every cell, irradiance
and temperature. g is concave, hence so is a module's curve between the points where a bypass diode
switches. That gives the upper bounds by which the search proves that its peak is the highest.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.special import wrightomega

from sunform.power.compiled import compiled
from sunform.power.errors import Floats

Ints = NDArray[np.int64]

# The search ends when no point of the curve can beat the best one by more than this share.
TOLERANCE = 1e-4
_MAX_POINTS = 512
_MAX_STEPS = 100

# The table is indexed by the leading bits of the float θ + _SHIFT: 128 chords in each octave.
# Below it g = θ and above it g = ln θ, both to better than the chords' own error.
_SHIFT = 16.0
_OCTAVES = 32
_TOP = 2.0**_OCTAVES
_CHORD_BITS = 7
_INDEX_OF_ONE = 1023 << _CHORD_BITS

# Rows of a `curves` array.
_THETA, _THETA_PER_AMP, _K, _THERMAL, _PHOTOCURRENT = range(5)
# Columns of the search's table of points. _BOUND and _SPLIT describe the span up to the next point.
_X, _Y, _SLOPE, _BYPASSED, _BOUND, _SPLIT = range(6)


def _chords() -> Floats:
    """(N, 2) intercept and slope of g against θ."""
    steps = 1 + np.arange(1 << _CHORD_BITS) / (1 << _CHORD_BITS)
    theta = np.append(np.outer(2.0 ** np.arange(_OCTAVES), steps), _TOP) - _SHIFT
    g = np.log(wrightomega(theta))
    slope = np.diff(g) / np.diff(theta)
    return np.column_stack([g[:-1] - slope * theta[:-1], slope])


_CHORDS = _chords()


def curves_of(photocurrent: Floats, saturation: Floats, shunt: Floats, thermal: Floats) -> Floats:
    """(H, 5, C) coefficients of the cells' curves, from pvlib's (H, C) parameters."""
    curves = np.empty((len(photocurrent), 5, photocurrent.shape[1]))
    per_amp = np.divide(shunt, thermal, out=curves[:, _THETA_PER_AMP])
    k = np.log(saturation * per_amp, out=curves[:, _K])
    # A negative temperature coefficient, extrapolated far enough, would reverse the current.
    light = np.maximum(photocurrent, 0, out=curves[:, _PHOTOCURRENT])
    curves[:, _THETA] = k + (light + saturation) * per_amp
    curves[:, _THERMAL] = thermal
    return curves


@compiled
def _log_omega(theta: float) -> tuple[float, float]:
    """g(θ) and its slope."""
    shifted = theta + _SHIFT
    if shifted < 1.0:
        return theta, 1.0
    if not shifted < _TOP:
        return math.log(theta), 1.0 / theta
    row = np.uint64((np.float64(shifted).view(np.int64) >> (52 - _CHORD_BITS)) - _INDEX_OF_ONE)
    return _CHORDS[row, 0] + _CHORDS[row, 1] * theta, _CHORDS[row, 1]


@compiled
def cell_maxima(curves: Floats, series: float, current: Floats, voltage: Floats) -> None:
    """Fill `current` and `voltage` (H, C) with each cell's own maximum power point."""
    for h in range(len(curves)):
        for c in range(curves.shape[2]):
            current[h, c] = 0.0
        for _ in range(_MAX_STEPS):
            moving = False
            # Cells innermost: their steps are independent, so the processor overlaps them.
            for c in range(curves.shape[2]):
                amps, a, per_amp = current[h, c], curves[h, _THERMAL, c], curves[h, _THETA_PER_AMP, c]
                theta = curves[h, _THETA, c] - amps * per_amp
                g = _log_omega(theta)[0]
                # The smooth slope: on the chords' stepped one the iteration could circle.
                slope = 1 / (1 + theta - g)
                volts = a * (g - curves[h, _K, c]) - amps * series
                # Newton's method on dP/dI over the junction's resistance, which is nearly linear in I.
                rate = slope * per_amp
                spare = volts - amps * series
                step = (spare - amps * a * rate) / (rate * ((1 - slope) * abs(spare) + 2 * a) + 2 * series)
                step = min(max(step, -amps), curves[h, _PHOTOCURRENT, c] - amps)
                current[h, c] = amps + step
                voltage[h, c] = max(volts - step * (a * rate + series), 0.0)
                moving |= abs(step) > 1e-3 * amps
            if not moving:
                break


@compiled
def _string_voltage(
    amps: float, curves: Floats, share: Floats, runs: Ints, series: float, drop: float
) -> tuple[float, float, float, int]:
    """A string's voltage, its first two derivatives by current, and how many runs are bypassed."""
    volts = slope = bend = 0.0
    bypassed = 0
    for r in range(len(runs) - 1):
        run_volts = run_slope = run_bend = run_share = 0.0
        for c in range(np.uint64(runs[r]), np.uint64(runs[r + 1])):
            per_amp = curves[_THETA_PER_AMP, c]
            g, dg = _log_omega(curves[_THETA, c] - amps * per_amp)
            scale = share[c] * curves[_THERMAL, c]
            rate = dg * per_amp
            run_volts += scale * (g - curves[_K, c])
            run_slope -= scale * rate
            run_bend -= scale * rate * rate * (1 - dg)
            run_share += share[c]
        run_volts -= amps * series * run_share
        if run_volts < -drop:
            volts -= drop
            bypassed += 1
        else:
            volts += run_volts
            slope += run_slope - series * run_share
            bend += run_bend
    return volts, slope, bend, bypassed


@compiled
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
    for _ in range(_MAX_STEPS):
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


@compiled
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


@compiled
def _highest_peak(
    curves: Floats,
    share: Floats,
    run_start: Ints,
    string_start: Ints,
    modules: Floats,
    series: float,
    drop: float,
    guess: float,
    ceiling: float,
    points: Floats,
    following: Ints,
    strings: Floats,
) -> float:
    """Branch and bound on power = x · y(x), starting at x = `guess`.

    One string is searched by its current (x) and parallel strings by their common voltage. The last three
    arguments are work space: `strings` (points, S, 2) keeps each string's current and dI/dV at each point.
    """
    parallel = len(modules) > 1
    most_amps = most_volts = 0.0
    for s in range(len(modules)):
        runs = run_start[string_start[s] : string_start[s + 1] + 1]
        brightest = 0.0
        for c in range(runs[0], runs[-1]):
            brightest = max(brightest, curves[_PHOTOCURRENT, c])
        most_amps = max(most_amps, brightest)
        if parallel:
            most_volts = max(most_volts, _string_voltage(0.0, curves, share, runs, series, drop)[0])
        strings[0, s, 0], strings[0, s, 1] = brightest, 0.0
    # Points 0 and 1 are the curve's ends. They are only bounded, not solved: no peak lies there.
    points[0, _X], points[0, _Y], points[0, _BYPASSED] = 0.0, 0.0, -1
    points[1, _X], points[1, _Y], points[1, _BYPASSED] = most_volts if parallel else most_amps, 0.0, -2
    for s in range(len(modules)):
        points[0, _Y] += modules[s] * strings[0, s, 0]
        strings[1, s, 0], strings[1, s, 1] = -most_volts / series, 0.0
    if not parallel:
        points[0, _Y] = modules[0] * _string_voltage(0.0, curves, share, run_start, series, drop)[0]
    points[1, _BOUND] = 0.0
    following[0] = 1

    # Not the literal 0, for which numba would compile the callees a second time.
    left = int(np.int64(0))
    best, x = 0.0, min(guess, points[1, _X])
    for new in range(2, _MAX_POINTS):
        right = following[left]
        y = slope = 0.0
        bypassed = 0
        if parallel:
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


@compiled
def wired_maxima(
    curves: Floats,
    share: Floats,
    run_start: Ints,
    string_start: Ints,
    modules: Floats,
    series: float,
    drop: float,
    guess: Floats,
    power: Floats,
) -> None:
    """Lower `power` (H,) W, the sum of the cells' own maxima, to the wired module's global maximum.

    `guess` (H,) is a likely current for one string, or a likely voltage for several.
    """
    points = np.empty((_MAX_POINTS, 6))
    following = np.empty(_MAX_POINTS, np.int64)
    strings = np.empty((_MAX_POINTS, len(modules), 2))
    for h in range(len(curves)):
        if power[h] > 0:
            power[h] = _highest_peak(
                curves[h], share, run_start, string_start, modules, series, drop,
                guess[h], power[h], points, following, strings,
            )  # fmt: skip
