"""Compare with pyranometers, and print the tables under "Against measurements" in docs/accuracy.md.

    python benchmarks/measured.py FOLDER

The folder holds golden_2021.csv.gz and holzkirchen_2013.csv.gz. That page says where the data come from, and which
columns are needed. Nothing here is fitted to them.
"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from harness import print_table

import sunform

_DAYLIGHT = 5.0  # W/m² of GHI above which a row counts
_SNOW = 0.5  # albedo
_GOLDEN = {"latitude": 39.739, "longitude": -105.172, "utc_offset": -7, "time_label": "end"}
_LENGTH, _COVER, _HUB, _MAX_ANGLE = 1.97, 0.35, 1.5, 50
_HOLZKIRCHEN = {"latitude": 47.874, "longitude": 11.728, "utc_offset": 1, "albedo": 0.23}
_WALLS = {"north": 0, "east": 90, "south": 180, "west": 270}


def errors(modelled: Any, measured: pd.Series, counted: Any) -> list[str]:
    """The modelled sum over the measured one, and the RMS error."""
    rows = np.asarray(counted & measured.notna())
    ours, theirs = np.asarray(modelled)[rows], measured.to_numpy()[rows]
    return [f"{ours.sum() / theirs.sum():.2f}", f"{np.sqrt(np.mean((ours - theirs) ** 2)):.1f}"]


def traced_golden(data: pd.DataFrame, albedo: float | list[float] | str) -> dict[str, tuple[pd.Series, pd.Series]]:
    """Front and rear W/m² in two places, since those of the real sensors are not given with the data."""
    pitch = _LENGTH / _COVER
    field = {"name": "field", "kind": "panel", "rows": 10, "width": 20, "length": _LENGTH, "pitch": pitch}
    field |= {"position": [0, 0, _HUB], "tracking": "single-axis", "max_angle": _MAX_ANGLE, "backtrack": True}
    field |= {"bifacial": True, "cells": [1, 1]}
    strip = {"kind": "panel", "role": "sensor", "rides": "field", "width": 0.1, "length": _LENGTH, "cells": [1, 4]}
    front = {**strip, "name": "front", "position": [pitch / 2, 0, _HUB + 0.02], "tilt": 0}
    rear = {**strip, "name": "rear", "position": [pitch / 2, 0, _HUB - 0.02], "tilt": 180}
    site = {"weather": data[["ghi", "dni", "dhi", "temp_air", "albedo"]], "albedo": albedo, **_GOLDEN}
    hourly = sunform.simulate({"site": site, "surface": [field, front, rear]}).hourly.set_index("surface")
    light = hourly["front_w_m2"]
    return {"whole field": (light["field"], hourly["rear_w_m2"]["field"]), "middle": (light["front"], light["rear"])}


def infinite_sheds(data: pd.DataFrame, albedo: Any) -> tuple[pd.Series, pd.Series]:
    """The same by pvlib alone, with the sun at the middle of each hour."""
    middles = (data.index - pd.Timedelta("30min")).tz_localize("Etc/GMT+7")
    sun = pvlib.solarposition.get_solarposition(middles, _GOLDEN["latitude"], _GOLDEN["longitude"]).set_axis(data.index)
    zenith, azimuth = sun["apparent_zenith"], sun["azimuth"]
    pose = pvlib.tracking.singleaxis(zenith, azimuth, axis_azimuth=180, max_angle=_MAX_ANGLE, gcr=_COVER).fillna(0)
    light = pvlib.bifacial.infinite_sheds.get_irradiance(
        pose["surface_tilt"], pose["surface_azimuth"], zenith, azimuth, _COVER, _HUB, _LENGTH / _COVER,
        data["ghi"], data["dhi"], data["dni"], albedo, model="haydavies",
        dni_extra=pvlib.irradiance.get_extra_radiation(data.index),
    )  # fmt: skip
    return light["poa_front"].fillna(0), light["poa_back"].fillna(0)


def golden(path: Path) -> None:
    data = pd.read_csv(path, index_col=0, parse_dates=True)
    weather = sunform.weather(data[["ghi", "dni", "dhi", "temp_air", "albedo"]], albedo="weather", **_GOLDEN)
    assert len(weather.data) == len(data), "the rows are compared one to one"
    albedo, ghi = (weather.data[name].set_axis(data.index) for name in ("albedo", "ghi"))
    months = (data.index - pd.Timedelta("30min")).month
    monthly = ((albedo * ghi).groupby(months).sum() / ghi.groupby(months).sum()).tolist()
    hourly = traced_golden(data, "weather")
    cases = {
        f"whole field, one albedo ({weather.mean_albedo:.2f})": traced_golden(data, weather.mean_albedo)["whole field"],
        "whole field, monthly albedo": traced_golden(data, monthly)["whole field"],
        "whole field, hourly albedo": hourly["whole field"],
        "middle of a middle row, hourly albedo": hourly["middle"],
        "pvlib's `infinite_sheds`, hourly albedo": infinite_sheds(data, albedo),
    }
    day = data["ghi"] > _DAYLIGHT
    snow = day & (albedo > _SNOW)
    lines = [
        [
            name,
            *errors(front, data["front"], day),
            *errors(rear, data["rear"], day),
            errors(rear, data["rear"], snow)[0],
        ]
        for name, (front, rear) in cases.items()
    ]
    counts = [(rows & data["rear"].notna()).sum() for rows in (day, snow)]
    heading = ["model", "front: ratio", "RMSE", "rear: ratio", "RMSE", "rear over snow: ratio"]
    print_table("Golden: {:,} hours, {:,} of them over snow".format(*counts), heading, lines)


def holzkirchen(path: Path) -> None:
    data = pd.read_csv(path, index_col=0, parse_dates=True)
    small = {"kind": "panel", "width": 0.1, "length": 0.1, "cells": [1, 1], "tilt": 90}
    walls = [{**small, "name": name, "azimuth": a, "position": [a, 0, 2]} for name, a in _WALLS.items()]
    # The source does not say which moment a stamp marks. The middle is wrong by five minutes at most.
    site = {"weather": data[["ghi", "dhi"]], "time_label": "middle", "table_step": "weather", **_HOLZKIRCHEN}
    light = sunform.simulate({"site": site, "surface": walls}).hourly.set_index("surface")["front_w_m2"]
    day = data["ghi"] > _DAYLIGHT
    lines = [[name, f"{data[name][day].mean():.0f}", *errors(light[name], data[name], day)] for name in _WALLS]
    print_table(f"Holzkirchen: {day.sum():,} rows", ["wall", "measured mean, W/m²", "ratio", "RMSE, W/m²"], lines)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for compare, name in ((golden, "golden_2021.csv.gz"), (holzkirchen, "holzkirchen_2013.csv.gz")):
        if not (path := Path(sys.argv[1], name)).is_file():
            sys.exit(f"There is no {path}. docs/accuracy.md says where to get the data.")
        compare(path)
