"""The keys of kind = "mesh"."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from sunform.scenes.study.keys.base import Coordinate, Share, Size, key
from sunform.scenes.study.keys.surface import SurfaceKeys


class MeshFile(SurfaceKeys):
    """Triangles from a CAD file. They stay where they were drawn unless they are placed."""

    drawn: ClassVar[bool] = True
    kind: Literal["mesh"]
    file: str = key(..., "Path, from the study's folder.")
    units: Literal["m", "cm", "mm", "km", "in", "ft"] | None = key(None, "Default: as the file declares, else m.")
    up: Literal["y", "z"] | None = key(None, "The file's vertical axis. Default: as its format has it.")
    flip: bool = key(False, "Make the other side the active one.")
    max_edge: Size | None = key(None, "Split PV triangles until no edge is longer, in m, for a finer map.")
    select: str | list[str] | None = key(
        None,
        "Layers, groups or objects that take the role; `*` stands for any text. The rest is an obstacle.",
    )
    select_tilt: tuple[float, float] | None = key(None, "Or, or also: faces with a tilt in this range.")
    select_azimuth: tuple[float, float] | None = key(None, "Likewise, clockwise from the first to the second.")
    select_height: tuple[Coordinate, Coordinate] | None = key(None, "Likewise, by their z in m.")
    select_sky: Share | None = key(
        None, "Likewise, faces that the model leaves at least this share of their sky. 0.3 drops indoor floors."
    )
    cells: Annotated[int, Field(ge=1, le=4096)] = key(
        64, "Patches of triangles that count as cells; rounded down to a power of two."
    )
