"""What the charts say, against the result's own totals and against geometry."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest
import trimesh

import sunform
from sunform.viz import model_figure
from sunform.viz.charts.model_3d import model_of
from sunform.viz.charts.sun_path import sun_chart
from sunform.viz.charts.to_png import png_of
from sunform.viz.charts.web_mesh import shrunk, size_of
from sunform.viz.charts.year import hour_charts, loss_charts, month_charts, row_charts
from sunform.viz.report.sections import write_report
from sunform.viz.staging.meshes import by_quads
from sunform.viz.style import face_areas

PANEL = {"kind": "panel", "cells": [2, 2]}


@pytest.fixture(scope="module")
def two_surfaces(simulated):
    rows = PANEL | {"name": "rows", "width": 5, "tilt": 30, "rows": 4, "pitch": 1.5, "bifacial": True}
    return simulated(rows, PANEL | {"name": "wall", "tilt": 90, "azimuth": 90, "position": [20, 0, 2]})


def test_months_and_hours_add_up_to_the_year_over_unequal_surfaces(two_surfaces):
    total = two_surfaces.summary["total"]
    light, power = month_charts(two_surfaces)
    per_m2 = total["incident_kwh"] / total["cell_area_m2"]
    assert light.series[-1].y.sum() == pytest.approx(per_m2, rel=2e-3)
    assert [bars.y.sum() for bars in power.series] == pytest.approx([total["dc_kwh"], total["ac_kwh"]])
    hours = hour_charts(two_surfaces)["Light"].series[0].shade
    assert hours.shape == (24, 365) and hours.sum() / 1000 == pytest.approx(per_m2, rel=2e-3)
    assert hours.sum(axis=1).argmax() in (11, 12)
    front, _ = row_charts(two_surfaces)
    assert front.series[0].y.mean() == pytest.approx(two_surfaces.summary["surfaces"]["rows"]["front_kwh_m2"])


def test_the_rows_of_many_surfaces_are_bands_of_colour(simulated):
    fields = [PANEL | {"tilt": 15 * k, "rows": 1 + k, "pitch": 2, "position": [30 * k, 0, 2]} for k in range(1, 5)]
    record = simulated(*fields)
    (chart,) = row_charts(record)
    (grid,), surfaces = chart.series, record.summary["surfaces"]
    assert list(chart.y.ticks.values()) == list(surfaces) and list(np.isfinite(grid.shade).sum(axis=1)) == [2, 3, 4, 5]
    assert np.nanmean(grid.shade, axis=1) == pytest.approx([own["front_kwh_m2"] for own in surfaces.values()])


def test_each_loss_starts_where_the_last_ended(two_surfaces):
    for chart in loss_charts(two_surfaces):
        left = chart.series[0].x[0]
        for step in chart.series[1:-1]:
            start, end = (step.base[0], step.x[0])[:: 1 if step.labels[0].startswith("+") else -1]
            assert start == pytest.approx(left, rel=2e-4)
            left = end
        assert chart.series[-1].x[0] == pytest.approx(left, rel=2e-4)
        assert png_of(chart, "study").startswith(b"\x89PNG")
    assert chart.series[-1].x[0] == pytest.approx(two_surfaces.summary["total"]["ac_kwh"])


@pytest.mark.parametrize("latitude", [45, -30])
def test_the_sun_path_puts_a_wall_where_it_stands(simulated, latitude):
    """With north along +x, a wall 10 m towards −y stands due east, and hides the sun up to 45°."""
    cell = PANEL | {"width": 0.1, "length": 0.1, "position": [0, 0, 1]}
    wall = {"kind": "panel", "role": "obstacle", "tilt": 90, "azimuth": 270, "width": 20, "length": 11}
    site = {"weather": "clear-sky", "latitude": latitude, "longitude": 0, "north": 90}
    series = sun_chart(simulated(cell, wall | {"position": [0, -10, 5.5]}, site=site)).series
    mask, paths, dots = series[0], series[1], series[-1]
    hidden = np.isfinite(mask.shade)
    assert mask.x[hidden[0]][[0, -1]] == pytest.approx([45, 135], abs=1.1)
    assert mask.y[hidden.any(axis=1)].max() == pytest.approx(45, abs=1.1)
    assert dots.shade[dots.x.between(55, 125) & (dots.y < 33)].max() < 1
    # A draft trace shares shadows between suns some 10° apart, on this side of the edge as on the other.
    assert dots.shade[(dots.x % 360 > 150) | (dots.y > 57)].min() > 99
    solstice = pd.date_range("2001-06-21" if latitude > 0 else "2001-12-21", periods=288, freq="5min", tz="UTC")
    sun = pvlib.solarposition.get_solarposition(solstice, latitude, 0).query("elevation > 0")
    apart = np.hypot((paths.x - sun[["azimuth"]].to_numpy() + 180) % 360 - 180, paths.y - sun[["elevation"]].to_numpy())
    assert np.median(np.nanmin(apart, axis=1)) < 0.8  # half a step of the drawn line


def test_part_of_a_year_is_not_called_a_year(simulated, tmp_path):
    times = pd.date_range("2001-12-25", periods=24 * 14, freq="h", tz="UTC")
    weather = pvlib.location.Location(50, 0).get_clearsky(times + pd.Timedelta("30min")).set_axis(times)
    record = simulated(PANEL, site={"weather": weather, "latitude": 50, "longitude": 0, "time_label": "start"})
    assert hour_charts(record)["Light"].series[0].shade.shape == (24, 14)
    write_report(record, tmp_path, shown_as=tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8").partition("<footer>")[0]
    assert "in 14 days" in page and "a year" not in page
    with pytest.raises(sunform.InputError, match="month 6"):
        model_figure(record, 6)


def test_the_plot_holds_each_cell_s_light(wall_tile):
    tiles = wall_tile.figures[0].repeated(3, 3)
    areas = trimesh.Trimesh(*tiles.mesh(), process=False).area_faces.reshape(-1, 2)
    for light in ("beam", np.int64(7)):
        cells = model_figure(wall_tile, light).data[0]
        quads = tiles.values(light if isinstance(light, str) else 7).reshape(-1, 2)
        expected = np.average(quads, axis=1, weights=areas).repeat(2)[tiles.is_cell()]
        assert cells.intensity == pytest.approx(expected, rel=1e-6) and len(cells.i) == len(expected)


@pytest.mark.parametrize("light", ["frnt", "7", 0, 13, 2.5, True, None, ["front"], "rear"])
def test_the_plot_refuses_what_it_cannot_show(wall_tile, light):
    with pytest.raises(sunform.InputError, match="front"):
        model_figure(wall_tile, light)


def waves(like, steps, size, corner):
    """A square sheet of 2 × steps² triangles. Its light, if `like` has any, is 1000 + x."""
    x, y = np.meshgrid(*[np.linspace(0, size, steps + 1)] * 2, indexing="ij")
    vertices = np.column_stack([x.ravel(), y.ravel(), np.sin(x / 4).ravel()])
    first = np.arange(x.size).reshape(x.shape)[:-1, :-1].reshape(-1, 1)
    faces = np.vstack([first + np.array([0, steps + 1, steps + 2]), first + np.array([0, steps + 2, 1])])
    figure = replace(like.one_tile(), vertices=vertices + corner, faces=faces, patch=None, periods=None)
    maps = np.tile(1000 + vertices[faces, 0].mean(axis=1)[None, :, None], 6)
    light = {"maps": maps, "monthly": np.zeros((1, len(faces), 12), np.float32), "cell": np.zeros(len(faces), int)}
    return replace(figure, **light, group=np.zeros(1, int), kept=np.ones((1, 1), bool), outline_points=None)


def test_a_large_scene_is_thinned_and_keeps_its_form_and_light(two_surfaces, tmp_path):
    far = np.array([512_345.0, 5_712_345.0, 10])
    roof = waves(two_surfaces.figures[0], 317, 40, far)
    hill = replace(waves(roof, 400, 500, far - [200, 200, 5]), name="hill", role="obstacle", maps=None, kept=None)
    record = replace(two_surfaces, figures=(roof, hill))
    write_report(record, tmp_path, shown_as=tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 12e6  # the pictures need up to 3 MB more

    cells, origin = model_figure(record).data[0], model_of(record).stage.origin - far
    x, z = cells.x + origin[0], cells.z + origin[2]
    assert 20_000 < len(cells.i) < 80_000
    assert np.abs(z - np.sin(x / 4)).max() < 0.01  # float32 steps are 0.5 m out there
    assert np.abs(cells.intensity - 1000 - (x[cells.i] + x[cells.j] + x[cells.k]) / 3).max() < 0.3
    assert face_areas(shrunk(roof, 20_000)).sum() == pytest.approx(face_areas(roof).sum(), rel=0.03)


def test_specks_and_endless_arrays_still_fit(two_surfaces):
    panel = two_surfaces.figures[0]
    places = np.random.default_rng(0).uniform(0, 1e4, (3000, 1, 3))
    specks = replace(waves(panel, 40, 1, 0), vertices=(places + 0.01 * np.eye(3)).reshape(-1, 3))
    for figure in (replace(specks, faces=np.arange(9000).reshape(-1, 3)), panel.take(np.zeros(50_000, int))):
        small = shrunk(figure, 1000)
        assert 0 < size_of(small) <= 1000 and len(small.values()) == len(small.mesh()[1])


def test_a_level_shadow_is_drawn_without_a_sawtooth(study_tables):
    lamellas = {"kind": "panel", "tilt": 30, "length": 0.4, "width": 50, "rows": 2, "row_slope": 90, "pitch": 0.5}
    [figure] = sunform.simulate(study_tables(lamellas))._record.figures
    traced, drawn = (own.values().reshape(2, 10, 2, 2)[0, 1:-1, 1] for own in (figure, by_quads(figure)))
    assert np.ptp(traced) > 0.1 * traced.mean() > 2 * np.ptp(drawn)
    assert drawn.mean() == pytest.approx(traced.mean())
