"""A summary's figures, found by name and written for a reader."""

from __future__ import annotations

import math
from typing import Any

SAME = 0.005  # a smaller difference between designs is within the tracer's accuracy


def lookup(metrics: dict[str, Any], name: str) -> Any:
    """A dotted metric in a summary's nested tables, or None."""
    table, _, leaf = name.rpartition(".")
    return (metrics.get(table, {}) if table else metrics).get(leaf)


def figure(value: float | None, digits: int = 4) -> str:
    """About so many significant digits, without an exponent. A summary's None is infinity."""
    if value is None or not math.isfinite(value):
        return "infinite"
    if abs(value) < 1e-9:
        return "0"
    text = f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
