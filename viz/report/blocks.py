"""What a report is made of. All text is plain text: the template escapes it."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sunform.viz.charts import Chart


@dataclass(frozen=True)
class Card:
    """One of the few figures that open the report."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Text:
    text: str
    title: str = ""


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]
    alarming: bool = False
    leads: bool = False  # each item starts with a name and ": "


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    words: int = 1  # so many leading columns hold words; the others, numbers
    folded: bool = False
    wide: bool = True


@dataclass(frozen=True)
class Listing:
    title: str
    text: str
    folded: bool = False


@dataclass(frozen=True)
class Picture:
    """A PNG file of the result folder. It is left out if it could not be drawn."""

    file: str
    description: str


@dataclass(frozen=True, eq=False)
class Widget:
    """A part with a script of its own: the "model" or the "designs"."""

    name: str
    data: dict[str, Any]
    caption: str


@dataclass(frozen=True)
class Choice:
    """Alternatives, one of which shows at a time."""

    options: Mapping[str, Sequence[Block]]
    all_in_print: bool = False


Block = Text | Bullets | Table | Listing | Picture | Widget | Choice | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


def command(verb: str, folder: Path, options: str = "") -> str:
    """A sunform command on a result folder, quoted for this system's shell."""
    name = os.path.join(".", folder) if str(folder).startswith("-") else str(folder)
    return f"sunform {verb} {_quoted(name)} {options}".strip()


def _quoted(name: str) -> str:
    if os.name != "nt":
        return shlex.quote(name)
    # cmd and PowerShell both take double quotes; only PowerShell's single ones keep $, ` and % as they are.
    return "'{}'".format(name.replace("'", "''")) if set(name) & set("$`%") else f'"{name}"'


def every_block(blocks: Iterable[Block]) -> Iterator[Block]:
    """With those inside choices."""
    for block in blocks:
        yield block
        for option in block.options.values() if isinstance(block, Choice) else ():
            yield from every_block(option)
