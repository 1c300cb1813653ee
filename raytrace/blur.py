"""What sharing rays costs a map, measured on a few receivers that are traced again by themselves."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sunform.raytrace.effort import Effort
from sunform.raytrace.world.receivers import Receivers

_WITNESSES = 256  # in all
_LEAST_ON_A_TARGET = 16
_PASSES = 4  # enough that their own noise is small beside the blur


def _witnesses(receivers: Receivers) -> np.ndarray:
    """Spread by area over each target's cells. They are the same in every trace of these receivers."""
    count, area = max(_WITNESSES // (len(receivers.first) - 1), _LEAST_ON_A_TARGET), receivers.area
    marks, chosen = (np.arange(count) + np.random.default_rng(0).random(count)) / count, []
    for first, last in zip(receivers.first, receivers.first[1:], strict=False):
        # Rounded, so that a tracker's turning cannot move a mark to the next receiver.
        running = np.cumsum(np.round(area[first:last] / area[first:last].max(), 3) * receivers.on_cell[first:last])
        chosen.append(first + np.searchsorted(running, marks * running[-1]))
    return np.concatenate(chosen)


class Recount:
    """One trace's second opinion. It is worked out when it is first asked for."""

    def __init__(
        self,
        receivers: Receivers,
        light: np.ndarray,
        variance: np.ndarray,
        effort: Effort,
        trace: Callable[[Receivers, Effort], tuple[np.ndarray, np.ndarray]],
    ) -> None:
        """`trace` gives the light and its variance, as they were found with shared rays for all `receivers`."""

        def work() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            which, bins = _witnesses(receivers), effort.bins(len(receivers))
            alone = replace(
                effort,
                patch=1,
                rays=_PASSES * (bins + effort.sky_bins(bins)) * len(which),
                paths=effort.paths // 3,
                photons=0,
                least_bins=bins,
                most_bins=bins,
                seed=effort.seed + 2**40,
            )
            own, own_variance = trace(receivers.take(which), alone)
            return which, light[which] - own, variance[which] + own_variance

        self._work: Callable[[], tuple[np.ndarray, np.ndarray, np.ndarray]] = work

    def found(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The witnesses, the differences of their light, and the variance that noise alone would give those."""
        answer = self._work()
        self._work = lambda: answer  # lets go of the scene
        return answer


@dataclass(frozen=True)
class Blur:
    """Of a range of receivers, in traces whose light adds up."""

    recounts: Sequence[Recount] = ()
    first: int = 0
    last: float = np.inf

    def __add__(self, other: Blur) -> Blur:
        return replace(self, recounts=(*self.recounts, *other.recounts))

    def take(self, receivers: slice) -> Blur:
        return replace(self, first=self.first + receivers.start, last=self.first + receivers.stop)

    def mean_square(self) -> float:
        """(kWh/m²)², beyond the noise that the traces state."""
        if not self.recounts:
            return 0.0
        which, differences, variances = zip(*(recount.found() for recount in self.recounts), strict=True)
        own = (which[0] >= self.first) & (which[0] < self.last)
        return max(float((np.sum(differences, axis=0) ** 2 - np.sum(variances, axis=0))[own].mean()), 0.0)
