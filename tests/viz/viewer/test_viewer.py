import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest

import sunform
from sunform.scenes.preview.moment import Calendar
from sunform.scenes.preview.sketch import Preview
from sunform.viz import open_viewer
from sunform.viz.viewer.looks import Looks
from sunform.viz.viewer.window import Viewer

HAY = {"sky": "hay1979", "latitude": 51.3}
ROWS = {"kind": "panel", "width": 400, "length": 2, "rows": 3, "pitch": 3, "cells": [1, 2]}


@pytest.fixture
def window(opengl):
    opened = []
    yield lambda record: opened.append(Viewer(record, off_screen=True)) or opened[-1]
    for viewer in opened:
        viewer.plotter.close()


def mouse(viewer, *places):
    """Press at the first place in the panel, move through the others, and let go."""
    interactor, size = viewer.plotter.iren.interactor, viewer.plotter.renderers[0].GetSize()
    viewer.plotter.screenshot()
    events = ["LeftButtonPressEvent"] + ["MouseMoveEvent"] * (len(places) - 1) + ["LeftButtonReleaseEvent"]
    for event, place in zip(events, [*places, places[-1]], strict=True):
        interactor.SetEventPosition(*np.multiply(place, size).astype(int))
        interactor.InvokeEvent(event)


def drag(viewer, label, share):
    bar = viewer.sliders[label].bar
    (left, y, _), right = bar.GetPoint1Coordinate().GetValue(), bar.GetPoint2Coordinate().GetValue()[0]
    now = (bar.GetValue() - bar.GetMinimumValue()) / (bar.GetMaximumValue() - bar.GetMinimumValue())
    mouse(viewer, *[(left + (right - left) * (0.02 + 0.96 * at), y) for at in (now, share)])
    return viewer.sliders[label].value


def model_pixels(viewer):
    viewer.plotter.render()
    return viewer.plotter.screenshot()[150:, 400:1200].astype(int)


def test_the_mouse_drives_maps_sun_and_genes(window, wall_tile):
    viewer, total = window(wall_tile), wall_tile.summary["total"]
    year, beside = model_pixels(viewer), viewer.plotter.screenshot()[:, 1255:]
    viewer.plotter.renderers[1].camera.zoom(8)  # however near the model comes, it stays out of the colour bar
    assert np.abs(model_pixels(viewer) - year).mean() > 3 and (viewer.plotter.screenshot()[:, 1255:] == beside).all()
    viewer.plotter.renderers[1].camera.zoom(1 / 8)
    assert viewer.look.mean == pytest.approx(total["front_kwh_m2"])
    mouse(viewer, viewer.buttons["Sky"].middle)
    assert viewer.look.mean == pytest.approx(total["sky_kwh_m2"])
    assert drag(viewer, "Month", 1) == 12
    # The table sums the hours, whose scattered light is estimated apart from the monthly maps'.
    assert viewer.look.mean == pytest.approx(wall_tile.tables["monthly"]["front_kwh_m2"].iloc[11], rel=0.005)
    assert sum(viewer.looks.map(month).mean for month in range(1, 13)) == pytest.approx(total["front_kwh_m2"])

    assert drag(viewer, "Hour", 0.05) < 3
    assert viewer.look.mean == 0 and viewer.caption.text == "The sun is down."
    night = model_pixels(viewer)
    drag(viewer, "Hour", 0.52)
    spring = viewer.look.mean
    assert spring > 50 and np.abs(model_pixels(viewer) - night).mean() > 3
    drag(viewer, "Date", 0.47)
    assert "June" in viewer.look.title and viewer.look.mean < spring

    mouse(viewer, viewer.buttons["Year"].middle)
    assert viewer.verdict.text.startswith(f"{total['gain_over_flat']:+.1%}")
    assert drag(viewer, "Wave depth, upwards", 0) == 0
    assert viewer.look.mean == pytest.approx(wall_tile.summary["flat"]["front_kwh_m2"], rel=0.005)
    assert "0.0% light against flat (draft)" in viewer.verdict.text
    assert np.abs(model_pixels(viewer) - year).mean() > 3
    mouse(viewer, viewer.buttons["Reset"].middle)
    assert viewer.sliders["Wave depth, upwards"].value == 0.4
    assert np.abs(model_pixels(viewer) - year).mean() < 0.1


