"""The settings and the result of a concentrating PV-thermal system."""

from dataclasses import dataclass

import numpy as np

from sunform.power.errors import Floats, PowerError, check_number
from sunform.power.tank import BOILING_C, FREEZING_C
from sunform.power.triple_junction import IvCurve, TripleJunction


@dataclass(frozen=True, kw_only=True)
class CpvtSystem(TripleJunction):
    """The cell's settings and, in the same flat table, those of receiver, pump, tank and draw.

    The defaults are those of Gholami et al. (2015), except `tank_loss_w_m2k`.
    """

    absorptance: float = 1.0  # of the receiver
    cell_to_plate_k_cm2_w: float = 0.0  # thermal resistance under the cells
    differential_control: bool = False  # pump only while the absorber gains heat, not whenever it is lit
    pump_stop_c: float | None = None  # tank temperature at which a controller stops the pump
    tank_l: float = 300.0
    tank_area_m2: float = 2.5052
    tank_loss_w_m2k: float = 0.8  # 50 mm of mineral wool
    tank_start_c: float = 25.0
    tank_room_c: float | None = None  # None: the tank stands outdoors
    mains_c: float | None = None  # None: the air's temperature, but not below freezing
    draw_l_day: float = 400.0
    draw_start_hour: float = 7.0
    draw_end_hour: float = 24.0  # may be before the start, for a draw across midnight

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("absorptance", self.absorptance, 0.7, 1)
        check_number("cell_to_plate_k_cm2_w", self.cell_to_plate_k_cm2_w, 0, 1e4)
        check_number("tank_l", self.tank_l, 1e-3, 1e9)
        for name in ("tank_area_m2", "tank_loss_w_m2k", "draw_l_day"):
            check_number(name, getattr(self, name), 0, 1e9)
        check_number("tank_start_c", self.tank_start_c, FREEZING_C, BOILING_C)
        for name, low in (("pump_stop_c", FREEZING_C), ("mains_c", FREEZING_C), ("tank_room_c", -100)):
            if getattr(self, name) is not None:
                check_number(name, getattr(self, name), low, BOILING_C)
        if not isinstance(self.differential_control, bool):
            raise PowerError(f"differential_control is {self.differential_control!r}; give true or false.")
        check_number("draw_start_hour", self.draw_start_hour, 0, 24)
        check_number("draw_end_hour", self.draw_end_hour, 0, 24)
        if not self._draw_hours:
            raise PowerError("draw_start_hour and draw_end_hour leave no time to draw; all day is 0 and 24.")

    @property
    def _draw_hours(self) -> float:
        span = self.draw_end_hour - self.draw_start_hour
        return span + 24 if span < 0 else span

    def litres_drawn(self, hour_of_day: Floats, hours: Floats) -> Floats:
        """The water drawn in intervals (H,) that start at `hour_of_day` and last `hours`."""
        days, into_day = np.divmod(np.array([hour_of_day, hour_of_day + hours]) - self.draw_start_hour, 24)
        start, end = self.draw_l_day * (days + np.minimum(into_day / self._draw_hours, 1))
        return end - start


@dataclass(frozen=True)
class CpvtResult:
    """Each array is (H,), a mean over the interval unless it says otherwise."""

    electric_w: Floats
    heat_w: Floats  # from the absorber into the tank; negative when the pump cools the tank
    hot_water_w: Floats  # drawn from the tank, counted from the mains temperature
    cell_c: Floats
    outlet_c: Floats  # while the pump runs; the tank's temperature when it does not
    tank_c: Floats  # at the interval's end
    concentration: Floats  # suns
    pump_on: Floats  # share of the interval
    iv_curve: IvCurve  # of one cell, in the median interval by light energy
    summary: dict[str, float]
    warnings: tuple[str, ...]
