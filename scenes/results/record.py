"""Everything that a command found out, as plain data."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from sunform.scenes.results.figure import MAPS, Figure
from sunform.scenes.study import Study
from sunform.surfaces.triangles import area_vectors, unit_normals

# Format 2 added tiles laid on a host, which a reader of format 1 would refuse as damage. Format 1 opens unchanged.
FORMAT = 2


@dataclass(frozen=True, eq=False)
class Record:
    summary: dict[str, Any]  # as summary.json
    study: Study  # as it was given
    figures: tuple[Figure, ...] = ()
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # each is written as NAME.csv
    best: Study | None = None  # after a search: the chosen design, which the figures show
    sensors: tuple[Figure, ...] = ()  # apart from the figures, since nobody builds them

    @property
    def shown(self) -> Study:
        """The study that the figures belong to."""
        return self.best or self.study

    def triangles(self) -> pd.DataFrame:
        """One line for each PV triangle, in the user's coordinates."""
        lit = [triangles_of(figure) for figure in self.figures if figure.maps is not None]
        return pd.concat(lit, ignore_index=True) if lit else pd.DataFrame()


def triangles_of(figure: Figure) -> pd.DataFrame:
    assert figure.cell is not None
    areas, modules = np.linalg.norm(area_vectors(figure.vertices, figure.faces), axis=1), len(figure.anchors)
    if figure.laid and figure.laid.bends is not None:
        vertices, faces = figure.mesh()
        centres, normals = vertices[faces].mean(axis=1), unit_normals(vertices, faces)
    else:
        centres = figure.place(figure.vertices[figure.faces].mean(axis=1)).reshape(-1, 3)
        normals = (unit_normals(figure.vertices, figure.faces) @ figure.rotations.swapaxes(1, 2)).reshape(-1, 3)
    return pd.DataFrame(
        {
            "surface": figure.name,
            **dict(zip("xyz", centres.T, strict=True)),
            "area_m2": np.tile(areas, modules),
            **{f"{name}_kwh_m2": figure.values(name) for name in MAPS},
            **dict(zip(("nx", "ny", "nz"), normals.T, strict=True)),
            "row": np.repeat(figure.row + 1, len(areas)),
            "module": np.repeat(np.arange(modules) + 1, len(areas)),
            "cell": np.tile(figure.cell + 1, modules),
            "is_cell": figure.is_cell(),
        }
    )


def nested(values: dict[str, Any]) -> dict[str, Any]:
    """Dotted metric names as tables within tables."""
    tree: dict[str, Any] = {}
    for name, value in values.items():
        table, _, leaf = name.rpartition(".")
        (tree.setdefault(table, {}) if table else tree)[leaf] = value
    return tree


def json_ready(value: Any) -> Any:
    """JSON has no infinity: it becomes null."""
    if isinstance(value, dict):
        return {name: json_ready(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
