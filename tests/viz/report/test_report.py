"""Each kind of report, opened from its file in real Chromium."""

import io
import re
import shlex
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import sunform
from sunform.scenes.results.disk.result_files import write_record
from sunform.viz.report.notes import parted
from sunform.viz.report.sections import write_report

NAME = "</script><b id=x>$\\a$ %{y} & 'r\"f <!--"
FOLDER = Path('-my "$HOME" <i>\'s')
SITE = {"weather": "builtin:greensboro", "sky": "isotropic"}
DRAFT = {"quality": "draft", "bounces": 1}
SMALL = {"population": 10, "generations": 3, "final_quality": "draft"}
ROWS = {"name": NAME, "kind": "panel", "width": 4, "rows": 3, "row_gap": 1.0, "tilt": 30, "cells": [2, 2]}
CLIPPED = """[...document.querySelectorAll(".plot text")].filter((text) => {
  const [own, plot] = [text, text.closest(".plot")].map((each) => each.getBoundingClientRect());
  const beyond = [plot.left - own.left, own.right - plot.right, plot.top - own.top, own.bottom - plot.bottom];
  return own.width && Math.max(...beyond) > 2;
}).map((text) => text.textContent)"""


@pytest.fixture
def opened(browser, tmp_path):
    """Writes a record's report and opens it. Any console error, or request for anything else, fails the test."""

    @contextmanager
    def open_report(record, webgl=True):
        write_record(record, tmp_path)
        assert write_report(record, tmp_path, shown_as=FOLDER) == []
        address, faults = (tmp_path / "report.html").as_uri(), []
        page = browser.new_page(viewport={"width": 1100, "height": 800})
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith((address, "data:", "blob:")) or faults.append(r.url))
        if not webgl:
            page.add_init_script(
                """const given = HTMLCanvasElement.prototype.getContext;
                HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
                    return kind.includes("webgl") ? null : given.call(this, kind, ...rest); };"""
            )
        page.goto(address)
        page.wait_for_selector("html.ready")
        yield page
        assert page.locator("#x, body i").count() == 0
        assert not re.search(r"\b(nan|NaN|None|undefined|inf)\b", page.inner_text("body"))
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        page.close()
        assert faults == []

    return open_report


def drawn(page, file, expression):
    """From the traces of a chart as plotly understood them."""
    return page.eval_on_selector(f'[data-file="{file}"] .plot', f"plot => (data => {expression})(plot._fullData)")


def click_design(page, number):
    plot = page.locator('[data-file="front"] .plot')
    plot.scroll_into_view_if_needed()
    box = plot.locator(".scatterlayer .trace").first.locator(".point").nth(number - 1).bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_selector('[data-file="front"] .hovertext')
    page.mouse.down()
    page.mouse.up()
    page.wait_for_selector(f'#designs h3:has-text("Design {number} of")')


def shape(page):
    return page.eval_on_selector("#designs .stage", "stage => stage.view.draw().toDataURL()")


def cards(page):
    found = page.locator(".card").all_inner_texts()
    return {label: rest for label, *rest in (list(filter(None, text.split("\n"))) for text in found)}


def amount(card):
    return float(card[0].split()[0].replace(",", ""))


def test_a_simulation_at_survey_coordinates_shows_its_values_and_names(simulated, opened):
    x, y = 512_345.0, 5_712_345.0
    roof = {"name": NAME, "kind": "panel", "width": 6, "length": 4, "tilt": 25, "position": [x, y, 2]}
    wall = {"kind": "panel", "role": "obstacle", "tilt": 90, "width": 3, "length": 3, "position": [x - 3, y - 4, 1.5]}
    record = simulated(roof, wall)
    with opened(record) as page:
        shown = cards(page)
        assert shown["Electricity"][0] == f"{record.summary['total']['ac_kwh']:,.0f} kWh a year"
        assert not {"Cost", "Payback", "Share of demand"} & shown.keys()
        assert "no demand and no prices" in page.inner_text(".lacking")
        assert page.text_content("details.listing pre").count("</script><b id=x>") == 1
        assert "Surroundings" in page.text_content("#sun-and-shade .legend")

        page.get_by_role("button", name="Sunlight").click()
        page.get_by_label("Which light").select_option("Sky")
        page.locator("#model .stage").hover()
        name, light, _ = page.get_by_role("tooltip").inner_text().split("\n")
        values = record.figures[0].values("sky").reshape(-1, 2).mean(axis=1)
        assert name == f"{NAME} 1" and np.abs(values - float(light.split()[0])).min() <= 0.05


