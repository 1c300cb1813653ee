"""Shadows under single suns, for validation and for looking at one moment."""

from __future__ import annotations

import numpy as np

from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    dot,
    fraction,
    kernel,
    row,
    stream,
    stream_key,
    uniform,
)
from sunform.raytrace.direct.scouts import start_on
from sunform.raytrace.threads import in_order
from sunform.raytrace.world.rays import clearness
from sunform.raytrace.world.receivers import Patches, Receivers
from sunform.raytrace.world.scene import Scene, World


@kernel
def _sunlit(world: World, patches: Patches, sun: np.ndarray, rays: np.ndarray, key: np.uint64, out: np.ndarray) -> None:
    towards = row(sun, 0)
    for place in range(len(out)):
        cosine = dot(towards, row(patches.normal.T, place))
        if cosine <= 0:
            continue
        own, free = stream(key, place), 0.0
        for ray in range(rays[place]):
            a, b = (ray + uniform(own, 0)) / rays[place], fraction(uniform(own, 1) + ray * GOLDEN)
            start = start_on(world, patches, place, fraction(uniform(own, 2) + ray * PLASTIC_U), a, b)
            free += clearness(world, start, towards)
        out[patches.order[place]] = cosine * free / rays[place]


def sunlit_cosines(
    scene: Scene, receivers: Receivers, suns: np.ndarray, *, rays: int, seed: int = 0, threads: int = 1
) -> np.ndarray:
    """(suns, receivers) cosine × sunlit share: the beam on each receiver for a unit of normal irradiance.

    Each of the (suns, 3) unit vectors gets about `rays` rays, shared by area, and at least one a receiver.
    """
    patches = receivers.in_runs(1)
    counts = np.ceil(rays * patches.area / patches.area.sum()).astype(np.int64)
    out, suns = np.zeros((len(suns), len(receivers))), np.array(suns, np.float64, order="C")

    def work(first: int) -> None:
        for index in range(first, min(first + 16, len(suns))):
            _sunlit(scene.world, patches, suns[index : index + 1], counts, stream_key(seed, 4, index), out[index])

    for _ in in_order(work, range(0, len(suns), 16), threads):
        pass
    return out
