import itertools
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from sunform.optim import SearchError, Settings, Variable, search

SETTINGS = Settings("nsga2", 8, 6, seed=4)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run" / "checkpoint.json"


def interrupted_at(problem, evaluation):
    calls = itertools.count(1)

    def evaluate(design):
        if next(calls) == evaluation:
            raise KeyboardInterrupt
        return problem.evaluate(design)

    return replace(problem, evaluate=evaluate)


@pytest.mark.parametrize("evaluation", [3, 10, 40, 63])
def test_resume_after_ctrl_c_equals_an_uninterrupted_run(mixed, algorithm, path, evaluation):
    settings = Settings(algorithm, 9, 7, seed=4)
    with pytest.raises(KeyboardInterrupt):
        search(interrupted_at(mixed, evaluation), settings, checkpoint=path)
    reports = []
    resumed = search(mixed, settings, checkpoint=path, resume=True, on_generation=reports.append)
    assert resumed == search(mixed, settings)
    unfinished = [row.generation for row in resumed.history if row.evaluations >= evaluation]
    assert [report.generation for report in reports] == unfinished
    assert search(interrupted_at(mixed, 1), settings, checkpoint=path, resume=True) == resumed


def test_resume_after_a_kill(problems, python, path):
    script = f"""
from search_problems import *
from sunform.optim import *
problem = Problem(MIXED_VARIABLES, 2, Watched(Mixed(2), ".", die_on_call=30))
search(problem, {SETTINGS!r}, checkpoint={str(path)!r})
"""
    assert python("-c", script).wait(60) != 0
    reports = []
    resumed = search(problems.mixed(2), SETTINGS, checkpoint=path, resume=True, on_generation=reports.append)
    assert resumed == search(problems.mixed(2), SETTINGS)
    assert reports[0].generation == 4


def test_the_file_is_strict_json_despite_infinities(problems, path):
    search(problems.mixed(2), replace(SETTINGS, population=20, seed=np.int64(4)), checkpoint=path)
    assert json.loads(path.read_text(), parse_constant=pytest.fail)["format"] == 2
    assert '"inf"' in path.read_text()
    assert list(path.parent.iterdir()) == [path]


def test_a_failed_write_keeps_the_last_checkpoint(problems, path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    search(problems.CONSTR, SETTINGS, checkpoint=path)
    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(SearchError, match="No space left"):
        search(problems.CONSTR, SETTINGS, checkpoint=path)
    assert path.read_bytes() == before and list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("problem_change", "settings_change", "fingerprint", "message"),
    [
        ({}, {}, "other weather", "inputs have changed"),
        ({}, {"seed": 5}, "", "seed was 4, now 5"),
        ({}, {"algorithm": "gde3"}, "", "algorithm"),
        ({}, {"generations": 7}, "", "generations"),
        ({"variables": (Variable("x", 0.1, 1), Variable("y", 0, 6))}, {}, "", "variables have changed"),
        ({"start": ({"x": 0.5},)}, {}, "", "start designs"),
    ],
)
def test_a_changed_search_is_refused(problems, path, problem_change, settings_change, fingerprint, message):
    search(problems.CONSTR, SETTINGS, checkpoint=path)
    problem, settings = replace(problems.CONSTR, **problem_change), replace(SETTINGS, **settings_change)
    with pytest.raises(SearchError, match=f"checkpoint.json.*{message}.*start again"):
        search(problem, settings, checkpoint=path, resume=True, fingerprint=fingerprint)
    assert search(problem, settings, checkpoint=path, fingerprint=fingerprint).front


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: content[: len(content) // 2], "damaged"),
        (lambda content: content.replace(b'"violation":0.0', b'"violation":1.0', 1), "damaged"),
        (lambda _: b"", "damaged"),
        (lambda _: b"[]", "damaged"),
        (lambda _: b'{"format":1}', "damaged"),
        (lambda _: b"\x80\x04\xff", "damaged"),
        (lambda content: content.replace(b'"format":2', b'"format":3'), "upgrade"),
    ],
)
def test_an_unusable_file_is_refused(problems, path, spoil, message):
    search(problems.CONSTR, SETTINGS, checkpoint=path)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(SearchError, match=message):
        search(problems.CONSTR, SETTINGS, checkpoint=path, resume=True)


@pytest.mark.parametrize(("name", "objectives"), [("weighted-sum", 2), ("particle-swarm", 1)])
def test_format_1_still_opens(problems, tmp_path, name, objectives):
    """The files were saved after generation 2. Never regenerate them: users hold files like these."""
    path = Path(shutil.copy(Path(__file__).parent / "data" / f"format-1-{name}.json", tmp_path))
    saved = json.loads(path.read_text())["search"]
    problem, reports = problems.mixed(objectives), []
    settings = Settings(name, 6, 4, seed=1, weights=((1, 0), (1, 1)))
    outcome = search(problem, settings, checkpoint=path, resume=True, fingerprint="kept", on_generation=reports.append)
    assert [report.generation for report in reports] == [3, 4]
    assert outcome.history[1].evaluations == saved["history"][1]["evaluations"] < outcome.evaluations
    assert [c.design["x"] for c in outcome.snapshots[1]] == [m["genes"][0] for m in saved["snapshots"]["1"]]
    assert all(c.score == problem.evaluate(c.design) for c in outcome.snapshots[2] if not c.score.failure)


@pytest.mark.parametrize(("name", "generations_left"), [("cma-es", [3, 4]), ("ga", [])])
def test_format_2_still_opens(problems, tmp_path, name, generations_left):
    """One file was saved after generation 2, the other during the polish. Never regenerate them."""
    path = Path(shutil.copy(Path(__file__).parent / "data" / f"format-2-{name}.json", tmp_path))
    document = json.loads(path.read_text())
    saved, reports, scored = document["search"], [], []
    assert document["format"] == 2 and bool(saved["polished"]) == (not generations_left)
    problem = problems.SPHERE if name == "cma-es" else problems.mixed(1)
    outcome = search(
        replace(problem, evaluate=lambda design: scored.append(design) or problem.evaluate(design)),
        Settings(name, 6, 4, seed=1, polish=60),
        checkpoint=path,
        resume=True,
        fingerprint="kept",
        on_generation=reports.append,
    )
    assert [report.generation for report in reports] == generations_left
    done = saved["history"][-1]["evaluations"] + len(saved["polished"][1:])  # the polish starts from a known design
    assert scored and outcome.evaluations == done + len(scored)
    assert json.loads(path.read_text())["search"]["polished"][: len(saved["polished"])] == saved["polished"]
    best = outcome.front[0]
    assert best.score == problem.evaluate(best.design)
    assert best.score.objectives[0] < saved["front"][0]["objectives"][0]