def test_a_free_tile_without_hours_refuses_a_shape_under_the_ground(window, simulated):
    tile = {"kind": "free-tile", "heights": [[0.0] * 3] * 3, "position": [0, 0, 0.1], "cells": [3, 3]}
    viewer = window(simulated(tile, site=HAY))
    assert "Hour" not in viewer.sliders and "Sun" not in viewer.buttons
    flat = viewer.look.mean
    drag(viewer, "Point", 0.5)
    assert drag(viewer, "Value", 0) == 0
    assert "ground" in viewer.complaint.text and viewer.look.mean == flat
    assert viewer.looks.design == {}
    height = drag(viewer, "Value", 0.9)
    assert viewer.looks.design == {"free-tile.heights[1][1]": height} and height > 0.5
    assert viewer.look.mean < flat and not viewer.complaint.text


def sun_at(record, time):
    weather = record.summary["weather"]
    times = pd.DatetimeIndex([time], tz="Etc/GMT+5")
    sun = pvlib.solarposition.spa_python(times, weather["latitude"], weather["longitude"]).iloc[0]
    return sun["apparent_zenith"], sun["azimuth"]


@pytest.mark.parametrize("tracked", [False, True])
def test_sun_and_row_shadows_agree_with_pvlib_in_a_turned_model(simulated, tracked):
    pose = {"tracking": "single-axis", "backtrack": False} if tracked else {"tilt": 40}
    record = simulated(ROWS | pose | {"position": [7e6, 2e6, 3]}, site={"north": 35})
    zenith, azimuth = sun_at(record, "1990-12-21 09:15")
    axis, turn = 90, 40
    if tracked:
        axis, turn = 180, pvlib.tracking.singleaxis(zenith, azimuth, 0, 180, 60, False)["tracker_theta"].item()
    shaded = pvlib.shading.shaded_fraction1d(zenith, azimuth, axis, turn, collector_width=2, pitch=3)
    cosine = pvlib.irradiance.aoi_projection(turn, axis + 90, zenith, azimuth)
    assert shaded > 0.2
    look = Looks(record, (1000, 800)).sun(355, 9.25)
    assert look.mean / 100 == pytest.approx(cosine * (1 - shaded * 2 / 3), rel=0.02)


def test_an_endless_cladding_catches_the_beam_of_its_footprint(simulated):
    record = simulated({"kind": "tile", "amplitude_u": 0.4, "amplitude_v": 0.4, "tilt": 90, "repeat": "infinite"})
    cosine = pvlib.irradiance.aoi_projection(90, 180, *sun_at(record, "1990-04-10 10:00"))
    caught = Looks(record, (1000, 800)).sun(100, 10).mean / 100 * record.summary["total"]["area_m2"]
    assert caught == pytest.approx(cosine, rel=0.01)


def test_a_moment_has_the_beam_of_its_hour_in_the_weather(wall_tile):
    dni = sunform.weather("builtin:greensboro").data["dni"]
    assert Calendar(Preview(wall_tile.study)).moment(80, 14.75).beam == dni["1990-03-21 14:00"] > 0


def test_nothing_to_show_is_one_message(wall_tile):
    with pytest.raises(sunform.InputError, match="no PV surface"):
        open_viewer(replace(wall_tile, figures=()))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_no_display_is_one_message(wall_tile, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(sunform.InputError, match="no display"):
        open_viewer(wall_tile)


def test_bent_tiles_do_not_shade_themselves(simulated, tmp_path):
    """In a shallow niche that faces the noon sun, each triangle gets the cosine of its angle to it."""
    points = [(3 * np.sin(turn), 3 * np.cos(turn), z) for turn in np.radians(np.linspace(-40, 40, 17)) for z in (1, 3)]
    lines = [f"v {x} {y} {z}" for x, y, z in points] + [f"f {k + 1} {k + 3} {k + 4} {k + 2}" for k in range(0, 32, 2)]
    (tmp_path / "niche.obj").write_text("\n".join(lines))
    host = {"name": "niche", "kind": "mesh", "file": str(tmp_path / "niche.obj"), "units": "m", "up": "z"}
    record = simulated(host, {"name": "skin", "kind": "panel", "on": "niche", "fit": "bent", "cells": [3, 2]})
    points, faces = next(figure for figure in record.figures if figure.role == "pv").mesh()
    vectors = np.cross(*(points[faces[:, corner]] - points[faces[:, 0]] for corner in (1, 2)))
    sun = Calendar(Preview(record.study)).moment(355, 12).sun
    expected = (vectors @ sun).sum() / np.linalg.norm(vectors, axis=1).sum()
    assert expected > 0.7
    assert Looks(record, (1000, 800)).sun(355, 12).mean / 100 == pytest.approx(expected, rel=0.005)
