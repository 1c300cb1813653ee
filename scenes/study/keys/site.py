"""The keys of [site]."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from sunform.scenes.study.keys.base import Bearing, Coordinate, Share, Table, key


class Site(Table):
    """The weather and the ground."""

    weather: str | None = key(None, 'A file, a `builtin:` name or "clear-sky". Not used by `sky = "hay1979"`.')
    sky: Literal["perez", "haydavies", "isotropic", "hay1979"] = key(
        "perez", "How diffuse light spreads over the sky. hay1979 is a monthly model without shading."
    )
    albedo: Share = key(0.2, "Share of the light that the ground reflects.")
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = key(None, "Degrees north. Default: the weather's.")
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = key(None, "Degrees east. Default: the weather's.")
    altitude: float | None = key(None, "m above the sea. Default: the weather's.")
    utc_offset: float | None = key(None, "Hours by which the weather's clock is ahead of UTC. Default: its own.")
    time_label: Literal["start", "middle", "end"] | None = key(
        None, "The moment of its interval that a time stamp marks. Default: the format's convention."
    )
    date_order: Literal["day-first", "month-first"] | None = key(None, "Settles dates like 01/02/2023.")
    year: int | None = key(None, "The year to take from a longer record. Default: the latest full one.")
    correct_time: bool = key(True, "Shift the weather's clock where it clearly disagrees with the sun.")
    sunshine_hours: Annotated[list[float], Field(min_length=12, max_length=12)] | None = key(
        None, "For hay1979: mean daily hours of sunshine in each month from January. Default: a clear sky."
    )
    north: Bearing = key(0.0, "Where true north lies in the model, in degrees clockwise from +y.")
    ground_level: Coordinate | Literal["model"] = key(
        0.0, 'z of the ground in m, or "model" for the lowest point of the imported meshes.'
    )
    ground_slope: Annotated[float, Field(ge=-60, le=60)] = key(
        0.0, "Degrees. The ground has its level at x = y = 0, or under the middle of the imported meshes."
    )
    ground_azimuth: Bearing | None = key(None, "Compass direction in which it falls. Default: the equator.")
