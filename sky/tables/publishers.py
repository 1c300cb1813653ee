"""Tables from known publishers, and the conventions each keeps."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from sunform.sky.errors import WeatherError
from sunform.sky.record import NO_CLOUDS, Record, Site, TimeLabel, nominal_offset
from sunform.sky.tables.cells import to_number
from sunform.sky.tables.lambert import from_lambert
from sunform.sky.tables.preamble import as_lines
from sunform.sky.tables.site_line import as_site, site_in
from sunform.sky.tables.titles import LIGHT_ROLES
from sunform.sky.text import plain
from sunform.sky.units import Unit

# Roles by title, where a publisher's titles mean nothing or something else to others. "" is no role.
_PVGIS_SERIES = {"G(i)": "ghi", "Gb(i)": "bhi", "Gd(i)": "dhi"}
_DWD = {"MM": "month", "DD": "day", "HH": "hour", "t": "temp_air", "WG": "wind_speed", "B": "bhi", "D": "dhi"}
_METEONORM = {"y": "year", "m": "month", "dm": "day", "dy": "day_of_year", "h": "hour", "min": "minute", "Bh": "bhi"}
_OPEN_METEO = {
    "shortwave_radiation": "ghi",
    "direct_radiation": "bhi",
    "diffuse_radiation": "dhi",
    "direct_normal_irradiance": "dni",
}
_OPEN_METEO_AIR = {r"temperature_2m": "temp_air", r"wind_?speed_10m": "wind_speed"}
_MCCLEAR = {"Clear sky GHI": "ghi", "Clear sky BHI": "bhi", "Clear sky DHI": "dhi", "Clear sky BNI": "dni"}
_TMY3_SITE = ("utc_offset", "latitude", "longitude", "altitude")
_METEONORM_SITE = ("latitude", "longitude", "altitude", "utc_offset")
_SOLARGIS_NO_DATA = -9


@dataclass(frozen=True)
class _Head:
    titles: list[str]
    above: list[list[str]]
    text: str  # the rows above, plain
    facts: dict[str, float]


def usual_roles(titles: list[str], above: list[str]) -> dict[str, str]:
    """The roles of titles that only their publisher's custom explains. `above` holds the lines before them."""
    if _is_dwd(titles):
        return _DWD
    if _is_meteonorm(titles):
        return _METEONORM if "h" in titles else {**_METEONORM, "hy": "hour"}
    if "time" in titles and set(_PVGIS_SERIES) & set(titles):
        if not any(re.match(r"Slope:\s*0(\.0*)?(?![\d.])", line) for line in above):
            raise WeatherError(
                "this PVGIS series gives light on a tilted or tracking plane, not the weather. Download the "
                "typical meteorological year, or the series for a fixed slope of 0 with radiation components."
            )
        return _PVGIS_SERIES
    if _is_open_meteo(titles, "".join(above)):
        return _open_meteo_roles(titles)
    if _is_mcclear(titles):
        return _MCCLEAR
    if "Day" in titles and not {"Month", "Date"} & set(titles) and "solargis" in "".join(above).lower():
        return {"Day": "day_of_year"}
    return {}


def apply(record: Record, titles: list[str], above: list[list[str]], facts: dict[str, float]) -> Record:
    """Name a table's format and set its time convention, from its titles and the rows above them."""
    head = _Head(titles, above, "\n".join(as_lines(above)), facts)
    return next(filter(None, (publisher(record, head) for publisher in _PUBLISHERS)), record)


def as_pvgis(record: Record, format: str, delay_hours: float) -> Record:
    """PVGIS gives the light at one instant, a stated time after each UTC stamp."""
    return replace(
        record,
        format=format,
        site=replace(record.site, utc_offset=record.site.utc_offset or 0.0),
        label="middle",
        delay_hours=delay_hours,
        stamp_offset=0.0,
        has_terrain_shade=True,
        local_offset=_meridian(record.site),
    )


