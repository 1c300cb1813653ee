"""The kinds of [[surface]] and their own keys. A new kind is one class here, with a `shape`, named in `AnySurface`."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field, model_validator

from sunform import surfaces
from sunform.scenes.study.keys.base import Coordinate, Count, Share, Size, key
from sunform.scenes.study.keys.cladding import ActiveTileKeys, LayingKeys
from sunform.scenes.study.keys.mesh import MeshFile
from sunform.scenes.study.keys.selection import SelectionKeys
from sunform.scenes.study.keys.surface import SurfaceKeys

CellCount = Annotated[int, Field(ge=1, le=200)]


class ShapeKeys(SurfaceKeys):
    """Cell grid: how one unit is divided into cells."""

    cells: tuple[CellCount, CellCount] | None = key(
        None,
        "Number of cells in one unit, as [along the width, up the slope]. Default: 10 × 10; a panel gets cells of "
        "about 17 cm, at most 10 × 12.",
    )

    def shape(self) -> surfaces.Shape:
        raise NotImplementedError


class RectangleKeys(ShapeKeys):
    """Size: the rectangle that one unit covers."""

    width: Size = key(1.0, "Size along the horizontal edge, in m.")
    length: Size = key(1.0, "Size up the slope, in m. For a trough, the width of its aperture.")


class TileKeys(ActiveTileKeys, LayingKeys, SelectionKeys, RectangleKeys):
    """Repeats: join tiles or panels edge to edge into a cladding."""

    repeat: tuple[Count, Count] | Literal["infinite"] = key(
        (1, 1),
        'Number of tiles, as [along the width, up the slope]. "infinite" models a cladding so large that its edges '
        "do not matter.",
    )


class Panel(TileKeys):
    """A flat rectangle."""

    kind: Literal["panel"]
    focus_of: str | None = key(
        None,
        "Makes the panel the receiver of the earlier trough or dish of this name. It sits at the focus, faces the "
        "mirror and moves with it.",
    )

    def shape(self) -> surfaces.Shape:
        return surfaces.panel(self.width, self.length)


Shift = Annotated[float, Field(ge=-0.375, le=0.375)]
Amplitude = Annotated[float, Field(ge=0, le=0.5)]


class Tile(TileKeys):
    """A wavy tile with one wave along each side: the periodic Bézier tile of Cheng's thesis."""

    kind: Literal["tile"]
    shift_u: Shift = key(
        0.0, "Skew of the wave along the width, as a fraction of the width. Below −0.25 the wave overhangs."
    )
    amplitude_u: Amplitude = key(
        0.0, "Height of the control points of the wave along the width, as a fraction of the width."
    )
    shift_v: Shift = key(0.0, "Skew of the wave up the slope, as a fraction of the length.")
    amplitude_v: Amplitude = key(
        0.0, "Height of the control points of the wave up the slope, as a fraction of the length."
    )

    def shape(self) -> surfaces.Shape:
        genes = self.shift_u, self.amplitude_u, self.shift_v, self.amplitude_v
        return surfaces.bezier_tile(self.width, self.length, *genes)


class FreeTile(TileKeys):
    """A free-form tile: a periodic cubic NURBS surface that joins its neighbours smoothly."""

    kind: Literal["free-tile"]
    heights: list[list[float]] = key(
        ...,
        "Heights of the n × m control points, as fractions of the tile's shorter side. Give one list for each step "
        "along the width.",
    )

    def shape(self) -> surfaces.Shape:
        return surfaces.free_tile(self.width, self.length, self.heights)


class FoldedTile(TileKeys):
    """A tile of flat facets, with one ridge across each side."""

    kind: Literal["folded-tile"]
    depth_u: Annotated[float, Field(ge=0, le=100)] = key(
        0.0, "Depth of the fold along the width, as a fraction of the width."
    )
    ridge_u: Share = key(0.5, "Position of the ridge along the width: 0.5 gives an even fold, 0 or 1 a sawtooth.")
    depth_v: Annotated[float, Field(ge=0, le=100)] = key(
        0.0, "Depth of the fold up the slope, as a fraction of the length."
    )
    ridge_v: Share = key(0.5, "Position of the ridge up the slope: 0.5 gives an even fold, 0 or 1 a sawtooth.")

    def shape(self) -> surfaces.Shape:
        folds = {name: getattr(self, name) for name in ("depth_u", "ridge_u", "depth_v", "ridge_v")}
        return surfaces.folded_tile(self.width, self.length, **folds)


RimAngle = Annotated[float, Field(ge=0.01, le=175)]


class Trough(RectangleKeys):
    """A parabolic trough, straight along its width. `position` places the centre of its aperture."""

    kind: Literal["trough"]
    rim_angle: RimAngle = key(
        60.0, "Angle at the focus between the optical axis and the rim, in degrees. A larger one makes it deeper."
    )

    def shape(self) -> surfaces.Shape:
        return surfaces.trough(self.width, self.length, self.rim_angle)


class Dish(ShapeKeys):
    """A round parabolic dish. `position` places the centre of its aperture."""

    kind: Literal["dish"]
    diameter: Size = key(1.0, "Diameter of the aperture, in m.")
    rim_angle: RimAngle = key(
        45.0, "Angle at the focus between the optical axis and the rim, in degrees. A larger one makes it deeper."
    )

    def shape(self) -> surfaces.Shape:
        return surfaces.dish(self.diameter, self.rim_angle)


class Nurbs(ShapeKeys):
    """Any NURBS surface. It stays at its own coordinates unless you give it placing keys."""

    drawn: ClassVar[bool] = True
    kind: Literal["nurbs"]
    file: str | None = key(
        None,
        "A surface saved by geomdl's `export_json`, in m, instead of the keys below. "
        "From Python it may be the geomdl surface itself.",
    )
    control_points: list[list[tuple[Coordinate, Coordinate, Coordinate]]] | None = key(
        None, "The control net, as rows of [x, y, z] in m, with one row for each step along u."
    )
    weights: list[list[float]] | None = key(
        None, "One weight for each control point, in the same rows as `control_points`. Default: all 1."
    )
    degree: int | tuple[int, int] | None = key(
        None, "Degree of the surface: one number, or [u, v]. Default: 3, or less if the net is too small."
    )
    knots_u: list[float] | None = key(None, "Knot vector along u. Default: clamped and uniform.")
    knots_v: list[float] | None = key(None, "Knot vector along v. Default: clamped and uniform.")

    @model_validator(mode="after")
    def _has_one_source(self) -> Nurbs:
        net = ("control_points", "weights", "degree", "knots_u", "knots_v")
        if self.file and (given := [name for name in net if getattr(self, name) is not None]):
            raise ValueError(f"file gives the whole surface. Remove {', '.join(given)}.")
        if not self.file and self.control_points is None:
            raise ValueError("it needs control_points, or a file that geomdl wrote. Add one of them.")
        return self

    def shape(self) -> surfaces.Shape:
        assert self.control_points is not None  # `Inputs.shape` reads a file
        return surfaces.nurbs(self.control_points, self.weights, self.degree, self.knots_u, self.knots_v)


AnyTile = Panel | Tile | FreeTile | FoldedTile
AnySurface = Panel | Tile | FreeTile | FoldedTile | Trough | Dish | Nurbs | MeshFile
