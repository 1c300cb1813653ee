"""A year's light on the district: sunform, Radiance and a plain tracer, at matched error."""

from __future__ import annotations

import multiprocessing
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from embreex import mesh_construction, rtcore_scene
from harness import DISTRICT, print_table, rms_error, timed
from radiance import OneSky, Passes, Radiance
from threadpoolctl import threadpool_limits

from sunform.raytrace import Daylight
from sunform.raytrace.lights.sources import spiral
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.evaluate.run import start_run
from sunform.scenes.results.open_study import open_study

_SAMPLE = 200
_ROUNDS, _OWN_RUNS = 5, 6
# For each method, the quickest settings found that come within 1% or near it.
_PLAIN = Passes(176, 512, 0.12, 256), [OneSky(12288), OneSky(12288, matrix=True)]
_BOUNCING = Passes(256, 512, 0.2, 2048, depth=2, reflected_suns=8), [OneSky(12288, depth=3)]
REFLECTING = {"context.reflectance": 0.4, "site.albedo": 0.2, "trace.bounces": 3}
_INPUTS = Inputs()


Job = Callable[[], np.ndarray]


def _cpu_timed(work: Callable[[], Any]) -> tuple[float, Any]:
    """Processor seconds of this thread and of child processes, and the answer."""
    start = time.thread_time() + sum(os.times()[2:4])
    answer = work()
    return time.thread_time() + sum(os.times()[2:4]) - start, answer


def ours(changes: dict[str, Any]) -> Job:
    """From triangles in memory to each one's light, with Embree's tree built anew every time."""
    study = open_study(DISTRICT / "study.toml", changes={"pv.glass": "none"} | changes)
    start_run(study, _INPUTS).climate  # noqa: B018
    return lambda: start_run(study, _INPUTS).lighting.light["pv"].sides[0].incident


def plain(pv: trimesh.Trimesh, context: trimesh.Trimesh, daylight: Daylight, scale: int = 1) -> np.ndarray:
    """430 × scale fixed directions from every centroid that faces them, through embreex."""
    whole, scene = pv + context, rtcore_scene.EmbreeScene()
    mesh_construction.TriangleMesh(scene, whole.vertices.astype(np.float32), whole.faces.astype(np.int32))
    suns, count = daylight.sun.bins(256 * scale), 174 * scale
    directions = np.vstack([suns.mean, spiral((np.arange(count) + 0.5) / count)]).astype(np.float32)
    energy = np.append(suns.weights.sum(axis=1), np.full(count, 2 / count * daylight.glows(False)[0].size))
    normals = pv.face_normals.astype(np.float32)
    starts = (pv.triangles_center + 1e-4 * normals).astype(np.float32)
    scene.run(starts[:1], normals[:1])

    def light(index: int) -> np.ndarray:
        cosine = np.maximum((normals * directions[index]).sum(axis=1), 0)
        facing = np.flatnonzero(cosine)
        cosine[facing] *= scene.run(starts[facing], np.tile(directions[index], (len(facing), 1)), query="OCCLUDED") < 0
        return cosine * energy[index]

    return sum(map(light, range(len(directions))), np.zeros(len(starts)))


def _projected(engine: Radiance, setting: OneSky, reference: np.ndarray) -> tuple[float, float]:
    """The seconds for all triangles, and the error. Without a cache each costs the same, so a sample will do."""
    which = np.random.default_rng(0).choice(len(reference), _SAMPLE, replace=False)
    start_up, _ = _cpu_timed(lambda: engine.under_one_sky(OneSky(1, matrix=setting.matrix), which[:2]))
    seconds, light = _cpu_timed(lambda: engine.under_one_sky(setting, which))
    error = rms_error(light, reference[which]) * reference[which].mean() / reference.mean()
    return start_up + (seconds - start_up) * len(reference) / len(which), error


def fine_reference(changes: dict[str, Any]) -> np.ndarray:
    return ours(changes | {"trace.quality": "fine", "trace.seed": 99})()


