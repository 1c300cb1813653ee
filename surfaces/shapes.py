"""The built-in shapes, each one exact NURBS patch in its own frame.

x runs along the width (u), y up the slope along the length (v), z out of the active side, and the
footprint is centred on the origin. Lengths are in metres, angles in degrees.
"""

import math
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.patch import Patch

MAX_NET_SIDE = 200
MIN_SIZE_M = 1e-6
MAX_SIZE_M = 1e6
MAX_RELIEF = 100.0  # heights and depths, in sides


@dataclass(frozen=True, eq=False)
class Shape:
    """A surface ready to be meshed and placed.

    `footprint` is the area of its outline seen along z, in m²; for a `periodic` shape, the area that
    each repeat takes. `focus` is the z of a trough's focal line or a dish's focal point.

    At draft quality the surface turns by at most `facet_deg` along a u and a v edge of the mesh, unless
    `fixed_segments` sets the number of edges along each curved direction.
    """

    patch: Patch
    width: float
    length: float
    footprint: float
    periodic: bool = False
    focus: float | None = None
    facet_deg: tuple[float, float] = (6.0, 6.0)
    fixed_segments: int | None = None


class _Profile(NamedTuple):
    """A plane B-spline curve: position along the side, and height."""

    degree: int
    along: np.ndarray
    height: np.ndarray
    knots: np.ndarray


def panel(width: float, length: float) -> Shape:
    """A flat rectangle."""
    _check_sizes(width=width, length=length)
    return Shape(_swept(_line(width), _line(length)), width, length, width * length, periodic=True)


def bezier_tile(
    width: float, length: float, shift_u: float, amplitude_u: float, shift_v: float, amplitude_v: float
) -> Shape:
    """Cheng's (2009) periodic tile: a degree-4 Bézier patch with one wave along each side.

    The u genes are fractions of the width, the v genes of the length. A shift below −0.25 makes an
    overhang at the seam, which reaches a little beyond the footprint.
    """
    _check_sizes(width=width, length=length)
    _check_range(-0.375, 0.375, shift_u=shift_u, shift_v=shift_v)
    _check_range(0, 0.5, amplitude_u=amplitude_u, amplitude_v=amplitude_v)
    patch = _swept(_wave(width, shift_u, -amplitude_u), _wave(length, shift_v, amplitude_v))
    return Shape(patch, width, length, width * length, periodic=True, fixed_segments=20)


def free_tile(width: float, length: float, heights: ArrayLike) -> Shape:
    """A periodic cubic B-spline tile that joins its neighbours with equal slope and curvature.

    `heights` is an (n, m) net in fractions of the shorter side. Entry [i][j] is the control point
    i/n of the way along the width and j/m of the way along the length; the surface passes near it.
    """
    _check_sizes(width=width, length=length)
    net = number_array("heights", heights, "rows of equal length, such as [[0, 0.1], [0.1, 0]]")
    if net.ndim != 2 or not 1 <= min(net.shape) <= max(net.shape) <= MAX_NET_SIDE:
        raise GeometryError(
            f"heights must be 1 to {MAX_NET_SIDE} rows of 1 to {MAX_NET_SIDE} numbers, "
            f"such as [[0, 0.1], [0.1, 0]]; its shape is {net.shape}."
        )
    _check_range(-MAX_RELIEF, MAX_RELIEF, heights=net.flat[np.abs(net).argmax()])
    n, m = net.shape
    i, j = np.arange(-1, n + 2)[:, None], np.arange(-1, m + 2)
    points = np.empty((n + 3, m + 3, 3))
    points[..., 0] = (i / n - 0.5) * width
    points[..., 1] = (j / m - 0.5) * length
    points[..., 2] = net[i % n, j % m] * min(width, length)
    patch = Patch(3, 3, points, np.ones((n + 3, m + 3)), np.arange(-3, n + 4) / n, np.arange(-3, m + 4) / m)
    return Shape(patch, width, length, width * length, periodic=True, facet_deg=(12.0, 12.0))


def folded_tile(
    width: float,
    length: float,
    *,
    depth_u: float = 0.0,
    ridge_u: float = 0.5,
    depth_v: float = 0.0,
    ridge_v: float = 0.5,
) -> Shape:
    """A tile of flat facets with one ridge across each side, reaching equally far either side of z = 0.

    Depths are fractions of their side. A ridge lies 0 to 1 of the way along it: 0.5 is a symmetric
    fold, 0 and 1 are sawteeth with one upright face.
    """
    _check_sizes(width=width, length=length)
    _check_range(0, MAX_RELIEF, depth_u=depth_u, depth_v=depth_v)
    _check_range(0, 1, ridge_u=ridge_u, ridge_v=ridge_v)
    if depth_u and depth_v:
        # Where two upright faces cross, the facet between them would have no area.
        lean = 1e-4
        if min(ridge_u, 1 - ridge_u) < lean and min(ridge_v, 1 - ridge_v) < lean:
            ridge_u, ridge_v = (min(max(ridge, lean), 1 - lean) for ridge in (ridge_u, ridge_v))
    patch = _swept(_fold(width, depth_u, ridge_u), _fold(length, depth_v, ridge_v))
    return Shape(patch, width, length, width * length, periodic=True)


