"""Large scenes and long searches, each in a process of its own so that its peak memory can be read."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np
import trimesh
from harness import DISTRICT, apart, peak_gb, print_table, timed
from searches import GENES, SITE, TILE

import sunform
from sunform.scenes.search.optimization import optimize
from sunform.scenes.study.study import study_from_tables


def _write_districts(folder: Path, copies: int, splits: int) -> tuple[int, int]:
    counts = []
    for name in ("pv", "context"):
        mesh = trimesh.load_mesh(DISTRICT / f"{name}.obj", process=False)
        for _ in range(splits if name == "context" else 0):
            mesh = mesh.subdivide()
        moved = [mesh.copy().apply_translation([90 * (k % 5), 90 * (k // 5), 0]) for k in range(copies)]
        whole = trimesh.util.concatenate(moved)
        whole.export(folder / f"{name}.ply")
        counts.append(len(whole.faces))
    return counts[0], counts[1]


def _simulate(folder: Path) -> tuple[float, float, float]:
    changes = {f"{name}.file": str(folder / f"{name}.ply") for name in ("pv", "context")}
    seconds, result = timed(
        lambda: sunform.simulate(DISTRICT / "study.toml", folder / "out", changes=changes, report=False)
    )
    return result.summary["timing"]["trace_s"], seconds, peak_gb()


def scenes() -> None:
    lines = []
    for copies, splits in ((1, 0), (3, 0), (10, 0), (10, 4)):
        with tempfile.TemporaryDirectory() as folder:
            pv, context = apart(_write_districts, Path(folder), copies, splits)
            trace, whole, peak = apart(_simulate, Path(folder))
        lines.append((f"{pv:,}", f"{context:,}", f"{trace:.1f}", f"{whole:.1f}", f"{peak:.2f}"))
    print_table("Scale", ("PV triangles", "obstacle triangles", "trace, s", "whole run, s", "peak GB"), lines)


def _long_search() -> list[tuple[int, float]]:
    import psutil

    vary = {f"tile.{gene}": list(bounds) for gene, bounds in GENES.items()}
    plan = {"maximize": "front_kwh_m2", "vary": vary, "population": 100, "generations": 100, "final_quality": "draft"}
    study = study_from_tables({"site": SITE, "surface": [TILE | {"tilt": 90, "coverage": 0.5}], "optimize": plan})
    sizes = []

    def note(_: str, generation: int, __: int) -> None:
        if generation in (10, 25, 50, 75, 100):
            sizes.append((100 * generation, psutil.Process(os.getpid()).memory_info().rss / 1e6))

    optimize(study, report=note)
    return sizes


def memory() -> None:
    sizes = np.array(apart(_long_search))
    print_table(
        "Memory in a long search",
        ["designs so far", *(f"{n:,.0f}" for n in sizes[:, 0])],
        [["resident MB", *(f"{mb:.0f}" for mb in sizes[:, 1])]],
    )
