"""The package's error, and the input checks its modules share."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# Rounding upstream may leave a value this far below its limit.
_ROUNDING = 1e-6


class PowerError(ValueError):
    """Bad input to an electrical or thermal model."""


def check_number(name: str, value: object, low: float = 0.0, high: float = math.inf, *, above: bool = False) -> float:
    """`value` as a finite float from `low` to `high`; with `above`, `low` itself is refused."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and low <= number <= high and not (above and number == low):
            return number
    limits = f"above {low:g}" if above else f"of at least {low:g}"
    if high < math.inf:
        limits += f" and at most {high:g}"
    raise PowerError(f"{name} is {value!r}; give a number {limits}.")


def check_array(name: str, values: ArrayLike, shape: tuple[int | None, ...], low: float, high: float) -> Floats:
    """`values` as a float array of `shape` (None for any length), all from `low` to `high`."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise PowerError(f"{name} is not an array of numbers; give one.") from None
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape, strict=True)):
        wanted = " × ".join("any" if n is None else str(n) for n in shape)
        raise PowerError(f"{name} has shape {array.shape}; give an array of {wanted} values.")
    if not array.size:
        return array
    least, most = array.min(), array.max()
    if not (least >= low - _ROUNDING and most <= high and math.isfinite(most)):
        found = most if least >= low - _ROUNDING else least
        raise PowerError(f"{name} holds {found:g}; give finite values from {low:g} to {high:g}.")
    return np.maximum(array, low) if least < low else array


def check_weather(temp_air: ArrayLike, wind_speed: ArrayLike, hours: int) -> tuple[Floats, Floats]:
    """Air temperature in °C and wind speed in m/s, each (hours,)."""
    return (
        check_array("temp_air (°C)", temp_air, (hours,), -100, 100),
        check_array("wind_speed (m/s)", wind_speed, (hours,), 0, 150),
    )


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a `value` that is none of `choices`, suggesting the nearest."""
    if isinstance(value, str) and value in choices:
        return
    nearest = get_close_matches(str(value), choices, n=1, cutoff=0.8)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise PowerError(f"Unknown {name} {value!r}; choose from {', '.join(choices)}.{hint}")
