"""The keys of [site]."""

from __future__ import annotations

import json
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from sunform.scenes.study.keys.base import Bearing, Coordinate, Share, Table, key


class Site(Table):
    """The weather and the ground."""

    weather: str | None = key(
        None,
        'A file, a `builtin:` name, "clear-sky", or "pvgis" to download a typical year. Not used by `sky = "hay1979"`.',
    )
    sky: Literal["perez", "haydavies", "isotropic", "hay1979"] = key(
        "perez",
        "The sky model, which spreads diffuse light over the sky. hay1979 is a monthly model that ignores shading.",
    )
    albedo: Share | Annotated[list[Share], Field(min_length=12, max_length=12)] | Literal["weather"] = key(
        0.2,
        "The fraction of the light that the ground reflects: one number, twelve for the months from January, or "
        '"weather" for the hourly values in the weather file.',
    )
    horizon: Annotated[list[tuple[float, float]], Field(min_length=1)] | str | None = key(
        None,
        "Far hills that hide the low sun and sky: [azimuth, elevation] points in degrees, joined by straight lines; "
        'a file from PVGIS, Meteonorm or PVsyst; or "pvgis" to download the horizon.',
    )
    horizon_azimuths: Literal["from-north", "from-south", "from-equator"] | None = key(
        None,
        "How the horizon's azimuths are counted: clockwise from north, clockwise from south, or from the equator "
        "with west positive. Default: as the file states; from north for points.",
    )
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = key(
        None, "Latitude in degrees, positive to the north. Default: that of the weather file."
    )
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = key(
        None, "Longitude in degrees, positive to the east. Default: that of the weather file."
    )
    altitude: float | None = key(None, "Height above sea level, in m. Default: that of the weather file.")
    utc_offset: float | None = key(
        None, "Hours by which the weather file's clock is ahead of UTC. Default: as the file states."
    )
    time_label: Literal["start", "middle", "end"] | None = key(
        None,
        "Whether a time stamp marks the start, middle or end of its interval. Default: the file format's convention.",
    )
    date_order: Literal["day-first", "month-first"] | None = key(
        None, "How to read an ambiguous date such as 01/02/2023."
    )
    year: int | None = key(None, "The year to take from a longer record. Default: the latest complete one.")
    correct_time: bool = key(True, "Shift the weather's clock where it clearly disagrees with the sun.")
    columns: dict[str, str] | None = key(
        None, 'Names the columns of a weather table that are not recognised, like `{ ghi = "Solar [kW/m2]" }`.'
    )
    table_step: Literal["hour", "weather"] = key(
        "hour", 'The time step of hourly.csv and cpvt.csv. "weather" keeps a step that is finer than an hour.'
    )
    sunshine_hours: Annotated[list[float], Field(min_length=12, max_length=12)] | None = key(
        None, "For hay1979: mean daily hours of sunshine in each month from January. Default: a clear sky."
    )
    north: Bearing = key(0.0, "Direction of true north in the model, in degrees clockwise from +y.")
    ground_level: Coordinate | Literal["model"] = key(
        0.0,
        'Height (z) of the ground in m. "model" takes the lowest point of the imported meshes, or 0 for a house that '
        "has a floor there and a cellar beneath it.",
    )
    ground_slope: Annotated[float, Field(ge=-60, le=60)] = key(
        0.0,
        "Slope of the ground, in degrees. It passes through `ground_level` at x = y = 0, or under the middle of the "
        "imported meshes.",
    )
    ground_azimuth: Bearing | None = key(
        None, "Downhill direction of the ground, in degrees clockwise from north. Default: towards the equator."
    )

    @field_validator("albedo", mode="wrap")
    @classmethod
    def _explain_albedo(cls, value: Any, check: Any) -> Any:
        if isinstance(value, list) and len(value) != 12:
            raise ValueError(f"albedo has {len(value)} values. Give twelve, from January to December, or one number.")
        try:
            return check(value)
        except ValueError:
            raise ValueError(
                f"albedo = {json.dumps(value, default=str)[:80]} cannot be used. Give a fraction from 0 to 1 (0.2 for "
                '20%), twelve of them in [brackets], or "weather".'
            ) from None

    @field_validator("horizon", mode="wrap")
    @classmethod
    def _explain_horizon(cls, value: Any, check: Any) -> Any:
        try:
            return check(value)
        except ValueError:
            raise ValueError(
                f"horizon = {json.dumps(value, default=str)[:80]} cannot be used. Give [azimuth, elevation] points in "
                'degrees, like [[0, 5], [90, 12], [180, 3]], the name of a file, or "pvgis".'
            ) from None
