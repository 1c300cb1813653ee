"""Closed-form radiation and shading models: Cheng's method for tiles, and models of fields."""

from sunform.analytic.cheng import adaptive_k, cheng_ratios, stability
from sunform.analytic.errors import ModelError
from sunform.analytic.field import Estimate, Field, Model
from sunform.analytic.hay import HayParts, hay1979, hay1979_annual, hay1979_parts
from sunform.analytic.registry import MODELS, find_model
from sunform.analytic.run import front_irradiance, run_model

__all__ = [
    "MODELS",
    "Estimate",
    "Field",
    "HayParts",
    "Model",
    "ModelError",
    "adaptive_k",
    "cheng_ratios",
    "find_model",
    "front_irradiance",
    "hay1979",
    "hay1979_annual",
    "hay1979_parts",
    "run_model",
    "stability",
]
