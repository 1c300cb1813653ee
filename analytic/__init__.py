"""Closed-form radiation and shading models."""

from sunform.analytic.cheng import adaptive_k, cheng_ratios, stability
from sunform.analytic.errors import ModelError
from sunform.analytic.hay import HayParts, hay1979, hay1979_annual, hay1979_parts

__all__ = [
    "HayParts",
    "ModelError",
    "adaptive_k",
    "cheng_ratios",
    "hay1979",
    "hay1979_annual",
    "hay1979_parts",
    "stability",
]
