"""A stage at one moment: the sun, its path, and its shadows on everything."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunform.scenes.preview import Moment, Shadows
from sunform.scenes.results import Figure
from sunform.surfaces.readers import refine
from sunform.viz import style
from sunform.viz.render import Layer
from sunform.viz.staging.cladding import are_plates, is_blank
from sunform.viz.staging.meshes import normals_of
from sunform.viz.staging.stage import (
    GROUND_DROP,
    Stage,
    coloured,
    ground_grid,
    ground_layer,
    line_layers,
    neutral_colour,
    pv_layers,
    tinted,
)

_TRIANGLES = 80_000  # that each surface in view is split into, so that shadows have edges
_TILE_SAMPLES = 300_000  # on all tiles of a surface that is drawn as plates
_GROUND_STEPS = 300
_SAMPLES = np.array([[4, 1, 1], [1, 4, 1], [1, 1, 4]]) / 6  # in each triangle
_ORBIT = 1.25  # the sun is drawn this many half heights of the picture away


class Sunlight:
    """`figures` are those that the stage was made of, which may show only plates, or nine tiles of an endless wall."""

    def __init__(self, stage: Stage, figures: Sequence[Figure]) -> None:
        self._stage, periods = stage, figures[0].periods
        # A plate would neither catch the sun nor cast its shadow as the tile's relief does.
        self._tiles = {
            figure.name: replace(figure, anchors=shown.anchors)
            for figure, shown in zip(figures, stage.figures, strict=True)
            if are_plates(shown)
        }
        self._casting = [self._tiles.get(figure.name, figure) for figure in stage.figures]
        if periods is not None:
            self._casting = [replace(stage.figures[0].take(np.array([4])), periods=periods)]
        self._fine = [_split(figure, stage) for figure in stage.figures]
        self._ground = ground_grid(stage, _GROUND_STEPS) if stage.ground else None
        self._shadows: Shadows | None = None
        self._lines: list[Layer] = []

    def at(self, moment: Moment) -> tuple[list[Layer], float]:
        """The layers, and the share of the direct normal light that the front of the cells gets."""
        stage = self._stage
        if self._shadows is None or moment.rotations:
            self._shadows = Shadows([moment.posed(figure) for figure in self._casting], stage.ground)
            self._lines = [line for figure in stage.figures for line in line_layers(moment.posed(figure), stage.pixel)]
        layers, caught, cells = [], 0.0, 0.0
        for figure in map(moment.posed, self._fine):
            points, faces = figure.mesh()
            normals = normals_of(points, faces)
            if figure.role != "pv":  # a drawing's walls may face either way
                normals *= np.sign(normals @ moment.sun)[:, None]
            samples = (_SAMPLES @ points[faces]).reshape(-1, 3)
            share = self._shadows.beam_share(
                samples, np.repeat(normals, len(_SAMPLES), axis=0), moment.sun, moment.time.month
            )
            share = share.reshape(len(faces), -1).mean(axis=1) * (not moment.is_hidden)
            if figure.role == "pv":
                weight = np.tile(style.face_areas(figure), len(figure.anchors)) * figure.is_cell()
                if figure.name in self._tiles:
                    by_tile = _on_tiles(self._tiles[figure.name], self._shadows, moment)
                    share, weight = (own.repeat(len(figure.faces)) for own in by_tile)
                    weight = weight / len(figure.faces)
                caught, cells = caught + weight @ share, cells + weight.sum()
                on_cells, *_, back = pv_layers(figure, coloured(share, (0, 1)))
                blank = is_blank(figure)
                bare = (~figure.is_cell() & ~blank, style.CLADDING), (blank, style.BLANK)
                for own, colour in bare:
                    layers.append(Layer(points, faces[own], tinted(colour, _brightness(share[own])), side="front"))
                layers += [on_cells, back]
            else:
                layers += _neutral(figure, points, faces, normals, share, stage)
        if self._ground and stage.ground:
            points = self._ground[0]
            level = points + np.array([0, 0, GROUND_DROP * stage.pixel])
            up = np.broadcast_to(stage.ground.normal, points.shape)
            share = self._shadows.beam_share(level, up, moment.sun, moment.time.month) / max(up[0] @ moment.sun, 1e-9)
            layers.append(ground_layer(*self._ground, 0.68 + 0.32 * share * (not moment.is_hidden)))
        return layers + self._lines + _sun(moment, stage), float(caught / cells)


def _on_tiles(figure: Figure, shadows: Shadows, moment: Moment) -> tuple[np.ndarray, np.ndarray]:
    """Each tile's mean share of the beam on its cells, and their area; from a sample of every cell's faces."""
    assert figure.cell is not None and figure.kept is not None
    area, count = style.face_areas(figure), len(figure.anchors)
    cell_area = np.bincount(figure.cell, area)
    each = int(np.clip(_TILE_SAMPLES // (count * len(cell_area)), 1, 16))
    order = figure.cell.argsort(kind="stable")
    marks = (cell_area.cumsum()[:, None] - cell_area[:, None] * (np.arange(each) + 0.5) / each).ravel()
    sampled = figure.faces[order[area[order].cumsum().searchsorted(marks)]]
    points = figure.place(figure.vertices[sampled].reshape(-1, 3)).reshape(-1, 3)
    normals = normals_of(points, np.arange(len(points)).reshape(-1, 3))
    share = shadows.beam_share(points.reshape(-1, 3, 3).mean(axis=1), normals, moment.sun) * (not moment.is_hidden)
    counted = (figure.kept | ~figure.kept.any(axis=1, keepdims=True)) * cell_area
    return np.average(share.reshape(count, -1, each).mean(axis=2), axis=1, weights=counted), figure.kept @ cell_area


def _brightness(share: np.ndarray) -> np.ndarray:
    return 0.58 + 0.42 * np.sqrt(share)


def _neutral(
    figure: Figure, points: np.ndarray, faces: np.ndarray, sunward: np.ndarray, share: np.ndarray, stage: Stage
) -> list[Layer]:
    """Each face's side towards the sun in its light, and the other side in shade."""
    turned = (normals_of(points, faces) * sunward).sum(axis=1) < 0
    faces, colour = np.where(turned[:, None], faces[:, ::-1], faces), neutral_colour(figure)
    solid = np.ones(len(faces), bool)
    if (faded := stage.outlook.in_the_way.get(figure.name)) is not None:
        solid = ~faded.reshape(len(figure.anchors), -1)[:, figure.cell].ravel()
    return [
        Layer(points, faces[solid], tinted(colour, _brightness(share[solid])), side="front"),
        Layer(points, faces[solid], tinted(colour, _brightness(0 * share[solid])), side="back"),
        Layer(points, faces[~solid], colour, opacity=0.12),
    ]


