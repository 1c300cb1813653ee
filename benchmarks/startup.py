"""How long the command line takes for the smallest jobs, against importing pvlib, which it cannot avoid.

    python benchmarks/startup.py [--against PYTHON]

`--against` names the Python of another installation, such as an earlier release, which is measured in the same turns.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import hardware, print_table

PANEL = """
[site]
weather = "builtin:greensboro"

[[surface]]
name = "panel"
kind = "panel"
tilt = 30
"""
SIMULATE = ("-m", "sunform", "simulate", "panel.toml", "--no-report")
TURNS = 11


class Seconds(NamedTuple):
    processor: float  # of all threads
    elapsed: float


def _run(command: tuple[str, ...], folder: Path, **environment: str) -> Seconds:
    # An installed package has its bytecode.
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"} | environment
    before, start = os.times(), time.perf_counter()
    subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
    elapsed, after = time.perf_counter() - start, os.times()
    return Seconds(after.children_user + after.children_system - before.children_user - before.children_system, elapsed)


def _folder(parent: str) -> Path:
    """Each installation writes its own result, since an earlier one may refuse a later one's."""
    folder = Path(tempfile.mkdtemp(dir=parent))
    (folder / "panel.toml").write_text(PANEL, "utf-8")
    return folder


def _line(label: str, own: list[Seconds], base: list[Seconds]) -> list[str]:
    """The ratios are medians of each turn's, which the machine's drift moves least."""
    ratios = (statistics.median(a[k] / b[k] for a, b in zip(own, base, strict=True)) for k in range(2))
    return [label, f"{statistics.median(turn.processor for turn in own):.2f}", *(f"{ratio:.2f}" for ratio in ratios)]


def commands(against: str | None = None) -> None:
    jobs = {
        '`python -c "import pvlib"`': (sys.executable, "-c", "import pvlib"),
        "`sunform examples`": (sys.executable, "-m", "sunform", "examples"),
        "`sunform simulate` of one panel, no report": (sys.executable, *SIMULATE),
    }
    if against:
        jobs["the same in the other installation"] = (against, *SIMULATE)
    with tempfile.TemporaryDirectory() as parent:
        folders = [_folder(parent) for _ in jobs]
        # The first turn fills the caches.
        turns = [list(map(_run, jobs.values(), folders)) for _ in range(1 + TURNS)][1:]
    by_job = [list(own) for own in zip(*turns, strict=True)]
    heading = ["command", "processor seconds", "× pvlib's", "× pvlib's, elapsed"]
    print_table("Starting up", heading, (_line(label, own, by_job[0]) for label, own in zip(jobs, by_job, strict=True)))


def first_run(against: str | None = None) -> None:
    pythons = {"this installation": sys.executable} | ({"the other": against} if against else {})
    seconds: dict[str, list[Seconds]] = {}
    with tempfile.TemporaryDirectory() as parent:
        for label, python in pythons.items():
            folder = _folder(parent)
            seconds[label] = [_run((python, *SIMULATE), folder, NUMBA_CACHE_DIR=str(folder / "kernels"))]
    base = list(seconds.values())[-1]
    heading = ["one panel, with nothing compiled", "processor seconds", "× the last line's", "the same, elapsed"]
    print_table("The first run", heading, (_line(label, own, base) for label, own in seconds.items()))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--against", metavar="PYTHON", type=os.path.abspath, help="another installation's Python")
    other = parser.parse_args().against
    print(hardware())
    commands(other)
    first_run(other)
