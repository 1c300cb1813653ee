import shutil
from dataclasses import replace

import numpy as np
import pvlib
import pytest

import sunform
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate import Run, measure
from sunform.viz.report.strings import string_section, system_caveats

ROOF = {"kind": "panel", "tilt": 30, "width": 1.0, "length": 1.649, "columns": 10, "cells": [3, 2], "clearance": 100}
CHIMNEY = {
    "name": "chimney",
    "kind": "panel",
    "role": "obstacle",
    "tilt": 90,
    "length": 2,
    "position": [0, -1.2, 100.5],
}
SMA = "SMA_America__SB3000TL_US_22__240V_"


def test_a_string_on_a_cec_inverter_gives_pvlibs_ac(run_of):
    own = run_of(ROOF, inverter={"model": SMA}).surfaces[0]
    lit = own.hours.light["absorbed"] > 0
    row = pvlib.pvsystem.retrieve_sam("CECInverter")[SMA]
    parameters = own.cell.diode_parameters(own.hours.light["absorbed"][lit], own.hours.cell_temperature[lit])
    module = pvlib.pvsystem.max_power_point(*parameters, method="newton")
    ac = pvlib.inverter.sandia(10 * module["v_mp"], 10 * module["p_mp"], row).clip(0)
    assert own.hours.kwh(own.ac_w) == pytest.approx(ac.sum() / 1000, rel=0.003)
    assert own.delivery.plan.string.tolist() == [1] * 10


def test_a_string_loses_more_to_a_chimney_and_optimisers_win_it_back(run_of):
    alone, string, optimised = (
        run_of(ROOF, CHIMNEY, inverter={"topology": topology}) for topology in ("module", "string", "optimizer")
    )
    assert string.metric("dc_kwh") < 0.995 * alone.metric("dc_kwh")
    assert optimised.metric("dc_kwh") == pytest.approx(0.99 * alone.metric("dc_kwh"))
    assert string.metric("optimizer_gain") == pytest.approx(optimised.metric("dc_kwh") / string.metric("dc_kwh") - 1)
    assert string.surfaces[0].module_dc_kwh.sum() == pytest.approx(string.metric("dc_kwh"))
    quick = Run(string.study, string.inputs, replace(string.method, quick=True))
    assert measure(quick, "ac_kwh") == pytest.approx(string.metric("ac_kwh"), rel=0.02)


def test_each_loss_is_a_step_of_the_chain(study_tables, run_of):
    losses = {"soiling": [0.1] + [0] * 11, "spread": 0.01, "wiring": 0.02, "availability": 0.03, "ageing": 0.005}
    result = sunform.simulate(study_tables(ROOF, losses=losses))
    left, total = result.tables["losses"].set_index("step")["left_kwh"], result.summary["total"]
    kept = left / left.shift()
    assert kept[["spread", "wiring", "availability"]].tolist() == pytest.approx([0.99, 0.98, 0.97])
    assert kept["ageing"] == pytest.approx(np.mean(0.995 ** np.arange(25)))
    assert (left["wiring"], left["availability"]) == pytest.approx((total["dc_kwh"], total["ac_kwh"]))
    assert result.summary["not_counted"] == ["strings"]

    clean = run_of(ROOF)
    january, own = clean.climate.sky.month == 1, clean.surfaces[0]
    absorbed = own.hours.light["absorbed"]
    assert 1 - kept["soiling"] == pytest.approx(0.1 * absorbed[january].sum() / absorbed.sum(), rel=1e-3)
    ratio = result.tables["monthly"]["dc_kwh"] / np.bincount(clean.climate.sky.month - 1, own.dc_w / 1000) / 0.99 / 0.98
    assert ratio.tolist() == pytest.approx([0.9] + [1] * 11, abs=0.003)


