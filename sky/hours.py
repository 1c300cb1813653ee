"""The light and the air of a site, one row per weather interval."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Sky:
    """Sun positions and sky parts for H intervals. Irradiances are interval means in W/m², never NaN.

    An open plane of tilt β whose normal makes the angle θ with the sun receives
    ``(beam + circumsolar)·max(cos θ, 0) + isotropic·(1 + cos β)/2 + horizon·sin β`` from above.
    """

    latitude: float
    longitude: float
    times: pd.DatetimeIndex  # start of each interval, local standard time
    hours: np.ndarray  # (H,) length of each interval, at most 1
    month: np.ndarray  # (H,) 1 to 12
    sun: np.ndarray  # (H, 3) unit vector to the sun at the middle of the interval's sunlit part
    zenith: np.ndarray  # (H,) degrees, of that vector
    azimuth: np.ndarray  # (H,) degrees clockwise from north, of that vector
    beam: np.ndarray  # (H,) normal to the sun; 0 while it is below the horizon
    circumsolar: np.ndarray  # (H,) normal to the sun; 0 while it is below the horizon
    isotropic: np.ndarray  # (H,) on an open horizontal plane
    horizon: np.ndarray  # (H,) on an open vertical plane; negative under Perez's overcast skies
    ghi: np.ndarray  # (H,) as the weather gives it, after repairs
    dhi: np.ndarray  # (H,) likewise
    temp_air: np.ndarray  # (H,) °C
    wind_speed: np.ndarray  # (H,) m/s

    def __len__(self) -> int:
        return len(self.hours)

    def take(self, rows: np.ndarray) -> Sky:
        """The same sky at some rows only, given as indices or as a mask."""
        per_row = (field.name for field in fields(self) if field.name not in ("latitude", "longitude"))
        return replace(self, **{name: getattr(self, name)[rows] for name in per_row})

    @property
    def horizontal(self) -> np.ndarray:
        """(H,) what the parts put on open level ground."""
        return (self.beam + self.circumsolar) * np.maximum(self.sun[:, 2], 0) + self.isotropic
