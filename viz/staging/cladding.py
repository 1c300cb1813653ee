"""Tiles on a host, made fit to draw: from afar as plates, and from near as a patch of them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.scenes.results import Figure
from sunform.viz.style import face_areas

_BENT_STEPS = 3  # along each side of a bent plate, which as one quad would cut into its host


def is_blank(figure: Figure) -> np.ndarray:
    """For each face of `Figure.mesh`, whether its tile has no cells."""
    assert figure.kept is not None
    return np.repeat(~figure.kept.any(axis=1), len(figure.faces))


def has_plain(figure: Figure) -> bool:
    """Whether any active tile has parts without cells."""
    return not (figure.is_cell() | is_blank(figure)).all()


def tile_means(figure: Figure, table: np.ndarray) -> np.ndarray:
    """(modules, k) the mean of `table` (groups, m, k) over each tile's cells, or over all of a blank."""
    assert figure.kept is not None
    weights = (figure.is_cell() | is_blank(figure)).reshape(len(figure.kept), -1) * face_areas(figure)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.column_stack([(table[figure.group, :, k] * weights).sum(axis=1) for k in range(table.shape[2])])


def as_plates(figure: Figure, most: float = np.inf) -> Figure:
    """Each tile as a rectangle on top of its relief, with its cells' mean light; in `most` triangles if it can."""
    assert figure.laid is not None
    count = len(figure.anchors)
    steps = 1 if figure.laid.bends is None else int(np.clip((most / count / 2) ** 0.5, 1, _BENT_STEPS))
    grid = (np.indices((steps + 1, steps + 1)).reshape(2, -1).T / steps - 0.5) * figure.laid.size
    corner = np.arange(len(grid)).reshape(steps + 1, -1)[:-1, :-1].reshape(-1, 1)
    faces = (corner + np.array([0, steps + 1, steps + 2, 0, steps + 2, 1])).reshape(-1, 3)
    vertices = np.insert(grid, 2, figure.vertices[:, 2].max(), axis=1)
    plates = replace(figure, vertices=vertices, faces=faces, patch=None, outline_points=None, outline_starts=None)
    if figure.kept is not None:
        plates = replace(plates, cell=np.zeros(len(faces), int), kept=figure.kept.sum(axis=1, keepdims=True) > 0)
    if figure.maps is None or figure.monthly is None:
        return plates
    maps, monthly = (tile_means(figure, own)[:, None].repeat(len(faces), 1) for own in (figure.maps, figure.monthly))
    return replace(plates, group=np.arange(count), maps=maps, monthly=monthly)


def are_plates(figure: Figure) -> bool:
    return figure.laid is not None and figure.patch is None


def showpiece(figure: Figure) -> np.ndarray:
    """(3,) where a tile stands that shows the cladding well: amid the best lit quarter of the active ones."""
    assert figure.laid is not None
    good = np.ones(len(figure.anchors), bool) if figure.kept is None else figure.kept.any(axis=1)
    if figure.maps is not None:
        light = tile_means(figure, figure.maps[..., :1])[:, 0]
        good &= light >= np.quantile(light[good], 0.75)
    good &= figure.laid.part == np.bincount(figure.laid.part[good]).argmax()
    places = figure.anchors[good]
    return places[np.linalg.norm(places - places.mean(axis=0), axis=1).argmin()]


def patch_around(figure: Figure, place: np.ndarray, across: int) -> Figure:
    """About `across` × `across` tiles as they are laid, round the one nearest to `place`. Alone, that one is active."""
    assert figure.laid is not None
    laid, away = figure.laid, np.linalg.norm(figure.anchors - place, axis=1)
    if figure.kept is not None:
        away[~figure.kept.any(axis=1)] = np.inf
    middle = int(away.argmin())
    near = np.flatnonzero(laid.part == laid.part[middle])
    along = np.abs(laid.flat[near, 0] - laid.flat[middle, 0]) / laid.size[0]
    steps = np.maximum(along, np.abs(laid.course[near] - laid.course[middle])) + 1e-3 * along
    order = steps.argsort(kind="stable")[: across**2]
    return figure.take(np.sort(near[order[steps[order] <= across]]))


def as_one(figure: Figure) -> Figure:
    """All its tiles as one module, each in its own shape."""
    vertices, faces = figure.mesh()
    pose = {"anchors": vertices[:1], "offsets": np.zeros((1, 3)), "rotations": np.eye(3)[None], "row": np.zeros(1, int)}
    one = Figure(figure.name, figure.role, vertices - vertices[0], faces, **pose)  # type: ignore[arg-type]
    if figure.maps is None or figure.monthly is None:
        return one
    maps, monthly = (own[figure.group].reshape(1, len(faces), -1) for own in (figure.maps, figure.monthly))
    cells = {"cell": figure.is_cell().astype(int), "kept": np.array([[False, True]]), "group": np.zeros(1, int)}
    return replace(one, **cells, maps=maps, monthly=monthly)  # type: ignore[arg-type]
