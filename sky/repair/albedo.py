"""The ground's albedo in every row, from a column that is mostly incomplete."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError

_REMEDY = "Set albedo to a number, or to twelve monthly ones"
_CODES = (99, 99.9)


def screen_albedo(raw: np.ndarray, notes: list[str]) -> np.ndarray:
    """(N,) fractions, with NaN for codes. Files write 0 for "not known", and at night."""
    raw = np.where((raw > 0) & ~np.isin(raw, _CODES) & (raw <= 200), raw, np.nan)
    if (raw > 2).sum() > (raw <= 2).sum():
        notes.append("The albedo is read as a percentage.")
        raw = raw / 100
    return np.where(raw <= 1, raw, np.nan)


def complete_albedo(data: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row without an albedo takes its day's, and a day without any takes that of the days around it."""
    if "albedo" not in data:
        raise WeatherError(f'it has no albedo. {_REMEDY}, or name its column with columns = {{ albedo = "TITLE" }}.')
    albedo, light = data["albedo"], data["ghi"] + 1e-6
    share = light[albedo.isna()].sum() / light.sum()
    if share > 0.5:
        raise WeatherError(f"its albedo is 0 or missing for {share:.0%} of the light. {_REMEDY}.")
    if share > 0.001:
        notes.append(f"The albedo is 0 or missing for {share:.1%} of the light; it is filled from nearby hours.")
    days = data.index.normalize()
    daily = (albedo * light).groupby(days).transform("sum") / light.where(albedo.notna()).groupby(days).transform("sum")
    return data.assign(albedo=albedo.fillna(daily.interpolate(limit_direction="both")))
