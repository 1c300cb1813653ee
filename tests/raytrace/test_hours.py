from dataclasses import replace

import numpy as np
import pytest

from sunform.raytrace import EFFORTS
from sunform.scenes.build import Inputs
from sunform.scenes.evaluate import start_run
from sunform.scenes.results import open_study
from sunform.scenes.results.words.run_warnings import warnings_of

CHIMNEY = np.array([[0.65, -1.85, 0], [1.15, -1.35, 2.5]])


def test_each_hour_has_the_shadow_of_its_own_sun(data_folder):
    run = start_run(open_study(data_folder / "chimney" / "study.toml"))
    own, sky = run.surfaces[0], run.climate.model_sky
    hourly = own.lit.light.hourly(np.zeros(1, int), np.arange(len(sky)), sky.hours)[0]
    rows = np.flatnonzero(hourly.unshaded_beam[0] > 20)[::3]
    grid = (np.indices((6 * 8, 12 * 8)).reshape(2, -1).T + 0.5) / 8
    local = np.column_stack([(grid / [6, 12] - 0.5) * [0.992, 1.89], 0 * grid[:, 0]])
    points = own.surface.placement.points(local)[0]
    true = np.empty((72, len(rows)))
    for column, sun in enumerate(sky.sun[rows]):  # by the slab test for a box
        ends = (CHIMNEY[:, None] - points) / sun
        clear = np.maximum(ends.min(axis=0).max(axis=1), 0) > ends.max(axis=0).min(axis=1)
        true[:, column] = clear.reshape(6, 8, 12, 8).mean(axis=(1, 3))[tuple(own.surface.grid.T)]
    error = np.abs(hourly.beam[:, rows] / hourly.unshaded_beam[:, rows] - true)
    assert (true < 1).sum() > 5000 and (error > 0.15).sum() < 0.002 * (true < 1).sum()

    def row_of(month, day, hour):
        return np.flatnonzero((sky.month == month) & (sky.times.day == day) & (sky.times.hour == hour))[0]

    assert hourly.incident[62, row_of(9, 11, 11)] == pytest.approx(147, rel=0.03)
    assert own.hours.power["dc"][row_of(8, 12, 10)] == pytest.approx(93, rel=0.1)


def test_a_scene_too_large_for_single_hours_says_so(data_folder, monkeypatch):
    def warnings():
        return warnings_of(start_run(open_study(data_folder / "chimney" / "study.toml"), inputs))

    inputs = Inputs()
    monkeypatch.setitem(EFFORTS, "standard", replace(EFFORTS["draft"], hour_rays=10**8))
    traced = warnings()
    monkeypatch.setitem(EFFORTS, "standard", replace(EFFORTS["draft"], hour_rays=1000))
    (added,) = set(warnings()) - set(traced)
    assert added.startswith("Shadows cross too many cells for each hour's own sun to be traced. Yearly")
