import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image

import sunform
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.layout import build_layout
from sunform.scenes.preview.moment import ground_of
from sunform.viz import pictures, style, write_views
from sunform.viz.pictures.flux_map import flux_map, write_flux
from sunform.viz.pictures.gallery import gallery_of
from sunform.viz.pictures.sheet import IMAGE, MARGIN, TOP, sheet
from sunform.viz.render import child_process
from sunform.viz.render.layers import View
from sunform.viz.staging.camera import axes_towards
from sunform.viz.staging.meshes import edges_of, thinned
from sunform.viz.staging.stage import light_layers, stage_of

PANEL = {"kind": "panel", "width": 2, "length": 1, "tilt": 30, "cells": [4, 2]}


def drawn_part(path):
    return np.asarray(Image.open(path).convert("RGB"))[TOP : TOP + IMAGE[1], MARGIN : MARGIN + IMAGE[0]].astype(int)


def read_off(pixels, ends):
    """The values of the pixels that lie on the colour scale."""
    scale = colormaps["viridis"](np.arange(256), bytes=True)[:, :3].astype(int)
    away = np.abs(pixels[::6, ::6].reshape(-1, 1, 3) - scale).max(axis=2)
    return ends[0] + (away.argmin(axis=1)[away.min(axis=1) <= 1] + 0.5) / 256 * (ends[1] - ends[0])


