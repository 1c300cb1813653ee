"""A figure's cutting patterns, one for each type."""

from __future__ import annotations

import numpy as np

from sunform.scenes.errors import InputError, blaming
from sunform.scenes.results.figure import Figure
from sunform.scenes.results.tables.schedule import type_name
from sunform.scenes.study import Study, with_defaults
from sunform.surfaces.writers.flat import Piece, Unrolled, bent_strain, pattern_of, unrolled_mesh, unrolled_patch


def pieces_of(figure: Figure, study: Study, only: int | None = None) -> tuple[list[Piece], list[str]]:
    """Of every type, blanks last, or `only` one; with warnings."""
    with blaming(f'surface "{figure.name}"'):
        unrolled = _unrolled(figure, study)
    types = np.ones(len(figure.anchors), int) if figure.kept is None else figure.types()
    kinds = [kind for kind in sorted(set(types.tolist()), key=lambda kind: kind or np.inf) if only in (None, kind)]
    cells, pieces = np.unique(unrolled.cell), []
    laid, strain = figure.laid, unrolled.strain()
    for kind in kinds:
        members = np.flatnonzero(types == kind)
        if laid and laid.bends is not None:
            strain = bent_strain(unrolled, laid.bends[members], laid.size)
        kept = cells[:0] if figure.kept is None else cells[figure.kept[members[0]]]
        pieces.append(Piece(f"{figure.name} {type_name(kind)}", len(members), pattern_of(unrolled, kept), strain))

    worst, warnings = max(pieces, key=lambda piece: max(map(abs, piece.strain))), []
    if not worst.is_exact:
        warnings.append(
            f'Surface "{figure.name}" cannot be unrolled exactly: the flat material must {worst.strain_text}. '
            "Check that it can, or keep to a shape that curves or folds one way only."
        )
    if worst.pattern.overlaps:
        warnings.append(f'The pattern of "{figure.name}" overlaps itself, so it cannot be cut from one sheet.')
    return pieces, warnings


def _unrolled(figure: Figure, study: Study) -> Unrolled:
    if figure.patch is None:
        cell = np.zeros(len(figure.faces), int) if figure.cell is None else figure.cell
        return unrolled_mesh(figure.vertices, figure.faces, cell)
    keys = next(keys for keys in study.settings.surface if keys.name == figure.name)
    cells = keys.cells or with_defaults(keys, study.settings, latitude=0).cells
    assert isinstance(cells, tuple)
    unrolled = unrolled_patch(figure.patch, cells)
    if figure.kept is not None and len(np.unique(unrolled.cell)) != figure.kept.shape[1]:
        raise InputError("its cells differ from those of the result's study.toml. Run that study again.")
    return unrolled
