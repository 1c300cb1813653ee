"""Coloured glass and the ventilated façade."""

import numpy as np
import pvlib
import pytest

import sunform
from sunform.power import cell_temperature, colour_named

WALL = {"name": "wall", "kind": "panel", "tilt": 90, "cells": [2, 2], "bifacial": True}


def test_colour_lowers_the_fronts_absorbed_light_and_the_rating(study_tables):
    black, coloured = (sunform.simulate(study_tables(WALL | keys)) for keys in ({}, {"colour": "Terracotta"}))
    plain, total = black.summary["total"], coloured.summary["total"]
    assert total["front_kwh_m2"] == plain["front_kwh_m2"]
    assert total["rated_kw"] == pytest.approx(0.75 * plain["rated_kw"])
    chain, before = (result.tables["losses"].set_index("step") for result in (coloured, black))
    rear = -before.loc["rear efficiency", "change_kwh"] / 0.3
    assert chain.loc["glass", "left_kwh"] == pytest.approx(plain["absorbed_kwh"])
    assert chain.loc["colour", "change_kwh"] == pytest.approx(-0.25 * (plain["absorbed_kwh"] - rear))
    # Weaker light also costs a little voltage.
    share = chain.loc["rear efficiency", "left_kwh"] / before.loc["rear efficiency", "left_kwh"]
    assert 0.98 * share < total["dc_kwh"] / plain["dc_kwh"] < share
    assert any("color_factor" in warning for warning in coloured.warnings)


def test_the_makers_factor_replaces_the_default_under_either_spelling(study_tables):
    result = sunform.simulate(study_tables(WALL | {"color": "white"}), changes={"wall.colour_factor": 0.5})
    assert result.summary["total"]["rated_kw"] == pytest.approx(0.1, rel=0.01)
    assert not any("color" in warning for warning in result.warnings)


def test_lighter_prints_cost_more():
    factors = [colour_named(f"#{level:x}{level:x}{level:x}").factor for level in range(16)]
    assert factors == sorted(factors, reverse=True) and (factors[0], factors[-1]) == (1, 0.6)


@pytest.mark.parametrize("keys", [{"color": "teracota"}, {"color": "#12"}, {"color_factor": 75}])
def test_a_bad_colour_is_refused(run_of, keys):
    with pytest.raises(sunform.InputError, match=r"terracotta|color_factor"):
        run_of(WALL | keys)


def test_a_ventilated_facade_lies_between_pvsysts_air_duct_and_the_closed_wall():
    def at(mounting):
        return cell_temperature([[800.0]], [20.0], [1.0], mounting=mounting)[0, 0]

    assert at("ventilated") == pytest.approx(20 + 0.0455 * 800)
    air_duct = pvlib.temperature.pvsyst_cell(800, 20, u_c=20, module_efficiency=0.2)
    assert np.all(np.diff([at("open-rack"), air_duct, at("ventilated"), at("building-integrated")]) > 0)
