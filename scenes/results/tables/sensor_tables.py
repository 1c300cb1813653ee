"""What the sensors read: in the year, in each month, in each hour and at each place."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sunform.scenes.evaluate import Run, WiredSurface, scope_of
from sunform.scenes.results.figure import Figure
from sunform.scenes.results.record import triangles_of

_PARTS = ("rear", "beam", "sky", "reflected")
_IN_THE_SUMMARY = ("area_m2", *(f"{part}_kwh_m2" for part in ("front", *_PARTS)), "sampling_error")


def sensor_summary(run: Run) -> dict[str, dict[str, float]]:
    return {own.surface.name: scope_of(run, own.surface.name).available(names=_IN_THE_SUMMARY) for own in run.sensors}


def sensor_map(sensors: Sequence[Figure]) -> pd.DataFrame:
    return pd.concat(map(triangles_of, sensors), ignore_index=True).drop(columns=["cell", "is_cell"])


def sensor_hours(own: WiredSurface) -> dict[str, np.ndarray]:
    """W/m² in each of the weather's intervals."""
    hours = own.light_hours
    parts = (*_PARTS, "absorbed", "unshaded_beam")
    return {"front_w_m2": hours.front, **{f"{part}_w_m2": hours.light[part] for part in parts}}


def sensor_months(own: WiredSurface) -> pd.DataFrame:
    sky, watts = own.geometry.climate.sky, sensor_hours(own)
    sums = {
        f"{part}_kwh_m2": np.bincount(sky.month - 1, watts[f"{part}_w_m2"] * sky.hours, 12) / 1000
        for part in ("front", *_PARTS)
    }
    table = pd.DataFrame({"month": np.arange(1, 13), **sums})
    return table[table["month"].isin(sky.month)]
