"""A surface's light over a range of mountings."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from sunform.analytic import cheng_ratios
from sunform.scenes.evaluate.metrics.scope import Metric, Scope


def pose_light(scope: Scope, part: str) -> np.ndarray:
    """(poses,) kWh/m² over all the scope's cells."""
    return (
        np.sum([getattr(s.lit.posed, part) * s.lit.cell_area for s in scope.surfaces], axis=0) / scope["cell_area_m2"]
    )


def cheng_ratio(name: str) -> Callable[[Scope], float]:
    def ratio(scope: Scope) -> float:
        light, flat, poses = pose_light(scope, "light"), pose_light(scope, "flat"), scope.run.settings.poses
        assert poses is not None
        area_ratio = scope["footprint_m2"] / scope["area_m2"]
        return cheng_ratios(light, flat, area_ratio=area_ratio, k=poses.k, weights=poses.weights)[name]

    return ratio


POSES = {
    "poses.mean_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "Light on the cells' front, as a mean over the poses.",
        lambda c: pose_light(c, "light").mean(),
    ),
    "poses.flat_mean_kwh_m2": Metric(
        "poses", "kWh/m²", "The same on a flat plane.", lambda c: pose_light(c, "flat").mean()
    ),
    "poses.unshaded_mean_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "The same on the cells with shading ignored.",
        lambda c: pose_light(c, "unshaded").mean(),
    ),
    "poses.spread_kwh_m2": Metric(
        "poses", "kWh/m²", "Standard deviation over the poses.", lambda c: pose_light(c, "light").std()
    ),
    "poses.win_share": Metric(
        "poses", "", "Cheng's R1: share of poses with 1% more light than flat.", cheng_ratio("win_share")
    ),
    "poses.stability": Metric("poses", "", "R2: share of poses within `k` of the mean.", cheng_ratio("stability")),
    "poses.gain": Metric("poses", "", "R3: the mean over the flat plane's.", cheng_ratio("gain")),
    "poses.area_ratio": Metric("poses", "", "R4: footprint over surface area.", cheng_ratio("area_ratio")),
    "poses.fitness": Metric("poses", "", "1 / (1 + the weighted ratios): minimise it.", cheng_ratio("fitness")),
    "poses.k": Metric("poses", "", "The stability coefficient used.", cheng_ratio("k")),
}