def against_peers(reflecting: bool) -> None:
    changes, (in_passes, one_sky) = (REFLECTING, _BOUNCING) if reflecting else ({}, _PLAIN)
    pv, context = (trimesh.load_mesh(DISTRICT / name, process=False) for name in ("pv.obj", "context.obj"))
    reference = fine_reference(changes)
    daylight = _INPUTS.daylight(open_study(DISTRICT / "study.toml", changes=changes))
    own = ours(changes | {"trace.threads": 1})
    own()  # loads the kernels and bins the suns
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        engine = Radiance(Path(folder), pv, context, daylight, changes.get("context.reflectance", 0))

        def whole() -> np.ndarray:
            engine.build()
            return engine.in_passes(in_passes)

        for count in filter(None, (in_passes.suns, in_passes.reflected_suns)):
            engine.suns(count)
        unit, seconds, ratios, light = _in_turns(own, whole)
        lines = [
            ("sunform, standard quality", unit, rms_error(own(), reference), "1"),
            (str(in_passes), seconds, rms_error(light, reference), ratios),
        ]
        for setting in one_sky:
            seconds, error = _projected(engine, setting, reference)
            lines.append((f"{setting} (from a sample)", seconds, error, f"{seconds / unit:.0f}"))
        # Last, because embreex's threads then spin beside ours.
        for scale in () if reflecting else (1, 2):
            _, seconds, ratios, light = _in_turns(own, partial(plain, pv, context, daylight, scale))
            lines.append((f"plain embreex, {430 * scale} directions", seconds, rms_error(light, reference), ratios))
    print_table(
        "Reflecting walls and ground, 3 bounces" if reflecting else "No reflection",
        ("method", "processor seconds", "RMS error", "× sunform's time (range of turns)"),
        [(name, f"{seconds:.2f}", f"{error:.2%}", ratios) for name, seconds, error, ratios in lines],
    )


def _in_turns(own: Job, other: Job) -> tuple[float, float, str, np.ndarray]:
    """The median seconds of both, their ratios in words, and the other's light.

    A shared machine's speed drifts within seconds, so each of the other's turns lies between several runs of ours.
    """

    def several() -> float:
        return float(np.mean([_cpu_timed(own)[0] for _ in range(_OWN_RUNS)]))

    between, theirs = [several()], []
    for _ in range(_ROUNDS):
        seconds, light = _cpu_timed(other)
        theirs.append(seconds)
        between.append(several())
    ratios = 2 * np.array(theirs) / np.add(between[:-1], between[1:])
    words = f"{np.median(ratios):.1f} ({ratios.min():.1f} to {ratios.max():.1f})"
    return float(np.median(between)), float(np.median(theirs)), words, light


def cores() -> None:
    lines = []
    cases = {"no reflection": {}, "3 bounces": REFLECTING, "no reflection, fine quality": {"trace.quality": "fine"}}
    for (name, changes), rounds in zip(cases.items(), (31, 15, 3), strict=True):
        jobs = [ours(changes | {"trace.threads": threads}) for threads in (1, 2)]
        turns = np.array([[timed(job)[0] for job in jobs] for _ in range(rounds)])
        one, two = np.median(turns, axis=0)
        lines.append((name, f"{one:.2f}", f"{two:.2f}", f"{np.median(turns[:, 0] / turns[:, 1]):.2f}"))
    print_table("Two cores against one", ("district", "one, s", "two, s", "ratio"), lines)
    print(f"\nTwo processes that share nothing do {_ceiling():.2f} times the work of one here.")


def _alone(rounds: int) -> float:
    job = ours({"trace.threads": 1})
    job()
    return timed(job, rounds)[0]


def _ceiling() -> float:
    """What the machine allows: its two cores may share caches, or be two threads of one."""
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(_alone, (1, 1)))
        turns = [pool.submit(_alone, 7).result() / np.mean(list(pool.map(_alone, (7, 7)))) for _ in range(5)]
    return 2 * float(np.median(turns))
