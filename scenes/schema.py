"""The tables of a study file."""

from __future__ import annotations

import dataclasses
import typing
from typing import Annotated, Any, Literal

from pydantic import Field, create_model, field_validator

from sunform.optim import ALGORITHMS
from sunform.power import Absorber, CpvtSystem
from sunform.scenes.kinds import AnySurface
from sunform.scenes.table import Bearing, Coordinate, Count, Price, Quality, Seed, Share, Table, Tilt, key

Weight = Annotated[float, Field(ge=0)]
Steps = Annotated[int, Field(ge=1, le=200)]
KINDS: dict[str, type[AnySurface]] = {kind.leaves()["kind"][0]: kind for kind in typing.get_args(AnySurface)}


class Site(Table):
    """The weather and the ground."""

    weather: str | None = key(None, 'A file, a `builtin:` name or "clear-sky". Not used by `sky = "hay1979"`.')
    sky: Literal["perez", "haydavies", "isotropic", "hay1979"] = key(
        "perez", "How diffuse light spreads over the sky. hay1979 is a monthly model without shading."
    )
    albedo: Share = key(0.2, "Share of the light that the ground reflects.")
    latitude: Annotated[float, Field(ge=-90, le=90)] | None = key(None, "Degrees north. Default: the weather's.")
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = key(None, "Degrees east. Default: the weather's.")
    altitude: float | None = key(None, "m above the sea. Default: the weather's.")
    utc_offset: float | None = key(None, "Hours by which the weather's clock is ahead of UTC. Default: its own.")
    time_label: Literal["start", "middle", "end"] | None = key(
        None, "The moment of its interval that a time stamp marks. Default: the format's convention."
    )
    date_order: Literal["day-first", "month-first"] | None = key(None, "Settles dates like 01/02/2023.")
    year: int | None = key(None, "The year to take from a longer record. Default: the latest full one.")
    correct_time: bool = key(True, "Shift the weather's clock where it clearly disagrees with the sun.")
    sunshine_hours: Annotated[list[float], Field(min_length=12, max_length=12)] | None = key(
        None, "For hay1979: mean daily hours of sunshine in each month from January. Default: a clear sky."
    )
    north: Bearing = key(0.0, "Where true north lies in the model, in degrees clockwise from +y.")
    ground_level: Coordinate | Literal["model"] = key(
        0.0, 'z of the ground in m, or "model" for the lowest point of the imported meshes.'
    )
    ground_slope: Annotated[float, Field(ge=-60, le=60)] = key(
        0.0, "Degrees. The ground has its level at x = y = 0, or under the middle of the imported meshes."
    )
    ground_azimuth: Bearing | None = key(None, "Compass direction in which it falls. Default: the equator.")


class Trace(Table):
    """The ray tracer."""

    quality: Quality = key("standard", "About 3%, 1% or 0.4% RMS on a triangle; means are far closer.")
    bounces: Annotated[int, Field(ge=0, le=1000)] = key(2, "Reflections followed, the ground's included.")
    seed: Seed = key(0, "One seed gives one result, on any number of threads.")
    threads: Annotated[int, Field(ge=1, le=1024)] | None = key(None, "Default: one for each core.")


class Poses(Table):
    """Mountings over which each PV surface is also judged, alone over open ground."""

    tilt: Tilt | Annotated[list[Tilt], Field(min_length=1, max_length=200)] | None = key(
        None, "Two numbers are a range; one, or three and more, are the values. Default: the surface's."
    )
    azimuth: Bearing | Annotated[list[Bearing], Field(min_length=1, max_length=200)] | None = key(
        None, "Likewise. A range runs clockwise, through north if need be."
    )
    steps: Steps | tuple[Steps, Steps] = key(11, "Values in a range, ends included; or [tilts, azimuths].")
    k: Annotated[float, Field(gt=0)] | Literal["adaptive"] = key(
        0.1, 'A pose is stable within this share of the mean. "adaptive" derives it from the flat surface.'
    )
    weights: tuple[Weight, Weight, Weight, Weight] = key(
        (1.0, 2.5, 5.0, 0.2), "Of win share, stability, gain and area ratio in `poses.fitness`."
    )


class Cost(Table):
    """Prices, in any one currency. The defaults are round placeholders: set your own."""

    cell_price: Price = key(200.0, "For each m² of cells.")
    cladding_price: Price = key(50.0, "For each m² of a PV surface that has no cells.")
    mirror_price: Price = key(50.0, "For each m² of mirror.")
    land_price: Price = key(0.0, "For each m² of land.")
    upkeep: Share = key(0.01, "Yearly, as a share of the collector cost.")
    electricity_price: Price = key(0.15, "For each kWh of AC.")
    lifetime_years: Annotated[float, Field(gt=0, le=200)] = key(25.0, "For `cost_per_kwh`.")


