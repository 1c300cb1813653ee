"""What the benchmarks share: clocks, errors and tables."""

from __future__ import annotations

import itertools
import multiprocessing
import platform
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from sunform.raytrace import core_count

Answer = TypeVar("Answer")
DISTRICT = Path(__file__).parent / "district"


def timed(work: Callable[[], Answer], repeats: int = 1) -> tuple[float, Answer]:
    """The median seconds, and the last answer."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), answer


def peak_gb() -> float:
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def rms_error(values: np.ndarray, reference: np.ndarray) -> float:
    """The RMS difference of the triangles, over their mean."""
    return float(np.sqrt(np.mean((values - reference) ** 2)) / reference.mean())


def print_table(title: str, heading: Sequence[str], lines: Iterable[Sequence[Any]]) -> None:
    print(f"\n### {title}\n")
    for line in itertools.chain([heading, ["---"] * len(heading)], lines):
        print("| " + " | ".join(map(str, line)) + " |", flush=True)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    names = (
        [line.partition(":")[2] for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    processor = names[0].strip() if names else platform.processor()
    return f"{core_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}"
