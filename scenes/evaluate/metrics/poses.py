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
        "Irradiation on the front of the cells, averaged over the poses.",
        lambda c: pose_light(c, "light").mean(),
    ),
    "poses.flat_mean_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "Irradiation on a flat plane, averaged over the same poses.",
        lambda c: pose_light(c, "flat").mean(),
    ),
    "poses.unshaded_mean_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "What `poses.mean_kwh_m2` would be if shading were ignored.",
        lambda c: pose_light(c, "unshaded").mean(),
    ),
    "poses.spread_kwh_m2": Metric(
        "poses",
        "kWh/m²",
        "Standard deviation of the front irradiation over the poses.",
        lambda c: pose_light(c, "light").std(),
    ),
    "poses.win_share": Metric(
        "poses",
        "",
        "Fraction of the poses in which the cells get over 1% more irradiation than a flat plane (Cheng's R1).",
        cheng_ratio("win_share"),
    ),
    "poses.stability": Metric(
        "poses",
        "",
        "Fraction of the poses whose irradiation is within `k` of the mean (Cheng's R2).",
        cheng_ratio("stability"),
    ),
    "poses.gain": Metric(
        "poses", "", "`poses.mean_kwh_m2` divided by `poses.flat_mean_kwh_m2` (Cheng's R3).", cheng_ratio("gain")
    ),
    "poses.area_ratio": Metric(
        "poses", "", "Footprint divided by surface area (Cheng's R4).", cheng_ratio("area_ratio")
    ),
    "poses.fitness": Metric(
        "poses",
        "",
        "Cheng's objective, to be minimised: 1 / (1 + the weighted sum of R1 to R4).",
        cheng_ratio("fitness"),
    ),
    "poses.k": Metric("poses", "", "The tolerance `k` that `poses.stability` used.", cheng_ratio("k")),
}