def test_the_first_page_is_a_clients_and_the_appendix_prints_only_when_asked(simulated, opened):
    roof = {"name": "roof", "kind": "folded-tile", "depth_v": 0.2, "repeat": [4, 3], "tilt": 30, "color": "red"}
    probe = {"name": "probe", "role": "sensor", "position": [20, 0, 1], "rows": 3, "pitch": 1}
    project = {"name": NAME, "title": "A red roof", "client": 1848}
    prices = {"currency": "EUR", "cell_price": 300, "electricity_price": 0.3, "export_price": 0.1}
    demand = {"yearly_kwh": 4000, "profile": "household"}
    record = simulated(roof | {"cells": [1, 2]}, probe, project=project, cost=prices, demand=demand)
    total, hours = record.summary["total"], record.tables["meter_hours"]
    record.summary["warnings"][:] = ["a.obj: degenerate triangles (no area) dropped: 2.", "Something new."]
    with opened(record) as page:
        assert page.inner_text("h1") == "A red roof" and page.text_content(".over-title") == NAME
        assert "For 1848" in page.inner_text(".byline")
        shown = cards(page)
        assert list(shown) == ["Electricity", "Rated power", "Share of demand", "Cost", "Payback", "CO₂ avoided"]
        kwh, share = hours["ac_w"].sum() / 1000, 100 * hours["self_consumed_w"].sum() / hours["demand_w"].sum()
        expected = [kwh, total["rated_kw"], round(share), total["cost"], round(total["payback_years"], 1)]
        assert list(map(amount, shown.values()))[:5] == pytest.approx(expected, rel=5e-3)
        assert page.locator("#rows").count() == 0  # only the sensor has any
        assert "the warning under" in page.inner_text("header .alarming")
        assert page.inner_text("#notes .alarming li") == "Something new." and "degenerate" in page.inner_text("#method")

        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        assert not re.search("sampling|degenerate|\\[site\\]", page.inner_text("body"), re.IGNORECASE)
        red, green, _ = np.array(Image.open(io.BytesIO(page.locator("#model .frozen").screenshot())).convert("RGB")).T
        assert np.mean(red > 1.6 * green) > 0.03
        page.evaluate("document.querySelector('#appendix .heading input').checked = true")
        assert all(word in page.inner_text("body") for word in ("standard error", "degenerate", "[site]"))
        page.emulate_media(media="screen")
        page.evaluate("dispatchEvent(new Event('afterprint'))")

        page.set_viewport_size({"width": 360, "height": 700})
        page.wait_for_function(
            "[...document.querySelectorAll('.plot')].every(p => !p.clientWidth || p.layout.width < 360)"
        )
        assert page.evaluate(CLIPPED) == []


def test_the_repairs_of_a_real_model_are_routine_but_its_guessed_units_are_not(simulated, tmp_path):
    points = "".join(f"v {x} {y} 3\n" for x, y in ((0, 0), (4, 0), (4, 4), (0, 4), (2, 0)))
    (path := tmp_path / "roof.obj").write_text(f"{points}f 1 2 3\nf 1 4 3\nf 1 2 3\nf 1 5 2\n")
    serious, routine = parted(simulated({"kind": "mesh", "file": str(path), "up": "z"}).summary["warnings"])
    assert len(routine) == 3 and len(serious) == 1 and "assumed metres" in serious[0]


