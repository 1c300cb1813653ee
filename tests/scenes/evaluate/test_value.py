"""Demand, money and carbon of whole studies."""

import pickle
import shutil
from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest

import sunform
from sunform.scenes.build import Inputs
from sunform.scenes.evaluate import Run, measure
from sunform.scenes.results.words.value_words import value_sentences

ROOF = {"name": "roof", "kind": "panel", "tilt": 30, "width": 2, "length": 1, "cells": [2, 2]}
WALL = ROOF | {"name": "wall", "tilt": 90, "azimuth": 270, "position": [30, 0, 2]}
OFFICE = {"yearly_kwh": 500, "profile": "office"}
COST = {
    "cell_price": 300,
    "fixed_cost": 200,
    "replaces_price": 80,
    "electricity_price": 0.25,
    "export_price": 0.06,
    "discount_rate": 0.04,
    "price_growth": 0.02,
    "lifetime_years": 20,
}
EVENING = [0.1] * 16 + [0.4] * 5 + [0.1] * 3


@pytest.fixture(scope="module")
def metered(study_tables, tmp_path_factory):
    """Saved, and its load file then deleted."""
    folder = tmp_path_factory.mktemp("metered")
    (folder / "given").mkdir()
    times = pd.date_range("2023-01-01", periods=8760, freq="h")
    load = pd.DataFrame({"time": times, "kw": np.where(times.day_of_week < 5, 0.2, 0.03)})
    load.to_csv(folder / "given" / "load.csv", index=False)
    demand = {"file": str(folder / "given" / "load.csv")}
    tables = study_tables(ROOF, WALL, demand=demand, cost=COST, losses={"ageing": 0.005})
    result = sunform.simulate(tables, folder / "result", report=False)
    shutil.rmtree(folder / "given")
    return result, load["kw"].to_numpy()


def test_every_hour_balances(metered):
    result, load = metered
    hours, total = result.tables["meter_hours"], result.summary["total"]
    ac = result.hourly.groupby("time")["ac_w"].sum().to_numpy()
    assert (hours["self_consumed_w"] + hours["exported_w"]).to_numpy() == pytest.approx(ac)
    assert (hours["self_consumed_w"] + hours["imported_w"]).to_numpy() == pytest.approx(1000 * load)
    assert hours["self_consumed_w"].to_numpy() == pytest.approx(np.minimum(ac, 1000 * load))
    assert total["self_sufficiency"] == pytest.approx(np.minimum(ac / 1000, load).sum() / load.sum())
    assert total["self_consumed_kwh"] + total["exported_kwh"] == pytest.approx(total["ac_kwh"])
    assert (hours["weekend"] == (load < 0.1)).all()
    months = result.monthly
    assert total["winter_ac_kwh"] == pytest.approx(months["ac_kwh"][months["month"].isin([12, 1, 2])].sum())


def test_money_against_numpy_financial(metered):
    result, load = metered
    total, ac = result.summary["total"], result.hourly.groupby("time")["ac_w"].sum().to_numpy() / 1000
    cost, upkeep = 4 * 300 + 200 - 4 * 80, 0.01 * 4 * 300
    flows, kwh = [-cost], [0]
    for age in range(20):
        aged = ac * 0.995**age
        used = np.minimum(aged, load).sum()
        flows.append((used * 0.25 + (aged.sum() - used) * 0.06) * 1.02**age - upkeep)
        kwh.append(aged.sum())
    assert total["cost"] == pytest.approx(cost)
    assert total["npv"] == pytest.approx(npf.npv(0.04, flows))
    assert total["irr"] == pytest.approx(npf.irr(flows))
    assert total["lcoe"] == pytest.approx(npf.npv(0.04, [cost] + [upkeep] * 20) / npf.npv(0.04, kwh))
    assert total["payback_years"] == pytest.approx(cost / flows[1])
    assert result.tables["cash_flow"]["net"].to_numpy() == pytest.approx(flows)
    assert total["net_avoided_kg_co2"] == pytest.approx(sum(kwh) * 0.48 - total["rated_kw"] * 750)


def test_surfaces_add_up(metered):
    summary = metered[0].summary
    for name in ("self_consumed_kwh", "exported_kwh", "cost", "npv", "embodied_kg_co2"):
        assert sum(own[name] for own in summary["surfaces"].values()) == pytest.approx(summary["total"][name])


def test_the_load_file_is_in_the_result_and_travels_to_workers(metered):
    result = sunform.load(metered[0].folder)
    study, inputs = result._record.study, Inputs()
    assert study.settings.demand.file == "inputs/load.csv"
    inputs.read_all(study)
    elsewhere = replace(study, base=study.base / "nowhere")
    demand = pickle.loads(pickle.dumps(inputs)).metering(elsewhere).meter.demand_kwh
    assert demand.sum() == pytest.approx(result.summary["total"]["demand_kwh"])


