"""Each column's unit, from wherever the table states it. A stated unit is understood or refused."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from sunform.sky.errors import WeatherError
from sunform.sky.tables.columns import HOW_TO_NAME, Column
from sunform.sky.tables.titles import BRACKETS, LIGHT_ROLES, QUANTITIES, is_harmless, meaning_of, remarks_in
from sunform.sky.text import plain
from sunform.sky.units import EXAMPLES, Quantity, Unit, looks_like_unit, read_unit

_UNIT_WORD = re.compile(r"(?<![a-z])(?:units?|uom|einheit(?:en)?)(?![a-z])")
_ALL_LIGHT = r"irradia|radiation|insolation|strahlung|light|solar"
_SUBJECTS = {
    "ghi": r"(?<![a-z])ghi(?![a-z])|global",
    "dni": r"(?<![a-z])(dni|bni)(?![a-z])|direct|beam",
    "dhi": r"(?<![a-z])(dhi|dif)(?![a-z])|diffus",
    "bhi": r"(?<![a-z])bhi(?![a-z])|direct|beam",
    "temp_air": r"temp",
    "wind_speed": r"wind",
}
_LONGEST_UNIT_WORDS = 7


@dataclass(frozen=True)
class Legend:
    """What a table says outside its titles and its data."""

    titles: Sequence[str] = ()
    unit_rows: Sequence[list[str]] = ()  # next to the titles, with a cell for each column
    rows: Sequence[list[str]] = ()  # the other lines above and below the table


def find_units(columns: dict[str, Column], legend: Legend, notes: list[str]) -> dict[str, Unit]:
    """The stated units by role: the user's, else one at the column itself, else one in the legend."""
    units = {}
    lines = list(_lines(legend))
    for role, column in columns.items():
        if role not in QUANTITIES:
            continue
        if column.given_unit:
            units[role] = column.given_unit
            continue
        below = (row[column.position] for row in legend.unit_rows if column.position < len(row))
        remarks = [*column.remarks, *(remark for cell in below for remark in remarks_in(cell, QUANTITIES[role]))]
        own = _one_unit(column, remarks)
        described = list(_described(column, lines, legend.titles))
        if own:
            if other := next((text for text in described if read_unit(text, QUANTITIES[role]) not in (own, None)), ""):
                notes.append(f"The header gives {other!r} for column {column.title!r}; the column's own unit is used.")
            units[role] = own
        elif unit := _one_unit(column, described):
            units[role] = unit
        elif unit := _one_unit(column, general := list(_general(role, lines, legend.titles))):
            units[role] = unit
            if unit != Unit():
                notes.append(f"Column {column.title!r} is read in the unit that the header gives, {general[0]!r}.")
    return units


def _one_unit(column: Column, remarks: list[str]) -> Unit | None:
    quantity = QUANTITIES[column.role]
    found = {unit: remark for remark in remarks if (unit := read_unit(remark, quantity))}
    remedy = f"State the unit with {HOW_TO_NAME.format(column.role, f'{column.title} [UNIT]')}"
    for remark in remarks:
        if not read_unit(remark, quantity) and (looks_like_unit(remark) if found else not is_harmless(remark)):
            raise WeatherError(
                f"column {column.title!r} is in a unit that is not understood, {remark[:40]!r}. {remedy}. Units "
                f'are like {EXAMPLES[quantity]}. To leave the column out, set {column.role} = "" in columns.'
            )
    if len(found) > 1:
        first, second, *_ = found.values()
        raise WeatherError(f"column {column.title!r} is given two units, {first!r} and {second!r}. {remedy}.")
    return next(iter(found), None)


def _lines(legend: Legend) -> Iterator[str]:
    """One statement a line. A row of keys above a row of values, as NSRDB writes, gives a line for each key."""
    is_values = False
    for row, below in pairwise([*legend.rows, []]):
        if is_values:
            is_values = False
        elif _is_keys(row, below):
            pairs = zip(row, below, strict=False)
            yield from (plain(f"{key}: {value}") for key, value in pairs if _UNIT_WORD.search(plain(key)))
            is_values = True
        else:
            text = f"{row[0]}: {row[1]}" if len(row) == 2 and _is_key(row[0]) else ", ".join(row)
            yield re.sub(r"^[\W_]*(\d+[.):]\s)?\s*", "", plain(text[:500]))


def _is_key(cell: str) -> bool:
    text = plain(cell).strip("# ")
    return ":" not in text and (bool(re.search(r"units?$", text)) or bool(meaning_of(text)))


def _is_keys(row: list[str], below: list[str]) -> bool:
    has_unit_key = any(re.search(r"units?$", plain(cell)) for cell in row[1:])
    return has_unit_key and len(below) > 1 and not any(":" in cell for cell in row)


