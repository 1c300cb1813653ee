"""The keys of kind = "mesh"."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from sunform.scenes.study.keys.base import Size, key
from sunform.scenes.study.keys.selection import SelectionKeys
from sunform.scenes.study.keys.surface import SurfaceKeys


class MeshFile(SelectionKeys, SurfaceKeys):
    """Triangles from a CAD file. They stay where they were drawn unless placed. Faces not selected are an obstacle."""

    drawn: ClassVar[bool] = True
    kind: Literal["mesh"]
    file: str = key(..., "Path, from the study's folder.")
    units: Literal["m", "cm", "mm", "km", "in", "ft"] | None = key(None, "Default: as the file declares, else m.")
    up: Literal["y", "z"] | None = key(None, "The file's vertical axis. Default: as its format has it.")
    flip: bool = key(False, "Make the other side the active one.")
    max_edge: Size | None = key(None, "Split PV triangles until no edge is longer, in m, for a finer map.")
    cells: Annotated[int, Field(ge=1, le=4096)] = key(
        64, "Patches of triangles that count as cells; rounded down to a power of two."
    )
