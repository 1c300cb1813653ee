"""CAD export: meshes, exact NURBS surfaces and printable solids."""

from sunform.surfaces.writers.export import EXPORT_FORMATS, write_cad
from sunform.surfaces.writers.part import Part
from sunform.surfaces.writers.tiling import Block, Figures, Tiling

__all__ = ["EXPORT_FORMATS", "Block", "Figures", "Part", "Tiling", "write_cad"]
