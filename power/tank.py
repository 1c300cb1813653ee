"""A fully mixed water tank over one interval of steady weather, integrated exactly."""

import math
from typing import NamedTuple

FREEZING_C = 0.0
BOILING_C = 100.0


class HeatFlow(NamedTuple):
    """Heat into the tank that falls linearly with the tank's temperature."""

    at_zero_w: float
    per_k: float

    def at(self, tank_c: float) -> float:
        return self.at_zero_w - self.per_k * tank_c


NO_FLOW = HeatFlow(0.0, 0.0)


class TankStep(NamedTuple):
    """Shares are of the interval, and powers are means over all of it."""

    end_c: float
    mean_c: float
    pumped_share: float
    pumped_c: float  # the mean while the pump runs
    boiling_share: float
    boiled_off_w: float
    freezing_share: float
    frost_heat_w: float


def advance_tank(
    start_c: float, seconds: float, capacity_j_k: float, others: HeatFlow, collector: HeatFlow, stop_c: float
) -> TankStep:
    """Follow the tank for `seconds`, with the `collector` pumped while the tank is below `stop_c`.

    The temperature moves one way, along exponentials, from one threshold to the next. It may come to
    rest on one: at `stop_c` the pump cycles, at boiling the surplus leaves as steam, and at freezing
    a heater makes up the lack.
    """
    tank, left = start_c, 1.0
    mean = pumped = pumped_sum = boiling = boiled_off = freezing = frost_heat = 0.0
    while left > 0:
        idle, gain = others.at(tank), collector.at(tank)
        cycling = tank == stop_c and idle < 0 < idle + gain
        duty = -idle / gain if cycling else float(tank < stop_c or (tank == stop_c and idle + gain <= 0))
        net = 0.0 if cycling else idle + duty * gain
        share, average, end = left, tank, tank
        if tank >= BOILING_C and net > 0:
            boiling, boiled_off = left, net * left
        elif tank <= FREEZING_C and net < 0:
            freezing, frost_heat = left, -net * left
        elif net:
            limit = BOILING_C if net > 0 else FREEZING_C
            if min(tank, limit) < stop_c < max(tank, limit):
                limit = stop_c
            decay = (others.per_k + duty * collector.per_k) * seconds / capacity_j_k
            share, average, end = _drift(tank, limit, left, net * seconds / capacity_j_k, decay)
        mean += share * average
        pumped += share * duty
        pumped_sum += share * duty * average
        tank, left = end, left - share
    pumped_c = pumped_sum / pumped if pumped else mean
    return TankStep(tank, mean, pumped, pumped_c, boiling, boiled_off, freezing, frost_heat)


def _drift(start: float, limit: float, time: float, rate: float, decay: float) -> tuple[float, float, float]:
    """Time taken, mean and end of dT/dt = `rate` − `decay` (T − `start`), up to `time` or `limit`."""
    end = start + rate * time * _relaxed(decay * time)[0]
    if (end - limit) * rate > 0:
        straight = (limit - start) / rate
        if decay * straight < 1:
            time = min(time, -math.log1p(-decay * straight) / decay if decay else straight)
        end = limit
    return time, start + rate * time * _relaxed(decay * time)[1], end


def _relaxed(x: float) -> tuple[float, float]:
    """The end and the mean of an exponential approach over x time constants, against its tangent's end."""
    if x < 1e-5:
        return 1 - x / 2, 0.5 - x / 6
    end = -math.expm1(-x) / x
    return end, (1 - end) / x
