"""A result as layers to draw: its PV coloured by light, its surroundings and its ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_rgb

from sunform.raytrace import Ground
from sunform.scenes.preview import ground_of, latitude_of
from sunform.scenes.results import Figure, Record
from sunform.surfaces.triangles import joined
from sunform.viz import style
from sunform.viz.render import Layer
from sunform.viz.staging.camera import Outlook, Solids, outlook
from sunform.viz.staging.cladding import as_plates, is_blank
from sunform.viz.staging.meshes import MOST_TRIANGLES, edges_of, focus_rays, for_display, origin_of, receivers_of

_LEAST_LINE_GAP = 5  # pixels: closer lines would grey the colours out
_LEAST_TILE = 16  # pixels
GROUND_DROP = 1.5  # pixels, so that paving drawn in the ground's plane lies on top
_GROUND_REACH = 2.1  # half heights of the picture


@dataclass(frozen=True, eq=False)
class Stage:
    """Everything is measured from `origin`, which keeps survey coordinates exact in float32."""

    figures: list[Figure]
    origin: np.ndarray
    outlook: Outlook
    ground: Ground | None  # an endless cladding has none
    pixel: float  # m
    receivers: dict[str, str]  # and their mirrors. They face away from the eye, so both their sides are coloured


def stage_of(record: Record, size: tuple[int, int], axes: np.ndarray | None = None) -> Stage:
    origin, ground = origin_of(record.figures), ground_of(record)
    figures, level = for_display(record.figures, origin), None
    if ground:
        ground = replace(ground, point=tuple(ground.point - origin))
        level = float(np.dot(ground.point, ground.normal) / ground.normal[2])
    look = outlook(figures, size[0] / size[1], equator_of(record), level, axes)
    return Stage(figures, origin, look, ground, 2 * look.view.half_height / size[1], receivers_of(record.shown))


def from_afar(stage: Stage) -> Stage:
    """For a picture that cannot be zoomed: tiles too small to show their cells become plates."""
    small = _LEAST_TILE * stage.pixel
    figures = [as_plates(f) if f.laid and f.laid.size.min() < small else f for f in stage.figures]
    return replace(stage, figures=figures)


def equator_of(record: Record) -> float:
    """Its bearing in the model."""
    return record.shown.settings.site.north + (180 if latitude_of(record) >= 0 else 0)


def coloured(values: np.ndarray, ends: tuple[float, float]) -> np.ndarray:
    """(m, 3) bytes on the colour scale."""
    return colormaps[style.SCALE]((values - ends[0]) / (ends[1] - ends[0]), bytes=True)[:, :3]


def tinted(colour: str, brightness: np.ndarray) -> np.ndarray:
    return np.round(np.outer(brightness, to_rgb(colour)) * 255).astype(np.uint8)


def light_layers(stage: Stage, light: str | int, ends: tuple[float, float]) -> list[Layer]:
    """The whole model, but for the ground."""
    layers = []
    for figure in stage.figures:
        if figure.role == "pv":
            both_sides = light == "rear" or figure.name in stage.receivers
            layers += pv_layers(figure, coloured(figure.values(light), ends), both_sides=both_sides)
        else:
            layers += neutral_layers(figure, stage.outlook.in_the_way.get(figure.name))
        layers += line_layers(figure, stage.pixel)
    return layers + _focus_rays(stage)


def _focus_rays(stage: Stage) -> list[Layer]:
    """A few lines from a mirror's rim to its receiver, which otherwise seems to lie in the mirror."""
    by_name, layers = {figure.name: figure for figure in stage.figures}, []
    for name, mirror in stage.receivers.items():
        points = by_name[name].place(focus_rays(by_name[mirror], by_name[name])).reshape(-1, 3)
        if np.ptp(by_name[mirror].vertices[:, 1]) > 60 * stage.pixel:
            layers.append(Layer(points, np.arange(len(points)).reshape(-1, 2), style.SUN))
    return layers


def pv_layers(figure: Figure, colours: np.ndarray, *, both_sides: bool = False) -> list[Layer]:
    """Cells in their own of the (m, 3) `colours`, then plain cladding, then blanks."""
    (points, faces), is_cell, side = figure.mesh(), figure.is_cell(), "both" if both_sides else "front"
    blank, smooth = is_blank(figure), figure.patch is not None
    plain, opacity = neutral_colour(figure), figure.opacity
    layers = [
        Layer(points, faces[is_cell], colours[is_cell], side=side),
        Layer(points, faces[~is_cell & ~blank], plain, lit=True, smooth=smooth, side=side, opacity=opacity),
        Layer(points, faces[blank], style.BLANK, lit=True, smooth=smooth, side=side, opacity=opacity),
    ]
    return layers if both_sides else [*layers, back_layer(points, faces if opacity == 1 else faces[is_cell])]


def back_layer(points: np.ndarray, faces: np.ndarray) -> Layer:
    return Layer(points, faces, style.BACK, lit=True, side="back")


