"""The model in 3D, as the plotly figure that `Result.plot` gives."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from sunform.scenes.errors import InputError, nearest
from sunform.scenes.results import MAPS, Figure, Record
from sunform.surfaces.triangles import joined
from sunform.viz import style
from sunform.viz.charts.chart import MONTHS, PALE
from sunform.viz.charts.to_plotly import UNLIT, Spec, colour_axis, page_layout, plain
from sunform.viz.charts.web_mesh import within_budget
from sunform.viz.labels import Axis, number, period
from sunform.viz.staging import (
    Solids,
    Stage,
    are_plates,
    is_blank,
    line_layers,
    neutral_colour,
    normals_of,
    stage_of,
)

LIGHTS = {
    "front": "All light on the front",
    "beam": "Direct sun",
    "sky": "Sky",
    "reflected": "Reflected",
    "rear": "On the rear",
    "absorbed": "Absorbed",
}
_SIZE = (900, 520)  # pixels
# Vertices and faces of all PV, and again of all else; and line segments. Together at most 7 MB of a page.
_MOST_SIZE, _MOST_LINES = 110_000, 20_000
_DEPTH = 1000  # how far plotly's camera sees
_LAMP = np.array([-0.4, 0.75, 0.53])  # in the view's axes: over the eye's left shoulder
_SHADE = 0.74  # the brightness of what the lamp misses


@dataclass(frozen=True, eq=False)
class Model:
    record: Record
    stage: Stage
    is_thinned: bool

    @property
    def pv(self) -> list[Figure]:
        """Their cells are the first traces, in this order."""
        return [figure for figure in self.stage.figures if figure.role == "pv"]

    def values(self, light: str | int) -> list[np.ndarray]:
        return [figure.values(light)[figure.is_cell()].astype(np.float32) for figure in self.pv]

    def colours(self, light: str | int) -> Spec:
        label = f"Light on the front in {MONTHS[light - 1]}" if isinstance(light, int) else LIGHTS[light]
        unit = "kWh/m²" if isinstance(light, int) else f"kWh/m² {period(self.record)}"
        axis = colour_axis(
            Axis(label, unit, style.range_of(self.pv if any(map(are_plates, self.pv)) else self.record.figures, light))
        )
        return axis | {"colorbar": axis["colorbar"] | {"len": 0.7}}

    def spec(self, light: str | int) -> Spec:
        stage = self.stage
        traces = [_cells(figure, values) for figure, values in zip(self.pv, self.values(light), strict=True)]
        traces += [trace for figure in stage.figures for trace in _neutral(figure, stage)]
        (grid, step), (arrow, letter) = _grid(stage), _north(stage, self.record.shown.settings.site.north)
        traces += [*_outlines(stage, self.is_thinned), grid, arrow]
        key = {"text": f"Ground grid: {number(step)} m", "font": {"color": style.FAINT_INK}, "bgcolor": style.PAPER}
        layout = page_layout(_SIZE[1]) | {
            "coloraxis": self.colours(light),
            "showlegend": False,
            "scene": _scene(stage, traces) | {"annotations": [letter]},
            "annotations": [key | {"xref": "paper", "yref": "paper", "x": 0, "y": 0, "showarrow": False}],
        }
        return {"data": traces, "layout": layout}


def model_of(record: Record) -> Model:
    figures = [figure.repeated(3, 3) for figure in record.figures]
    small = within_budget(figures, _MOST_SIZE)
    stage = stage_of(replace(record, figures=tuple(small)), _SIZE)
    if any(figure.periods is not None for figure in record.figures):
        stage = replace(stage, ground=None)
    changed = [new for new, old in zip(small, figures, strict=True) if new is not old]
    return Model(record, stage, not all(map(are_plates, changed)))


def model_figure(record: Record, light: str | int) -> Any:
    """A plotly figure, coloured by one of MAPS or by a month from 1 to 12."""
    import plotly.graph_objects as go

    if not record.summary["surfaces"]:
        raise InputError("this result has no PV surface to plot. Add a [[surface]] to the study.")
    if isinstance(light, str):
        if light not in MAPS:
            raise InputError(
                f'light = "{light}" is not known. {nearest(light, MAPS)} A month is a number from 1 to 12.'
            )
    elif isinstance(light, bool) or not isinstance(light, Integral) or not 1 <= light <= 12:
        raise InputError(f"light = {light!r} is not a month from 1 to 12. Give one, or one of: {', '.join(MAPS)}.")
    elif light not in set(record.tables["monthly"]["month"]):
        raise InputError(f"the weather has no hours in month {light}. Choose one that `.monthly` lists.")
    if light == "rear" and not record.summary["total"]["rear_kwh_m2"]:
        raise InputError("no light was found on the rear, which is traced only with bifacial = true. Plot the front.")
    if light == "absorbed" and "absorbed_kwh" not in record.summary["total"]:
        raise InputError('sky = "hay1979" knows no glass, and so no absorbed light. Plot the front.')
    spec = model_of(record).spec(light if isinstance(light, str) else int(light))
    return go.Figure(spec["data"], spec["layout"] | {"template": "none"})


def _columns(names: str, table: np.ndarray, kind: type) -> Spec:
    return {name: np.ascontiguousarray(column, kind) for name, column in zip(names, table.T, strict=True)}


def _mesh(points: np.ndarray, faces: np.ndarray) -> Spec:
    used, faces = np.unique(faces, return_inverse=True)
    arrays = _columns("xyz", points[used], np.float32) | _columns("ijk", faces.reshape(-1, 3), np.uint32)
    # Plotly's own lamp fails in a parallel projection, and would falsify colours that stand for values.
    return {"type": "mesh3d", "lighting": UNLIT, "intensitymode": "cell", **arrays}


def _cells(figure: Figure, values: np.ndarray) -> Spec:
    points, faces = figure.mesh()
    hover = f"<b>%{{intensity:,.4~r}} kWh/m²</b><br>{plain(figure.name)}<extra></extra>"
    look = {"name": plain(figure.name), "intensity": values, "coloraxis": "coloraxis", "hovertemplate": hover}
    return _mesh(points, faces[figure.is_cell()]) | look


def _neutral(figure: Figure, stage: Stage) -> list[Spec]:
    """Whatever of it has no cells, shaded to show its form."""
    (points, faces), is_pv = figure.mesh(), figure.role == "pv"
    bare = ~figure.is_cell() if is_pv else np.ones(len(faces), bool)
    blank = is_blank(figure) if is_pv else ~bare
    faded = stage.outlook.in_the_way.get(figure.name, np.zeros(len(faces), bool))
    neutral, axes = neutral_colour(figure), stage.outlook.view.axes
    traces = []
    for chosen, colour, opacity in (
        (bare & ~faded & ~blank, neutral, figure.opacity),
        (blank, style.BLANK, figure.opacity),
        (faded, neutral, 0.15),
    ):
        own, scale = faces[chosen], [[0, to_hex(tuple(np.multiply(to_rgb(colour), _SHADE)))], [1, colour]]
        look = {"colorscale": scale, "cmin": 0, "cmax": 255, "showscale": False, "hoverinfo": "skip"}
        if len(own):
            seen = normals_of(points, own) @ axes.T
            lamp = (seen @ _LAMP * np.where(seen[:, 2] < 0, -1, 1)).clip(0, 1)
            traces.append(_mesh(points, own) | look | {"intensity": (255 * lamp).astype(np.uint8), "opacity": opacity})
    return traces


def _strokes(segments: np.ndarray, colour: str, width: float) -> Spec:
    """For (k, 2, 3) ends."""
    points = np.concatenate([segments, np.full((len(segments), 1, 3), np.nan)], axis=1).reshape(-1, 3)
    look = {"type": "scatter3d", "mode": "lines", "line": {"color": colour, "width": width}, "hoverinfo": "skip"}
    return look | _columns("xyz", points, np.float32)


def _lifted(figure: Figure, by: float) -> Figure:
    """A line that lay in its surface would flicker."""
    normals = np.zeros_like(figure.vertices)
    np.add.at(normals, figure.faces, normals_of(figure.vertices, figure.faces)[:, None])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-9)
    return replace(figure, vertices=figure.vertices + by * normals)


def _outlines(stage: Stage, is_thinned: bool) -> list[Spec]:
    """Thinning gives a drawing false creases, so it then has none."""
    by_look: dict[tuple[str, float], list[np.ndarray]] = {}
    left = _MOST_LINES
    figures = [figure for figure in stage.figures if figure.patch is not None or figure.laid or not is_thinned]
    for figure in sorted(figures, key=lambda figure: figure.role != "pv"):
        for layer in line_layers(_lifted(figure, 0.4 * stage.pixel * (figure.role == "pv")), stage.pixel):
            if 0 < len(layer.cells) <= left:
                left -= len(layer.cells)
                look = (str(layer.colour), 1.6) if layer.opacity > 0.5 else (style.FAINT_INK, 1.0)
                by_look.setdefault(look, []).append(layer.points[layer.cells])
    return [_strokes(np.vstack(segments), *look) for look, segments in by_look.items()]


def _floor(stage: Stage) -> tuple[np.ndarray, float]:
    """The ground, or a level under an endless cladding: the points whose product with the normal is the number."""
    if stage.ground is None:
        return np.array([0.0, 0.0, 1.0]), min(figure.mesh()[0][:, 2].min() for figure in stage.figures)
    return np.array(stage.ground.normal), float(np.dot(stage.ground.point, stage.ground.normal))


def _laid(stage: Stage, level: np.ndarray) -> np.ndarray:
    """(..., 2) places as points a little under the floor, so that paving drawn in it lies on top."""
    normal, offset = _floor(stage)
    height = (offset - level @ normal[:2]) / normal[2] - stage.pixel
    return np.concatenate([level, height[..., None]], axis=-1)


def _grid(stage: Stage) -> tuple[Spec, float]:
    """With its spacing in m."""
    reach = stage.outlook.radius
    decade = 10.0 ** np.floor(np.log10(reach / 3))
    step = decade * max(factor for factor in (1, 2, 5) if factor == 1 or factor * decade <= reach / 3)
    marks = step * np.arange(-np.ceil(reach / step), np.ceil(reach / step) + 1)
    along = np.array([[[mark, marks[0]], [mark, marks[-1]]] for mark in marks])
    lines = np.vstack([along, along[..., ::-1]]) + stage.outlook.view.centre[:2]
    return _strokes(_laid(stage, lines), PALE, 1.0), step


def _north(stage: Stage, north: float) -> tuple[Spec, Spec]:
    """An arrow on the floor, in the lower right of the first view, and its letter."""
    view, (normal, offset), turn = stage.outlook.view, _floor(stage), np.radians(north)
    corner = view.centre + view.half_height * np.array([1.45, -0.78, 0]) @ view.axes
    slant = float(view.axes[2] @ normal)
    corner += view.axes[2] * (offset - corner @ normal) / np.copysign(max(abs(slant), 0.1), slant)
    up, aside = 0.12 * view.half_height * np.array([[np.sin(turn), np.cos(turn)], [np.cos(turn), -np.sin(turn)]])
    level = corner[:2] + np.array([-up, up, 0.35 * (up + aside), 0.35 * (up - aside), 1.7 * up])
    points = _laid(stage, level)
    # Where something would hide it, it comes forward along the line of sight, and so keeps its place in the view.
    vertices, faces = joined([figure.mesh() for figure in stage.figures])
    hit = Solids(vertices, faces).hit(points + 2 * np.abs(vertices).max() * view.axes[2], -view.axes[2])
    nearest_hit = (vertices[faces[hit[hit >= 0]]] @ view.axes[2]).max(initial=-np.inf)
    points += view.axes[2] * max(nearest_hit - (points @ view.axes[2]).min(), 0)
    letter = dict(zip("xyz", points[-1].tolist(), strict=True)) | {"text": "N", "showarrow": False}
    return _strokes(points[np.array([[0, 1], [1, 2], [1, 3]])], style.INK, 3), letter | {"font": {"size": 15}}


def _scene(stage: Stage, traces: list[Spec]) -> Spec:
    """A parallel projection. Plotly shows one unit of `aspectratio` either side of the middle of the ranges."""
    view = stage.outlook.view
    reach = np.array(
        [max(np.nanmax(np.abs(trace[axis] - view.centre[i])) for trace in traces) for i, axis in enumerate("xyz")]
    )
    reach, unit = reach + 0.2 * view.half_height, 1.08 * view.half_height
    ranges = np.column_stack([view.centre - reach, view.centre + reach]).tolist()
    # Far enough back that nothing is cut off after zooming in, which enlarges the box.
    eye = view.axes[2] * min(20 * np.linalg.norm(reach) / unit, _DEPTH / 2)
    return {
        **{f"{axis}axis": {"visible": False, "showspikes": False, "range": ranges[i]} for i, axis in enumerate("xyz")},
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", (2 * reach / unit).tolist(), strict=True)),
        "camera": {"eye": dict(zip("xyz", eye.tolist(), strict=True)), "projection": {"type": "orthographic"}},
        "dragmode": "turntable",
    }
