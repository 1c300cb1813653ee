"""What a command loads, and what it says while it works."""

import subprocess
import sys
import threading

from sunform import progress

LIST_MODULES = """
import atexit, sys
atexit.register(lambda: print(*sys.modules))
from sunform.cli import main
main()
"""
PANEL = """
[site]
weather = "builtin:greensboro"
[trace]
quality = "draft"
[[surface]]
kind = "panel"
"""


def modules_of(folder, *arguments):
    command = [sys.executable, "-c", LIST_MODULES, *arguments]
    return set(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.decode("latin-1").split())


def test_listing_the_examples_loads_no_numerical_library(tmp_path):
    loaded = modules_of(tmp_path, "examples")
    assert "sunform.cli" in loaded and not loaded & {"numpy", "pandas", "numba", "sunform.api"}


def test_a_panel_loads_nothing_for_models_hosts_searches_or_pictures(tmp_path):
    (tmp_path / "panel.toml").write_text(PANEL)
    loaded = modules_of(tmp_path, "simulate", "panel.toml", "--no-report")
    theirs = "pyvista matplotlib plotly jinja2 shapely trimesh geomdl deap scipy.ndimage scipy.cluster scipy.stats"
    ours = "surfaces.readers surfaces.writers surfaces.cladding scenes.search scenes.validation viz studio"
    assert "sunform.raytrace" in loaded and (tmp_path / "panel-results" / "irradiance.vtp").exists()
    assert not loaded & {*theirs.split(), *(f"sunform.{name}" for name in ours.split())}


def test_a_log_gets_each_tenth_and_is_never_silent_for_long(monkeypatch):
    lines, heard = [], threading.Event()

    def write(line):
        lines.append(line.partition(" (")[0])
        if line.startswith("Polishing"):
            heard.set()

    monkeypatch.setattr(sys.stderr, "write", write)
    with progress.progress_bar(True) as show:
        for done in range(1, 101):
            show("Searching", done, 100)
    assert lines == [f"Searching: {done} of 100" for done in (1, *range(10, 101, 10))]
    monkeypatch.setattr(progress, "LONGEST_SILENCE_S", 0.01)
    with progress.progress_bar(True) as show:
        show("Polishing", 0, 0)
        assert heard.wait(60)
