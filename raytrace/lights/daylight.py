"""A sky's hours as sources for the tracer. Built once and used for any geometry."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.raytrace.compiled import Vector
from sunform.raytrace.lights.sources import Channel, Lamps, Source, dome, draw_lamps, skies_above
from sunform.sky import Sky

SUN_RADIUS = 4.65e-3  # radians
CIRCUMSOLAR_RADIUS = np.radians(25)  # Perez's cone: a concentrator cannot focus this light


@dataclass(frozen=True, eq=False)
class Glow:
    """A source whose shape stays while its strength changes."""

    source: Source
    hourly: np.ndarray  # (H,) W/m²
    monthly: np.ndarray  # (12,) kWh/m²
    size: float  # kWh/m², signs ignored
    bounced: bool


@dataclass(frozen=True, eq=False)
class LampSet:
    lamps: Lamps
    periods: np.ndarray  # (bins, periods) kWh/m² for a unit of each bin's energy
    beam_bins: int = 0  # the first so many hold the beam
    hour_bin: np.ndarray | None = None  # (k, H) the bins that shine in each hour
    hour_share: np.ndarray | None = None  # (k, H) and their W/m² for a unit of energy


class Daylight:
    """The sun's columns are the beam in each month, then the circumsolar light in each month.

    `albedo` is the one at which the scene's ground is traced. Where the sky has an albedo for each hour, the light
    that has met the ground is scaled to that.
    """

    def __init__(self, sky: Sky, albedo: float) -> None:
        self.sky, self.albedo = sky, albedo
        sunny = sky.beam + sky.circumsolar > 0
        # One row stands in when the sun never shows, so that no array is empty.
        self.sunny = np.flatnonzero(sunny) if sunny.any() else np.zeros(1, int)
        self._kwh = np.eye(12)[sky.month - 1] * (sky.hours / 1000)[:, None]
        parts = [(part[:, None] * self._kwh)[self.sunny] for part in (sky.beam, sky.circumsolar)]
        self.sun = Source(sky.sun[self.sunny], np.hstack(parts))
        self.horizontal = float(sky.horizontal @ sky.hours / 1000)
        hourly_albedo = albedo if sky.albedo is None else sky.albedo
        self.open_ground = self._glow(dome(-1), hourly_albedo * sky.horizontal, bounced=True)
        skies = zip(skies_above(sky.skyline), (sky.isotropic, sky.horizon), strict=True)
        self._skies = [self._glow(source, hourly) for source, hourly in skies if source]
        self._lamp_sets: dict[tuple[int, Vector, bool, bool], LampSet] = {}

    def _glow(self, source: Source, hourly: np.ndarray, bounced: bool = False) -> Glow:
        return Glow(source, hourly, hourly @ self._kwh, float(np.abs(hourly) @ self.sky.hours / 1000), bounced)

    def glows(self, open_ground: bool) -> list[Glow]:
        return [glow for glow in self._skies + [self.open_ground] * open_ground if glow.size > 0]

    def lamp_set(self, sun_bins: int, ground_normal: Vector, open_ground: bool, wide: bool) -> LampSet:
        """All sources, for reflections. With `wide` the sun and the glare round it have their real size."""
        key = (sun_bins, ground_normal, open_ground, wide)
        lamp_set = self._lamp_sets.get(key) or self._draw(*key)
        if len(self._lamp_sets) < 8:  # a search may vary the ground's slope without end
            self._lamp_sets[key] = lamp_set
        return lamp_set

    def _draw(self, sun_bins: int, ground_normal: Vector, open_ground: bool, wide: bool) -> LampSet:
        sky, bins, rows = self.sky, self.sun.bins(sun_bins), len(self.sky)
        label = np.zeros(rows, int)
        label[self.sunny] = bins.label
        on_ground = np.maximum(sky.sun @ ground_normal, 0)
        channels, hour_bin, shares, ground_shares = [], [], [], []
        for index, (hourly, radius) in enumerate(((sky.beam, SUN_RADIUS), (sky.circumsolar, CIRCUMSOLAR_RADIUS))):
            months = slice(12 * index, 12 * index + 12)
            energy = self.sun.weights[:, months].sum(axis=1)
            channel = Channel(
                self.sun.directions, bins.order, bins.label, energy, bins.weights[:, months], radius * wide
            )
            channels.append(channel)
            hour_bin.append(label + index * len(bins.weights))
            shares.append(hourly / channel.bin_energy[label])
            # Within a bin the ground follows the sun's height, which makes open ground exact in every hour.
            landing = np.bincount(bins.label, energy * on_ground[self.sunny]) + 1e-300
            ground_shares.append(hourly * on_ground / landing[label])
        for glow in self.glows(open_ground):
            source = glow.source
            hour_bin.append(np.full(rows, sum(len(channel.periods) for channel in channels)))
            one_bin = source.bins(512).order, np.zeros(len(source.energy), int)
            periods = source.energy.sum() * glow.monthly[None]
            channels.append(Channel(source.directions, *one_bin, source.energy * glow.size, periods, 0, glow.bounced))
            shares.append(glow.hourly / glow.size)
            ground_shares.append(shares[-1])
        lamps, periods = draw_lamps(channels, np.array(ground_normal))
        both = np.vstack([hour_bin, np.add(hour_bin, len(periods) // 2)])
        lamp_set = LampSet(lamps, periods, len(bins.weights), both, np.vstack([shares, ground_shares]))
        if sky.albedo is None or self.albedo == 0 or wide:  # the paths of mirrors end where they meet the ground
            return lamp_set
        return self._with_changing_ground(lamp_set, sky.albedo / self.albedo)

    def _with_changing_ground(self, lamp_set: LampSet, factor: np.ndarray) -> LampSet:
        """Light that meets the ground gets `factor` in each hour.

        The second run of bins lights the ground itself. A third is added for surfaces that pass light on to it.
        """
        assert lamp_set.hour_bin is not None and lamp_set.hour_share is not None
        lamps, run = lamp_set.lamps, len(lamp_set.periods) // 2
        (bins, ground_bins), (shares, ground_shares) = np.split(lamp_set.hour_bin, 2), np.split(lamp_set.hour_share, 2)
        hour_bin = np.vstack([bins, ground_bins, bins + 2 * run])
        hour_share = np.vstack([shares, ground_shares * factor, shares * factor])
        cells = (hour_bin * 12 + self.sky.month - 1).ravel()
        periods = np.bincount(cells, (hour_share * self.sky.hours / 1000).ravel(), 3 * run * 12).reshape(-1, 12)
        ground_bin = np.where(lamps.bin < run, lamps.bin + 2 * run, lamps.bin)
        lamps = lamps._replace(ground_bin=ground_bin, ground_signed=lamps.energy * periods.sum(axis=1)[ground_bin])
        return LampSet(lamps, periods, lamp_set.beam_bins, hour_bin, hour_share)
