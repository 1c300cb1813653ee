"""Coloured cover glass: how it looks, and what share of a black module's power it leaves."""

import re
from typing import NamedTuple

import numpy as np


class Colour(NamedTuple):
    rgb: str
    factor: float


# The middles of published ranges; docs/electricity.md gives them, with their sources.
_INTERFERENCE, _GREY_GLASS, _DARK_PRINT, _MID_PRINT, _LIGHT_PRINT, _WHITE_FILM = 0.92, 0.89, 0.85, 0.75, 0.62, 0.6
COLOURS = {
    "black": Colour("#15181d", 1.0),
    "interference-blue": Colour("#2c55a0", _INTERFERENCE),
    "interference-green": Colour("#2f7d57", _INTERFERENCE),
    "interference-red": Colour("#9c3a35", _INTERFERENCE),
    "grey": Colour("#565b61", _GREY_GLASS),
    "dark-blue": Colour("#223759", _DARK_PRINT),
    "dark-green": Colour("#24412f", _DARK_PRINT),
    "brown": Colour("#54392b", _DARK_PRINT),
    "terracotta": Colour("#b5563c", _MID_PRINT),
    "red": Colour("#ad3a32", _MID_PRINT),
    "green": Colour("#4e7b53", _MID_PRINT),
    "blue": Colour("#45709f", _MID_PRINT),
    "sand": Colour("#cdb891", _LIGHT_PRINT),
    "light-grey": Colour("#b4b8bc", _LIGHT_PRINT),
    "white": Colour("#f1f0ec", _WHITE_FILM),
}
_PRINTS = ("black", "dark-blue", "terracotta", "sand", "white")


def colour_named(text: str) -> Colour | None:
    """A name in COLOURS, or "#rrggbb" taken as a ceramic print, whose loss follows its lightness."""
    name = re.sub(r"[\s_]+", "-", text.strip().lower()).replace("gray", "grey")
    if re.fullmatch("#[0-9a-f]{3}", name):
        name = "#" + "".join(2 * digit for digit in name[1:])
    if not re.fullmatch("#[0-9a-f]{6}", name):
        return COLOURS.get(name)
    lightness, factors = zip(*((_lightness(COLOURS[each].rgb), COLOURS[each].factor) for each in _PRINTS), strict=True)
    return Colour(name, round(float(np.interp(_lightness(name), lightness, factors)), 2))


def _lightness(rgb: str) -> float:
    """The cube root of an sRGB colour's luminance, which is how light it looks."""
    linear = (np.array(list(bytes.fromhex(rgb[1:]))) / 255) ** 2.2
    return float(linear @ [0.2126, 0.7152, 0.0722]) ** (1 / 3)
