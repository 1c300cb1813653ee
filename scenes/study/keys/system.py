"""The keys of [cost] and [inverter]."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from sunform.scenes.study.keys.base import Price, Share, Table, key


class Cost(Table):
    """Prices, in any one currency. The defaults are round placeholders: set your own."""

    cell_price: Price = key(200.0, "For each m² of cells.")
    cladding_price: Price = key(50.0, "For each m² of a PV surface that has no cells.")
    mirror_price: Price = key(50.0, "For each m² of mirror.")
    land_price: Price = key(0.0, "For each m² of land.")
    upkeep: Share = key(0.01, "Yearly, as a share of the collector cost.")
    electricity_price: Price = key(0.15, "For each kWh of AC.")
    lifetime_years: Annotated[float, Field(gt=0, le=200)] = key(25.0, "For `cost_per_kwh`.")


class Inverter(Table):
    """One PVWatts inverter for each PV surface."""

    efficiency: Annotated[float, Field(gt=0, le=1)] = key(0.96, "Nominal.")
    dc_ac_ratio: Annotated[float, Field(gt=0, le=100)] = key(1.1, "The cells' rated power over the inverter's.")
