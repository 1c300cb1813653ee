"""What the sections of docs/reproductions.md share: running a study, and writing Markdown."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import sunform

ROOT = Path(__file__).resolve().parent.parent


class Found(NamedTuple):
    """The part of a result that comes back from a worker."""

    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]

    @property
    def total(self) -> dict[str, Any]:
        return self.summary["total"]


def run(command: str, study: str | dict[str, Any], changes: dict[str, Any] | None = None) -> Found:
    """`sunform.simulate` or `sunform.optimize`, on one core."""
    result = getattr(sunform, command)(study, changes={"trace.threads": 1} | (changes or {}))
    return Found(result.summary, result.tables)


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(ROOT / "tests" / "analytic" / name, comment="#")


def claim(holds: object, sentence: str) -> str:
    """A sentence that may be printed only while the figures bear it out."""
    if not holds:
        raise ValueError(f"The figures contradict this sentence; rewrite it: {' '.join(sentence.split())}")
    return sentence


def listed(names: Iterable[str]) -> str:
    *first, last = [*names] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]])


def page(*blocks: str) -> str:
    """Tables as they are; paragraphs and list items wrapped."""

    def wrapped(block: str) -> str:
        indent = "  " * block.startswith("- ")
        return textwrap.fill(" ".join(block.split()), 120, subsequent_indent=indent, break_on_hyphens=False)

    text = "\n\n".join(block if block.startswith("|") else wrapped(block) for block in blocks)
    return re.sub(r"^((?:- |  ).*)\n\n(?=- )", r"\1\n", text, flags=re.MULTILINE)