def test_a_click_on_the_front_shows_that_design(opened, tmp_path):
    vary = {f"{NAME}.rows": [1, 5], f"{NAME}.tilt": [10, 60]}
    plan = {"maximize": f"{NAME}.incident_kwh", "minimize": "cost", "model": "appelbaum", "vary": vary}
    plan |= SMALL | {"algorithm": "nsga2", "compare": "gde3", "runs": 2}
    record = sunform.optimize({"site": SITE, "trace": DRAFT, "surface": [ROWS], "optimize": plan})._record
    designs = record.tables["designs"]
    with opened(record) as page:
        for trace, prefix in enumerate(("", "traced.")):
            assert drawn(page, "front", f"[...data[{trace}].y]") == pytest.approx(designs[prefix + plan["maximize"]])
        assert drawn(page, "front", "[...data[0].marker.color]") == list(designs[f"{NAME}.rows"])
        assert NAME in page.text_content('[data-file="front"] .ytitle')
        assert f"p = {record.summary['search']['runs']['rank_test_p']:.2g}" in page.inner_text("#the-search")
        shapes = {shape(page)}
        for number in (1, len(designs)):
            click_design(page, number)
            shapes.add(shape(page))
            assert page.locator("#designs .keys .number").first.inner_text() == str(designs[f"{NAME}.rows"][number - 1])
        assert len(shapes) == 3
        assert page.locator("#designs .keys td:first-child").all_inner_texts() == ["Rows", "Tilt"]
        words = shlex.split(page.inner_text("#designs .command"))
        assert words == ["sunform", "export", f"./{FOLDER}", "--design", str(number), "--to", f"design-{number}.obj"]
    for name in ("front", "retraced", "convergence", "runs"):
        assert Image.open(tmp_path / f"{name}.png").size == (1600, 1000)


@pytest.fixture(scope="module")
def tile_search():
    """Three aims; a limit on a figure that is infinite for a flat tile; no hours; poses through north."""
    plan = {"maximize": ["poses.mean_kwh_m2", "poses.stability"], "minimize": "area_m2", **SMALL}
    plan |= {
        "limits": {"min_bend_radius_m": {"min": 0.001}},
        "vary": {"tile.amplitude_u": [0, 0.5], "tile.amplitude_v": [0, 0.5]},
    }
    study = {"site": {"sky": "hay1979", "latitude": -34}, "surface": [{"kind": "tile", "cells": [4, 4]}]}
    return sunform.optimize(
        study | {"poses": {"tilt": [0, 90], "azimuth": [300, 60], "steps": 5}, "optimize": plan}
    )._record


def test_a_tile_search_has_its_poses_and_marks_flat(tile_search, opened):
    poses, flat = tile_search.tables["poses"], tile_search.summary["flat"]
    with opened(tile_search) as page:
        assert drawn(page, "poses-3d", "[...data[0].x]") == [-60, -30, 0, 30, 60]
        assert drawn(page, "poses-3d", "data[0].z.flatMap(row => [...row])") == pytest.approx(poses["front_kwh_m2"])
        assert "population" in drawn(page, "poses-2d", "data[0].name")
        marked = drawn(page, "front-2", "data.filter(t => t.name == 'Flat').flatMap(t => [t.x[0], t.y[0]])")
        assert marked == pytest.approx([flat["area_m2"], flat["poses"]["mean_kwh_m2"]])
        assert "Wave depth, upwards" in (text := page.inner_text("main")) and "amplitude_" not in text
        page.locator("#designs input").fill("1")
        before = shape(page)
        page.get_by_label("Next design").click()
        assert page.inner_text("#designs h3").startswith("Design 2 of") and shape(page) != before
        assert page.locator("#losses, #sun-and-shade").count() == 0

        page.emulate_media(media="print")
        assert page.locator('[data-file="poses-3d"] img').is_visible()
        assert not page.locator('[data-file="poses-3d"] .plot').is_visible()
        page.emulate_media(media="screen")


