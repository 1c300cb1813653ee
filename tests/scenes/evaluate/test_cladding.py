"""Tiles on a host, from the study's keys to light, choices and files."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

import sunform
from sunform.scenes.evaluate import Run, measure
from sunform.scenes.study.examples import EXAMPLES

WAVE = {"kind": "tile", "amplitude_v": 0.3, "cells": [1, 6], "coverage": 0.5, "wiring": "parallel-along"}
PANEL = {"kind": "panel", "cells": [1, 1]}
OFFICE = {"name": "building", "kind": "mesh", "file": str(EXAMPLES / "office.obj")}
BOX = {"name": "building", "kind": "mesh", "file": trimesh.creation.box(bounds=[[0, 0, 0], [4, 3, 2]])}
WALLS = {"name": "skin", "on": "building", "select_tilt": [80, 100], "joint": 0}


@pytest.fixture(scope="module")
def simulate(study_tables):
    return lambda *surfaces, **tables: sunform.simulate(study_tables(*surfaces, **tables))


@pytest.fixture(scope="module")
def all_active(simulate):
    return simulate(BOX, WALLS | PANEL)


def test_laid_tiles_get_the_light_of_the_same_tiles_placed_by_hand(run_of):
    laid = run_of(BOX, WALLS | WAVE | {"select_azimuth": [170, 190]})
    back = laid.layout.pv[0].vertices[:, 2].min()
    place = {"tilt": 90, "repeat": [4, 2], "position": [2, back - 0.05, 1], "types": 1}
    by_hand = run_of(BOX | {"role": "obstacle"}, WAVE | place)
    assert laid.metric("modules") == 8 and laid.metric("covered_fraction") == pytest.approx(1)
    for name in ("cell_area_m2", "front_kwh_m2", "dc_kwh"):
        assert laid.metric(name) == pytest.approx(by_hand.metric(name), rel=0.01)


def test_the_schedule_adds_up_and_lies_on_the_walls(all_active):
    tiles, total = all_active.tables["modules"], all_active.summary["total"]
    assert len(tiles) == total["modules"] == total["active_modules"] == 28
    assert tiles["dc_kwh"].sum() == pytest.approx(total["dc_kwh"])
    assert tiles["front_kwh_m2"] @ tiles["cell_area_m2"] == pytest.approx(total["incident_kwh"])
    south, north = tiles[tiles["ny"] < -0.99], tiles[tiles["ny"] > 0.99]
    assert south["y"].to_numpy() == pytest.approx([-0.05] * 8) and north["y"].to_numpy() == pytest.approx([3.05] * 8)
    assert south["front_kwh_m2"].min() > 2 * north["front_kwh_m2"].max()


@pytest.mark.parametrize("blanks", [True, False])
def test_a_threshold_leaves_blanks_or_gaps(simulate, all_active, blanks):
    before = all_active.tables["modules"]
    bright = before[before["front_kwh_m2"] >= 600]
    result = simulate(BOX, WALLS | PANEL | {"min_kwh_m2": 600, "blanks": blanks})
    tiles, total = result.tables["modules"], result.summary["total"]
    assert total["active_modules"] == len(bright) == 20 and total["modules"] == len(tiles) == (28 if blanks else 20)
    assert (tiles["active"] == (tiles["front_kwh_m2"] >= 600)).all()
    assert not tiles.loc[~tiles["active"], ["type", "cell_area_m2", "dc_kwh"]].to_numpy().any()
    assert total["dc_kwh"] == pytest.approx(bright["dc_kwh"].sum(), rel=1e-6 if blanks else 0.01)
    assert total["cost"] == pytest.approx(20 * 200 + 8 * 50 * blanks)
    whole = result.summary["alternatives"][2]
    assert whole["dc_kwh"] == pytest.approx(all_active.summary["total"]["dc_kwh"], rel=0.01)


def test_a_rating_takes_the_best_tiles(run_of):
    run = run_of(BOX, WALLS | PANEL | {"max_kw": 1.0})
    each = run.metric("rated_kw") / run.metric("active_modules")
    assert 1 - each < run.metric("rated_kw") <= 1
    light, active = run.surfaces[0].lit.module_light(0), run.layout.pv[0].active
    assert light[active].min() >= light[~active].max()


def test_paying_tiles_are_those_that_earn_their_extra_cost(simulate, all_active):
    cost = {"cell_price": 400, "cladding_price": 100, "electricity_price": 0.15, "lifetime_years": 20, "upkeep": 0}
    tiles = simulate(BOX, WALLS | PANEL | {"active": "paying"}, cost=cost).tables["modules"]
    total = all_active.summary["total"]
    income = all_active.tables["modules"]["dc_kwh"] * total["ac_kwh"] / total["dc_kwh"] * 0.15 * 20
    assert (tiles["active"] == (income >= 300)).all() and 0 < tiles["active"].sum() < 28


def test_neither_racks_nor_flat_panels_in_their_place_are_credited_for_the_roof(simulate):
    racks = PANEL | {"on": "building", "select_tilt": [0, 10], "tilt": 20, "row_gap": 0.5}
    for each in simulate(BOX, racks, cost={"cell_price": 200, "replaces_price": 100}).summary["alternatives"]:
        assert each["cost"] == pytest.approx(200 * each["cell_area_m2"])


def test_more_types_get_more_light(run_of):
    fold = WALLS | {"kind": "folded-tile", "depth_u": 0.4, "cells": [2, 1], "coverage": 0.6, "glass": "none"}
    one, two = (run_of(BOX, fold | more) for more in ({}, {"types": 2}))
    assert (one.metric("tile_types"), two.metric("tile_types")) == (1, 2)
    # East and west walls want opposite halves of the fold: the one that turns south.
    assert two.metric("front_kwh_m2") > 1.05 * one.metric("front_kwh_m2")


def test_tiles_placed_by_hand_announce_their_layouts(simulate):
    fold = {"kind": "folded-tile", "depth_v": 0.8, "cells": [4, 4], "coverage": 0.7, "tilt": 90, "repeat": [3, 3]}
    free, one = simulate(fold), simulate(fold | {"types": 1})
    assert free.summary["total"]["tile_types"] == free.tables["modules"]["type"].nunique() > 1
    assert any("different layouts" in warning for warning in free.warnings)
    assert set(one.tables["modules"]["type"]) == {1} and not any("layouts" in warning for warning in one.warnings)


def test_a_few_tiles_stand_for_a_curved_and_shaded_facade(run_of):
    full = run_of(OFFICE, WAVE | {"on": "building", "select": ["Facade_opaque", "Walls"], "width": 1.2, "length": 0.6})
    quick = Run(full.study, full.inputs, replace(full.method, quick=True, stand_ins=64))
    assert quick.surfaces[0].lit.light.group.max() < 64 < full.metric("modules") / 10
    for name in ("front_kwh_m2", "dc_kwh"):
        assert measure(quick, name) == pytest.approx(full.metric(name), rel=0.02)


def test_bent_tiles_on_a_nurbs_host_open_again_as_they_were(simulate, tmp_path):
    arc = [(2, 0), (2, 2), (0, 2), (-2, 2), (-2, 0)]
    vault = {
        "name": "vault",
        "kind": "nurbs",
        "control_points": [[[x, y, z] for y in (0, 3)] for x, z in arc],
        "weights": [[weight] * 2 for weight in (1, 0.5**0.5, 1, 0.5**0.5, 1)],
        "degree": [2, 1],
        "knots_u": [0, 0, 0, 1, 1, 2, 2, 2],
    }
    result = simulate(vault, {"kind": "panel", "on": "vault", "fit": "bent", "cells": [4, 4], "setback": 0.1})
    loaded = sunform.load(result.save(tmp_path / "out", report=False))
    points = loaded.mesh().vertices
    assert np.array_equal(points, result.mesh().vertices) and len(loaded.tables["modules"]) >= 10
    assert np.hypot(points[:, 0], points[:, 2]) == pytest.approx(2.05, abs=0.01)
    assert loaded.mesh().area == pytest.approx(result.summary["total"]["area_m2"], rel=0.005)


def test_two_surfaces_do_not_take_the_same_place(run_of):
    with pytest.raises(sunform.InputError, match="second"):
        run_of(BOX, WALLS | PANEL, WALLS | PANEL | {"name": "second"})


@pytest.mark.parametrize(
    ("host", "keys", "words"),
    [
        ({}, {"on": "bulding"}, 'Did you mean "?building'),
        ({"role": "pv"}, {}, 'role = "obstacle"'),
        ({}, {"rows": 2, "position": [0, 0]}, "Remove position, rows"),
        ({}, {"tilt": 90}, "remove tilt"),
        ({}, {"pitch": 2}, "Add tilt"),
        ({}, {"width": 1200, "length": 600}, "millimetres"),
        ({}, {"min_kwh_m2": 5000}, "the best gets 1"),
        ({}, {"max_kw": 0.01}, "less than one tile"),
        ({"role": "obstacle"}, {"on": None}, "Add on"),
    ],
)
def test_what_cannot_be_laid_is_refused_with_the_remedy(run_of, host, keys, words):
    with pytest.raises(sunform.InputError, match=words):
        run_of(BOX | host, WALLS | PANEL | keys)
