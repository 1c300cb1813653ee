"""The numba decorator that every kernel uses, and the arithmetic they share."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
Vector = tuple[float, float, float]

# numba's cache watches only a kernel's own file, not the files of the kernels it calls.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_STAMP = hashlib.sha256(_SOURCES).hexdigest()[:8]

njit: Any = numba.njit  # its type stubs know only some of its options
# Reordering sums lets the loops over a patch use vector instructions; infinities stay as they are.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "fastmath": {"reassoc", "nsz"}}

# Steps of additive low-discrepancy sequences: golden ratio, the plastic number's pair, √2 and √3.
GOLDEN = 0.6180339887498949
PLASTIC_U, PLASTIC_V = 0.7548776662466927, 0.5698402909980532
ROOT_TWO, ROOT_THREE = 0.4142135623730951, 0.7320508075688772


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate: counting references to
    arrays that threads share would make them wait for one another."""
    return njit(function, **_OPTIONS, no_cpython_wrapper=True, forceinline=True)


def seldom(function: Function) -> Function:
    """The same for one that most scenes never call. It stays a call, which keeps the kernels small."""
    return njit(function, **_OPTIONS, no_cpython_wrapper=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, without the GIL, and keep it on disk if there is a place."""
    function.__qualname__ += f"_{_STAMP}"
    try:
        return njit(function, **_OPTIONS, nogil=True, cache=True)
    except RuntimeError:
        return njit(function, **_OPTIONS, nogil=True)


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
def variance_of_mean(total: float, squares: float, count: int) -> float:
    if count < 2:
        return 0.0
    return max(squares - total * total / count, 0.0) / (count * (count - 1))


@contextmanager
def loading_time() -> Iterator[Callable[[], float]]:
    """Gives a function for the seconds spent meanwhile on compiling kernels or reading them from disk."""
    timer = event.TimingListener()
    with event.install_listener("numba:compiler_lock", timer):
        yield lambda: timer.duration if timer.done else 0.0


def stream_key(*words: int) -> np.uint64:
    return np.random.SeedSequence(words).generate_state(1, np.uint64)[0]