def test_an_unguarded_script_gets_a_picture_whose_colour_reads_as_the_result(opengl, tmp_path):
    far_away = PANEL | {"name": "$a_{b 屋根", "position": [2_680_000, 7_000_000, 2]}
    study = {"site": {"weather": "builtin:greensboro"}, "trace": {"quality": "draft"}, "surface": [far_away]}
    (tmp_path / "user.py").write_text(
        "import pathlib, sunform, sunform.viz.pictures.result_pictures as p\nprint('once')\n"
        f"result = sunform.simulate({study!r}, 'out', report=False)\n"
        "result.summary['study'] = '$a_{b$ 屋根'\n"
        "assert not p.write_pictures(result._record, result.folder, shown_as=result.folder)\n",
        "utf-8",
    )
    done = subprocess.run([sys.executable, "user.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "once\n", "")
    record = sunform.load(tmp_path / "out")._record
    seen = read_off(drawn_part(tmp_path / "out" / "irradiance.png"), style.light_range(record))
    assert len(seen) > 2000
    assert np.median(seen) == pytest.approx(record.summary["total"]["front_kwh_m2"], rel=0.005)


def test_a_tile_search_gets_three_pictures_and_a_gallery_of_its_own_members(opengl, tmp_path):
    changes = {"optimize.population": 4, "optimize.generations": 2, "optimize.final_quality": "draft"}
    record = sunform.optimize("example:facade-tile", changes=changes | {"tile.cells": [4, 4]})._record
    assert pictures.write_pictures(record, tmp_path, shown_as=tmp_path) == []
    assert sorted(path.name for path in tmp_path.iterdir()) == ["cladding.png", "gallery.png", "irradiance.png"]
    gallery, scores = gallery_of(record), record.tables["populations"]["front_kwh_m2"]
    image = drawn_part(tmp_path / "gallery.png")
    for member, score in zip(gallery.members, scores, strict=True):
        light, area = style.cell_values([member.tile], "front")
        assert np.average(light, weights=area) == pytest.approx(score, rel=0.01)
        assert float(member.caption.split()[0].replace(",", "")) == pytest.approx(score, abs=0.5)
        x, y = member.place.astype(int)
        assert len(read_off(image[y - 100 : y + 100, x - 100 : x + 100], gallery.ends)) > 20
    cladding = drawn_part(tmp_path / "cladding.png")
    assert (cladding[..., 2] - cladding[..., 0] > 25).mean() > 0.03, "blue cells"


@pytest.mark.parametrize(
    ("child", "cause"),
    [("import os; os._exit(134)", "no working OpenGL"), ("import time; time.sleep(600)", "did not finish")],
)
def test_a_crash_or_hang_of_vtk_leaves_the_numbers_and_names_the_remedy(child, cause, wall_tile, tmp_path, monkeypatch):
    monkeypatch.setattr(child_process, "_COMMAND", ("-c", child))
    monkeypatch.setattr(child_process, "TIME_LIMIT_S", 0.3 if "sleep" in child else 60)
    monkeypatch.setattr("sunform.viz._report", lambda *_: [])
    sunform.Result(wall_tile).save(tmp_path)
    saved = sunform.load(tmp_path)
    assert saved.summary["total"] == wall_tile.summary["total"]
    assert cause in saved.warnings[-1] and f"sunform.load({str(tmp_path)!r})" in saved.warnings[-1]
    assert not list(tmp_path.glob("*.png"))


def test_a_fault_in_the_pictures_or_the_report_is_a_warning(wall_tile, tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "write_pictures", lambda *_, **__: 1 / 0)
    monkeypatch.setattr("sunform.viz._report", lambda *_: [][0])
    first, second = write_views(wall_tile, tmp_path, shown_as=tmp_path)
    assert "ZeroDivisionError" in first and "report.html" in second


def test_noise_on_an_even_surface_stays_within_a_tenth_of_the_scale():
    values = 1700 * (1 + 0.005 * np.random.default_rng(0).standard_normal(1000))
    low, high = style.round_range(values, np.ones(1000))
    assert low < 1700 < high and 4 * values.std() < 0.1 * (high - low)
    assert style.round_range(np.zeros(3), np.ones(3)) == (0, 1)
    assert style.round_range(np.array([0, 900, 1500]), np.array([1e-4, 1, 1])) == (900, 1500)


@pytest.mark.parametrize(("azimuth", "north"), [(0, 0), (100, 0), (180, 130)])
def test_the_camera_sees_the_front(simulated, azimuth, north):
    record = simulated(PANEL | {"tilt": 90, "azimuth": azimuth}, site={"north": north})
    turn = np.radians(azimuth + north)
    assert stage_of(record, IMAGE).outlook.view.axes[2] @ [np.sin(turn), np.cos(turn), 0] > 0.5


def test_a_roof_that_hides_the_pv_is_see_through_and_a_far_one_is_not_framed(simulated):
    roof = {"kind": "panel", "role": "obstacle", "width": 60, "length": 60}
    near, far = roof | {"name": "near", "position": [0, 0, 4]}, roof | {"name": "far", "position": [900, 0, 4]}
    look = stage_of(simulated(PANEL | {"tilt": 0}, near, far), IMAGE).outlook
    assert list(look.in_the_way) == ["near"] and look.view.half_height < 4


def test_scattered_pv_is_shown_in_part(simulated):
    look = stage_of(simulated(PANEL | {"columns": 4, "gap": 500}), IMAGE).outlook
    assert look.share == pytest.approx(0.25, abs=0.07) and look.view.half_height < 10


@pytest.mark.parametrize(("north", "right", "down"), [(0, 0, -1), (90, 1, 0), (180, 0, 1)])
def test_the_north_arrow_follows_the_site(tmp_path, north, right, down):
    with sheet(tmp_path / "page.png", "", "") as page:
        page.compass(View(axes_towards(180, 60), np.zeros(3), 1), north)
        way = np.subtract(page._ink.texts[-1].get_position(), page._ink.patches[0].center)
    assert way / np.linalg.norm(way) == pytest.approx([right, down], abs=1e-9)


def test_an_endless_tile_is_nine_with_only_its_cells_coloured(wall_tile):
    stage = stage_of(wall_tile, IMAGE)
    cells, plain = light_layers(stage, "front", (0, 2000))[:2]
    a, b, c = cells.points[cells.cells.T]
    area = np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
    assert area == pytest.approx(9 * wall_tile.summary["total"]["cell_area_m2"])
    assert plain.colour == style.CLADDING and len(plain.cells)


def test_outlines_have_the_length_of_the_borders_and_of_the_cell_grid(simulated):
    edges = edges_of(simulated(PANEL).figures[0])
    for (points, lines), length in ((edges.borders(), 6), (edges.between_cells(), 3 * 1 + 1 * 2)):
        assert np.linalg.norm(np.subtract(*points[lines.T]), axis=1).sum() == pytest.approx(length)


def test_a_thinned_field_keeps_its_outline_and_its_light(simulated):
    field = simulated(PANEL | {"rows": 4, "columns": 3, "pitch": 1.3}).figures[0]
    thin = thinned(field, most=24)
    assert len(thin.faces) == 2 and style.face_areas(thin).sum() == pytest.approx(2)
    light = [np.dot(*style.cell_values([figure], "front")) for figure in (field, thin)]
    assert light[1] == pytest.approx(light[0], rel=0.005)


def test_the_ground_is_the_one_that_was_traced(simulated, tmp_path):
    (tmp_path / "roof.obj").write_text("v 500 90 40\nv 504 90 40\nv 504 93 44\nv 500 93 47\nf 1 2 3\nf 1 3 4\n")
    site = {"ground_level": "model", "ground_slope": 3, "north": 20}
    record = simulated({"kind": "mesh", "file": str(tmp_path / "roof.obj"), "up": "z"}, site=site)
    assert ground_of(record) == build_layout(record.study, Inputs(), "draft").ground


def test_the_flux_map_has_the_results_peak_and_a_troughs_focal_line(simulated, tmp_path):
    trough = {"name": "m", "kind": "trough", "role": "mirror", "width": 4, "tracking": "single-axis", "max_angle": 8}
    record = simulated(trough, {"kind": "panel", "focus_of": "m", "width": 4, "length": 0.1, "cells": [3, 5]})
    suns = flux_map(record.figures[1], record.summary["weather"]["dni_kwh_m2"])
    assert suns.shape == (3, 5) and (suns.argmax(axis=1) == 2).all()
    assert suns.max() == pytest.approx(record.summary["total"]["peak_concentration"], rel=1e-3)
    write_flux(record, tmp_path / "flux.png")
    assert Image.open(tmp_path / "flux.png").size == (1600, 1000)


def test_a_result_without_surfaces_has_no_pictures(wall_tile, tmp_path):
    assert pictures.write_pictures(replace(wall_tile, figures=()), tmp_path, shown_as=tmp_path) == []
    assert not list(tmp_path.iterdir())
