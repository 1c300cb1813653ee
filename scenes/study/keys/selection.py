"""The keys that choose some faces of a model."""

from __future__ import annotations

from sunform.scenes.study.keys.base import Coordinate, Share, Table, key


class SelectionKeys(Table):
    """Choosing faces: take part of a model. A face must pass every key that is given."""

    select: str | list[str] | None = key(
        None, "Names of the layers, groups, objects or materials to take; `*` stands for any text."
    )
    exclude: str | list[str] | None = key(None, "Names to leave out, such as the windows; written like `select`.")
    select_tilt: tuple[float, float] | None = key(
        None, "Take only faces with a tilt in this range, in degrees: 0 faces up, 90 is a wall."
    )
    select_azimuth: tuple[float, float] | None = key(
        None, "Take only faces that look between these compass bearings, clockwise from the first to the second."
    )
    select_height: tuple[Coordinate, Coordinate] | None = key(
        None, "Take only what lies between these two values of z, in m."
    )
    select_points: list[tuple[Coordinate, Coordinate, Coordinate]] | None = key(
        None,
        "Take only the walls and roofs on which these points lie, each [x, y, z] in m. A wall reaches to its creases. "
        "The studio writes these where names and directions cannot say what was clicked.",
    )
    select_sky: Share | None = key(
        None,
        "Take only faces that see at least this fraction of the sky in front of them. 0.3 leaves out indoor floors.",
    )

    @property
    def selects(self) -> bool:
        """Whether any of these keys is given."""
        return any(getattr(self, name) for name in SelectionKeys.model_fields)
