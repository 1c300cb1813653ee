"""Designs compare at equal cell area, and the winner is announced by its objective, beside a plain fold."""

import numpy as np
import pandas as pd
import pytest

import sunform
from sunform.scenes.results import headline
from sunform.scenes.search.scoring import scorer_of
from sunform.scenes.search.simple_shapes import nets_of, simple_shapes
from sunform.scenes.search.variables import variables_of
from sunform.scenes.study.study import study_from_tables
from sunform.viz.pictures.gallery import best_first

TILE = {"name": "tile", "kind": "tile", "tilt": 90, "repeat": "infinite", "coverage": 0.5, "wiring": "parallel-along"}


def tables(surface, **plan):
    return {"site": {"weather": "builtin:greensboro"}, "surface": [surface], "optimize": plan}


@pytest.mark.parametrize("metric", ["incident_kwh", "winter_kwh", "dc_kwh", "cost", "front_kwh_m2"])
def test_a_flat_tile_scores_alike_however_its_cells_round(metric):
    """Of five strips three are kept, and of seven three or four; of four, exactly half."""
    scorer = scorer_of(study_from_tables(tables(TILE | {"coverage": 0.52}, maximize=metric)))
    four, five, seven = (scorer({"tile.cells": [1, strips]}).metrics[metric] for strips in (4, 5, 7))
    assert [five, seven] == pytest.approx([four, four], rel=0.004)


@pytest.mark.parametrize("metric", ["incident_kwh", "poses.mean_kwh_m2"])
def test_the_last_cell_counts_in_part_at_its_own_light(metric):
    """A fold has a bright and a dark facet of one cell each, so its light is linear in the coverage between them."""
    fold = TILE | {"kind": "folded-tile", "depth_v": 0.375, "cells": [1, 2]}  # each facet has 0.625 m²
    poses = {"poses": {"tilt": [80, 90], "steps": 2}} if "poses" in metric else {}
    scorer = scorer_of(study_from_tables(tables(fold, maximize=metric) | poses))
    shares = np.array([0.625, 0.8, 1.1, 1.25])
    light = np.array([scorer({"tile.coverage": share}).metrics[metric] for share in shares]) * (shares if poses else 1)
    assert light == pytest.approx(np.interp(shares, shares[[0, -1]], light[[0, -1]]), rel=1e-6)
    assert light[-1] < 1.7 * light[0]


def test_limits_hold_for_the_whole_cells_that_are_built():
    plan = {"maximize": "incident_kwh", "limits": {"cell_area_m2": {"max": 0.55}}}
    score = scorer_of(study_from_tables(tables(TILE | {"coverage": 0.52}, **plan)))({"tile.cells": [1, 5]})
    assert score.metrics["cell_area_m2"] == pytest.approx(0.6) and not score.feasible


def test_a_winter_search_headlines_winter_beside_a_fold_that_simulates_alike():
    vary = {"tile.amplitude_v": [0.2, 0.5]}
    study = tables(TILE | {"cells": [1, 10]}, maximize="winter_kwh", vary=vary, population=4, generations=2)
    result = sunform.optimize(study, changes={"optimize.final_quality": "draft"})
    summary = result.summary
    first, *rest = headline(summary)
    gain = summary["best"]["winter_kwh"] / summary["flat"]["winter_kwh"] - 1
    assert abs(gain - summary["best"]["gain_over_flat"]) > 0.02
    assert first.startswith("Light in winter: ") and f"{gain:.1%} more than" in first
    assert summary["search"]["converged"] is False and any("generations = 4" in text for text in result.warnings)

    fold = summary["search"]["plain_fold"]
    assert 0 < fold["relief_m"] <= summary["best"]["relief_m"] * (1 + 1e-9)
    assert any("plain fold" in text for text in rest) and "best plain fold" in str(result)
    folded = {"site": study["site"], "surface": [study["surface"][0] | {"kind": "folded-tile"}]}
    built = sunform.simulate(folded, changes=fold["design"] | {"trace.quality": "draft"}).summary["total"]
    assert fold["afresh"]["winter_kwh"] == pytest.approx(built["winter_kwh"] * 0.5 / built["cell_area_m2"], rel=0.01)


@pytest.mark.parametrize("net", [(1, 1), (1, 3), (2, 2), (3, 4)])
def test_simple_shapes_are_distinct_and_within_the_bounds(net):
    free = TILE | {"kind": "free-tile", "heights": np.zeros(net).tolist()}
    study = study_from_tables(tables(free, maximize="incident_kwh", vary={"tile.heights": [-0.1, 0.3]}))
    shapes = pd.DataFrame(simple_shapes(nets_of(study, variables_of(study)), {}, most=99))
    assert shapes.empty == (net == (1, 1))
    if not shapes.empty:
        assert not shapes.duplicated().any() and [shapes.min().min(), shapes.max().max()] == pytest.approx([-0.1, 0.3])


def test_the_gallery_starts_with_the_best_in_the_first_objective():
    population = pd.DataFrame({"light": [1, 9, 5, 7], "area": [1, 4, 2, 3], "feasible": [True, False, True, True]})
    assert best_first(population, {"maximize": ["light"], "minimize": ["area"]})["light"].tolist() == [7, 5, 1, 9]
    assert best_first(population, {"maximize": [], "minimize": ["area"]})["light"].tolist() == [1, 5, 7, 9]
