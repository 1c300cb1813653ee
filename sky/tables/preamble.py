"""The site and the clock, from the lines above a table."""

from __future__ import annotations

import re

from sunform.sky.errors import WeatherError
from sunform.sky.record import Site, TimeLabel
from sunform.sky.tables.cells import to_number
from sunform.sky.tables.zones import zone_in
from sunform.sky.text import plain

_TITLES = {
    "latitude": "latitude lat breite breitengrad latitud",
    "longitude": "longitude long lon lng lange laenge langengrad longitud",
    "altitude": "altitude elevation elev alt hoehenlage",
    "utc_offset": "utcoffset timezone tz",
    "utc_offset_seconds": "utcoffsetseconds",
    "local_offset": "localtimezone",
    "delay_hours": "irradiancetimeoffset",
    "easting": "rechtswert",
    "northing": "hochwert",
}
_KEYS = {title: key for key, titles in _TITLES.items() for title in titles.split()}
# Every letter of a title may be followed by a space or an underscore, as in "utc offset".
_KEY = re.compile(
    rf"(?<![a-z])(?:{'|'.join('[ _]?'.join(title) for title in sorted(_KEYS, key=len, reverse=True))})(?![a-z_])"
    r"\.?\s*(?:\([^)]*\)|\[[^\]]*\])?"
)
_NUMBER = r"\d+(?:[.,]\d+)?"
_SIDE = r"north|south|east|west|[nsewo]"
_DEGREES = (
    rf"(?P<sign>[+-])?(?P<whole>{_NUMBER}(?:e[+-]\d+)?)\s*(?:deg(?:rees?)?\b\.?)?"
    rf"(?:(?::|\s*(?={_NUMBER}\s*'))(?P<minutes>{_NUMBER})\s*'?(?:(?::|(?<=')\s*)(?P<seconds>{_NUMBER})'*)?)?"
)
_VALUE = re.compile(
    rf"\(?(?:utc|gmt)?\s*(?:(?P<before>{_SIDE})\s*)?{_DEGREES}\s*(?P<after>(?:{_SIDE}|ft|feet)(?![a-z/]))?"
)
_POSITION = re.compile(
    r"(?<![\w.])(\d[\d.,' ]*(?:[ns]|north|south))\b[^\d]{0,12}?(\d[\d.,' ]*(?:[ewo]|east|west))\b"
    r"|(?:coordinates|location|position|lat\w*\W+lon\w*)\W*?(-?\d+\.\d+)\s*[,;/ ]\s*(-?\d+\.\d+)"
)
_OF_STAMPS = re.compile(r"time[ _]?(?:reference|standard)|times?(?:tamps?)? (?:are |is )?(?:in|are)\b|through \S+ in")
_OF_SITE = re.compile(r"(?<![a-z])(?:time[ _]?zone|tz|zeitzone|utc[ _]offset)(?![a-z_])")
_LABELS: dict[str, TimeLabel] = {"start|beginning": "start", "middle|center|centre": "middle", "end": "end"}


