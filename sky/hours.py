"""The light and the air of a site, one row per weather interval."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from sunform.sky.horizon.skyline import Skyline


@dataclass(frozen=True, eq=False)
class Sky:
    """Sun positions and sky parts for H intervals. Irradiances are interval means in W/m², never NaN.

    An open plane of tilt β whose normal makes the angle θ with the sun receives
    ``(beam + circumsolar)·max(cos θ, 0) + isotropic·(1 + cos β)/2 + horizon·sin β`` from above.
    Under a `skyline`, the hidden sun is already left out, and the other two parts are still those of an open site.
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
    albedo: np.ndarray | None = None  # (H,) where it changes through the year
    skyline: Skyline | None = None  # far terrain, in the same directions as `sun`

    def __len__(self) -> int:
        return len(self.hours)

    def take(self, rows: np.ndarray) -> Sky:
        """The same sky at some rows only, given as indices or as a mask."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{name: value[rows] for name, value in values.items() if np.ndim(value)})

    @property
    def horizontal(self) -> np.ndarray:
        """(H,) what the parts put on open level ground."""
        view = self.skyline.sky_view if self.skyline else 1.0
        return (self.beam + self.circumsolar) * np.maximum(self.sun[:, 2], 0) + self.isotropic * view
