"""Decoding and number parsing for the text formats."""

import codecs
import re
from collections.abc import Callable, Sequence

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.model import Floats
from sunform.surfaces.readers.soup import Soup
from sunform.surfaces.units import METRES_PER_UNIT

CUT_SHORT = "The file is cut short or damaged: copy or export it again"

_SPELLINGS = {
    "mm": "millimet(?:er|re)s?",
    "cm": "centimet(?:er|re)s?",
    "km": "kilomet(?:er|re)s?",
    "m": "met(?:er|re)s?",
    "in": "inch(?:es)?",
    "ft": "f(?:ee|oo)t",
}
# How C runtimes on Windows print NaN and infinity.
_NOT_A_NUMBER = re.compile(r"-?1\.#\w+|-?nan\(\w*\)", re.IGNORECASE)


def decode(data: bytes) -> str:
    """Text with plain newlines from UTF-8, UTF-16 or Windows-1252 bytes."""
    if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        text = data.decode("utf-16", errors="replace")
    elif len(data) > 4 and data[1:4:2] == b"\0\0":
        text = data.decode("utf-16-le", errors="replace")
    elif len(data) > 4 and data[0:4:2] == b"\0\0":
        text = data.decode("utf-16-be", errors="replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a")


def stated_units(header: str) -> float | None:
    """Metres per unit from a comment such as "File units = millimeters" or "units: m"."""
    for unit, word in _SPELLINGS.items():
        # A bare "in" followed by a word is the preposition.
        symbol = r"in(?![ \t]+[a-z])" if unit == "in" else unit
        if re.search(rf"\bunits?[ \t]*(?:[=: \t]|\bin\b|\bare\b)[ \t]*(?:{word}|{symbol})\b", header, re.I):
            return METRES_PER_UNIT[unit]
    return None


def stated_up(header: str) -> str | None:
    """The up axis from a comment such as "Z up" or "up axis: y"."""
    found = re.search(r"\b([yz])(?:[ -]| is )up\b|\bup(?:[ _]axis)?[ \t]*[=:][ \t]*\+?([yz])\b", header, re.I)
    return (found[1] or found[2]).lower() if found else None


def parse_points(rows: Sequence[str], line_of: Callable[[int], int], soup: Soup) -> Floats:
    """(n, 3) from the first three numbers of each row; `line_of` turns a row into a line number."""
    if not rows:
        return np.empty((0, 3))
    try:
        # An empty row would be passed over, and shift every index after it.
        if all(map(str.strip, rows)):
            return np.loadtxt(rows, usecols=(0, 1, 2), ndmin=2, comments=None)
    except ValueError:
        pass
    points = np.empty((len(rows), 3))
    commas = 0
    for number, row in enumerate(rows):
        words = [word.rstrip(",") for word in _NOT_A_NUMBER.sub("nan", row).split()[:3]]
        commas += any("," in word for word in words)
        try:
            x, y, z = (float(word.replace(",", ".")) for word in words)
        except ValueError:
            raise GeometryError(
                f"line {line_of(number)}: a vertex needs three numbers, not {row.strip()[:60]!r}. {CUT_SHORT}"
            ) from None
        points[number] = x, y, z
    soup.note("vertices whose commas were read as decimal points: {count}", commas)
    return points


def parse_normals(rows: Sequence[str]) -> Floats:
    """As `parse_points`, but none at all if one is unreadable: the model does not depend on them."""
    try:
        return parse_points(rows, int, Soup())
    except GeometryError:
        return np.empty((0, 3))
