"""The model in 3D, to turn and hover over: in the report, and from `Result.plot`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from sunform.scenes.errors import InputError, nearest
from sunform.scenes.figure import MAPS, Figure
from sunform.scenes.record import Record
from sunform.viz import style
from sunform.viz.chart import MONTHS, Axis
from sunform.viz.chart_mesh import shrunk, size_of
from sunform.viz.chart_plotly import Spec, colour_axis, page_layout, plain
from sunform.viz.meshes import normals_of
from sunform.viz.report_words import number, period
from sunform.viz.stage import Stage, line_layers, neutral_colour, stage_of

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
_UNLIT = {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0}
# Plotly drops the normals of faces that it takes for tiny, and they turn black.
_LIT = {
    "ambient": 0.66,
    "diffuse": 0.42,
    "specular": 0,
    "fresnel": 0,
    "facenormalsepsilon": 0,
    "vertexnormalsepsilon": 0,
}


@dataclass(frozen=True, eq=False)
class Model:
    record: Record
    stage: Stage
    is_thinned: bool

    def parts(self) -> list[tuple[Figure, np.ndarray, bool]]:
        """Of each PV surface, the faces with cells and those without. They are the first traces, in this order."""
        pv = [(figure, figure.is_cell()) for figure in self.stage.figures if figure.role == "pv"]
        return [(figure, own == kind, kind) for figure, own in pv for kind in (True, False) if (own == kind).any()]

    def values(self, light: str | int) -> list[np.ndarray]:
        return [figure.values(light)[faces].astype(np.float32) for figure, faces, _ in self.parts()]

    def colours(self, light: str | int) -> Spec:
        label = f"Light on the front in {MONTHS[light - 1]}" if isinstance(light, int) else LIGHTS[light]
        unit = "kWh/m²" if isinstance(light, int) else f"kWh/m² {period(self.record)}"
        axis = colour_axis(Axis(label, unit, style.light_range(self.record, light)))
        return axis | {"colorbar": axis["colorbar"] | {"len": 0.7}}

    def spec(self, light: str | int) -> Spec:
        traces = [_pv(*part, values) for part, values in zip(self.parts(), self.values(light), strict=True)]
        for figure in self.stage.figures:
            traces += _neutral(figure, self.stage) if figure.role != "pv" else []
        traces += _outlines(self.stage) + _bearings(self.stage, self.record.shown.settings.site.north)
        layout = page_layout(_SIZE[1]) | {"coloraxis": self.colours(light), "showlegend": False}
        return {"data": traces, "layout": layout | {"scene": _scene(self.stage, traces)}}


def model_of(record: Record) -> Model:
    figures = [figure.repeated(3, 3) for figure in record.figures]
    pv = np.vstack(
        [
            figure.place(figure.vertices[:: len(figure.vertices) // 200 + 1]).reshape(-1, 3)
            for figure in figures
            if figure.role == "pv"
        ]
    )
    focus = (pv.min(axis=0) + pv.max(axis=0)) / 2, float(np.linalg.norm(np.ptp(pv, axis=0))) or 1.0
    small = list(figures)
    for is_pv in (True, False):
        # The smallest first, so that what they leave goes to the large ones.
        order = sorted(
            (i for i, f in enumerate(figures) if (f.role == "pv") == is_pv), key=lambda i: size_of(figures[i])
        )
        left = _MOST_SIZE
        for done, index in enumerate(order):
            small[index] = shrunk(figures[index], max(left // (len(order) - done), 100), None if is_pv else focus)
            left -= size_of(small[index])
    stage = stage_of(replace(record, figures=tuple(small)), _SIZE)
    if any(figure.periods is not None for figure in record.figures):
        stage = replace(stage, ground=None)
    return Model(record, stage, any(new is not old for new, old in zip(small, figures, strict=True)))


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
    return {"type": "mesh3d", "lighting": _LIT, "lightposition": {"x": -4e4, "y": 6e4, "z": 1e5}, **arrays}


def _pv(figure: Figure, shown: np.ndarray, has_cells: bool, values: np.ndarray) -> Spec:
    points, faces = figure.mesh()
    name = plain(figure.name) + ", plain cladding" * (not has_cells)
    cladding = {"colorscale": [[0, style.CLADDING], [1, style.CLADDING]], "showscale": False}
    return _mesh(points, faces[shown]) | {
        "name": name,
        "intensity": values,
        "intensitymode": "cell",
        "hovertemplate": f"<b>%{{intensity:,.4~r}} kWh/m²</b><br>{name}<extra></extra>",
        **({"coloraxis": "coloraxis", "lighting": _UNLIT} if has_cells else cladding),
    }


def _neutral(figure: Figure, stage: Stage) -> list[Spec]:
    points, faces = figure.mesh()
    faded = stage.outlook.in_the_way.get(figure.name, np.zeros(len(faces), bool))
    look = {"color": neutral_colour(figure), "flatshading": figure.patch is None, "hoverinfo": "skip"}
    parts = ((faces[~faded], 1.0), (faces[faded], 0.15))
    return [_mesh(points, own) | look | {"opacity": opacity} for own, opacity in parts if len(own)]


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


def _outlines(stage: Stage) -> list[Spec]:
    by_look: dict[tuple[str, float], list[np.ndarray]] = {}
    left = _MOST_LINES
    for figure in sorted(stage.figures, key=lambda figure: figure.role != "pv"):
        for layer in line_layers(_lifted(figure, 0.4 * stage.pixel * (figure.role != "obstacle")), stage.pixel):
            if 0 < len(layer.cells) <= left:
                left -= len(layer.cells)
                look = (str(layer.colour), 1.6) if layer.opacity > 0.5 else (style.FAINT_INK, 1.0)
                by_look.setdefault(look, []).append(layer.points[layer.cells])
    return [_strokes(np.vstack(segments), *look) for look, segments in by_look.items()]


def _bearings(stage: Stage, north: float) -> list[Spec]:
    """A grid on the ground, or under an endless cladding, with its spacing and an arrow to the north."""
    centre, reach = stage.outlook.view.centre, 1.05 * stage.outlook.radius
    decade = 10.0 ** np.floor(np.log10(reach / 3))
    step = decade * max(factor for factor in (1, 2, 5) if factor == 1 or factor * decade <= reach / 3)
    marks = step * np.arange(-np.ceil(reach / step), np.ceil(reach / step) + 1)
    edge = marks[-1]

    def laid(level: np.ndarray) -> np.ndarray:
        level = level + centre[:2]
        if stage.ground is None:
            height = np.full(level.shape[:-1], min(figure.mesh()[0][:, 2].min() for figure in stage.figures))
        else:
            normal, point = np.array(stage.ground.normal), np.array(stage.ground.point)
            height = point[2] - (level - point[:2]) @ normal[:2] / normal[2]
        return np.concatenate([level, height[..., None] - stage.pixel], axis=-1)

    along = np.array([[[mark, -edge], [mark, edge]] for mark in marks])
    right, eye = stage.outlook.view.axes[0, :2], stage.outlook.view.axes[2, :2]
    eye, turn = eye / np.linalg.norm(eye), np.radians(north)
    up, aside = 0.13 * reach * np.array([[np.sin(turn), np.cos(turn)], [np.cos(turn), -np.sin(turn)]])
    dial = reach * (0.62 * right + 0.62 * eye)
    arrow = dial + np.array([[-up, up], [up, 0.35 * (up + aside)], [up, 0.35 * (up - aside)]])
    words = {
        "type": "scatter3d",
        "mode": "text",
        "text": ["N", f"Squares of {number(step)} m"],
        "textposition": "middle center",
        "textfont": {"color": [style.INK, style.FAINT_INK], "size": [15, 12]},
        "hoverinfo": "skip",
        **_columns("xyz", laid(np.array([dial + 1.6 * up, reach * (0.7 * eye - 0.62 * right)])), np.float32),
    }
    return [
        _strokes(laid(np.vstack([along, along[..., ::-1]])), "#d9dce1", 1.0),
        _strokes(laid(arrow), style.INK, 3),
        words,
    ]


def _scene(stage: Stage, traces: list[Spec]) -> Spec:
    """Plotly's camera counts in units of the box that `aspectratio` gives, round the middle of the ranges."""
    view = stage.outlook.view
    low, high = (
        np.array([end([end(trace[axis]) for trace in traces]) for axis in "xyz"], float)
        for end in (np.nanmin, np.nanmax)
    )
    low, high, unit = low - 0.1 * view.half_height, high + 0.1 * view.half_height, 2 * view.half_height
    target = (view.centre - (low + high) / 2) / unit

    def named(vector: np.ndarray) -> dict[str, float]:
        return dict(zip("xyz", vector.tolist(), strict=True))

    return {
        **{
            f"{axis}axis": {"visible": False, "showspikes": False, "range": [low[i], high[i]]}
            for i, axis in enumerate("xyz")
        },
        "aspectmode": "manual",
        "aspectratio": named((high - low) / unit),
        "camera": {"center": named(target), "eye": named(target + 1.65 * view.axes[2])},
        "dragmode": "turntable",
    }
