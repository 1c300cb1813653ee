"""A study's demand and prices, for each interval of its weather."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.power.value import Meter, standard_profile
from sunform.scenes.errors import blaming
from sunform.scenes.study import Study, find_file
from sunform.sky import Sky
from sunform.sky.series import DEMAND, EXPORT_PRICE, IMPORT_PRICE, Series, by_the_clock, on_calendar, read_series

_PRICES = {"electricity_price": IMPORT_PRICE, "export_price": EXPORT_PRICE}


@dataclass(frozen=True, eq=False)
class Metering:
    meter: Meter
    weekend: np.ndarray | None  # by the demand's own calendar
    warnings: tuple[str, ...]


def files_read(study: Study) -> tuple[object, ...]:
    """All that `read_meter_files` depends on, but for the site."""
    demand, cost = study.settings.demand, study.settings.cost
    prices = (price if isinstance(price := getattr(cost, name), str) else None for name in _PRICES)
    return demand and demand.model_dump(exclude={"yearly_kwh", "profile"}), *prices


def read_meter_files(study: Study, longitude: float) -> dict[str, Series]:
    """By the key that names each."""
    demand, found = study.settings.demand, {}
    if demand and demand.file:
        with blaming("[demand] file"):
            options = demand.model_dump(exclude={"file", "yearly_kwh", "profile"})
            found["file"] = read_series(find_file(study.base, demand.file), DEMAND, longitude=longitude, **options)
    for name, subject in _PRICES.items():
        if isinstance(file := getattr(study.settings.cost, name), str):
            with blaming(f"[cost] {name}"):
                found[name] = read_series(find_file(study.base, file), subject, longitude=longitude)
    return found


def metering_of(study: Study, files: dict[str, Series], sky: Sky) -> Metering:
    demand, cost, notes = study.settings.demand, study.settings.cost, list[str]()
    years: dict[str, int] = {}
    prices: dict[str, np.ndarray] = {}
    for name in _PRICES:
        if name in files:
            with blaming(f"[cost] {name}: {getattr(cost, name)}"):
                matched = on_calendar(files[name], sky.times, sky.hours)
            prices[name], years[name] = matched.values, _year(files[name])
            notes += [f"[cost] {name}: {warning}" for warning in matched.warnings]
        elif (price := getattr(cost, name)) is not None:
            prices[name] = np.broadcast_to(price, (12, 24))[sky.month - 1, sky.times.hour]
    bought = prices["electricity_price"]
    sold = prices.get("export_price", bought)
    if demand is None:
        if cost.export_price is not None:
            notes.append("Without [demand] all electricity is exported, and earns export_price. Add the building's.")
        return Metering(Meter(None, bought, sold), None, tuple(notes))
    if cost.export_price is None:
        notes.append(
            "An exported kWh is taken to earn electricity_price, as under net metering. Set [cost] export_price."
        )
    with blaming(f"[demand] file: {demand.file}" if demand.file else "[demand]"):
        # A profile takes the weekdays of the prices, where they have any.
        kw, weekend = _demand(
            study, files.get("file"), sky, next(iter(years.values()), sky.times[len(sky) // 2].year), notes
        )
    if demand.file and any(year != _year(files["file"]) for year in years.values()):
        notes.append("The demand and the prices are of different years, so their weekends do not coincide.")
    return Metering(Meter(kw * sky.hours, bought, sold), weekend, tuple(notes))


def _year(series: Series) -> int:
    return int(np.datetime64(int(series.starts[0] + series.ends[-1]) // 2, "s").astype(object).year)


def _demand(study: Study, file: Series | None, sky: Sky, year: int, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """kW, and whether it is a weekend."""
    keys = study.settings.demand
    assert keys is not None

    def profile(year: int) -> Series:
        assert keys.profile is not None
        return by_the_clock(
            standard_profile(keys.profile, year, southern=sky.latitude < 0), keys.time_zone, sky.longitude
        )

    series = file or profile(year)
    matched = on_calendar(series, sky.times, sky.hours)
    kw, own = matched.values, list(matched.warnings if file else ())  # a profile lacks only autumn's repeated hour
    step = float(np.median(series.ends - series.starts)) / 3600
    if step > 1 and keys.profile:
        shape = on_calendar(profile(_year(series)), sky.times, sky.hours).values
        _, row = np.unique(matched.source, return_inverse=True)
        kw = kw * shape / (np.bincount(row, shape * sky.hours) / np.bincount(row, sky.hours))[row]
        own.append(f'Each of its rows of {step:g} hours is spread over them by the "{keys.profile}" profile.')
    elif step > 1:
        own.append(f"Each of its rows of {step:g} hours is spread evenly over them. Set profile to shape them.")
    elif file and keys.profile:
        own.append("profile is ignored: the file has a value for every hour.")
    if keys.yearly_kwh is not None:
        is_year = sky.hours.sum() >= 364 * 24
        mean_kw = np.average(series.values, weights=series.ends - series.starts)
        kw = kw * keys.yearly_kwh / (kw @ sky.hours if is_year else 8760 * mean_kw)
    notes += [f"[demand]: {warning}" for warning in own]
    return kw, np.asarray(matched.dates.day_of_week >= 5)
