"""What the browser's view needs to turn trackers to its sun."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from sunform.scenes.results import Figure
from sunform.scenes.study import Study, with_defaults


def trackers_of(
    figures: Mapping[str, Figure], study: Study, origin: np.ndarray
) -> dict[str, tuple[dict[str, Any], np.ndarray]]:
    """For each figure that moves, its tracker and its (modules, 3) pivots. Receivers and riders share one."""
    surfaces, found = {keys.name: keys for keys in study.settings.surface}, {}
    for name in figures.keys() & surfaces.keys():
        keys = surfaces[name]
        while (carrier := keys.rides or getattr(keys, "focus_of", None)) in surfaces:
            keys = surfaces[str(carrier)]
        if keys.tracking == "fixed" or keys.name not in figures:
            continue
        leader, keys, step = figures[keys.name], with_defaults(keys, study.settings, latitude=0.0), None
        if keys.tracking == "single-axis" and keys.backtrack and (behind := leader.row > leader.row[0]).any():
            breadth = np.ptp(leader.vertices[:, 1]) + np.ptp(leader.offsets[:, 1])
            step = ((leader.anchors[behind.argmax()] - leader.anchors[0]) / breadth).tolist()
        tracker = {"axes": 1 if keys.tracking == "single-axis" else 2, "limit": keys.max_angle, "step": step}
        found[name] = tracker, figures[name].anchors - origin
    return found
