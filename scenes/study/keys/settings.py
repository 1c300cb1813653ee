"""All the tables of a study file together, and the keys of [project], [trace] and [poses]."""

from __future__ import annotations

import typing
from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from sunform.scenes.study.keys.base import Bearing, Quality, Seed, Table, Tilt, Weight, key
from sunform.scenes.study.keys.cpvt import AbsorberTable, CpvtTable
from sunform.scenes.study.keys.kinds import AnySurface
from sunform.scenes.study.keys.search import Optimize, Validate
from sunform.scenes.study.keys.site import Site
from sunform.scenes.study.keys.system import Inverter, Losses, Topology
from sunform.scenes.study.keys.value import Carbon, Cost, Demand

Steps = Annotated[int, Field(ge=1, le=200)]
Line = Annotated[str, Field(max_length=200)]
KINDS: dict[str, type[AnySurface]] = {kind.leaves()["kind"][0]: kind for kind in typing.get_args(AnySurface)}


class Project(Table):
    """What the report's first page says of the project. These keys change no figure."""

    model_config = ConfigDict(coerce_numbers_to_str=True, str_strip_whitespace=True)

    name: Line | None = key(None, 'The project, such as "Harbour Street offices".')
    title: Line | None = key(
        None, "The report's heading, such as \"A solar façade\". Default: `name`, or else the study's file name."
    )
    client: Line | None = key(None, "Whom the report is for.")
    author: Line | None = key(None, "The person or practice that it is from.")


class Trace(Table):
    """The accuracy and effort of the ray tracer."""

    quality: Quality = key(
        "standard",
        "Trades time for accuracy. The RMS error on one triangle is about 3% at draft, 1% at standard and 0.4% at "
        "fine; the error of a whole surface is far smaller.",
    )
    bounces: Annotated[int, Field(ge=0, le=1000)] = key(
        2, "Number of reflections to follow. A reflection from the ground counts as one."
    )
    seed: Seed = key(0, "Random seed of the rays. The same seed gives the same result on any number of threads.")
    threads: Annotated[int, Field(ge=1, le=1024)] | None = key(
        None, "Number of threads to trace with. Default: one for each processor core."
    )


class Poses(Table):
    """Also judge each PV surface over a grid of tilts and azimuths (poses), alone above open ground."""

    tilt: Tilt | Annotated[list[Tilt], Field(min_length=1, max_length=200)] | None = key(
        None,
        "Tilts to try, in degrees. Two numbers give a range; one, or three or more, are used as they are. Default: "
        "the surface's own tilt.",
    )
    azimuth: Bearing | Annotated[list[Bearing], Field(min_length=1, max_length=200)] | None = key(
        None,
        "Azimuths to try, in degrees clockwise from north. Two numbers give a range, which runs clockwise and may "
        "pass north. Default: the surface's own azimuth.",
    )
    steps: Steps | tuple[Steps, Steps] = key(
        11, "Number of values in each range, including both ends: one number, or [tilts, azimuths]."
    )
    k: Annotated[float, Field(gt=0)] | Literal["adaptive"] = key(
        0.1,
        "Tolerance of `poses.stability`: a pose is stable if its irradiation is within this fraction of the mean. "
        '"adaptive" derives it from the flat surface\'s own stability.',
    )
    weights: tuple[Weight, Weight, Weight, Weight] = key(
        (1.0, 2.5, 5.0, 0.2), "Weights in `poses.fitness`, as [win share, stability, gain, area ratio]."
    )


class Settings(Table):
    """A sunform study."""

    project: Project = Project()
    site: Site = Site()
    trace: Trace = Trace()
    surface: list[Annotated[AnySurface, Field(discriminator="kind")]] = Field([])
    poses: Poses | None = None
    inverter: Inverter = Inverter()
    losses: Losses = Losses()
    demand: Demand | None = None
    cost: Cost = Cost()
    carbon: Carbon = Carbon()
    cpvt: CpvtTable | None = None
    absorber: AbsorberTable | None = None
    optimize: Optimize | None = None
    validation: Validate | None = Field(None, alias="validate")

    def topology(self, surface: AnySurface) -> Topology:
        inverter = self.inverter
        return inverter.topology or (
            "string" if inverter.model or inverter.string_keys or surface.strings else "module"
        )


TABLES: dict[str, type[Table]] = {
    field.alias or name: Settings.leaves()[name][0]
    for name, field in Settings.model_fields.items()
    if name != "surface"
}
