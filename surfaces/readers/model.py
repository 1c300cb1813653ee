"""What a reader hands back."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Names = tuple[str, ...]

# How each warning about the direction of faces ends.
FLIP_ADVICE = ". Check the active side in the picture, and set flip = true if it is the wrong one"


@dataclass(frozen=True, eq=False)
class Model:
    """The triangles of one file.

    vertices: (n, 3) metres, z up, in the file's own coordinates.
    faces: (m, 3) in file order less the dropped ones, anticlockwise seen from the active side.
    name_sets: the combinations of layer, group, object, material and type names in the file.
    name_index: (m,) the combination that each face carries.
    dropped: how many degenerate, duplicate and non-finite triangles were removed.
    warnings: every assumption and repair.
    side_index: (m, 2) the combinations on each face's front and back, which differ where it was drawn from
        both sides under different names. None if no face was.
    metres_per_unit, up: how the file's numbers were understood.
    """

    file: str
    vertices: Floats
    faces: Ints
    name_sets: tuple[Names, ...]
    name_index: Ints
    dropped: int
    warnings: tuple[str, ...]
    side_index: Ints | None = None
    metres_per_unit: float = 1.0
    up: str = "z"

    @property
    def names(self) -> Names:
        """Every name that some face carries, in file order."""
        return tuple(dict.fromkeys(n for i in np.unique(self.name_index) for n in self.name_sets[i]))

    def names_of(self, face: int) -> Names:
        return self.name_sets[self.name_index[face]]

    def remade(self, vertices: Floats, faces: Ints, parent: Ints) -> "Model":
        """With other faces, each of which carries the names of its `parent`."""
        sides = None if self.side_index is None else self.side_index[parent]
        return replace(self, vertices=vertices, faces=faces, name_index=self.name_index[parent], side_index=sides)

    def turned(self, some: Mask) -> "Model":
        """With the back of some faces as their front."""
        sides = None if self.side_index is None else np.where(some[:, None], self.side_index[:, ::-1], self.side_index)
        return replace(self.flipped(some), side_index=sides)

    def flipped(self, some: Mask) -> "Model":
        """With some faces reversed. Names stay with the front, so a side that is chosen by name is reversed too."""
        return (
            replace(self, faces=np.where(some[:, None], self.faces[:, [0, 2, 1]], self.faces)) if some.any() else self
        )
