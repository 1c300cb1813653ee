"""Prices, losses and demands that are allowed, but look as if they were meant in another unit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sunform.scenes.study import Settings

# Fractions from which on a percentage is likelier. Snow and deserts make soiling large, and inflation the rates.
_LARGEST = {
    "losses": {"soiling": 0.4, "spread": 0.15, "wiring": 0.15, "availability": 0.25, "ageing": 0.05},
    "cost": {"upkeep": 0.2, "price_growth": 0.25, "discount_rate": 0.4},
}
# Prices are judged against each other, since the currency may be any. A m² of cells gives some 200 kWh a year.
_FEWEST_KWH_FOR_A_M2 = 60
_DEAREST_EXPORT = 5  # times the price of a bought kWh
_LEAST_DEMAND_KWH = 100


def unit_doubts(settings: Settings) -> Iterator[str]:
    yield from _percentages(settings)
    yield from _prices(settings)
    if settings.demand and (kwh := settings.demand.yearly_kwh) and kwh < _LEAST_DEMAND_KWH:
        yield f"[demand] yearly_kwh = {kwh:g} is less than a fridge uses. If it is in MWh, write {1000 * kwh:.0f}."


def _percentages(settings: Settings) -> Iterator[str]:
    for table, largest in _LARGEST.items():
        for name, most in largest.items():
            value = getattr(getattr(settings, table), name)
            if isinstance(value, list) or value < most:
                continue
            start = f"[{table}] {name} = {value:g}"
            if name == "availability" and value > 0.5:
                yield f"{start} loses {100 * value:g}% of the energy. For that much uptime, write {1 - value:.4g}."
            else:
                yield f"{start} means {100 * value:g}%. For {value:g}%, write {value / 100:g}."


def _prices(settings: Settings) -> Iterator[str]:
    cost = settings.cost
    bought, sold = (
        0.0 if price is None or isinstance(price, str) else float(np.mean(price))
        for price in (cost.electricity_price, cost.export_price)
    )
    if 0 < cost.cell_price < _FEWEST_KWH_FOR_A_M2 * bought:
        yield (
            f"[cost] cell_price = {cost.cell_price:g} makes a m² of cells cost as little as "
            f"{cost.cell_price / bought:.2g} kWh of electricity. Give cell_price for a m², not a watt, and "
            "electricity_price for a kWh in the same currency, not in cents."
        )
    if 0 < _DEAREST_EXPORT * bought < sold:
        yield (
            f"[cost] export_price is {sold / bought:,.0f} times electricity_price. Give both for a kWh in the same "
            "currency, not in cents."
        )
