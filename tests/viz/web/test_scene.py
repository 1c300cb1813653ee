"""The browser's view: its data says what the result says, and one file is enough to draw it."""

import base64
import io
import json

import numpy as np
import pytest
from PIL import Image

from sunform.scenes.preview import Calendar, Preview
from sunform.scenes.results import figures_of
from sunform.scenes.study import study_from_tables
from sunform.surfaces import bent
from sunform.viz.web import Setting, import_map, scene_of, scene_of_record

FAR = np.array([500_000.0, 5_800_000.0, 0.0])


def unpacked(text, *shape, kind="<f4"):
    return np.frombuffer(base64.b64decode(text), kind).reshape(-1, *shape)


@pytest.fixture(scope="module")
def drum(simulated, tmp_path_factory):
    """Bent tiles round half a drum at survey coordinates. The darker ones are blanks."""
    turns = np.radians(np.linspace(90, 270, 37))
    points = [FAR + np.array([3 * np.sin(turn), 3 * np.cos(turn), z]) for turn in turns for z in (0.5, 3)]
    lines = [f"v {x:.6f} {y:.6f} {z}" for x, y, z in points]
    lines += [f"f {k + 1} {k + 2} {k + 4} {k + 3}" for k in range(0, 72, 2)]
    (path := tmp_path_factory.mktemp("drum") / "drum.obj").write_text("\n".join(lines))
    host = {"name": "drum", "kind": "mesh", "file": str(path), "units": "m", "up": "z"}
    skin = {"name": "skin", "kind": "panel", "on": "drum", "fit": "bent", "cells": [3, 2], "max_kw": 2, "color": "red"}
    return simulated(host, skin)


def test_bent_tiles_stand_where_the_result_has_them_and_bear_its_figures(drum):
    scene = scene_of_record(drum)
    body, figure, modules = scene["bodies"][1], drum.figures[1], drum.tables["modules"]
    poses = unpacked(body["poses"], 3, 4).astype(float)
    local = bent(unpacked(body["vertices"], 3), unpacked(body["bends"]["nets"], 4, 4, 3), body["bends"]["size"])
    placed = local @ poses[..., :3].swapaxes(1, 2) + poses[:, None, :, 3] + scene["origin"]
    assert np.abs(placed - figure.place(figure.vertices)).max() < 1e-5

    active, light = modules["active"].to_numpy(), unpacked(body["light"], 6)
    assert 0 < active.sum() < len(active)
    assert (light[~active] == -2).all()
    assert light[active].mean(axis=1) == pytest.approx(modules["front_kwh_m2"][active].to_numpy(), rel=1e-4)
    assert unpacked(body["tiles"]["dc_kwh"]) == pytest.approx(modules["dc_kwh"].to_numpy(), rel=1e-6)


def test_an_endless_cladding_shows_its_plain_parts(wall_tile):
    body = scene_of_record(wall_tile)["bodies"][0]
    light = unpacked(body["light"]).reshape(25, -1)[:, unpacked(body["spot"], kind="<u4")]
    assert np.array_equal(light[7] >= 0, wall_tile.figures[0].is_cell())
    assert unpacked(body["tiles"]["light"]) == pytest.approx(wall_tile.summary["total"]["front_kwh_m2"], rel=1e-3)


def test_one_file_draws_it_in_either_look(drum, browser, tmp_path):
    (path := tmp_path / "view.html").write_text(
        f'<script type="importmap">{import_map()}</script><div id="view" style="width:400px;height:300px"></div>'
        '<script type="module">import { View } from "sunform/view.js"; '
        f'window.shown = new View(document.getElementById("view")); shown.show({json.dumps(scene_of_record(drum))});'
        "</script>"
    )
    page, faults = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.goto(path.as_uri())

    def red_share(false_colour):
        address = page.evaluate("f => (shown.setLook({falseColour: f}), shown.draw().toDataURL())", false_colour)
        r, g, b, _ = np.array(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2])))).T.astype(int)
        return np.mean((r > 1.6 * g) & (r > 1.6 * b))

    assert red_share(False) > 0.03 > 10 * red_share(True)
    hits = page.evaluate("[150, 175, 200, 225].map(y => shown.hitAt({clientX: 230, clientY: y}))")
    tile = next(hit["tile"] for hit in hits if hit)
    assert tile["dc_kwh"] == pytest.approx(drum.tables["modules"]["dc_kwh"][tile["id"] - 1], rel=1e-6)
    assert faults == []
    page.close()


def test_trackers_turn_in_the_browser_as_they_are_traced(browser, tmp_path):
    rows = {"name": "rows", "kind": "panel", "cells": [1, 1], "tracking": "single-axis", "rows": 3, "pitch": 2}
    dish = {"name": "dish", "kind": "dish", "role": "mirror", "tracking": "two-axis", "position": [30, 0, 4]}
    cell = {"name": "cell", "kind": "panel", "focus_of": "dish", "width": 0.1, "length": 0.1, "cells": [1, 1]}
    site = {"weather": "builtin:greensboro", "north": 25, "ground_slope": 6, "ground_azimuth": 120}
    preview = Preview(study_from_tables({"site": site, "surface": [rows | {"clearance": 1}, dish, cell]}))
    figures, calendar = figures_of(preview.run({}), lit=False), Calendar(preview)
    scene = scene_of(figures, Setting(preview.study, 36, None))
    (path := tmp_path / "view.html").write_text(f'<script type="importmap">{import_map()}</script>')
    page = browser.new_page()
    page.goto(path.as_uri())
    follow = """async ([body, sun]) => {
      const [{ Drawn }, { Vector3 }] = [await import("sunform/bodies.js"), await import("sunform/three.js")];
      const drawn = new Drawn(body, null);
      drawn.follow(new Vector3(...sun));
      return [...drawn.mesh.instanceMatrix.array];
    }"""
    for hour in (7.5, 10, 14, 17.25):  # the first and last backtrack
        moment = calendar.moment(80, hour)
        for body, figure in zip(scene["bodies"], figures, strict=True):
            poses = np.reshape(page.evaluate(follow, [body, moment.sun.tolist()]), (-1, 4, 4))[..., :3]
            placed = unpacked(body["vertices"], 3) @ poses[:, :3] + poses[:, 3:] + scene["origin"]
            assert np.abs(placed - moment.posed(figure).place(figure.vertices)).max() < 1e-3
    page.close()
