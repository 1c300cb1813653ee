"""What a surface does with the light that reaches it."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np
import pvlib

from sunform.raytrace.compiled import helper

GLASS_MODELS = ("none", "physical", "ashrae", "martin-ruiz", "anti-reflective")
_GLASS_STEPS = 1024
_WINDOW_INDEX = 1.52  # of refraction: soda-lime glass
WINDOW_REFLECTANCE = ((_WINDOW_INDEX - 1) / (_WINDOW_INDEX + 1)) ** 2  # at normal incidence

# Columns of a material table.
REFLECTANCE, REFLECTIVITY, SLOPE_ERROR, GLASS, TRANSMITTANCE, WINDOW = range(6)


@dataclass(frozen=True)
class Material:
    """One side of a surface. Of the light that is not reflected diffusely, a cell's cover glass mirrors 1 − IAM."""

    reflectance: float = 0.0  # diffuse
    reflectivity: float = 0.0  # specular: above 0 makes it a mirror
    slope_error: float = 0.0  # radians, standard deviation of the normal on each axis
    glass: str = "none"
    transmittance: float | tuple[float, ...] = 0.0  # straight through, in all months or in each
    window: bool = False  # it mirrors by Fresnel's law, and its transmittance is that at normal incidence

    @property
    def is_veil(self) -> bool:
        """Whether a ray that meets it may do anything but end or scatter."""
        return self.window or bool(np.any(self.transmittance))

    def by_month(self) -> np.ndarray:
        """(12, columns)"""
        table = np.empty((12, WINDOW + 1))
        table[:] = self.reflectance, self.reflectivity, self.slope_error, GLASS_MODELS.index(self.glass), 0, self.window
        table[:, TRANSMITTANCE] = self.transmittance
        return table


@helper
def fresnel(cosine: float) -> float:
    """The share of unpolarised light that one face of window glass reflects."""
    inside = math.sqrt(_WINDOW_INDEX**2 - 1 + cosine * cosine)  # the index × the refracted ray's cosine
    across = (cosine - inside) / (cosine + inside)
    along = (_WINDOW_INDEX**2 * cosine - inside) / (_WINDOW_INDEX**2 * cosine + inside)
    return (across * across + along * along) / 2


@helper
def gloss_and_passage(table: np.ndarray, material: int, cosine: float) -> tuple[float, float]:
    """The shares that a material mirrors as a window, and that it lets through."""
    if table[material, WINDOW] == 0:
        return 0.0, table[material, TRANSMITTANCE]
    clear, mirrored = 1 - table[material, REFLECTANCE], fresnel(cosine)
    return clear * mirrored, (1 - mirrored) * min(table[material, TRANSMITTANCE] / (1 - WINDOW_REFLECTANCE), clear)


@functools.cache
def glass_table() -> np.ndarray:
    """(models, steps + 1) pvlib's incidence-angle modifiers at even steps of the cosine."""
    angles = np.degrees(np.arccos(np.linspace(0, 1, _GLASS_STEPS + 1)))
    coated = functools.partial(pvlib.iam.physical, n_ar=1.29)  # pvlib's typical coating
    models = (np.ones_like, pvlib.iam.physical, pvlib.iam.ashrae, pvlib.iam.martin_ruiz, coated)
    return np.clip(np.nan_to_num([model(angles) for model in models]), 0, 1).astype(np.float32)


@helper
def passes_glass(table: np.ndarray, glass: int, cosine: float) -> float:
    return table[np.uint32(glass), np.uint32(np.float32(cosine) * np.float32(_GLASS_STEPS) + np.float32(0.5))]
