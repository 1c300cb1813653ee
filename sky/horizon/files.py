"""Horizon files, whose azimuths each program counts in its own way."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Literal

import numpy as np

from sunform.sky.errors import WeatherError
from sunform.sky.horizon.skyline import Skyline
from sunform.sky.tables.cells import split_line, to_number
from sunform.sky.text import decode_text, plain

# Clockwise from north; clockwise from south; from the equator with west positive, as in PVsyst.
Azimuths = Literal["from-north", "from-south", "from-equator"]
Points = tuple[np.ndarray, np.ndarray]

HOW_TO_COUNT = (
    'Set horizon_azimuths to "from-north" (east is 90), "from-south" (west is 90) or "from-equator" (as in PVsyst).'
)
_LARGEST_BYTES = 5_000_000
_WIDEST_GAP = 100  # degrees
_LEAST_HEIGHTS = 4
_AZIMUTH = r"azim|^az\b|^a$|heading|bearing|compass"
_ELEVATION = r"elev|height|h_hor|^h$|^el\b|alti|hohe|hoehe|hauteur"


def read_horizon(path: Path, azimuths: Azimuths | None, latitude: float, notes: list[str]) -> Skyline:
    """Read PVGIS's, Meteonorm's or PVsyst's horizon, or a table of points. `azimuths` overrides the file's way."""
    try:
        text = _text(path)
        (angles, heights), stated = _from_json(text) if text.lstrip().startswith("{") else _from_lines(text)
        way = azimuths or stated or _likely_way(path, text, angles, latitude, notes)
        skyline = skyline_of(angles, heights, way, latitude)
    except WeatherError as error:
        raise WeatherError(f"{path}: {error}") from None
    gap = np.diff([*skyline.azimuths, skyline.azimuths[0] + 360]).max()
    if gap > _WIDEST_GAP:
        notes.append(f"The horizon file has no point over {gap:.0f}° of azimuth; a straight line bridges that gap.")
    return skyline


def skyline_of(azimuths: np.ndarray, elevations: np.ndarray, way: Azimuths, latitude: float) -> Skyline:
    """From (N,) degrees, with azimuths that are counted in this way."""
    if way == "from-equator" and latitude < 0:
        return Skyline.through(-azimuths, elevations)
    return Skyline.through(azimuths, elevations).turned(0 if way == "from-north" else 180)


def horizon_table(points: list[list[float]]) -> str:
    """[azimuth from north, elevation] points as the text of a file that states its way."""
    return "azimuth (clockwise from north),elevation\n" + "".join(f"{a:.6f},{e:.6f}\n" for a, e in points)


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > _LARGEST_BYTES:
            raise WeatherError("it is too large for a horizon. Give a text file with one point on each line.")
        return decode_text(path.read_bytes())
    except FileNotFoundError:
        raise WeatherError('there is no such horizon file. Check the path, or give points or "pvgis".') from None
    except OSError as error:
        raise WeatherError(f"it cannot be read ({error.strerror}). Give the path of a horizon file.") from None


def _from_json(text: str) -> tuple[Points, Azimuths]:
    try:
        points = np.array([[row["A"], row["H_hor"]] for row in json.loads(text)["outputs"]["horizon_profile"]], float)
        if np.isfinite(points).all():
            return (points[:, 0], points[:, 1]), "from-south"
    except (LookupError, TypeError, ValueError, RecursionError):
        pass
    raise WeatherError("this JSON holds no PVGIS horizon profile. Download the horizon again, or give a CSV file.")


def _from_lines(text: str) -> tuple[Points, Azimuths | None]:
    if points := re.findall(r"^\s*Point_\d+\s*=\s*(-?[\d.]+\s*,\s*-?[\d.]+)", text, re.MULTILINE):  # PVsyst's own
        used = re.search(r"NPtsEff\s*=\s*(\d+)", text)
        return _from_lines("\n".join(points[: int(used[1]) if used else None]))[0], "from-equator"
    table, titles, words = _table(text.split("\n"))
    if min(table.shape) == 1 and table.size >= _LEAST_HEIGHTS:  # PVGIS's input: heights at even steps
        return (np.arange(table.size) * 360 / table.size, table.ravel()), "from-north"
    if min(table.shape) < 2:
        raise WeatherError("it has too few points. Write one on each line: an azimuth and an elevation, in degrees.")
    across = next((i for i, title in enumerate(titles) if re.search(_AZIMUTH, title)), None)
    up = next((i for i, title in enumerate(titles) if i != across and re.search(_ELEVATION, title)), None)
    if table.shape[1] > 2 and (across is None or up is None):
        raise WeatherError(f"it has {table.shape[1]} columns. Title the two that matter azimuth and elevation.")
    across = int(up == 0) if across is None else across
    up = 1 - across if up is None else up
    if re.search(r"(counter|anti)\W?clockwise|\brad(ians?)?\b", words):
        raise WeatherError("its angles are in radians or run anticlockwise. Give degrees, clockwise from north.")
    stated = "from-south" if "h_hor" in titles else _stated_way("".join(titles[across:][:1])) or _stated_way(words)
    return (table[:, across], table[:, up]), stated


def _table(lines: list[str]) -> tuple[np.ndarray, list[str], str]:
    """The rows of numbers, the plain titles of their columns if there are any, and all other text."""
    figures = [n for n, line in enumerate(lines) if re.fullmatch(r'[-+−\d\s.,;°"]*\d[\s.,;°"]*', line[:20_000])]
    if not figures:
        raise WeatherError("it holds no points. Write one on each line: an azimuth and an elevation, in degrees.")
    rows = [lines[number].replace("°", "").strip() for number in figures]
    spaced = all(re.search(r"\d\s+[-+\d]", row) for row in rows)
    mark = ";" if ";" in rows[0] else " " if spaced or any("," not in row for row in rows) else ","
    cells = [[to_number(cell) for cell in split_line(row, mark)] for row in rows]
    for number in range(figures[0], figures[-1] + 1):
        row = cells[figures.index(number)] if number in figures else None
        is_comment = not lines[number].strip(" \t,;") or lines[number].lstrip().startswith("#")
        if not is_comment and (row is None or None in row or len(row) != len(cells[0])):
            raise WeatherError(f"line {number + 1}, {lines[number][:40]!r}, is not a point like the first. Correct it.")
    above = next((line for line in reversed(lines[: figures[0]]) if line.strip()), "").lstrip("# ")
    titles = re.split(r"\t+", above.strip()) if mark == " " and "\t" in above else split_line(above, mark)
    words = plain("\n".join(lines[: figures[0]] + lines[figures[-1] + 1 :]))
    return np.array(cells, float), list(map(plain, titles)) if len(titles) == len(cells[0]) else [], words


def _stated_way(text: str) -> Azimuths | None:
    def says(side: str) -> bool:
        zero = r"(?<![\d.])0(?![\d.])\s*(?:deg\w*)?\s*"
        return bool(
            re.search(rf"from[ _-](true )?({side})\b|{zero}(=|:|is|at)\s*({side})\b|\b({side})\s*=\s*{zero}", text)
        )

    north, south = says("north|nord|n"), says("south|sud|s")
    if north != south:
        return "from-north" if north else "from-south"
    # pvlib calls the column horizon_azimuth.
    return "from-north" if not south and re.search("compass|bearing|horizon_azimuth", text) else None


def _likely_way(path: Path, text: str, azimuths: np.ndarray, latitude: float, notes: list[str]) -> Azimuths:
    """Only solar programs use negative azimuths, and they agree with one another north of the equator only."""
    is_signed = azimuths.min() < 0 and azimuths.max() <= 180
    is_hor = path.suffix.lower() == ".hor"
    if is_signed and (latitude >= 0 or "pvsyst" in text.lower()):
        if not is_hor:
            notes.append(f"The horizon's azimuths are taken from the equator, with west positive. {HOW_TO_COUNT}")
        return "from-equator"
    if azimuths.min() >= 0 and azimuths.max() > 180 and not is_hor and re.search("azimuth", text, re.IGNORECASE):
        notes.append(f"The horizon's azimuths are taken clockwise from north. {HOW_TO_COUNT}")
        return "from-north"
    raise WeatherError(
        f"its azimuths run from {azimuths.min():g} to {azimuths.max():g}, and it does not say where 0 is. "
        + HOW_TO_COUNT
    )
