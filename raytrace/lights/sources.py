"""Light as weighted directions, gathered into bins so that rays go where the energy is."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from sunform.kernels import by_reference
from sunform.raytrace.clusters import cluster_labels, split_points, sum_by
from sunform.sky import Skyline

_DOME_POINTS = 8192
_LAMPS = 4096
_NEIGHBOURS = 16
_HORIZON_HEIGHT = 1e-3  # radians: Perez's band is a line, lifted just clear of level ground
_NORMAL_STEPS = 32  # for a unit of each component
_EXACT_PRODUCTS = 200_000  # normals × directions up to which no direction is merged with another


@dataclass(frozen=True, eq=False)
class Bins:
    order: np.ndarray  # (n,) the source's directions, bin after bin
    label: np.ndarray  # (n,) each direction's bin
    members: np.ndarray  # (bins, members, 3) float32
    weights: np.ndarray  # (bins, columns) float32
    mean: np.ndarray  # (bins, 3) float32 direction, a little shorter than 1

    @functools.cached_property
    def neighbours(self) -> np.ndarray:
        """(bins, k) each bin itself and the nearest others."""
        ranks = np.minimum(np.arange(_NEIGHBOURS) + 1, len(self.mean))
        return cKDTree(self.mean).query(self.mean, ranks)[1].astype(np.int64)


class Source:
    """(n, 3) unit directions, and in each of several columns the light from each on a plane facing it."""

    def __init__(
        self, directions: np.ndarray, weights: np.ndarray, by_height: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> None:
        """`by_height` is the closed form, if there is one, for the light on open planes from their normals' z."""
        self.directions, self.weights, self._by_height = directions, weights, by_height
        self.energy = np.abs(weights).sum(axis=1) + 1e-30
        self._bins: dict[int, Bins] = {}

    def bins(self, count: int) -> Bins:
        """At most `count` bins, a power of two."""
        if count not in self._bins:
            # Equal energy in each bin would leave weak low suns, whose shadows are longest, in huge bins.
            levels = count.bit_length() - 1 if count < len(self.energy) else 64
            order, starts = split_points(self.directions, np.sqrt(self.energy), levels=levels)
            energy, directions, firsts = self.energy[order], self.directions[order], starts[:-1]
            running, totals = np.cumsum(energy), np.add.reduceat(energy, firsts)
            members = max(2 * len(energy) // len(firsts), 16)  # enough that no direction is left out for good
            marks = (running[firsts] - energy[firsts])[:, None] + np.outer(totals, _midpoints(members))
            drawn = np.clip(np.searchsorted(running, marks), firsts[:, None], starts[1:, None] - 1)
            self._bins[count] = Bins(
                order,
                cluster_labels(order, starts),
                directions[drawn].astype(np.float32),
                np.add.reduceat(self.weights[order], firsts).astype(np.float32),
                (np.add.reduceat(directions * energy[:, None], firsts) / totals[:, None]).astype(np.float32),
            )
        return self._bins[count]

    def unshaded(self, normals: np.ndarray, among: int) -> np.ndarray:
        """(m, columns) light on open planes with these normals, which are some of `among` in all."""
        if self._by_height:
            return self._by_height(normals[:, 2:])
        if among * len(self.energy) <= _EXACT_PRODUCTS:
            return np.maximum(normals @ self.directions.T, 0) @ self.weights
        mean, vectors = self._merged
        # A rounded normal decides which bins are in front. Those that it gets wrong graze the plane, and bring nothing.
        steps = np.rint(normals * _NORMAL_STEPS)
        codes = steps @ (3.0 * _NORMAL_STEPS) ** np.arange(3)
        _, first, which = np.unique(codes, return_index=True, return_inverse=True)
        sums = (steps[first].astype(np.float32) @ mean.T > 0).astype(np.float32) @ vectors
        return np.einsum("mk,mkc->mc", normals.astype(np.float32), sums.reshape(len(first), 3, -1)[which])

    @functools.cached_property
    def _merged(self) -> tuple[np.ndarray, np.ndarray]:
        """Each bin's light as a vector, which is exact for any plane that does not cut through the bin."""
        bins = self.bins(256 if self.directions[:, 2].min() >= 0 else 512)
        vectors = self.directions[:, :, None] * self.weights[:, None, :]
        sums = sum_by(bins.label, vectors.reshape(len(vectors), -1), len(bins.mean))
        return bins.mean, sums.astype(np.float32)


def _midpoints(count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) / count


def spiral(heights: np.ndarray) -> np.ndarray:
    """Unit vectors with these z, each a golden angle round from the last."""
    angles, radii = np.arange(len(heights)) * np.pi * (3 - np.sqrt(5)), np.sqrt(1 - heights**2)
    return np.column_stack([radii * np.cos(angles), radii * np.sin(angles), heights])


@functools.cache
def dome(up: int) -> Source:
    """An even sky (+1) or an even ground (−1) that puts 1 on a level plane facing it."""
    return Source(
        spiral(up * _midpoints(_DOME_POINTS)), np.full((_DOME_POINTS, 1), 2 / _DOME_POINTS), lambda z: (1 + up * z) / 2
    )


@functools.cache
def horizon() -> Source:
    """A line round the horizon that puts 1 on a vertical plane."""
    count = 1024
    angles = 2 * np.pi * _midpoints(count)
    ring = np.column_stack([np.cos(angles), np.sin(angles), np.full(count, _HORIZON_HEIGHT)])
    return Source(
        ring / np.hypot(1, _HORIZON_HEIGHT),
        np.full((count, 1), np.pi / count),
        lambda z: np.sqrt(np.maximum(1 - z * z, 0)),
    )


@functools.lru_cache(maxsize=8)
def skies_above(skyline: Skyline | None) -> tuple[Source, Source | None]:
    """What far terrain leaves of the even sky, and of the horizon band if anything."""
    sky, band = dome(1), horizon()
    if skyline is None:
        return sky, band
    shows, left = ~skyline.hides(sky.directions), skyline.band_left(band.directions)
    return (
        Source(sky.directions[shows], sky.weights[shows]),
        Source(band.directions[left > 0], (band.weights * left[:, None])[left > 0]) if left.any() else None,
    )


@dataclass(frozen=True, eq=False)
class Channel:
    """One kind of light, as reflections sample it."""

    directions: np.ndarray  # (n, 3)
    order: np.ndarray  # (n,) in which neighbours follow one another, so that even draws are stratified
    label: np.ndarray  # (n,) each direction's bin
    energy: np.ndarray  # (n,) its size over all periods, never negative
    periods: np.ndarray  # (bins, periods) its signed light in each period
    radius: float = 0.0  # radians: how far round each direction it spreads, which only mirrors notice
    bounced: bool = False  # already reflected once, by open ground

    @functools.cached_property
    def bin_energy(self) -> np.ndarray:
        return np.bincount(self.label, self.energy, len(self.periods)) + 1e-300


@by_reference
class Lamps(NamedTuple):
    """Directions drawn by energy, for the kernels. Row 1 is drawn by what reaches the ground instead."""

    direction: np.ndarray  # (2 × lamps, 3)
    energy: np.ndarray  # (2 × lamps,) divided by the chance of drawing it
    signed: np.ndarray  # (2 × lamps,) the same, with the net sign and size of its bin over all periods
    bin: np.ndarray  # (2 × lamps,) through all channels; the ground's row has its own run of bins
    radius: np.ndarray
    bounced: np.ndarray
    # `signed` and `bin` for a path that has met the ground. They differ where its albedo changes with time.
    ground_signed: np.ndarray
    ground_bin: np.ndarray


def draw_lamps(channels: Sequence[Channel], ground_normal: np.ndarray) -> tuple[Lamps, np.ndarray]:
    """The lamps, and the (2 × bins, periods) light in each period for a unit of a bin's energy."""
    first_bin = np.cumsum([0] + [len(channel.periods) for channel in channels])
    sizes = [len(channel.energy) for channel in channels]
    directions = np.concatenate([c.directions[c.order] for c in channels])
    energy = np.concatenate([c.energy[c.order] for c in channels])
    bins = np.concatenate([c.label[c.order] + first_bin[k] for k, c in enumerate(channels)])
    periods = np.concatenate([c.periods / c.bin_energy[:, None] for c in channels])
    drawn, scale = [], []
    for chance in (energy, energy * np.maximum(directions @ ground_normal, 0)):
        running = np.cumsum(chance)
        picks = np.minimum(np.searchsorted(running, _midpoints(_LAMPS) * running[-1]), len(chance) - 1)
        drawn.append(picks)
        scale.append(energy[picks] * running[-1] / np.maximum(chance[picks], 1e-300))
    picks, carried = np.concatenate(drawn), np.concatenate(scale)
    signed, own_bins = carried * periods.sum(axis=1)[bins[picks]], bins[picks] + np.repeat([0, first_bin[-1]], _LAMPS)
    lamps = Lamps(
        directions[picks],
        carried,
        signed,
        own_bins,
        np.repeat([channel.radius for channel in channels], sizes)[picks],
        np.repeat([channel.bounced for channel in channels], sizes)[picks],
        signed,
        own_bins,
    )
    return lamps, np.vstack([periods, periods])