def test_a_result_keeps_its_strings_and_its_equipments_files(study_tables, data_folder, tmp_path):
    files = shutil.copytree(data_folder / "equipment", tmp_path / "files")
    field = {**ROOF, "width": 1.134, "length": 1.722, "rows": 2, "pitch": 2.5, "module": str(files / "module.PAN")}
    study = study_tables(field, inverter={"model": str(files / "inverter.OND"), "modules_per_string": 10})
    result = sunform.simulate(study, tmp_path / "out", report=False)
    own, strings = result.summary["surfaces"]["panel"], result.tables["strings"]
    assert (own["wiring"], own["rated_kw"], own["inverters"]) == ("half-cut", pytest.approx(8.4), 1)
    assert strings["current_a"].tolist() == pytest.approx([13.17] * 2, rel=0.01)
    assert strings["dc_kwh"][1] < strings["dc_kwh"][0] and strings["dc_kwh"].sum() == pytest.approx(own["dc_kwh"])

    shutil.rmtree(files)
    loaded = sunform.load(tmp_path / "out")
    assert loaded.tables["modules"]["string"].tolist() == [1] * 10 + [2] * 10
    _, drawings, table = string_section(loaded._record).blocks
    assert len({box.colour for box in drawings.sheets[0].boxes}) == len(table.rows) == 2
    assert "dirt and snow" in system_caveats(loaded._record)[0]
    assert sunform.simulate(tmp_path / "out").summary["total"]["ac_kwh"] == pytest.approx(own["ac_kwh"])


def test_strings_can_be_given_by_hand(run_of):
    plan = run_of({**ROOF, "strings": [[1, 3, 5, 7, 9], [2, 4, 6, 8, 10]]}).surfaces[0].delivery.plan
    assert plan.string.tolist() == [1, 2] * 5


@pytest.mark.parametrize(
    ("surface", "inverter", "message"),
    [
        ({}, {"model": SMA, "modules_per_string": 4}, "Lengths that would work: 5 to 6, 10"),
        ({"columns": 3}, {"model": SMA}, "3 modules cannot be parted into strings of"),
        ({"strings": [[1, 2, 3], [3, 4]]}, {}, "module 3 more than once"),
        ({"strings": [[1, 2, 3]]}, {}, "leaves out module 4"),
        ({"module": "none.pan"}, {}, "cannot read"),
        ({}, {"model": "SMA SB3000"}, "Nearest"),
    ],
)
def test_a_system_that_cannot_work_is_refused(surface, inverter, message, run_of):
    with pytest.raises(InputError, match=message):
        run_of(ROOF | surface, inverter=inverter).metric("ac_kwh")


def test_the_chains_of_strung_and_unstrung_surfaces_add_up(study_tables):
    other = {"name": "other", "kind": "panel", "cells": [1, 1], "wiring": "ideal", "position": [30, 0]}
    result = sunform.simulate(study_tables(other, {**ROOF, "name": "roof"}, inverter={"topology": "string"}))
    left = result.tables["losses"].groupby("step", sort=False)["left_kwh"].sum()
    assert list(left.index[-3:]) == ["mismatch", "strings", "inverter"]
    assert left["strings"] == pytest.approx(result.summary["total"]["dc_kwh"])
    assert any("no separate modules" in warning for warning in result.warnings)


def test_blanks_have_no_string_no_power_and_no_rating():
    changes = {"trace.quality": "draft", "modules.max_kw": 4, "modules.cells": [3, 2]}
    result = sunform.simulate("example:house-strings", changes=changes)
    modules, total = result.tables["modules"], result.summary["total"]
    blanks = modules[~modules["active"]]
    assert len(blanks) == 4 and blanks["string"].isna().all() and not blanks["dc_kwh"].any()
    assert modules["dc_kwh"].sum() == pytest.approx(total["dc_kwh"])
    assert result.tables["strings"]["modules"].sum() == 12
    assert total["rated_kw"] == pytest.approx(12 * 0.32 * 1.685 / 1.63, rel=0.001)