def _meridian(site: Site) -> float | None:
    return nominal_offset(site.longitude) if site.longitude is not None and abs(site.longitude) <= 180 else None


def _is_daily(record: Record) -> bool:
    return bool((record.data.index == record.data.index.normalize()).all())


def _pvgis(record: Record, head: _Head) -> Record | None:
    has_light = {"G(h)", "Gb(n)", "Gd(h)", *_PVGIS_SERIES} & set(head.titles)
    if not (has_light and head.titles[0] in ("time(UTC)", "time") and head.above):
        return None
    return as_pvgis(record, "PVGIS CSV", head.facts.get("delay_hours", 0.0))


def _tmy3(record: Record, head: _Head) -> Record | None:
    """The first line has a station's number, name and state, then its time zone and place."""
    is_solar_anywhere = "clean power research" in head.text or "ObservationTime(LST)" in head.titles
    for row in head.above:
        if len(row) < 6 or to_number(row[0]) is None or to_number(row[1]) is not None:
            continue
        site = site_in(row, _TMY3_SITE, 3) or as_site(row[3:7], _TMY3_SITE)
        if None in (site.latitude, site.longitude, site.utc_offset):
            continue
        label = record.label if is_solar_anywhere and record.label else "end"
        format = "SolarAnywhere" if is_solar_anywhere else "TMY3"
        return replace(record, format=format, name=" ".join(row[1].split()).title(), site=site, label=label)
    return None


def _sam(record: Record, head: _Head) -> Record | None:
    """With minutes, a stamp is the instant of the sun's position; without, the start of an hour."""
    headers = (dict(zip(map(plain, keys), values, strict=False)) for keys, values in pairwise(head.above))
    header = next((header for header in headers if "source" in header), None)
    if header is None or "latitude" not in head.facts:
        return None
    local_offset = head.facts.get("local_offset")
    return replace(
        record,
        format="NSRDB CSV" if "nsrdb" in header["source"].lower() else "SAM CSV",
        name=header.get("city", "").strip(" -"),
        label=record.label or ("middle" if "minute" in map(plain, head.titles) else "start"),
        stamp_offset=record.site.utc_offset if local_offset is not None else None,
        local_offset=local_offset if local_offset is not None and abs(local_offset) <= 14 else None,
    )


def _nasa_power(record: Record, head: _Head) -> Record | None:
    """Unless the header says UTC, the times are those of the nearest standard meridian, not the country's."""
    if "-begin header-" not in head.text and "nasa/power" not in head.text:
        return None
    meridian = _meridian(record.site)
    offset = meridian if record.stamp_offset is None else record.stamp_offset
    elevation = re.search(r"elevation.*=\s*(-?[\d.]+)", head.text)
    altitude = to_number(elevation[1]) if elevation else record.site.altitude
    site = replace(record.site, altitude=altitude, utc_offset=offset)
    return replace(record, format="NASA POWER", site=site, label="start", stamp_offset=offset, local_offset=meridian)


def _is_open_meteo(titles: list[str], above: str) -> bool:
    light = [title for title in titles if title.startswith(tuple(_OPEN_METEO))]
    has_own_titles = any(title.startswith(("shortwave_radiation", "temperature_2m")) for title in titles)
    return bool(light) and (has_own_titles or "utc_offset_seconds" in above)


def _open_meteo_roles(titles: list[str]) -> dict[str, str]:
    """A title may end in the name of a model. Instants count only where there are no means."""
    has_means = any(title.startswith(tuple(_OPEN_METEO)) and "_instant" not in title for title in titles)
    roles = {}
    for title in titles:
        for start, role in (_OPEN_METEO | _OPEN_METEO_AIR).items():
            if re.match(start, title):
                is_other = re.search("_m(in|ax)|_clear_sky", title) or (has_means and "_instant" in title)
                roles[title] = "" if is_other else role
    return roles


