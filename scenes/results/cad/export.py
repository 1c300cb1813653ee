"""Surfaces for CAD."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sunform.scenes.errors import InputError, blaming, nearest
from sunform.scenes.results.figure import Figure
from sunform.surfaces.writers import EXPORT_FORMATS, write_cad

_MOST_TILES = 10_000


def check_target(path: Path, *, overwrite: bool) -> None:
    if path.suffix.lower() not in EXPORT_FORMATS:
        raise InputError(f"{path}: this format is not known. End the name in one of: {', '.join(EXPORT_FORMATS)}.")
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists already. Choose another name, or replace it with --overwrite.")


def export_figures(
    figures: Sequence[Figure],
    path: Path,
    *,
    units: str = "m",
    thickness: float | None = None,
    surface: str | None = None,
    one_tile: bool = False,
    repeat: tuple[int, int] | None = None,
) -> tuple[str, ...]:
    """Write the figures, or the one named; returns warnings. An endless cladding is one tile unless repeated."""
    names = [figure.name for figure in figures]
    if not names:
        raise InputError("the study has no surface to export. Add a [[surface]].")
    if surface is not None and surface not in names:
        raise InputError(f'there is no surface "{surface}". {nearest(surface, names)}')
    chosen = [figure for figure in figures if surface in (None, figure.name)]
    if repeat is not None:
        if one_tile or chosen[0].periods is None:
            raise InputError(
                "--repeat cuts a piece from an endless cladding. Leave it out, or set repeat in the study."
            )
        if min(repeat) < 1 or repeat[0] * repeat[1] > _MOST_TILES:
            raise InputError(
                f"--repeat {repeat[0]} {repeat[1]}: give at least 1 each way and at most {_MOST_TILES:,} tiles."
            )
        chosen = [chosen[0].repeated(*repeat)]
    if one_tile:
        chosen = [figure for figure in chosen if figure.role == "pv" or surface]
        if len(chosen) != 1:
            raise InputError(
                f"--one-tile needs to know of which surface. Add --surface with one of: {', '.join(names)}."
            )
        chosen = [chosen[0].one_tile()]
    if thickness and thickness > (size := max(np.median(np.ptp(f.vertices, axis=0)) for f in chosen)) / 2:
        raise InputError(
            f"thickness = {thickness:g} is in metres, and a module measures {size:.3g} m across. For 4 mm give 0.004."
        )
    with blaming():
        return write_cad(path, [figure.part() for figure in chosen], units=units.lower(), thickness=thickness)
