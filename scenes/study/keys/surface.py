"""The keys that every [[surface]] has, group by group. In a study file they are one flat table."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from sunform.scenes.study.keys.base import Bearing, Coordinate, Count, Distance, Share, Size, Table, Tilt, key

Wiring = Literal["series-along", "series-across", "parallel-along", "parallel-across", "ideal"]


class NamingKeys(Table):
    """Name and role."""

    name: Annotated[str, Field(min_length=1, max_length=200)] = key(
        "", "Its name in results and in `[optimize.vary]`. Default: its kind, numbered if there are several."
    )
    kind: str = key(..., "What it is. Each kind has further keys of its own.")
    role: Literal["pv", "obstacle", "mirror"] = key("pv", "PV collects light; the others shade and reflect.")
    like: str | None = key(None, "Take every key that is not given here from the earlier surface of this name.")


class PlacingKeys(Table):
    """Placing."""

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


class ArrayKeys(Table):
    """Rows and columns."""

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


class TrackingKeys(Table):
    """Sun tracking."""

    tracking: Literal["fixed", "single-axis", "two-axis"] = key("fixed", "Trackers set their own tilt and azimuth.")
    axis_azimuth: Bearing = key(180.0, "Compass direction in which a tracker's rows, and a single axis, run.")
    max_angle: Annotated[float, Field(gt=0, le=90)] | None = key(
        None, "A tracker's greatest tilt in degrees. Default: 60 on one axis; 90 on two, and for a concentrator."
    )
    backtrack: bool | None = key(
        None, "Single-axis rows turn back so as not to shade one another. Default: true, but for a concentrator."
    )


class OpticsKeys(Table):
    """Reflection."""

    reflectance: Share = key(0.0, "Share of the light that it reflects diffusely, on both sides.")
    reflectivity: Annotated[float, Field(gt=0, le=1)] = key(0.9, "Share that a mirror's front reflects.")
    slope_error: Annotated[float, Field(ge=0, le=200)] = key(
        0.0, "Standard deviation of a mirror's normal on each axis, in mrad."
    )


class CellKeys(Table):
    """Cells and cover glass."""

    bifacial: bool = key(False, "The rear collects light too. Otherwise it is not traced, and reported as 0.")
    bifaciality: Share = key(0.7, "The rear's efficiency as a share of the front's.")
    glass: Literal["physical", "ashrae", "martin-ruiz", "none"] = key(
        "physical", "pvlib's model of the cover glass's loss at slanting light."
    )
    coverage: Annotated[float, Field(gt=0, le=100)] | None = key(
        None, "m² of cells per m² of footprint: each tile keeps its best-lit whole cells. Default: all cells."
    )
    cladding_reflectance: Share | None = key(None, "Of the parts without cells. Default: `reflectance`.")


class WiringKeys(Table):
    """Wiring and cell temperature."""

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


# pydantic lists the last base's keys first.
class SurfaceKeys(WiringKeys, CellKeys, OpticsKeys, TrackingKeys, ArrayKeys, PlacingKeys, NamingKeys):
    """Keys of every surface."""

    # A drawn shape keeps the coordinates it was given; the others are made at the origin and then placed.
    drawn: ClassVar[bool] = False
