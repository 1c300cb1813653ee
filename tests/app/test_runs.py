"""One run at a time in a folder, resuming from a folder, and a study's own code."""

import errno
import os
import shutil
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import filelock
import pandas as pd
import pytest

import sunform
from sunform.scenes.results import Folder

ABSORBER = {
    "absorber": {},
    "optimize": {
        "minimize": ["absorber.cost_per_m2"],
        "vary": {"absorber.tube_spacing_mm": [30, 200], "absorber.plate_thickness_mm": [0.02, 1]},
        "population": 6,
        "generations": 3,
        "runs": 2,
    },
}
HOLD = """
import pathlib, sys
from sunform.scenes.results import Folder
with Folder(pathlib.Path(sys.argv[1])).reserved() as folder, folder.staging():
    print("held", flush=True)
    sys.stdin.read()
"""
FIELD = """
[site]
weather = "builtin:toronto"
[trace]
quality = "draft"
[[surface]]
name = "field"
kind = "panel"
rows = 2
tilt = 30
pitch = 4
cells = [1, 2]
[optimize]
model = "mine.py:shade"
maximize = ["front_kwh_m2"]
vary = { "field.tilt" = [10, 40] }
population = 2
generations = 2
final_quality = "draft"
[validate]
models = ["mine.py:shade"]
"""
MODEL = """
import sys
print("the model's file runs", file=sys.stderr)
def shade(field, sky):
    return {"shaded_fraction": 0 * sky.beam}
"""


@pytest.fixture(scope="module")
def result():
    return sunform.optimize(ABSORBER)


def hidden(folder):
    return [path.name for path in folder.glob(".*")]


def test_a_second_run_is_refused_before_it_works(result, tmp_path, monkeypatch):
    for work in ("api.simulate_study", "scenes.search.optimize", "scenes.validation.validate"):
        monkeypatch.setattr(f"sunform.{work}", lambda *_, **__: pytest.fail("the work began"))
    with Folder(tmp_path / "new" / "out").reserved() as held:
        for run in (sunform.simulate, sunform.optimize, sunform.validate, lambda _, folder: result.save(folder)):
            with pytest.raises(sunform.InputError, match="in use by another sunform run"):
                run(ABSORBER, tmp_path / "new" / ".." / "new" / "out")
        assert held.path.is_dir()
    assert not list(tmp_path.iterdir())


def test_the_folder_is_held_during_the_work(result, tmp_path, monkeypatch):
    def work(*_, **__):
        with pytest.raises(sunform.InputError, match="in use"):
            result.save(tmp_path)
        return result._record

    monkeypatch.setattr("sunform.scenes.search.optimize", work)
    sunform.optimize(ABSORBER, tmp_path, report=False)
    assert hidden(tmp_path) == [".sunform.json"]


def test_a_killed_run_stops_nobody_and_is_cleared_away(result, tmp_path):
    command = [sys.executable, "-c", HOLD, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as other:
        try:
            assert other.stdout.readline() == "held\n"
            with pytest.raises(sunform.InputError, match="in use"):
                result.save(tmp_path, report=False)
        finally:
            other.kill()
    assert len(hidden(tmp_path)) == 2
    result.save(tmp_path, report=False)
    assert hidden(tmp_path) == [".sunform.json"]


def test_a_drive_without_locks(result, tmp_path, monkeypatch):
    def no_locks(*_, **__):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(filelock.FileLock, "acquire", no_locks)
    with Folder(tmp_path).reserved(), pytest.raises(sunform.InputError, match="in use"):
        result.save(tmp_path, report=False)
    assert hidden(result.save(tmp_path, report=False)) == [".sunform.json"]


def test_staging_keeps_the_folders_access_and_a_refusal_is_final(result, tmp_path, monkeypatch):
    """Windows gives a folder of mode 700 an owner-only access list, and there `tempfile` retries after a refusal."""
    with Folder(tmp_path).reserved() as folder, folder.staging() as stage:
        (tmp_path / "plain").mkdir()
        assert stat.S_IMODE(stage.stat().st_mode) == stat.S_IMODE((tmp_path / "plain").stat().st_mode)

    def denied(*_, **__):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(tempfile, "_get_candidate_names", lambda: pytest.fail("tempfile would spin"))
    monkeypatch.setattr(os, "open", denied)
    with pytest.raises(sunform.InputError, match=r"cannot be written here \(Access is denied"):
        result.save(tmp_path / "plain", report=False)


def test_a_folder_resumes_its_own_search_and_no_other(tmp_path, monkeypatch):
    first = sunform.optimize(ABSORBER, tmp_path, report=False)
    with monkeypatch.context() as patch:
        patch.setattr("sunform.optim.loop._score", lambda *_: pytest.fail("it searched again"))
        for study in (tmp_path, tmp_path / "study.toml", sunform.load(tmp_path), ABSORBER):
            again = sunform.optimize(study, tmp_path, resume=True, report=False)
            pd.testing.assert_frame_equal(again.designs, first.designs)
    dearer = {"absorber.metal_price_per_kg": 11}
    with pytest.raises(sunform.InputError, match="inputs have changed"):
        sunform.optimize(tmp_path, tmp_path, changes=dearer, resume=True, report=False)

    # Another search is stopped before it writes its results, and leaves its checkpoints beside the old ones.
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr("sunform.api._finish", lambda *_: 1 / 0)
        sunform.optimize(ABSORBER, tmp_path, changes=dearer, report=False)
    with pytest.raises(sunform.InputError, match="inputs have changed"):
        sunform.optimize(tmp_path, tmp_path, resume=True, report=False)


def test_placeholder_prices_are_not_saved_as_the_users(result, tmp_path):
    assert "[cost]" not in (result.save(tmp_path, report=False) / "study.toml").read_text()


def test_a_format_1_folder_resumes_until_its_input_is_edited(cli, data_folder, tmp_path):
    folder = shutil.copytree(data_folder / "format-1" / "result", tmp_path / "sent")
    designs = sunform.load(folder).designs
    assert cli("optimize", "sent", "-o", "sent", "--resume", "--no-report")[0] == 0
    pd.testing.assert_frame_equal(sunform.load(folder).designs[["design", "area_m2"]], designs[["design", "area_m2"]])
    with (folder / "inputs" / "days.csv").open("a") as file:
        file.write("\n")
    assert "inputs have changed" in cli("optimize", "sent", "-o", "sent", "--resume", "--no-report")[2]


def test_a_models_file_is_named_before_it_runs(cli, tmp_path, capsys):
    def named_first(printed, file):
        notice = f"Running Python code from {Path(file).resolve()}, for the model shade."
        return printed.count(notice) == 1 and printed.index(notice) < printed.index("the model's file runs")

    (tmp_path / "field.toml").write_text(FIELD)
    (tmp_path / "mine.py").write_text(MODEL)
    assert named_first(cli("optimize", "field.toml", "-o", "out", "--no-report")[2], "mine.py")

    for command in (["simulate", "field.toml", "--no-report"], ["export", "out", "--design", 1, "--to", "a.stl"]):
        (tmp_path / "mine.py").write_text("raise SystemExit")
        code, _, printed = cli(*command)
        assert code == 0 and "Running" not in printed and "file runs" not in printed

    with pytest.raises(sunform.InputError, match="no model"):  # which spares the tracing
        sunform.validate("out", models=["inputs/mine.py:shade", "none"])
    assert named_first(capsys.readouterr().err, "out/inputs/mine.py")
