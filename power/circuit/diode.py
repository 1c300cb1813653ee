"""The current-voltage curves of single cells, read from tables.

The single-diode equation solves to V = a (g(θ) − k) − I Rs, with k = ln(I0 Rsh / a) and
θ = k + (IL + I0 − I) Rsh / a, where g + exp(g) = θ. So one table of g serves every cell, irradiance
and temperature. pvlib's five parameters each depend on light or on temperature, and are tabulated too.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import wrightomega

from sunform.power.cells import STC_IRRADIANCE, STC_TEMPERATURE, Cell
from sunform.power.circuit.compiled import compiled, inlined
from sunform.power.errors import Floats

MAX_STEPS = 100
# W/m². The De Soto shunt resistance is infinite in the dark, so darker cells are solved at this.
DARK = 1e-6
_KELVIN = 273.15

# Tables are indexed by the leading bits of a float: 2**bits chords in each octave, from 2**low to 2**high.
_G_BITS, _G_HIGH = 7, 32
_LIGHT_BITS, _LIGHT_LOW, _LIGHT_HIGH = 7, -20, 28
_HEAT_BITS, _HEAT_LOW, _HEAT_HIGH = 9, 7, 24
# g is tabulated against θ + _SHIFT. Below the table g = θ and above it g = ln θ, to better than the chords' own error.
_SHIFT = 16.0
# ω = exp(g) is tabulated at even steps, for where θ is small.
_OMEGA_LOW, _OMEGA_HIGH, _OMEGA_STEPS = -40, 40, 64

# Columns of a `curves` array, which has a row for each cell. The last two are its own maximum power point.
THETA, THETA_PER_AMP, K, THERMAL, PHOTOCURRENT, SOURCE, AMPS, VOLTS = range(8)
CURVE_COLUMNS = 8


class Tables(NamedTuple):
    """(N, quantities, 2) intercepts and slopes."""

    by_light: Floats  # Rsh, ln Rsh, and at 25 °C the peak's power for each W/m² and its share of the photocurrent
    by_heat: Floats  # photocurrent for each W/m², I0, a, 1 / a, ln(I0 / a)
    series: float  # Ω


def _octaves(bits: int, low: int, high: int) -> Floats:
    steps = 1 + np.arange(1 << bits) / (1 << bits)
    return np.append(np.outer(2.0 ** np.arange(low, high), steps), 2.0**high)


def _chords(x: Floats, *ys: Floats) -> Floats:
    y = np.column_stack(np.broadcast_arrays(*ys))
    slope = np.diff(y, axis=0) / np.diff(x)[:, None]
    return np.stack([y[:-1] - slope * x[:-1, None], slope], axis=-1)


_THETAS = _octaves(_G_BITS, 0, _G_HIGH) - _SHIFT
_G = _chords(_THETAS, np.log(wrightomega(_THETAS)))
_THETAS = np.arange(_OMEGA_LOW * _OMEGA_STEPS, _OMEGA_HIGH * _OMEGA_STEPS + 2) / _OMEGA_STEPS
_OMEGA = _chords(_THETAS, wrightomega(_THETAS))


@lru_cache(maxsize=16)
def tables_of(cell: Cell) -> Tables:
    kelvin, light = _octaves(_HEAT_BITS, _HEAT_LOW, _HEAT_HIGH), _octaves(_LIGHT_BITS, _LIGHT_LOW, _LIGHT_HIGH)
    celsius = kelvin - _KELVIN
    if cell.thermal_voltage_per_k < 0:
        # Far beyond any real temperature, a falling ideality factor would reach zero.
        celsius = np.minimum(celsius, STC_TEMPERATURE - 0.5 / cell.thermal_voltage_per_k)
    current, saturation, _, _, thermal = cell.diode_parameters(np.full(len(kelvin), STC_IRRADIANCE), celsius)
    # A negative temperature coefficient, extrapolated far enough, would reverse the current.
    per_light = np.maximum(current, 0) / STC_IRRADIANCE
    by_heat = _chords(kelvin, per_light, saturation, thermal, 1 / thermal, np.log(saturation / thermal))
    shunt = cell.diode_parameters(light, STC_TEMPERATURE)[3]
    tables = Tables(_chords(light, shunt, np.log(shunt), 0 * light, 0 * light), by_heat, cell.series_resistance)
    curves = np.empty((len(light), CURVE_COLUMNS))
    _at_own_peaks(tables, light.clip(max=0.999 * light[-1]), np.full(len(light), STC_TEMPERATURE), curves)
    power, share = curves[:, AMPS] * curves[:, VOLTS], curves[:, AMPS] / curves[:, PHOTOCURRENT]
    return tables._replace(by_light=_chords(light, shunt, np.log(shunt), power / light, share))


@inlined
def _row(value: float, bits: int, low: int) -> np.uint64:
    return np.uint64((np.float64(value).view(np.int64) >> (52 - bits)) - ((1023 + low) << bits))


@inlined
def _read(table: Floats, row: np.uint64, quantity: int, x: float) -> float:
    return table[row, quantity, 0] + table[row, quantity, 1] * x


@inlined
def log_omega(theta: float) -> tuple[float, float]:
    """g(θ) and its slope."""
    shifted = theta + _SHIFT
    if shifted < 1.0:
        return theta, 1.0
    if not shifted < 2.0**_G_HIGH:
        return math.log(theta), 1.0 / theta
    row = _row(shifted, _G_BITS, 0)
    return _read(_G, row, 0, theta), _G[row, 0, 1]


@inlined
def _omega(theta: float) -> float:
    if not theta < _OMEGA_HIGH:
        return theta - log_omega(theta)[0]
    theta = max(theta, _OMEGA_LOW)
    return _read(_OMEGA, np.uint64(np.int64((theta - _OMEGA_LOW) * _OMEGA_STEPS)), 0, theta)


@inlined
def set_curve(tables: Tables, light: float, celsius: float, curves: Floats, c: int) -> float:
    """Fill in a cell's curve and a guess at its peak's current. Returns the peak's power at 25 °C."""
    lit, kelvin = max(light, DARK), celsius + _KELVIN
    by_light, by_heat = tables.by_light, tables.by_heat
    i, j = _row(lit, _LIGHT_BITS, _LIGHT_LOW), _row(kelvin, _HEAT_BITS, _HEAT_LOW)
    photocurrent = lit * _read(by_heat, j, 0, kelvin)
    source = photocurrent + _read(by_heat, j, 1, kelvin)
    per_amp = _read(by_light, i, 0, lit) * _read(by_heat, j, 3, kelvin)
    k = _read(by_light, i, 1, lit) + _read(by_heat, j, 4, kelvin)
    curves[c, THETA], curves[c, THETA_PER_AMP], curves[c, K] = k + source * per_amp, per_amp, k
    curves[c, THERMAL], curves[c, PHOTOCURRENT], curves[c, SOURCE] = _read(by_heat, j, 2, kelvin), photocurrent, source
    curves[c, AMPS] = photocurrent * _read(by_light, i, 3, lit)
    return lit * _read(by_light, i, 2, lit) if light > DARK else 0.0


