"""The keys of [demand], [cost] and [carbon]."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from sunform.power.value import GRID_KG_KWH, MODULE_KG_KW
from sunform.scenes.study.keys.base import Price, Share, Table, key

Day = Annotated[list[Annotated[float, Field(ge=-1e15, le=1e15)]], Field(min_length=24, max_length=24)]
Tariff = Price | Day | Annotated[list[Day], Field(min_length=12, max_length=12)] | str
Rate = Annotated[float, Field(ge=-0.5, lt=1)]
Profile = Literal["household", "office", "commercial", "shop", "evening", "continuous", "weekend", "farm"]


class Demand(Table):
    """The building's use of electricity, which decides how much of the PV's is self-consumed and how much exported."""

    file: str | None = key(
        None, "A meter's readings at any time step: a CSV or Excel table with times, and a column in kW or kWh."
    )
    yearly_kwh: Annotated[float, Field(gt=0, le=1e13)] | None = key(
        None, "The demand of one year, in kWh. It scales `profile`, or the file."
    )
    profile: Profile | None = key(
        None, "A standard load profile. It shapes `yearly_kwh`, or a file of daily or monthly readings."
    )
    time_zone: str | None = key(
        None,
        'The clock of the profile, or of a file that names no zone, such as "Europe/Berlin" or "UTC". Default: local '
        "standard time, with summer time where a file's clock jumps.",
    )
    time_label: Literal["start", "middle", "end"] | None = key(
        None, "Whether a stamp marks the start, middle or end of its interval. Default: as the file suggests."
    )
    date_order: Literal["day-first", "month-first"] | None = key(
        None, "How to read an ambiguous date such as 01/02/2023."
    )
    year: int | None = key(None, "The year to take from a longer file. Default: the latest complete one.")
    columns: dict[str, str] | None = key(
        None,
        'Names the columns that are not recognised, the demand by its unit: `{ time = "From", kwh = "Import" }`.',
    )

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if not self.file and (self.yearly_kwh is None or self.profile is None):
            raise ValueError('give a meter\'s file = "load.csv", or yearly_kwh with a profile such as "office".')
        return self


class Cost(Table):
    """Prices, all in one currency. The defaults are round placeholders: set your own."""

    currency: Annotated[str, Field(max_length=12)] | None = key(
        None, 'The name or sign to print beside money, such as "EUR". Nothing is converted.'
    )
    cell_price: Price = key(200.0, "Installed price per m² of cells.")
    cladding_price: Price = key(50.0, "Installed price per m² of the parts of a PV surface that have no cells.")
    mirror_price: Price = key(50.0, "Price per m² of mirror.")
    land_price: Price = key(0.0, "Price per m² of land, as counted in `land_m2`.")
    fixed_cost: Price = key(0.0, "Costs that do not depend on the size, such as design and grid connection.")
    replaces_price: Price = key(
        0.0,
        "Price per m² of the ordinary cladding or roofing that the PV makes unnecessary. It is taken off the cost for "
        "each m² of footprint, except under racks on a host and under trackers.",
    )
    upkeep: Share = key(0.01, "Yearly operation and maintenance cost, as a fraction of `collector_cost`.")
    electricity_price: Tariff = key(
        0.15,
        "What a self-consumed kWh saves: one price, 24 for the hours from midnight in standard time, twelve such "
        "lists for the months, or a file of times and prices.",
    )
    export_price: Tariff | None = key(
        None, "What an exported kWh earns, in the same forms. Default: `electricity_price`, as under net metering."
    )
    price_growth: Rate = key(0.0, "Yearly rise of both electricity prices after the first year: 0.02 is 2%.")
    discount_rate: Rate = key(0.0, "Yearly rate at which later money is discounted: 0.04 is 4%.")
    lifetime_years: Annotated[float, Field(gt=0, le=200)] = key(25.0, "Years of operation.")

    @property
    def is_placeholder(self) -> bool:
        """A currency's name alone makes no price the user's."""
        return self == Cost(currency=self.currency)

    @property
    def is_hourly(self) -> bool:
        return any(isinstance(price, list | str) for price in (self.electricity_price, self.export_price))

    @field_validator("electricity_price", "export_price", mode="wrap")
    @classmethod
    def _explain_tariff(cls, value: Any, check: Any, info: ValidationInfo) -> Any:
        with suppress(ValueError):
            value = float(value) if isinstance(value, str) else value
        try:
            return check(value)
        except ValueError:
            raise ValueError(
                f"{info.field_name} = {json.dumps(value, default=str)[:60]} cannot be used. Give a price of at least 0 "
                "for one kWh, 24 of them in [brackets], twelve such lists, or the name of a file."
            ) from None

    @field_validator("price_growth", "discount_rate", mode="before")
    @classmethod
    def _explain_rate(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, int | float) and value >= 1:
            raise ValueError(f"{info.field_name} = {value:g} is a fraction. For {value:g}%, give {value / 100:g}.")
        return value


class Carbon(Table):
    """Greenhouse gases, in kg of CO₂ equivalent. The defaults are world averages: set your own."""

    embodied_kg_kw: Annotated[float, Field(ge=0, le=1e6)] = key(
        MODULE_KG_KW,
        "Emitted in making one kWp, counted before any colour. The default is for modules alone, for which published "
        "figures run from 420 to 810.",
    )
    grid_kg_kwh: Annotated[float, Field(ge=0, le=5)] = key(
        GRID_KG_KWH, "Emitted for one kWh of the grid electricity that the PV displaces: 0.38 is 380 g."
    )
