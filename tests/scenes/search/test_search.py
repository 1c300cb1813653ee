import copy
import gc
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import tomli_w
import trimesh

import sunform
from sunform.optim import non_dominated
from sunform.raytrace.world.embree import Tree
from sunform.scenes.search.scoring import scorer_of
from sunform.scenes.study.study import study_from_tables


def test_the_front_its_flat_baseline_and_the_fresh_winner(searched_folder):
    result = sunform.load(searched_folder)
    summary, designs = result.summary, result.designs
    assert summary["evaluations"] == 28
    assert non_dominated(designs[["front_kwh_m2", "area_m2"]].to_numpy() * [-1, 1]).all()
    assert designs["tile.amplitude_v"].between(0, 0.5).all()
    assert summary["flat"]["cell_area_m2"] == summary["best"]["cell_area_m2"]
    assert summary["search"]["in_search"]["front_kwh_m2"] != summary["best"]["front_kwh_m2"]
    assert sunform.simulate(searched_folder / "best.toml").summary["total"] == summary["best"]


def test_any_design_is_simulated_and_exported_by_its_number(cli, searched_folder):
    first, fine = sunform.load(searched_folder).designs.iloc[0], ("--set", "trace.quality=fine")
    assert cli("simulate", searched_folder, "--design", 1, "--no-report", *fine)[0] == 0
    assert sunform.load("front-design-1-results").summary["total"]["area_m2"] == pytest.approx(first["area_m2"])
    assert cli("export", searched_folder, "--design", 1, "--to", "first.stl", *fine)[0] == 0
    assert trimesh.load("first.stl").area == pytest.approx(first["area_m2"], rel=1e-5)
    assert "no design 99" in cli("export", searched_folder, "--design", 99, "--to", "other.stl")[2]


def test_threads_and_processes_give_one_result(small_search, searched_folder):
    expected = sunform.load(searched_folder).designs
    for options in ({"changes": {"trace.threads": 1}}, {"workers": 2}):
        pd.testing.assert_frame_equal(sunform.optimize(small_search, **options).designs, expected, check_exact=True)