class Inverter(Table):
    """One PVWatts inverter for each PV surface."""

    efficiency: Annotated[float, Field(gt=0, le=1)] = key(0.96, "Nominal.")
    dc_ac_ratio: Annotated[float, Field(gt=0, le=100)] = key(1.1, "The cells' rated power over the inverter's.")


class Limit(Table):
    """Bounds on a metric."""

    min: float | None = key(None, "Least value.")
    max: float | None = key(None, "Greatest value.")


def _flattened(table: Any, keep_last: bool = False) -> Any:
    """TOML reads an unquoted field.tilt as a table inside a table. `keep_last` spares the innermost."""
    if not isinstance(table, dict):
        return table
    flat = {}
    for name, value in table.items():
        if isinstance(value, dict) and (not keep_last or any(isinstance(v, dict) for v in value.values())):
            flat.update({f"{name}.{inner}": leaf for inner, leaf in _flattened(value, keep_last).items()})
        else:
            flat[name] = value
    return flat


if typing.TYPE_CHECKING:
    Algorithm = str
else:
    Algorithm = Literal[tuple(ALGORITHMS)]


class Optimize(Table):
    """A search for the best design."""

    algorithm: Algorithm | None = key(None, "Default: ga for one objective, nsga2 for several.")
    model: str | None = key(
        None, 'What scores designs: "traced" (the default), "unshaded", a field model, or "file.py:function".'
    )
    maximize: list[str] = key([], "Metrics to raise.")
    minimize: list[str] = key([], "Metrics to lower.")
    vary: dict[str, list[Any]] = key({}, "Keys to vary, each with [lowest, highest] or a list of choices.")
    limits: dict[str, Limit] = key({}, "Metrics to hold, each with `{ min = …, max = … }`.")
    population: Count = key(24, "Designs in a generation.")
    generations: Count = key(20, "The first, random one included.")
    seed: Seed = key(0, "One seed gives one result, on any number of workers.")
    runs: Annotated[int, Field(ge=1, le=1000)] = key(
        1, "Searches from seeds counted up from `seed`; fronts are pooled."
    )
    compare: Algorithm | None = key(None, "A second algorithm to run on the same seeds and test against the first.")
    reference: list[float] | None = key(
        None,
        "The hypervolume's worst corner: `maximize`, then `minimize`. Default: just past the worst found.",
    )
    weights: list[list[Weight]] = key([], "For weighted-sum: lists of one weight for each objective, in that order.")
    mutation: Literal["polynomial", "redraw"] = key("polynomial", "redraw is Cheng's: a gene is drawn anew.")
    quality: Quality = key("draft", "Of the trace during the search.")
    final_quality: Quality = key("fine", "Of the winner's new trace, on a fresh seed.")

    @field_validator("maximize", "minimize", mode="before")
    @classmethod
    def _as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("vary", mode="before")
    @classmethod
    def _dotted_keys(cls, value: Any) -> Any:
        return _flattened(value)

    @field_validator("limits", mode="before")
    @classmethod
    def _dotted_metrics(cls, value: Any) -> Any:
        return _flattened(value, keep_last=True)


class Validate(Table):
    """What `sunform validate` compares with the tracer."""

    models: list[str] | None = key(None, 'Field models, or "file.py:function". Default: all that apply.')
    sweep: dict[str, list[Any]] = key({}, "Keys to sweep, one at a time, each with its values.")

    @field_validator("sweep", mode="before")
    @classmethod
    def _dotted_keys(cls, value: Any) -> Any:
        return _flattened(value)


def _table_of(name: str, settings: type, description: str) -> type[Table]:
    """A table with the fields of one of the power package's dataclasses, which checks the values itself."""
    hints = typing.get_type_hints(settings)
    keys: dict[str, Any] = {field.name: (hints[field.name], field.default) for field in dataclasses.fields(settings)}
    return create_model(name, __base__=Table, __doc__=description, __module__=__name__, **keys)


if typing.TYPE_CHECKING:

    class CpvtTable(Table): ...

    class AbsorberTable(Table): ...
else:
    CpvtTable = _table_of(
        "CpvtTable", CpvtSystem, "A concentrating PV-thermal system, on the panel that has `focus_of`."
    )
    AbsorberTable = _table_of("AbsorberTable", Absorber, "Its fin-and-tube absorber, which can also be studied alone.")


class Settings(Table):
    """A sunform study."""

    site: Site = Site()
    trace: Trace = Trace()
    surface: list[Annotated[AnySurface, Field(discriminator="kind")]] = Field([])
    poses: Poses | None = None
    cost: Cost = Cost()
    inverter: Inverter = Inverter()
    cpvt: CpvtTable | None = None
    absorber: AbsorberTable | None = None
    optimize: Optimize | None = None
    validation: Validate | None = Field(None, alias="validate")


TABLES: dict[str, type[Table]] = {
    field.alias or name: Settings.leaves()[name][0]
    for name, field in Settings.model_fields.items()
    if name != "surface"
}
