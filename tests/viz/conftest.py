import subprocess
import sys

import pytest

import sunform


@pytest.fixture(scope="session")
def simulated():
    """A draft result's record, from surfaces as dicts and other tables by name."""

    def run(*surfaces, site=(), **tables):
        site = {"weather": "builtin:greensboro", "sky": "isotropic", **dict(site)}
        trace = {"quality": "draft", "bounces": 1}
        return sunform.simulate({"site": site, "trace": trace, "surface": list(surfaces), **tables})._record

    return run


@pytest.fixture(scope="session")
def wall_tile(simulated):
    tile = {"kind": "tile", "amplitude_v": 0.4, "tilt": 90, "repeat": "infinite", "coverage": 0.5, "cells": [6, 6]}
    return simulated(tile)


@pytest.fixture(scope="session")
def opengl():
    """Skips the test on a machine that cannot draw. Only VTK itself is asked, so our own faults still fail."""
    draw = "import pyvista as v; p = v.Plotter(off_screen=True); p.add_mesh(v.Cube()); assert p.screenshot().any()"
    if subprocess.run([sys.executable, "-c", draw], capture_output=True, timeout=120).returncode:
        pytest.skip("VTK finds no OpenGL: install libosmesa6")
