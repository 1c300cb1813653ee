"""geometry.npz: the figures as named arrays, such as "0.vertices" and "0.patch_points"."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from sunform.scenes.build import Laid
from sunform.scenes.results.figure import Figure
from sunform.surfaces import Patch


def write_figures(figures: Sequence[Figure], path: Path) -> None:
    arrays: dict[str, Any] = {}
    for index, figure in enumerate(figures):
        values = _values(figure)
        if patch := values.pop("patch"):
            values |= _values(patch, "patch_")
        if laid := values.pop("laid"):
            values |= _values(laid, "laid_") | {"laid_outlines": _packed(laid.outlines)}
        arrays |= {f"{index}.{name}": value for name, value in values.items() if value is not None}
    np.savez(path, **arrays)


def read_figures(path: Path) -> tuple[Figure, ...]:
    with np.load(path) as arrays:
        return tuple(_figure(arrays, index) for index in range(sum(name.endswith(".role") for name in arrays)))


def _values(thing: Any, prefix: str = "") -> dict[str, Any]:
    return {prefix + field.name: getattr(thing, field.name) for field in fields(thing)}


def _figure(arrays: Any, index: int) -> Figure:
    own = {name.partition(".")[2]: arrays[name] for name in arrays if name.startswith(f"{index}.")}
    own = {name: value if value.ndim else value.item() for name, value in own.items()}
    patch, laid = (
        {name.removeprefix(prefix): own.pop(name) for name in list(own) if name.startswith(prefix)}
        for prefix in ("patch_", "laid_")
    )
    if laid:
        laid["outlines"] = _unpacked(laid["outlines"])
    return Figure(**own, patch=Patch(**patch) if patch else None, laid=Laid(**laid) if laid else None)


def _packed(outlines: Sequence[Sequence[np.ndarray]]) -> np.ndarray:
    """(k, 4) the part, ring, x and y of every point."""
    rings = [(part, number, ring) for part, own in enumerate(outlines) for number, ring in enumerate(own)]
    return np.vstack([np.insert(ring, [0, 0], [part, number], axis=1) for part, number, ring in rings])


def _unpacked(points: np.ndarray) -> tuple[tuple[np.ndarray, ...], ...]:
    parts = np.split(points, np.searchsorted(points[:, 0], np.arange(points[-1, 0]) + 1))
    return tuple(
        tuple(np.split(own[:, 2:], np.flatnonzero(np.diff(own[:, 1])) + 1)) if len(own) else () for own in parts
    )
