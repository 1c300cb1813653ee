"""Find a table among the lines of a file: its delimiter, its titles, its rows of units and its body."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from sunform.sky.errors import WeatherError
from sunform.sky.tables.cells import DELIMITERS, numbered_rows, split_line
from sunform.sky.tables.columns import Column, find_columns
from sunform.sky.tables.legend import Legend
from sunform.sky.tables.publishers import usual_roles
from sunform.sky.tables.titles import LIGHT_ROLES, TIME_ROLES, meaning_of
from sunform.sky.units import EXAMPLES, read_unit

_LINES_SEARCHED = 200
_LONGEST_HEADER = 20_000
_MOST_UNIT_ROWS = 3
_MOST_LINES_BELOW = 40
_FIGURE = re.compile(r"""[\s"'=]*[-+−]?[.,]?\d[^a-su-y]*([ap]m|[a-z]{3,4})?["\s]*""", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """All of a table but its data."""

    delimiter: str
    titles: list[str]
    columns: dict[str, Column]
    body_line: int  # counted from 0
    above: list[list[str]]
    legend: Legend


def find_header(lines: list[str], named: Mapping[str, str], wanted: tuple[str, ...] = LIGHT_ROLES) -> Header | None:
    """The line and delimiter that give the most recognised titles, one of them `wanted`, with data below."""
    best, most = None, 0
    for number, line in enumerate(lines[:_LINES_SEARCHED]):
        if len(line) > _LONGEST_HEADER:
            continue
        if best and not line.lstrip(' "').startswith("#") and _is_data(split_line(line, best[1])):
            break
        for delimiter in _delimiters(line):
            titles = _titles(line, delimiter)
            if _is_data(titles) or _body_line(lines, number, delimiter) is None:
                continue
            columns = find_columns(titles, named, usual_roles(titles, lines[:number]))
            if set(wanted) & set(columns) and len(columns) > most:
                best, most = (number, delimiter, titles, columns), len(columns)
    return best and _header(lines, *best)


def likely_titles(lines: list[str]) -> list[str]:
    """The titles of a table in which no sunlight was recognised; none if there is no table."""
    best: list[str] = []
    most = (0, 0)
    for number, line in enumerate(lines[:_LINES_SEARCHED]):
        for delimiter in _delimiters(line[:_LONGEST_HEADER]):
            titles = _titles(line, delimiter)
            start = _body_line(lines, number, delimiter)
            if start is None or _is_data(titles):
                continue
            rows = [cells for _, cells in islice(numbered_rows(lines[: start + 9], delimiter, start), 3)]
            fitting = sum(_is_data(cells) and abs(len(cells) - len(titles)) <= 1 for cells in rows)
            score = (fitting, len(set(titles) - {""}) - 2 * _is_units(titles))
            if fitting and score > most:
                best, most = titles, score
    return best


def body(lines: list[str], header: Header) -> Iterator[tuple[int, list[str]]]:
    """The numbered rows of the table, up to the titles of another."""
    width = len(header.titles)
    for number, cells in numbered_rows(lines, header.delimiter, header.body_line):
        if cells[0][:1].isalpha() and _starts_another_table(cells, header):
            if not lines[number - 2].strip(f" {header.delimiter}"):
                return
            raise WeatherError(f"line {number} has other titles than the table's first. Keep one table in a file.")
        if header.delimiter == " " and len(cells) > width and ":" in cells[1]:
            parts = 3 if len(cells) == width + 2 and cells[2][0].isalpha() else 2  # date, time, and a zone or PM
            cells = [" ".join(cells[:parts]), *cells[parts:]]
        if len(cells) > width and re.fullmatch(r"[\s\d.+-]+", cells[width]):
            raise WeatherError(
                f"line {number} has {len(cells)} values under {width} titles. Give every column a title; if "
                "the numbers have decimal commas, separate the columns with semicolons."
            )
        yield number, cells


def _starts_another_table(cells: list[str], header: Header) -> bool:
    first = meaning_of(cells[0])
    is_titles = first and first.role in TIME_ROLES and len(cells) > 1 and ":" not in cells[0] and not _is_data(cells)
    return bool(is_titles) and [cell.strip() for cell in cells] != header.titles


def _delimiters(line: str) -> list[str]:
    if not re.search(r"[^\W\d]", line):
        return []
    return [mark for mark in DELIMITERS if mark in line and not (mark == " " and re.search("[,;\t|:]", line))]


def _titles(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("# ")
    if delimiter == " ":  # a unit in brackets belongs to the title before it
        line = re.sub(r"\s+(?=[(\[])", "", line)
        return re.findall(r"(?:\([^)]*\)|\[[^\]]*\]|\S)+", line)
    return [title.strip() for title in split_line(line, delimiter)]


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    figures = sum(bool(_FIGURE.fullmatch(cell[:60])) for cell in filled)
    has_clock = any(re.search(r"\d:\d\d", cell) for cell in filled[:2]) and not re.search(r"[a-z]\)?:", filled[0])
    return bool(filled) and (has_clock or 2 * figures >= len(filled))


def _is_units(cells: list[str]) -> bool:
    return any(len(cell.strip()) > 1 and read_unit(cell, quantity) for cell in cells for quantity in EXAMPLES)


def _body_line(lines: list[str], titles_line: int, delimiter: str) -> int | None:
    """The first line of data, if it follows soon; the end, if nothing follows."""
    rows = numbered_rows(lines[: _LINES_SEARCHED + 50], delimiter, titles_line + 1)
    soon = list(islice(rows, _MOST_UNIT_ROWS + 1))
    data = (n - 1 for n, cells in soon if _is_data(cells) and (len(cells) > 1 or delimiter in lines[n - 1]))
    return next(data, None if soon else len(lines))


def _header(lines: list[str], number: int, delimiter: str, titles: list[str], columns: dict[str, Column]) -> Header:
    start = _body_line(lines, number, delimiter) or len(lines)

    def cells_of(line: str) -> list[str]:
        return [" ".join(line.split())] if delimiter == " " and line.strip() else split_line(line, delimiter)

    def as_units(line: str) -> list[str]:
        cells = split_line(line.lstrip("# "), delimiter)
        # Between spaces, the columns of time have no cell for a unit.
        return [""] * (len(titles) - len(cells)) + cells if delimiter == " " else cells

    def is_units(line: str) -> bool:
        cells = as_units(line)
        return len(cells) <= len(titles) and _is_units(cells[1:]) and not re.search("[:=]|units?$", cells[0], re.I)

    between = lines[number + 1 : start]
    unit_lines = [line for line in between if not line.lstrip().startswith("#") or is_units(line)]
    if number and is_units(before := lines[number - 1]) and len(as_units(before)) == len(titles) and delimiter != " ":
        unit_lines += [before] if len(titles) > 2 or not meaning_of(as_units(before)[0]) else []
    below = []
    for line in reversed(lines[max(start, len(lines) - _MOST_LINES_BELOW) :]):
        if not line.lstrip().startswith("#") and _is_data(split_line(line, delimiter)):
            break
        below.append(line)
    others = [line for line in (*lines[:number], *between, *below) if line not in unit_lines]
    legend = Legend(titles, list(map(as_units, unit_lines)), list(filter(None, map(cells_of, others))))
    above = [row for line in lines[:number] if (row := split_line(line, delimiter))]
    return Header(delimiter, titles, columns, start, above, legend)
