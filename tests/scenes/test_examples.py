"""Every shipped example runs, and those with a claim to their name meet it."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import pvlib
import pytest
from typer.testing import CliRunner

import sunform
from sunform.cli import app
from sunform.power import Absorber, absorber_metrics
from sunform.scenes.study.examples import EXAMPLES, example_titles

DRAFT = {"trace.quality": "draft"}
QUICK = DRAFT | {"optimize.final_quality": "draft"}


def searched(name, population, generations, output=None, **changes):
    size = {"optimize.population": population, "optimize.generations": generations}
    changes = QUICK | size | {f"optimize.{key}": value for key, value in changes.items()}
    return sunform.optimize(f"example:{name}", output, changes=changes, report=False)


@pytest.mark.parametrize(("name", "title"), example_titles().items(), ids=list(example_titles()))
def test_a_copy_runs_by_the_command_in_its_first_line(name, title, tmp_path):
    command = re.fullmatch(r"(simulate|optimize|validate): .+\.", title)[1]
    assert len(f"# {title}") < 95
    sunform.examples(name, tmp_path)
    changes = QUICK | {"optimize.population": 3, "optimize.generations": 1} if command == "optimize" else DRAFT
    sets = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
    arguments = [command, str(tmp_path / f"{name}.toml"), "-o", str(tmp_path / "out"), "--no-report", *sets]

    result = CliRunner().invoke(app, arguments, catch_exceptions=False)

    assert result.exit_code == 0, result.output
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    assert summary["command"] == command
    assert (summary["total"].get("incident_kwh") or summary["absorber"]["cost_per_m2"]) > 0
    assert not [warning for warning in summary["warnings"] if "almost no light" in warning]


def test_every_other_file_belongs_to_an_example():
    studies = "".join(path.read_text("utf-8") for path in EXAMPLES.glob("*.toml"))
    others = [path.name for path in EXAMPLES.iterdir() if path.is_file() and path.suffix != ".toml"]
    assert others and all(name in studies for name in others)


def toronto_hours():
    """The climate table over a year, with pvlib's sun at the middle of each hour."""
    table = pd.read_csv(EXAMPLES.parents[1] / "sky" / "data" / "toronto.csv", comment="#", index_col=["month", "hour"])
    times = pd.date_range("2021-01-01 00:30", periods=8760, freq="h", tz="Etc/GMT+5")
    sun = pvlib.solarposition.get_solarposition(times, 43.67, -79.63)
    light = table.loc[list(zip(times.month, times.hour, strict=True))]
    up = sun["apparent_elevation"].to_numpy() > 0
    return *np.radians(sun[["apparent_elevation", "azimuth"]].to_numpy()[up].T), light["dni"][up], light["dhi"].sum()


def appelbaum_mwh(rows, length, tilt, gap, azimuth, hours):
    """Ibrahim et al.'s equations in their own angles, with the misprints mended."""
    elevation, sun_azimuth, dni, dhi = hours
    gamma, sin, cos = sun_azimuth - np.radians(azimuth), np.sin(np.radians(tilt)), np.cos(np.radians(tilt))
    incidence = np.maximum(cos * np.sin(elevation) + sin * np.cos(elevation) * np.cos(gamma), 1e-12)
    pitch = gap + length * cos
    high = 1 - pitch / length * np.sin(elevation) / incidence
    long = 1 - pitch * sin / 7.5 * np.abs(np.sin(gamma)) * np.cos(elevation) / incidence
    lost_beam = dni @ (incidence * high.clip(0, 1) * long.clip(0, 1))
    lost_sky = dhi * (np.hypot(gap, length * sin) - gap) / (2 * length)
    unshaded = dni @ incidence + dhi * (1 + cos) / 2
    return 7.5 * length * (rows * unshaded - (rows - 1) * (lost_beam + lost_sky)) / 1e6


def test_toronto_flat_is_feasible_and_matches_the_published_fronts():
    designs = sunform.optimize("example:toronto-flat", changes=QUICK).designs
    keys = ("rows", "length", "tilt", "row_gap", "azimuth", "clearance")
    rows, length, tilt, gap, azimuth, clearance = (designs[f"field.{key}"].to_numpy() for key in keys)
    assert (rows * length * np.cos(np.radians(tilt)) + (rows - 1) * gap).max() <= 12 + 1e-9
    assert (length * np.sin(np.radians(tilt)) + clearance).max() <= 2 + 1e-9

    hours = toronto_hours()
    mwh = np.array([appelbaum_mwh(*design, hours) for design in zip(rows, length, tilt, gap, azimuth, strict=True)])
    cost = rows * length * 7.5 * 616.59
    assert designs["incident_kwh"].to_numpy() / 1000 == pytest.approx(mwh, rel=0.005)
    assert designs["cost"].to_numpy() == pytest.approx(cost)
    order = np.argsort(cost)
    area = np.maximum.accumulate(mwh[order]) @ np.diff(cost[order], append=70_000)
    assert area / (115 * 70_000) >= 0.590


def test_facade_tile_gains_15_percent_and_its_best_design_simulates_alike(tmp_path):
    found = searched("facade-tile", 10, 4, tmp_path).summary
    assert found["best"]["cell_area_m2"] == pytest.approx(found["flat"]["cell_area_m2"])
    assert found["best"]["front_kwh_m2"] >= 1.15 * found["flat"]["front_kwh_m2"]

    again = sunform.simulate(tmp_path / "best.toml", changes={"trace.seed": 99}).summary
    assert again["total"]["front_kwh_m2"] == pytest.approx(found["best"]["front_kwh_m2"], rel=0.01)


def test_frog_leaping_finds_the_cheapest_absorber_of_a_fine_grid():
    conventional = round(absorber_metrics(Absorber())["efficiency_factor"], 4)

    def cheapest(spacing, bore, wall):
        """F′ and cost both rise with the plate's thickness, so halve the range down to the thinnest that will do."""
        thin, thick, cost = 0.02, 1.0, np.inf
        for _ in range(20):
            plate = (thin + thick) / 2
            sizes = {"inner_diameter_mm": bore, "wall_thickness_mm": wall, "plate_thickness_mm": plate}
            metrics = absorber_metrics(Absorber(tube_spacing_mm=spacing, **sizes))
            if metrics["efficiency_factor"] >= conventional:
                thick, cost = plate, metrics["absorber_cost_per_m2"]
            else:
                thin = plate
        return cost

    grid = itertools.product(np.linspace(30, 200, 171), (4.5, 5, 8, 15), (0.75, 1, 2))
    least = min(itertools.starmap(cheapest, grid))

    found = sunform.optimize("example:cpvt-absorber", changes={"optimize.compare": None}).summary
    assert found["search"]["algorithm"] == "frog-leap"
    assert found["absorber"]["efficiency_factor"] >= conventional - 1e-9
    assert found["absorber"]["cost_per_m2"] == pytest.approx(least, rel=1e-3)


def test_the_best_tile_for_electricity_is_not_the_best_for_light():
    for_power = searched("tile-electricity", 8, 3)
    for_light = searched("tile-electricity", 8, 3, maximize="incident_kwh")
    assert for_light.summary["best"]["incident_kwh"] > 1.03 * for_power.summary["best"]["incident_kwh"]

    # It is the shape that loses: no wiring saves it.
    for wiring in ("series-along", "series-across", "parallel-along", "parallel-across"):
        rewired = sunform.simulate(for_light, changes={"tile.wiring": wiring}).summary["total"]
        assert rewired["dc_kwh"] < 0.9 * for_power.summary["best"]["dc_kwh"]
