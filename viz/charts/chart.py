"""A chart as plain data. to_plotly draws it in the report, and to_png as a file. All text is plain text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from sunform.viz import style
from sunform.viz.labels import Axis

# After Okabe and Ito: told apart with any colour blindness. Lines also differ in marker, for grey print.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = "#0b62a4", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE, style.INK)
GREY, PALE, GRID = "#8b9099", "#cfd3d9", "#e8eaed"
DIVERGING = "coolwarm"  # its middle is grey, and so shows on the page
MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

Marker = Literal["circle", "square", "diamond", "triangle", "cross", "star"]
MARKERS: tuple[Marker, ...] = ("circle", "square", "diamond", "triangle", "cross")


@dataclass(frozen=True, eq=False)
class Series:
    """Lines break at NaN. A grid has (len(y), len(x)) values in `shade`, and in a 3D chart these are its heights."""

    kind: Literal["line", "points", "bars", "band", "grid"]
    name: str  # in the legend, unless empty
    x: Any
    y: Any
    colour: str | None = None  # None: by `shade`, on the chart's scale
    shade: Any = None
    z: Any = None  # of a line in a 3D chart
    base: Any = None  # where bars, or a band, start
    error: Any = None  # half the length of error bars along y
    marker: Marker | None = None
    size: float = 7  # pixels: of markers, or four times a line's width
    dashed: bool = False
    opacity: float = 1.0
    labels: Sequence[str] = ()  # written beside bars
    notes: Sequence[str] = ()  # shown on hover, instead of the coordinates
    dates: Sequence[Any] = ()  # of the columns of a grid of days and hours
    designs: Sequence[int] = ()  # the design that a click on each point chooses
    backdrop: bool = False  # takes no part in hovering


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    caption: str = ""
    z: Axis | None = None  # makes it 3D
    scale: Axis | None = None  # of `shade`; it must have ends
    colours: str = style.SCALE
    sideways: bool = False  # bars run along x, from `base` to `x`
    bar_width: float = 0.7
    height: int = 340  # pixels in the report
    wide: bool = False  # takes the page's whole width, not half
    file: str = ""  # also written as FILE.png


def broken(lines: Iterable[Any]) -> np.ndarray:
    """Several lines' values as one array, with NaN between them."""
    return np.concatenate([np.append(np.asarray(line, float), np.nan) for line in lines])


def padded(values: Any, *, least: float = 0.0) -> tuple[float, float]:
    """Axis ends round the finite values, at least this share of the largest apart, so that noise looks small."""
    finite = np.asarray(values, float)[np.isfinite(np.asarray(values, float))]
    low, high = (float(finite.min()), float(finite.max())) if len(finite) else (0.0, 0.0)
    half = max(0.56 * (high - low), least / 2 * max(abs(low), abs(high))) or 0.5
    return (low + high) / 2 - half, (low + high) / 2 + half


def either_side(values: Any, least: float) -> tuple[float, float]:
    """A diverging scale's ends, with zero in the middle."""
    sizes = np.abs(np.asarray(values, float))
    reach = float(sizes[np.isfinite(sizes)].max(initial=least))
    return -reach, reach


def whole_ticks(axis: Axis, values: Iterable[Any]) -> dict[float, str]:
    """The axis's own ticks, or round whole numbers if it counts something."""
    if axis.ticks or not axis.whole:
        return axis.ticks
    from matplotlib.ticker import MaxNLocator

    every = np.concatenate([np.ravel(own).astype(float) for own in values])
    low, high = axis.ends or (np.nanmin(every), np.nanmax(every))
    ticks = MaxNLocator(10, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1).tick_values(low - 0.4, high + 0.4)
    return {float(tick): f"{tick + 0:,.0f}" for tick in ticks if low <= tick <= high}


def day_axis(days: Any) -> Axis:
    """For x that counts these consecutive dates from 0."""
    if len(days) > 75:
        ticks = {float(index): MONTHS[day.month - 1] for index, day in enumerate(days) if day.day == 15}
    else:
        shown = list(enumerate(days))[:: len(days) // 8 + 1]
        ticks = {float(index): f"{day.day} {MONTHS[day.month - 1]}" for index, day in shown}
    return Axis("Day", ends=(-0.5, len(days) - 0.5), ticks=ticks)


def compass_axis(label: str, centre: float, step: int = 45) -> Axis:
    """Bearings within 180° of `centre`, which `around` gives."""
    names = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
    bearings = range(int(centre) - 180, int(centre) + 181, step)
    ticks = {float(bearing): f"{names[bearing % 360 // 45]} {bearing % 360}" for bearing in bearings}
    return Axis(label, "° from north", (centre - 180, centre + 180), ticks)


def around(bearings: Any, centre: float) -> np.ndarray:
    return (np.asarray(bearings, float) - centre + 180) % 360 + centre - 180
