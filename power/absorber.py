"""The water-cooled fin-and-tube absorber, after Hottel and Whillier.

Equation numbers are those of Gholami et al. (2015), Energy Conversion and Management.
"""

import math
from dataclasses import dataclass
from functools import cached_property

from scipy.constants import Stefan_Boltzmann, zero_Celsius

from sunform.power.errors import PowerError, check_number

WATER_J_PER_L_K = 4200.0  # a litre is taken as a kilogram
_WATER_CONDUCTIVITY = 0.596  # W/mK
_WATER_VISCOSITY = 1e-3  # Pa s
_PRANDTL = WATER_J_PER_L_K * _WATER_VISCOSITY / _WATER_CONDUCTIVITY
_TURBULENT_REYNOLDS = 2300.0
# W/m²K. The wind formula gives nothing in still air, where free convection remains.
_STILL_AIR = 5.0
_MM = 1e-3


@dataclass(frozen=True, kw_only=True)
class Absorber:
    """A metal plate on parallel tubes. The defaults are the paper's conventional copper absorber."""

    tube_spacing_mm: float = 100.0  # centre to centre
    inner_diameter_mm: float = 13.5
    wall_thickness_mm: float = 0.75
    plate_thickness_mm: float = 0.5
    length_m: float = 1.0  # along the tubes
    width_m: float = 1.0
    flow_l_h: float = 72.0  # through all tubes together
    conductivity_w_mk: float = 385.0
    bond_resistance_mk_w: float = 0.0  # between plate and tube: 1 / Cb
    emissivity: float = 0.03
    # The paper gives no values for the rest.
    back_loss_w_m2k: float = 0.8  # back and edges
    rated_loss_w_m2k: float = 6.0  # the loss coefficient at which `absorber_metrics` states F′
    density_kg_m3: float = 8960.0
    metal_price_per_kg: float = 10.0  # as plate
    tube_price_ratio: float = 1.0  # tube against plate, per kg

    def __post_init__(self) -> None:
        for name in ("tube_spacing_mm", "inner_diameter_mm", "wall_thickness_mm", "plate_thickness_mm"):
            check_number(name, getattr(self, name), 1e-3, 1e4)
        for name in ("length_m", "width_m", "conductivity_w_mk", "rated_loss_w_m2k", "density_kg_m3"):
            check_number(name, getattr(self, name), 1e-3, 1e5)
        for name in ("flow_l_h", "bond_resistance_mk_w", "back_loss_w_m2k", "tube_price_ratio"):
            check_number(name, getattr(self, name), 0, 1e7)
        check_number("metal_price_per_kg", self.metal_price_per_kg)
        check_number("emissivity", self.emissivity, 0, 1)
        if self.outer_diameter_mm > self.tube_spacing_mm:
            raise PowerError(
                f"Tubes of {self.outer_diameter_mm:g} mm outer diameter overlap at tube_spacing_mm = "
                f"{self.tube_spacing_mm:g}; widen the spacing or narrow the tubes."
            )
        if self.tubes < 1 - 1e-9:
            raise PowerError(
                f"tube_spacing_mm = {self.tube_spacing_mm:g} leaves no tube in width_m = {self.width_m:g}; "
                "narrow the spacing or widen the absorber."
            )

    @property
    def area_m2(self) -> float:
        return self.length_m * self.width_m

    @property
    def outer_diameter_mm(self) -> float:
        return self.inner_diameter_mm + 2 * self.wall_thickness_mm

    @property
    def tubes(self) -> float:
        """Not rounded, so that a search over the spacing sees no steps."""
        return self.width_m / (self.tube_spacing_mm * _MM)

    @property
    def flow_w_k(self) -> float:
        """The flow's heat capacity rate."""
        return self.flow_l_h / 3600 * WATER_J_PER_L_K

    @property
    def reynolds(self) -> float:
        """In one tube (equation 23)."""
        return 4 * self.flow_l_h / 3600 / self.tubes / (math.pi * self.inner_diameter_mm * _MM * _WATER_VISCOSITY)

    @property
    def friction_factor(self) -> float:
        """Darcy's, for a smooth tube; Petukhov's formula when turbulent. 0 without flow."""
        if self.reynolds > _TURBULENT_REYNOLDS:
            return (0.79 * math.log(self.reynolds) - 1.64) ** -2
        return 64 / self.reynolds if self.reynolds else 0.0

    @cached_property
    def nusselt(self) -> float:
        """Equation 22 with the constants for Pr = 10, or Gnielinski's formula when turbulent."""
        graetz = self.reynolds * _PRANDTL * self.inner_diameter_mm * _MM / self.length_m
        laminar = 4.4 + 0.00236 * graetz**1.66 / (1 + 0.00857 * graetz**1.13)
        if self.reynolds <= _TURBULENT_REYNOLDS:
            return laminar
        f8 = self.friction_factor / 8
        return max(laminar, f8 * (self.reynolds - 1000) * _PRANDTL / (1 + 12.7 * f8**0.5 * (_PRANDTL ** (2 / 3) - 1)))

    def loss_coefficient(self, plate_c: float, air_c: float, wind_speed: float) -> float:
        """U in W/m²K (equations 11 to 14)."""
        plate, air = plate_c + zero_Celsius, air_c + zero_Celsius
        wind = max(_STILL_AIR, 8.6 * wind_speed**0.6 / self.length_m**0.4)
        radiation = self.emissivity * Stefan_Boltzmann * (plate**2 + air**2) * (plate + air)
        return wind + radiation + self.back_loss_w_m2k

    def fin_efficiency(self, loss: float) -> float:
        """F at a loss coefficient in W/m²K (equations 18 and 19)."""
        half_fin = (self.tube_spacing_mm - self.outer_diameter_mm) * _MM / 2
        x = half_fin * math.sqrt(loss / (self.conductivity_w_mk * self.plate_thickness_mm * _MM))
        return math.tanh(x) / x if x else 1.0

    def efficiency_factor(self, loss: float) -> float:
        """F′ (equation 17, where the spacing multiplies all three resistances)."""
        spacing, outer = self.tube_spacing_mm * _MM, self.outer_diameter_mm * _MM
        fin = 1 / (loss * (outer + (spacing - outer) * self.fin_efficiency(loss)))
        film = 1 / (math.pi * self.nusselt * _WATER_CONDUCTIVITY)
        return 1 / (loss * spacing * (fin + self.bond_resistance_mk_w + film))

    def heat_removal_factor(self, loss: float) -> float:
        """F_R (equation 24); 0 without flow."""
        capacity = self.flow_w_k / (self.area_m2 * loss)
        return -capacity * math.expm1(-self.efficiency_factor(loss) / capacity) if capacity else 0.0


def absorber_metrics(absorber: Absorber) -> dict[str, float]:
    """An absorber's heat transfer at its rated loss coefficient, its metal and the metal's cost."""
    loss = absorber.rated_loss_w_m2k
    inner = absorber.inner_diameter_mm
    # Each as the thickness of a plate of the same volume.
    plate = absorber.plate_thickness_mm * _MM
    tubes = math.pi * (absorber.outer_diameter_mm**2 - inner**2) / (4 * absorber.tube_spacing_mm) * _MM
    priced_kg = absorber.density_kg_m3 * (plate + absorber.tube_price_ratio * tubes)
    speed = absorber.flow_l_h / 3.6e6 / absorber.tubes / (math.pi / 4 * (inner * _MM) ** 2)
    return {
        "efficiency_factor": absorber.efficiency_factor(loss),
        "absorber_cost_per_m2": absorber.metal_price_per_kg * priced_kg,
        "fin_efficiency": absorber.fin_efficiency(loss),
        "heat_removal_factor": absorber.heat_removal_factor(loss),
        "metal_kg_m2": absorber.density_kg_m3 * (plate + tubes),
        "pressure_drop_pa": absorber.friction_factor * absorber.length_m / (inner * _MM) * 1000 * speed**2 / 2,
    }