def test_without_the_new_keys_nothing_is_discounted(run_of):
    run = run_of(ROOF)
    kwh = run.metric("ac_kwh")
    assert run.metric("payback_years") == pytest.approx(400 / (0.15 * kwh - 4))
    assert run.metric("discounted_payback_years") == pytest.approx(run.metric("payback_years"))
    assert run.metric("lcoe") == pytest.approx(run.metric("cost_per_kwh")) == (400 + 25 * 4) / (25 * kwh)
    with pytest.raises(sunform.InputError, match=r"Add a \[demand\]"):
        run.metric("self_consumed_kwh")


def test_prices_by_the_hour_in_three_forms(run_of, tmp_path):
    times = pd.date_range("2023-01-01", periods=8760, freq="h")
    pd.DataFrame({"time": times, "EUR/MWh": 1000 * np.array(EVENING)[times.hour]}).to_csv(
        tmp_path / "p.csv", index=False
    )
    for price in (EVENING, [EVENING] * 12, str(tmp_path / "p.csv")):
        run = run_of(WALL, cost={"export_price": price})
        expected = run.surfaces[0].ac_w @ np.array(EVENING)[run.climate.sky.times.hour] / 1000
        assert run.metric("income") == pytest.approx(expected)


def test_colour_leaves_the_embodied_carbon(run_of):
    black, red = run_of(ROOF), run_of(ROOF | {"color": "terracotta"})
    assert red.metric("embodied_kg_co2") == black.metric("embodied_kg_co2")
    assert red.metric("carbon_payback_years") > 1.1 * black.metric("carbon_payback_years")


def test_bills_are_shaped_by_a_profile(run_of, tmp_path):
    bills = [90, 80, 70, 60, 50, 45, 46, 47, 55, 65, 75, 95]
    table = pd.DataFrame({"date": pd.date_range("2023-01-01", periods=12, freq="MS"), "kwh": bills})
    table.to_csv(tmp_path / "bills.csv", index=False)
    run = run_of(ROOF, demand={"file": str(tmp_path / "bills.csv"), "profile": "office"})
    kwh, sky = run.inputs.metering(run.study).meter.demand_kwh, run.climate.sky
    assert np.bincount(sky.month - 1, kwh) == pytest.approx(bills)
    assert kwh[sky.times.hour == 11].sum() > 5 * kwh[sky.times.hour == 2].sum()


@pytest.mark.parametrize("surface", [ROOF, WALL], ids=["roof", "west wall"])
def test_a_search_sees_what_the_full_run_sees(run_of, surface):
    full = run_of(surface, demand=OFFICE, cost=COST | {"electricity_price": EVENING})
    quick = Run(full.study, Inputs(timely=True), replace(full.method, quick=True))
    assert len(quick.surfaces[0].hours.rows) < 400
    for name in ("winter_ac_kwh", "self_consumed_kwh", "exported_kwh", "income", "lcoe"):
        assert measure(quick, name) == pytest.approx(full.metric(name), rel=0.015), name


def test_paying_tiles_have_the_best_npv_when_the_demand_is_small(run_of, obj_file):
    corners = [(0, 0, 0), (10, 0, 0), (10, 0, 3), (0, 0, 3)]
    host = obj_file(corners, [(0, 1, 2, 3)], name="host")
    tiles = {"name": "skin", "kind": "panel", "on": "host", "width": 1, "length": 1, "cells": [1, 1], "joint": 0}
    tables = {"demand": {"yearly_kwh": 2500, "profile": "office"}, "cost": COST | {"export_price": 0.02}}
    best = run_of(host, tiles | {"active": "paying"}, **tables)
    count, each = best.metric("active_modules"), best.metric("rated_kw") / best.metric("active_modules")
    assert 3 < count < best.metric("modules") - 3
    for other in (count - 3, count + 3):
        assert run_of(host, tiles | {"max_kw": each * (other + 0.1)}, **tables).metric("npv") < best.metric("npv")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"demand": {"yearly_kwh": 100}}, "with a profile"),
        ({"demand": {"yearly_kwh": 100, "profile": "ofice"}}, 'Did you mean "office"'),
        ({"demand": OFFICE | {"time_zone": "Mars/Olympus"}}, "time_zone"),
        ({"demand": {"file": "absent.csv"}}, r"\[demand\] file: .*no such file"),
        ({"cost": {"discount_rate": 4}}, "For 4%, give 0.04"),
        ({"cost": {"export_price": [0.1] * 12}}, "24 of them"),
    ],
)
def test_refusals(run_of, tables, message):
    with pytest.raises(sunform.InputError, match=message):
        run_of(ROOF, **tables)


@pytest.mark.parametrize(
    ("cost", "placeholders", "said"),
    [
        ({"currency": "EUR"}, True, False),
        ({"electricity_price": 0.3}, False, True),
        ({"cell_price": 310}, False, False),
    ],
)
def test_default_prices_do_not_pass_for_the_users(study_tables, cost, placeholders, said):
    summary = sunform.simulate(study_tables({"kind": "panel", "tilt": 30}) | {"cost": cost}).summary
    assert summary["value"]["placeholder_prices"] == placeholders
    assert ("default cell_price" in " ".join(value_sentences(summary))) == said
