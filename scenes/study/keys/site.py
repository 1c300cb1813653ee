"""The keys of [site]."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from sunform.scenes.study.keys.base import Bearing, Coordinate, Share, Table, key


class Site(Table):
    """The weather and the ground."""

    weather: str | None = key(None, 'A file, a `builtin:` name or "clear-sky". Not used by `sky = "hay1979"`.')
    sky: Literal["perez", "haydavies", "isotropic", "hay1979"] = key(
        "perez",
        "The sky model, which spreads diffuse light over the sky. hay1979 is a monthly model that ignores shading.",
    )
    albedo: Share = key(0.2, "Albedo: the fraction of the light that the ground reflects.")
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
    year: int | None = key(None, "The year to take from a longer record. Default: the latest full one.")
    correct_time: bool = key(True, "Shift the weather's clock where it clearly disagrees with the sun.")
    columns: dict[str, str] | None = key(
        None, 'Names the columns of a weather table that are not recognised, like `{ ghi = "Solar [kW/m2]" }`.'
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
