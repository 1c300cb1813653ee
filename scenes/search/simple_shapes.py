"""Where the search of a free-form tile starts, and which of its heights move together."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sunform.optim import Variable
from sunform.scenes.search.scoring import Design
from sunform.scenes.study import Study

_AMPLITUDES = (0.6, 0.3, 1.0)  # of what the bounds allow

Net = list[list[Variable]]


def nets_of(study: Study, variables: tuple[Variable, ...]) -> list[Net]:
    """The heights of each free-form tile of which all vary."""
    ranges = {study.address(variable.name).path: variable for variable in variables if not variable.choices}
    nets = []
    for index, keys in enumerate(study.settings.surface):
        heights = getattr(keys, "heights", [])
        paths = [[("surface", index, "heights", i, j) for j in range(len(row))] for i, row in enumerate(heights)]
        if paths and len({len(row) for row in paths}) == 1 and all(path in ranges for row in paths for path in row):
            nets.append([[ranges[path] for path in row] for row in paths])
    return nets


def simple_shapes(nets: list[Net], given: Design, most: int) -> list[Design]:
    """Straight waves and sawteeth. Random heights give crumpled shapes, from which a search seldom finds these."""
    designs = []
    for amplitude in _AMPLITUDES:
        for net in nets:
            for pattern in _patterns(len(net), len(net[0])):
                pairs = zip((variable for row in net for variable in row), pattern.ravel().tolist(), strict=True)
                heights = {v.name: (v.low + v.high + amplitude * level * (v.high - v.low)) / 2 for v, level in pairs}
                designs.append(given | heights)
    return designs[:most]


def lines_of(nets: list[Net]) -> tuple[tuple[tuple[str, ...], ...], ...]:
    """Each net's lines along the width, and those up the slope. Moving a whole line keeps a straight wave straight."""
    names = [[tuple(variable.name for variable in row) for row in net] for net in nets]
    return tuple(
        lines
        for net in names
        for lines in (tuple(zip(*net, strict=True)), tuple(net))
        if min(len(net), len(net[0])) > 1
    )


def _patterns(rows: int, columns: int) -> Iterator[np.ndarray]:
    """(rows, columns) levels from −1 to 1, no two alike."""
    u, v = np.meshgrid(np.arange(rows) / rows, np.arange(columns) / columns, indexing="ij")
    shapes = []
    for place in (v, u):
        turn = 2 * np.pi * place
        shapes += [np.cos(turn), -place, place, np.cos(2 * turn), np.cos(turn - np.pi / 4)]
    shapes += [np.cos(2 * np.pi * (u + v)), np.cos(2 * np.pi * (u - v))]
    levels = (np.round(2 * (shape - shape.min()) / np.ptp(shape) - 1, 9) for shape in shapes if np.ptp(shape) > 1e-6)
    yield from {(level + 0.0).tobytes(): level for level in levels}.values()
