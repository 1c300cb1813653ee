"""What one column title means: the quantity that it names, and the remarks that follow the name."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from sunform.sky.tables.zones import zone_in
from sunform.sky.text import plain
from sunform.sky.units import Quantity, looks_like_unit, read_unit

LIGHT_ROLES = ("ghi", "dni", "dhi", "bhi")
TIME_ROLES = ("stamp", "date", "time", "year", "month", "day", "day_of_year", "hour", "minute")
QUANTITIES: dict[str, Quantity] = {
    **dict.fromkeys(LIGHT_ROLES, "light"),
    "temp_air": "temperature",
    "wind_speed": "speed",
}

# Names in lower case, less punctuation and the filler words below.
_NAMES = {
    "ghi": "ghi gh ggh global globalhorizontal horizontalglobal totalhorizontal globhor glohor ghor shortwave "
    "globalhoriz allskysfcswdwn globalstrahlung",
    "dni": "dni dn bni gbn bn directnormal beamnormal normaldirect normalbeam dirnor dirnorm beamnor allskysfcswdni",
    "dhi": "dhi df dif diff gdh dh diffuse diffusehorizontal horizontaldiffuse diffhor difhor "
    "diffusehoriz allskysfcswdiff diffusstrahlung",
    "bhi": "bhi gbh beamhorizontal directhorizontal horizontalbeam horizontaldirect beamhor allskysfcswdirh",
    "temp_air": "tempair airtemp airtemperature temperatureair temperature temp tair ta tamb tdry t2m "
    "drybulb drybulbtemp drybulbtemperature ambient ambienttemp ambienttemperature temperature2m "
    "temperatur outdoortemperature",
    "wind_speed": "windspeed wind wspd ws ws10m windspeed10m windvel windvelocity ff windgeschwindigkeit",
    "stamp": "datetime timestamp dateandtime period periodend periodstart intervalend intervalstart zeitstempel "
    "observationperiod observationtime",
    "date": "date datum fecha",
    "time": "time timeofday starttime endtime timestart timeend zeit uhrzeit heure hora",
    "year": "year yr jahr",
    "month": "month mo mon monat",
    "day": "day dy dayofmonth tag",
    "day_of_year": "doy dayofyear dayoftheyear",
    "hour": "hour hr hourofday hourending hourstarting hourbeginning stunde",
    "minute": "minute min",
}
# These count only where none of the above is present.
_LESSER_NAMES = {
    "dni": "beam direct",
    "temp_air": "airt lufttemperatur outsidetemperature outsidetemp tempout",
    "wind_speed": "windspd",
    "day_of_year": "julianday jday yday yearday daynumber",
    "hour": "hhmm hrmn hourminute hourend hourstart hourofyear houroftheyear",
}
_ROLES = {
    name: (role, doubt)
    for doubt, table in enumerate((_NAMES, _LESSER_NAMES))
    for role, names in table.items()
    for name in names.split()
}
_SUNLIGHT = "irradiance|irradiation|radiation|insolation|rad|solar"
_FILLER = re.compile(rf"\b({_SUNLIGHT}|avg|average|mean|measured|local|standard|lst|utc|gmt|sum|instant)\b")
_HEIGHT = re.compile(r"(?<![a-z0-9.])(?:at[ _]*)?(?:[12]?\d(?:\.\d)?|30)[ _]?m(?![a-z0-9/]|[ _]s\b)")
_HARMLESS = re.compile(
    r"\b(in|at|of|the|tot|total|smp|wvc|hourly|daily|horizontal|horiz|normal|air|ambient|outdoor|outside|corrected|"
    r"raw|modell?ed|calculated|derived|satellite|station|sensor|pyranometer|pyrheliometer|roof|value|si|metric|"
    r"mast|tower|anemometer|sonic|cup|screen|shade|ground|surface|site|platform|tracker|scalar|vector|speed|wind|"
    r"\d+ ?(m|min)|\d|(?![a-z]*(m2|ft2))[a-z]{2,} ?\d+[a-z]?)\b"
)
BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]|\{[^{}]*\}")


@dataclass(frozen=True)
class Meaning:
    """A title that we know."""

    role: str
    remarks: tuple[str, ...] = ()  # what follows the name: mostly a unit
    doubt: int = 0  # of several titles for one role, the least doubtful counts
    is_vague: bool = False  # it does not say on which plane the light is measured


@lru_cache(maxsize=4096)
def meaning_of(title: str) -> Meaning | None:
    """None if we have no use for the column."""
    text = plain(title[:200])
    return _meaning(text) or _meaning(plain(re.sub("(?<=[a-z])(?=[A-Z])", " ", title[:200])))


def remarks_in(text: str, quantity: Quantity) -> tuple[str, ...]:
    """The text after a name, in pieces: each bracket, and what stands outside them."""
    text = plain(text)
    if read_unit(whole := _bare(text), quantity):
        return (whole,)
    pieces = [_bare(BRACKETS.sub(" ", text))]
    for group in BRACKETS.findall(text):
        pieces += map(_bare, re.split(r";|,(?!\d)", group[1:-1]))
    return tuple(piece for piece in pieces if re.search(r"[a-z0-9%?]", piece))


def is_harmless(remark: str) -> bool:
    """Whether a remark that is no unit cannot be meant as one: a height, a sensor's name, another name."""
    if looks_like_unit(remark):
        return False
    words = _words(remark)
    return len(words.split()) > 3 or bool(_named(remark)) or not _HARMLESS.sub("", _FILLER.sub("", words)).strip()


