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
    file: str = key(
        ...,
        "Path of the model, relative to the study's folder: IFC, Rhino, COLLADA, KMZ, STEP, DXF, CityGML, "
        "CityJSON, glTF, OBJ, STL or PLY.",
    )
    units: Literal["m", "cm", "mm", "km", "in", "ft"] | None = key(
        None, "Length unit of the file. Default: the one that the file declares, otherwise m."
    )
    up: Literal["y", "z"] | None = key(
        None, "The axis that points up in the file. Default: the file format's convention."
    )
    flip: bool = key(False, "Swap the front and rear of every face, if the wrong side collects the light.")
    max_edge: Size | None = key(
        None, "Longest edge of a PV triangle, in m. Larger triangles are split, for a finer irradiation map."
    )
    cells: Annotated[int, Field(ge=1, le=4096)] = key(
        64,
        "Number of patches into which the triangles are grouped, each of which counts as one cell. Rounded down to "
        "a power of two.",
    )
