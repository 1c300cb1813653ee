"""How near five seeds of each one-objective example come to the best design known, and at what cost.

    python benchmarks/search_examples.py [--against PYTHON] [EXAMPLE ...]

PYTHON is an interpreter with an earlier release of sunform. Its example is then run too, for the ratio of the times.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from harness import print_table

from sunform.scenes.search.scoring import judged, scorer_of
from sunform.scenes.study.examples import example_titles, read_example

SEEDS = range(1, 6)
_FRESH_SEED = 99

# From other searches, scans or every corner. Where one of the seeds does better, that counts as the best known.
BEST_KNOWN: dict[str, dict[str, Any]] = {
    "tile-electricity": {
        "tile.shift_u": -0.25,
        "tile.amplitude_u": 0.5,
        "tile.amplitude_v": 0.0,
        "tile.wiring": "parallel-across",
    },
    "free-tile": {"tile.heights": [[-0.018, -0.15, -0.15, 0.198]] * 3},
    "facade-tile": {"tile.amplitude_u": 0.0, "tile.shift_v": -0.21, "tile.amplitude_v": 0.5},
    "london": {"tile.amplitude_u": 0.0, "tile.shift_v": 0.375, "tile.amplitude_v": 0.195},
}

# Only `sunform.__all__`, so that any release runs it. The first search loads the kernels, and is not timed.
_SEARCHES = """
import json, sys, time, sunform
name, *seeds = sys.argv[1:]
quick = {"optimize.final_quality": "draft", "trace.threads": 1}
sunform.optimize(name, changes=quick | {"optimize.population": 2, "optimize.generations": 1})
for seed in seeds:
    start = time.process_time()
    summary = sunform.optimize(name, changes=quick | {"optimize.seed": int(seed)}).summary
    print(json.dumps({"seconds": time.process_time() - start, **summary["search"]}))
"""


def _searched(python: str, name: str, seeds: Sequence[int]) -> list[dict[str, Any]]:
    command = [python, "-P", "-c", _SEARCHES, f"example:{name}", *map(str, seeds)]
    return [json.loads(line) for line in subprocess.check_output(command, text=True).splitlines()]


def _has_example(python: str, name: str) -> bool:
    script = "import sys, sunform; print(sys.argv[1] in set(sunform.examples()['name']))"
    return subprocess.check_output([python, "-P", "-c", script, name], text=True).strip() == "True"


def _line(name: str, against: str | None) -> tuple[Any, ...]:
    scorer, runs = scorer_of(read_example(name)), _searched(sys.executable, name, SEEDS)
    [(objective, sign)], known = scorer.objectives, {}

    def afresh(design: dict[str, Any]) -> float:
        if (key := json.dumps(design)) not in known:
            method = replace(scorer.method, quality="standard", seed=_FRESH_SEED)
            known[key] = judged(scorer.run(design, method), scorer.plan)[0][objective]
        return known[key]

    values = [afresh(run["design"]) for run in runs]
    best = min([*values, *([afresh(BEST_KNOWN[name])] if name in BEST_KNOWN else [])], key=lambda value: sign * value)
    seconds, ratio = statistics.mean(run["seconds"] for run in runs), "–"
    if against and _has_example(against, name):
        ratio = f"{seconds / _searched(against, name, SEEDS[:1])[0]['seconds']:.2f}"
    return (
        f"`{name}`",
        f"`{objective}` {best:,.5g}",
        f"{max(abs(value / best - 1) for value in values):.2%}",
        sum(bool(run["converged"]) for run in runs),
        ratio,
    )


def examples(names: Sequence[str] = (), against: str | None = None) -> None:
    plans = {name: read_example(name).settings.optimize for name in names or example_titles()}
    single = [name for name, plan in plans.items() if plan and len(plan.maximize) + len(plan.minimize) == 1]
    heading = "example", "best known", "worst of five seeds falls short by", "converged", "time ratio"
    print_table("One-objective examples", heading, (_line(name, against) for name in single))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="EXAMPLE")
    parser.add_argument("--against", metavar="PYTHON")
    examples(**vars(parser.parse_args()))
