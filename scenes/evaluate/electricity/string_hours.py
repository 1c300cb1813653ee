"""The power of a surface's strings, hour by hour."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sunform.power import Member, ModuleCurves, input_peaks
from sunform.raytrace import in_order
from sunform.scenes.evaluate.electricity.hours import CellHours
from sunform.scenes.evaluate.electricity.string_plan import StringPlan

# The strings on one MPPT input. Inputs that are equal in this form are solved once.
Input = tuple[tuple[Member, ...], ...]
_LEAST_SHARED_BLOCK = 128  # hours
_BRIGHTNESS_STEP = 0.02  # modules of one group that differ by less count as alike


@dataclass(frozen=True, eq=False)
class StringHours:
    """Arrays over `CellHours.rows`."""

    kind: np.ndarray  # (inputs,) each MPPT input's line of the next two
    watts: np.ndarray  # (kinds, rows) within the voltage window
    volts: np.ndarray  # (kinds, rows)
    unbounded: np.ndarray  # (rows,) W of all inputs, if there were no window

    @property
    def total(self) -> np.ndarray:
        return np.einsum("k,kh->h", np.bincount(self.kind), self.watts, dtype=np.float64)


def string_hours(cells: CellHours, plan: StringPlan, threads: int) -> StringHours:
    numbers: dict[Input, int] = {}
    kind = np.array([numbers.setdefault(own, len(numbers)) for own in _inputs(cells, plan)])
    kinds, count = list(numbers), np.bincount(kind)
    jobs = [(own, groups, block) for own, groups in _batches(cells, kinds) for block in cells.blocks(len(groups))]

    def solve(job: tuple[list[int], np.ndarray, slice]) -> np.ndarray:
        own, groups, block = job
        light, weather = cells.usable(cells.sides(groups, block), block), cells.weather(block)
        solved = [
            ModuleCurves(groups[places], module.curves(*light, lines, *weather))
            for module, places, lines in cells.modules(groups)
        ]
        return np.stack([input_peaks(kinds[each], solved, plan.limits.window) for each in own], axis=1)

    watts, volts = np.zeros((2, len(kinds), len(cells.rows)), np.float32)
    unbounded = np.zeros(len(cells.rows))
    for (own, _, block), found in zip(jobs, in_order(solve, jobs, max(min(threads, len(jobs)), 1)), strict=True):
        unbounded[cells.day[block]] += count[own] @ found[0]
        at = np.ix_(np.array(own), cells.day[block])
        watts[at], volts[at] = found[1:]
    return StringHours(kind, watts, volts, unbounded)


def _inputs(cells: CellHours, plan: StringPlan) -> list[Input]:
    group = cells.light.group.tolist()
    relative = np.maximum(np.broadcast_to(cells.light.relative, len(group)), 1e-6)
    brightness = np.exp(np.round(np.log(relative) / _BRIGHTNESS_STEP) * _BRIGHTNESS_STEP).tolist()
    inputs: list[list[tuple[Member, ...]]] = [[] for _ in range(plan.on_input.max() + 1)]
    for modules, on_input in zip(plan.strings, plan.on_input, strict=True):
        alike = Counter((group[module], brightness[module]) for module in modules.tolist())
        inputs[on_input].append(tuple(sorted(Member(*traits, number) for traits, number in alike.items())))
    return [tuple(sorted(strings)) for strings in inputs]


def _batches(cells: CellHours, kinds: list[Input]) -> Iterator[tuple[list[int], np.ndarray]]:
    """Inputs that are solved together, with their groups: those that are small, or have groups in common."""
    batch: list[int] = []
    groups: set[int] = set()
    for number, strings in enumerate(kinds):
        own = {member.module for string in strings for member in string}
        hours = len(cells.day) if own.isdisjoint(groups) else min(_LEAST_SHARED_BLOCK, len(cells.day))
        if batch and not own <= groups and len(own | groups) * len(cells.surface.grid) * hours > cells.at_once:
            yield batch, np.array(sorted(groups))
            batch, groups = [], set()
        batch.append(number)
        groups |= own
    yield batch, np.array(sorted(groups))
