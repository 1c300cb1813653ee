"""The site, from the lines above a table."""

from __future__ import annotations

import re

from sunform.sky.formats.cells import to_number
from sunform.sky.formats.columns import plain
from sunform.sky.record import Site

_KEYS = {
    "latitude": "latitude",
    "lat": "latitude",
    "longitude": "longitude",
    "long": "longitude",
    "lon": "longitude",
    "lng": "longitude",
    "altitude": "altitude",
    "elevation": "altitude",
    "elev": "altitude",
    "alt": "altitude",
    "utcoffset": "utc_offset",
    "timezone": "utc_offset",
    "tz": "utc_offset",
    "utcoffsetseconds": "utc_offset_seconds",
    "localtimezone": "local_offset",
    "irradiancetimeoffset": "delay_hours",
    "slope": "slope",
}
_VALUE = re.compile(r"(?:utc|gmt)?\s*([+-]?\d+(?:[.,]\d+)?(?:e[+-]\d+)?)(?::(\d\d))?\s*(?:deg\.?)?\s*([a-z]*)")
_PAIR = re.compile(r"([a-z][a-z_ ]*(?:\([^)]*\))?)\s*[:=]\s*([^;|\t]+?)(?=[,;|\t ]+[a-z_ ]+[:=]|[,;|\t ]*$)")


def key_of(title: str) -> str | None:
    """Our name for a fact about the site, or None."""
    return _KEYS.get(re.sub(r"\(.*\)|\[.*\]|[^a-z]", "", plain(title)))


def read_facts(rows: list[list[str]]) -> dict[str, float]:
    """Facts written as "key: value", as neighbouring cells, or as a row of keys above a row of values."""
    pairs: list[tuple[str, str]] = []
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        pairs += _PAIR.findall(plain(",".join(row)[:500]).replace('"', ""))
        pairs += zip(row[::2], row[1::2], strict=False)
        pairs += zip(row, below, strict=False)
    facts: dict[str, float] = {}
    for title, text in pairs:
        key = key_of(title)
        if key and (value := _value(text, title)) is not None:
            facts.setdefault(key, value)
    if "utc_offset_seconds" in facts:
        facts["utc_offset"] = facts["utc_offset_seconds"] / 3600
    return facts


def site_of(facts: dict[str, float]) -> Site:
    """The facts that describe the site."""
    return Site(*(facts.get(key) for key in ("latitude", "longitude", "altitude", "utc_offset")))


def _value(text: str, title: str) -> float | None:
    text = plain(text)
    if text in ("utc", "gmt"):
        return 0.0
    match = _VALUE.fullmatch(text)
    if not match:
        return None
    value = to_number(match[1]) or 0.0
    value += int(match[2] or 0) / 60 * (-1 if match[1].startswith("-") else 1)
    units = {match[3], *re.findall(r"[(\[]\W*(\w+)\W*[)\]]", plain(title))}
    if units & {"s", "south", "w", "west"}:
        return -abs(value)
    return value * 0.3048 if units & {"ft", "feet"} else value
