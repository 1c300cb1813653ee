"""All the tables of a study file together, and the keys of [trace] and [poses]."""

from __future__ import annotations

import typing
from typing import Annotated, Literal

from pydantic import Field

from sunform.scenes.study.keys.base import Bearing, Quality, Seed, Table, Tilt, Weight, key
from sunform.scenes.study.keys.cpvt import AbsorberTable, CpvtTable
from sunform.scenes.study.keys.kinds import AnySurface
from sunform.scenes.study.keys.search import Optimize, Validate
from sunform.scenes.study.keys.site import Site
from sunform.scenes.study.keys.system import Cost, Inverter

Steps = Annotated[int, Field(ge=1, le=200)]
KINDS: dict[str, type[AnySurface]] = {kind.leaves()["kind"][0]: kind for kind in typing.get_args(AnySurface)}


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
