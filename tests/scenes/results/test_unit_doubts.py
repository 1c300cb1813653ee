"""Values in the wrong unit are questioned, and unusual but real ones are not."""

import pytest

import sunform
from sunform.scenes.results.words.unit_doubts import unit_doubts
from sunform.scenes.study import study_from_tables

PANEL = {"kind": "panel", "tilt": 30, "cells": [1, 1]}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"cost": {"cell_price": 300, "electricity_price": 30}}, "as little as 10 kWh"),
        ({"cost": {"cell_price": 1.2, "electricity_price": [0.2, 0.4] * 12}}, "as little as 4 kWh"),
        ({"cost": {"electricity_price": 0.25, "export_price": 8}}, "32 times electricity_price"),
        ({"cost": {"upkeep": 1}}, "means 100%. For 1%, write 0.01."),
        ({"cost": {"price_growth": 0.5}}, "write 0.005."),
        ({"losses": {"ageing": 0.5}}, "means 50%. For 0.5%, write 0.005."),
        ({"losses": {"availability": 0.99}}, "loses 99% of the energy. For that much uptime, write 0.01."),
        ({"demand": {"yearly_kwh": 4.5, "profile": "household"}}, "write 4500."),
        ({"cost": {"cell_price": 50_000, "electricity_price": 31, "export_price": 16, "currency": "JPY"}}, None),
        ({"cost": {"cell_price": 100, "electricity_price": 0.6, "discount_rate": 0.2}}, None),
        ({"cost": {"cell_price": 0, "electricity_price": 0, "export_price": 0.1}}, None),
        ({"losses": {"soiling": [0.8] + [0.02] * 11, "ageing": 0.02}}, None),
    ],
)
def test_a_value_in_another_unit_is_questioned(study_tables, tables, words):
    found = list(unit_doubts(study_from_tables(study_tables(PANEL, **tables)).settings))
    assert [words in text for text in found] == [True] if words else not found


@pytest.mark.parametrize(
    ("tables", "words"),
    [({"losses": {"soiling": 2}}, "for 2%, give 0.02"), ({"carbon": {"grid_kg_kwh": 380}}, "For 380 g, give 0.38")],
)
def test_a_refusal_converts_the_value(study_tables, tables, words):
    with pytest.raises(sunform.InputError, match=words):
        study_from_tables(study_tables(PANEL, **tables))


def test_the_printed_result_has_the_doubt_and_the_electricity_at_the_meter(study_tables):
    result = sunform.simulate(study_tables(PANEL, losses={"ageing": 0.5}))
    lines = str(result).splitlines()
    assert any(line.startswith("Warning: [losses] ageing = 0.5") for line in lines)
    for label, metric in (("AC electricity", "ac_kwh"), ("Rated power", "rated_kw")):
        (shown,) = (line.split()[2] for line in lines if line.startswith(label))
        assert float(shown) == pytest.approx(result.summary["total"][metric], rel=1e-3)
