"""The outline of far terrain, which hides the same part of the sky from every point of a model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sunform.sky.errors import WeatherError

_HIGHEST = 89.0  # degrees; some sky must be left
_BAND_DEGREES = 6.5  # the height of the bright band in Perez's sky
_SUNS_IN_AN_INTERVAL = 24


@dataclass(frozen=True)
class Skyline:
    """Points joined by straight lines, and the last to the first. All in degrees."""

    azimuths: tuple[float, ...]  # clockwise from north, ascending over at most 360
    elevations: tuple[float, ...]  # 0 or more

    @classmethod
    def through(cls, azimuths: np.ndarray, elevations: np.ndarray) -> Skyline:
        """From points in any order. Two at one azimuth make a cliff. Below 0°, the ground is the horizon."""
        if np.ptp(azimuths) > 360 or abs(azimuths).max() > 360:
            raise WeatherError(
                f"its azimuths run from {azimuths.min():g} to {azimuths.max():g}, which is more than one turn. "
                "Give degrees from 0 to 360."
            )
        if abs(worst := elevations[abs(elevations).argmax()]) > _HIGHEST:
            raise WeatherError(
                f"it has an elevation of {worst:g}°. Give each point as azimuth, then elevation, which is "
                f"at most {_HIGHEST:g}° above level."
            )
        if np.median(np.diff(azimuths, append=azimuths[-1])) < 0:
            azimuths, elevations = azimuths[::-1], elevations[::-1]
        order = np.argsort(azimuths, kind="stable")
        return cls(tuple(azimuths[order].tolist()), tuple(np.maximum(elevations[order], 0.0).tolist()))

    def turned(self, degrees: float) -> Skyline:
        """The same outline, that much further clockwise."""
        return replace(self, azimuths=tuple(azimuth + degrees for azimuth in self.azimuths))

    @property
    def points(self) -> list[list[float]]:
        """[azimuth, elevation] from 0 to 360."""
        pairs = zip(self.azimuths, self.elevations, strict=True)
        if self.azimuths[0] >= 0 and self.azimuths[-1] <= 360:
            return [list(pair) for pair in pairs]
        # Where the outline ends at the azimuth at which it began, the end comes first.
        ranked = sorted(pairs, key=lambda pair: (pair[0] % 360, -pair[0]))
        return [[azimuth % 360, elevation] for azimuth, elevation in ranked]

    def elevation(self, azimuth: np.ndarray) -> np.ndarray:
        """Degrees at any azimuths."""
        first = self.azimuths[0]
        return np.interp(
            (azimuth - first) % 360 + first, [*self.azimuths, first + 360], [*self.elevations, self.elevations[0]]
        )

    def hides(self, directions: np.ndarray) -> np.ndarray:
        """(...) whether terrain stands before each of (..., 3) unit vectors, with x east, y north and z up."""
        height = self._towards(directions)
        return (height > 0) & (directions[..., 2] < np.sin(np.radians(height)))

    def band_left(self, directions: np.ndarray) -> np.ndarray:
        """(...) share of the horizon band that shows above the terrain in these directions."""
        return np.maximum(1 - self._towards(directions) / _BAND_DEGREES, 0)

    @cached_property
    def sky_view(self) -> float:
        """Share of an even sky's light that still reaches level ground."""
        return float(np.mean(np.cos(np.radians(self.elevation(np.arange(0.05, 360, 0.1)))) ** 2))

    def _towards(self, directions: np.ndarray) -> np.ndarray:
        return self.elevation(np.degrees(np.arctan2(directions[..., 0], directions[..., 1])))


def suns_above(
    skyline: Skyline, suns: np.ndarray, lit_hours: np.ndarray, latitude: float
) -> tuple[np.ndarray, np.ndarray]:
    """(H,) share of each interval's sunlit time in which the sun clears the terrain, and its (H, 3) mean place then.

    `suns` are at the middle of the sunlit time, which lasts `lit_hours`.
    """
    pole = np.array([0, np.cos(np.radians(latitude)), np.sin(np.radians(latitude))])
    along = np.outer(suns @ pole, pole)
    across, westward = suns - along, np.cross(suns, pole)
    seen, total = np.zeros(len(suns)), np.zeros_like(suns)
    for moment in (np.arange(_SUNS_IN_AN_INTERVAL) + 0.5) / _SUNS_IN_AN_INTERVAL - 0.5:
        turn = (np.radians(15) * moment * lit_hours)[:, None]
        sun = along + across * np.cos(turn) + westward * np.sin(turn)
        shows = ~skyline.hides(sun)
        seen += shows
        total += sun * shows[:, None]
    partly = (seen > 0) & (seen < _SUNS_IN_AN_INTERVAL) & (total[:, 2] > 0)
    moved = suns.copy()
    moved[partly] = total[partly] / np.linalg.norm(total[partly], axis=1, keepdims=True)
    return seen / _SUNS_IN_AN_INTERVAL, moved