def trough(width: float, length: float, rim_angle: float) -> Shape:
    """A parabolic trough, straight along x and open towards +z, with its aperture `length` at z = 0."""
    _check_sizes(width=width, length=length)
    focal_length, depth = _parabola(length, rim_angle)
    section = _Profile(2, np.array([-0.5, 0, 0.5]) * length, np.array([0, -2 * depth, 0]), _bezier_knots(2))
    patch = _swept(_line(width), section)
    return Shape(
        patch,
        width,
        length,
        width * length,
        focus=focal_length - depth,
        facet_deg=_focusing_facets(rim_angle),
    )


def dish(diameter: float, rim_angle: float) -> Shape:
    """A round paraboloid, open towards +z, with its rim at z = 0.

    u runs around the axis and v outwards, so its cells are sectors of rings.
    """
    _check_sizes(diameter=diameter)
    focal_length, depth = _parabola(diameter, rim_angle)
    circle = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 1)])
    points = np.empty((9, 3, 3))
    points[..., :2] = circle[:, None] * np.array([0, diameter / 4, diameter / 2])[:, None]
    points[..., 2] = [-depth, -depth, 0]
    weights = np.outer(1 / np.hypot(*circle.T), np.ones(3))
    patch = Patch(2, 2, points, weights, np.array([0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]) / 4, _bezier_knots(2))
    footprint = math.pi * diameter**2 / 4
    return Shape(
        patch,
        diameter,
        diameter,
        footprint,
        focus=focal_length - depth,
        facet_deg=_focusing_facets(rim_angle),
    )


def number_array(key: str, given: ArrayLike, expected: str) -> np.ndarray:
    """A user's nested lists as finite floats, or an error that says what was `expected`."""
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise GeometryError(f"{key} must be numbers in {expected}.") from None
    if not np.isfinite(array).all():
        raise GeometryError(f"{key} holds nan or inf; give finite numbers.")
    return array


def _swept(u: _Profile, v: _Profile) -> Patch:
    """One profile slid along the other: their heights add."""
    points = np.empty((len(u.along), len(v.along), 3))
    points[..., 0] = u.along[:, None]
    points[..., 1] = v.along
    points[..., 2] = u.height[:, None] + v.height
    return Patch(u.degree, v.degree, points, np.ones(points.shape[:2]), u.knots, v.knots)


def _bezier_knots(degree: int) -> np.ndarray:
    return np.array([0.0] * (degree + 1) + [1.0] * (degree + 1))


def _line(side: float) -> _Profile:
    return _Profile(1, np.array([-side / 2, side / 2]), np.zeros(2), _bezier_knots(1))


def _wave(side: float, shift: float, amplitude: float) -> _Profile:
    if abs(amplitude) * side < MIN_SIZE_M:
        # Without height a shift changes nothing, except that it can lay the plane back over itself.
        shift = amplitude = 0.0
    along = np.array([-0.5, shift - 0.25, 0, 0.25 - shift, 0.5])
    return _Profile(4, along * side, np.array([0, amplitude, 0, -amplitude, 0]) * side, _bezier_knots(4))


def _fold(side: float, depth: float, ridge: float) -> _Profile:
    if depth * side < MIN_SIZE_M:
        return _line(side)
    along, height = np.array([-0.5, ridge - 0.5, 0.5]), np.array([-0.5, 0.5, -0.5]) * depth
    return _Profile(1, along * side, height * side, np.array([0, 0, 0.5, 1, 1]))


def _parabola(aperture: float, rim_angle: float) -> tuple[float, float]:
    """Focal length and depth."""
    _check_range(0.01, 175, rim_angle=rim_angle)
    focal_length = aperture / (4 * math.tan(math.radians(rim_angle) / 2))
    return focal_length, aperture**2 / (16 * focal_length)


def _focusing_facets(rim_angle: float) -> tuple[float, float]:
    """Facets, around and across, whose interpolated normals blur the focus by under a tenth of the sun."""
    # Across the parabola the blur grows with the square of the facet angle, and with the rim's slope.
    return 2.5, min(2.5, 1.2 / math.sqrt(math.tan(math.radians(rim_angle) / 2)))


def _check_sizes(**sizes: float) -> None:
    for key, size in sizes.items():
        if not (isinstance(size, Real) and MIN_SIZE_M <= size <= MAX_SIZE_M):
            raise GeometryError(f"{key} is {size}; give a positive size in metres, up to {MAX_SIZE_M:,.0f}.")


def _check_range(low: float, high: float, **values: float) -> None:
    for key, value in values.items():
        if not (isinstance(value, Real) and low <= value <= high):
            raise GeometryError(f"{key} is {value}; give a number from {low:g} to {high:g}.")
