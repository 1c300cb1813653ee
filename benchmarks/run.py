"""Measure speed, memory and accuracy, and print the tables of docs/performance.md and docs/accuracy.md.

    python benchmarks/run.py [CASE ...]

Without a case all are run. The machine should be otherwise idle. Needs the `bench` extra.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial

import accuracy
import cladding
import hours
import sam
import scale
import search_examples
import searches
import sharing
import slider
import startup
import trackers
import yearly
from harness import hardware

CASES: dict[str, list[Callable[[], None]]] = {
    "district": [partial(yearly.against_peers, reflecting=False)],
    "bounces": [partial(yearly.against_peers, reflecting=True)],
    "startup": [startup.commands, startup.first_run],
    "cores": [yearly.cores],
    "tiles": [searches.tiles, searches.electricity],
    "examples": [search_examples.examples],
    "fields": [searches.fields],
    "scale": [scale.scenes],
    "tower": [cladding.scale, cladding.search, cladding.accuracy],
    "slider": [slider.slider],
    "hours": [hours.hours],
    "sharing": [sharing.dense_maps],
    "trackers": [trackers.qualities],
    "memory": [scale.memory],
    "sam": [sam.fields],
    "accuracy": [accuracy.radiance_cases, accuracy.canopy, accuracy.open_planes, accuracy.claddings],
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(CASES):
        sys.exit(f"There is no case {unknown.pop()!r}. Choose from: {', '.join(CASES)}.")
    print(hardware())
    for case in sys.argv[1:] or CASES:
        for measurement in CASES[case]:
            measurement()
