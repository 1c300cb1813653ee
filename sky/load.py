"""From a file, a name or a frame to Weather: read, date, check against the sun, complete."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta, timezone
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import get_args

import pandas as pd

from sunform.sky.builtin import CLEAR_SKY, builtin_name, clear_sky, read_builtin
from sunform.sky.errors import WeatherError
from sunform.sky.formats.files import read_file
from sunform.sky.formats.frame import read_frame
from sunform.sky.pvgis import fetch_year, is_pvgis
from sunform.sky.record import DateOrder, Hints, Record, Site, TimeLabel, nominal_offset
from sunform.sky.repair.albedo import complete_albedo
from sunform.sky.repair.clock import ClockCheck, apply_shifts, check_clock, describe_shifts
from sunform.sky.repair.light import complete_light, drop_dead_columns, require_light
from sunform.sky.repair.spread import follow_sunrise, split_long_steps
from sunform.sky.repair.timeline import Timeline, make_timeline
from sunform.sky.repair.values import complete_air
from sunform.sky.site import check_site, settle_site
from sunform.sky.sun import middles, place_suns
from sunform.sky.tables.columns import check_names
from sunform.sky.tables.dates import FIRST_YEAR, LAST_YEAR
from sunform.sky.weather import Weather

# No country keeps UTC as its own time this far from Greenwich.
_FARTHEST_UTC_LONGITUDE = 32


def load_weather(
    source: str | Path | pd.DataFrame,
    *,
    latitude: float | None = None,
    longitude: float | None = None,
    altitude: float | None = None,
    utc_offset: float | None = None,
    time_label: TimeLabel | None = None,
    date_order: DateOrder | None = None,
    year: int | None = None,
    correct_time: bool = True,
    columns: Mapping[str, str] | None = None,
    with_albedo: bool = False,
    terrain: bool = True,
) -> Weather:
    """Read at most one year of weather. Every repair and assumption is in the result's `warnings`.

    `source` is a path, a name in BUILTIN_WEATHER, "pvgis" or a frame. `latitude` and `longitude` (degrees north and
    east), `altitude` (m), `utc_offset` (hours east of UTC) and `time_label` (the moment of its interval
    that a stamp marks) supply or override what it states. `date_order` settles dates like 01/02/2023, and
    `year` picks from a longer record. With `correct_time` off, a clock that disagrees with the sun is
    reported but left alone. `columns` gives a table's titles for our names, each with its unit if need be,
    as in {"ghi": "Solar [kW/m2]"}. `with_albedo` also reads the ground's albedo. Without `terrain`, PVGIS
    leaves the shade of the hills out of its year. Raises WeatherError.
    """
    if not isinstance(source, str | PathLike | pd.DataFrame):
        raise WeatherError(f"weather is a {type(source).__name__}. Give a path, a built-in name or a DataFrame.")
    given = Site(latitude, longitude, altitude, utc_offset)
    try:
        check_site(given)
        _check_options(time_label, date_order, year)
        hints = Hints(given, date_order, {} if columns is None else columns, with_albedo)
        check_names(hints.columns)
        record = _from_pvgis(hints, terrain) if is_pvgis(source) else _read(source, hints, year)
        return _prepare(record, hints, time_label, year, correct_time)
    except WeatherError as error:
        raise WeatherError(f"{'weather frame' if isinstance(source, pd.DataFrame) else source}: {error}") from None


def _check_options(time_label: str | None, date_order: str | None, year: int | None) -> None:
    for key, value, choices in (("time_label", time_label, TimeLabel), ("date_order", date_order, DateOrder)):
        if value is not None and value not in get_args(choices):
            raise WeatherError(f"{key} is {value!r}. Use one of: {', '.join(get_args(choices))}.")
    if year is not None and not (isinstance(year, Integral) and FIRST_YEAR <= year <= LAST_YEAR):
        raise WeatherError(f"year is {year!r}. Set it to a whole year from {FIRST_YEAR} to {LAST_YEAR}.")


def _from_pvgis(hints: Hints, terrain: bool) -> Record:
    latitude, longitude = hints.site.latitude, hints.site.longitude
    if latitude is None or longitude is None:
        raise WeatherError("it needs a place. Set latitude and longitude, in degrees north and east.")
    return replace(read_file(fetch_year(latitude, longitude, terrain=terrain), hints), name="PVGIS typical year")


def _read(source: str | Path | pd.DataFrame, hints: Hints, year: int | None) -> Record:
    if isinstance(source, pd.DataFrame):
        return replace(read_frame(source, hints), name="weather frame")
    if name := builtin_name(str(source)):
        record = clear_sky(hints.site, year) if name == CLEAR_SKY else read_builtin(name, hints.with_albedo)
    else:
        record = read_file(Path(source), hints)
    if hints.columns and (name or not record.has_titles):
        record = replace(record, warnings=(*record.warnings, "columns is ignored: this weather's columns are fixed."))
    return replace(record, name=record.name or Path(source).name)


def _prepare(
    record: Record, hints: Hints, time_label: TimeLabel | None, year: int | None, correct_time: bool
) -> Weather:
    notes, given = list(record.warnings), hints.site
    stated = record.site
    if record.stamp_offset is not None and given.utc_offset is not None:
        check_site(Site(utc_offset=record.stamp_offset))
        stated = replace(stated, utc_offset=None)  # the stamps keep their zone; the user's is the local one
    latitude, longitude, altitude, utc_offset = settle_site(stated, given, notes)
    timeline = make_timeline(record, time_label, year, notes)
    step = timeline.step_hours
    stamp_offset = utc_offset if record.stamp_offset is None else record.stamp_offset
    local_offset = _local_offset(record, utc_offset, longitude)
    data = timeline.data.tz_localize(_zone(stamp_offset)).tz_convert(_zone(local_offset))
    data = drop_dead_columns(data, notes)
    require_light(data)

    clock = check_clock(data, step, latitude, longitude)
    notes += _clock_notes(clock, timeline, data.index, correct_time)
    if correct_time:
        data = apply_shifts(data, step, clock.minutes)
    if record.is_climate_table:
        notes.append(
            "A climate table has one mean day a month, without clear and cloudy days. Use it with the "
            "isotropic sky: Perez overstates the light on walls by several percent."
        )
        data = follow_sunrise(data, step, latitude, longitude)
    if step > 1:
        notes.append(f"Its rows of {step:g} hours are split into hours that follow the sun's height.")
        data, step = split_long_steps(data, step, latitude, longitude)
    suns = place_suns(data.index, step, latitude, longitude)
    data = complete_light(data, suns, step, record.is_climate_table or timeline.step_hours > 1, notes)
    data = complete_air(data, step, notes)
    if hints.with_albedo:
        data = complete_albedo(data, notes)
    notes += _part_year_notes(data.index, step)
    return Weather(
        name=record.name,
        format=record.format,
        latitude=latitude,
        longitude=longitude,
        altitude=altitude,
        utc_offset=utc_offset,
        step_hours=step,
        data=data,
        warnings=tuple(notes),
        time_convention=_convention(record, timeline, stamp_offset),
        has_terrain_shade=record.has_terrain_shade,
    )


def _zone(offset: float) -> timezone:
    return timezone(timedelta(minutes=round(offset * 60)))


def _local_offset(record: Record, utc_offset: float, longitude: float) -> float:
    if utc_offset:
        return utc_offset
    if record.local_offset is not None:
        return record.local_offset
    return nominal_offset(longitude) if abs(longitude) > _FARTHEST_UTC_LONGITUDE else 0.0


def _convention(record: Record, timeline: Timeline, stamp_offset: float) -> str:
    minutes = 60 * record.delay_hours
    stamp = (
        f"{abs(minutes):.1f} min {'after' if minutes > 0 else 'before'} each stamp is" if minutes else "each stamp is"
    )
    assumed = " (assumed)" if timeline.label_is_guess else ""
    return f"{stamp} the {timeline.label} of its interval{assumed}, in UTC{stamp_offset:+g}"


def _clock_notes(clock: ClockCheck, timeline: Timeline, starts: pd.DatetimeIndex, correct_time: bool) -> list[str]:
    notes = []
    is_off = clock.minutes.any()
    if timeline.label_is_guess and (is_off or not clock.is_precise):
        notes.append(
            f"Each stamp is taken as the {timeline.label} of its interval. Set time_label to start, middle "
            "or end to state it."
        )
    if is_off:
        shifts = describe_shifts(starts, timeline.step_hours, clock.minutes)
        outcome = (
            "The times are corrected; set correct_time = false to keep them."
            if correct_time
            else "The times are kept, as correct_time is off; east and west faces will be wrong."
        )
        hint = " Check utc_offset and the sign of longitude." if abs(clock.minutes).max() > 90 else ""
        notes.append(f"The clock disagrees with the sun: the light belongs {shifts}. {outcome}{hint}")
    if minutes := clock.doubtful_minutes:
        notes.append(
            f"The clock is doubtful: the light seems to belong about {abs(minutes)} min "
            f"{'later' if minutes > 0 else 'earlier'}, but too weakly to correct it. If so, east and west faces "
            "will be wrong. Check time_label, utc_offset and longitude."
        )
    return notes


def _part_year_notes(starts: pd.DatetimeIndex, step_hours: float) -> list[str]:
    days = len(starts) * step_hours / 24
    if days > 364:  # some files leave out the first and last night
        return []
    first, last = middles(starts, step_hours)[[0, -1]]
    return [
        f"This is a part year: {days:.4g} days between {first:%d %b %Y} and {last:%d %b %Y}. Sums cover "
        "those days only, and are not annual."
    ]
