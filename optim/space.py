"""Designs as tuples of numbers, and the memory of which ones have been tried."""

import bisect
import hashlib
import math
import struct
from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random

from sunform.optim.problem import Design, Score, Variable, is_finite_number

Genes = tuple[float, ...]
"""One number per variable: its value, or the index of its choice."""


@dataclass(frozen=True)
class Member:
    genes: Genes
    score: Score


class Space:
    """The bounds of the genes. Algorithms move freely in it, and `snap` makes the result a valid design."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.variables = tuple(variables)
        self.low, self.high = zip(*map(_bounds, variables), strict=True)
        self.whole = [bool(v.integer or v.choices) for v in variables]
        self.free = [i for i in range(len(variables)) if self.low[i] < self.high[i]]
        self.size = math.prod(self.high[i] - self.low[i] + 1 if self.whole[i] else math.inf for i in self.free)

    def gene_at(self, index: int, quantile: float) -> float:
        """The gene at a quantile in [0, 1) of its range. Every whole number gets an equal share."""
        low, high = self.low[index], self.high[index]
        step = math.floor(quantile * (high - low + 1)) if self.whole[index] else quantile * (high - low)
        return min(low + step, high)

    def draw(self, rng: Random) -> Genes:
        return tuple(self.gene_at(i, rng.random()) for i in range(len(self.low)))

    def spread(self, count: int, rng: Random) -> list[Genes]:
        """A Latin hypercube, so that even a small population covers each range."""
        columns = [
            [self.gene_at(i, (stratum + rng.random()) / count) for stratum in rng.sample(range(count), count)]
            for i in range(len(self.low))
        ]
        return list(zip(*columns, strict=True))

    def snap(self, genes: Iterable[float], rng: Random) -> Genes:
        """Clip to the bounds. Whole genes round up or down at random, so that small steps are not lost."""
        snapped = []
        for gene, low, high, whole in zip(genes, self.low, self.high, self.whole, strict=True):
            gene = low if gene < low else high if gene > high else gene
            if whole and gene % 1:
                gene = math.floor(gene) + (rng.random() < gene % 1)
            snapped.append(gene + 0.0)  # a float, and never −0.0
        return tuple(snapped)

    def encode(self, design: Design, rng: Random) -> Genes:
        """The nearest valid genes. What the design leaves out, or gives no usable value, is drawn."""
        genes = list(self.draw(rng))
        for i, variable in enumerate(self.variables):
            value = design.get(variable.name, math.nan)
            if value in variable.choices:
                genes[i] = variable.choices.index(value)
            elif not variable.choices and is_finite_number(value):
                genes[i] = float(value)
        return self.snap(genes, rng)

    def decode(self, genes: Genes) -> Design:
        return {
            v.name: v.choices[int(gene)] if v.choices else int(gene) if v.integer else gene
            for v, gene in zip(self.variables, genes, strict=True)
        }


def _bounds(variable: Variable) -> tuple[float, float]:
    if variable.choices:
        return 0.0, len(variable.choices) - 1.0
    if variable.integer:
        return float(math.ceil(variable.low)), float(math.floor(variable.high))
    return float(variable.low), float(variable.high)


class Tried:
    """Every design evaluated so far, as sorted 64-bit hashes: eight bytes each, in memory and on disk."""

    def __init__(self, hashes: Iterable[int] = ()) -> None:
        self.hashes = array("Q", hashes)

    def __len__(self) -> int:
        return len(self.hashes)

    def __contains__(self, genes: Genes) -> bool:
        return self._find(genes)[2]

    def add(self, genes: Genes) -> bool:
        """Note the design, and say whether it is new."""
        key, place, present = self._find(genes)
        if not present:
            self.hashes.insert(place, key)
        return not present

    def _find(self, genes: Genes) -> tuple[int, int, bool]:
        digest = hashlib.blake2b(struct.pack(f"<{len(genes)}d", *genes), digest_size=8).digest()
        key = int.from_bytes(digest, "little")
        place = bisect.bisect_left(self.hashes, key)
        return key, place, place < len(self.hashes) and self.hashes[place] == key
