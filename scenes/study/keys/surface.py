"""The keys that every [[surface]] has, group by group. In a study file they are one flat table."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, field_validator

from sunform.scenes.study.keys.base import Bearing, Coordinate, Count, Distance, Share, Size, Table, Tilt, key
from sunform.scenes.study.keys.colour import ColourKeys

Wiring = Literal["series-along", "series-across", "parallel-along", "parallel-across", "ideal", "half-cut", "thin-film"]


class NamingKeys(Table):
    """Name and role: what the surface is, and what it does in the scene."""

    name: Annotated[str, Field(min_length=1, max_length=200)] = key(
        "", "The surface's name in results and in `[optimize.vary]`. Default: its kind, numbered if there are several."
    )
    kind: str = key(..., "The type of geometry. Each kind has further keys of its own.")
    role: Literal["pv", "obstacle", "mirror", "sensor"] = key(
        "pv",
        "pv collects light, an obstacle shades and scatters it, and a mirror reflects it specularly. A sensor reads "
        "the light without casting shade, and is left out of all totals; without a `kind` it is a point.",
    )
    like: str | None = key(None, "Name of an earlier surface from which to copy every key that is not given here.")


class PlacingKeys(Table):
    """Placing: where the surface stands and which way it faces."""

    tilt: Tilt | None = key(
        None, "Tilt from horizontal, in degrees; 90 is a wall. Default: 0, or the middle tilt of `[poses]`."
    )
    azimuth: Bearing | None = key(
        None,
        "Direction that the surface faces, in degrees clockwise from north; 180 is south. Default: towards the "
        "equator, or the middle azimuth of `[poses]`.",
    )
    position: Annotated[tuple[Coordinate, ...], Field(min_length=2, max_length=3)] | None = key(
        None,
        "Centre of the surface, or of its whole array, as [x, y, z] in m. Give only [x, y] if `clearance` sets the "
        "height. Default: x = y = 0.",
    )
    clearance: Distance | None = key(
        None,
        "Height of the lowest point above the ground, in m. Default: 1, unless `position` or the drawn geometry "
        "sets the height.",
    )


class ArrayKeys(Table):
    """Arrays: copy the surface into rows and columns, as in a solar field or a stack of lamellas."""

    rows: Count | None = key(None, "Number of rows, one behind the other. Default: 1.")
    pitch: Size | None = key(
        None,
        "Distance between the centres of neighbouring rows, in m, measured horizontally or along `row_slope`. The "
        "ground cover ratio of panels is `length` / `pitch`.",
    )
    row_gap: Distance | None = key(
        None,
        "Clear distance between neighbouring rows, in m, as an alternative to `pitch`. Sun trackers are measured "
        "lying flat.",
    )
    columns: Count | None = key(None, "Number of units side by side in each row. Default: 1.")
    gap: Distance = key(0.0, "Clear distance between neighbouring columns, in m.")
    plot: tuple[Size, Size] | None = key(
        None, "Land to fill with as many units as fit, as [width, depth] in m. Replaces `rows` and `columns`."
    )
    row_slope: Annotated[float, Field(ge=-90, le=90)] | None = key(
        None,
        "Slope on which the rows stand, in degrees: that of a roof, or 90 for lamellas one above the other. "
        "Default: the rows follow the ground.",
    )
    row_turn: Annotated[float, Field(ge=-90, le=90)] = key(
        0.0, "Degrees added to `tilt` and `row_slope` from one row to the next, so that rows follow a curved roof."
    )


class TrackingKeys(Table):
    """Sun tracking: turn the surface to follow the sun."""

    tracking: Literal["fixed", "single-axis", "two-axis"] = key(
        "fixed", "The type of sun tracker. A surface on a tracker sets its own tilt and azimuth."
    )
    axis_azimuth: Bearing = key(
        180.0,
        "Direction in which the rows of sun trackers run, in degrees clockwise from north. On a single-axis tracker "
        "it is also the axis of rotation.",
    )
    max_angle: Annotated[float, Field(gt=0, le=90)] | None = key(
        None,
        "Greatest tilt that a sun tracker can reach, in degrees. Default: 60 for single-axis; 90 for two-axis and "
        "for concentrators.",
    )
    backtrack: bool | None = key(
        None,
        "Backtracking: single-axis rows turn back from a low sun so as not to shade one another. Default: true, "
        "except for concentrators.",
    )
    rides: str | None = key(
        None,
        "Name of an earlier sun tracker to which this surface is fixed, such as a sensor or a torque tube. Give its "
        "`position` and `tilt` as they are while the tracker lies flat. It turns with the nearest row, or with every "
        "row if it has as many `rows` as the tracker.",
    )


class OpticsKeys(Table):
    """Optics: how the surface reflects light, and how much it lets through."""

    reflectance: Share = key(0.0, "Diffuse reflectance (albedo) of both sides, from 0 to 1.")
    transmittance: Share | Annotated[tuple[Share, ...], Field(min_length=12, max_length=12)] = key(
        0.0,
        "Fraction of the light that passes straight through: one number, or twelve from January on. A closed body, "
        "such as a tree's crown, lets this fraction through once, not once for each face. On a PV surface it is that "
        "of the parts without cells; see `packing_factor` and `coverage`.",
    )
    finish: Literal["matt", "glass"] = key(
        "matt",
        "An obstacle of glass also mirrors the sun and sky by Fresnel's law: 4% head-on, and nearly all at a grazing "
        "angle. Its `transmittance` is the head-on value.",
    )
    reflectivity: Annotated[float, Field(gt=0, le=1)] = key(
        0.9, "Specular reflectivity of a mirror's front side, from 0 to 1."
    )
    slope_error: Annotated[float, Field(ge=0, le=200)] = key(
        0.0, "A mirror's slope error: the standard deviation of its normal about each axis, in mrad."
    )

    @field_validator("transmittance", mode="before")
    @classmethod
    def _one_or_twelve(cls, value: Any) -> Any:
        monthly = isinstance(value, list | tuple)
        if monthly and len(value) != 12:
            raise ValueError(
                f"transmittance has {len(value)} values. Give twelve, from January to December, or one number."
            )
        for share in value if monthly else [value]:
            if isinstance(share, bool) or not isinstance(share, int | float) or not 0 <= share <= 1:
                raise ValueError(
                    f"transmittance = {share!r} is not a fraction. Give a number from 0 to 1, such as 0.4 for 40%."
                )
        return value

    @property
    def most_transmittance(self) -> float:
        return max(self.transmittance) if isinstance(self.transmittance, tuple) else self.transmittance


class CellKeys(Table):
    """Cells: which parts of a PV surface collect light, and through what glass."""

    bifacial: bool = key(
        False, "The rear side collects light too. If false, the rear is not traced and is reported as 0."
    )
    bifaciality: Share = key(0.7, "Bifaciality factor: the efficiency of the rear side as a fraction of the front's.")
    glass: Literal["physical", "anti-reflective", "ashrae", "martin-ruiz", "none"] = key(
        "physical",
        "pvlib's model of the incidence angle modifier, the cover glass's loss at oblique angles. physical is plain "
        "glass, and anti-reflective the same with a coating.",
    )
    coverage: Annotated[float, Field(gt=0, le=100)] | None = key(
        None,
        "Cell area to install, in m² per m² of footprint. Each tile keeps its best-lit whole cells, and the rest is "
        "plain cladding. Default: all cells.",
    )
    types: Count | None = key(
        None,
        "With `coverage`, the most different layouts of cells that the factory has to make. Default: 1 on a host; "
        "elsewhere each tile gets the layout that suits it best.",
    )
    packing_factor: Annotated[float, Field(ge=0.01, le=1)] = key(
        1.0,
        "For a see-through module with evenly spaced cells: the fraction of its area that they fill. The gaps make no "
        "electricity, and let light through by `transmittance`.",
    )
    cladding_reflectance: Share | None = key(
        None, "Diffuse reflectance of the parts without cells, from 0 to 1. Default: the same as `reflectance`."
    )


class WiringKeys(Table):
    """Wiring: the circuit, temperature and type of the cells, which turn light into electricity."""

    wiring: Wiring | None = key(
        None,
        "How the cells of one tile or panel are connected: as one series string or as parallel strings, running "
        "along the width or across it; or as a half-cut or thin-film module. ideal gives each cell its own MPPT. "
        "Default: in series, on a panel along its long side (or as its .PAN file says) and on other shapes along the "
        "width; ideal on imported meshes.",
    )
    bypass_diodes: Annotated[int, Field(ge=0, le=40_000)] = key(3, "Number of bypass diodes in each string of cells.")
    mounting: Literal["building-integrated", "ventilated", "roof", "open-rack", "open-rack-noct"] | None = key(
        None,
        "How well the back is cooled, which sets the cell temperature; ventilated is a rainscreen façade, and "
        "open-rack-noct uses the module's NOCT, as SAM does. Default: open-rack for panels and troughs, roof for "
        "panels laid along a host, otherwise building-integrated.",
    )
    module: str | None = key(
        None,
        "Name of a module in pvlib's CEC library, or the path of a .PAN file, whose cell parameters are used. "
        "Default: monocrystalline silicon cells.",
    )
    datasheet: dict[str, float] | None = key(
        None,
        "A module's datasheet values, as an alternative to `module`: v_mp and v_oc in V, i_mp and i_sc in A, "
        "cells_in_series, area_m2, and alpha_isc and beta_voc in %/K.",
    )
    module_voltage: Annotated[float, Field(ge=0.1, le=1500)] | None = key(
        None,
        "One module's voltage at maximum power under standard test conditions, where its cells are cut to give that. "
        "It decides the length of strings. Default: that of the whole cells that fit in series.",
    )
    strings: (
        Annotated[
            list[Annotated[list[Annotated[int, Field(ge=1, le=10**7)]], Field(min_length=1)]], Field(min_length=1)
        ]
        | None
    ) = key(None, "The strings, each as a list of the modules' ids in modules.csv. Default: found automatically.")


# pydantic lists the last base's keys first.
class SurfaceKeys(WiringKeys, ColourKeys, CellKeys, OpticsKeys, TrackingKeys, ArrayKeys, PlacingKeys, NamingKeys):
    """Keys of every surface."""

    # A drawn shape keeps the coordinates it was given; the others are made at the origin and then placed.
    drawn: ClassVar[bool] = False
