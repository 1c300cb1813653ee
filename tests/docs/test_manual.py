"""The manual says what the product does."""

import json
import re
import runpy
import tomllib
from pathlib import Path

import pytest
import trimesh

import sunform
from sunform.scenes.evaluate.metrics.catalogue import METRICS
from sunform.scenes.study.examples import EXAMPLES
from sunform.scenes.study.keys.settings import KINDS, TABLES, Settings
from sunform.scenes.study.study import study_from_tables

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def text_of(name):
    return (DOCS / name).read_text("utf-8")


def test_the_reference_is_the_schemas():
    made = runpy.run_path(str(DOCS / "reference.py"))
    assert text_of("reference.md") == made["page"](), "run python docs/reference.py"
    kept, now = (json.loads(text)["$defs"] for text in (text_of("study.schema.json"), made["schema"]()))
    assert {name: list(table["properties"]) for name, table in kept.items()} == {
        name: list(table["properties"]) for name, table in now.items()
    }
    for table in Settings.model_json_schema()["$defs"].values():
        assert [
            key
            for key in table["properties"]
            if f"`{key}`" not in text_of("reference.md") and key not in ("min", "max")
        ] == []


def test_each_key_and_metric_has_a_description_of_its_own():
    tables = {name: table.model_fields for name, table in (TABLES | KINDS).items()} | {"metrics": METRICS}
    for name, entries in tables.items():
        described = {}
        for key in entries.keys() - {"kind"}:
            description = entries[key].description
            assert description, f"{name}: {key} has no description"
            assert described.setdefault(description, key) == key, f"{name}: {key} reads like {described[description]}"


def test_the_json_schema_takes_every_example_and_no_misspelt_key():
    jsonschema = pytest.importorskip("jsonschema")
    checker = jsonschema.Draft202012Validator(json.loads(text_of("study.schema.json")))
    for path in EXAMPLES.glob("*.toml"):
        checker.validate(tomllib.loads(path.read_text("utf-8")))
    assert not checker.is_valid({"surface": [{"kind": "panel", "tlit": 3}]})


def test_the_gallery_has_every_example():
    assert text_of("gallery.md") == runpy.run_path(str(DOCS / "pictures.py"))["gallery"](), (
        "run python docs/pictures.py"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")


@pytest.mark.parametrize(
    "page", ["../README.md", "studies.md", "cladding.md", "search.md", "electricity.md", "weather.md", "money.md"]
)
def test_study_snippets_are_valid(page):
    snippets = re.findall(r"```toml\n(.*?)```", text_of(page), flags=re.DOTALL)
    assert [study_from_tables(tomllib.loads(snippet)) for snippet in snippets]


def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", text_of("results.md"), flags=re.DOTALL)[1], {})
    assert sunform.load("house-results").summary["total"]["dc_kwh"] > 0
    assert trimesh.load("tile.obj", force="mesh").area > 1


def test_the_architects_tutorial_ends_at_the_fabricator(cli):
    rhino3dm = pytest.importorskip("rhino3dm")
    search = {"final_quality": "draft", "population": 8, "generations": 3}
    for arguments in runpy.run_path(str(DOCS / "pictures.py"))["commands"](text_of("tutorial-architect.md")):
        quick = ["--no-report", "--set=trace.quality=draft"] if arguments[0] in ("simulate", "optimize") else []
        quick += [f"--set=optimize.{key}={value}" for key, value in search.items() if arguments[0] == "optimize"]
        code, _, error = cli(*arguments, *quick)
        assert code == 0, error
    panels, chosen = (sunform.load(folder).summary for folder in ("panels-results", "chosen"))
    assert 0.5 < panels["total"]["active_modules"] / panels["total"]["modules"] < 1
    assert sunform.load("tiles-results").designs["front_kwh_m2"].idxmax() == 0
    first, (design, _, whole) = chosen["total"], chosen["alternatives"]
    assert first["gain_over_flat"] > 0.1 and first["double_curvature"] < 1e-6 and first["min_bend_radius_m"] >= 0.15
    assert whole["dc_kwh"] > design["dc_kwh"]
    objects = rhino3dm.File3dm.Read("skin.3dm").Objects
    assert sum(isinstance(item.Geometry, rhino3dm.InstanceReference) for item in objects) == first["modules"]
    assert trimesh.load("mould.stl").is_watertight
