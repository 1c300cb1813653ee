"""A surface's optical keys as the tracer's materials."""

from __future__ import annotations

from sunform.raytrace import Material
from sunform.scenes.study import AnySurface


def materials_of(keys: AnySurface) -> tuple[Material, Material, Material]:
    """Those of its front, of its back, and of its parts without cells."""
    passing = keys.transmittance if isinstance(keys.transmittance, float) else tuple(keys.transmittance)
    plain = keys.reflectance if keys.cladding_reflectance is None else keys.cladding_reflectance
    if keys.role == "obstacle":
        own = Material(keys.reflectance, transmittance=passing, window=keys.finish == "glass")
        return own, own, Material(plain)
    if keys.role == "mirror":
        return Material(0.0, keys.reflectivity, keys.slope_error / 1000), Material(keys.reflectance), Material(plain)
    # Cells and the gaps between them are too fine to be traced apart, so a face has their mean.
    gaps = 1 - keys.packing_factor
    between = gaps * passing if isinstance(passing, float) else tuple(gaps * share for share in passing)
    front = Material(keys.reflectance, glass=keys.glass, transmittance=between)
    back = front if keys.bifacial else Material(keys.reflectance, transmittance=between)
    return front, back, Material(plain, transmittance=passing)