def _split(figure: Figure, stage: Stage) -> Figure:
    """With small triangles in view. Where there are no cells, `cell` then gives each face's parent."""
    view, faces = stage.outlook.view, figure.faces
    # New vertices of a bent tile would leave the triangles that cast its shadow, and dip behind them.
    near = np.full(len(faces), figure.laid is None or figure.laid.bends is None)
    if len(figure.anchors) == 1:
        corners, reach = figure.mesh()[0][faces] - view.centre, 2.5 * view.half_height
        near &= ((corners.min(axis=1) < reach) & (corners.max(axis=1) > -reach)).all(axis=1)
    vertices, parent = figure.vertices, np.arange(len(faces))
    if near.any() and near.sum() * len(figure.anchors) < _TRIANGLES:
        area = style.face_areas(figure)[near].sum() * len(figure.anchors)
        edge = max((4 * area / _TRIANGLES) ** 0.5, 3 * stage.pixel)
        vertices, fine, source = refine(vertices, faces[near], edge)
        faces, parent = np.vstack([fine, faces[~near]]), np.append(parent[near][source], parent[~near])
    cell = parent if figure.cell is None else figure.cell[parent]
    return replace(figure, vertices=vertices, faces=faces, cell=cell, maps=None, monthly=None)


def _sun(moment: Moment, stage: Stage) -> list[Layer]:
    """The day's path above the horizon, and on it the sun with a line to the middle of the model."""
    import pyvista

    centre, away = stage.outlook.view.centre, _ORBIT * stage.outlook.view.half_height
    up = np.flatnonzero((moment.path[:-1, 2] > 0) & (moment.path[1:, 2] > 0))
    layers = [Layer(centre + away * moment.path, np.column_stack([up, up + 1]), style.SUN, width=1.5)]
    if moment.elevation > 0:
        ball = pyvista.Sphere(radius=0.03 * away, center=centre + away * moment.sun)
        layers.append(Layer(ball.points, ball.regular_faces, style.SUN))
        layers.append(Layer(np.array([centre, ball.center]), np.array([[0, 1]]), style.SUN, width=1.5))
    return layers
