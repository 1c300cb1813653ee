"""Weather as the rest of the program sees it: complete, on one calendar, and checked against the sun."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

LIGHT = ("ghi", "dni", "dhi")
AIR = ("temp_air", "wind_speed")


@dataclass(frozen=True, eq=False)
class Weather:
    """At most one year of weather at one site.

    `data` is indexed by the start of each interval in local standard time, after any time correction. Its
    columns are the interval means ghi, dni and dhi (W/m²), temp_air (°C) and wind_speed (m/s), never NaN.
    Where it was asked for, there is also albedo.
    """

    name: str
    format: str
    latitude: float  # degrees north
    longitude: float  # degrees east
    altitude: float  # m
    utc_offset: float  # hours, as the source states it
    step_hours: float  # at most 1
    data: pd.DataFrame
    warnings: tuple[str, ...] = ()
    time_convention: str = "stamps mark the start of each interval"
    has_terrain_shade: bool = False  # its publisher has probably taken off the shade of the hills

    @property
    def mean_albedo(self) -> float:
        """Weighted by GHI."""
        return float(self.data["albedo"] @ self.data["ghi"] / self.data["ghi"].sum())

    def summary(self) -> dict[str, Any]:
        """What was understood and every repair, ready for JSON."""
        end = self.data.index[-1] + pd.Timedelta(hours=self.step_hours)
        sums = self.data[list(LIGHT)].sum() * self.step_hours / 1000
        return {
            "name": self.name,
            "format": self.format,
            "latitude": self.latitude,
            "longitude": self.longitude,
            "altitude": self.altitude,
            "utc_offset": self.utc_offset,
            "time_convention": self.time_convention,
            "step_hours": self.step_hours,
            "rows": len(self.data),
            "start": self.data.index[0].isoformat(timespec="minutes"),
            "end": end.isoformat(timespec="minutes"),
            "days": round(len(self.data) * self.step_hours / 24, 2),
            **{f"{name}_kwh_m2": round(float(sums[name]), 3) for name in LIGHT},
            "mean_temp_air_c": round(float(self.data["temp_air"].mean()), 2),
            "mean_wind_speed_m_s": round(float(self.data["wind_speed"].mean()), 2),
            **({"mean_albedo": round(self.mean_albedo, 3)} if "albedo" in self.data else {}),
            "warnings": list(self.warnings),
        }
