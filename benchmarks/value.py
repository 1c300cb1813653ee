"""How far a search's sample of hours is from the full year in demand and money, and how fast it is.

python benchmarks/value.py [WEATHER_FILE...]
"""

from __future__ import annotations

import sys
import time
from dataclasses import replace
from typing import Any

from sunform.scenes.build import Inputs
from sunform.scenes.evaluate import Run, measure, start_run
from sunform.scenes.search.scoring import scorer_of
from sunform.scenes.study import study_from_tables

SURFACES: dict[str, dict[str, Any]] = {
    "roof": {"tilt": 30},
    "south wall": {"tilt": 90},
    "east wall": {"tilt": 90, "azimuth": 90},
    "north wall": {"tilt": 90, "azimuth": 0},
    "tile": {
        "kind": "tile",
        "tilt": 90,
        "azimuth": 240,
        "repeat": "infinite",
        "amplitude_v": 0.4,
        "coverage": 0.5,
        "cells": [4, 6],
    },
    "close rows": {"tilt": 35, "rows": 4, "columns": 4, "pitch": 1.6, "length": 1},
    "trackers": {"tracking": "single-axis", "rows": 3, "pitch": 4, "clearance": 1.5},
}
METRICS = ("ac_kwh", "income", "self_consumed_kwh", "winter_ac_kwh")
COST = {"electricity_price": [0.15] * 16 + [0.4] * 5 + [0.15] * 3, "export_price": 0.05}


def tables(weather: str, name: str) -> dict[str, Any]:
    surface = {"name": "pv", "kind": "panel", **SURFACES[name]}
    return {"site": {"weather": weather}, "trace": {"quality": "draft", "threads": 1}, "surface": [surface]}


def with_demand(plain: dict[str, Any], inputs: Inputs, profile: str) -> dict[str, Any]:
    """About as much as the PV gives, where self-consumption is most sensitive."""
    kwh = 1000 * measure(start_run(study_from_tables(plain), inputs), "rated_kw")
    return plain | {"demand": {"yearly_kwh": kwh, "profile": profile}, "cost": COST, "losses": {"ageing": 0.005}}


def errors(weather: str) -> None:
    inputs = Inputs(timely=True)
    print(f"{weather}: sample against full year, in {', '.join(METRICS)}")
    for number, name in enumerate(SURFACES):
        study = study_from_tables(with_demand(tables(weather, name), inputs, ("office", "household")[number % 2]))
        full = start_run(study, inputs)
        quick = Run(study, inputs, replace(full.method, quick=True))
        print(f"  {name:12}", *(f"{measure(quick, key) / measure(full, key) - 1:+7.1%}" for key in METRICS))


def seconds_a_design(study: dict[str, Any], metric: str) -> float:
    plan = {"maximize": [metric], "vary": {"pv.tilt": [20, 90]}}
    scorer, times = scorer_of(study_from_tables(study | {"optimize": plan})), []
    for tilt in range(30, 42):
        start = time.process_time()
        assert not scorer({"pv.tilt": tilt}).failure
        times.append(time.process_time() - start)
    return sorted(times)[len(times) // 2]


def speeds(weather: str) -> None:
    print("Speed of a search, as a share of one for dc_kwh without demand")
    for name in ("roof", "tile", "close rows"):
        plain = tables(weather, name)
        priced, base = with_demand(plain, Inputs(), "office"), seconds_a_design(plain, "dc_kwh")
        aims = ("npv", "irr", "self_consumed_kwh", "winter_ac_kwh", "carbon_payback_years")
        print(f"  {name:12}", *(f"{aim} {base / seconds_a_design(priced, aim):.2f}" for aim in aims))


if __name__ == "__main__":
    for source in ["builtin:greensboro", *sys.argv[1:]]:
        errors(source)
    speeds("builtin:greensboro")
