"""What shared rays cost a dense map, and whether `triangle_error` says so."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from harness import DISTRICT, print_table, rms_error
from yearly import REFLECTING

from sunform.raytrace import trace_year
from sunform.scenes.evaluate import measure, start_run
from sunform.scenes.evaluate.light.traced import scene_of
from sunform.scenes.results import open_study

_RADIANCE = Path(__file__).parents[1] / "tests" / "data" / "radiance"
_SCENES = {
    "vault": (_RADIANCE / "vault", {"pv.max_edge": 0.1}),
    "courtyard": (_RADIANCE / "courtyard", {"pv.max_edge": 0.15}),
    "bifacial": (_RADIANCE / "bifacial", {"pv.max_edge": 0.15, "pv.bifacial": False}),
    "district, with reflection": (DISTRICT, REFLECTING),
}
_SAMPLE = 1500


def dense_maps() -> None:
    lines = []
    for name, (folder, changes) in _SCENES.items():
        draft, standard, fine = (
            start_run(
                open_study(folder / "study.toml", changes=changes | {"trace.quality": quality, "trace.seed": seed})
            )
            for seed, quality in enumerate(("draft", "standard", "fine"))
        )
        maps = [run.lighting.light["pv"].sides[0].incident for run in (draft, standard)]
        course = standard.lighting.trace.courses[0]
        some = np.random.default_rng(0).choice(len(maps[0]), _SAMPLE, replace=False)
        options = course.receivers.take(some), course.daylight, fine.method.effort
        alone = trace_year(scene_of(standard.geometry.layout, standard.inputs), *options, follow_glass=False).incident
        line = [name, f"{len(maps[0]):,}"]
        for run, light in zip((draft, standard), maps, strict=True):
            worst = np.abs(light[some] - alone).max() / alone.mean()
            line += [f"{rms_error(light[some], alone):.1%} / {worst:.0%}", f"{measure(run, 'triangle_error'):.1%}"]
        lines.append([*line, f"{maps[1][some].mean() / alone.mean() - 1:+.2%}"])
    heading = ("scene", "triangles", "draft: RMS / largest", "stated", "standard: RMS / largest", "stated", "mean")
    print_table("Shared rays", heading, lines)