def key_of(title: str) -> str | None:
    """Our name for a fact about the site, or None."""
    return _KEYS.get(re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", plain(title)))


def read_facts(rows: list[list[str]]) -> dict[str, float]:
    """Facts written as "key: value", as neighbouring cells, or as a row of keys above a row of values."""
    facts: dict[str, float] = {}
    for title, text in _pairs(rows):
        key = key_of(title)
        if key and (value := read_value(text, title)) is not None:
            facts.setdefault(key, value)
    if "utc_offset_seconds" in facts:
        facts["utc_offset"] = facts["utc_offset_seconds"] / 3600
    if "latitude" not in facts and (position := next(filter(None, map(_POSITION.search, as_lines(rows))), None)):
        latitude, longitude = (read_value(text) or 0.0 for text in position.groups() if text)
        facts |= {"latitude": latitude, "longitude": longitude}
    return facts


def site_of(facts: dict[str, float]) -> Site:
    """The facts that describe the site."""
    return Site(*(facts.get(key) for key in ("latitude", "longitude", "altitude", "utc_offset")))


def read_value(text: str, title: str = "") -> float | None:
    """The number that `text` begins with. It may have minutes, a side of the globe, or feet."""
    text, title = plain(text.replace("′", "'").replace("’", "'")).replace('"', ""), plain(title)
    if text in ("utc", "gmt"):
        return 0.0
    match = _VALUE.match(text)
    if not match or re.match(r"[-/.:]?\d", text[match.end() :]):
        return None
    whole, minutes, seconds = (to_number(match[part] or "") or 0.0 for part in ("whole", "minutes", "seconds"))
    if match["sign"] and key_of(title) == "utc_offset" and re.fullmatch(r"\d{4}", match["whole"]):
        whole, minutes = divmod(whole, 100)
    value = (whole + minutes / 60 + seconds / 3600) * (-1 if match["sign"] == "-" else 1)
    if re.search(r"positive (to the )?(west|south)|(west|south)\w* (is )?positive", title):
        return -value
    units = {match["before"], match["after"], *re.findall(r"[(\[]\W*(?:deg\w* )?(\w+)\W*[)\]]", title)}
    if units & {"s", "south", "w", "west"} and key_of(title) != "utc_offset_seconds":
        return -abs(value)
    return value * 0.3048 if units & {"ft", "feet"} else value


def zone_above(rows: list[list[str]], has_offset: bool) -> str | None:
    """The zone that the header gives the stamps; else the site's, unless its offset is known as a number."""
    for line in as_lines(rows):
        if stated := _OF_STAMPS.search(line):
            rest = line[stated.end() :][:40]
            if "true solar" in rest:
                raise WeatherError("its times are in true solar time. Download it again in universal time.")
            if zone := zone_in(rest):
                return zone
    if has_offset:
        return None
    stated_zones = (zone_in(text[:60]) for title, text in _pairs(rows) if _OF_SITE.search(plain(title)))
    return next(filter(None, stated_zones), None)


def label_above(rows: list[list[str]]) -> TimeLabel | None:
    """The moment that a stamp marks, from words like "Averaging Method: End of Period"."""
    text = "\n".join(as_lines(rows))
    period = r"of (?:the |each |its )?(?:averaging |time )?(?:period|interval|hour)\b(?!\s*[:=,]\s*\d)"
    found = [label for words, label in _LABELS.items() if re.search(rf"\b(?:{words}) {period}", text)]
    return found[0] if len(found) == 1 else None


def as_lines(rows: list[list[str]]) -> list[str]:
    """Each row as one plain line."""
    return [plain(", ".join(row)[:1000].replace("′", "'")).replace('"', "") for row in rows]


def _pairs(rows: list[list[str]]) -> list[tuple[str, str]]:
    """Titles that may be keys, each with the text that may begin with its value."""
    pairs = []
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        # A comma between digits was a decimal comma, which splitting the line has cut.
        line = re.sub(r"(?<=\d), (?=\d)", ",", as_lines([row])[0]) if re.search("[:=;]", row[0]) else as_lines([row])[0]
        keys = list(_KEY.finditer(line))
        is_keys = len(keys) > 1 and not any(read_value(cell) is not None for cell in row) and ":" not in line
        if not is_keys or len(row) == 1:
            pairs += [(key[0], line[key.end() :].lstrip(" \t:=,;|")) for key in keys if _may_be_key(line, key)]
        pairs += zip(row, below, strict=False) if len(row) > 1 or not keys or not re.search(r"\d", line) else ()
    return pairs


def _may_be_key(line: str, key: re.Match[str]) -> bool:
    """Not in "sun elevation", nor as the second of "lat/lon"."""
    return not re.search(r"(sun|solar|lat\w*\W*)\s*$", line[: key.start()])
