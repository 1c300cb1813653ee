"""Patterns arranged on one sheet, each under its name, count and strain."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.writers.export import check_units, explained, loaded, written_whole
from sunform.surfaces.writers.flat.drawing import CELLS, COUNTS, LABELS, MOUNTAIN, OUTLINE, VALLEY, Drawing, Label
from sunform.surfaces.writers.flat.pattern import Fold, Pattern
from sunform.surfaces.writers.flat.unrolled import EXACT_STRAIN
from sunform.surfaces.writers.part import printable

PATTERN_FORMATS = (".dxf", ".svg")
_LETTER = 0.95  # an upper bound on the mean width of letters, in capital heights
_LINE = 1.9  # from one baseline to the next, likewise


@dataclass(frozen=True, eq=False)
class Piece:
    name: str
    count: int
    pattern: Pattern
    strain: tuple[float, float]  # the least and greatest change of length from the pattern to the finished tile

    @property
    def is_exact(self) -> bool:
        return max(map(abs, self.strain)) < EXACT_STRAIN

    @property
    def strain_text(self) -> str:
        return f"stretch by up to {self.strain[1]:.2%} and shrink by up to {abs(self.strain[0]):.2%}"


def write_patterns(path: str | os.PathLike[str], pieces: Sequence[Piece], *, units: str = "m") -> None:
    """Write one sheet at 1:1. `units` are a DXF's; an SVG is always in millimetres."""
    path = Path(path)
    with explained(path):
        suffix = path.suffix.lower()
        if suffix not in PATTERN_FORMATS:
            raise GeometryError(f"cutting patterns are written as {' or '.join(PATTERN_FORMATS)}.")
        check_units(units)
        write = loaded(f"flat.{suffix[1:]}", "write_drawing", suffix, ".svg")
        with written_whole(path) as draft:
            write(draft, arranged(pieces), units)


def arranged(pieces: Sequence[Piece]) -> Drawing:
    largest = np.max([piece.pattern.size for piece in pieces], axis=0)
    height = float(largest.max()) / 55
    captions = [_caption(piece) for piece in pieces]
    widest = max(len(text) * scale for caption in captions for _, text, scale in caption) * _LETTER * height
    box = np.array([max(largest[0], widest), largest[1] + 4.5 * _LINE * height]) + 4 * height
    columns = min(math.ceil((1.5 * len(pieces) * box[1] / box[0]) ** 0.5), len(pieces))
    rows, notes = math.ceil(len(pieces) / columns), _notes(pieces)
    margin, foot = 3 * height, len(notes) * _LINE * height
    lines: list[tuple[str, np.ndarray]] = []
    labels = [
        Label(LABELS, note, np.array([margin, margin + foot - (line + 1) * _LINE * height]), 0.8 * height)
        for line, note in enumerate(notes)
    ]
    for index, (piece, caption) in enumerate(zip(pieces, captions, strict=True)):
        top_left = box * [index % columns, rows - index // columns] + [margin, margin + foot]
        for line, (layer, text, scale) in enumerate(caption, 1):
            labels.append(Label(layer, text, top_left - [0, line * _LINE * height], scale * height))
        pattern = piece.pattern
        corner = top_left - [0, 4.7 * _LINE * height + pattern.size[1]]
        lines += [(CELLS, line + corner) for line in pattern.cells]
        lines += [(OUTLINE, line + corner) for line in pattern.outline]
        lines += [(MOUNTAIN if fold.is_mountain else VALLEY, fold.points + corner) for fold in pattern.folds]
        labels += [_fold_label(fold, corner, 0.8 * height) for fold in pattern.folds]
    width = max(columns * box[0] - 4 * height, max(map(len, notes)) * _LETTER * 0.8 * height)
    return Drawing(lines, labels, np.array([width, rows * box[1] + foot]) + 2 * margin, height / 20)


def _caption(piece: Piece) -> list[tuple[str, str, float]]:
    """Layer, text and relative height of each line."""
    width, length = piece.pattern.size * 1000
    exact = f"Unrolls exactly: strain below {EXACT_STRAIN:.1%}"
    return [
        (LABELS, printable(piece.name), 1.3),
        (COUNTS, f"Quantity: {piece.count}", 1.0),
        (LABELS, f"{width:.1f} x {length:.1f} mm overall", 1.0),
        (LABELS, exact if piece.is_exact else f"Strain: must {piece.strain_text}", 1.0),
    ]


def _notes(pieces: Sequence[Piece]) -> list[str]:
    notes = ["Scale 1:1, seen from the active side, upper edge at the top.", "No allowance for thickness or seams."]
    if any(piece.pattern.folds for piece in pieces):
        notes.append("A mountain fold points towards you. Angles are the turn from flat.")
    return notes


def _fold_label(fold: Fold, corner: np.ndarray, height: float) -> Label:
    """Beside the fold's longest straight stretch, near its start, where crossing folds do not meet it."""
    steps = np.diff(fold.points, axis=0)
    longest = int(np.linalg.norm(steps, axis=1).argmax())
    start, step = fold.points[longest], steps[longest]
    if step @ [1, 0.2] < 0:
        start, step = start + step, -step
    along = step / np.linalg.norm(step)
    angles = " to ".join(dict.fromkeys(f"{degrees:.1f}°" for degrees in fold.degrees))
    at = corner + start + 0.05 * step + 0.5 * height * np.array([-along[1], along[0]])
    text = f"{'mountain' if fold.is_mountain else 'valley'} {angles}"
    return Label(LABELS, text, at, height, math.degrees(math.atan2(along[1], along[0])))
