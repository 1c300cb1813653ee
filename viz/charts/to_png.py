"""A chart as a PNG file, drawn by matplotlib without pyplot."""

from __future__ import annotations

import io
import textwrap
import warnings
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from sunform.scenes.results import figure
from sunform.viz import style
from sunform.viz.charts.chart import GREY, GRID, Chart, Series, whole_ticks
from sunform.viz.labels import Axis

_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle": "^", "cross": "x", "star": "*"}
_BOTTOM, _HEIGHT = 0.19, 0.64  # of the axes, as shares of the page
_LOOK = {
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), style.INK),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), GREY),
    **dict.fromkeys(("text.parse_math", "axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    "font.size": 10.5,
    "grid.color": GRID,
    "axes.axisbelow": True,
}


def png_of(chart: Chart, subject: str) -> bytes:
    """1600 × 1000 pixels, like the other pictures. The title ends with `subject`."""
    with matplotlib.style.context(["default", _LOOK]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # names in other scripts
        page, data = Figure((10, 6.25), dpi=160), io.BytesIO()
        page.text(0.03, 0.94, _short(f"{chart.title}: {subject}", 80), size=14.5, weight="bold")
        caption = "\n".join(textwrap.wrap(chart.caption, 148, max_lines=3))
        page.text(0.03, 0.025, caption, size=8.5, color=style.FAINT_INK, linespacing=1.4)
        if chart.z:
            axes = page.add_axes((0.05, 0.12, 0.9, 0.8), projection="3d", computed_zorder=False)
            axes.view_init(22, -50)  # type: ignore[attr-defined]
        else:
            axes = page.add_axes((0.1, _BOTTOM, 0.8, _HEIGHT))
            axes.grid()
        _fill(page, axes, chart)
        page.savefig(data, format="png", pil_kwargs={"compress_level": 3})
    return data.getvalue()


def _short(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def _fill(page: Figure, axes: Any, chart: Chart) -> None:
    scale = ScalarMappable(Normalize(*((chart.scale and chart.scale.ends) or (0, 1))), chart.colours)
    for order, series in enumerate(chart.series, start=2):
        _draw(axes, chart, series, {"cmap": scale.cmap, "norm": scale.norm}, {"alpha": series.opacity, "zorder": order})
    for name, axis in (("x", chart.x), ("y", chart.y), ("z", chart.z)):
        if axis:
            _label(getattr(axes, f"{name}axis"), axis, [getattr(series, name) for series in chart.series])
            axes.set(**{f"{name}lim": axis.ends} if axis.ends else {})
    if chart.z:
        for own in (axes.xaxis, axes.yaxis, axes.zaxis):
            own.set_pane_color(style.PAPER)
            own.labelpad = 10
    else:  # room for the longest number
        left = 0.055 + 0.0085 * max([6, *(len(label.get_text()) for label in axes.get_yticklabels())])
        axes.set_position((left, _BOTTOM, (0.85 if chart.scale else 0.965) - left, _HEIGHT))
    if chart.scale and not chart.z:
        bar = page.colorbar(scale, page.add_axes((0.865, _BOTTOM, 0.016, _HEIGHT)))
        bar.outline.set_visible(False)
        _label(bar.ax.yaxis, chart.scale, [chart.scale.ends])
    if named := [series for series in chart.series if series.name]:
        names = [_short(series.name, 44) for series in named]
        columns = max(min(len(named), 120 // (max(map(len, names)) + 6)), 1)
        page.legend(
            map(_key, named), names, loc="upper left", bbox_to_anchor=(0.022, 0.925), ncols=columns, fontsize=9.5
        )


def _label(drawn: Any, axis: Axis, values: list[Any]) -> None:
    drawn.set_label_text(axis.title if len(axis.title) < 60 else f"{_short(axis.label, 48)} ({axis.unit})")
    if ticks := whole_ticks(axis, values):
        drawn.set_ticks(list(ticks), [_short(text, 110 // len(ticks) + 3) for text in ticks.values()])
    else:
        drawn.set_major_formatter(FuncFormatter(lambda value, _: figure(value, 7).replace("-", "−")))


def _pen(series: Series) -> dict[str, Any]:
    """Sizes are pixels of the report, and here points."""
    shape = series.marker or ("circle" if series.kind == "points" else None)
    colour, is_large = series.colour or GREY, series.size > 10
    return {
        "color": colour,
        "linewidth": series.size / 4,
        "linestyle": "none" if series.kind == "points" else "--" if series.dashed else "-",
        "marker": _MARKERS[shape] if shape else None,
        "markersize": series.size * (1.15 if shape == "star" else 0.8),
        "markeredgecolor": style.INK if is_large else colour,
        "markeredgewidth": 1.0 if is_large or shape == "cross" else 0.0,
    }


def _key(series: Series) -> Any:
    if series.kind in ("line", "points"):
        return Line2D([], [], **_pen(series))
    return Patch(color=series.colour or matplotlib.colormaps[style.SCALE](0.55), alpha=series.opacity)


def _draw(axes: Any, chart: Chart, series: Series, scale: dict[str, Any], layer: dict[str, Any]) -> None:
    x, y = (np.ma.masked_invalid(np.asarray(values, float)).filled(np.nan) for values in (series.x, series.y))
    if series.kind == "grid" and chart.z:
        axes.plot_surface(*np.meshgrid(x, y), series.shade, linewidth=0.3, edgecolor="#ffffff55", **scale, **layer)
    elif series.kind == "grid":
        colours = {"cmap": ListedColormap([series.colour])} if series.colour else scale
        axes.pcolormesh(x, y, np.ma.masked_invalid(series.shade), shading="nearest", **colours, **layer)
    elif series.kind == "band":
        axes.fill_between(x, series.base, y, color=series.colour, linewidth=0, **layer)
    elif series.kind == "bars":
        base = np.zeros(len(x)) if series.base is None else np.asarray(series.base, float)
        draw, place, end = (axes.barh, y, x) if chart.sideways else (axes.bar, x, y)
        bars = draw(place, end - base, chart.bar_width, base, color=series.colour, **layer)
        axes.bar_label(bars, series.labels or [""] * len(x), padding=3)
    elif series.colour is None:
        pen = _pen(series)
        marks = {"s": pen["markersize"] ** 2, "marker": pen["marker"], "linewidths": pen["markeredgewidth"]}
        axes.scatter(x, y, c=np.asarray(series.shade, float), **marks, **scale, **layer)
    else:
        axes.plot(x, y, *([series.z] if chart.z else []), **_pen(series), **layer)
        if series.error is not None:
            axes.errorbar(x, y, np.asarray(series.error, float), fmt="none", color=series.colour, capsize=3, **layer)
