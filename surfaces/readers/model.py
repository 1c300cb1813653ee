"""What a reader hands back."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Names = tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Model:
    """The triangles of one file.

    vertices: (n, 3) metres, z up, in the file's own coordinates.
    faces: (m, 3) in file order less the dropped ones, anticlockwise seen from the active side.
    name_sets: the combinations of layer, group, object, material and type names in the file.
    name_index: (m,) the combination that each face carries.
    dropped: how many degenerate, duplicate and non-finite triangles were removed.
    warnings: every assumption and repair.
    """

    file: str
    vertices: Floats
    faces: Ints
    name_sets: tuple[Names, ...]
    name_index: Ints
    dropped: int
    warnings: tuple[str, ...]

    @property
    def names(self) -> Names:
        """Every name that some face carries, in file order."""
        return tuple(dict.fromkeys(n for i in np.unique(self.name_index) for n in self.name_sets[i]))

    def names_of(self, face: int) -> Names:
        return self.name_sets[self.name_index[face]]
