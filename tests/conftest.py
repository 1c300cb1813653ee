import functools
import os
import shutil
import signal
from pathlib import Path

import pytest

import sunform
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.evaluate.metrics.catalogue import measure
from sunform.scenes.evaluate.run import start_run
from sunform.scenes.study.study import study_from_tables
from sunform.sky import build_sky, load_weather

# A job started in the background ignores Ctrl-C, and so would the children that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# No test may reach the real PVGIS: this address has no scheme that a client could open.
os.environ["SUNFORM_PVGIS_URL"] = "offline:"
QUIET = "--disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"


def _tables(*surfaces, site=None, trace=None, **tables):
    site = {"weather": "builtin:greensboro", **(site or {})}
    return {"site": site, "trace": {"quality": "draft", **(trace or {})}, "surface": list(surfaces), **tables}


@pytest.fixture(scope="session")
def study_tables():
    """A draft study in Greensboro of the given surfaces, as a dict."""
    return _tables


@pytest.fixture(scope="session")
def run_of():
    """The same as a lazy run, which works out only what is asked of it: `run.metric("dc_kwh")`."""
    inputs = Inputs()

    def make(*surfaces, **tables):
        run = start_run(study_from_tables(_tables(*surfaces, **tables)), inputs)
        run.metric = functools.partial(measure, run)
        return run

    return make


@pytest.fixture(scope="session")
def greensboro():
    return build_sky(load_weather("builtin:greensboro"), "isotropic")


@pytest.fixture
def obj_file(tmp_path):
    """Write vertices and faces as an OBJ file, and give the surface that reads it."""

    def write(vertices, faces, name="model", **keys):
        lines = [f"v {float(x)!r} {float(y)!r} {float(z)!r}" for x, y, z in vertices]
        lines += ["f " + " ".join(str(corner + 1) for corner in face) for face in faces]
        path = tmp_path / f"{name}.obj"
        path.write_text("\n".join(lines))
        return {"name": name, "kind": "mesh", "file": str(path), "units": "m", "up": "z", **keys}

    return write


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run the command line in this process, in an empty folder: gives the exit code, stdout and stderr."""
    from sunform.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["sunform", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return (stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def data_folder():
    return Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def small_search():
    """A search of a few dozen tiles, as a dict."""
    return {
        "site": {"weather": "builtin:greensboro"},
        "surface": [
            {"name": "tile", "kind": "tile", "tilt": 90, "repeat": "infinite", "coverage": 0.5, "cells": [4, 6]}
        ],
        "optimize": {
            "maximize": ["front_kwh_m2"],
            "minimize": ["area_m2"],
            "vary": {"tile.amplitude_v": [0, 0.5], "tile.shift_v": [-0.375, 0.375]},
            "population": 7,
            "generations": 4,
            "final_quality": "draft",
        },
    }


@pytest.fixture(scope="session")
def searched_folder(small_search, tmp_path_factory):
    return sunform.optimize(small_search, tmp_path_factory.mktemp("search") / "front", report=False).folder


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None:
        pytest.skip("there is no chromium on PATH to open pages in")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[*QUIET.split(), "--enable-unsafe-swiftshader"])
