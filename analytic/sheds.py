"""pvlib's models of endless rows, in this package's terms."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from sunform.analytic.field import Estimate, Field

if TYPE_CHECKING:
    from sunform.sky.hours import Sky

_FRONT = ("poa_front_direct", "poa_front_sky_diffuse", "poa_front_ground_diffuse")
_CELLS = 2_000_000  # bounds pvlib's temporaries, which hold rows × ground strips × hours
# ants2d lengthens a row by 0.01% at each edge. If that meets the ground, its view factors are far off.
_LEAST_CLEARANCE = 1e-3  # of the length


def shaded_fraction_1d(field: Field, sky: Sky) -> Estimate:
    """`pvlib.shading.shaded_fraction1d` for every row but the one nearest the sun."""
    return Estimate(shaded_fraction=_row_shade(field, sky, share=1 - 1 / field.rows))


def infinite_sheds(field: Field, sky: Sky) -> Estimate:
    """`pvlib.bifacial.infinite_sheds`: a row in the middle of an endless field, over evenly lit ground."""
    from pvlib.bifacial.infinite_sheds import get_irradiance

    def light(part: Field, **shared: object) -> Mapping[str, np.ndarray]:
        return get_irradiance(surface_tilt=part.tilt, surface_azimuth=part.azimuth, **shared)

    return _bifacial(light, field, sky)


def ants2d(field: Field, sky: Sky) -> Estimate:
    """`pvlib.bifacial.ants2d`: a row in the middle of an endless field, over ten strips of ground."""
    from pvlib.bifacial.ants2d import get_irradiance

    def light(part: Field, **shared: object) -> Mapping[str, np.ndarray]:
        return get_irradiance(
            tracker_rotation=part.rotation,
            axis_azimuth=part.across_azimuth - 90,
            cross_axis_slope=part.ground_slope,
            **shared,
        )

    return _bifacial(light, field, sky)


def clearance(field: Field) -> float:
    """The least height of a row's lower edge above the ground, in any hour."""
    slope = math.radians(field.ground_slope)
    lean = np.abs(np.sin(np.radians(field.rotation) - slope))
    return float(field.height - field.length / 2 * np.max(lean, initial=0) / math.cos(slope))


def _row_shade(field: Field, sky: Sky, share: float) -> np.ndarray:
    """(H,) shaded fraction of a field in which `share` of the rows have a neighbour towards the sun."""
    from pvlib.shading import shaded_fraction1d

    with np.errstate(divide="ignore", invalid="ignore"):
        fraction = shaded_fraction1d(
            sky.zenith,
            sky.azimuth,
            field.across_azimuth - 90,
            field.rotation,
            collector_width=field.length,
            pitch=field.pitch,
            cross_axis_slope=field.ground_slope,
        )
    behind_hill = sky.sun[:, 2] + math.tan(math.radians(field.ground_slope)) * (sky.sun @ field.across) <= 0
    return np.where(field.sun_in_front(sky), np.where(behind_hill, 1.0, share * fraction), 0.0)


def _bifacial(light: Callable[..., Mapping[str, np.ndarray]], field: Field, sky: Sky) -> Estimate:
    # pvlib's anisotropic options move circumsolar light into the DNI and report it as direct. The sky is
    # split already, so it goes in the same way here, and is moved back to the sky's part afterwards.
    from_sun = sky.beam + sky.circumsolar
    lit = np.flatnonzero(from_sun + sky.isotropic > 0)
    height = field.height + max(_LEAST_CLEARANCE * field.length - clearance(field), 0)
    rows_in_view = 2 * math.ceil(height / field.pitch / math.tan(math.radians(4))) + 2
    step = max(_CELLS // (10 * rows_in_view), 1)
    parts = np.zeros((4, len(sky)))
    for start in range(0, len(lit), step):
        hours = lit[start : start + step]
        with np.errstate(divide="ignore", invalid="ignore"):
            result = light(
                field.take(hours),
                solar_zenith=sky.zenith[hours],
                solar_azimuth=sky.azimuth[hours],
                gcr=field.gcr,
                height=height,
                pitch=field.pitch,
                ghi=sky.horizontal[hours],
                dhi=sky.isotropic[hours],
                dni=from_sun[hours],
                albedo=field.take(hours).albedo,
                model="isotropic",
            )
        parts[:, hours] = [result[name] for name in (*_FRONT, "poa_back")]
    direct, diffuse, ground, rear = parts
    beam = direct * np.divide(sky.beam, from_sun, out=np.zeros(len(sky)), where=from_sun > 0)
    return Estimate(
        shaded_fraction=_row_shade(field, sky, share=1.0),
        beam=beam,
        sky=diffuse + (direct - beam),
        ground=ground,
        rear=rear if field.bifacial else None,
    )
