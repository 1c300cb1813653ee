"""Demand, money and carbon. It knows kWh hour by hour, and nothing of where they come from."""

from sunform.power.value.carbon import GRID_KG_KWH, MODULE_KG_KW, MODULE_KG_KW_RANGE
from sunform.power.value.cash import CashFlow, Terms
from sunform.power.value.meter import Meter
from sunform.power.value.profiles import PROFILES, standard_profile

__all__ = [
    "GRID_KG_KWH",
    "MODULE_KG_KW",
    "MODULE_KG_KW_RANGE",
    "PROFILES",
    "CashFlow",
    "Meter",
    "Terms",
    "standard_profile",
]
