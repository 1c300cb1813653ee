"""A figure as blocks and their instances."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sunform.scenes.results.figure import Figure
from sunform.scenes.results.tables.schedule import type_name
from sunform.surfaces import bent
from sunform.surfaces.writers import Block, Figures, Part, Tiling

SAME_SHAPE_M = 5e-4
_PROBES = 9  # along each side of a bent tile
_WHOLE_NUMBERS = ("id", "type", "string")


def shapes_of(figure: Figure) -> np.ndarray:
    """(modules,) for each tile, the first one that is bent within SAME_SHAPE_M of it."""
    first = np.zeros(len(figure.anchors), int)
    if figure.laid is None or figure.laid.bends is None:
        return first
    # A point's place is linear in its height, so the box's top and bottom differ most.
    low, high = figure.vertices.min(axis=0), figure.vertices.max(axis=0)
    sides = (np.linspace(*ends) for ends in zip(low, high, (_PROBES, _PROBES, 2), strict=True))
    probes = bent(np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 3), figure.laid.bends, figure.laid.size)
    left = np.arange(len(first))
    while len(left):
        alike = left
        for some in probes[:, :1], probes:  # one corner rules most of them out
            alike = alike[np.linalg.norm(some[alike] - some[left[0]], axis=2).max(axis=1) <= SAME_SHAPE_M]
        first[alike], left = left[0], np.setdiff1d(left, alike, assume_unique=True)
    return first


def tiling_of(figure: Figure, tiles: pd.DataFrame | None) -> Tiling[Part]:
    """`tiles` has the figures of a PV surface."""
    count = len(figure.anchors)
    types = np.ones(count, int) if tiles is None else tiles["type"].to_numpy()
    kinds, block = np.unique(np.column_stack([types, shapes_of(figure)]), axis=0, return_inverse=True)
    block = block.ravel()
    # A drawing's own frame may lie far from it, where viewers would round its triangles.
    middle = (figure.vertices.min(axis=0) + figure.vertices.max(axis=0)) / 2
    middle *= np.linalg.norm(middle) > np.linalg.norm(np.ptp(figure.vertices, axis=0))
    blocks = []
    for index, (kind, shape) in enumerate(kinds.tolist()):
        member = int((block == index).argmax())
        unit = replace(figure.take(np.array([shape])), maps=None, kept=figure.take(np.array([member])).kept)
        unit = replace(unit, anchors=np.zeros((1, 3)), offsets=-middle[None], rotations=np.eye(3)[None])
        siblings = np.flatnonzero(kinds[:, 0] == kind)
        label = type_name(kind) + f" shape {index - siblings[0] + 1}" * (len(siblings) > 1)
        figures: Figures = {"count": int((block == index).sum())}
        if figure.laid:
            figures |= {"width_m": float(figure.laid.size[0]), "length_m": float(figure.laid.size[1])}
        if unit.kept is not None and tiles is not None:
            own = {name: tiles[name].iloc[member] for name in ("type", "cell_area_m2", "rated_kw")}
            figures |= _figures(own) | {"cells": int(unit.kept.sum())}
        blocks.append(Block(label, unit.part(), kind == 0, figures))
    origins = figure.anchors + np.einsum("nij,nj->ni", figure.rotations, figure.offsets + middle)
    lines = [{"id": index + 1} for index in range(count)] if tiles is None else tiles.to_dict("records")
    return Tiling(tuple(blocks), block, figure.rotations, origins, tuple(map(_figures, lines)))


def _figures(line: dict[str, Any]) -> Figures:
    """Those that are known, as plain numbers."""

    def plain(name: str, value: Any) -> bool | int | float:
        return bool(value) if name == "active" else int(value) if name in _WHOLE_NUMBERS else float(f"{value:.7g}")

    return {name: plain(name, value) for name, value in line.items() if pd.notna(value)}
