"""One design, taken through its stages."""

from __future__ import annotations

import copy

from sunform.scenes.build import Climate, Inputs, Layout, cell_of, inverter_of
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.evaluate.active_tiles import with_active_tiles
from sunform.scenes.evaluate.comparison import Comparison
from sunform.scenes.evaluate.electricity.stage import Electricity, WiredSurface
from sunform.scenes.evaluate.geometry import Geometry
from sunform.scenes.evaluate.lazy import lazy
from sunform.scenes.evaluate.light.sensors import sensings
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface
from sunform.scenes.evaluate.method import Method, method_of
from sunform.scenes.study import Study


class Run:
    """Each stage works only when it is asked, so a search pays only for its metrics.

    A stage knows the one before and never the next. With no circle among them, a finished design's arrays and
    Embree trees are freed at once.
    """

    def __init__(self, study: Study, inputs: Inputs, method: Method) -> None:
        self.study, self.settings, self.inputs, self.method = study, study.settings, inputs, method
        self.as_laid = Geometry(study, inputs, method)  # before any tile becomes a blank or is left out

    def recounted(self, *, exact_coverage: bool) -> Run:
        """The same design, with whatever has been traced so far.

        Whole cells only come near a `coverage`. With `exact_coverage`, the last cell counts in part, so that
        designs compare at equal cell area.
        """
        if exact_coverage == self.lighting.exact_coverage or not any(s.keys.coverage for s in self.geometry.pv):
            return self
        other, lighting = Run(self.study, self.inputs, self.method), copy.copy(self.lighting)
        lighting.exact_coverage = exact_coverage
        other.as_laid, other.__dict__["lighting"] = self.as_laid, lighting
        return other

    @property
    def geometry(self) -> Geometry:
        return self.lighting.geometry

    @lazy
    def lighting(self) -> Lighting:
        return with_active_tiles(Lighting(self.as_laid))

    @lazy
    def electricity(self) -> Electricity:
        return Electricity(self.lighting, strict=True)

    @lazy
    def comparison(self) -> Comparison:
        return Comparison(self.electricity)

    @property
    def layout(self) -> Layout:
        return self.geometry.layout

    @property
    def climate(self) -> Climate:
        return self.as_laid.climate

    @property
    def surfaces(self) -> list[WiredSurface]:
        return self.electricity.surfaces

    @lazy
    def sensors(self) -> list[WiredSurface]:
        """They have light, and no electricity."""
        if not self.surfaces:
            return []
        sensing = sensings(self.lighting)
        return [WiredSurface(LitSurface(sensing[sensor.name], sensor)) for sensor in self.layout.sensors]


def start_run(study: Study, inputs: Inputs | None = None) -> Run:
    """A run as [trace] has it, with everything checked that can be before the long work starts."""
    run = Run(study, inputs or Inputs(), method_of(study))
    with blaming(study.label):
        check_run(run)
    return run


def check_run(run: Run) -> None:
    if not run.as_laid.pv and (run.settings.surface or run.settings.absorber is None):
        raise InputError('it has no PV surface. Add a [[surface]] with role = "pv".')
    for surface in run.as_laid.pv:
        with blaming(f'surface "{surface.name}"'):
            cell_of(surface.keys, run.study)
    inverter_of(run.study)
    if run.as_laid.pv and run.method.model != "hay1979":
        run.inputs.metering(run.study)
    if run.electricity.receiver:
        run.electricity.absorber  # noqa: B018
