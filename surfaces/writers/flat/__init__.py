"""Cutting patterns: tiles unrolled, and drawn true to scale as DXF or SVG."""

from sunform.surfaces.writers.flat.bent_strain import bent_strain
from sunform.surfaces.writers.flat.pattern import Pattern, pattern_of
from sunform.surfaces.writers.flat.sheet import PATTERN_FORMATS, Piece, write_patterns
from sunform.surfaces.writers.flat.unrolled import EXACT_STRAIN, Unrolled, unrolled_mesh, unrolled_patch

__all__ = [
    "EXACT_STRAIN",
    "PATTERN_FORMATS",
    "Pattern",
    "Piece",
    "Unrolled",
    "bent_strain",
    "pattern_of",
    "unrolled_mesh",
    "unrolled_patch",
    "write_patterns",
]
