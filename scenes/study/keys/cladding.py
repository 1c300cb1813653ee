"""The keys that lay panels and tiles on a building, and that choose which of them have cells."""

from __future__ import annotations

from typing import Literal

from sunform.scenes.study.keys.base import Coordinate, Distance, Size, Table, key


class LayingKeys(Table):
    """Cladding a building: lay the tiles on the walls and roofs of a host, in level courses."""

    on: str | None = key(
        None,
        "Name of the host, an earlier mesh or NURBS surface. The keys for choosing faces say which of its faces are "
        "clad. With `tilt`, and `pitch` or `row_gap`, the tiles stand in racks on a flat roof.",
    )
    joint: Distance = key(0.02, "Clear distance between neighbouring tiles, in m.")
    setback: Distance = key(0.0, "Strip kept clear along the host's edges and openings, in m.")
    standoff: Distance = key(0.05, "Distance from the host to the back of a tile, in m.")
    bond: Literal["stack", "running"] = key(
        "stack", "Whether the tiles line up from course to course, or every other course is offset by half a tile."
    )
    fit: Literal["rigid", "bent"] = key(
        "rigid", "Whether a tile keeps its shape, or follows the host's curve as a flexible laminate does."
    )
    bend_radius: Size = key(0.5, "Smallest radius to which a bent tile may be bent, in m. Tighter places stay bare.")
    grid_shift: tuple[Coordinate, Coordinate] | None = key(
        None,
        "Fixes the grid of tiles: its offset in m, as [along the courses, up the slope]. Default: the offset at which "
        "the most tiles fit.",
    )


class ActiveTileKeys(Table):
    """Active tiles: give cells only to those tiles on a host that are worth it. A tile must pass every key."""

    active: Literal["all", "paying"] = key(
        "all", '"paying" keeps the tiles whose electricity repays, by `[cost]`, what they cost more than a blank.'
    )
    min_kwh_m2: Distance | None = key(None, "Keep the tiles whose cells receive at least this much light, in kWh/m².")
    max_kw: Size | None = key(None, "Keep the best-lit tiles up to this rated power, in kW.")
    blanks: bool = key(
        True, "The other tiles stay as blanks, which look alike and have no cells. If false, they are left out."
    )

    @property
    def chooses_tiles(self) -> bool:
        return self.active != "all" or self.min_kwh_m2 is not None or self.max_kw is not None
