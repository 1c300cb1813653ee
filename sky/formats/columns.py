"""What a column's title means, and in which unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass

from sunform.sky.errors import WeatherError

LIGHT_ROLES = ("ghi", "dni", "dhi", "beam_horizontal")
TIME_ROLES = ("stamp", "date", "time", "year", "month", "day", "day_of_year", "hour", "minute")

# Titles in lower case, less units, punctuation and the filler words below.
_TITLES = {
    "ghi": "ghi gh global globalhorizontal horizontalglobal totalhorizontal globhor glohor ghor shortwave "
    "allskysfcswdwn globalstrahlung",
    "dni": "dni dn bni gbn bn directnormal beamnormal normaldirect normalbeam dirnor dirnorm beamnor beam "
    "direct allskysfcswdni",
    "dhi": "dhi df dif diff gdh dh diffuse diffusehorizontal horizontaldiffuse diffhor difhor "
    "allskysfcswdiff diffusstrahlung",
    "beam_horizontal": "bhi gbh beamhorizontal directhorizontal horizontalbeam beamhor",
    "temp_air": "tempair airtemp airtemperature temperatureair temperature temp tair ta tamb tdry t2m "
    "drybulb drybulbtemp drybulbtemperature ambient ambienttemp ambienttemperature temperature2m "
    "temperatur outdoortemperature",
    "wind_speed": "windspeed wind wspd ws ws10m windspeed10m windvel windvelocity ff windgeschwindigkeit",
    "stamp": "datetime timestamp dateandtime period periodend periodstart intervalend intervalstart zeitstempel",
    "date": "date datum fecha",
    "time": "time timeofday starttime endtime timestart timeend zeit uhrzeit heure hora",
    "year": "year yr jahr",
    "month": "month mo mon monat",
    "day": "day dy dayofmonth tag",
    "day_of_year": "doy dayofyear",
    "hour": "hour hr hourofday hourending hourstarting hourbeginning stunde",
    "minute": "minute min",
}
_ROLES = {title: role for role, titles in _TITLES.items() for title in titles.split()}
_FILLER = re.compile(
    r"\b(irradiance|irradiation|radiation|rad|solar|avg|average|mean|measured|local|standard|lst|utc|gmt)\b"
)

# Pattern, factor and offset to our unit, and whether it is energy a row. The first match counts.
_AREA = r"[ /_.·*]*(?:per[ _])?{0}m\^?-?2"
_LIGHT_UNITS = (
    ("kwh" + _AREA.format(""), 1000.0, 0.0, True),
    ("wh" + _AREA.format(""), 1.0, 0.0, True),
    ("kw" + _AREA.format(""), 1000.0, 0.0, False),
    ("w" + _AREA.format(""), 1.0, 0.0, False),
    ("mj" + _AREA.format(""), 1e6 / 3600, 0.0, True),
    ("kj" + _AREA.format(""), 1e3 / 3600, 0.0, True),
    ("j" + _AREA.format(""), 1 / 3600, 0.0, True),
    ("j" + _AREA.format("c"), 1e4 / 3600, 0.0, True),
    (r"btu[ /_.·*(]*(?:hr?[ /_.·*-]*)ft\^?2", 3.154591, 0.0, False),
)
_UNITS = {
    **dict.fromkeys(LIGHT_ROLES, _LIGHT_UNITS),
    "temp_air": (
        (r"(?:deg(?:rees)?[ _]?)?(?:c|celsius)", 1.0, 0.0, False),
        (r"(?:deg(?:rees)?[ _]?)?(?:f|fahrenheit)", 5 / 9, -160 / 9, False),
        (r"k|kelvin", 1.0, -273.15, False),
    ),
    "wind_speed": (
        (r"m[ /_]?s(?:-1)?|mps", 1.0, 0.0, False),
        (r"km[ /_]?h|kph", 1 / 3.6, 0.0, False),
        (r"mph", 0.44704, 0.0, False),
        (r"knots?|kts?|kn", 0.514444, 0.0, False),
    ),
}
_BRACKETS = re.compile(r"\(.*\)|\[.*\]|\{.*\}")


@dataclass(frozen=True)
class Column:
    """A recognised column: our value is factor × its value + offset."""

    role: str
    title: str
    position: int
    factor: float = 1.0
    offset: float = 0.0
    is_energy: bool = False


def plain(text: str) -> str:
    """Lower case, with ² as 2, and without accents or degree signs."""
    text = unicodedata.normalize("NFKD", re.sub("[°º]", " ", text)).replace("−", "-")
    return text.encode("ascii", "ignore").decode().lower().strip()


def recognise(title: str, position: int) -> Column | None:
    """The meaning of one title, or None if we have no use for the column."""
    text = plain(title[:200])
    # PVGIS and Meteonorm put part of the name in brackets: G(h), Gb(n).
    text = re.sub(r"\b(g[bd]?)\(([hn])\)", r"\1\2", text)
    if role := _role(text):
        return _with_unit(role, title, position, " ".join(_BRACKETS.findall(text)))
    for role, units in _UNITS.items():
        for pattern, *_ in units:
            suffix = re.search(rf"(?:[ _/,-]+in)?[ _/,-]+(?:{pattern})$", text)
            if suffix and _role(text[: suffix.start()]) == role:
                return _with_unit(role, title, position, suffix.group())
    return None


def find_columns(titles: list[str]) -> dict[str, Column]:
    """The recognised columns by role. Of two for one role, the first counts."""
    found = [column for position, title in enumerate(titles) if (column := recognise(title, position))]
    return {column.role: column for column in reversed(found)}


def doubts(titles: list[str]) -> list[str]:
    """Warnings about titles that could be read in two ways."""
    chosen = find_columns(titles)
    notes = []
    for position, title in enumerate(titles):
        column = recognise(title, position)
        if column and column.role in _UNITS and chosen[column.role].position != position:
            first = chosen[column.role].title
            notes.append(f"Columns {first!r} and {title!r} both look like {column.role}; the first is used.")
    beam = chosen.get("dni")
    if beam and not re.search(r"n(i|or|\b|\))", _FILLER.sub("", plain(beam.title).replace("_", " "))):
        notes.append(
            f"Column {beam.title!r} is taken as direct normal light. Name it dni to confirm that, or bhi if "
            "it is measured on the horizontal."
        )
    return notes


def _role(text: str) -> str | None:
    words = re.sub(r"[^a-z0-9]+", " ", _BRACKETS.sub(" ", text))
    name = _FILLER.sub("", words).replace(" ", "")
    return _ROLES.get(name) or ("stamp" if words.strip() in ("utc", "gmt") else None)


def _with_unit(role: str, title: str, position: int, unit: str) -> Column:
    for pattern, factor, offset, is_energy in _UNITS.get(role, ()):
        if re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", unit):
            return Column(role, title, position, factor, offset, is_energy)
    if role in LIGHT_ROLES and re.search(r"\b(k?lux|k?lx|btu|langleys?|ly|cal|[mk]?wh?/[cf]\w+)\b", unit):
        raise WeatherError(f"column {title!r} is in a unit that is not understood. Convert it to W/m².")
    return Column(role, title, position)
