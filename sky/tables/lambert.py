"""The map projection in which the German weather service places its test reference years."""

from __future__ import annotations

import math

# EPSG:3034, Lambert's conformal conic on GRS 80. The formulas are Snyder's (1987), chapter 15.
_RADIUS, _ECCENTRICITY = 6378137.0, 0.0818191910428158
_PARALLELS, _ORIGIN_LATITUDE, _ORIGIN_LONGITUDE = (35.0, 65.0), 52.0, 10.0
_FALSE_EASTING, _FALSE_NORTHING = 4_000_000.0, 2_800_000.0


def from_lambert(easting: float, northing: float) -> tuple[float, float]:
    """Latitude and longitude in degrees, from metres in EPSG:3034."""
    first, second = map(math.radians, _PARALLELS)
    cone = math.log(_m(first) / _m(second)) / math.log(_t(first) / _t(second))
    scale = _RADIUS * _m(first) / (cone * _t(first) ** cone)
    x = easting - _FALSE_EASTING
    y = scale * _t(math.radians(_ORIGIN_LATITUDE)) ** cone - (northing - _FALSE_NORTHING)
    t = (math.hypot(x, y) / scale) ** (1 / cone)
    latitude = 0.0
    for _ in range(6):  # each round gains two digits
        latitude = math.pi / 2 - 2 * math.atan(t * _flattening(latitude))
    return math.degrees(latitude), _ORIGIN_LONGITUDE + math.degrees(math.atan2(x, y) / cone)


def _flattening(latitude: float) -> float:
    sine = _ECCENTRICITY * math.sin(latitude)
    return ((1 - sine) / (1 + sine)) ** (_ECCENTRICITY / 2)


def _m(latitude: float) -> float:
    return math.cos(latitude) / math.sqrt(1 - (_ECCENTRICITY * math.sin(latitude)) ** 2)


def _t(latitude: float) -> float:
    return math.tan(math.pi / 4 - latitude / 2) / _flattening(latitude)
