"""Share means over long periods among their hours, as the sun allows."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from sunform.sky.sun import middles, sun_arcs
from sunform.sky.weather import LIGHT


def split_long_steps(
    data: pd.DataFrame, step_hours: float, latitude: float, longitude: float
) -> tuple[pd.DataFrame, float]:
    """Rows of at most an hour, and their step. Each long row keeps its means."""
    parts = math.ceil(step_hours)
    step = step_hours / parts
    source = np.repeat(np.arange(len(data)), parts)
    later = np.round(np.tile(np.arange(parts), len(data)) * step * 3600).astype(int)
    hours = data.iloc[source].set_axis(data.index[source] + pd.to_timedelta(later, unit="s"))
    arcs = sun_arcs(hours.index, step, latitude, longitude)
    share, _ = arcs.sunlit_part()
    height = np.maximum(arcs.mean_cos_zenith() / np.maximum(share, 1e-9), 0.02)
    beam = share * 0.7 ** (height**-0.678)  # Meinel's clear-sky beam, by air mass
    return _spread(hours, source, {"ghi": beam * height, "dhi": share * height, "dni": beam}), step


def follow_sunrise(data: pd.DataFrame, step_hours: float, latitude: float, longitude: float) -> pd.DataFrame:
    """Move a climate table's light at dawn and dusk to those days of the month that have sun at that hour."""
    share, _ = sun_arcs(data.index, step_hours, latitude, longitude).sunlit_part()
    times = middles(data.index, step_hours)
    cell, _ = pd.factorize((times.month * 24 + times.hour) * 60 + times.minute)
    return _spread(data, cell, dict.fromkeys(LIGHT, share))


def _spread(data: pd.DataFrame, group: np.ndarray, weights: dict[str, np.ndarray]) -> pd.DataFrame:
    """Scale columns by weights that average 1 in each group. A group without any weight stays as it is."""
    scaled = {}
    for name, weight in weights.items():
        mean = (np.bincount(group, weight) / np.bincount(group))[group]
        scaled[name] = data[name] * np.divide(weight, mean, out=np.ones(len(data)), where=mean > 1e-9)
    return data.assign(**scaled)