def test_a_cluster_needs_no_shared_disk(small_search, obj_file, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    wall = obj_file([[-3, -2, 0], [3, -2, 0], [3, -2, 3], [-3, -2, 3]], [[0, 1, 2, 3]], "wall", role="obstacle")
    study = {**small_search, "surface": [{**small_search["surface"][0], "repeat": [2, 1]}, wall]}
    expected = sunform.optimize(study).designs
    open_pool = sunform.scenes.search.optimization.open_pool

    def without_the_file(*arguments, **options):
        (tmp_path / "wall.obj").unlink()
        return open_pool(*arguments, **options)

    monkeypatch.setattr("sunform.scenes.search.optimization.open_pool", without_the_file)
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster:
        found = sunform.optimize(study, scheduler=cluster.scheduler_address).designs
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_resume_ends_as_if_never_stopped(cli, small_search, tmp_path, stop):
    study = copy.deepcopy(small_search)
    study["optimize"]["generations"] = 16
    (tmp_path / "study.toml").write_text(tomli_w.dumps(study))
    arguments = ["optimize", "study.toml", "-o", "out", "--no-report"]
    with subprocess.Popen([sys.executable, "-m", "sunform", *arguments], stderr=subprocess.PIPE, text=True) as process:
        while not (tmp_path / "out" / "checkpoint.json").exists() and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(getattr(signal, stop))
        error = process.communicate()[1]
    assert "Traceback" not in error and ("--resume" in error) == (stop == "SIGINT")
    assert not (tmp_path / "out" / "summary.json").exists()
    code, _, error = cli(*arguments, "--resume", "--set", "site.albedo=0.3")
    assert code == 2 and "changed" in error
    assert cli(*arguments, "--resume", "--set", "trace.threads=1", "--set", "project.title=New")[0] == 0
    resumed, whole = sunform.load("out"), sunform.optimize(study)
    pd.testing.assert_frame_equal(resumed.designs, whole.designs, check_exact=True)
    assert resumed.summary["evaluations"] == whole.summary["evaluations"]
    assert resumed.summary["best"] == whole.summary["best"]


def rows_search(study_tables, **plan):
    field = {"name": "field", "kind": "panel", "rows": 3, "cells": [1, 2]}
    base = {"maximize": "incident_kwh", "population": 8, "generations": 3, "final_quality": "draft"}
    return study_tables(field, optimize=base | plan)


def test_designs_that_cannot_be_built_do_not_end_the_search(study_tables):
    result = sunform.optimize(rows_search(study_tables, vary={"field": {"pitch": [0.1, 1.3], "rows": [1, 4]}}))
    assert result.summary["search"]["design"]["field.rows"] == 4
    assert any("could not be built" in warning and "intersect" in warning for warning in result.warnings)
    with pytest.raises(sunform.InputError, match=r"no design could be built.*rows intersect"):
        sunform.optimize(rows_search(study_tables, vary={"field.pitch": [0.1, 0.9]}))
    with pytest.raises(sunform.InputError, match=r"no design meets.*depth_m = 3\."):
        sunform.optimize(rows_search(study_tables, vary={"field.pitch": [1, 2]}, limits={"depth_m": {"max": 2}}))


def test_a_function_is_a_model_and_its_front_is_traced_again(study_tables):
    def no_shade(field, sky):
        return {"shaded_fraction": np.zeros(len(sky))}

    vary = {"field.tilt": [0, 60], "field.row_gap": [0.1, 1]}
    plan = {"minimize": "depth_m", "vary": vary, "runs": 3, "compare": "gde3", "reference": [0, 6]}
    result = sunform.optimize(rows_search(study_tables, **plan), model=no_shade)
    designs, runs = result.designs, result.summary["search"]["runs"]
    assert (designs["sky_kwh_m2"] == 0).all() and (designs["traced.sky_kwh_m2"] > 300).all()
    assert (designs["traced.beam_kwh_m2"] < designs["beam_kwh_m2"] * 1.001).all()
    assert (
        runs["algorithms"]["gde3"]["median"]
        == result.tables["runs"].query("algorithm == 'gde3'")["hypervolume"].median()
    )
    assert 0 < runs["rank_test_p"] <= 1
    assert any("differs from the fresh trace in incident_kwh by -" in warning for warning in result.warnings)
    with pytest.raises(sunform.InputError, match="the Python function"):
        sunform.optimize(result)


def test_a_list_varies_entry_by_entry_and_a_choice_by_name(study_tables):
    tile = {"name": "t", "kind": "free-tile", "heights": [[0, 0, 0]], "tilt": 90, "repeat": "infinite", "cells": [2, 6]}
    vary = {"t.heights": [-0.3, 0.3], "t.wiring": ["series-across", "ideal"]}
    plan = {"maximize": "t.dc_kwh", "vary": vary, "population": 6, "generations": 3, "final_quality": "draft"}
    design = sunform.optimize(study_tables(tile, optimize=plan)).summary["search"]["design"]
    assert list(design) == ["t.heights[0][0]", "t.heights[0][1]", "t.heights[0][2]", "t.wiring"]
    assert design["t.wiring"] == "ideal"
    json.dumps(design)


def test_surroundings_keep_their_tree_and_designs_free_theirs(small_search, obj_file):
    ball = trimesh.creation.icosphere(4).apply_translation([0, -3, 3])
    surfaces = [{**small_search["surface"][0], "repeat": [1, 1]}, obj_file(ball.vertices, ball.faces, role="obstacle")]
    study = study_from_tables({**small_search, "surface": surfaces})
    scorer = scorer_of(study)
    gc.collect()
    gc.disable()
    try:
        before = {id(thing) for thing in gc.get_objects() if type(thing) is Tree}
        scores = [scorer({"tile.amplitude_v": amplitude}) for amplitude in (0.1, 0.2, 0.3)]
        assert sum(type(thing) is Tree and id(thing) not in before for thing in gc.get_objects()) == 1
    finally:
        gc.enable()
    whole = sunform.simulate(study.data, changes={"tile.amplitude_v": 0.3, "trace.quality": "draft"}).summary["total"]
    assert whole["unshaded_overstatement"] > 0.1
    assert scores[-1].metrics["front_kwh_m2"] == pytest.approx(whole["front_kwh_m2"], rel=0.01)
