"""The keys of a [[surface]]. A new kind is one class here, with a `shape`, named in `AnySurface`."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from sunform import surfaces
from sunform.scenes.table import Bearing, Coordinate, Count, Distance, Share, Size, Table, Tilt, key

CellCount = Annotated[int, Field(ge=1, le=200)]
Wiring = Literal["series-along", "series-across", "parallel-along", "parallel-across", "ideal"]


class SurfaceKeys(Table):
    """Keys of every surface."""

    # A drawn shape keeps the coordinates it was given; the others are made at the origin and then placed.
    drawn: ClassVar[bool] = False

    name: Annotated[str, Field(min_length=1, max_length=200)] = key(
        "", "Its name in results and in `[optimize.vary]`. Default: its kind, numbered if there are several."
    )
    kind: str = key(..., "What it is. Each kind has further keys of its own.")
    role: Literal["pv", "obstacle", "mirror"] = key("pv", "PV collects light; the others shade and reflect.")
    like: str | None = key(None, "Take every key that is not given here from the earlier surface of this name.")

    tilt: Tilt | None = key(None, "Degrees from level; 90 is a wall. Default: 0, or the middle of `[poses]`.")
    azimuth: Bearing | None = key(
        None,
        "Where it faces, in degrees clockwise from north. Default: the equator, or the middle of `[poses]`.",
    )
    position: Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=3)] | None = key(
        None,
        "[x, y, z] in m of its centre, or the whole array's; [x, y] with `clearance`. Default: x = y = 0.",
    )
    clearance: Distance | None = key(
        None,
        "m from the ground up to its lowest point. Default: 1, unless `position` or a drawing gives the height.",
    )

    rows: Count | None = key(None, "Rows, one behind the other. Default: 1.")
    pitch: Size | None = key(None, "m from one row's centre to the next, measured level (or along `row_slope`).")
    row_gap: Distance | None = key(None, "m clear between two rows, instead of `pitch`. Trackers: when level.")
    columns: Count | None = key(None, "Units side by side in each row. Default: 1.")
    gap: Distance = key(0.0, "m clear between two columns.")
    plot: tuple[Size, Size] | None = key(None, "[width, depth] in m to fill, instead of `rows` and `columns`.")
    row_slope: Annotated[float, Field(ge=-90, le=90)] | None = key(
        None,
        "Degrees at which the rows climb: a roof's pitch, or 90 for lamellas. Default: they follow the ground.",
    )
    row_turn: Annotated[float, Field(ge=-90, le=90)] = key(
        0.0, "Degrees added to `tilt` and `row_slope` from each row to the next, for a curved roof."
    )

    tracking: Literal["fixed", "single-axis", "two-axis"] = key("fixed", "Trackers set their own tilt and azimuth.")
    axis_azimuth: Bearing = key(180.0, "Compass direction in which a tracker's rows, and a single axis, run.")
    max_angle: Annotated[float, Field(gt=0, le=90)] | None = key(
        None, "A tracker's greatest tilt in degrees. Default: 60 on one axis; 90 on two, and for a concentrator."
    )
    backtrack: bool | None = key(
        None, "Single-axis rows turn back so as not to shade one another. Default: true, but for a concentrator."
    )

    reflectance: Share = key(0.0, "Share of the light that it reflects diffusely, on both sides.")
    reflectivity: Annotated[float, Field(gt=0, le=1)] = key(0.9, "Share that a mirror's front reflects.")
    slope_error: Annotated[float, Field(ge=0, le=200)] = key(
        0.0, "Standard deviation of a mirror's normal on each axis, in mrad."
    )

    bifacial: bool = key(False, "The rear collects light too. Otherwise it is not traced, and reported as 0.")
    bifaciality: Share = key(0.7, "The rear's efficiency as a share of the front's.")
    glass: Literal["physical", "ashrae", "martin-ruiz", "none"] = key(
        "physical", "pvlib's model of the cover glass's loss at slanting light."
    )
    coverage: Annotated[float, Field(gt=0, le=100)] | None = key(
        None, "m² of cells per m² of footprint: each tile keeps its best-lit whole cells. Default: all cells."
    )
    cladding_reflectance: Share | None = key(None, "Of the parts without cells. Default: `reflectance`.")
    wiring: Wiring | None = key(
        None,
        "How the cells of one tile or panel are joined. Default: series-along; ideal on imported meshes.",
    )
    bypass_diodes: Annotated[int, Field(ge=0, le=40_000)] = key(3, "In each string.")
    mounting: Literal["building-integrated", "roof", "open-rack"] | None = key(
        None,
        "Sets how hot the cells run. Default: open-rack for panels and troughs, else building-integrated.",
    )
    module: str | None = key(None, "Use the cells of this module in pvlib's CEC library. Default: mono-Si.")
    datasheet: dict[str, float] | None = key(
        None,
        "Or of this one: v_mp, i_mp, v_oc, i_sc, cells_in_series, area_m2; alpha_isc and beta_voc in %/K.",
    )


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


AnySurface = Panel | Tile | FreeTile | FoldedTile | Trough | Dish | Nurbs | MeshFile
