"""A result's warnings, parted into those that bear on its figures and the routine repairs that do not."""

from __future__ import annotations

import re
from collections.abc import Iterable

# Only what is listed here is routine, so a new or reworded warning stays in the client's sight.
_ROUTINE = re.compile(
    "|".join(
        (
            r"triangles turned over to agree with their neighbours",
            r"degenerate triangles \(no area\) dropped",
            r"count once; duplicate triangles dropped",
            r"slightly negative value\(s\) of \w+ are set to 0",
            r"The temperatures are in kelvin; they are converted",
            r"The albedo is read as a percentage",
            r"Midnight is dated to the day that ends",
            r"Its clock changes to summer time, and is set back",
            r"different layouts of cells, each the best for its place",
        )
    )
)


def parted(warnings: Iterable[str]) -> tuple[list[str], list[str]]:
    """Those that the reader must see, and the routine ones."""
    serious, routine = list[str](), list[str]()
    for warning in warnings:
        (routine if _ROUTINE.search(warning) else serious).append(warning)
    return serious, routine
