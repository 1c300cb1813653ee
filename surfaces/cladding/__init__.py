"""Laying tiles on the walls and roofs of a building."""

from sunform.surfaces.cladding.host import Host
from sunform.surfaces.cladding.laying import Laying
from sunform.surfaces.cladding.tiling import Tiling, lay

__all__ = ["Host", "Laying", "Tiling", "lay"]
