"""The published models of finite rows: Appelbaum's, Essien's and Alfughi's.

The papers write their shadows with elevations and azimuths. The dot products here are the same equations.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sunform.analytic.field import Estimate, Field

if TYPE_CHECKING:
    from sunform.sky.hours import Sky

_GRAZING = 1e-12  # stands in for a cosine of 0 in a divisor


def appelbaum(field: Field, sky: Sky) -> Estimate:
    """Weinstock and Appelbaum's rows, as used by Ibrahim et al. (2013). Each row is one unbroken panel."""
    height, slide = _shadow(field, sky)
    shaded = _behind_first(field) * height * np.maximum(1 - slide / field.row_length, 0)
    return Estimate(shaded, beam=field.open_beam(sky) * (1 - shaded), sky=sky.dhi * _sky_view(field))


def essien(field: Field, sky: Sky) -> Estimate:
    """Essien's (2012) rows and columns, with a shadow that has to cross the gap to reach the next column."""
    return _essien_light(field, sky, _shaded_by_columns(field, sky))


def essien_published(field: Field, sky: Sky) -> Estimate:
    """Essien's equation 3.8: every column but the first is shaded over its width less one gap."""
    height, slide = _shadow(field, sky)
    first = np.maximum(1 - slide / field.width, 0)
    further = max(1 - field.gap / field.width, 0)
    length = (first + (field.columns - 1) * further) / field.columns
    return _essien_light(field, sky, _behind_first(field) * height * length)


def alfughi(field: Field, sky: Sky) -> Estimate:
    """A trough catches what crosses its aperture, and the apertures shade one another as flat rows do."""
    shaded = _shaded_by_columns(field, sky)
    sky_view = _sky_view(field) * field.length / field.arc_length
    return Estimate(shaded, beam=field.open_beam(sky) * (1 - shaded), sky=sky.dhi * sky_view)


def alfughi_published(field: Field, sky: Sky) -> Estimate:
    """Alfughi's (2015) equations 5.12 to 5.18, which create energy.

    Whatever the field's azimuth, every m² of arc gets the beam of an aperture that tracks about a
    north–south axis.
    """
    east, north, up = sky.sun.T
    height = np.maximum(1 - field.normal[..., 2] / field.gcr, 0)
    slide = field.pitch * np.abs(north) / np.maximum(np.abs(east), _GRAZING)
    shaded = _behind_first(field) * height * np.maximum(1 - slide / field.row_length, 0) * (up > 0)
    return Estimate(shaded, beam=sky.beam * np.sqrt(east * east + up * up) * (1 - shaded))


def _essien_light(field: Field, sky: Sky, shaded: np.ndarray) -> Estimate:
    """Essien takes the diffuse light from the shaded part too, and lets no row hide the sky."""
    lit = 1 - shaded
    return Estimate(shaded, beam=field.open_beam(sky) * lit, sky=sky.dhi * _open_sky_view(field) * lit)


def _shadow(field: Field, sky: Sky) -> tuple[np.ndarray, np.ndarray]:
    """The next row's shadow: (H,) share of the length it covers, and (H,) metres it slides along the row."""
    up = sky.sun[:, 2]
    cos_incidence = field.cos_incidence(sky)
    stretch = field.pitch / np.maximum(cos_incidence, _GRAZING)
    height = np.maximum(1 - stretch * up / field.length, 0) * ((up > 0) & (cos_incidence > 0))
    return height, stretch * np.abs(field.normal @ field.across * (sky.sun @ field.along))


def _shaded_by_columns(field: Field, sky: Sky) -> np.ndarray:
    """(H,) share of the field that lies in the shadows of the next row's separate collectors."""
    height, slide = _shadow(field, sky)
    spacing = field.width + field.gap
    # A shadow that has slid past some whole columns lies on two at most; as many have left the row's end.
    passed = np.floor(slide / spacing)
    offset = slide - passed * spacing
    nearer = np.maximum(field.columns - passed, 0) * np.maximum(field.width - offset, 0)
    further = np.maximum(field.columns - passed - 1, 0) * np.maximum(offset - field.gap, 0)
    return height * (nearer + further) * (_behind_first(field) / (field.columns * field.width))


def _behind_first(field: Field) -> float:
    return 1 - 1 / field.rows


def _open_sky_view(field: Field) -> np.ndarray:
    return (1 + field.normal[..., 2]) / 2


def _sky_view(field: Field) -> np.ndarray:
    """The field's mean view of the sky: open for the first row, and past an endless row for the others."""
    rise = field.length * (field.normal @ field.across)
    gap = field.pitch - field.length * field.normal[..., 2]
    hidden = (np.hypot(gap, rise) - gap) / (2 * field.length)
    return _open_sky_view(field) - _behind_first(field) * hidden
