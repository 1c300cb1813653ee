"""Choose the column for each role: by the user's word, by the publisher's custom, or by its title."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import Hints
from sunform.sky.tables.titles import BRACKETS, LIGHT_ROLES, QUANTITIES, TIME_ROLES, meaning_of, remarks_in
from sunform.sky.tables.zones import zone_in
from sunform.sky.text import plain
from sunform.sky.units import EXAMPLES, Unit, read_unit

COLUMN_NAMES = (*QUANTITIES, "albedo", *(role for role in TIME_ROLES if role != "stamp"))
HOW_TO_NAME = 'columns = {{ {0} = "{1}" }}, or --column "{0}={1}" on the command line'
_MOST_TITLES_LISTED = 30
_RESEMBLES = {
    "ghi": r"ghi|glob",
    "dni": r"dni|direct|beam",
    "dhi": r"dhi|diff",
    "temp_air": r"temp|^t.?(air|amb|out)",
    "wind_speed": r"wind|^ws",
}
_ALBEDO = re.compile(r"((surface|ground|avg|mean)[ _]?)?(alb|albedo)([ _](avg|mean))?|allsky_srf_alb")
_OTHER_QUANTITIES = re.compile(r"direction|dir\b|richtung|gust|dew|clear|clrsky|tilt|module|cell|panel|soil|source")


@dataclass(frozen=True)
class Column:
    """A column that we use."""

    role: str
    title: str
    position: int
    remarks: tuple[str, ...] = ()  # in its title
    is_vague: bool = False  # its title does not say on which plane the light is measured
    given_unit: Unit | None = None  # by the user, whatever the file says


def check_names(named: object) -> None:
    """Refuse a `columns` option that is not our names, each with a title."""
    if not isinstance(named, Mapping) or not all(isinstance(title, str) for title in named.values()):
        raise WeatherError(f'columns is {named!r}. Give each of our names a title, like {{"ghi": "Solar"}}.')
    for name in named:
        if name not in COLUMN_NAMES:
            raise WeatherError(f"columns names {name!r}, which is unknown. Use {', '.join(COLUMN_NAMES)}.")


def find_columns(titles: list[str], named: Mapping[str, str], usual: Mapping[str, str]) -> dict[str, Column]:
    """The columns by role. `named` is the user's title for a role, and `usual` the publisher's role for a title.

    A named column that is absent is left out: see `require_named`.
    """
    chosen = {role: column for role, text in named.items() if (column := _named_column(role, text, titles))}
    taken = {column.position for column in chosen.values()}
    barred = {*named, *(("stamp", "hour") if "time" in named else ()), *(("stamp",) if "date" in named else ())}
    candidates = [
        candidate
        for position, title in enumerate(titles)
        if position not in taken and (candidate := _candidate(title, position, usual))
    ]
    for _, column in sorted(candidates, key=lambda candidate: candidate[0]):
        if column.role not in barred:
            chosen.setdefault(column.role, column)
    if {"date", "day", "day_of_year"} & set(chosen) and not {"time", "hour"} & set(chosen):
        # Some stations title the time of day with its zone alone.
        for position, title in enumerate(titles):
            if zone_in(title, whole=True) and not meaning_of(title):
                chosen.setdefault("time", Column("time", title, position))
    return chosen


def require_named(columns: dict[str, Column], titles: list[str], named: Mapping[str, str]) -> None:
    """Refuse a title that the table lacks, or one given to two roles."""
    roles: dict[int, str] = {}
    for role, text in named.items():
        if not text.strip():
            continue
        if role not in columns:
            raise WeatherError(
                f"columns gives {role} the title {text!r}, which no column has. {list_titles(titles)} A unit "
                "may follow the title in square brackets."
            )
        if (other := roles.setdefault(columns[role].position, role)) != role:
            raise WeatherError(f"columns gives {columns[role].title!r} to both {other} and {role}. Keep one.")


def columns_to_read(columns: dict[str, Column], titles: list[str], hints: Hints) -> dict[str, Column]:
    """Those of measurements. Albedo is often 0 or a code, so it is read only when it is wanted."""
    chosen = {role: column for role, column in columns.items() if role in QUANTITIES}
    if not hints.with_albedo:
        return chosen
    names = (BRACKETS.sub("", plain(title)).strip(" %<>") for title in titles)
    found = next((Column("albedo", titles[i], i) for i, name in enumerate(names) if _ALBEDO.fullmatch(name)), None)
    albedo = columns.get("albedo") if "albedo" in hints.columns else found
    return chosen | ({"albedo": albedo} if albedo else {})


def no_sunlight(titles: list[str], named: Mapping[str, str]) -> WeatherError:
    """The error for a table without a column of light. Raises a nearer one if a named title is the cause."""
    require_named(find_columns(titles, named, {}), titles, named)
    return WeatherError(
        f"no sunlight was found in it. {list_titles(titles)} Name the column of global horizontal light with "
        f"{HOW_TO_NAME.format('ghi', 'TITLE')}. A unit may follow the title, as in TITLE [kW/m2]."
    )


def list_titles(titles: list[str]) -> str:
    """A sentence that lists them."""
    seen = [repr(title[:60]) for title in titles if title]
    more = f" and {len(seen) - _MOST_TITLES_LISTED} more" if len(seen) > _MOST_TITLES_LISTED else ""
    return f"The titles seen are {', '.join(seen[:_MOST_TITLES_LISTED])}{more}."


def settle_beam(columns: dict[str, Column], data: pd.DataFrame) -> dict[str, Column]:
    """A column called just "direct" is on the horizontal if it and the diffuse light add up to the global."""
    if not {"ghi", "dni", "dhi"} <= set(columns) or not columns["dni"].is_vague or "bhi" in columns:
        return columns
    light = data[["ghi", "dni", "dhi"]]
    ghi, beam, dhi = light[(light >= 0).all(axis=1)].to_numpy().T
    if abs(ghi - beam - dhi).sum() >= 0.02 * beam.sum():
        return columns
    others = {role: column for role, column in columns.items() if role != "dni"}
    return {**others, "bhi": replace(columns["dni"], role="bhi")}


def doubts(columns: dict[str, Column], titles: list[str], named: Mapping[str, str]) -> list[str]:
    """Warnings about titles that could be read in two ways, and about columns that may have been missed."""
    notes = []
    used = {column.position for column in columns.values()}
    unused = [title for position, title in enumerate(titles) if position not in used]
    for title in unused:
        meaning = meaning_of(title)
        first = columns.get(meaning.role) if meaning and not meaning.doubt else None
        if first and first.role in QUANTITIES and first.role not in named:
            notes.append(f"Columns {first.title!r} and {title!r} both look like {first.role}; the first is used.")
    planes = {"ghi": "global horizontal", "dni": "direct normal", "bhi": "direct horizontal"}
    notes += [
        f"Column {column.title!r} is taken as {planes[role]} light. To confirm that, set "
        f"{HOW_TO_NAME.format(role, column.title)}."
        + (" Use bhi in place of dni if it is measured on the horizontal." if role == "dni" else "")
        for role, column in columns.items()
        if column.is_vague
    ]
    has_components = len(set(LIGHT_ROLES) & set(columns)) > 1
    for role, pattern in _RESEMBLES.items():
        if role in columns or role in named or (role in LIGHT_ROLES and has_components):
            continue
        alike = (title for title in unused if re.search(pattern, plain(title)))
        if title := next((title for title in alike if not _OTHER_QUANTITIES.search(plain(title))), ""):
            notes.append(f"Column {title!r} is not used. If it holds {role}, set {HOW_TO_NAME.format(role, title)}.")
    return notes


def _candidate(title: str, position: int, usual: Mapping[str, str]) -> tuple[int, Column] | None:
    """The column, and how doubtful its title is."""
    if title in usual:
        return (0, _as_role(usual[title], title, position)) if usual[title] else None
    meaning = meaning_of(title)
    if meaning is None:
        return None
    return (meaning.doubt, Column(meaning.role, title, position, meaning.remarks, meaning.is_vague))


def _as_role(role: str, title: str, position: int) -> Column:
    """A column whose role is known, whatever its title. A unit in the title still counts."""
    if role not in QUANTITIES:
        return Column(role, title, position)
    quantity = QUANTITIES[role]
    meaning = meaning_of(title)
    if meaning and QUANTITIES.get(meaning.role) == quantity:
        return Column(role, title, position, meaning.remarks)
    outside = BRACKETS.sub(" ", title)
    tails = (title[gap.end() :] for gap in re.finditer(r"(?<=[^\W\d_])[\d ]*?[ _,/-]+", title))
    tail = next((tail for tail in tails if any(read_unit(r, quantity) for r in remarks_in(tail, quantity)[:1])), None)
    if tail is None:
        unknown = re.search(r"[^ _]+/\S+|(?<=[ _])(k?lux|mv|bft)$", outside, re.IGNORECASE)
        tail = " ".join([unknown[0] if unknown else "", *BRACKETS.findall(re.sub(r"\([hni]\)", "", title))])
    return Column(role, title, position, remarks_in(tail, quantity))


def _named_column(role: str, text: str, titles: list[str]) -> Column | None:
    if (position := _position(text, titles)) is not None:
        return _as_role(role, titles[position], position)
    with_unit = re.fullmatch(r"(.*)\[(.*)\]\s*|(.*)\((.*)\)\s*", text)
    if not with_unit or role not in QUANTITIES:
        return None
    title, unit = (part for part in with_unit.groups() if part is not None)
    if (position := _position(title, titles)) is None:
        return None
    given = read_unit(unit, QUANTITIES[role])
    if given is None:
        raise WeatherError(
            f"columns gives {role} the unit {unit!r}, which is not understood. Use one like "
            f"{EXAMPLES[QUANTITIES[role]]}."
        )
    return Column(role, titles[position], position, given_unit=given)


def _position(text: str, titles: list[str]) -> int | None:
    """Of the title as written, or else of the one title that differs only in case, spaces or its brackets."""
    if text.strip() in titles:
        return titles.index(text.strip()) if text.strip() else None
    for form in (titles, [BRACKETS.sub("", title) for title in titles]):
        alike = [position for position, title in enumerate(form) if _folded(title) == _folded(text) != ""]
        if len(alike) == 1:
            return alike[0]
    return None


def _folded(title: str) -> str:
    return "".join(title.casefold().replace("²", "2").split())
