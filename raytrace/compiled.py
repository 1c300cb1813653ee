"""The tracer's numba decorators, and the arithmetic that its kernels share."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from sunform.kernels import Kernels

Vector = tuple[float, float, float]

# Reordering sums lets the loops over a patch use vector instructions; infinities stay as they are.
_KERNELS = Kernels(Path(__file__).parent, {"reassoc", "nsz"})
helper, inlined, kernel = _KERNELS.helper, _KERNELS.inlined, _KERNELS.kernel

# Steps of additive low-discrepancy sequences: golden ratio, the plastic number's pair, √2 and √3.
GOLDEN = 0.6180339887498949
PLASTIC_U, PLASTIC_V = 0.7548776662466927, 0.5698402909980532
ROOT_TWO, ROOT_THREE = 0.4142135623730951, 0.7320508075688772


@helper
def row(array: np.ndarray, index: int) -> Vector:
    return np.float64(array[index, 0]), np.float64(array[index, 1]), np.float64(array[index, 2])


@helper
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@helper
def moved(start: Vector, direction: Vector, distance: float) -> Vector:
    return (
        start[0] + direction[0] * distance,
        start[1] + direction[1] * distance,
        start[2] + direction[2] * distance,
    )


@helper
def unit(a: Vector) -> Vector:
    return scaled(a, 1.0 / math.sqrt(dot(a, a)))


@helper
def fraction(value: float) -> float:
    return value - np.floor(value)


@helper
def turned(axis: Vector, sine: float, turn: float) -> Vector:
    """The unit vector whose angle to `axis` has this sine, a share `turn` of the way round it."""
    across = unit(cross(axis, (0.0, 0.0, 1.0) if abs(axis[2]) < 0.9 else (1.0, 0.0, 0.0)))
    angle = 2 * math.pi * turn
    result = moved(scaled(axis, math.sqrt(max(1 - sine * sine, 0.0))), across, sine * math.cos(angle))
    return moved(result, cross(axis, across), sine * math.sin(angle))


@helper
def mirrored(direction: Vector, normal: Vector) -> Vector:
    return moved(direction, normal, -2 * dot(direction, normal))


@helper
def _mix(bits: np.uint64) -> np.uint64:
    """SplitMix64's finaliser."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@helper
def stream(key: np.uint64, index: int) -> np.uint64:
    """The key of an independent stream. Numbers depend on keys alone, never on the order of work."""
    return _mix(key + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15))


@helper
def uniform(key: np.uint64, index: int) -> float:
    """Number `index` of a stream, in [0, 1)."""
    return np.int64(stream(key, index) >> np.uint64(11)) * 2.0**-53


@helper
def clear(values: np.ndarray) -> None:
    """Zero a contiguous array. Assigning to a slice takes ten times as long to compile."""
    flat = values.flat
    for index in range(values.size):
        flat[index] = 0


@helper
def variance_of_mean(total: float, squares: float, count: int) -> float:
    if count < 2:
        return 0.0
    return max(squares - total * total / count, 0.0) / (count * (count - 1))


def stream_key(*words: int) -> np.uint64:
    return np.random.SeedSequence(words).generate_state(1, np.uint64)[0]
