"""Where the sun is during each interval of a weather record."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

TURN = 2 * np.pi
RADIANS_PER_HOUR = TURN / 24
# Refraction lifts the sun's centre into sight while it is still this far below the horizon.
_SINE_AT_SUNRISE = np.sin(np.radians(-0.56))


@dataclass(frozen=True, eq=False)
class SunArcs:
    """The arc the sun travels in each of H intervals: cos(zenith) = level + swing·cos(hour angle).

    The declination is held still within an interval, so sunrise and interval means have closed forms.
    Angles are in radians.
    """

    hour_angle: np.ndarray  # (H,) at the interval's middle, −π to π
    half_width: float
    level: np.ndarray  # (H,)
    swing: np.ndarray  # (H,)

    def mean_cos_zenith(self, later_hours: float = 0.0) -> np.ndarray:
        """(H,) mean over the interval, or over one that much later, counting 0 while the sun is down."""
        sunset, whole_day = self._day

        def integral(angle: np.ndarray) -> np.ndarray:
            days = np.round(angle / TURN)
            today = np.clip(angle - days * TURN, -sunset, sunset)
            return days * whole_day + self.level * today + self.swing * np.sin(today)

        middle = self.hour_angle + later_hours * RADIANS_PER_HOUR
        total = integral(middle + self.half_width) - integral(middle - self.half_width)
        return np.maximum(total, 0) / (2 * self.half_width)

    def sunlit_part(self) -> tuple[np.ndarray, np.ndarray]:
        """(H,) sunlit share of each interval, and (H,) hours from its middle to the middle of that part.

        Where the sun sets and rises again within one interval, the longer of the two parts gives the middle.
        """
        sunset = self._sunset(_SINE_AT_SUNRISE)
        noons = TURN * np.array([[-1], [0], [1]])
        begin = np.maximum(self.hour_angle - self.half_width, noons - sunset)
        end = np.minimum(self.hour_angle + self.half_width, noons + sunset)
        lengths = np.maximum(end - begin, 0)
        share = np.minimum(lengths.sum(axis=0) / (2 * self.half_width), 1)
        middle = ((begin + end) / 2)[lengths.argmax(axis=0), np.arange(len(share))]
        partly = (share > 0) & (sunset < np.pi)
        return share, np.where(partly, middle - self.hour_angle, 0) / RADIANS_PER_HOUR

    @cached_property
    def _day(self) -> tuple[np.ndarray, np.ndarray]:
        """The hour angle of sunset, and cos(zenith) integrated over the day."""
        sunset = self._sunset(0.0)
        return sunset, 2 * (self.level * sunset + self.swing * np.sin(sunset))

    def _sunset(self, sine_elevation: float) -> np.ndarray:
        return np.arccos(np.clip((sine_elevation - self.level) / self.swing, -1, 1))


@dataclass(frozen=True, eq=False)
class Suns:
    """One sun for each of H intervals: at the middle of its sunlit part, or of the whole if it is dark."""

    times: pd.DatetimeIndex
    zenith: np.ndarray  # (H,) degrees, as seen, that is with refraction
    azimuth: np.ndarray  # (H,) degrees clockwise from north
    lit_share: np.ndarray  # (H,) 0 to 1
    extra: np.ndarray  # (H,) W/m² normal to the sun above the atmosphere

    @property
    def cos_zenith(self) -> np.ndarray:
        """(H,) 0 in the dark."""
        return np.maximum(np.cos(np.radians(self.zenith)), 0)


@contextmanager
def quiet_pvlib() -> Iterator[None]:
    """pvlib 0.16 uses date attributes that pandas 3.1 deprecates, which our users can do nothing about."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=DeprecationWarning, module="pvlib")
        yield


def middles(starts: pd.DatetimeIndex, step_hours: float) -> pd.DatetimeIndex:
    """The middle of each interval."""
    return starts + pd.Timedelta(seconds=round(step_hours * 1800))


@quiet_pvlib()
def sun_arcs(starts: pd.DatetimeIndex, step_hours: float, latitude: float, longitude: float) -> SunArcs:
    """The sun's arcs in the intervals that begin at the time-zone-aware `starts`."""
    from pvlib.solarposition import ephemeris

    # Seen from the north pole, the sun's elevation is its declination.
    polar = ephemeris(middles(starts, step_hours), 90.0, longitude)
    declination = np.radians(polar["elevation"].to_numpy())
    hour_angle = (polar["solar_time"].to_numpy() * RADIANS_PER_HOUR) % TURN - np.pi
    site = np.radians(latitude)
    return SunArcs(
        hour_angle=hour_angle,
        half_width=step_hours * RADIANS_PER_HOUR / 2,
        level=np.sin(site) * np.sin(declination),
        swing=np.cos(site) * np.cos(declination),
    )


@quiet_pvlib()
def place_suns(starts: pd.DatetimeIndex, step_hours: float, latitude: float, longitude: float) -> Suns:
    """The sun that stands for each interval beginning at the time-zone-aware `starts`."""
    from pvlib.irradiance import get_extra_radiation
    from pvlib.solarposition import ephemeris

    share, offset = sun_arcs(starts, step_hours, latitude, longitude).sunlit_part()
    times = middles(starts, step_hours) + pd.to_timedelta(np.round(offset * 3600).astype(int), unit="s")
    position = ephemeris(times, latitude, longitude)
    zenith = position["apparent_zenith"].to_numpy()
    # Within seconds of sunrise the arc and the ephemeris may disagree; the interval is then dark.
    share = np.where(zenith < 90, share, 0.0)
    extra = np.asarray(get_extra_radiation(times.day_of_year.to_numpy()))
    return Suns(times, zenith, position["azimuth"].to_numpy(), share, extra)
