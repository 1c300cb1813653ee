import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

from sunform.optim import ALGORITHMS

HERE = Path(__file__).parent


@pytest.fixture
def problems(monkeypatch):
    """The module of test problems, importable here and in spawned workers."""
    monkeypatch.syspath_prepend(HERE)
    return importlib.import_module("search_problems")


@pytest.fixture(params=list(ALGORITHMS))
def algorithm(request):
    return request.param


@pytest.fixture
def mixed(problems, algorithm):
    """The problem with every kind of variable and score, with two objectives if the algorithm takes them."""
    return problems.mixed(2 if ALGORITHMS[algorithm].multi_objective else 1)


@pytest.fixture
def python(tmp_path):
    """Starts Python with the given arguments, in a session of its own, and ends it after the test."""
    started = []

    def start(*arguments):
        path = os.pathsep.join(filter(None, [str(HERE), os.environ.get("PYTHONPATH")]))
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            env=os.environ | {"PYTHONPATH": path},
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()
        process.stdout.close()
        process.stderr.close()
