"""Which cells of a tile are kept."""

from __future__ import annotations

import numpy as np

from sunform.raytrace import sum_by
from sunform.scenes.build import Surface

_SETTLING_STEPS = 4


def cell_light(surface: Surface, on_faces: np.ndarray) -> np.ndarray:
    """(groups, cells) means of values that run through one module's faces, group after group."""
    by_face = on_faces.reshape(-1, len(surface.faces)) * surface.face_area
    return sum_by(surface.cell, by_face.T, len(surface.grid)).T / surface.patch_area


def best_cells(surface: Surface, light: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For (groups, cells) light, each group's layout of cells, with no more different ones than `types`."""
    if surface.keys.coverage is None:
        return np.ones(light.shape, bool)
    own_best, types = _brightest(surface, light), surface.keys.types
    if types is None or tile_types(own_best).max() <= types:
        return own_best
    weighted = light * np.bincount(group)[:, None]
    reach = (weighted * _shares(surface, own_best)).sum(axis=1)
    layouts = _brightest(surface, weighted.sum(axis=0, keepdims=True))
    # Each new type starts as the own best of the group that loses most, and all settle as in k-means.
    for _ in range(types - 1):
        loss = reach - (weighted @ _shares(surface, layouts).T).max(axis=1)
        layouts = np.vstack([layouts, own_best[loss.argmax()]])
        for _ in range(_SETTLING_STEPS):
            used, which = np.unique((light @ _shares(surface, layouts).T).argmax(axis=1), return_inverse=True)
            layouts = _brightest(surface, sum_by(which, weighted, len(used)))
    return layouts[(light @ _shares(surface, layouts).T).argmax(axis=1)]


def light_lost(surface: Surface, layouts: np.ndarray, best: np.ndarray, light: np.ndarray) -> float:
    """The share of the light for each m² of cells that `layouts` lose against the `best`; all are (modules, cells)."""
    own, most = (float((light * _shares(surface, kept)).sum()) for kept in (layouts, best))
    return 1 - own / most if most > 0 else 0.0


def _shares(surface: Surface, layouts: np.ndarray) -> np.ndarray:
    """Each cell's share of its layout's area, so that layouts compete by light for each m² and not by size."""
    area = layouts * surface.cell_area
    return area / area.sum(axis=1, keepdims=True)


def _brightest(surface: Surface, light: np.ndarray) -> np.ndarray:
    """For each line of light, the best-lit cells whose area comes nearest to the coverage."""
    assert surface.keys.coverage is not None
    order = np.argsort(-light, axis=1, kind="stable")
    running = np.cumsum(surface.cell_area[order], axis=1)
    last = np.abs(running - surface.keys.coverage * surface.footprint).argmin(axis=1)
    return np.argsort(order, axis=1) <= last[:, None]


def exact_shares(surface: Surface, layouts: np.ndarray, light: np.ndarray) -> np.ndarray:
    """(groups, cells) how much of each cell counts if each layout is to have exactly the area of `coverage`.

    What it has too much comes off its darkest cells. What it lacks goes on the brightest places without one.
    """
    order = np.lexsort((-light, ~layouts))
    area = surface.cell_area[order]
    wanted = exact_area(surface) - (np.cumsum(area, axis=1) - area)
    return np.take_along_axis(np.clip(wanted / area, 0, 1), np.argsort(order, axis=1), axis=1)


def exact_area(surface: Surface) -> float:
    """m² of cells that `coverage` asks of one module, if it has room for them."""
    return min((surface.keys.coverage or np.inf) * surface.footprint, float(surface.cell_area.sum()))


def cladding_differs(surface: Surface) -> bool:
    """Whether the choice of cells changes what it reflects or lets through, so that it must be traced again."""
    keys = surface.keys
    differs = keys.most_transmittance > 0 or keys.cladding_reflectance not in (None, keys.reflectance)
    return keys.coverage is not None and differs


def tile_types(kept: np.ndarray) -> np.ndarray:
    """For (modules, cells) `kept`: 0 for a blank, and 1, 2… for each different layout, the commonest first."""
    packed = np.ascontiguousarray(np.packbits(kept, axis=1))
    layouts = packed.view(f"V{packed.shape[1]}").ravel()
    _, first, which, count = np.unique(layouts, return_index=True, return_inverse=True, return_counts=True)
    has_cells = kept[first].any(axis=1)
    rank = np.argsort(np.lexsort((first, -count, ~has_cells)))
    return np.where(has_cells, rank + 1, 0)[which]
