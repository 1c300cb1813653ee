"""Light to electricity and heat: cells, strings, inverters and the concentrating PV-thermal system."""

from sunform.power.cells import Cell, cell_model
from sunform.power.errors import PowerError
from sunform.power.module import MOUNTINGS, ModulePower, ac_power, cell_temperature, module_power
from sunform.power.wiring import WIRINGS

__all__ = [
    "MOUNTINGS",
    "WIRINGS",
    "Cell",
    "ModulePower",
    "PowerError",
    "ac_power",
    "cell_model",
    "cell_temperature",
    "module_power",
]
