"""A parabola along each move from one design, for the objective and for each limit.

Single moves cannot follow a limit that runs across the variables. The model's optimum can.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from sunform.optim.space import Genes, Member, Space

Move = tuple[int, ...]
"""Variables that change together, each by the same share of its range."""

_INSIDE = 1e-7  # of a limit, so that rounding does not break it
_OVERSHOOT = 1.1  # of a correction, so that it ends on the right side of the limit


def reach(genes: Genes, space: Space, move: Move) -> tuple[float, float]:
    """The least and the greatest offset that stay within the bounds."""
    shares = [(genes[i] - space.low[i]) / (space.high[i] - space.low[i]) for i in move]
    return -min(shares), 1 - max(shares)


def shifted(genes: Genes, space: Space, offsets: Mapping[Move, float]) -> Genes:
    moved = list(genes)
    for move, offset in offsets.items():
        for i in move if abs(offset) > 1e-9 else ():
            low, high = space.low[i], space.high[i]
            gene, near = genes[i] + offset * (high - low), 1e-9 * (high - low)
            gene = low if gene < low + near else high if gene > high - near else gene
            moved[i] = (round(gene) if space.whole[i] else gene) + 0.0
    return tuple(moved)


class LocalModel:
    """Fitted to the designs `found` at each (move, offset) of a `poll` round the `centre`."""

    def __init__(
        self, centre: Member, space: Space, poll: Sequence[tuple[Move, float]], found: Sequence[Member | None]
    ) -> None:
        self.centre, self.space, self.level = centre, space, _values(centre)
        secants: dict[Move, list[tuple[float, np.ndarray]]] = {}
        for (move, offset), member in zip(poll, found, strict=True):
            if member and self._fits(member) and self._fits(centre):
                secants.setdefault(move, []).append((offset, (_values(member) - self.level) / offset))
        self.moves = list(secants)
        self.slope, self.bend = np.zeros((2, len(self.level), len(self.moves)))
        for column, own in enumerate(secants.values()):
            (back, first), (forth, last) = own[0], own[-1]
            self.bend[:, column] = (last - first) / (forth - back) if len(own) > 1 else 0
            self.slope[:, column] = first - self.bend[:, column] * back

    def optimum(self, radius: float, missed: Member | None = None) -> Genes:
        """The best design within `radius`. `missed` is an earlier answer that turned out to break a limit."""
        from scipy.optimize import minimize

        genes, margin = self.centre.genes, np.full(len(self.level) - 1, _INSIDE)
        if not self.moves:
            return genes
        if missed and self._fits(missed):
            error = self._at(self._offsets_of(missed.genes)) - _values(missed)
            margin += _OVERSHOOT * np.maximum(error[1:], 0)
        # In units of the radius and of the objective's change over it, which the solver's tolerances assume.
        ends = np.clip(np.array([reach(genes, self.space, move) for move in self.moves]) / radius, -1, 1)
        scale = radius * np.abs(self.slope[0]).max() or 1.0
        limits = {
            "type": "ineq",
            "fun": lambda x: self._at(radius * x)[1:] - margin,
            "jac": lambda x: radius * self._gradient(radius * x)[1:],
        }
        best = minimize(
            lambda x: (self._at(radius * x)[0] - self.level[0]) / scale,
            np.zeros(len(self.moves)),
            jac=lambda x: radius * self._gradient(radius * x)[0] / scale,
            method="SLSQP",
            bounds=ends,
            constraints=[limits] if len(margin) else [],
        ).x
        if not np.isfinite(best).all():
            return genes
        return shifted(genes, self.space, dict(zip(self.moves, (radius * best).tolist(), strict=True)))

    def _fits(self, member: Member) -> bool:
        return len(member.score.slack) == len(self.centre.score.slack) and bool(np.isfinite(_values(member)).all())

    def _at(self, offsets: np.ndarray) -> np.ndarray:
        return self.level + self.slope @ offsets + self.bend @ offsets**2

    def _gradient(self, offsets: np.ndarray) -> np.ndarray:
        return self.slope + 2 * self.bend * offsets

    def _offsets_of(self, genes: Genes) -> np.ndarray:
        space, start = self.space, self.centre.genes
        return np.array([(genes[i] - start[i]) / (space.high[i] - space.low[i]) for i, *_ in self.moves])


def _values(member: Member) -> np.ndarray:
    return np.array([*member.score.objectives, *member.score.slack])
