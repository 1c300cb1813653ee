"""A year's light on the district: sunform, Radiance and a plain tracer, at matched error."""

from __future__ import annotations

import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import trimesh
from embreex import mesh_construction, rtcore_scene
from harness import DISTRICT, print_table, rms_error, timed
from radiance import Radiance, Setting, ladders

from sunform.raytrace import Daylight, core_count
from sunform.raytrace.sources import spiral
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.evaluate.run import start_run
from sunform.scenes.results.open_study import open_study

TARGET = 0.01
_LONGEST_RUN, _LONGEST_PROJECTED = 60, 1200  # seconds: dearer settings of Radiance are given up
_SAMPLE = 200
_ROUNDS = 5
REFLECTING = {"context.reflectance": 0.4, "site.albedo": 0.2, "trace.bounces": 3}
_INPUTS = Inputs()


def ours(changes: dict[str, Any], repeats: int = 5) -> tuple[float, np.ndarray]:
    """From triangles in memory to each one's light, with Embree's tree built anew every time."""
    study = open_study(DISTRICT / "study.toml", changes={"pv.glass": "none"} | changes)
    start_run(study, _INPUTS).climate  # noqa: B018
    return timed(lambda: start_run(study, _INPUTS).lighting.light["pv"].sides[0].incident, repeats)


def plain(pv: trimesh.Trimesh, context: trimesh.Trimesh, daylight: Daylight, scale: int = 1) -> np.ndarray:
    """430 × scale fixed directions from every centroid that faces them, through embreex on all cores."""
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

    with ThreadPoolExecutor(core_count()) as pool:
        return sum(pool.map(light, range(len(directions))), np.zeros(len(starts)))


def _trial(engine: Radiance, setting: Setting, reference: np.ndarray, limit: float) -> tuple[float, float]:
    """The error and the seconds for all triangles: infinite if surely past `limit`.

    Without a cache every triangle costs the same, so a sample will do. A cache pays off only in a whole run.
    """
    engine.set_sky(setting)
    which = np.random.default_rng(0).choice(len(reference), _SAMPLE, replace=False)
    which = np.arange(len(reference)) if setting.cache else which
    share = len(which) / len(reference)
    start_up, _ = timed(lambda: engine.trace(replace(setting, divisions=1, cache=0), which[:2]))
    try:
        seconds, light = timed(lambda: engine.trace(setting, which, patience=start_up + 1.2 * limit * share))
    except subprocess.TimeoutExpired:
        return np.inf, np.inf
    error = rms_error(light, reference[which]) * reference[which].mean() / reference.mean()
    return error, start_up + (seconds - start_up) / share


def _best_radiance(engine: Radiance, reference: np.ndarray, reflecting: bool) -> tuple[list[Setting], dict[str, float]]:
    """Each method's quickest way to the target; and for methods that found none, the seconds that were not enough."""
    best: dict[str, tuple[float, Setting]] = {}
    too_few: dict[str, float] = {}
    for ladder in ladders(reflecting):
        method = ladder[0].family
        limit = best[method][0] if method in best else _LONGEST_RUN if ladder[0].cache else _LONGEST_PROJECTED
        for setting in ladder:
            error, seconds = _trial(engine, setting, reference, limit)
            print(f"  {setting}: {error:.2%}, {seconds:.1f} s", flush=True)
            if seconds > limit:
                break
            if error <= TARGET:
                best[method] = seconds, setting
                break
        too_few[method] = min(too_few.get(method, limit), seconds)
    return [setting for _, setting in best.values()], {name: too_few[name] for name in too_few if name not in best}


def against_peers(reflecting: bool) -> None:
    changes = REFLECTING if reflecting else {}
    pv, context = (trimesh.load_mesh(DISTRICT / name, process=False) for name in ("pv.obj", "context.obj"))
    _, reference = ours(changes | {"trace.quality": "fine", "trace.seed": 99}, repeats=1)
    daylight = _INPUTS.daylight(open_study(DISTRICT / "study.toml", changes=changes))

    def of(seconds: float, light: np.ndarray) -> tuple[float, float]:
        return seconds, rms_error(light, reference)

    racers: dict[str, Callable[[], tuple[float, float]]] = {"sunform, standard quality": lambda: of(*ours(changes))}
    for scale in () if reflecting else (1, 2):
        work = partial(plain, pv, context, daylight, scale)
        racers[f"plain embreex, {430 * scale} directions"] = lambda work=work: of(*timed(work))
    with tempfile.TemporaryDirectory() as folder:
        walls = changes.get("context.reflectance", 0)
        building, engine = timed(partial(Radiance, Path(folder), pv, context, daylight, walls))

        def again(setting: Setting) -> tuple[float, float]:
            error, seconds = _trial(engine, setting, reference, 10 * _LONGEST_PROJECTED)
            return building + seconds, error

        settings, too_few = _best_radiance(engine, reference, reflecting)
        for setting in settings:
            racers[f"Radiance: {setting}{' (from a sample)' * (not setting.cache)}"] = partial(again, setting)
        # A shared machine's speed drifts, so all take turns.
        results = np.median([[racer() for racer in racers.values()] for _ in range(_ROUNDS)], axis=0)
    print_table(
        "Reflecting walls and ground, 3 bounces" if reflecting else "No reflection",
        ("method", "seconds", "RMS error", "× sunform's time"),
        [
            (name, f"{seconds:.2f}", f"{error:.2%}", f"{seconds / results[0, 0]:.1f}")
            for name, (seconds, error) in zip(racers, results, strict=True)
        ]
        + [
            (f"Radiance: {name}", f"over {seconds:.0f}", "missed", f"over {seconds / results[0, 0]:.0f}")
            for name, seconds in too_few.items()
        ],
    )


def cores() -> None:
    lines = []
    cases = {"no reflection": {}, "3 bounces": REFLECTING, "no reflection, fine quality": {"trace.quality": "fine"}}
    for (name, changes), rounds in zip(cases.items(), (31, 15, 3), strict=True):
        turns = [[ours(changes | {"trace.threads": threads}, 1)[0] for threads in (1, 2)] for _ in range(rounds)]
        one, two = np.median(turns, axis=0)
        lines.append((name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"))
    print_table("Two cores against one", ("district", "one, s", "two, s", "ratio"), lines)