def _meaning(text: str) -> Meaning | None:
    ends = [word.end() for word in re.finditer("[a-z0-9]+", text)]
    readings = [(text[:end], text[end:]) for end in reversed(ends)]
    readings.append((BRACKETS.sub(" ", text), " ".join(BRACKETS.findall(text))))
    for name, rest in readings:
        if not (named := _named(name)):
            continue
        # A bracket may belong to the name, as in Gb(n), or hold filler before a unit.
        rest = name[name.rindex("(") :] + rest if name.count("(") > name.count(")") else rest
        role, doubt = named
        outside = BRACKETS.sub(" ", rest)
        if role in TIME_ROLES:
            if not _words(outside).strip() or zone_in(outside, whole=True):
                return Meaning(role, doubt=doubt)
            continue
        quantity = QUANTITIES[role]
        rest = re.sub(r"^\([hn]\)", "", rest)
        if any(read_unit(_bare(part), quantity) for part in (rest, outside)) or _may_follow_name(outside):
            remarks = remarks_in(rest, quantity)
            odd = any(not read_unit(remark, quantity) and not is_harmless(remark) for remark in remarks)
            is_vague = role in LIGHT_ROLES and doubt > 0
            return Meaning(role, remarks, doubt + bool(_HEIGHT.search(outside)) + 3 * odd, is_vague)
    return None


def _may_follow_name(text: str) -> bool:
    """Nothing, or one unit that we do not know. Other words make it another quantity, as in "wind gust m/s"."""
    text = _bare(text)
    first = re.split("[ _]", text)[0]
    return not _words(text).strip() or looks_like_unit(first)


def _named(text: str) -> tuple[str, int] | None:
    words = _words(text)
    name = _FILLER.sub("", words).replace(" ", "")
    if name:
        return _ROLES.get(name)
    if words.strip() in ("utc", "gmt"):
        return "stamp", 0
    return ("ghi", 2) if re.search(rf"\b({_SUNLIGHT})\b", words) else None


def _words(text: str) -> str:
    return re.sub(r"[^a-z0-9]+", " ", text)


def _bare(text: str) -> str:
    """Without a height, and without the words and punctuation that lead to a unit or trail it."""
    text = _FILLER.sub("", _HEIGHT.sub(" ", text).replace("_", " "))
    return re.sub(r"^[ /,:>-]*(in\b)?|\b(tot|total)\s*$", "", text).strip(" ,")
