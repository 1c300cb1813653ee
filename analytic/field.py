"""What a field model is given, what it returns, and how it is described."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from sunform.analytic.errors import ModelError

if TYPE_CHECKING:
    from sunform.sky.hours import Sky


@dataclass(frozen=True, eq=False, kw_only=True)
class Field:
    """Equal collectors in parallel rows. Metres and degrees; azimuths clockwise from north.

    Fixed rows run at right angles to `azimuth`, and trackers' rows along `axis_azimuth`.
    """

    kind: Literal["panel", "trough"] = "panel"
    rows: int = 1
    columns: int = 1
    width: float  # of one collector, along the row
    length: float  # up the slope; a trough's aperture
    tilt: float | np.ndarray  # 0 to 180; (H,) for trackers
    azimuth: float | np.ndarray  # (H,) for trackers
    pitch: float  # between the centres of two rows, measured horizontally
    gap: float = 0.0  # clear, between columns
    height: float = 1.5  # of a collector's centre, vertically above the ground
    albedo: float | np.ndarray = 0.2  # (H,) where it changes through the year
    rim_angle: float | None = None  # troughs only
    bifacial: bool = False
    tracking: Literal["fixed", "single-axis", "two-axis"] = "fixed"
    axis_azimuth: float = 180.0  # trackers only
    ground_slope: float = 0.0  # across the rows; positive where the ground falls towards `across_azimuth`

    def __post_init__(self) -> None:
        self._require("kind", self.kind in ("panel", "trough"), '"panel" or "trough"')
        modes = ("fixed", "single-axis", "two-axis")
        self._require("tracking", self.tracking in modes, "one of " + ", ".join(modes))
        for name in ("rows", "columns"):
            self._require_number(name, lambda n: n >= 1 and n == int(n), "a whole number from 1")
        for name in ("width", "length", "pitch"):
            self._require_number(name, lambda size: size > 0, "metres above 0")
        self._require_number("gap", lambda gap: gap >= 0, "0 metres or more")
        self._require_number("height", math.isfinite, "metres")
        albedo = np.asarray(self.albedo)
        is_share = albedo.dtype.kind in "iuf" and bool(((albedo >= 0) & (albedo <= 1)).all())
        self._require("albedo", is_share, "a fraction from 0 to 1")
        self._require_number("axis_azimuth", math.isfinite, "degrees clockwise from north")
        self._require_number("ground_slope", lambda slope: abs(slope) < 90, "degrees between -90 and 90")
        if self.kind == "trough":
            self._require_number("rim_angle", lambda angle: 0 < angle < 180, "degrees between 0 and 180")
        self._require_angle("tilt", lambda tilt: (tilt >= 0) & (tilt <= 180), "degrees from 0 to 180")
        self._require_angle("azimuth", np.isfinite, "degrees clockwise from north")
        if len({np.shape(self.tilt), np.shape(self.azimuth)} - {()}) > 1:
            raise ModelError("the field's tilt and azimuth differ in length; give one of each for every hour.")

    def _require(self, name: str, holds: bool, remedy: str) -> None:
        if not holds:
            raise ModelError(f"the field's {name} is {getattr(self, name)!r}; give {remedy}.")

    def _require_number(self, name: str, test: Callable[[Any], Any], remedy: str) -> None:
        value = getattr(self, name)
        self._require(name, isinstance(value, Real) and math.isfinite(value) and test(value), remedy)

    def _require_angle(self, name: str, test: Callable[[Any], Any], remedy: str) -> None:
        if np.isscalar(getattr(self, name)):
            return self._require_number(name, test, remedy)
        if self.tracking == "fixed":
            raise ModelError(f"a fixed field has one {name}; give a number, or set tracking.")
        angles = np.asarray(getattr(self, name))
        if angles.ndim != 1 or angles.dtype.kind not in "iuf" or not test(angles).all():
            raise ModelError(f"the field's {name} must be {remedy} in every hour, at night too.")
        object.__setattr__(self, name, angles.astype(float))

    def take(self, rows: np.ndarray) -> Field:
        """The field that goes with `sky.take(rows)`."""
        values = {name: getattr(self, name) for name in ("tilt", "azimuth", "albedo")}
        hourly = {name: value[rows] for name, value in values.items() if isinstance(value, np.ndarray)}
        return replace(self, **hourly) if hourly else self

    @property
    def row_gap(self) -> float | np.ndarray:
        """Clear ground between two rows; negative where they overlap seen from above."""
        return self.pitch - self.length * np.abs(np.cos(np.radians(self.tilt)))

    @property
    def row_length(self) -> float:
        """From one end of a row to the other, gaps included."""
        return self.columns * self.width + (self.columns - 1) * self.gap

    @property
    def gcr(self) -> float:
        """Ground coverage ratio, as pvlib has it: length over pitch."""
        return self.length / self.pitch

    @property
    def arc_length(self) -> float:
        """Along the collector's section: a trough's parabola, or a panel's length."""
        if self.kind == "panel" or self.rim_angle is None:
            return self.length
        rim_slope = math.tan(math.radians(self.rim_angle) / 2)
        return self.length / 2 * (math.hypot(1, rim_slope) + math.asinh(rim_slope) / rim_slope)

    @property
    def collector_area(self) -> float:
        """m² of the whole field, to which an `Estimate` refers."""
        return self.rows * self.columns * self.width * self.arc_length

    @property
    def across_azimuth(self) -> float:
        """The direction across the rows: the way fixed rows face, or 90° clockwise from a tracker's axis."""
        return float(self.azimuth if self.tracking == "fixed" else self.axis_azimuth + 90) % 360

    @cached_property
    def normal(self) -> np.ndarray:
        """(3,) or (H, 3) unit vector out of the front, with x east, y north and z up."""
        tilt, azimuth = np.broadcast_arrays(np.radians(self.tilt), np.radians(self.azimuth))
        return np.stack([np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)], -1)

    @property
    def across(self) -> np.ndarray:
        """(3,) level unit vector towards `across_azimuth`."""
        angle = math.radians(self.across_azimuth)
        return np.array([math.sin(angle), math.cos(angle), 0.0])

    @property
    def along(self) -> np.ndarray:
        """(3,) level unit vector along the rows."""
        angle = math.radians(self.across_azimuth)
        return np.array([-math.cos(angle), math.sin(angle), 0.0])

    @property
    def rotation(self) -> float | np.ndarray:
        """The tilt with a sign, as pvlib's trackers have it: positive towards `across_azimuth`."""
        return np.degrees(np.arctan2(self.normal @ self.across, self.normal[..., 2]))

    def cos_incidence(self, sky: Sky) -> np.ndarray:
        """(H,) cosine of the sun's angle to the front (a trough's aperture); 0 while it is behind."""
        normal = self.normal
        return np.maximum(sky.sun @ normal if normal.ndim == 1 else np.einsum("hi,hi->h", sky.sun, normal), 0)

    def sun_in_front(self, sky: Sky) -> np.ndarray:
        """(H,) whether the sun is up and before the collectors: the hours that have a shaded fraction."""
        return (sky.sun[:, 2] > 0) & (self.cos_incidence(sky) > 0)

    def open_beam(self, sky: Sky) -> np.ndarray:
        """(H,) W/m² of beam on a lone collector; a trough spreads its aperture's over its arc."""
        return sky.beam * self.cos_incidence(sky) * (self.length / self.arc_length)


@dataclass(frozen=True, eq=False)
class Estimate:
    """A model's answer: (H,) means over the whole field's collector area, or None for what it leaves out.

    Light is in W/m², for a trough per m² of arc. Circumsolar light counts as sky.
    """

    # Share of the beam that other collectors take from the front; 0 while the sun is down or behind.
    shaded_fraction: np.ndarray | None = None
    beam: np.ndarray | None = None
    sky: np.ndarray | None = None
    ground: np.ndarray | None = None
    rear: np.ndarray | None = None  # beam, sky and ground together


def _always(field: Field) -> str | None:
    return None


@dataclass(frozen=True)
class Model:
    """A function `(field, sky) -> Estimate` and what it assumes."""

    name: str
    function: Callable[[Field, Sky], Any]
    applies: Callable[[Field], str | None] = _always  # gives the reason why it does not
    description: str = ""
    endless: bool = False  # assumes infinitely long or infinitely many rows
    # Its diffuse sky. "site" follows the one it is given, less any horizon band.
    sky: Literal["isotropic", "site", "none", "unknown"] = "unknown"
