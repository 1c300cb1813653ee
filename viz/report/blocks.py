"""What a report is made of. All text is plain text: the template escapes it."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.colors import to_rgb

from sunform.viz.charts import Chart


@dataclass(frozen=True)
class Card:
    """One of the few figures that open the report."""

    label: str
    value: str
    unit: str = ""
    note: str = ""


@dataclass(frozen=True)
class Option:
    name: str
    value: str
    unit: str
    bar: float  # its value over the greatest
    change: str  # against the design
    lines: Sequence[tuple[str, str]]
    is_ours: bool = False


@dataclass(frozen=True)
class Options:
    """Designs side by side."""

    options: Sequence[Option]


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
    large: bool = False


class Box(NamedTuple):
    """A numbered rectangle, in pixels from the top left."""

    x: float
    y: float
    width: float
    height: float
    colour: str
    text: str
    tip: str

    @property
    def is_dark(self) -> bool:
        red, green, blue = to_rgb(self.colour)
        return 0.3 * red + 0.59 * green + 0.11 * blue < 0.48


@dataclass(frozen=True)
class Drawing:
    """An elevation, or a tile from the front. Lengths are pixels, and shapes SVG paths."""

    title: str
    note: str
    width: int
    height: int
    outline: str
    cells: str = ""
    boxes: Sequence[Box] = ()
    marks: Sequence[tuple[float, str]] = ()  # along the foot
    labels: Sequence[tuple[float, float, str]] = ()  # on top of the boxes
    bar: tuple[float, str] | None = None  # a scale bar's length and label


@dataclass(frozen=True)
class Drawings:
    sheets: Sequence[Drawing]
    legend: Sequence[tuple[str, str]] = ()  # colours and their meanings
    scale: tuple[Sequence[str], Sequence[str]] | None = None  # a colour bar's steps and labels
    caption: str = ""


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


Block = Options | Text | Bullets | Table | Listing | Picture | Drawings | Widget | Choice | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    in_appendix: bool = False  # which prints only when asked


@dataclass(frozen=True)
class Cover:
    title: str
    over_title: str = ""
    byline: Sequence[tuple[str, str]] = ()
    answer: Sequence[str] = ()  # paragraphs, of which the first stands out
    cards: Sequence[Card] = ()
    lacking: str = ""  # which cards the study cannot give
    view: Widget | None = None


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
