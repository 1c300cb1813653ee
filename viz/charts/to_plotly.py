"""A chart as plotly's data and layout, with numpy arrays left as they are."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from sunform.viz import style
from sunform.viz.charts.chart import GREY, GRID, MONTHS, Chart, Series, whole_ticks
from sunform.viz.labels import Axis

Spec = dict[str, Any]
UNLIT = {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0}
_SYMBOLS = {"triangle": "triangle-up", "cross": "x-thin"}
_NUMBER = ",.5~r"


def plain(text: str) -> str:
    """Plotly reads tags, %{templates} and $TeX$ in every label, and entities as the characters they stand for."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")


def colour_steps(name: str, count: int = 17) -> list[str]:
    return [to_hex(colour) for colour in colormaps[name](np.linspace(0, 1, count))]


def colour_axis(scale: Axis, colours: str = style.SCALE) -> Spec:
    assert scale.ends is not None
    steps = colour_steps(colours)
    bar = {"title": {"text": plain(scale.title), "side": "right"}, "thickness": 12, "outlinewidth": 0}
    return {
        "colorscale": [[index / (len(steps) - 1), colour] for index, colour in enumerate(steps)],
        "cmin": scale.ends[0],
        "cmax": scale.ends[1],
        "colorbar": bar | _ticks(whole_ticks(scale, [scale.ends])),
    }


def page_layout(height: int) -> Spec:
    return {
        "height": height,
        "font": {
            "family": "Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
            "size": 12,
            "color": style.INK,
        },
        "paper_bgcolor": style.PAPER,
        "plot_bgcolor": style.PAPER,
        "hoverlabel": {"bgcolor": style.PAPER, "bordercolor": GREY, "font": {"color": style.INK}, "align": "left"},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "traceorder": "normal"},
        "modebar": {"orientation": "v"},
        "margin": {"l": 8, "r": 8, "t": 12, "b": 8},
    }


def plotly_spec(chart: Chart) -> Spec:
    layout = page_layout(chart.height) | {"hovermode": "closest", "barmode": "overlay"}
    layout["showlegend"] = any(series.name for series in chart.series)
    axes = {
        "xaxis": _axis(chart.x, [series.x for series in chart.series]),
        "yaxis": _axis(chart.y, [series.y for series in chart.series]),
    }
    if chart.z:
        camera = {"eye": {"x": 1.2, "y": -1.45, "z": 0.6}, "center": {"x": 0, "y": 0, "z": -0.17}}
        shape = {"aspectmode": "manual", "aspectratio": {"x": 1, "y": 1, "z": 0.7}}
        layout["scene"] = {**axes, "zaxis": _axis(chart.z, []), "camera": camera, **shape}
    else:
        for name, axis in axes.items():
            axis["title"]["standoff"] = 10
            is_across = (name == "xaxis") == chart.sideways
            has_bars = any(series.kind == "bars" for series in chart.series)
            layout[name] = axis | {"automargin": True, "showline": True, "showgrid": is_across or not has_bars}
    if chart.scale:
        layout["coloraxis"] = colour_axis(chart.scale, chart.colours) | {"showscale": chart.z is None}
    return {"data": [_trace(chart, series) for series in chart.series], "layout": layout}


def _ticks(ticks: dict[float, str]) -> Spec:
    if not ticks:
        return {"exponentformat": "none", "separatethousands": True}
    return {"tickvals": list(ticks), "ticktext": [plain(text) for text in ticks.values()]}


def _axis(axis: Axis, values: list[Any]) -> Spec:
    look = {"type": "linear", "gridcolor": GRID, "linecolor": GREY, "zeroline": False, "ticks": "outside"}
    ends = {"range": list(axis.ends)} if axis.ends else {}
    title = {"title": {"text": plain(axis.title)}, "tickcolor": GREY, "ticklen": 4}
    return look | title | ends | _ticks(whole_ticks(axis, values))


def _numbers(values: Any) -> np.ndarray:
    array = np.asarray(values, np.float32)
    return np.where(np.isfinite(array), array, np.float32("nan"))