@inlined
def find_own_peaks(curves: Floats, series: float) -> None:
    """Move each cell's AMPS and VOLTS to its own maximum power point."""
    for _ in range(MAX_STEPS):
        moving = False
        # Cells innermost: their steps are independent, so the processor overlaps them.
        for c in range(len(curves)):
            amps, a, per_amp = curves[c, AMPS], curves[c, THERMAL], curves[c, THETA_PER_AMP]
            theta = curves[c, THETA] - amps * per_amp
            g = log_omega(theta)[0]
            # The smooth slope: on the chords' stepped one the iteration could circle.
            slope = 1 / (1 + theta - g)
            volts = a * (g - curves[c, K]) - amps * series
            # Newton's method on dP/dI over the junction's resistance, which is nearly linear in I.
            rate = slope * per_amp
            spare = volts - amps * series
            step = (spare - amps * a * rate) / (rate * ((1 - slope) * abs(spare) + 2 * a) + 2 * series)
            step = min(max(step, -amps), curves[c, PHOTOCURRENT] - amps)
            curves[c, AMPS] = amps + step
            curves[c, VOLTS] = max(volts - step * (a * rate + series), 0.0)
            moving |= abs(step) > 1e-3 * amps
        if not moving:
            break


@compiled
def _at_own_peaks(tables: Tables, light: Floats, celsius: Floats, curves: Floats) -> None:
    for c in range(len(curves)):
        set_curve(tables, light[c], celsius[c], curves, c)
    find_own_peaks(curves, tables.series)


