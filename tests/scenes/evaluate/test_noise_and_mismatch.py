"""Sampling noise must neither choose a string's cells nor count as its mismatch."""

import numpy as np
import pytest

from sunform.scenes.evaluate.light import stage, traced
from sunform.scenes.evaluate.light.cell_choice import cell_light
from sunform.scenes.search.scoring import scorer_of

# Its last cell is one of two with nearly the same light, which differ by 7% in the string's electricity.
WAVE = {"shift_u": -0.1656, "shift_v": 0.1661, "amplitude_u": 0.2627, "amplitude_v": 0.1551}
TILE = {"name": "tile", "kind": "tile", "tilt": 90, "repeat": "infinite", "coverage": 0.5} | WAVE
TRACKER = {"kind": "panel", "length": 2, "rows": 2, "pitch": 4, "tracking": "single-axis", "clearance": 1}


def test_a_search_scores_the_cells_that_any_quality_and_seed_build(run_of):
    built = run_of(TILE, trace={"quality": "standard", "seed": 99}, optimize={"maximize": "dc_kwh"})
    searched = scorer_of(built.study.changed({"trace.seed": 0})).run({})
    others = [
        searched,
        scorer_of(built.study).run({}),
        *(run_of(TILE, trace={"quality": "draft", "seed": s}) for s in (1, 2)),
    ]
    lit = built.surfaces[0].lit
    assert all(np.array_equal(other.surfaces[0].lit.kept, lit.kept) for other in others)
    light = cell_light(lit.surface, lit.light.sides[0].incident)
    assert light[lit.kept].mean() == pytest.approx(np.sort(light[0])[-lit.kept.sum() :].mean(), rel=0.001)
    own = searched.surfaces[0]
    assert own.hours.kwh(own.dc_w) == pytest.approx(built.metric("dc_kwh"), rel=0.02)


def test_the_fixed_trace_decides_only_ties(run_of, monkeypatch):
    light = run_of(TILE | {"wiring": "ideal"}).metric("front_kwh_m2")
    one_half = np.arange(100)[None] < 43
    monkeypatch.setattr(stage.Lighting, "_steady_choice", lambda *_: one_half)
    assert run_of(TILE).metric("front_kwh_m2") == pytest.approx(light, rel=0.003)


def test_a_tracker_in_even_light_has_no_mismatch(run_of):
    alone = TRACKER | {"rows": 1, "clearance": 100, "cells": [12, 12]}
    assert run_of(alone).metric("mismatch_fraction") < 0.0003


def test_pooled_angles_keep_the_sky_that_a_neighbouring_row_hides(run_of, monkeypatch):
    """With few cells each angle has rays enough of its own. The darker edge changes sides at noon."""

    def sky_on_cells():
        run = run_of(TRACKER | {"width": 30, "pitch": 2.5, "backtrack": False, "cells": [1, 3]}, site=site)
        sky = run.climate.sky
        rows = np.flatnonzero(sky.dhi > 20)
        light = run.surfaces[0].lit.light.hourly(np.arange(2), rows, sky.hours[rows])[0].sky
        return np.array([light[:, side].mean(axis=1) for side in (sky.sun[rows, 0] > 0.4, sky.sun[rows, 0] < -0.4)])

    site = {"weather": "builtin:greensboro", "sky": "isotropic"}
    pooled = sky_on_cells()
    monkeypatch.setattr(traced, "pool_diffuse_light", lambda *_: None)
    assert pooled == pytest.approx(sky_on_cells(), rel=0.01)
    assert (pooled.min(axis=1) < 0.7 * pooled.max(axis=1)).all() and len(set(pooled.argmin(axis=1))) == 2
