"""Cheng's own way of posing a tile, which sunform does not offer because it is not a rotation.

Each facet's tilt and azimuth are measured in the flat tile's best pose. Another pose adds its change of tilt and
azimuth to them. The thesis prints no genes, so a search by this rule is how its tiles are found again.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from sunform.analytic import cheng_ratios, hay1979_annual
from sunform.optim import Problem, Score, Settings, Variable, search
from sunform.surfaces import bezier_tile

GENES = (
    Variable("shift_u", -0.375, 0.375),
    Variable("amplitude_u", 0, 0.5),
    Variable("shift_v", -0.375, 0.375),
    Variable("amplitude_v", 0, 0.5),
)
Genes = dict[str, float]
Judge = Callable[[Genes], dict[str, float]]


def normals_of(tilt: np.ndarray, azimuth: np.ndarray) -> np.ndarray:
    return np.stack([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)], axis=-1)


def judge_of(
    size: tuple[float, float],
    poses: np.ndarray,
    climate: dict[str, Any],
    k: float | str,
    weights: list[float],
) -> Judge:
    """From genes to Cheng's ratios. `poses` is (n, 2) tilts and azimuths in degrees; `climate` is for Hay's model."""
    tilt, azimuth = np.radians(poses).T
    flat = hay1979_annual(normals_of(tilt, azimuth), **climate)
    best = flat.argmax()
    into_best = Rotation.from_euler("xz", [tilt[best], np.pi - azimuth[best]])
    steps = np.linspace(0, 1, 21)  # the thesis's 20 × 20 quads

    def judge(genes: Genes) -> dict[str, float]:
        points = bezier_tile(*size, **genes).patch.evaluate(steps, steps)
        quads = np.cross(points[1:, 1:] - points[:-1, :-1], points[:-1, 1:] - points[1:, :-1]).reshape(-1, 3) / 2
        area = np.linalg.norm(quads, axis=1)
        x, y, z = into_best.apply(quads / area[:, None]).T
        posed = normals_of(
            np.arccos(z.clip(-1, 1)) + (tilt - tilt[best])[:, None],
            np.arctan2(x, y) + (azimuth - azimuth[best])[:, None],
        )
        light = hay1979_annual(posed, **climate) @ area / area.sum()
        return cheng_ratios(light, flat, area_ratio=size[0] * size[1] / area.sum(), k=k, weights=weights)

    return judge


def best_tile(judge: Judge) -> Genes:
    flat = {gene.name: 0.0 for gene in GENES}
    problem = Problem(GENES, 1, lambda genes: Score((judge(genes)["fitness"],)), (flat,))
    return search(problem, Settings("ga", population=40, generations=20, seed=1)).front[0].design
