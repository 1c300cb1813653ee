"""A validation's charts. A difference is always the model's value less the traced one."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from sunform.viz import style
from sunform.viz.charts.chart import (
    BLUE,
    DIVERGING,
    MARKERS,
    PALETTE,
    Chart,
    Series,
    around,
    compass_axis,
    either_side,
    padded,
)
from sunform.viz.labels import Axis

QUANTITIES = {
    "shaded_fraction": "Shaded fraction",
    "beam": "Direct sun",
    "sky": "Sky light",
    "ground": "Ground light",
    "front": "Front, like with like",
    "rear": "Rear",
    "total": "Front, against all light",
}
_STEPS = 300  # hours that share one of so many steps on both axes are drawn as one dot
_BINS = (10, 5)  # degrees of azimuth and of elevation


def hourly_unit(quantity: str) -> tuple[str, float]:
    """With the factor from the tables' values."""
    return ("% of the beam", 100.0) if quantity == "shaded_fraction" else ("W/m²", 1.0)


def parity_chart(hours: pd.DataFrame, model: str, quantity: str, file: str) -> Chart:
    """`hours` are one model's on one surface."""
    unit, factor = hourly_unit(quantity)
    pairs = hours[[f"{quantity}_traced", f"{quantity}_modelled"]].dropna().to_numpy() * factor
    top = float(pairs.max(initial=0)) or 1.0
    ends = (min(float(pairs.min(initial=0)), 0) - 0.02 * top, 1.03 * top)
    pairs = pairs[np.unique(np.round(pairs / top * _STEPS), axis=0, return_index=True)[1]]
    series = [
        Series("line", "", ends, ends, style.INK, size=4, backdrop=True),
        Series("points", "", pairs[:, 0], pairs[:, 1], BLUE, size=4.5, opacity=0.6),
    ]
    caption = f"{QUANTITIES[quantity]}: a dot for each daylight hour. Above the line, the model gives too much."
    x, y = Axis("Ray tracer", unit, ends), Axis("Model", unit, ends)
    return Chart(f"{model} against the tracer", x, y, series, caption, file=file)


def error_reach(bins: pd.DataFrame, quantity: str) -> tuple[float, float]:
    """The scale for all models' maps of one quantity. It is never so fine that sampling noise shows as error."""
    _, factor = hourly_unit(quantity)
    return either_side(bins["bias"] * factor, max(3 * float(bins["noise"].fillna(0).max()) * factor, 1.0))


def error_map(
    bins: pd.DataFrame, model: str, quantity: str, ends: tuple[float, float], centre: float, file: str
) -> Chart:
    unit, factor = hourly_unit(quantity)
    azimuth = np.arange(-180, 180, _BINS[0]) + centre + _BINS[0] / 2
    elevation = np.arange(min(bins["sun_elevation"].min(), _BINS[1] / 2), 90, _BINS[1])
    grid = bins.assign(sun_azimuth=around(bins["sun_azimuth"], centre))
    grid = grid.pivot(index="sun_elevation", columns="sun_azimuth", values="bias").reindex(elevation, columns=azimuth)
    return Chart(
        f"Error of {model} over the sun's position",
        compass_axis("Sun's azimuth", centre, step=90),
        Axis("Sun's elevation", "°", (0, 90)),
        [Series("grid", "", azimuth, elevation, shade=grid.to_numpy() * factor)],
        f"{QUANTITIES[quantity]}: the mean over the hours in each box. Red is too high. All models share this scale.",
        scale=Axis("Model − traced", unit, ends),
        colours=DIVERGING,
        file=file,
    )


def _bias(lines: pd.DataFrame) -> dict[str, pd.Series]:
    traced = lines["traced"].where(lines["traced"] > 0)
    return {"y": 100 * lines["relative_bias"], "error": 100 * lines["sampling_error"] / traced}


def bias_chart(year: pd.DataFrame, file: str) -> Chart:
    """`year` holds one surface's lines for the whole field."""
    place = {model: float(index) for index, model in enumerate(year["model"].unique())}
    shown = [quantity for quantity in ("front", "total", "rear") if quantity in set(year["quantity"])]
    ends = (-0.5, len(place) - 0.5)
    series = [Series("line", "", ends, (0, 0), style.INK, size=4, backdrop=True)]
    for index, quantity in enumerate(shown):
        lines = year[year["quantity"] == quantity]
        x = lines["model"].map(place) + 0.14 * (index - (len(shown) - 1) / 2)
        series.append(
            Series(
                "points", QUANTITIES[quantity], x, colour=PALETTE[index], marker=MARKERS[index], size=9, **_bias(lines)
            )
        )
    x = Axis("Model", ends=ends, ticks={at: model for model, at in place.items()})
    caption = (
        "Over the whole weather. The whiskers are the tracer's 95% sampling margin; a short one hides behind its mark."
    )
    return Chart(
        "How far off each model is", x, Axis("Model − traced", "% of traced"), series, caption, wide=True, file=file
    )


def sweep_chart(lines: pd.DataFrame, key: str, axis: Axis, quantity: str, models: list[str], file: str) -> Chart:
    """`lines` are of one surface, key and quantity. A model's place in `models` gives its colour."""
    is_number = lines["value"].notna().all()
    places = {label: float(index) for index, label in enumerate(lines["label"].unique())}
    lines = lines.assign(value=lines["value"] if is_number else lines["label"].map(places)).sort_values("value")
    ends = padded(lines["value"])
    series = [Series("line", "", ends, (0, 0), style.INK, size=4, backdrop=True)]
    for index, model in enumerate(models):
        if len(own := lines[lines["model"] == model]):
            look: dict[str, Any] = {"colour": PALETTE[index % len(PALETTE)], "marker": MARKERS[index % len(MARKERS)]}
            series.append(Series("line" if is_number else "points", model, own["value"], **look, **_bias(own)))
    ticks = {} if is_number else {at: label.removeprefix(f"{key} = ") for label, at in places.items()}
    return Chart(
        f"{QUANTITIES[quantity]}: error by {axis.label[0].lower()}{axis.label[1:]}",
        Axis(axis.label, axis.unit, ends, ticks),
        Axis("Model − traced", "% of traced"),
        series,
        "Over the whole weather. The whiskers are the tracer's 95% sampling margin.",
        height=380,
        file=file,
    )
