import importlib
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from sunform.analytic import MODELS, Estimate, Field, ModelError, find_model, front_irradiance, run_model

FIELD = Field(rows=4, width=10, length=2, tilt=30, azimuth=180, pitch=4)
SOURCE = """\
from __future__ import annotations
from dataclasses import dataclass

@dataclass
class Loss:
    share: float = 0.25

def quarter(field, sky):
    return {"shaded_fraction": 0 * sky.beam + Loss().share}

def broken(field, sky):
    return helper(field)

def helper(field):
    return field.spacing
"""


@pytest.fixture
def sky(sky_of):
    """The sun straight ahead, lower, behind the rows, and at night."""
    return sky_of([30, 60, 80, 120], [180, 180, 0, 0], beam=[800, 800, 800, 0], dhi=[100, 100, 100, 0])


def answer(sky, value):
    return run_model(find_model(lambda field, sky: value), FIELD, sky)


@pytest.mark.parametrize("form", [dict, pd.DataFrame, lambda values: Estimate(**values)])
def test_forms_of_answer(sky, form):
    estimate = answer(sky, form({"beam": [1, 2, 3, np.nan], "sky": np.array([10, 10, 10, 0])}))
    assert estimate.ground is None
    assert front_irradiance(estimate, FIELD, sky).tolist() == [11, 12, 13, 0]


def test_a_shaded_fraction_alone_dims_the_open_beam(sky):
    estimate = answer(sky, {"shaded_fraction": [-1e-12, 0.5, 7, np.nan]})
    assert estimate.shaded_fraction.tolist() == [0, 0.5, 0, 0]
    assert front_irradiance(estimate, FIELD, sky) == pytest.approx([800, 400 * np.sqrt(0.75), 0, 0])


def test_rear_light_alone_cannot_drive_a_search(sky):
    with pytest.raises(ModelError, match="no light on the front"):
        front_irradiance(answer(sky, {"rear": np.ones(4)}), FIELD, sky)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (None, "returned nothing"),
        (np.zeros(4), "returned ndarray; return a dict"),
        ({}, "no values"),
        ({"shade_fraction": np.zeros(4)}, 'did you mean "shaded_fraction"'),
        ({"beam": 5.0}, "a single number for beam"),
        ({"beam": np.zeros((4, 1))}, r"shape \(4, 1\).*4 hours"),
        ({"beam": [1, np.nan, 1, 0]}, "beam = NaN for 01 Jan 01:00.*zenith 60"),
        ({"beam": np.ma.masked_equal([1, 2, 1, 0], 2)}, "beam = NaN"),
        ({"sky": [1, 1, np.inf, 0]}, "sky = inf"),
        ({"ground": [-3, 1, 1, 0]}, "ground = -3"),
        ({"shaded_fraction": [0, 25, 0, 0]}, "25.*0 to 1"),
        ({"beam": list("abcd")}, "real numbers"),
        ({"beam": np.ones(4) * 1j}, "real numbers"),
    ],
)
def test_bad_answers(sky, value, message):
    with pytest.raises(ModelError, match=r"test_own_models.py, line \d+.*" + message):
        answer(sky, value)


def test_a_model_cannot_spoil_the_sky(sky):
    def in_place(field, sky):
        sky.beam[:] *= 0.5

    with pytest.raises(ModelError, match="change a copy"):
        run_model(find_model(in_place), FIELD, sky)
    assert sky.beam[0] == 800
    assert sky.beam.flags.writeable


def test_an_exception_names_the_users_line(tmp_path, sky):
    (tmp_path / "mine.py").write_text(SOURCE)
    with pytest.raises(ModelError, match=r"^mine.py, line 15: .*AttributeError.*spacing"):
        run_model(find_model("mine.py:broken", tmp_path), FIELD, sky)


