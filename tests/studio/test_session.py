"""The studio as a script uses it: choosing faces, saving, reloading, undoing and searching."""

import json
import re
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import pandas as pd

import sunform
from sunform.raytrace import in_order
from sunform.scenes.study import KINDS, TABLES
from sunform.studio.choosing import Building
from sunform.studio.forms import forms
from sunform.studio.lane import Lane
from sunform.surfaces.readers import read_model

FIELD = """
[site]
weather = "builtin:greensboro"
[trace]
quality = "draft"
[[surface]]
name = "rows"
kind = "panel"
cells = [1, 1]
rows = 3
pitch = 2.0
tilt = 20
[optimize]
maximize = ["front_kwh_m2"]
minimize = ["land_m2"]
population = 4
generations = 8
final_quality = "draft"
vary = { "rows.tilt" = [0, 60], "rows.pitch" = [1.1, 4] }
"""


def saved(path):
    return tomllib.loads(path.read_text("utf-8"))


def selection(path):
    return {key: value for key, value in saved(path)["surface"][-1].items() if key.startswith("select")}


def test_clicks_are_saved_in_the_plainest_keys_that_say_them(shed, shed_study):
    shed.act("choose", layer="Walls")
    assert selection(shed_study) == {"select": ["Walls"]}
    shed.act("choose", surface="cladding", patch=2, chosen=False)
    assert selection(shed_study) == {"select": ["Walls"], "select_tilt": [85, 95], "select_azimuth": [175, 185]}
    before = shed.until(lambda state: state["chosen"])["chosen"]
    shed.act("set", changes={"site.north": 30})
    assert shed.until(lambda state: state["chosen"])["chosen"] == before
    shed.act("choose", surface="cladding", patch=0, chosen=False)
    assert [point[1] for point in selection(shed_study)["select_points"]] == [1]

    shed.act("choose", patch=1)  # a new cladding takes the first one's last wall
    assert [surface["name"] for surface in saved(shed_study)["surface"]] == ["shed", "cladding-2"]
    assert "# The client's shed." in shed_study.read_text() and "# until theirs arrives" in shed_study.read_text()


def test_any_choice_of_the_offices_patches_is_found_again_in_a_shuffled_export(office_model):
    model, random = read_model(office_model), np.random.default_rng(0)
    order = random.permutation(len(model.faces))
    first, second = Building(model, 20), Building(model.remade(model.vertices, model.faces[order], order), 20)
    for count in (1, 1, 1, 2, 3, 8, 30):
        wanted = np.isin(first.patch, random.choice(first.patch, count))
        assert np.array_equal(second.selected(first.keys_for(wanted)), wanted[order])


def test_a_model_that_is_saved_again_is_reloaded_and_keeps_its_design(shed, shed_study, folder):
    shed.act("choose", patch=1)
    shed.act("set", changes={"cladding.cells": [1, 1]})
    assert shed.done("design")["figures"]["modules"] == 3 * 4
    model, study = folder / "shed.obj", shed_study.read_bytes()
    model.write_text(model.read_text().replace(" 2\nv", " 3\nv").replace(" 2\ng", " 3\ng"))
    shed.until(lambda state: state["reloads"] == 1)
    assert shed.done("design")["figures"]["modules"] == 3 * 6
    assert shed_study.read_bytes() == study

    model.write_text(model.read_text().replace(" 1 0\n", " 2 0\n").replace(" 1 3\n", " 2 3\n"))
    design = shed.until(lambda state: state["design"]["status"] == "failed")["design"]
    assert "choose the faces again" in design["error"]


def test_undo_restores_the_file_and_an_edit_from_outside_is_not_overwritten(shed, shed_study):
    first = shed_study.read_bytes()
    shed.act("set", changes={"site.sky": "isotropic"})
    shed_study.write_text(shed_study.read_text() + "reflectance = 0.5\n")
    shed.act("set", changes={"cost.currency": "€"})
    last = shed_study.read_bytes()
    assert saved(shed_study)["surface"][0]["reflectance"] == 0.5
    assert "at most 1" in shed.refusal("set", changes={"shed.reflectance": 2})
    assert [shed.act("undo")["can_undo"] for _ in range(3)] == [True, True, False]
    assert shed_study.read_bytes() == first
    assert [shed.act("redo")["can_redo"] for _ in range(3)] == [True, True, False]
    assert shed_study.read_bytes() == last


