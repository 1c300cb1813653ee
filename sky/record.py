"""What a reader found in a source, before anything is repaired."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from sunform.sky.units import Unit

TimeLabel = Literal["start", "middle", "end"]
DateOrder = Literal["day-first", "month-first"]

MAX_ROWS = 3_000_000
MAX_BYTES = 256 * 2**20
# The calendar given to typical years; the second serves those with a 29 February.
TYPICAL_YEAR, TYPICAL_LEAP_YEAR = 1990, 1992
NO_CLOUDS = "This year has no clouds: it overstates real yields, and the share of beam light in them."


@dataclass(frozen=True)
class Site:
    """What a file or its user says about the place. None is unstated."""

    latitude: float | None = None
    longitude: float | None = None
    altitude: float | None = None
    utc_offset: float | None = None


@dataclass(frozen=True)
class Hints:
    """What the user says that helps to read a table."""

    site: Site = Site()
    date_order: DateOrder | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name to the source's title
    with_albedo: bool = False


@dataclass(frozen=True, eq=False)
class Record:
    """Rows in the source's order, indexed by their naive stamps.

    The columns are any of those of Weather, and bhi, the beam on the horizontal.
    """

    format: str
    data: pd.DataFrame
    site: Site
    name: str = ""
    label: TimeLabel | None = None  # the moment of its interval that a stamp marks
    delay_hours: float = 0.0  # that moment comes this long after the stamp
    stamp_offset: float | None = None  # the stamps' zone, where it is certain whatever the site says
    local_offset: float | None = None  # the site's zone, where the stamps are in another
    units: Mapping[str, Unit] = field(default_factory=dict)  # by column, where they may not be ours
    has_titles: bool = False  # its columns were found by their titles, not by their places
    is_climate_table: bool = False
    has_terrain_shade: bool = False
    warnings: tuple[str, ...] = ()


def nominal_offset(longitude: float) -> float:
    """Hours east of UTC of the nearest standard meridian."""
    return float(round(longitude / 15))
