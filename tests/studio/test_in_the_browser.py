"""The way through the studio, in real Chromium."""

import json
import re
import tomllib

import pandas as pd
import pytest

NAME = "<img src=x onerror=alert(1)>"
# Where on the screen a layer of the model can be clicked.
FIND = """async (layer) => {
  const { shown: { picker } } = await import("/code/studio/static/viewport.js");
  for (let y = 120; y < innerHeight - 100; y += 12) for (let x = 360; x < innerWidth; x += 12) {
    const faces = [-8, 0, 8].map((step) => picker.faceAt({ clientX: x + step, clientY: y + step }));
    if (faces.every((face) => face !== null && picker.namesOf(face).includes(layer))) return [x, y];
  }
}"""
FIND_TILE = """async () => {
  const { shown: { view } } = await import("/code/studio/static/viewport.js");
  for (let y = innerHeight - 80; y > 100; y -= 4) for (const x of [450, 550, 650]) {
    if (view.hitAt({ clientX: x, clientY: y })?.tile) return [x, y];
  }
}"""


@pytest.fixture
def expect():
    expect = pytest.importorskip("playwright.sync_api").expect
    expect.set_options(timeout=120_000)
    return expect


@pytest.fixture
def page(browser):
    """Any error, dialogue or request that leaves the studio stands in its `faults`."""
    page = browser.new_page(viewport={"width": 1100, "height": 680}, reduced_motion="reduce")
    page.set_default_timeout(120_000)
    page.faults = []
    page.on("console", lambda message: message.type == "error" and page.faults.append(message.text))
    page.on("pageerror", lambda error: page.faults.append(str(error)))
    page.on("dialog", lambda dialog: (page.faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: re.match(r"http://127\.0\.0\.1:|data:", sent.url) or page.faults.append(sent.url))
    yield page
    page.close()


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def test_from_a_dropped_model_to_the_files(page, expect, folder, studio_on, office_model, cli, tmp_path):
    client = studio_on(folder)
    page.goto(client.address)
    figures = page.locator(".figures")

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    # 1. The model and the weather.
    page.locator("input[type=file]").set_input_files(office_model)
    expect(page.locator(".panel")).to_contain_text("35.5 × 39 × 18.5 m")
    expect(page.get_by_role("button", name="Add weather to go on")).to_be_disabled()
    page.get_by_label("Ready year").select_option("builtin:greensboro")
    client.act("set", changes={"trace.quality": "draft", "trace.bounces": 1})

    # 2. The year's light, and a click on the façade. Its lowest storey is enough for a test.
    press("Choose surfaces")
    expect(page.locator(".holder")).to_have_attribute("data-shows", "daylight")
    page.mouse.click(*page.evaluate(FIND, "Facade_opaque"))
    expect(page.locator(".total")).to_have_text("300 m² chosen")
    client.act("set", changes={"cladding.select_height": [0, 1.05]})

    # 3. A tile, its sliders and its colour.
    press("Design the tiles")
    press("Wave")
    page.get_by_label("Wave depth, upwards slider").fill("0.2")
    client.until(lambda state: state["study"]["surface"][1].get("amplitude_v") == 0.2)
    press("Terracotta")
    client.until(lambda state: state["study"]["surface"][1].get("color") == "terracotta")
    refined = client.done("design")["figures"]
    page.reload()
    expect(figures).to_have_attribute("data-quality", "refined")
    expect(figures).to_contain_text("Flat, all over")
    expect(page.get_by_label("Wave depth, upwards", exact=True)).to_have_value("0.2")
    press("Real look")
    page.get_by_label("Solar time").fill("10")
    expect(page.locator(".holder")).to_have_attribute("data-shows", "design")
    page.mouse.move(*page.evaluate(FIND_TILE))
    expect(page.get_by_role("tooltip")).to_contain_text("kWh of DC electricity")

    assert cli("simulate", folder / "study.toml", "-o", "same", "--no-report")[0] == 0
    total = json.loads((tmp_path / "same" / "summary.json").read_text("utf-8"))["total"]
    assert refined == pytest.approx({name: total[name] for name in refined}, rel=1e-9)
    shown = figures.locator("[data-metric=ac_kwh] dd").inner_text().split()[0]
    assert float(shown.replace(",", "")) == pytest.approx(total["ac_kwh"], rel=5e-3)

    # 5, for the first option; then 4, a search and one of its designs.
    page.get_by_role("navigation").get_by_text("Compare").click()
    press("Keep")
    expect(page.get_by_role("table")).to_contain_text("Option A")
    page.get_by_role("navigation").get_by_text("Evolve").click()
    press("Best-lit cells")
    press("Most electricity")
    enter(page, "Designs in a generation", "4")
    enter(page, "Generations", "2")
    press("Evolve")
    expect(page.locator(".front")).to_have_attribute("data-status", "done")
    cheapest = min(client.done("search")["front"], key=lambda design: design["metrics"]["cost"])
    page.locator(".front .design").first.press("Enter")
    expect(page.locator(".front .design").first).to_have_attribute("aria-pressed", "true")
    tile = tomllib.loads((folder / "study.toml").read_text("utf-8"))["surface"][1]
    assert {name: tile[name.partition(".")[2]] for name in cheapest["values"]} == cheapest["values"]

    # 5. Two options side by side, and the files.
    press("Compare")
    page.get_by_label("Name of the option").fill(NAME)
    press("Keep")
    expect(page.get_by_role("table")).to_contain_text(NAME)
    enter(page, "Title", "A late title")
    press("Option A")
    files = {}
    for name in ("Schedule", "Rhino", "Comparison", "Report"):
        with page.expect_download() as download:
            page.get_by_role("button", name=name).click()
        files[name] = download.value.path()
    assert pd.read_csv(files["Schedule"])["dc_kwh"].sum() == pytest.approx(total["dc_kwh"], rel=1e-3)
    assert files["Rhino"].read_bytes().startswith(b"3D Geometry File Format")
    assert "Option-A" in files["Comparison"].read_text("utf-8")
    assert "<h1>A late title</h1>" in files["Report"].read_text("utf-8")
    assert page.faults == []


def test_names_stay_text_and_an_error_stands_beside_its_field(page, expect, shed_study, folder, studio_on):
    (folder / "shed.obj").write_text((folder / "shed.obj").read_text().replace("Roof", "<img/src=x>"))
    page.goto(studio_on(shed_study).address)
    enter(page, "North", "9000")
    expect(page.locator("[data-key='site.north']")).to_contain_text("Give a number at most 720")
    enter(page, "North", "10")
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_label("Undo").click()
    expect(page.get_by_label("North", exact=True).first).to_have_value("0")
    page.evaluate(
        "document.querySelector('canvas').getContext('webgl2').getExtension('WEBGL_lose_context').loseContext()"
    )
    expect(page.locator(".stage")).to_contain_text("stopped drawing in 3D")
    page.get_by_role("button", name="Choose surfaces").click()
    expect(page.locator(".panel")).to_contain_text("<img/src=x>")
    assert page.locator(".panel img").count() == 0
    assert [fault for fault in page.faults if "422" not in fault] == []