@inlined
def run_voltage(
    amps: float, curves: Floats, share: Floats, first: int, end: int, series: float
) -> tuple[float, float, float]:
    """The voltage of cells in series, and its first two derivatives by current."""
    volts = slope = bend = total = 0.0
    for c in range(np.uint64(first), np.uint64(end)):
        per_amp = curves[c, THETA_PER_AMP]
        g, dg = log_omega(curves[c, THETA] - amps * per_amp)
        scale = share[c] * curves[c, THERMAL]
        rate = dg * per_amp
        volts += scale * (g - curves[c, K])
        slope -= scale * rate
        bend -= scale * rate * rate * (1 - dg)
        total += share[c]
    return volts - amps * series * total, slope - series * total, bend


# Columns of a `by_voltage` array: I = CURRENT − V LEAK − SCALE ω(START + V RATE).
_CURRENT, _LEAK, _SCALE, _START, _RATE = range(5)
BY_VOLTAGE_COLUMNS = 5


@inlined
def solve_for_current(curves: Floats, modules: Floats, series: float, by_voltage: Floats) -> None:
    """Turn the cells' curves round, for cells in parallel that each count `modules` times."""
    log_series, per_ohm = math.log(series), 1 / series
    for c in range(len(curves)):
        a, per_amp, source = curves[c, THERMAL], curves[c, THETA_PER_AMP], curves[c, SOURCE]
        leak = 1 / (a * per_amp + series)
        rate = per_amp * leak
        by_voltage[c, _CURRENT], by_voltage[c, _LEAK] = modules[c] * source * a * rate, modules[c] * leak
        by_voltage[c, _SCALE], by_voltage[c, _RATE] = modules[c] * a * per_ohm, rate
        by_voltage[c, _START] = curves[c, K] + log_series + math.log(leak) + series * source * rate


@inlined
def parallel_currents(volts: Floats, by_voltage: Floats, amps: Floats) -> None:
    current = leak = 0.0
    for c in range(len(by_voltage)):
        current += by_voltage[c, _CURRENT]
        leak += by_voltage[c, _LEAK]
    for k in range(len(volts)):
        amps[k] = current - volts[k] * leak
    for c in range(len(by_voltage)):
        start, rate, scale = by_voltage[c, _START], by_voltage[c, _RATE], by_voltage[c, _SCALE]
        for k in range(len(volts)):
            amps[k] -= scale * _omega(start + volts[k] * rate)


@inlined
def parallel_peak(volts: float, by_voltage: Floats) -> tuple[float, float]:
    """The voltage and power at the only peak of cells in parallel, by Newton's method from `volts`."""
    power = 0.0
    for _ in range(MAX_STEPS):
        amps = slope = bend = rate = 0.0
        for c in range(len(by_voltage)):
            rate = by_voltage[c, _RATE]
            omega = _omega(by_voltage[c, _START] + volts * rate)
            diode, easing = by_voltage[c, _SCALE] * omega, rate / (1 + omega)
            amps += by_voltage[c, _CURRENT] - volts * by_voltage[c, _LEAK] - diode
            slope -= by_voltage[c, _LEAK] + diode * easing
            bend -= diode * easing * easing / (1 + omega)
        rise = amps + volts * slope
        # From below the knee a whole step would overshoot far up the exponential.
        step = max(min(-rise / (2 * slope + volts * bend), 1 / rate), -volts)
        power = volts * amps + rise * step / 2
        volts += step
        if abs(rise * step) <= 2e-4 * power or volts <= 0:
            break
    return volts, max(power, 0.0)
