"""What tiles that are laid on a host know beyond their placement."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sunform.surfaces import bent


@dataclass(frozen=True, eq=False)
class ChosenFaces:
    """A host parted by a selection, in model coordinates as placed. Designs on the same host share one of these."""

    vertices: np.ndarray  # (n, 3)
    faces: np.ndarray  # (m, 3) anticlockwise seen from the active side
    others_vertices: np.ndarray  # the host's remaining faces; there may be none
    others_faces: np.ndarray
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Laid:
    host: str  # the host surface's name
    host_area: float  # m² of its selected faces
    size: np.ndarray  # (2,) a tile's width and length
    part: np.ndarray  # (modules,) the wall or roof plane, between creases, that each tile lies on
    course: np.ndarray  # (modules,)
    flat: np.ndarray  # (modules, 2) each tile's middle on its unrolled part
    outlines: tuple[tuple[np.ndarray, ...], ...]  # for each part, the closed (k, 2) rings of its edge and openings
    largest_gap_m: float
    largest_kink_deg: float
    bends: np.ndarray | None = None  # (modules, 4, 4, 3) nets as in surfaces/bending.py; None for rigid tiles

    def take(self, modules: np.ndarray) -> Laid:
        bends = None if self.bends is None else self.bends[modules]
        return replace(self, part=self.part[modules], course=self.course[modules], flat=self.flat[modules], bends=bends)


def as_bent(local: np.ndarray, laid: Laid | None) -> np.ndarray:
    """A tile's (k, 3) points as they are, or (modules, k, 3) in each bent tile's own frame."""
    return local if laid is None or laid.bends is None else bent(local, laid.bends, laid.size)
