"""Designs a second, and how far a search's quick figures lie from fine ones."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from harness import print_table, timed

from sunform.optim import open_pool
from sunform.raytrace import core_count
from sunform.scenes.search.scoring import Scorer, judged, scorer_of
from sunform.scenes.study.study import study_from_tables

_TURNS = 5
SITE = {"weather": "builtin:greensboro"}
TILE = {"name": "tile", "kind": "tile", "repeat": "infinite"}
GENES = {"shift_u": (-0.25, 0.375), "shift_v": (-0.375, 0.375), "amplitude_u": (0, 0.5), "amplitude_v": (0, 0.5)}


def random_designs(name: str, bounds: dict[str, tuple[float, float]], count: int) -> list[dict[str, float]]:
    random = np.random.default_rng(0)
    return [{f"{name}.{key}": random.uniform(*ends) for key, ends in bounds.items()} for _ in range(count)]


def scorer(surface: dict[str, Any], metric: str, **tables: Any) -> Scorer:
    return scorer_of(
        study_from_tables({"site": SITE, "surface": [surface], "optimize": {"maximize": metric}, **tables})
    )


def rates(*cases: tuple[Scorer, list[dict[str, float]]]) -> list[tuple[float, np.ndarray]]:
    """Each case's designs a second, and its values. The cases take turns, a fifth of their designs at a time."""
    seconds, values = np.zeros(len(cases)), [[] for _ in cases]  # type: ignore[var-annotated]
    for score, designs in cases:
        score(designs[0])
    for turn in range(_TURNS):
        for index, (score, designs) in enumerate(cases):
            some = designs[turn * len(designs) // _TURNS : (turn + 1) * len(designs) // _TURNS]
            with open_pool(score) as score_all:
                taken, scores = timed(partial(score_all, some))
            seconds[index] += taken
            values[index] += [-found.objectives[0] for found in scores]
    return [(len(own) / taken, np.array(own)) for own, taken in zip(values, seconds, strict=True)]


def _fine(score: Scorer, designs: list[dict[str, float]], **changes: Any) -> np.ndarray:
    method = replace(score.method, quality="fine", seed=99, threads=core_count(), **changes)
    return np.array([judged(score.run(design, method), score.plan)[0][score.named[0]] for design in designs])


def _errors(values: np.ndarray, fine: np.ndarray) -> str:
    error = np.abs(values[: len(fine)] / fine - 1)
    return f"{np.median(error):.2%} / {error.max():.2%}"


def tiles() -> None:
    designs, poses = random_designs("tile", GENES, 300), {"tilt": [0, 90], "azimuth": [90, 270]}
    posed = scorer(TILE, "poses.mean_kwh_m2", poses=poses)
    fine = _fine(posed, designs[:20])
    grid = [
        {"tile.tilt": tilt, "tile.azimuth": azimuth}
        for tilt in np.linspace(0, 90, 11)
        for azimuth in np.linspace(90, 270, 11)
    ]
    one_by_one = scorer(TILE, "front_kwh_m2"), [design | pose for design in designs[:6] for pose in grid]
    (rate, values), (each, separate) = rates((posed, designs), one_by_one)
    lines = [
        ("121 poses from one trace", f"{rate:.1f}", _errors(values, fine)),
        ("121 poses, each traced", f"{each / 121:.2f}", _errors(separate.reshape(6, -1).mean(axis=1), fine[:6])),
        ("ratio of the two", f"{rate * 121 / each:.0f}", ""),
    ]
    for name, metric in (("light", "front_kwh_m2"), ("electricity", "dc_kwh_m2")):
        wall = scorer(TILE | {"tilt": 90, "coverage": 0.5}, metric)
        [(rate, values)] = rates((wall, designs[:100]))
        lines.append(
            (f"one wall, coverage 0.5: {name}", f"{rate:.1f}", _errors(values, _fine(wall, designs[:10], quick=False)))
        )
    print_table("Tile search", ("endless Bézier tile", "designs a second", "error against fine: median / worst"), lines)


def electricity() -> None:
    """By processor time, and against standard quality."""
    designs, lines = random_designs("tile", GENES, 10), []
    walls = {
        "all over, in series": {},
        "on half, in parallel strips": {"coverage": 0.5, "cells": [1, 20], "wiring": "parallel-along"},
        "on half, in series": {"coverage": 0.5},
    }
    for name, keys in walls.items():
        light, power = (scorer(TILE | {"tilt": 90} | keys, metric) for metric in ("front_kwh_m2", "dc_kwh_m2"))
        method, seconds, values = replace(power.method, quality="standard", seed=99, quick=False), [0.0, 0.0], []
        light(designs[0]), power(designs[0])
        for design in designs:
            for index, score in enumerate((light, power)):
                start, found = time.process_time(), score(design)
                seconds[index] += time.process_time() - start
            values.append((-found.objectives[0], judged(power.run(design, method), power.plan)[0]["dc_kwh_m2"]))
        lines.append((name, f"{seconds[1] / seconds[0]:.1f}", _errors(*np.array(values).T)))
    print_table("Search for electricity", ("cells", "time, against a search for light", "error: median / worst"), lines)


def fields() -> None:
    designs, counts = random_designs("field", {"tilt": (5, 60), "pitch": (2.2, 6)}, 400), (10, 100, 1000)
    field = {"name": "field", "kind": "panel", "width": 10, "length": 2, "columns": 3, "gap": 1}
    cases = [(scorer(field | {"rows": rows}, "incident_kwh"), designs) for rows in counts]
    lines = [
        (f"{rows:,} × 3", f"{rate:.0f}", _errors(values, _fine(score, designs[:10])))
        for rows, (score, _), (rate, values) in zip(counts, cases, rates(*cases), strict=True)
    ]
    print_table(
        "Traced field search", ("rows × columns", "designs a second", "error against fine: median / worst"), lines
    )
