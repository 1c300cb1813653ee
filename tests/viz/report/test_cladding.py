"""The schedule, the elevations and the comparison with flat, as data; and the pictures' framing of a clad building."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from sunform.scenes.build import rotation
from sunform.viz.charts import model_of, shrunk
from sunform.viz.report.alternatives import verdict
from sunform.viz.report.blocks import Cover, Drawings, Table, every_block
from sunform.viz.report.cover import cover_of
from sunform.viz.report.elevations import Cladding, elevations
from sunform.viz.report.page import page_html
from sunform.viz.report.schedule import tile_sections
from sunform.viz.staging import as_one, as_plates, stage_of
from sunform.viz.viewer.looks import Looks


@pytest.fixture(scope="module")
def clad(simulated):
    """Tiles round the foot of a tall block, blanks on its dark side, and a far neighbour in the same drawing."""
    podium, shaft, neighbour = [[0, 0, 0], [4, 3, 2]], [[1, 1, 2], [3, 2, 20]], [[60, 60, 5], [70, 70, 9]]
    boxes = trimesh.util.concatenate([trimesh.creation.box(bounds=own) for own in (podium, shaft, neighbour)])
    skin = {"name": "<i>", "kind": "tile", "amplitude_v": 0.2, "cells": [1, 4], "coverage": 0.5, "on": "block"}
    skin |= {"select_tilt": [80, 100], "select_height": [0, 2], "joint": 0, "min_kwh_m2": 700}
    return simulated({"name": "block", "kind": "mesh", "file": boxes}, skin, site={"north": 90})


def test_schedule_and_elevations_agree_with_the_modules(clad, tmp_path):
    sections, modules = tile_sections(clad), clad.tables["modules"]
    blocks = list(every_block(block for section in sections for block in section.blocks))
    rows = {row[0]: row for row in next(block for block in blocks if isinstance(block, Table)).rows}
    assert 0 < int(rows["Blank"][1]) == (~modules["active"]).sum() < int(rows["All"][1]) == len(modules)
    assert float(rows["All"][-1].replace(",", "")) == pytest.approx(clad.summary["total"]["dc_kwh"], rel=1e-3)

    sheets = {sheet.title: sheet for sheet in [block for block in blocks if isinstance(block, Drawings)][-1].sheets}
    assert sorted(int(box.text) for sheet in sheets.values() for box in sheet.boxes) == list(modules["id"])
    # North is +x, so the south wall faces −x, and seen from outside +y lies on its left.
    boxes = sheets["South wall"].boxes
    tiles = modules.set_index("id").loc[[int(box.text) for box in boxes]]
    assert tiles["nx"].to_numpy() == pytest.approx(-1)
    for pixels, metres in ([box.x for box in boxes], tiles["y"]), ([box.y for box in boxes], tiles["z"]):
        assert np.polyfit(metres, pixels, 1)[0] == pytest.approx(-boxes[0].width, rel=0.01)
    assert all(box.tip.startswith("blank") for box in sheets["North wall"].boxes)
    assert page_html(Cover(""), sections, tmp_path, warnings=0, version="").count("<rect x=") >= len(modules)


def test_a_tower_is_parted_into_legible_sheets_that_hold_each_tile_once():
    around, up = np.indices((61, 150)).reshape(2, -1)
    flat, rotations = np.column_stack([around * 1.22, up * 0.62]), rotation(90, -around * 360 / 61)
    tower = Cladding(0 * up, flat, np.array([1.2, 0.6]), [[]], rotations, np.zeros((len(up), 3)), 0.0)
    sheets = elevations(tower, ["#000000"] * len(up), [""] * len(up))
    assert sorted(int(box.text) for sheet in sheets for box in sheet.boxes) == list(range(1, len(up) + 1))
    assert sheets[0].title == "Round wall, sheet 1 of 4" and "west" in dict(map(reversed, sheets[0].marks))
    for sheet in sheets:
        x, y, width, height = np.array([box[:4] for box in sheet.boxes]).T
        assert sheet.width <= 1016 and sheet.height <= 1400 and width.min() > 26 and height.min() > 12
        assert min(x.min(), y.min()) >= 0 and (x + width).max() <= sheet.width and (y + height).max() <= sheet.height


def test_the_whole_building_is_in_view_and_solid(clad):
    stage = stage_of(clad, (1000, 1000))
    view, host = stage.outlook.view, stage.figures[0].mesh()[0]
    seen = np.abs((host - view.centre) @ view.axes[:2].T).max(axis=1) / view.half_height
    assert 0.7 < seen[(host + stage.origin)[:, 0] < 10].max() < 1 and not stage.outlook.in_the_way
    assert view.axes[2, 0] < 0  # from the south


def test_tiles_too_many_to_draw_become_plates_with_their_own_light(clad):
    figure, modules = clad.figures[1], clad.tables["modules"]
    plates = shrunk(figure, 20)
    light = modules.query("active")["front_kwh_m2"].to_numpy()
    assert plates.values()[plates.is_cell()][::2] == pytest.approx(light, rel=1e-3)
    assert list(plates.is_cell()[::2]) == list(modules["active"])
    assert len(model_of(replace(clad, figures=(clad.figures[0], plates))).values("sky")[0]) == 2 * sum(
        modules["active"]
    )
    joined = as_one(figure)
    assert joined.mesh()[0] == pytest.approx(figure.mesh()[0]) and (joined.is_cell() == figure.is_cell()).all()


def test_the_viewer_shows_a_clad_building(clad):
    looks = Looks(clad, (200, 200))
    assert looks.map("front").mean == pytest.approx(clad.summary["total"]["front_kwh_m2"], rel=1e-3)
    in_relief = looks.sun(172, 12).mean
    looks.reset()
    looks.stage = replace(looks.stage, figures=[looks.stage.figures[0], as_plates(looks.stage.figures[1])])
    assert in_relief > 10 and looks.sun(172, 12).mean == pytest.approx(in_relief, rel=0.03)


@pytest.mark.parametrize(
    ("flat", "said"),
    [
        (
            {"ac_kwh": 166, "payback_years": 8},
            "gives 66.0% more electricity and pays back sooner (8.0 years against 10",
        ),
        ({"ac_kwh": 90, "payback_years": 9}, "pays back sooner (9.0 years against 10.0 years), but gives 10.0% less"),
        ({"ac_kwh": 100.1, "payback_years": None}, "gives the same electricity and pays back later (never against 10"),
        ({"ac_kwh": 120}, "gives 20.0% more electricity."),
    ],
)
def test_the_verdict_says_first_where_flat_wins(flat, said):
    options = [{"name": "design", "ac_kwh": 100, "payback_years": 10}, {"name": "flat_whole", **flat}]
    assert verdict(options).startswith(f"Flat PV over the whole surface {said}")


def test_the_cover_promises_no_payback_beyond_the_lifetime_nor_any_at_placeholder_prices(clad):
    def cover(**prices):
        study = clad.study.changed({f"cost.{key}": value for key, value in prices.items()})
        return cover_of(replace(clad, study=study))

    years = clad.summary["total"]["payback_years"]
    assert "pay" not in cover(currency="EUR").answer[0] and "no prices" in cover(currency="EUR").lacking
    assert f"pays for itself in {years:.1f} years" in cover(lifetime_years=years + 1).answer[0]
    short = cover(lifetime_years=years - 1)
    cards = {card.label: card for card in short.cards}
    assert "does not pay for itself" in short.answer[0] and cards["Payback"].value == "Not"
    assert "default price" in cards["Cost"].note and "default price" in cards["Payback"].note
