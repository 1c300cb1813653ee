"""The grid connection: what the building uses of its own electricity, and what each kWh is worth."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.power.errors import Floats
from sunform.power.value.cash import Terms


@dataclass(frozen=True, eq=False)
class Meter:
    """Each array has a value for each interval of the weather.

    `kwh` in the methods is the AC electricity of the PV in question, and `beside` that of other PV behind the same
    meter. The demand that they meet is shared between them in proportion to their output in each interval.
    """

    demand_kwh: Floats | None
    import_price: Floats
    export_price: Floats

    @property
    def is_linear(self) -> bool:
        """Whether a kWh is worth the same however many there are."""
        return self.demand_kwh is None or np.array_equal(self.import_price, self.export_price)

    def self_consumed(self, kwh: Floats, beside: Floats | float = 0.0) -> Floats:
        return kwh * np.minimum(self._cover(kwh + beside), 1)

    def income(self, kwh: Floats, beside: Floats | float, terms: Terms) -> Floats:
        """(years,) saved and earned. As the cells age, a larger share of their output is used on site."""
        earned = terms.output * (kwh @ self.export_price)
        if not self.is_linear:
            on = kwh != 0
            cover, premium = self._cover(kwh + beside)[on], (kwh * (self.import_price - self.export_price))[on]
            outputs, year = np.unique(terms.output, return_inverse=True)
            earned = earned + np.array([np.minimum(cover, output) @ premium for output in outputs])[year]
        return earned * terms.prices * terms.lengths

    def _cover(self, kwh: Floats) -> Floats:
        """The demand as a multiple of the output. What an inverter draws at night is bought like any demand."""
        if self.demand_kwh is None:
            return np.zeros(len(kwh))
        return np.divide(self.demand_kwh, kwh, out=np.ones(len(kwh)), where=kwh > 0)
