"""A concentrator cell: one diode, no shunt, and a series resistance that falls with the light.

Equation numbers are those of Gholami et al. (2015), Energy Conversion and Management.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.constants import value as physical_constant
from scipy.constants import zero_Celsius
from scipy.special import wrightomega

from sunform.power.errors import Floats, PowerError, check_number

_BOLTZMANN = physical_constant("Boltzmann constant in eV/K")
_REFERENCE_K = zero_Celsius + 25
# Suns. Below this the series resistance, which grows without limit, leaves nothing to collect.
_DARK = 1e-3
_BEST_CONCEIVABLE = 0.6
CM2_PER_M2 = 1e4


class OperatingPoint(NamedTuple):
    """One cell at its maximum power point, in V and A."""

    v_mp: float = 0.0
    i_mp: float = 0.0
    v_oc: float = 0.0
    i_sc: float = 0.0
    efficiency: float = 0.0
    fill_factor: float = 0.0


@dataclass(frozen=True)
class IvCurve:
    """One cell's curve, from short circuit to open circuit."""

    voltage: Floats  # (N,) V
    current: Floats  # (N,) A
    concentration: float  # suns
    temperature: float  # °C
    point: OperatingPoint


@dataclass(frozen=True, kw_only=True)
class TripleJunction:
    """A triple-junction cell. The defaults are the Spectrolab cell of the paper's table 1."""

    cell_area_cm2: float = 0.27
    one_sun_w_m2: float = 901.0
    responsivity_a_w: float = 0.139
    saturation_a_cm2: float = 1.01e-20  # at 25 °C
    ideality: float = 2.44
    band_gap_ev: float = 1.6
    gamma: float = 1.0
    series_ohm: float = 0.011  # at high concentration
    series_one_sun_ohm: float = 40.0  # added at one sun
    series_exponent: float = 1.75

    def __post_init__(self) -> None:
        check_number("cell_area_cm2", self.cell_area_cm2, 1e-4, 1e3)
        check_number("one_sun_w_m2", self.one_sun_w_m2, 500, 1500)
        check_number("responsivity_a_w", self.responsivity_a_w, 0.001, 1)
        check_number("saturation_a_cm2", self.saturation_a_cm2, 1e-60, 1e-3)
        check_number("ideality", self.ideality, 0.5, 10)
        check_number("band_gap_ev", self.band_gap_ev, 0.1, 4)
        check_number("gamma", self.gamma, -6, 6)
        check_number("series_ohm", self.series_ohm, 1e-9, 1e3)
        check_number("series_one_sun_ohm", self.series_one_sun_ohm, 0, 1e4)
        check_number("series_exponent", self.series_exponent, 0, 3)
        efficiency = self.operating_point(500, 25).efficiency
        if efficiency > _BEST_CONCEIVABLE:
            raise PowerError(
                f"The cell would be {efficiency:.0%} efficient at 500 suns, which no cell is; "
                "check responsivity_a_w, saturation_a_cm2 and ideality."
            )

    def operating_point(self, concentration: float, temperature: float = 25.0) -> OperatingPoint:
        """The cell at `concentration` suns and `temperature` °C."""
        if not (0 <= concentration < math.inf and -200 <= temperature < math.inf):
            raise PowerError(
                f"No cell works at {concentration:g} suns and {temperature:g} °C; give at least 0 suns and −200 °C."
            )
        if concentration < _DARK:
            return OperatingPoint()
        light, dark, series, thermal = self._diode(concentration, temperature)
        # Equation 6 by Newton's method. In this form it is convex, so it converges from zero.
        # pvlib solves the same, but a year needs some 30,000 single calls, one after another.
        amps, step = 0.0, math.inf
        while step > 1e-6 * amps:
            spare = thermal * math.log1p((light - amps) / dark) - 2 * amps * series
            junction = light + dark - amps
            step = (junction * spare - thermal * amps) / (spare + 2 * thermal + 2 * series * junction)
            amps += step
        volts = thermal * math.log1p((light - amps) / dark) - amps * series
        v_oc = thermal * math.log1p(light / dark)
        theta = math.log(dark * series / thermal) + series * (light + dark) / thermal
        # In a cell too hot to work the difference is lost to rounding; its curve is then a straight line.
        lit = light > 1e-6 * dark
        i_sc = light + dark - thermal / series * float(wrightomega(theta)) if lit else 2 * amps
        power = volts * amps
        efficiency = power * self.responsivity_a_w / light
        return OperatingPoint(volts, amps, v_oc, i_sc, efficiency, power / (v_oc * i_sc))

    def iv_curve(self, concentration: float, temperature: float = 25.0) -> IvCurve:
        """The cell's curve at `concentration` suns and `temperature` °C; all zero in the dark."""
        point = self.operating_point(concentration, temperature)
        voltage = np.linspace(0, point.v_oc, 200)
        current = np.linspace(point.i_sc, 0, len(voltage))
        if point.v_oc > 1e-3:
            light, dark, series, thermal = self._diode(concentration, temperature)
            theta = math.log(dark * series / thermal) + (voltage + series * (light + dark)) / thermal
            current = np.maximum(light + dark - thermal / series * wrightomega(theta), 0)
        return IvCurve(voltage, current, concentration, temperature, point)

    def _diode(self, concentration: float, temperature: float) -> tuple[float, float, float, float]:
        """Photocurrent, saturation current, series resistance and nkT/q (equations 2 to 4)."""
        kelvin = temperature + zero_Celsius
        watts = concentration * self.one_sun_w_m2 * self.cell_area_cm2 / CM2_PER_M2
        # The ideality does not divide the band gap here: if it did, voltage would rise with temperature.
        warming = (kelvin / _REFERENCE_K) ** (3 + self.gamma / 2) * math.exp(
            self.band_gap_ev / _BOLTZMANN * (1 / _REFERENCE_K - 1 / kelvin)
        )
        return (
            self.responsivity_a_w * watts,
            self.saturation_a_cm2 * self.cell_area_cm2 * warming,
            self.series_one_sun_ohm / concentration**self.series_exponent + self.series_ohm,
            self.ideality * _BOLTZMANN * kelvin,
        )