def test_a_validation_gives_verdicts_errors_and_plots(opened, tmp_path):
    def own(field, sky):
        return {"shaded_fraction": np.full(len(sky), 0.1)}

    own.__name__ = "<b id=x>$\\a$/.."
    sweep = {f"{NAME}.row_gap": [0.5, 2], "site.sky": ["isotropic", "perez"]}
    study = {"site": SITE, "trace": DRAFT, "surface": [ROWS], "validate": {"sweep": sweep}}
    record = sunform.validate(study, models=["appelbaum", own])._record
    models = record.summary["validation"]["models"]
    with opened(record, webgl=False) as page:
        assert page.locator("#verdicts li").all_inner_texts() == [model["verdict"] for model in models.values()]
        errors = [model["surfaces"][NAME]["field"]["front"] for model in models.values()]
        assert drawn(page, "bias", "[...data[1].y]") == pytest.approx([100 * e["relative_bias"] for e in errors])
        margins = [100 * e["sampling_error"] / e["traced"] for e in errors]
        assert drawn(page, "bias", "[...data[1].error_y.array]") == pytest.approx(margins)
        assert page.locator('[data-file="sweep-site-sky-front"] .xtick text').all_text_contents() == [
            '"isotropic"',
            '"perez"',
        ]

        page.get_by_role("button", name=list(models)[1]).click()
        page.get_by_role("button", name="Shaded fraction").click()
        parity = page.locator("#model-by-model .plot:visible").first
        assert set(parity.evaluate("plot => [...plot._fullData[1].y]")) == {10}
        assert page.pdf().startswith(b"%PDF")
    assert {"parity-appelbaum.png", "parity-b-id-x-a.png", "error-map-appelbaum.png"} < {
        p.name for p in tmp_path.iterdir()
    }


def test_a_concentrator_shows_its_heat_and_without_webgl_the_picture(opened, tmp_path):
    record = sunform.simulate("example:cpvt-dish", changes={"trace.quality": "draft"})._record
    Image.new("RGB", (16, 10)).save(tmp_path / "irradiance.png")
    with opened(record, webgl=False) as page:
        assert page.locator("#model img").is_visible() and not page.locator("#model .stage").is_visible()
        electricity, heat = drawn(page, "cpvt-months", "[0, 1].map(i => data[i].y.reduce((a, b) => a + b))")
        cpvt = record.summary["cpvt"]
        assert (electricity, heat) == pytest.approx((cpvt["electric_kwh"], cpvt["heat_kwh"]), rel=1e-5)
        assert drawn(page, "cpvt-iv", "[...data[0].y]") == pytest.approx(
            record.tables["cpvt_iv"]["current_a"], abs=1e-6
        )
        assert drawn(page, "cpvt-tank", "Math.max(...data[0].y)") == pytest.approx(cpvt["peak_tank_c"])


def test_a_search_without_surfaces(opened):
    changes = {"optimize.population": 20, "optimize.generations": 4}
    record = sunform.optimize("example:cpvt-absorber", changes=changes)._record
    with opened(record, webgl=False) as page:
        assert "F′" in page.inner_text(".answer") and page.locator("#model").count() == 0
        assert len(drawn(page, "convergence", "[...data[0].x]")) > 4


def test_designs_whose_files_are_gone_keep_their_figures(tile_search, tmp_path):
    gone = {"kind": "mesh", "name": "lost", "file": "gone.obj", "role": "obstacle"}
    study = replace(
        tile_search.study, data=tile_search.study.data | {"surface": [*tile_search.study.data["surface"], gone]}
    )
    (warning,) = write_report(replace(tile_search, study=study), tmp_path, shown_as=tmp_path)
    assert "shapes" in warning and "gone.obj" in warning
    assert "--design 2 " in (tmp_path / "report.html").read_text("utf-8")
