"""The keys of [cpvt] and [absorber]."""

from __future__ import annotations

import dataclasses
import typing
from typing import Any

from pydantic import create_model

from sunform.power import Absorber, CpvtSystem
from sunform.scenes.study.keys.base import Table, key

_CPVT_KEYS = {
    "cell_area_cm2": "Area of one triple-junction cell, in cm².",
    "one_sun_w_m2": "Irradiance that counts as one sun, in W/m². It is the unit of the concentration X.",
    "responsivity_a_w": "Photocurrent per watt of light on the cell, in A/W.",
    "saturation_a_cm2": "Saturation current density of the cell's diode at 25 °C, in A/cm².",
    "ideality": "Ideality factor of the one diode that stands for all three junctions.",
    "band_gap_ev": "Effective band gap, in eV. The saturation current grows with exp(−band gap / kT).",
    "gamma": "Temperature exponent γ. The saturation current grows with T^(3 + γ/2).",
    "series_ohm": "Series resistance of one cell at high concentration, in Ω.",
    "series_one_sun_ohm": "Additional series resistance at one sun, in Ω. It falls as the concentration rises.",
    "series_exponent": "How fast that resistance falls: `series_one_sun_ohm` is divided by X to this power.",
    "absorptance": "Fraction of the light that the receiver absorbs. It lowers the heat, but not the photocurrent.",
    "cell_to_plate_k_cm2_w": "Thermal resistance from the cells to the absorber plate, in K·cm²/W of receiver area.",
    "differential_control": "Run the pump only while the water gains heat. If false, it runs whenever there is light.",
    "pump_stop_c": "Tank temperature at which a controller stops the pump, in °C. Default: no limit.",
    "tank_l": "Volume of the fully mixed hot-water tank, in litres.",
    "tank_area_m2": "Surface area through which the tank loses heat, in m².",
    "tank_loss_w_m2k": "U-value of the tank's wall, in W/m²K. The default is about 50 mm of mineral wool.",
    "tank_start_c": "Tank temperature at the start of the simulation, in °C.",
    "tank_room_c": "Temperature of the room around the tank, in °C. Default: the tank stands outdoors.",
    "mains_c": "Temperature of the water that refills the tank, in °C. Default: the air's, but not below 0 °C.",
    "draw_l_day": "Hot water drawn from the tank, in litres a day, at a steady rate between the two hours below.",
    "draw_start_hour": "Hour of the day at which the draw of hot water starts, from 0 to 24.",
    "draw_end_hour": "Hour of the day at which the draw ends. If it is before the start, the draw crosses midnight.",
}
_ABSORBER_KEYS = {
    "tube_spacing_mm": "Distance between the centres of neighbouring tubes, in mm. The tube count is not rounded.",
    "inner_diameter_mm": "Inner diameter of each tube, in mm.",
    "wall_thickness_mm": "Thickness of the tube wall, in mm.",
    "plate_thickness_mm": "Thickness of the plate (the fin between the tubes), in mm.",
    "length_m": "Size of the absorber along the tubes, in m.",
    "width_m": "Size of the absorber across the tubes, in m.",
    "flow_l_h": "Water flow through all tubes together, in litres an hour. 0 models a stalled pump.",
    "conductivity_w_mk": "Thermal conductivity of the plate, in W/mK. The default is copper's.",
    "bond_resistance_mk_w": "Thermal resistance of the bond between plate and tube, in m·K/W of tube length.",
    "emissivity": "Thermal emissivity of the plate, from 0 to 1, which sets its loss by radiation.",
    "back_loss_w_m2k": "Heat loss coefficient of the back and edges, in W/m²K.",
    "rated_loss_w_m2k": "Overall heat loss coefficient U_L at which the metrics state F′ and F_R, in W/m²K.",
    "density_kg_m3": "Density of the metal of plate and tubes, in kg/m³. The default is copper's.",
    "metal_price_per_kg": "Price of one kg of plate.",
    "tube_price_ratio": "Price of one kg of tube divided by that of one kg of plate.",
}


def _table_of(name: str, settings: type, meanings: dict[str, str], description: str) -> type[Table]:
    """A table with the fields of one of the power package's dataclasses, which checks the values itself."""
    hints = typing.get_type_hints(settings)
    keys: dict[str, Any] = {
        field.name: (hints[field.name], key(field.default, meanings[field.name]))
        for field in dataclasses.fields(settings)
    }
    return create_model(name, __base__=Table, __doc__=description, __module__=__name__, **keys)


if typing.TYPE_CHECKING:

    class CpvtTable(Table): ...

    class AbsorberTable(Table): ...
else:
    CpvtTable = _table_of(
        "CpvtTable",
        CpvtSystem,
        _CPVT_KEYS,
        "A concentrating PV-thermal system: the cells, pump and tank of the panel that has `focus_of`.",
    )
    AbsorberTable = _table_of(
        "AbsorberTable",
        Absorber,
        _ABSORBER_KEYS,
        "The fin-and-tube absorber that cools the cells of `[cpvt]`. It can also be studied alone.",
    )
