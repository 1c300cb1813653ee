import pickle

import numpy as np
import pytest
from pvlib import pvsystem

from sunform.power import PowerError, cell_model

SHEET = {"v_mp": 32.5, "i_mp": 13.2, "v_oc": 39.0, "i_sc": 13.9, "cells_in_series": 54, "area_m2": 1.95}


def curve(cell, temperature=25.0):
    points = pvsystem.singlediode(*cell.diode_parameters(np.array([1000.0]), temperature))
    return {key: float(points[key][0]) for key in ("v_mp", "i_mp", "v_oc", "i_sc", "p_mp")}


def test_the_default_is_the_library_module_it_names(library):
    cell = cell_model()
    assert cell == cell_model(cell.name)
    assert library[cell.name]["Technology"] == "Mono-c-Si"
    assert cell.efficiency == pytest.approx(curve(cell)["p_mp"] / 1649, rel=1e-5)


def test_cells_survive_pickling_as_dictionary_keys():
    cell = cell_model(datasheet=SHEET)
    assert {cell: 1}[pickle.loads(pickle.dumps(cell))] == 1
    assert cell_model(datasheet=dict(SHEET)) is cell


@pytest.mark.parametrize("name", ["canadian solar inc. cs5p-220m", "CS5P 220M"])
def test_names_forgive_case_and_punctuation(name):
    assert cell_model(name).name == "Canadian_Solar_Inc__CS5P_220M"


def test_names_that_differ_only_in_punctuation_stay_apart(library):
    twins = [name for name in library if name.replace("_", "").lower() == "suntechpowerstp190s24ad"]
    assert len(twins) == 2
    assert [cell_model(name).name for name in twins] == twins


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(PowerError, match="Nearest: SunPower_SPR_X21_345"):
        cell_model("sunpower spr-x21-354")


def test_a_fitted_cell_gives_back_its_datasheet():
    cell = cell_model(datasheet=SHEET | {"alpha_isc": 0.04, "beta_voc": -0.25})
    stc, warm = curve(cell), curve(cell, 35.0)
    assert not cell.warnings
    for key in ("v_mp", "i_mp", "v_oc", "i_sc"):
        assert stc[key] == pytest.approx(SHEET[key], rel=1e-4)
    assert (warm["v_oc"] / stc["v_oc"] - 1) * 10 == pytest.approx(-0.25, rel=0.01)
    assert (warm["i_sc"] / stc["i_sc"] - 1) * 10 == pytest.approx(0.04, rel=0.01)


def test_a_curve_too_square_is_repaired_with_a_warning():
    cell = cell_model(datasheet=SHEET | {"i_mp": 13.5})
    assert "i_sc was raised" in cell.warnings[0]
    assert curve(cell)["p_mp"] == pytest.approx(32.5 * 13.5, rel=1e-4)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (SHEET | {"vmp": 30}, "Did you mean 'v_mp'"),
        ({"v_mp": 30}, "lacks i_mp"),
        (SHEET | {"v_mp": 40}, "below v_oc"),
        (SHEET | {"v_mp": 38.5}, "No single-diode curve"),
        (SHEET | {"area_m2": 19500}, "efficiency"),
        (SHEET | {"beta_voc": -0.11}, "%/K"),
        (SHEET | {"i_sc": "13.9"}, "i_sc"),
        (SHEET | {"cells_in_series": 54.5}, "whole number"),
    ],
)
def test_bad_datasheets_are_refused(sheet, message):
    with pytest.raises(PowerError, match=message):
        cell_model(datasheet=sheet)


def test_name_and_datasheet_exclude_each_other():
    with pytest.raises(PowerError, match="keep one"):
        cell_model("CS5P 220M", SHEET)