def neutral_layers(figure: Figure, faded: np.ndarray | None = None) -> list[Layer]:
    (points, faces), gloss = figure.mesh(), 0.3 * (figure.role == "mirror" or figure.finish == "glass")
    colour, faded = neutral_colour(figure), np.zeros(len(faces), bool) if faded is None else faded
    return [
        Layer(
            points,
            faces[~faded],
            colour,
            lit=True,
            smooth=figure.patch is not None,
            gloss=gloss,
            opacity=figure.opacity,
        ),
        Layer(points, faces[faded], colour, lit=True, opacity=0.12),
    ]


def neutral_colour(figure: Figure) -> str:
    """Of whatever has no cells."""
    if figure.role == "pv":
        return style.CLADDING if figure.transmittance is None else style.GLASS
    if figure.role == "mirror" or figure.finish == "glass":
        return style.MIRROR if figure.role == "mirror" else style.GLASS
    return style.OBSTACLE if figure.transmittance is None else style.SCREEN


def line_layers(figure: Figure, pixel: float) -> list[Layer]:
    """Borders, creases and cells, as far as they can be made out with pixels this many m wide."""
    if len(figure.faces) > MOST_TRIANGLES:
        return []
    edges, area = edges_of(figure), style.face_areas(figure).sum() * len(figure.anchors)
    layers = [Layer(*edges.borders(), style.INK if figure.role == "pv" else style.EDGE, opacity=0.8)]
    # A drawing's cells are only patches for the electrical model, unless some of them were chosen.
    if (
        figure.kept is not None
        and figure.kept.shape[1] > 1
        and (figure.outline_points is not None or not figure.kept.all())
    ):
        layers.append(Layer(*edges.between_cells(1), style.INK, opacity=0.8))
        layers.append(Layer(*edges.between_cells(), style.INK, opacity=0.45))

    def length(layer: Layer) -> float:
        return float(np.linalg.norm(np.subtract(*layer.points[layer.cells.T]), axis=1).sum())

    return [layer for layer in layers if length(layer) * _LEAST_LINE_GAP * pixel < area]


def ground_grid(stage: Stage, steps: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points and faces of the ground in view, and how strongly each point shows: it fades out in a circle."""
    assert stage.ground is not None
    view, normal = stage.outlook.view, np.array(stage.ground.normal)
    pv = np.vstack(
        [f.place(f.vertices[:: len(f.vertices) // 50 + 1]).reshape(-1, 3) for f in stage.figures if f.role == "pv"]
    )
    centre = view.centre if stage.outlook.share < 1 else (pv.min(axis=0) + pv.max(axis=0)) / 2
    across = np.stack(np.meshgrid(*[np.linspace(-1, 1, steps)] * 2, indexing="ij"), axis=2).reshape(-1, 2)
    level = centre[:2] + across * _GROUND_REACH * view.half_height
    height = stage.ground.point[2] - (level - stage.ground.point[:2]) @ normal[:2] / normal[2]
    height -= GROUND_DROP * stage.pixel
    corner = np.arange(steps * steps).reshape(steps, steps)[:-1, :-1].reshape(-1, 1)
    faces = np.vstack([corner + np.array([0, steps, steps + 1]), corner + np.array([0, steps + 1, 1])])
    return np.column_stack([level, height]), faces, _eased((1 - np.linalg.norm(across, axis=1)) / 0.45)


def _eased(share: np.ndarray) -> np.ndarray:
    share = np.clip(share, 0, 1)
    return share**2 * (3 - 2 * share)


def ground_layer(points: np.ndarray, faces: np.ndarray, strength: np.ndarray, brightness: np.ndarray) -> Layer:
    colours = np.round(255 - (255 - tinted(style.GROUND, brightness)) * strength[:, None]).astype(np.uint8)
    return Layer(points, faces, colours, by_point=True, side="front")


def ground_layers(stage: Stage, aspect: float | None = None, steps: int = 100, rays: int = 20) -> list[Layer]:
    """The ground, darker where it sees less sky. That tells the eye how high things stand.

    With the `aspect` of a picture it also fades out before that picture's edges.
    """
    from scipy.ndimage import gaussian_filter

    if stage.ground is None:
        return []
    points, faces, strength = ground_grid(stage, steps)
    if aspect:
        view = stage.outlook.view
        seen = np.abs((points - view.centre) @ view.axes[:2].T) / view.half_height
        strength = strength * _eased(([aspect, 1] - seen) / 0.25).prod(axis=1)
    turn = np.arange(rays) * 2.39996 + np.random.default_rng(0).uniform(0, 2 * np.pi, (len(points), 1))
    out = np.sqrt((np.arange(rays) + 0.5) / rays) * 0.85
    directions = np.stack(np.broadcast_arrays(out * np.cos(turn), out * np.sin(turn), np.sqrt(1 - out**2)), axis=2)
    sky = (solids_of(stage.figures).hit(points[:, None], directions) < 0).mean(axis=1)
    return [ground_layer(points, faces, strength, 0.7 + 0.3 * gaussian_filter(sky.reshape(steps, steps), 1.2).ravel())]


def solids_of(figures: Sequence[Figure]) -> Solids:
    return Solids(*joined([figure.mesh() for figure in figures]))
