"""The keys of [cost] and [inverter]."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field

from sunform.scenes.study.keys.base import Price, Share, Table, key


class Cost(Table):
    """Prices, in any one currency. The defaults are round placeholders: set your own."""

    cell_price: Price = key(200.0, "Price per m² of cells.")
    cladding_price: Price = key(50.0, "Price per m² of the parts of a PV surface that have no cells.")
    mirror_price: Price = key(50.0, "Price per m² of mirror.")
    land_price: Price = key(0.0, "Price per m² of land, as counted in `land_m2`.")
    upkeep: Share = key(0.01, "Yearly operation and maintenance cost, as a fraction of `collector_cost`.")
    electricity_price: Price = key(0.15, "Value of one kWh of AC electricity.")
    lifetime_years: Annotated[float, Field(gt=0, le=200)] = key(
        25.0, "Years of operation over which `cost_per_kwh` spreads the cost."
    )


class Inverter(Table):
    """The conversion from DC to AC. Each PV surface has one inverter, modelled as in PVWatts."""

    efficiency: Annotated[float, Field(gt=0, le=1)] = key(0.96, "Nominal efficiency of the inverter, from 0 to 1.")
    dc_ac_ratio: Annotated[float, Field(gt=0, le=100)] = key(
        1.1, "DC/AC ratio: the rated power of the cells divided by that of the inverter."
    )


Loss = Annotated[float, Field(ge=0, lt=1)]


class Losses(Table):
    """Losses between the glass and the meter, each as a share: 0.02 is 2%. None is counted unless it is given."""

    soiling: Loss | Annotated[list[Loss], Field(min_length=12, max_length=12)] = key(
        0.0, "Light that dirt and snow keep from the cells: one number, or twelve from January on. Typical: 0.02."
    )
    spread: Loss = key(0.0, "DC power lost because modules differ from their datasheet and each other. Typical: 0.01.")
    wiring: Loss = key(0.0, "DC power lost in cables and connectors. Typical: 0.015.")
    availability: Loss = key(0.0, "AC energy lost to faults and maintenance. Typical: 0.01, for 99% availability.")
    ageing: Loss = key(0.0, "Yield lost in each year after the first, compounded. Typical: 0.005.")
