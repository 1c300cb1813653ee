"""How many rays each quality setting spends."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

_MOST_SKY_BINS = 1024


@dataclass(frozen=True, kw_only=True)
class Effort:
    """A pass sends one ray from a triangle into each direction bin, or one batch of paths. Passes repeat,
    each with fresh random shifts, until the triangle is known to `tolerance`."""

    tolerance: float  # the largest relative standard error left on a triangle; most end well below it
    rays: int  # least number of direct rays in all, so that small scenes get good means and hours
    paths: int  # likewise for diffusely reflected paths
    photons: int  # sent forward from mirrors, for up to 250 receivers
    hour_rays: int  # about the most for the shade of single hours
    least_bins: int  # of sun directions
    most_bins: int
    sky_ratio: float = 1.0  # sky bins for each sun bin
    least_passes: int  # of paths, whose error shows only in the spread of their passes
    most_passes: int
    patch: int  # triangles of a dense mesh that may share rays
    means_only: bool = False
    cell_rays: int = 0  # directions of sky and ground for all cells together, where cells count and triangles do not
    bounces: int = 2
    seed: int = 0
    threads: int = 1

    def for_means(self, *, hours: bool) -> Effort:
        """For a search: whole surfaces and cells are well known, single triangles are not.

        Wired cells feel every shadow, so their `hours` keep the finer bins of suns.
        """
        return replace(
            self,
            rays=self.rays // (2 if hours else 6),
            paths=self.paths // 4,
            photons=self.photons // 4,
            hour_rays=0,
            least_bins=self.least_bins // (1 if hours else 4),
            sky_ratio=0.25 if hours else 1.0,
            least_passes=1,
            most_passes=1,
            means_only=True,
        )

    def for_cells(self) -> Effort:
        """After `for_means`, for a search that scores electricity.

        A string follows its darkest cell, which lives on sky and ground, so noise in those counts as mismatch.
        One ray from a cell into each of many bins leaves less than one from each triangle into a few.
        """
        return replace(self, rays=self.rays // 3, cell_rays=self.rays // 2)

    def split(self, share: float, part: int) -> Effort:
        """For one of several traces whose results add up, holding this share of the light."""
        least_bins = max(self.least_bins // 16, 8)
        return replace(
            self,
            tolerance=self.tolerance / share**0.5,
            rays=max(int(self.rays * share), 64),
            paths=int(self.paths * share),
            photons=int(self.photons * share),
            hour_rays=int(self.hour_rays * share),
            cell_rays=int(self.cell_rays * share),
            least_bins=least_bins,
            most_bins=max(1 << int(self.most_bins * share).bit_length(), least_bins),
            sky_ratio=0.5,
            least_passes=min(self.least_passes, 2),
            most_passes=max(int(self.most_passes * share), min(self.most_passes, 8)),
            seed=self.seed * 2**20 + part,
        )

    def for_season(self, share: float, part: int) -> Effort:
        """Likewise for some months. Their suns lie all over the sky, so the bins stay about as small as the year's."""
        fewer = int(-math.log2(min(share, 1.0)))
        return replace(
            self.split(share, part),
            least_bins=max(self.least_bins >> fewer, 8),
            most_bins=max(self.most_bins >> fewer, 8),
            sky_ratio=self.sky_ratio,
        )

    def bins(self, triangles: int) -> int:
        """As many sun bins as the rays pay for, a power of two."""
        affordable = max(self.rays // (4 * triangles), 1)
        return min(max(1 << (affordable.bit_length() - 1), self.least_bins), self.most_bins)

    def sky_bins(self, sun_bins: int) -> int:
        return min(max(int(sun_bins * self.sky_ratio), 8), _MOST_SKY_BINS)

    def cell_bins(self, cells: int, share: float) -> int:
        """As many bins as `cell_rays` pay for, for a source with this share of the diffuse light. A power of two."""
        return min(1 << round(math.log2(max(self.cell_rays * share / cells, 1))), _MOST_SKY_BINS)


EFFORTS = {
    "draft": Effort(
        tolerance=0.04,
        rays=200_000,
        paths=40_000,
        photons=200_000,
        hour_rays=0,
        least_bins=128,
        most_bins=256,
        least_passes=2,
        most_passes=32,
        patch=160,
    ),
    "standard": Effort(
        tolerance=0.018,
        rays=3_000_000,
        paths=400_000,
        photons=2_000_000,
        hour_rays=60_000_000,
        least_bins=512,
        most_bins=2048,
        least_passes=4,
        most_passes=256,
        patch=160,
    ),
    "fine": Effort(
        tolerance=0.004,
        rays=20_000_000,
        paths=2_000_000,
        photons=12_000_000,
        hour_rays=2_000_000_000,
        least_bins=1024,
        most_bins=8192,
        least_passes=4,
        most_passes=1024,
        patch=1,
    ),
}