def _open_meteo(record: Record, head: _Head) -> Record | None:
    """Light is the mean of the time before each stamp. One offset from UTC holds for the whole file."""
    if "utc_offset_seconds" not in head.facts or not _is_open_meteo(head.titles, head.text):
        return None
    used = [title for title, role in _open_meteo_roles(head.titles).items() if role in LIGHT_ROLES]
    record = replace(record, format="Open-Meteo", label="middle" if "_instant" in "".join(used) else "end")
    if record.stamp_offset is None:
        record = replace(record, stamp_offset=record.site.utc_offset)
    is_daily = "_sum" in "".join(used)
    return replace(record, label="start") if is_daily else record


def _is_mcclear(titles: list[str]) -> bool:
    return "Observation period" in titles and "Clear sky GHI" in titles and "GHI" not in titles


def _cams(record: Record, head: _Head) -> Record | None:
    """Its light is energy in each period, in universal time."""
    if plain(head.titles[0]) != "observation period":
        return None
    if _is_mcclear(head.titles):
        record = replace(record, warnings=(*record.warnings, NO_CLOUDS))
    units = {**dict.fromkeys(LIGHT_ROLES, Unit(is_energy=True)), **record.units}
    offset = record.stamp_offset or 0.0
    site = replace(record.site, utc_offset=offset)
    return replace(record, format="CAMS", site=site, units=units, stamp_offset=offset, local_offset=_meridian(site))


def _solargis(record: Record, head: _Head) -> Record | None:
    """A stamp is the middle of its interval, but for hourly files that were ordered with its end."""
    if "solargis" not in head.text:
        return None
    light = record.data.filter(LIGHT_ROLES)
    name = re.search(r"site name:\s*(.*)", "\n".join(",".join(row) for row in head.above), re.IGNORECASE)
    usual: TimeLabel | None = "start" if _is_daily(record) else "middle" if record.data.index.minute.any() else None
    return replace(
        record,
        format="Solargis",
        name=name[1].strip(' "') if name else "",
        data=record.data.assign(**light.mask(light == _SOLARGIS_NO_DATA)),
        label=record.label or usual,
    )


def _is_meteonorm(titles: list[str]) -> bool:
    has_light = any(re.match(r"<?(G_)?(Gh|Dh|Bn)\b", title) for title in titles)
    return has_light and bool({"dm", "dy", "hy", "h"} & set(titles))


def _meteonorm(record: Record, head: _Head) -> Record | None:
    """The place's name stands above a line that begins with its latitude, longitude, altitude and time zone."""
    if not _is_meteonorm(head.titles):
        return None
    record = replace(record, format="Meteonorm", label=record.label or "end")
    for name, row in pairwise([[""], *head.above]):
        fields = [field for cell in row for field in cell.replace(", ", " ").split()]
        if site := site_in(fields[:4], _METEONORM_SITE, 0):
            return replace(record, name=" ".join(name).strip(), site=site)
    return replace(record, site=replace(record.site, altitude=None))  # its "Elevation" is a plane's tilt


def _is_dwd(titles: list[str]) -> bool:
    return {"MM", "DD", "HH", "B", "D"} <= set(titles)


def _dwd(record: Record, head: _Head) -> Record | None:
    """Hours end in Central European Time. The 2010 edition states degrees, later ones Lambert coordinates."""
    if not _is_dwd(head.titles):
        return None
    site = replace(record.site, utc_offset=1.0)
    if "easting" in head.facts and "northing" in head.facts:
        latitude, longitude = from_lambert(head.facts["easting"], head.facts["northing"])
        site = replace(site, latitude=round(latitude, 4), longitude=round(longitude, 4))
    if altitude := re.search(r"(-?\d+)\W+meter\W+u", head.text):
        site = replace(site, altitude=float(altitude[1]))
    return replace(record, format="DWD test reference year", site=site, label="end")


_PUBLISHERS: tuple[Callable[[Record, _Head], Record | None], ...] = (
    _pvgis,
    _dwd,
    _meteonorm,
    _tmy3,
    _sam,
    _nasa_power,
    _open_meteo,
    _cams,
    _solargis,
)