def _subject(line: str, titles: Sequence[str]) -> tuple[str, str] | None:
    """The title that a line begins with, and the rest of the line."""
    for title in sorted(titles, key=len, reverse=True):
        for name in (plain(title), BRACKETS.sub("", plain(title)).strip()):
            if name and line.startswith(name) and not re.match(r"\w", line[len(name) :]):
                return title, line[len(name) :]
    return None


def _described(column: Column, lines: list[str], titles: Sequence[str]) -> Iterator[str]:
    """Units in lines about this column, such as "T2M  Temperature at 2 Meters (C)"."""
    quantity = QUANTITIES[column.role]
    for line in lines:
        subject = _subject(line, titles)
        if subject and subject[0] == column.title:
            clause = next((part for part in _clauses(subject[1]) if _units_in(part, quantity)), None)
            first = _clauses(subject[1])[0]
            if clause is not None and (clause == first or not _roles_in(clause) - {column.role}):
                yield from _units_in(clause, quantity)
            else:
                yield from _unknown_unit(first)


def _general(role: str, lines: list[str], titles: Sequence[str]) -> Iterator[str]:
    """Units in other lines, such as "Radiation in kW/m², wind in knots"."""
    quantity = QUANTITIES[role]
    for line in lines:
        subject = _subject(line, titles)
        if subject and not _is_about_weather(subject[0]):
            continue
        is_list = bool(_UNIT_WORD.search(line))
        waiting: set[str] = set()  # subjects listed before their unit, as in "GHI, DNI and DHI in kW/m²"
        for clause in _clauses(line):
            roles = waiting | _roles_in(clause)
            has_any = any(_units_in(clause, other) for other in EXAMPLES)
            waiting = roles if not has_any and len(clause.split()) <= 3 else set()
            if role in roles or (not roles and (is_list or quantity == "light")):
                yield from _units_in(clause, quantity)
            is_bare = _UNIT_WORD.match(line) and not roles and len(_clauses(line)) == 1 and quantity == "light"
            if not has_any and (is_bare or (role in roles and _is_only_subject(clause))):
                yield from _unknown_unit(clause)


def _is_about_weather(title: str) -> bool:
    meaning = meaning_of(title)
    return bool(meaning and (meaning.role in QUANTITIES or meaning.role in ("time", "stamp")))


def _is_only_subject(clause: str) -> bool:
    """Whether all before the unit names our quantity, unlike in "temperature coefficient (%/K)"."""
    name = re.split(r"\bin\b|[:=(\[]", _UNIT_WORD.sub(" ", clause).strip(" :="))[0]
    return bool(meaning_of(re.sub(r"\b(all|values?|is|are|of|for|the|given|data)\b", " ", name)))


def _roles_in(clause: str) -> set[str]:
    roles = {role for role, pattern in _SUBJECTS.items() if re.search(pattern, clause)}
    return roles | set(LIGHT_ROLES) if re.search(_ALL_LIGHT, clause) and not roles & set(LIGHT_ROLES) else roles


def _clauses(line: str) -> list[str]:
    return re.split(r"(?:[;|]|,(?!\d)|\band\b)(?![^(\[]*[)\]])", line.lstrip(", "))


def _units_in(clause: str, quantity: Quantity) -> list[str]:
    """Units that a clause declares. One that goes with a figure, as in "total: 1200 kWh/m²", declares nothing."""
    if re.search(r"[)\]]\s*[:=]\s*[\d.]+\s*$", clause):
        return []
    remarks = (remark for group in BRACKETS.findall(clause) for remark in remarks_in(group, quantity))
    if found := [remark for remark in remarks if read_unit(remark, quantity)]:
        return found
    words = re.sub(r'[:="]', " ", BRACKETS.sub(" ", clause)).rstrip(". ").split()
    for begin, word in enumerate(words):
        if re.match(r"[-+]?\d", word) and not (re.match(r"0[.,]0*1|1/10", word) and "in" in words[:begin]):
            continue
        if begin and re.fullmatch(r"[-+]?[\d.,]+", words[begin - 1]):
            continue
        for end in range(min(len(words), begin + _LONGEST_UNIT_WORDS), begin, -1):
            text, rest = " ".join(words[begin:end]), " ".join(words[end:])
            if read_unit(text, quantity) and (len(text) > 2 or not rest):
                return [f"{text} {rest}" if re.match(r"per\b|[/*x] ?\d|/", rest) else text]
    return []


def _unknown_unit(clause: str) -> list[str]:
    """What a clause gives as a unit, if it gives one, for the caller to refuse."""
    if stated := re.search(rf"{_UNIT_WORD.pattern}[^:=]*[:=]\s*(\D.*)", clause):
        return [stated[1]]
    stated = re.search(r"(?:\bin\s+|^\s*[:=]\s*)(\D\S*(?: per \w+)?)\s*$|[(\[]([^()\[\]]*)[)\]]\s*$", clause)
    text = stated and (stated[1] or stated[2])
    return [text] if text and looks_like_unit(text) else []
