"""What a surface does with the light that reaches it."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np
import pvlib

from sunform.raytrace.compiled import helper

GLASS_MODELS = ("none", "physical", "ashrae", "martin-ruiz")
_GLASS_STEPS = 1024

# Columns of a material table.
REFLECTANCE, REFLECTIVITY, SLOPE_ERROR, GLASS = range(4)


@dataclass(frozen=True)
class Material:
    """One side of a surface. Of the light that is not reflected diffusely, glass mirrors 1 − IAM."""

    reflectance: float = 0.0  # diffuse
    reflectivity: float = 0.0  # specular: above 0 makes it a mirror
    slope_error: float = 0.0  # radians, standard deviation of the normal on each axis
    glass: str = "none"

    def as_row(self) -> tuple[float, float, float, float]:
        return self.reflectance, self.reflectivity, self.slope_error, GLASS_MODELS.index(self.glass)


@functools.cache
def glass_table() -> np.ndarray:
    """(models, steps + 1) pvlib's incidence-angle modifiers at even steps of the cosine."""
    angles = np.degrees(np.arccos(np.linspace(0, 1, _GLASS_STEPS + 1)))
    models = (np.ones_like, pvlib.iam.physical, pvlib.iam.ashrae, pvlib.iam.martin_ruiz)
    return np.clip(np.nan_to_num([model(angles) for model in models]), 0, 1).astype(np.float32)


@helper
def passes_glass(table: np.ndarray, glass: int, cosine: float) -> float:
    return table[np.uint32(glass), np.uint32(np.float32(cosine) * np.float32(_GLASS_STEPS) + np.float32(0.5))]