def _hover(chart: Chart, series: Series) -> Spec:
    if series.backdrop:
        return {"hoverinfo": "skip"}
    if len(series.notes):
        notes = [plain(note).replace("\n", "<br>") for note in series.notes]
        return {"hovertext": notes, "hovertemplate": "%{hovertext}<extra></extra>"}
    if len(series.dates):
        assert chart.scale is not None
        days = [f"{day.day} {MONTHS[day.month - 1]}" for day in series.dates]
        times = [[f"{day}, {hour}–{hour + 1} h" for day in days] for hour in range(24)]
        return {"text": times, "hovertemplate": f"%{{text}}<br>%{{z:,.3~r}} {plain(chart.scale.unit)}<extra></extra>"}
    third = "z" if series.kind == "grid" or chart.z else "marker.color" if series.shade is not None else None
    lines = [f"<b>{plain(series.name)}</b>"] * bool(series.name)
    for axis, key in ((chart.x, "x"), (chart.y, "y"), (chart.z or chart.scale, third)):
        if axis and key:
            # Without a format, a value on a tick reads as that tick does.
            number = "" if axis.ticks else f":{_NUMBER}"
            lines.append(f"{plain(axis.label)}: %{{{key}{number}}} {plain(axis.unit)}")
    return {"hovertemplate": "<br>".join(lines) + "<extra></extra>"}


def _trace(chart: Chart, series: Series) -> Spec:
    x, y = _numbers(series.x), _numbers(series.y)
    trace = {"name": plain(series.name), "showlegend": bool(series.name), "opacity": series.opacity, "x": x, "y": y}
    trace |= _hover(chart, series)
    if series.kind == "grid":
        one_colour = {"colorscale": [[0, series.colour], [1, series.colour]], "showscale": False}
        trace |= {"z": _numbers(series.shade), **(one_colour if series.colour else {"coloraxis": "coloraxis"})}
        return trace | (
            {"type": "surface", "lighting": UNLIT} if chart.z else {"type": "heatmap", "hoverongaps": False}
        )
    if series.kind == "band":
        outline = {"x": np.append(x, x[::-1]), "y": np.append(y, _numbers(series.base)[::-1])}
        return trace | outline | {"type": "scatter", "mode": "none", "fill": "toself", "fillcolor": series.colour}
    if series.error is not None:
        trace["error_y"] = {"array": _numbers(series.error), "color": series.colour, "thickness": 1.2, "width": 3}
    if series.kind == "bars":
        base, along = _numbers(0 * x if series.base is None else series.base), "x" if chart.sideways else "y"
        trace |= {"type": "bar", along: trace[along] - base, "base": base, "width": chart.bar_width}
        return (
            trace
            | {"orientation": "h" if chart.sideways else "v", "marker": {"color": series.colour}}
            | _labels(series)
        )
    return trace | _marks(chart, series)


def _labels(series: Series) -> Spec:
    texts = [plain(label) for label in series.labels]
    return {"text": texts, "textposition": "outside", "cliponaxis": False, "constraintext": "none"} if texts else {}


def _marks(chart: Chart, series: Series) -> Spec:
    shape = series.marker or "circle"
    fill = {"color": series.colour} if series.colour else {"color": _numbers(series.shade), "coloraxis": "coloraxis"}
    edge = fill | {"width": 1.3} if shape == "cross" else {"color": style.INK, "width": 1.0 * (series.size > 10)}
    marks: Spec = {
        "type": "scatter3d" if chart.z else "scatter",
        "mode": "markers" if series.kind == "points" else "lines+markers" if series.marker else "lines",
        "marker": {"symbol": _SYMBOLS.get(shape, shape), "size": series.size, "line": edge, **fill},
    }
    if series.kind == "line":
        width = series.size / (2.5 if chart.z else 4)
        marks["line"] = {"color": series.colour, "width": width, "dash": "dash" if series.dashed else "solid"}
    if chart.z:
        marks["z"] = _numbers(series.z)
    return marks | ({"customdata": [int(design) for design in series.designs]} if len(series.designs) else {})
