"""The keys of [inverter] and [losses]."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, model_validator

from sunform.scenes.study.keys.base import Count, Table, key

Volts = Annotated[float, Field(gt=0, le=10_000)]
Topology = Literal["module", "string", "optimizer"]


class Inverter(Table):
    """How the modules are connected, and the conversion from DC to AC. Each PV surface has its own inverters."""

    topology: Topology | None = key(
        None,
        "module: each module works at its own maximum power point. string: modules in series share an MPPT input. "
        "optimizer: each module has a power optimiser. Default: module, or string if another key describes strings "
        "or names a model.",
    )
    model: Annotated[str, Field(min_length=1)] | None = key(
        None, "An inverter in pvlib's CEC library, or the path of an .OND file. Default: PVWatts' generic inverter."
    )
    efficiency: Annotated[float, Field(gt=0, le=1)] = key(0.96, "Nominal efficiency of the generic inverter, 0 to 1.")
    dc_ac_ratio: Annotated[float, Field(gt=0, le=100)] = key(
        1.1,
        "DC/AC ratio: the rated power of the cells divided by that of the inverter. With a model, the number of "
        "inverters is chosen to come nearest to it.",
    )
    count: Count | None = key(None, "Number of inverters of that model on each surface, instead of `dc_ac_ratio`.")
    modules_per_string: Count | None = key(
        None, "Modules in series. Those left over make one shorter string. Default: what the voltages allow."
    )
    mppt_inputs: Annotated[int, Field(ge=1, le=1000)] | None = key(
        None,
        "MPPT inputs on each inverter; strings that share one are in parallel. Default: the .OND file's, otherwise "
        "one for each string.",
    )
    mppt_voltage: tuple[Volts, Volts] | None = key(
        None, "[lowest, highest] voltage at which the inverter tracks. Default: the model's, otherwise no limit."
    )
    max_voltage: Volts | None = key(
        None,
        "Highest open-circuit voltage that a string may reach. Default: the model's; otherwise 1,000 V, or 1,500 V "
        "for strings whose length is given.",
    )
    optimizer_efficiency: Annotated[float, Field(gt=0, le=1)] = key(0.99, "Efficiency of a power optimiser, 0 to 1.")

    @model_validator(mode="after")
    def _consistent(self) -> Inverter:
        if self.mppt_voltage and self.mppt_voltage[0] >= self.mppt_voltage[1]:
            raise ValueError("mppt_voltage is [lowest, highest]. Put the lower voltage first.")
        if self.count and not self.model:
            raise ValueError("count needs a model. Name one, or size the generic inverter with dc_ac_ratio.")
        return self

    @property
    def string_keys(self) -> list[str]:
        """Those that are given of the keys that describe strings."""
        names = ("modules_per_string", "mppt_inputs", "mppt_voltage", "max_voltage")
        return [name for name in names if getattr(self, name) is not None]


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

    def soiling_in(self, months: np.ndarray) -> np.ndarray:
        """For months numbered from 1."""
        return np.broadcast_to(self.soiling, 12)[months - 1]

    def mean_ageing(self, years: float) -> float:
        """The mean year's yield over so many years, as a share of the first's."""
        kept = 1 - self.ageing
        return (1 - kept ** max(years, 1)) / (self.ageing * max(years, 1)) if self.ageing else 1.0
