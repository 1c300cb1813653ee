"""Comparisons, and what the terminal and the report say of money."""

import shutil

import pandas as pd
import pytest

import sunform
from sunform.scenes.results import compared, headline
from sunform.scenes.results.differences import differing_keys
from sunform.scenes.study import study_from_tables
from sunform.viz.charts import typical_days
from sunform.viz.pictures.side_by_side import _framed_together, _from_one_direction

ROOF = {"name": "roof", "kind": "panel", "tilt": 30, "width": 2, "length": 1, "cells": [1, 1]}
VALUE = {"demand": {"yearly_kwh": 900, "profile": "office"}, "cost": {"currency": "<b>€", "export_price": 0.1}}


@pytest.fixture(scope="module")
def results(study_tables, tmp_path_factory):
    folder = tmp_path_factory.mktemp("designs")
    return [
        sunform.simulate(study_tables(ROOF | keys, **VALUE), folder / name, report=False)
        for name, keys in (("sloping-results", {}), ("=upright", {"tilt": 90, "name": "wall"}))
    ]


def test_the_table_is_each_results_own(results, study_tables):
    table = sunform.compare([results[0].folder, results[1], study_tables(ROOF, **VALUE)])
    assert list(table.index) == ["sloping", "=upright", "study"]
    for (_, line), result in zip(table.iterrows(), [*results, results[0]], strict=True):
        for name in ("rated_kw", "ac_kwh", "cost", "npv", "payback_years", "embodied_kg_co2"):
            assert line[name] == pytest.approx(result.summary["total"][name])
    assert table.attrs["differences"] == {"roof.tilt": ["30", "90", "30"]}


def test_the_page(results, cli, tmp_path):
    code, out, _ = cli("compare", *(result.folder for result in results), "-o", "both")
    assert code == 0 and "“sloping” gives the most electricity" in " ".join(out.split())
    assert list(pd.read_csv("both/comparison.csv")["study"]) == ["sloping", "'=upright"]
    page = (tmp_path / "both" / "report.html").read_text("utf-8")
    assert '<td>Tilt (°)</td><td class="number">30</td><td class="number">90</td>' in page
    assert "<td>&lt;b&gt;€</td>" in page and "<b>€" not in page


def test_nothing_of_the_users_is_replaced(results, cli, tmp_path):
    folders = [result.folder for result in results]
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "report.html").write_text("mine")
    assert "is not sunform's" in cli("compare", *folders, "-o", "mine")[2]
    assert [path.read_text() for path in (tmp_path / "mine").iterdir()] == ["mine"]
    assert "holds a result" in cli("compare", *folders, "-o", folders[0])[2]
    assert sunform.load(folders[0]).summary["total"] == results[0].summary["total"]
    assert "two to six" in cli("compare", folders[0])[2]


def test_a_result_of_format_1(results, data_folder, tmp_path):
    table = sunform.compare([shutil.copytree(data_folder / "format-1" / "result", tmp_path / "old"), results[0]])
    assert table.loc["old", "ac_kwh"] > 0 and pd.isna(table.loc["old", "npv"])  # its weather is two days long
    assert "not have the same weather" in table.attrs["warnings"][0]


def test_money_is_worked_out_for_results_that_lack_it(study_tables):
    new, old = (sunform.simulate(study_tables(ROOF))._record for _ in range(2))
    added = ("npv", "irr", "lcoe", "income", "embodied_kg_co2", "net_avoided_kg_co2", "carbon_payback_years")
    for name in added:
        del old.summary["total"][name]
    table = compared({"new": new, "old": old}).table()[list(added)]
    assert table.loc["old"].to_numpy() == pytest.approx(table.loc["new"].to_numpy())


def test_a_shapes_own_keys_show_beside_another_kind(study_tables):
    surfaces = ROOF, ROOF | {"kind": "tile", "amplitude_v": 0.3}
    found = differing_keys([study_from_tables(study_tables(surface)) for surface in surfaces])
    assert found == {"roof.kind": ["panel", "tile"], "roof.amplitude_v": ["–", "0.3"]}


def test_files_differ_by_content_not_by_path(study_tables, obj_file, tmp_path):
    def shed(size):
        return study_tables(obj_file([(0, 0, 1), (size, 0, 1), (0, size, 1)], [(0, 1, 2)]))

    saved = sunform.simulate(shed(1), tmp_path / "saved", report=False).folder
    assert sunform.compare([saved, shed(1)]).attrs["differences"] == {}
    assert sunform.compare([saved, shed(1.1)]).attrs["differences"]["model.file"][1] == "model.obj (version 2)"


def test_views_share_their_compass_direction_and_frame(results, study_tables):
    turned = sunform.simulate(study_tables(ROOF, site={"north": 90}))
    stages = _from_one_direction([result._record for result in (*results, turned)])
    eyes = [stage.outlook.view.axes[2] for stage in stages]
    assert eyes[1] == pytest.approx(eyes[0])
    assert eyes[2] == pytest.approx([eyes[0][1], -eyes[0][0], eyes[0][2]])  # +y has become +x
    first, second = (
        (s.origin + s.outlook.view.centre) @ s.outlook.view.axes[:2].T for s in _framed_together(stages[:2], {0})
    )
    assert first == pytest.approx(second)


def test_typical_days_add_up(results):
    hours, days = results[0].tables["meter_hours"], typical_days(results[0]._record)
    summer = hours[hours["time"].dt.month.isin([6, 7, 8]) & (hours["time"].dt.day_of_week < 5)]
    used = days["Working days"][2].series[0]
    assert (used.y - used.base).mean() == pytest.approx(summer["self_consumed_w"].mean())
    assert "Net present value" in repr(results[0]) and "of its demand" in " ".join(headline(results[0].summary))


@pytest.mark.parametrize(("cell_price", "cladding_price", "is_flat"), [(100, 90, True), (900, 1, False)])
def test_a_search_for_money_says_when_the_answer_is_flat(study_tables, cell_price, cladding_price, is_flat):
    tile = {
        "kind": "tile",
        "tilt": 90,
        "repeat": "infinite",
        "coverage": 0.5,
        "cells": [1, 8],
        "wiring": "parallel-along",
    }
    plan = {"minimize": ["lcoe"], "vary": {"tile.amplitude_v": [0.2, 0.4]}, "population": 4, "generations": 1}
    cost = {"cell_price": cell_price, "cladding_price": cladding_price}
    result = sunform.optimize(study_tables(tile, cost=cost, optimize=plan | {"final_quality": "draft"}))
    assert headline(result.summary)[0].startswith("For money the answer is flat") == is_flat
    assert {"npv", "embodied_kg_co2"} <= set(result.summary["alternatives"][2])


def test_a_key_of_a_differently_named_surface_has_its_plain_name(results, study_tables, tmp_path):
    wave = study_tables(ROOF | {"name": "wall", "kind": "tile", "amplitude_v": 0.3}, **VALUE)
    sunform.compare([results[0], wave], output=tmp_path / "both")
    assert "<td>Wave depth, upwards</td>" in (tmp_path / "both" / "report.html").read_text("utf-8")
