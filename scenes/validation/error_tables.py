"""A validation's tables: the year's figures, the hours, the worst of them, and the error by sun position."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from sunform.scenes.validation.model_errors import Comparison, Pair
from sunform.sky import Sky

QUANTITIES = ("shaded_fraction", "beam", "sky", "ground", "front", "rear", "total")
_WORST_HOURS = 5
_BIN_DEGREES = {"sun_azimuth": 10, "sun_elevation": 5}
_HOURLY = ("modelled", "traced", "noise")


def year_table(comparisons: Sequence[Comparison]) -> pd.DataFrame:
    return pd.DataFrame(
        {"surface": one.surface, "model": one.model, "region": region, "quantity": quantity, **pair.figures()}
        for one in comparisons
        for region, pairs in one.regions.items()
        for quantity, pair in pairs.items()
    )


def hour_tables(comparisons: Sequence[Comparison]) -> dict[str, pd.DataFrame]:
    def by_quantity(make: Callable[[Pair, Sky], pd.DataFrame]) -> pd.DataFrame:
        tables = {
            (one.surface, one.model, quantity): make(pair, one.sky)
            for one in comparisons
            for quantity, pair in one.pairs.items()
        }
        names = ["surface", "model", "quantity"]
        return pd.concat(tables, names=[*names, None]).reset_index(names).reset_index(drop=True)

    hours = pd.concat([_wide(one) for one in comparisons], ignore_index=True)
    values = [name for quantity in QUANTITIES for part in _HOURLY if (name := f"{quantity}_{part}") in hours]
    return {
        "validation_hours": hours[["time", "surface", "model", *_BIN_DEGREES, *values]],
        "validation_sun": by_quantity(_by_sun),
        "validation_worst": by_quantity(worst_hours),
    }


def worst_hours(pair: Pair, sky: Sky) -> pd.DataFrame:
    hours = _hours(pair, sky)
    return hours.loc[hours["bias"].abs().nlargest(_WORST_HOURS).index]


def _suns(sky: Sky) -> pd.DataFrame:
    return pd.DataFrame({"time": sky.times, "sun_azimuth": sky.azimuth % 360, "sun_elevation": 90 - sky.zenith})


def _hours(pair: Pair, sky: Sky) -> pd.DataFrame:
    values = {"modelled": pair.modelled, "traced": pair.traced, "bias": pair.modelled - pair.traced}
    return _suns(sky).assign(**values, noise=pair.noise)[pair.counted]


def _wide(one: Comparison) -> pd.DataFrame:
    columns = {
        f"{quantity}_{part}": np.where(pair.counted, getattr(pair, part), np.nan)
        for quantity, pair in one.pairs.items()
        for part in _HOURLY
    }
    return _suns(one.sky).assign(surface=one.surface, model=one.model, **columns)


def _by_sun(pair: Pair, sky: Sky) -> pd.DataFrame:
    hours = _hours(pair, sky)
    # The hours of a bin share their view of the sky and its noise, so the seeds' means are compared.
    seeds = pd.DataFrame(pair.seeds[:, pair.counted].T, hours.index)
    hours = hours[hours["sun_elevation"] >= 0]
    bins = [(hours[name] // size + 0.5) * size for name, size in _BIN_DEGREES.items()]
    grouped = hours[["modelled", "traced", "bias"]].groupby(bins)
    table = grouped.mean().assign(noise=seeds.loc[hours.index].groupby(bins).mean().sem(axis=1))
    table.insert(0, "hours", pd.Series(sky.hours)[hours.index].groupby(bins).sum())
    return table.reset_index()