@pytest.mark.parametrize(
    ("source", "spec", "message"),
    [
        (SOURCE, "mine.py:half", 'no function "half"; it has quarter, broken, helper'),
        (SOURCE, "mine.py:helper", "line 14.*two arguments"),
        (SOURCE, "mine.py", "mine.py:my_function"),
        (SOURCE, "yours.py:quarter", "yours.py: No such file"),
        ("\ndef f(:\n", "mine.py:f", "line 2: SyntaxError"),
        ("\n\nimport my_helpers\n", "mine.py:f", "line 3.*installed packages only"),
        ("raise SystemExit", "mine.py:f", "line 1: SystemExit"),
        ("", "applebaum", 'Did you mean "appelbaum"'),
    ],
)
def test_models_that_cannot_be_found(tmp_path, source, spec, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(ModelError, match=message):
        find_model(spec, tmp_path)


def test_names_in_any_case():
    assert find_model(" ANTS2D") is MODELS["ants2d"]
    assert find_model("Infinite_Sheds") is MODELS["infinite-sheds"]


def test_an_edited_file_is_read_again(tmp_path, sky):
    for share in (0.25, 0.75):
        (tmp_path / "mine.py").write_text(SOURCE.replace("0.25", str(share)))
        assert run_model(find_model("mine.py:quarter", tmp_path), FIELD, sky).shaded_fraction[0] == share


def test_models_run_in_a_process_without_their_files(tmp_path, monkeypatch, sky):
    file = tmp_path / "travelling_model.py"
    file.write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)
    models = [
        find_model("travelling_model.py:quarter", tmp_path),
        find_model(importlib.import_module("travelling_model").quarter),
        find_model(lambda field, sky: {"shaded_fraction": np.full(len(sky), 1 / field.rows)}),
        MODELS["essien"],
    ]
    payload = pickle.dumps((models, FIELD, sky))
    file.unlink()
    script = (
        "import pickle, sys; from sunform.analytic import run_model;"
        "models, field, sky = pickle.load(sys.stdin.buffer);"
        "print(*(run_model(model, field, sky).shaded_fraction[0] for model in models))"
    )
    done = subprocess.run([sys.executable, "-c", script], input=payload, capture_output=True, check=True)
    assert done.stdout.split() == [b"0.25", b"0.25", b"0.25", b"0.0"]


@pytest.mark.parametrize(
    ("name", "change", "reason"),
    [
        ("alfughi", {}, "model of troughs"),
        ("ants2d", {"kind": "trough", "rim_angle": 60}, "model of panels"),
        ("appelbaum", {"ground_slope": 5}, "level ground"),
        ("infinite-sheds", {"ground_slope": 5}, "level ground"),
        ("essien", {"tracking": "two-axis"}, "two-axis"),
        ("essien", {"tracking": "single-axis", "azimuth": 200}, "level axis"),
        ("shaded-fraction-1d", {"tilt": 120}, "at most 90"),
        ("ants2d", {"rows": 1}, "only one"),
        ("ants2d", {"height": 0.4}, "above the ground"),
    ],
)
def test_a_model_refuses_a_field_outside_its_assumptions(sky, name, change, reason):
    with pytest.raises(ModelError, match=f"does not apply.*{reason}"):
        run_model(MODELS[name], replace(FIELD, **change), sky)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rows": 0}, "rows is 0"),
        ({"columns": 2.5}, "whole number"),
        ({"pitch": np.nan}, "pitch"),
        ({"width": "wide"}, "width"),
        ({"tilt": -5}, "0 to 180"),
        ({"tilt": np.zeros(4)}, "set tracking"),
        ({"tilt": np.array([1, np.nan]), "tracking": "two-axis"}, "at night too"),
        ({"tilt": np.ones(2), "azimuth": np.ones(3), "tracking": "two-axis"}, "differ in length"),
        ({"kind": "trough"}, "rim_angle"),
        ({"kind": "dish"}, "kind"),
    ],
)
def test_bad_fields(change, message):
    with pytest.raises(ModelError, match=message):
        replace(FIELD, **change)


def test_a_trackers_hours_must_be_the_skys(sky, tracker_angles):
    field = replace(FIELD, **tracker_angles(sky))
    rows = np.array([0, 2])
    with pytest.raises(ModelError, match="4 hours and the sky has 2"):
        run_model(MODELS["essien"], field, sky.take(rows))
    whole = run_model(MODELS["essien"], field, sky).beam
    assert run_model(MODELS["essien"], field.take(rows), sky.take(rows)).beam == pytest.approx(whole[rows])
