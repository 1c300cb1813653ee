"""How a study's light is to be found."""

from __future__ import annotations

from dataclasses import dataclass, replace

from sunform.analytic import Model
from sunform.raytrace import EFFORTS, Effort, core_count
from sunform.scenes.study import Quality, Study

_STAND_INS = {"draft": 64, "standard": 256, "fine": 1024}  # tiles of a host that a search traces for each design


@dataclass(frozen=True)
class Method:
    model: str | Model  # "traced", "unshaded", "hay1979", or an analytic field model
    quality: Quality
    bounces: int
    seed: int
    threads: int
    quick: bool = False  # for a search: good means, rough triangles, and a sample of the hours
    scoring: bool = False  # quick, and no map of its light is shown
    electrical: bool = True  # whether glass and single cells matter
    yearly_only: bool = False  # the shade on wired cells in single hours is not wanted
    stand_ins: int | None = None  # at most about so many tiles on a host are traced, and stand for the rest

    def with_stand_ins(self, most: int) -> Method:
        return replace(self, stand_ins=min(most, self.stand_ins or most))

    def for_search(self, quality: Quality) -> Method:
        return replace(self, quality=quality, threads=1, quick=True, scoring=True, stand_ins=_STAND_INS[quality])

    @property
    def for_ties(self) -> Method:
        """What decides between cells of nearly equal light: a default search's, whatever the quality and the seed."""
        return replace(self.for_search("draft"), seed=0)

    @property
    def name(self) -> str:
        return self.model if isinstance(self.model, str) else self.model.name

    @property
    def effort(self) -> Effort:
        # With nothing in the way there is nothing to sample but the glass.
        effort = EFFORTS[self.quality if self.model == "traced" else "draft"]
        effort = replace(effort, bounces=self.bounces, seed=self.seed, threads=self.threads)
        if not self.quick:
            return effort
        effort = effort.for_means(hours=self.electrical)
        return effort.for_cells() if self.scoring and self.electrical else effort

    @property
    def effort_by_cell(self) -> Effort:
        """For the many tiles on a host: a cell's triangles share their rays, and the accuracy is that of a tile."""
        effort = self.effort
        return replace(
            effort,
            tolerance=effort.tolerance * 2.5,
            rays=effort.rays // 4,
            paths=effort.paths // 4,
            least_bins=max(effort.least_bins // 2, 128),
            hour_rays=0 if self.stand_ins else effort.hour_rays,
            sky_ratio=0.5,
            least_passes=2,
            means_only=True,
        )


def method_of(study: Study) -> Method:
    """As [trace] has it."""
    trace = study.settings.trace
    model = "hay1979" if study.settings.site.sky == "hay1979" else "traced"
    return Method(model, trace.quality, trace.bounces, trace.seed, trace.threads or core_count())
