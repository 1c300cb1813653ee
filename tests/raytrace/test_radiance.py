import numpy as np
import pandas as pd
import pytest

import sunform
from sunform.scenes.evaluate import measure, start_run
from sunform.scenes.results import open_study

# The limits on the mean and on the triangles' RMS lie just above the differences in docs/accuracy.md.
LIMITS = {
    "vault": {"front_kwh_m2": (0.001, 0.002)},
    "courtyard": {"front_kwh_m2": (0.0025, 0.0085)},
    "bifacial": {"front_kwh_m2": (0.001, 0.002), "rear_kwh_m2": (0.004, 0.0155)},
}


@pytest.mark.parametrize("case", LIMITS)
def test_agrees_with_radiance(data_folder, case):
    result = sunform.simulate(data_folder / "radiance" / case / "study.toml")
    ours, theirs = result.triangles, pd.read_csv(data_folder / "radiance" / case / "radiance.csv")
    assert np.abs(ours[["x", "y", "z"]] - theirs[["x", "y", "z"]]).max().max() < 1e-3
    for column in theirs.filter(like="kwh"):
        of_mean, of_triangles = LIMITS[case][column]
        expected = np.average(theirs[column], weights=theirs["area_m2"])
        assert result.summary["surfaces"]["pv"][column] == pytest.approx(expected, rel=of_mean)
        assert np.sqrt(np.mean((ours[column] / theirs[column] - 1) ** 2)) < of_triangles
    assert result.warnings == []


def test_the_stated_sampling_error_is_the_spread_over_seeds(data_folder):
    study = data_folder / "radiance" / "courtyard" / "study.toml"
    results = [sunform.simulate(study, changes={"trace.quality": "draft", "trace.seed": seed}) for seed in range(8)]
    means = pd.concat([result.surfaces for result in results])
    spread = means["incident_kwh"].std() / means["incident_kwh"].mean()
    assert 0.4 < spread / means["sampling_error"].mean() < 2
    triangles = np.array([result.triangles["front_kwh_m2"] for result in results])
    spread = np.sqrt(triangles.var(axis=0, ddof=1).mean()) / triangles.mean()
    assert 0.6 < spread / means["triangle_error"].mean() < 1.4


def test_a_see_through_canopy_and_a_glass_neighbour_agree_with_radiance(data_folder):
    run = start_run(open_study(data_folder / "radiance" / "canopy" / "study.toml"))
    for metric, theirs in pd.read_csv(data_folder / "radiance" / "canopy" / "radiance.csv").itertuples(index=False):
        assert measure(run, metric) == pytest.approx(theirs, rel=0.01), metric
