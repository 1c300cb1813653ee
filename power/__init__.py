"""Light to electricity and heat: cells, strings, inverters and the concentrating PV-thermal system."""

from sunform.power.absorber import Absorber, absorber_metrics
from sunform.power.cells import Cell, cell_model
from sunform.power.colours import COLOURS, colour_named
from sunform.power.cpvt import simulate_cpvt
from sunform.power.cpvt_system import CpvtResult, CpvtSystem
from sunform.power.errors import PowerError
from sunform.power.module import MOUNTINGS, ModulePower, WiredModule, ac_power, cell_temperature, module_power
from sunform.power.triple_junction import IvCurve, TripleJunction
from sunform.power.wiring import WIRINGS

__all__ = [
    "COLOURS",
    "MOUNTINGS",
    "WIRINGS",
    "Absorber",
    "Cell",
    "CpvtResult",
    "CpvtSystem",
    "IvCurve",
    "ModulePower",
    "PowerError",
    "TripleJunction",
    "WiredModule",
    "absorber_metrics",
    "ac_power",
    "cell_model",
    "cell_temperature",
    "colour_named",
    "module_power",
    "simulate_cpvt",
]
