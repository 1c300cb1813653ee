"""Surfaces made small enough to travel in a web page."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunform.scenes.results import Figure
from sunform.viz.staging import as_plates, thinned
from sunform.viz.style import face_areas

_QUAD = 6  # the size of the smallest module: four vertices and two faces


def size_of(figure: Figure) -> int:
    """Vertices and faces of all its modules. Either takes 12 bytes."""
    return len(figure.anchors) * (len(figure.vertices) + len(figure.faces))


def central_modules(figure: Figure, most: int) -> Figure:
    if len(figure.anchors) <= most:
        return figure
    centres = figure.place(np.zeros((1, 3)))[:, 0]
    return figure.take(np.sort(np.linalg.norm(centres - centres.mean(axis=0), axis=1).argsort()[: max(most, 1)]))


def shrunk(figure: Figure, most: int, focus: tuple[np.ndarray, float] | None = None) -> Figure:
    """Of at most about this `size_of`. Detail is kept best within the sphere `focus`, a centre and a radius."""
    if size_of(figure) <= most:
        return figure
    if figure.laid:  # a building with some of its tiles would mislead
        return as_plates(figure, most // 2)
    figure = thinned(central_modules(figure, most // _QUAD), most // 2)
    most = max(most // len(figure.anchors), 2 * _QUAD)
    if len(figure.vertices) + len(figure.faces) <= most:
        return figure
    coarseness = np.zeros(len(figure.vertices), np.int64)
    if focus and len(figure.anchors) == 1:
        away = np.linalg.norm(figure.place(figure.vertices)[0] - focus[0], axis=1)
        coarseness = np.log2(np.maximum(away / focus[1], 1)).astype(np.int64)
    return _clustered(figure, most, coarseness)


def within_budget(figures: Sequence[Figure], most: int, *, instanced: bool = False) -> list[Figure]:
    """All PV together of about this size, and again all else. `instanced` counts each surface's module only once."""
    some = [f.place(f.vertices[:: len(f.vertices) // 200 + 1]).reshape(-1, 3) for f in figures if f.role == "pv"]
    pv = np.vstack(some)
    focus = (pv.min(axis=0) + pv.max(axis=0)) / 2, float(np.linalg.norm(np.ptp(pv, axis=0))) or 1.0
    small, free = list(figures), [len(figure.anchors) if instanced else 1 for figure in figures]
    for is_pv in (True, False):
        own = [index for index, figure in enumerate(figures) if (figure.role == "pv") == is_pv]
        left = most
        # The smallest first, so that what they leave goes to the large ones.
        for done, index in enumerate(sorted(own, key=lambda index: size_of(figures[index]) // free[index])):
            share = max(left // (len(own) - done), 100)
            small[index] = shrunk(figures[index], share * free[index], None if is_pv else focus)
            left -= size_of(small[index]) // free[index]
    return small


def _clustered(figure: Figure, most: int, coarseness: np.ndarray) -> Figure:
    """Vertices in one box of a lattice become one, and the boxes grow until few enough faces are left.

    A vertex's box is doubled `coarseness` times. A face that is left keeps its own light and cell.
    """
    points, faces, source = figure.vertices - figure.vertices.min(axis=0), figure.faces, np.arange(len(figure.faces))
    box = max(float(np.quantile(face_areas(figure), 0.25)) ** 0.5 / 4, points.max() / 2**18)
    while (excess := (len(points) + len(faces)) / most) > 1:
        place = (points / (box * 2.0**coarseness)[:, None]).astype(np.int64)
        _, first, node = np.unique(
            place @ [1 << 38, 1 << 19, 1] + (coarseness << 57), return_index=True, return_inverse=True
        )
        merged = node[faces]
        whole = np.flatnonzero((merged != np.roll(merged, 1, axis=1)).all(axis=1))
        # Two faces on the same nodes are one. The key may wrap round, which at worst loses a face.
        whole = whole[np.unique(np.sort(merged[whole]) @ [1 << 42, 1 << 21, 1], return_index=True)[1]]
        if len(whole):
            middles = np.column_stack([np.bincount(node, axis) for axis in points.T]) / np.bincount(node)[:, None]
            points, coarseness, faces, source = middles, coarseness[first], merged[whole], source[whole]
        else:  # scattered specks all vanish at once, so some are kept as they are
            whole = np.arange(0, len(faces), int(2 * excess) + 1)
            faces, source = faces[whole], source[whole]
        used, faces = np.unique(faces, return_inverse=True)
        points, coarseness, faces = points[used], coarseness[used], faces.reshape(-1, 3)
        box *= float(np.clip(((len(points) + len(faces)) / most) ** 0.5, 1.15, 2))
    figure = replace(figure, vertices=points + figure.vertices.min(axis=0), faces=faces)
    if figure.cell is None or figure.maps is None or figure.monthly is None:
        return replace(figure, cell=None if figure.cell is None else figure.cell[source])
    cell, maps, monthly = figure.cell[source], figure.maps[:, source], figure.monthly[:, source]
    return replace(figure, cell=cell, maps=maps, monthly=monthly, outline_points=None, outline_starts=None)
