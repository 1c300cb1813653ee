"""The kinds of [[surface]] and their own keys. A new kind is one class here, with a `shape`, named in `AnySurface`."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from sunform import surfaces
from sunform.scenes.study.keys.base import Coordinate, Count, Share, Size, key
from sunform.scenes.study.keys.mesh import MeshFile
from sunform.scenes.study.keys.surface import SurfaceKeys

CellCount = Annotated[int, Field(ge=1, le=200)]


class ShapeKeys(SurfaceKeys):
    """Keys of every kind but `mesh`."""

    cells: tuple[CellCount, CellCount] | None = key(
        None,
        "The grid of cells, [along the width, up the slope]. Default: 10 × 10; on panels about 17 cm, at most 10 × 12.",
    )

    def shape(self) -> surfaces.Shape:
        raise NotImplementedError


class RectangleKeys(ShapeKeys):
    """Keys of panels, tiles and troughs."""

    width: Size = key(1.0, "m along the level edge.")
    length: Size = key(1.0, "m up the slope; a trough's aperture.")


class TileKeys(RectangleKeys):
    """Keys of panels and all tiles."""

    repeat: tuple[Count, Count] | Literal["infinite"] = key(
        (1, 1),
        'Tiles joined edge to edge, [along the width, up the slope], or "infinite" for an endless cladding.',
    )


class Panel(TileKeys):
    """A flat rectangle."""

    kind: Literal["panel"]
    focus_of: str | None = key(
        None, "Name of an earlier trough or dish: the panel sits at its focus, faces it and moves with it."
    )

    def shape(self) -> surfaces.Shape:
        return surfaces.panel(self.width, self.length)


Shift = Annotated[float, Field(ge=-0.375, le=0.375)]
Amplitude = Annotated[float, Field(ge=0, le=0.5)]


class Tile(TileKeys):
    """Cheng's periodic Bézier tile, with one wave along each side."""

    kind: Literal["tile"]
    shift_u: Shift = key(0.0, "Skews the wave along the width, as a share of it. Below −0.25 it overhangs.")
    amplitude_u: Amplitude = key(0.0, "Height of that wave's control points, as a share of the width.")
    shift_v: Shift = key(0.0, "Skews the wave up the slope, as a share of the length.")
    amplitude_v: Amplitude = key(0.0, "Height of that wave's control points, as a share of the length.")

    def shape(self) -> surfaces.Shape:
        genes = self.shift_u, self.amplitude_u, self.shift_v, self.amplitude_v
        return surfaces.bezier_tile(self.width, self.length, *genes)


class FreeTile(TileKeys):
    """A periodic cubic NURBS tile that joins its neighbours smoothly."""

    kind: Literal["free-tile"]
    heights: list[list[float]] = key(
        ...,
        "An n × m net of control heights, as shares of the shorter side: one list for each step along the width.",
    )

    def shape(self) -> surfaces.Shape:
        return surfaces.free_tile(self.width, self.length, self.heights)


class FoldedTile(TileKeys):
    """A tile of flat facets, with one ridge across each side."""

    kind: Literal["folded-tile"]
    depth_u: Annotated[float, Field(ge=0, le=100)] = key(0.0, "Depth of the fold along the width, as a share of it.")
    ridge_u: Share = key(0.5, "Where its ridge lies: 0.5 is an even fold, 0 and 1 are sawteeth.")
    depth_v: Annotated[float, Field(ge=0, le=100)] = key(
        0.0, "Depth of the fold up the slope, as a share of the length."
    )
    ridge_v: Share = key(0.5, "Where its ridge lies.")

    def shape(self) -> surfaces.Shape:
        folds = {name: getattr(self, name) for name in ("depth_u", "ridge_u", "depth_v", "ridge_v")}
        return surfaces.folded_tile(self.width, self.length, **folds)


RimAngle = Annotated[float, Field(ge=0.01, le=175)]


class Trough(RectangleKeys):
    """A parabolic trough, straight along its width. Its centre is that of its aperture."""

    kind: Literal["trough"]
    rim_angle: RimAngle = key(60.0, "Degrees between the axis and the rim, seen from the focus.")

    def shape(self) -> surfaces.Shape:
        return surfaces.trough(self.width, self.length, self.rim_angle)


class Dish(ShapeKeys):
    """A round paraboloid. Its centre is that of its aperture."""

    kind: Literal["dish"]
    diameter: Size = key(1.0, "m across the rim.")
    rim_angle: RimAngle = key(45.0, "Degrees between the axis and the rim, seen from the focus.")

    def shape(self) -> surfaces.Shape:
        return surfaces.dish(self.diameter, self.rim_angle)


class Nurbs(ShapeKeys):
    """Any NURBS surface. It stays where its points are unless it is placed."""

    drawn: ClassVar[bool] = True
    kind: Literal["nurbs"]
    control_points: list[list[tuple[Coordinate, Coordinate, Coordinate]]] = key(
        ..., "Rows of [x, y, z] in m: one row for each step along u."
    )
    weights: list[list[float]] | None = key(None, "Rows like those of `control_points`, a number for each. Default: 1.")
    degree: int | tuple[int, int] | None = key(None, "One, or [u, v]. Default: 3, or what the net allows.")
    knots_u: list[float] | None = key(None, "Default: clamped and even.")
    knots_v: list[float] | None = key(None, "Default: clamped and even.")

    def shape(self) -> surfaces.Shape:
        return surfaces.nurbs(self.control_points, self.weights, self.degree, self.knots_u, self.knots_v)


AnySurface = Panel | Tile | FreeTile | FoldedTile | Trough | Dish | Nurbs | MeshFile
