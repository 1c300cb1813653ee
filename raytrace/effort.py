"""How many rays each quality setting spends."""

from __future__ import annotations

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Effort:
    """A pass sends one ray from a triangle into each direction bin. Passes repeat, each with fresh
    random shifts, until their spread shows that the triangle is known to `tolerance`."""

    tolerance: float  # relative standard error of a triangle, for direct and for reflected light each
    rays: int  # least number of direct rays in all, so that small scenes get good means and hours
    paths: int  # likewise for diffusely reflected paths
    photons: int  # sent forward from mirrors; cover glass, which moves little light, gets an eighth
    least_bins: int  # of sun directions
    most_bins: int
    least_passes: int
    most_passes: int
    patch: int  # triangles of a dense mesh that may share rays
    bounces: int = 2
    seed: int = 0
    threads: int = 1

    def for_means(self) -> Effort:
        """For a search: whole surfaces and cells are well known, single triangles are not."""
        return replace(
            self,
            rays=self.rays // 4,
            paths=self.paths // 4,
            photons=self.photons // 4,
            least_bins=self.least_bins // 2,
            most_bins=self.most_bins // 2,
            least_passes=1,
            most_passes=1,
        )

    def split(self, share: float, part: int) -> Effort:
        """For one of several traces whose results add up, holding this share of the light."""
        return replace(
            self,
            tolerance=self.tolerance / share**0.5,
            rays=int(self.rays * share),
            paths=int(self.paths * share),
            photons=int(self.photons * share),
            least_bins=max(self.least_bins // 8, 16),
            most_bins=max(1 << int(self.most_bins * share).bit_length(), self.least_bins // 8, 16),
            least_passes=min(self.least_passes, 2),
            most_passes=max(int(self.most_passes * share), min(self.most_passes, 2)),
            seed=self.seed * 4096 + part,
        )

    def bins(self, triangles: int) -> int:
        """As many sun bins as the rays pay for, a power of two."""
        affordable = max(self.rays // (2 * triangles * self.least_passes), 1)
        return min(max(1 << (affordable.bit_length() - 1), self.least_bins), self.most_bins)


EFFORTS = {
    "draft": Effort(0.025, 200_000, 40_000, 200_000, 64, 256, 2, 32, 32),
    "standard": Effort(0.008, 3_000_000, 400_000, 2_000_000, 128, 2048, 4, 256, 32),
    "fine": Effort(0.003, 20_000_000, 2_000_000, 12_000_000, 512, 8192, 4, 1024, 1),
}
