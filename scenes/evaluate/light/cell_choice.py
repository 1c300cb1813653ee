"""Which cells of a tile are kept."""

from __future__ import annotations

import numpy as np

from sunform.scenes.build import Surface


def best_cells(surface: Surface, light: np.ndarray) -> np.ndarray:
    """For (groups, cells) light, each group's best-lit cells whose area comes nearest to the coverage."""
    if surface.keys.coverage is None:
        return np.ones(light.shape, bool)
    order = np.argsort(-light, axis=1, kind="stable")
    running = np.cumsum(surface.cell_area[order], axis=1)
    last = np.abs(running - surface.keys.coverage * surface.footprint).argmin(axis=1)
    return np.argsort(order, axis=1) <= last[:, None]


def cladding_differs(surface: Surface) -> bool:
    """Whether the choice of cells changes how the surface reflects, so that it must be traced again."""
    keys = surface.keys
    return keys.coverage is not None and keys.cladding_reflectance not in (None, keys.reflectance)
