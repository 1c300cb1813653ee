"""Light to electricity and heat: cells, strings, inverters and the concentrating PV-thermal system."""

from sunform.power.absorber import Absorber, absorber_metrics
from sunform.power.cells import Cell, cell_model
from sunform.power.colours import COLOURS, colour_named
from sunform.power.cpvt import simulate_cpvt
from sunform.power.cpvt_system import CpvtResult, CpvtSystem
from sunform.power.equipment.inverters import InverterModel, cec_inverter, ond_inverter
from sunform.power.equipment.pan import pan_cell
from sunform.power.errors import PowerError
from sunform.power.module import MOUNTINGS, ModulePower, WiredModule, ac_power, cell_temperature, module_power
from sunform.power.stringing import Limits, Places, automatic_strings, check_strings, connect
from sunform.power.strings import Member, ModuleCurves, input_peaks
from sunform.power.triple_junction import IvCurve, TripleJunction
from sunform.power.wiring import WIRINGS, lay_out

__all__ = [
    "COLOURS",
    "MOUNTINGS",
    "WIRINGS",
    "Absorber",
    "Cell",
    "CpvtResult",
    "CpvtSystem",
    "InverterModel",
    "IvCurve",
    "Limits",
    "Member",
    "ModuleCurves",
    "ModulePower",
    "Places",
    "PowerError",
    "TripleJunction",
    "WiredModule",
    "absorber_metrics",
    "ac_power",
    "automatic_strings",
    "cec_inverter",
    "cell_model",
    "cell_temperature",
    "check_strings",
    "colour_named",
    "connect",
    "input_peaks",
    "lay_out",
    "module_power",
    "ond_inverter",
    "pan_cell",
    "simulate_cpvt",
]
