"""What is exported: named parts, and the welded model that the format writers receive."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.georeference import Georeference
from sunform.surfaces.patch import Patch
from sunform.surfaces.triangles import area_vectors, components
from sunform.surfaces.writers.tiling import Tiling

ROLES = ("pv", "obstacle", "mirror")


@dataclass(frozen=True, eq=False)
class Part:
    """One surface of a scene, in world metres with z up.

    `faces` (m, 3) index `vertices` (n, 3) and wind towards the active side. `values` (m,) is irradiation
    in kWh/m², and `is_cell` (m,) marks the faces under cells. `patches` are the exact surfaces, one per
    tile or unit and none for an imported mesh. `outlines` are polylines (k, 3) around the cells.
    `opacity` is that of the faces without cells.
    """

    name: str
    role: Literal["pv", "obstacle", "mirror"]
    vertices: np.ndarray
    faces: np.ndarray
    values: np.ndarray | None = None
    is_cell: np.ndarray | None = None
    patches: tuple[Patch, ...] = ()
    outlines: tuple[np.ndarray, ...] = ()
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Body:
    """A welded part in the file's units. Every face has a value (NaN for none) and a cell flag."""

    name: str
    role: str
    vertices: np.ndarray
    faces: np.ndarray
    values: np.ndarray
    is_cell: np.ndarray
    patches: tuple[Patch, ...]
    outlines: tuple[np.ndarray, ...]
    solid: bool = False
    opacity: float = 1.0

    def only(self, chosen: np.ndarray) -> "Body":
        """The `chosen` faces (m,), without the vertices that the others used."""
        used, faces = np.unique(self.faces[chosen], return_inverse=True)
        return replace(
            self,
            vertices=self.vertices[used],
            faces=faces.reshape(-1, 3),
            values=self.values[chosen],
            is_cell=self.is_cell[chosen],
        )

    def scaled(self, factor: float) -> "Body":
        return replace(
            self,
            vertices=self.vertices * factor,
            patches=tuple(replace(patch, points=patch.points * factor) for patch in self.patches),
            outlines=tuple(outline * factor for outline in self.outlines),
        )


@dataclass(frozen=True, eq=False)
class Model:
    """Everything in one file. `value_range` is the colour scale's ends in kWh/m², if any face has a value."""

    bodies: tuple[Body, ...]
    units: str
    value_range: tuple[float, float] | None
    tilings: tuple[Tiling[Body], ...] = ()  # only for formats with blocks
    georeference: Georeference = field(default_factory=Georeference)

    @property
    def description(self) -> str:
        """One line of ASCII for the file's header."""
        text = f"sunform export; units: {self.units}"
        if self.value_range:
            text += "; colours: viridis from {:.0f} to {:.0f} kWh/m2".format(*self.value_range)
        return text


def welded(part: Part) -> Body:
    """The part with coincident vertices joined, so that adjoining tiles are one surface."""
    _check(part)
    vertices, count = np.asarray(part.vertices, dtype=float), len(part.faces)
    faces = first_coincident(vertices)[part.faces]
    body = Body(
        printable(part.name) or part.role,
        part.role,
        vertices,
        faces,
        np.full(count, np.nan) if part.values is None else np.asarray(part.values, dtype=float),
        np.zeros(count, dtype=bool) if part.is_cell is None else np.asarray(part.is_cell, dtype=bool),
        tuple(part.patches),
        tuple(np.asarray(outline, dtype=float) for outline in part.outlines),
        opacity=part.opacity,
    )
    sound = np.linalg.norm(area_vectors(vertices, faces), axis=1) > 0
    if not sound.any():
        raise GeometryError(f"surface {part.name!r} has no area, so there is nothing to export.")
    return body.only(sound)


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in name).strip()


def first_coincident(points: np.ndarray) -> np.ndarray:
    """For each of `points` (n, 3), the index of the first that differs from it only by rounding."""
    from scipy.spatial import KDTree

    # Survey coordinates round more coarsely than the model's size alone would suggest.
    tolerance = 1e-9 * np.ptp(points, axis=0).max() + 16 * np.spacing(np.abs(points).max())
    first, second = KDTree(points).query_pairs(tolerance, output_type="ndarray").T
    groups = components(first, second, len(points))
    return np.unique(groups, return_index=True)[1][groups]


def signed_volume(vertices: np.ndarray, faces: np.ndarray) -> float:
    """The volume inside closed faces; negative if they face inwards."""
    heights = vertices[faces[:, 0]] - vertices[faces[0, 0]]
    return float((area_vectors(vertices, faces) * heights).sum() / 3)


def _check(part: Part) -> None:
    vertices, faces = np.asarray(part.vertices), np.asarray(part.faces)
    if part.role not in ROLES:
        fault = f"its role is {part.role!r}; choose one of {', '.join(ROLES)}"
    elif vertices.shape[1:] != (3,) or vertices.dtype.kind not in "fiu" or not np.isfinite(vertices).all():
        fault = "its vertices must be finite numbers of shape (n, 3)"
    elif faces.shape[1:] != (3,) or faces.dtype.kind not in "iu" or not len(faces):
        fault = "its faces must be at least one row of three vertex numbers"
    elif faces.min() < 0 or faces.max() >= len(vertices):
        fault = f"its faces must use vertices 0 to {len(vertices) - 1}"
    elif any(each is not None and np.shape(each) != (len(faces),) for each in (part.values, part.is_cell)):
        fault = f"its values and is_cell must have one entry for each of its {len(faces)} faces"
    else:
        return
    raise GeometryError(f"surface {part.name!r} cannot be exported: {fault}.")
