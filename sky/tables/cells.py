"""Delimited text to cells, and cells to numbers, as programs and spreadsheets of any country write them."""

from __future__ import annotations

import csv
import math
import re
import sys
from collections.abc import Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError

DELIMITERS = (",", ";", "\t", "|", " ")
_BLANKS = {"", "-", "--", "---", "?", "na", "n/a", "#n/a", "nan", "<na>", "nat", "null", "none", "missing"}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_SIGNS_AND_SPACES = str.maketrans("−–", "--", " \u00a0\u202f\u2009\u200b'’=\"")


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line, less empty ones at its end. A space as delimiter means any white space."""
    if delimiter == " ":
        return line.split()
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    while cells and not cells[-1].strip():
        cells.pop()
    return cells


def numbered_rows(lines: list[str], delimiter: str, skip: int = 0) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each line after the first `skip` that is neither empty nor a comment."""
    for number, line in enumerate(lines[skip:], skip + 1):
        cells = split_line(line, delimiter)
        if cells and not cells[0].lstrip().startswith("#"):
            yield number, cells


def pick_columns(rows: Iterable[tuple[int, list[str]]], positions: Mapping[str, int]) -> pd.DataFrame:
    """Some columns of numbered rows as text, indexed by line number."""
    numbers = []
    columns: dict[str, list[str]] = {name: [] for name in positions}
    for number, cells in rows:
        numbers.append(number)
        for name, position in positions.items():
            # Values repeat, so sharing them keeps a long record small.
            columns[name].append(sys.intern(cells[position].strip()) if position < len(cells) else "")
    if not numbers:
        raise WeatherError("there are no rows of data below the header. Export or download it again.")
    return pd.DataFrame(columns, index=numbers, dtype=object)


def to_number(text: str) -> float | None:
    """One number with a decimal point or comma, or None if the text is something else."""
    text = text.translate(_SIGNS_AND_SPACES)
    number = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else math.nan
    return number if math.isfinite(number) else None


def to_numbers(cells: pd.Series, title: str) -> np.ndarray:
    """A column of text, indexed by line number, as floats. Blanks and words for "missing" become NaN."""
    codes, uniques = pd.factorize(cells)
    texts = [text.translate(_SIGNS_AND_SPACES).lower() for text in uniques]
    for mark in ",.":
        if _groups_thousands(mark, texts):
            texts = [text.replace(mark, "") for text in texts]
    values = [np.nan if text in _BLANKS else to_number(text) for text in texts]
    if None in values:
        bad = values.index(None)
        raise WeatherError(
            f"line {cells.index[np.argmax(codes == bad)]}: {title} is {uniques[bad][:40]!r}, which is not a "
            "number. Correct it, or leave the cell empty to have it filled in."
        )
    return np.array(values, dtype=float)[codes]


def _groups_thousands(mark: str, texts: list[str]) -> bool:
    marked = [text for text in texts if mark in text]
    other = "." if mark == "," else ","
    grouped = re.compile(rf"-?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d+)?")
    if not marked or not all(grouped.fullmatch(text) for text in marked):
        return False
    if any(other in text or text.count(mark) > 1 for text in marked):
        return True
    # "1,013" alone reads either way. Among values in the hundreds, none with decimals, it is a thousand.
    in_hundreds = any((to_number(text) or 0) >= 100 for text in texts if mark not in text)
    return in_hundreds and all(text.lstrip("-").index(mark) == 1 for text in marked)
