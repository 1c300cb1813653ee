"""Units of light, temperature and wind, however they are spelt."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from sunform.sky.text import plain

Quantity = Literal["light", "temperature", "speed"]

EXAMPLES: dict[Quantity, str] = {
    "light": "W/m², kW/m², Wh/m², MJ/m², J/cm² or kWh/m²/day",
    "temperature": "°C, °F or K",
    "speed": "m/s, km/h, mph or knots",
}


@dataclass(frozen=True)
class Unit:
    """Our value, in W/m², °C or m/s, is factor × the source's + offset."""

    factor: float = 1.0
    offset: float = 0.0
    is_energy: bool = False  # that gives Wh/m² a row, not W/m²


# Each maps a pattern to a size. Patterns are matched without spaces and punctuation.
_SECONDS = {"s|sec|second": 1.0, "min|minute": 60.0, "h|hr|hour": 3600.0, "d|day": 86400.0}
_JOULES = {"(?:w|watt)(?:h|hr|hour)s?": 3600.0, "j|joules?|ws": 1.0, "cal|calories?": 4.184, "btu": 1055.056}
_SQUARE_METRES = {
    "m2?|qm|(?:sq|square)(?:m|met(?:er|re)s?)|met(?:er|re)s?(?:2|squared?)": 1.0,
    "cm2|sqcm": 1e-4,
    "ft2|(?:sq|square)(?:ft|foot|feet)": 0.09290304,
}
_METRES = {"m|met(?:er|re)s?": 1.0, "km|kilomet(?:er|re)s?": 1e3, "cm": 0.01, "mi|miles?": 1609.344, "ft|feet": 0.3048}
_SPEEDS = {
    "mps": 1.0,
    "kph|kmph": 1 / 3.6,
    "mph": 0.44704,
    "fps": 0.3048,
    "knots?|knoten|kts?|kn": 1852 / 3600,
}
_TEMPERATURES = {
    "c|celsius|celcius|centigrade": Unit(),
    "f|fahrenheit": Unit(5 / 9, -160 / 9),
    "k|kelvins?": Unit(1.0, -273.15),
}
_PER_TIME = rf"(?P<count{{0}}>\d*)(?P<time{{0}}>{'|'.join(_SECONDS)})s?1?"
_LIGHT = re.compile(
    rf"(?P<prefix>k|kilo|m|mega|milli)?(?:(?P<energy>{'|'.join(_JOULES)})|w|watts?)(?:{_PER_TIME.format(1)})??"
    rf"(?P<area>{'|'.join(_SQUARE_METRES)})(?:{_PER_TIME.format(2)}|row|step|interval)?"
)
_SPEED = re.compile(rf"(?P<length>{'|'.join(_METRES)})(?P<time>{'|'.join(_SECONDS)})1?")
_SCALE = re.compile(r"(?:(?P<decimal>0[.,]0*1|10{1,4})|1/(?P<fraction>10+)|tenths?)\s*(?:of\b(?: an?\b)?|[x*])?")
_FOREIGN = re.compile(
    r"[a-z?]\s*/\s*[a-z?]|[%^]|m-?2|\bper\b|(?<![a-z])[x*] ?\d|^0[.,]\d+$|tenth|scaled"
    r"|(?<![a-z])(k?lux|k?lx|fc|[mu]?v|ma|u?mol|bft|beaufort|rankine|reaumur|k?wh?|[km]?j|btu|cal|imperial)(?![a-z])"
)


@lru_cache(maxsize=4096)
def read_unit(text: str, quantity: Quantity) -> Unit | None:
    """The unit that the whole of `text` spells, or None. It may begin with a scale, as in "0.1 °C"."""
    text = plain(text).strip(" ()[]{}")
    factor = 1.0
    if scale := _SCALE.match(text):
        factor = float(scale["decimal"].replace(",", ".")) if scale["decimal"] else 1 / int(scale["fraction"] or 10)
        text = text[scale.end() :]
    if len(text) > 60 or re.search(r"%|[a-z]\s*[*x]\s*1", text):
        return None
    letters = re.sub(r"(?<![a-z])(per|pro)(?![a-z])|[^a-z0-9]", "", text)
    unit = {"light": _light, "temperature": _temperature, "speed": _speed}[quantity](letters)
    return unit and replace(unit, factor=unit.factor * factor)


def looks_like_unit(text: str) -> bool:
    """Whether text that is no unit of ours is still meant as a unit, or as a scale."""
    return bool(_FOREIGN.search(plain(text)))


def _size(text: str, sizes: dict[str, float]) -> float | None:
    return next((size for pattern, size in sizes.items() if re.fullmatch(pattern, text)), None)


def _light(letters: str) -> Unit | None:
    letters = "mjm2hr" if letters == "mjhr" else letters  # NASA POWER leaves out the m² here
    match = _LIGHT.fullmatch(re.sub("^(langleys?|ly)", "calcm2", letters))
    if not match:
        return None
    area = _size(match["area"], _SQUARE_METRES) or 1.0
    # Files mix cases, so m is mega only where milli would make no sense.
    m = 1e6 if match["energy"] and area == 1 else 1e-3
    factor = {"k": 1e3, "kilo": 1e3, "m": m, "mega": 1e6, "milli": 1e-3, None: 1.0}[match["prefix"]] / area
    periods = [
        int(match[f"count{i}"] or 1) * (_size(match[f"time{i}"], _SECONDS) or 0) for i in (1, 2) if match[f"time{i}"]
    ]
    if not match["energy"]:
        return None if periods else Unit(factor)
    joules = factor * (_size(match["energy"], _JOULES) or 0)
    if not periods:
        return Unit(joules / 3600, is_energy=True)
    return Unit(joules / periods[0]) if len(periods) == 1 and periods[0] else None


def _temperature(letters: str) -> Unit | None:
    letters = re.sub("^(degrees?|deg|grad|o)", "", letters)
    return next((unit for pattern, unit in _TEMPERATURES.items() if re.fullmatch(pattern, letters)), None)


def _speed(letters: str) -> Unit | None:
    if named := _size(letters, _SPEEDS):
        return Unit(named)
    match = _SPEED.fullmatch(letters)
    if not match or letters.startswith("mh"):  # m/h is written for both metres and miles
        return None
    return Unit((_size(match["length"], _METRES) or 0) / (_size(match["time"], _SECONDS) or 1))
