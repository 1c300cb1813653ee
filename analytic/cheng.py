"""Cheng's four ratios, which compare a curved tile with a flat one over a set of poses."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from sunform.analytic.errors import ModelError

_WINNING_MARGIN = 1.01


def stability(values: ArrayLike, k: float) -> float:
    """The share of `values` (P,) that differ from their mean by less than the fraction `k` of it."""
    light = _checked(values, "values")
    if isinstance(k, str) or not 0 < k < np.inf:
        raise ModelError(f"the stability coefficient k is {k!r}; give a fraction above 0, such as 0.1.")
    deviation = np.abs(light - light.mean())
    return float(np.mean((deviation < k * light.mean()) | (deviation == 0)))


def adaptive_k(flat_values: ArrayLike) -> float:
    """The stability coefficient that Cheng derives from the flat surface's own stability at k = 0.1."""
    share = stability(flat_values, 0.1)
    if share == 0:
        raise ModelError(
            "the adaptive stability coefficient is 0, because no pose of the flat surface is within 10% "
            "of their mean; give k as a number, or use more poses."
        )
    return share * (0.08 if share >= 0.5 else 0.2)


def cheng_ratios(
    curved: ArrayLike,
    flat: ArrayLike,
    *,
    area_ratio: float,
    k: float | str = 0.1,
    weights: Sequence[float] = (1.0, 2.5, 5.0, 0.2),
) -> dict[str, float]:
    """Judge a tile from its yearly irradiation per m² of surface (P,) and a flat one's in the same poses.

    `area_ratio` is flat area over curved area, and `k` a number or "adaptive". Returns `win_share` (R1),
    `stability` (R2), `gain` (R3), `area_ratio` (R4), the `fitness` to minimise and the `k` used.
    """
    on_curved, on_flat = _checked(curved, "curved"), _checked(flat, "flat")
    if len(on_curved) != len(on_flat):
        raise ModelError(f"curved has {len(on_curved)} poses and flat {len(on_flat)}; use the same poses.")
    if not on_flat.any():
        raise ModelError("the flat surface gets no light in any pose; choose poses that see the sky.")
    if not 0 < area_ratio < np.inf:
        raise ModelError(f"area_ratio is {area_ratio}; give the flat area divided by the curved area.")
    factors = _checked(weights, "weights")
    if len(factors) != 4:
        raise ModelError(f"weights has {len(factors)} values; give 4: win share, stability, gain and area.")
    if isinstance(k, str):
        if k != "adaptive":
            raise ModelError(f'k is {k!r}; give a fraction such as 0.1, or "adaptive".')
        k = adaptive_k(on_flat)
    ratios = {
        "win_share": float(np.mean(on_curved > _WINNING_MARGIN * on_flat)),
        "stability": stability(on_curved, k),
        "gain": float(on_curved.mean() / on_flat.mean()),
        "area_ratio": float(area_ratio),
    }
    return {**ratios, "fitness": float(1 / (1 + factors @ list(ratios.values()))), "k": float(k)}


def _checked(values: ArrayLike, name: str) -> np.ndarray:
    message = f"{name} must be a plain list of one or more finite numbers, none of them negative."
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(message) from None
    if array.ndim != 1 or not array.size or not (np.isfinite(array) & (array >= 0)).all():
        raise ModelError(message)
    return array
