"""CAD export: meshes, exact NURBS surfaces and printable solids."""

from sunform.surfaces.writers.export import EXPORT_FORMATS, write_cad
from sunform.surfaces.writers.part import Part

__all__ = ["EXPORT_FORMATS", "Part", "write_cad"]
