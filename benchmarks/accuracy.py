"""The tracer's errors against independent answers."""

from __future__ import annotations

import itertools
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pvlib
from harness import print_table
from searches import GENES, SITE, TILE, random_designs

import sunform
from sunform.raytrace.reflected.specular import ESCAPED
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.evaluate.electricity.hours import CellHours, surface_hours
from sunform.scenes.evaluate.metrics.catalogue import measure
from sunform.scenes.evaluate.run import Run, start_run
from sunform.scenes.results import open_study
from sunform.scenes.study.study import study_from_tables

RADIANCE = Path(__file__).parents[1] / "tests" / "data" / "radiance"
_INPUTS = Inputs()


def _run(surface: dict[str, Any], site: dict[str, Any] = SITE, **trace: Any) -> Run:
    return start_run(study_from_tables({"site": site, "trace": trace, "surface": [surface]}), _INPUTS)


def radiance_cases() -> None:
    lines = []
    for case in ("vault", "courtyard", "bifacial"):
        theirs = pd.read_csv(RADIANCE / case / "radiance.csv")
        runs = [
            sunform.simulate(RADIANCE / case / "study.toml", changes={"trace.quality": q}).triangles
            for q in ("draft", "standard", "fine")
        ]
        for column in theirs.filter(like="kwh"):
            means = [np.average(table[column], weights=theirs["area_m2"]) for table in (theirs, runs[1])]
            spreads = (f"{np.sqrt(np.mean((ours[column] / theirs[column] - 1) ** 2)):.2%}" for ours in runs)
            lines.append(
                (
                    f"{case}, {column.split('_')[0]}",
                    f"{means[0]:.1f}",
                    f"{means[1]:.1f}",
                    f"{means[1] / means[0] - 1:+.2%}",
                    *spreads,
                )
            )
    heading = ("scene", "Radiance, kWh/m²", "sunform", "difference", "triangle RMS: draft", "standard", "fine")
    print_table("Against Radiance", heading, lines)


def canopy() -> None:
    run, lines = start_run(open_study(RADIANCE / "canopy" / "study.toml")), []
    for metric, theirs in pd.read_csv(RADIANCE / "canopy" / "radiance.csv").itertuples(index=False):
        ours = measure(run, metric)
        lines.append((metric, f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs - 1:+.2%}"))
    print_table("A see-through canopy and a glass neighbour", ("", "Radiance", "sunform", "difference"), lines)


def open_planes() -> None:
    """pvlib is called as its users call it: the file's own columns, and the sun at the middle of each hour."""
    sites = {"Greensboro": SITE, "Sand Point": {"weather": "builtin:sand-point"}}
    sites["Sydney, clear"] = {"weather": "clear-sky", "latitude": -33.9, "longitude": 151.2}  # type: ignore[dict-item]
    poses, lines = list(itertools.product((0, 30, 60, 90), range(0, 360, 45))), []
    for name, site in sites.items():
        weather = sunform.weather(site["weather"], **{key: site[key] for key in site if key != "weather"})
        data = weather.data.shift(freq="30min")
        sun = pvlib.solarposition.get_solarposition(data.index, weather.latitude, weather.longitude)
        extra, worst = pvlib.irradiance.get_extra_radiation(np.asarray(data.index.day_of_year)), []
        for model in ("isotropic", "haydavies", "perez"):
            errors = []
            for tilt, azimuth in poses:
                light = pvlib.irradiance.get_total_irradiance(
                    tilt,
                    azimuth,
                    sun["apparent_zenith"],
                    sun["azimuth"],
                    data["dni"],
                    data["ghi"],
                    data["dhi"],
                    dni_extra=extra,
                    albedo=0.2,
                    model=model,
                )
                panel = {"kind": "panel", "tilt": tilt, "azimuth": azimuth, "clearance": 500, "cells": [1, 1]}
                ours = measure(_run(panel, site | {"sky": model}), "front_kwh_m2")
                errors.append(ours / (light["poa_global"].sum() / 1000) - 1)
            worst.append(f"{max(errors, key=abs):+.2%}")
        lines.append((name, *worst))
    print_table(
        "An open plane against pvlib: the worst of 32 poses", ("site", "isotropic", "Hay-Davies", "Perez"), lines
    )


def claddings() -> None:
    light, glass, hours = [], [], []
    for design in random_designs(
        "tile", GENES | {"shift_u": (-0.375, 0.375), "tilt": (0, 90), "azimuth": (0, 360)}, 30
    ):
        keys = {name.removeprefix("tile."): value for name, value in design.items()}
        enters = measure(_run(TILE | {"tilt": keys["tilt"], "azimuth": keys["azimuth"]}), "incident_kwh")
        run = _run(TILE | keys, bounces=8)
        light.append(measure(run, "incident_kwh") / enters - 1)
        assert run.lighting.trace is not None
        glass.append((measure(run, "absorbed_kwh") + run.lighting.trace.glass_account[0, ESCAPED]) / enters - 1)
        own, climate = run.surfaces[0], run.climate
        sampled = surface_hours(CellHours(own.lit, *climate.sample), wired=True, threads=1)
        hours.append(sampled.kwh(sampled.power["dc"]) / measure(run, "dc_kwh") - 1)
    checks = {
        "light caught, against the flat footprint's": light,
        "absorbed plus escaped with glass, against the same": glass,
        "DC energy from a search's 256 hours, against all hours": hours,
    }
    lines = [(name, f"{np.mean(errors):+.2%}", f"{max(errors, key=abs):+.2%}") for name, errors in checks.items()]
    print_table("30 random endless tiles in random poses", ("check", "mean", "worst"), lines)