def test_another_kind_keeps_the_study_and_its_search_valid(shed, shed_study):
    shed.act("choose", layer="Roof")
    shed.act("set", changes={"cladding.kind": "tile"})
    shed.act("set", changes={"optimize.vary": {"cladding.amplitude_v": [0, 0.5], "cladding.width": [0.5, 1]}})
    for kind in ("free-tile", "folded-tile", "panel"):
        state = shed.act("set", changes={"cladding.kind": kind})
    assert state["study"]["optimize"]["vary"] == {"cladding.width": [0.5, 1]}
    assert set(saved(shed_study)["surface"][1]) == {"name", "kind", "width", "length", "on", "select"}


def test_a_place_is_asked_of_pvgis_and_is_forgotten_with_other_weather(shed, shed_study, monkeypatch, tmp_path):
    asked = []

    class Sea(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(400)
            self.end_headers()
            self.wfile.write(json.dumps({"message": "Location over the sea."}).encode())

    with HTTPServer(("127.0.0.1", 0), Sea) as mock:
        threading.Thread(target=mock.serve_forever, args=[0.02]).start()
        monkeypatch.setenv("SUNFORM_PVGIS_URL", f"http://127.0.0.1:{mock.server_port}/")
        monkeypatch.setenv("SUNFORM_CACHE", str(tmp_path / "cache"))
        try:
            shed.act("weather", source="pvgis", latitude=55, longitude=3.5)
            site = shed.done("site")
        finally:
            mock.shutdown()
    assert "lat=55" in asked[0] and "sea" in site["weather"]["error"] and site["model"]["size"] == [6, 4, 2]
    shed.act("weather", source="builtin:miami")
    assert saved(shed_study)["site"] == {"weather": "builtin:miami"}


def test_a_field_stopped_and_resumed_ends_on_the_command_lines_front(folder, studio_on):
    (path := folder / "field.toml").write_text(FIELD)
    expected = sunform.optimize(path).designs
    client = studio_on(path)
    client.act("evolve")
    client.until(lambda state: state["search"]["generation"] >= 1)
    search = client.act("stop", job="search")["search"]
    client.act("set", changes={"rows.rows": 4})
    assert "has changed" in client.refusal("evolve", resume=True)
    client.act("undo")
    client.act("set", changes=search["front"][0]["values"])

    again = studio_on(path)  # as after a restart
    again.act("evolve", resume=True)
    search = again.done("search")
    tilts = [design["values"]["rows.tilt"] for design in search["front"]]
    assert set(expected["rows.tilt"]) <= set(tilts) and search["tried"] == 32


def test_a_newer_job_stops_the_running_one_within_its_work():
    lane, begun, finished = Lane(lambda: None), threading.Event(), threading.Event()

    def endless(job):
        for _ in in_order(lambda _: begun.set(), iter(int, 1), threads=2):
            pass

    lane.start(endless)
    assert begun.wait(60)
    lane.start(lambda job: (job.publish(answer=2), finished.set()))
    assert finished.wait(60) and lane.state["answer"] == 2
    lane.close()


def test_every_key_has_a_field():
    for kind, table in KINDS.items():
        keys = {field["key"] for group in forms()["kinds"][kind] for field in group["fields"]}
        assert keys == set(table.model_fields) - {"name", "kind"}
    for name, table in TABLES.items():
        assert [field["key"] for field in forms()["tables"][name]["fields"]] == list(table.model_fields)


def test_the_manuals_script_gets_the_command_lines_yield(shed, shed_study):
    manual = (Path(__file__).parents[2] / "docs" / "studio.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], script := {})
    shed.act("choose", layer="Roof")
    assert script["yearly_kwh"](shed.address, 1.48) == sunform.simulate(shed_study).summary["total"]["ac_kwh"] > 0
    assert saved(shed_study)["surface"][1]["width"] == 1.48


def test_a_dropped_table_is_used_as_what_it_holds(shed, folder):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h")
    tables = {
        "meter.csv": "time,Import (kWh),Solar generation (kWh)\n" + "".join(f"{hour},0.5,0\n" for hour in hours),
        "hills.csv": "azimuth,elevation\n0,2\n90,12\n180,6\n270,3\n",
        "no-place.csv": "time,ghi\n" + "".join(f"{hour},0\n" for hour in hours[:48]),
        "rooms.csv": "room,area\nhall,12\nkitchen,9\n",
    }
    for name, text in tables.items():
        (folder / name).write_text(text)
    before = shed.act("set", changes={"demand.yearly_kwh": 100})["study"]["site"]
    assert shed.act("use", file="meter.csv")["study"]["demand"] == {"file": "meter.csv"}
    assert shed.act("use", file="hills.csv")["study"]["site"] == before | {"horizon": "hills.csv"}
    assert "no weather, meter's readings or horizon" in shed.refusal("use", file="rooms.csv")
    assert shed.act("use", file="no-place.csv")["study"]["site"]["weather"] == "no-place.csv"
    assert "demand" not in shed.act("set", changes={"demand.file": None})["study"]
