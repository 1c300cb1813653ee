"""Many mountings for the price of one: the shape is traced in its own frame and the sky is turned."""

from __future__ import annotations

import functools
from dataclasses import replace

import numpy as np
from scipy.spatial import cKDTree

from sunform.raytrace.clusters import ratio, sum_by
from sunform.raytrace.direct.trace import trace_direct
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.daylight import Daylight
from sunform.raytrace.lights.sources import Channel, Lamps, Source, draw_lamps, spiral
from sunform.raytrace.reflected.diffuse import trace_diffuse
from sunform.raytrace.threads import serial_blas
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.world.scene import Scene
from sunform.raytrace.year import DARK_SHARE

_SPHERE_POINTS = 8192  # about 2° apart


class TurnedSkies:
    """A year's light over open ground as a shape sees it in each of (poses, 3, 3) rotations, shape to world."""

    @serial_blas()
    def __init__(self, daylight: Daylight, rotations: np.ndarray, *, ground_reflects: bool) -> None:
        points = spiral(1 - 2 * (np.arange(_SPHERE_POINTS) + 0.5) / _SPHERE_POINTS)
        height, solid = points @ rotations[:, 2].T, 4 / _SPHERE_POINTS
        sky, ground = np.zeros((2, _SPHERE_POINTS, len(rotations)))
        pointed = [(daylight.sun.bins(2048), 1.0)]
        in_sky = height > 0
        if skyline := daylight.sky.skyline:
            in_sky &= ~np.column_stack([skyline.hides(points @ rotation.T) for rotation in rotations])
        for glow in daylight.glows(ground_reflects):
            if glow.bounced:
                ground[height < 0] += solid * glow.monthly.sum()
            elif glow.source.directions[:, 2].mean() > 0.25:
                sky[in_sky] += solid * glow.monthly.sum()
            else:
                pointed.append((glow.source.bins(256), glow.monthly.sum()))
        directions = np.concatenate([bins.mean for bins, _ in pointed])
        energy = np.concatenate([bins.weights.sum(axis=1) * strength for bins, strength in pointed])
        tree = cKDTree(points)
        for pose, rotation in enumerate(rotations):
            sky[:, pose] += np.bincount(tree.query(directions @ rotation)[1], energy, _SPHERE_POINTS)
        self.source, self.horizontal = Source(points, sky + ground), daylight.horizontal
        self.all_poses = Source(points, np.abs(sky + ground).sum(axis=1, keepdims=True))  # has the same bins
        self._parts = ((sky, False), (ground, True))
        self._plane = b"", np.zeros(0)

    def on_plane(self, normal: np.ndarray) -> np.ndarray:
        """(poses,) kWh/m² on an open plane with this normal in the shape's frame."""
        key = normal.tobytes()
        plane = self._plane
        if plane[0] != key:
            plane = self._plane = key, np.maximum(self.source.unshaded(normal[None], 1)[0], 0)
        return plane[1]

    @functools.cached_property
    def lamps(self) -> tuple[Lamps, np.ndarray]:
        bins, points = self.source.bins(128), self.source.directions
        channels = [
            Channel(
                points,
                bins.order,
                bins.label,
                np.abs(part).sum(axis=1),
                sum_by(bins.label, part, 128),
                0,
                bounced,
            )
            for part, bounced in self._parts
        ]
        return draw_lamps(channels, np.zeros(3))


@serial_blas()
def trace_poses(
    scene: Scene, receivers: Receivers, skies: TurnedSkies, effort: Effort
) -> tuple[np.ndarray, np.ndarray]:
    """(cells, poses) kWh/m² as traced, and with shading ignored. The scene has no ground."""
    bins = min(8 * effort.least_bins, 2048)  # they cover the whole sphere, and sun and sky together
    # Their errors partly cancel in a mean over the poses, which so needs fewer rays than one pose does.
    patches = receivers.patches(replace(effort, rays=effort.rays * 3 // 4), bins)
    floor = DARK_SHARE * skies.horizontal * skies.source.weights.shape[1]  # the kernels see the sum over all poses
    direct = trace_direct(scene, receivers, patches, [(skies.all_poses, bins, 1.0)], effort, floor)
    weights = skies.source.bins(bins).weights
    unshaded = receivers.cell_means(skies.source.unshaded(receivers.normal, len(receivers)))
    light = unshaded * np.clip(ratio(direct.seen @ weights, direct.faced @ weights), 0, 1)
    if effort.bounces > 0 and scene.bodies_reflect:
        lamps, periods = skies.lamps
        known = direct.light[0].sum(axis=1)
        found = trace_diffuse(scene, receivers, patches, lamps, len(periods), known, effort, floor)
        light += found.by_bin @ periods / receivers.cell_area[:, None]
    return light, unshaded
