"""Standard load profiles: those of BDEW, the German utilities' association, from demandlib's tables."""

from __future__ import annotations

from importlib.resources import files
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

PROFILES = {
    "household": "h0",
    "office": "g1",
    "commercial": "g0",
    "shop": "g4",
    "evening": "g2",
    "continuous": "g3",
    "weekend": "g6",
    "farm": "l0",
}
_SEASONS = ("winter", "transition", "summer", "transition", "winter")
_FIRST_DAYS = (321, 515, 915, 1101)  # of all but the first, as 100 × month + day


def standard_profile(name: str, year: int, *, southern: bool = False) -> pd.Series:
    """kW for each quarter of an hour by the clock, indexed by its start, of a building that uses 1 kWh in the year."""
    import pandas as pd
    from demandlib.bdew.elec_slp import dynamisation_function

    # Not through demandlib's ElecSlp, which turns all warnings into errors and so fails on pandas 3.1.
    with (files("demandlib.bdew") / "bdew_data" / "selp_series.csv").open("rb") as file:
        typical = {
            day: rows.to_numpy() for day, rows in pd.read_csv(file).groupby(["period", "weekday"])[PROFILES[name]]
        }
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    quarters = pd.date_range(days[0], periods=96 * len(days), freq="15min")
    half_year = len(days) // 2 * southern
    seasons = np.roll(np.searchsorted(_FIRST_DAYS, 100 * days.month + days.day, side="right"), half_year)
    kw = np.concatenate([typical[_SEASONS[own], day + 1] for own, day in zip(seasons, days.day_of_week, strict=True)])
    if name == "household":
        kw = kw * np.roll(dynamisation_function(quarters).to_numpy(), 96 * half_year)
    return pd.Series(4 * kw / kw.sum(), quarters)
