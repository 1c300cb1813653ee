"""Which modules share a string, which strings share an MPPT input, and which inputs share an inverter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sunform.power.errors import Floats, Ints, PowerError

# One more string is worth it if it takes this much spread, as a share of their light, out of a string's modules.
_WORTH_A_STRING = 0.05
# A string should work this far above the MPPT window's foot, so that shaded cells can be bypassed within the
# window. Each part of that voltage which it lacks counts as so much spread in its light.
_HEADROOM, _CRAMPED = 1.5, 0.4

# (modules, state) to the sizes that the first part may have, each one's extra cost, and the two parts' states.
Cuts = Callable[[int, int], tuple[Ints, Floats, Ints, Ints]]


@dataclass(frozen=True)
class Limits:
    """What an inverter allows, and the module voltages that decide how long a string may be."""

    hot_vmp: float  # V of the weakest module at its peak in the hottest hour
    cold_vmp: float  # V of the strongest in the coldest hour
    cold_voc: float
    window: tuple[float, float] | None
    max_voltage: float
    inverters: int = 1
    inputs: int | None = None  # of all inverters together; None gives each string its own

    @property
    def shortest(self) -> int:
        return max(math.ceil(self.window[0] / self.hot_vmp), 1) if self.window else 1

    @property
    def longest(self) -> int:
        """That does not harm the inverter. A longer one than `longest_tracked` only loses power in the cold."""
        return math.floor(self.max_voltage / self.cold_voc)

    @property
    def longest_tracked(self) -> int:
        tracked = math.floor(self.window[1] / self.cold_vmp) if self.window else self.longest
        return min(max(tracked, self.shortest), self.longest)

    @property
    def lengths(self) -> str:
        return str(self.longest) if self.shortest == self.longest else f"{self.shortest} to {self.longest}"

    def reason(self) -> str:
        text = f"A module's open circuit is at {self.cold_voc:.3g} V in the coldest hour"
        text += f", and a string's may reach {self.max_voltage:g} V."
        if self.window:
            text += f" It works at {self.hot_vmp:.3g} V in the hottest hour"
            text += f", and the MPPT window starts at {self.window[0]:g} V."
        return text


@dataclass(frozen=True, eq=False)
class Places:
    """What is known of the modules that are to be strung."""

    light: Floats  # (n, k) such that distances are differences in hourly light, as a share of it
    position: Floats  # (n, 3) in module sizes, along the rows, across them and up
    row: Ints  # (n,)
    facing: Floats  # (n, 3) normals


def automatic_strings(places: Places, limits: Limits, length: int | None = None) -> list[Ints]:
    """Strings of neighbours with like light: as long as the limits allow, or of the given `length`."""
    count, shortest, longest = len(places.row), limits.shortest, limits.longest_tracked
    if shortest > longest:
        raise PowerError(f"no string of these modules suits the inverter. {limits.reason()} Choose another inverter.")
    if length is not None:
        if not _can_have(count, length, limits):
            raise PowerError(
                f"modules_per_string = {length} cannot work for its {count:,} modules"
                f"{_left_over(count, length, limits)}. {limits.reason()} {_lengths_that_work(count, limits)}"
            )
        return _parted(places, length, _equal_cuts(length, count % length), int(count % length > 0))
    # As many strings for each inverter, where that can be.
    even = math.ceil(count / (limits.inverters * math.ceil(count / longest / limits.inverters)))
    if limits.inverters > 1 and even >= shortest and _can_fill(count, shortest, even):
        longest = even
    elif not _can_fill(count, shortest, longest):
        longest = limits.longest
    free_from = shortest if limits.window else (min(longest, count) + 1) // 2
    roomy = _HEADROOM * limits.window[0] / limits.hot_vmp if limits.window else 1.0
    if _can_fill(count, free_from, longest) and math.ceil(count / longest) <= (limits.inputs or count):
        strings = _parted(places, longest, _free_cuts(free_from, roomy, longest), 0)
        if len(strings) <= (limits.inputs or count):
            return strings
    # Strings in parallel must be equally long, so there can be as many lengths as inputs.
    for number in range(math.ceil(count / longest), count // shortest + 1):
        size, longer = divmod(count, number)
        if not longer or limits.inputs != 1:
            return _parted(places, size, _equal_cuts(size, size + 1), longer)
    sizes = range(shortest, longest + 1)
    fewer, more = max(count // size * size for size in sizes), min(-(-count // size) * size for size in sizes)
    raise PowerError(
        f"its {count:,} modules cannot be parted into {'equal ' * (limits.inputs == 1)}strings of "
        f"{limits.lengths}. {limits.reason()} {f'{fewer:,} or ' * (fewer > 0)}{more:,} modules would work, as may "
        "another inverter."
    )


def check_strings(strings: Sequence[Ints], limits: Limits) -> None:
    """Refuse strings, given by hand, that the inverter cannot take."""
    for number, string in enumerate(strings, start=1):
        if not limits.shortest <= len(string) <= limits.longest:
            remedy = f"Strings of {limits.lengths} would work."
            raise PowerError(
                f"string {number} cannot work with {len(string)} modules. {limits.reason()} "
                + (remedy if limits.shortest <= limits.longest else "No length would: choose another inverter.")
            )
    if (lengths := len(set(map(len, strings)))) > (limits.inputs or lengths):
        raise PowerError(
            f"its strings have {lengths} different lengths, but strings on one MPPT input must be equally long, and "
            f"there are only {limits.inputs}. Use fewer lengths, or more inputs."
        )


def connect(strings: Sequence[Ints], limits: Limits) -> tuple[Ints, Ints]:
    """Each string's MPPT input and inverter, numbered from 0. Like strings that follow one another share an input."""
    lengths = np.array([len(string) for string in strings])
    on_input = np.arange(len(strings))
    if limits.inputs is not None and limits.inputs < len(strings):
        _, kind, members = np.unique(lengths, return_inverse=True, return_counts=True)
        inputs = np.ones(len(members), int)
        for _ in range(limits.inputs - len(members)):
            inputs[np.argmax(members / inputs)] += 1
        for own, (number, first) in enumerate(zip(inputs, np.cumsum(inputs) - inputs, strict=True)):
            on_input[kind == own] = first + np.arange(members[own]) * number // members[own]
    load = np.bincount(on_input, lengths)
    most = len(load) if limits.inputs is None else limits.inputs // limits.inverters
    inverter, carried, taken = np.empty(len(load), int), np.zeros(limits.inverters), np.zeros(limits.inverters)
    # The largest first, each to the least loaded inverter that has an input left.
    for own in np.argsort(-load, kind="stable"):
        inverter[own] = chosen = np.argmin(np.where(taken < most, carried, np.inf))
        carried[chosen] += load[own]
        taken[chosen] += 1
    return on_input, inverter[on_input]


def _can_fill(count: int, shortest: int, longest: int) -> bool:
    return math.ceil(count / longest) * shortest <= count


def _can_have(count: int, length: int, limits: Limits) -> bool:
    """What is left over makes one shorter string, which needs an input of its own."""
    rest = count % length
    fits = limits.shortest <= length <= min(limits.longest, count)
    return fits and (rest == 0 or (rest >= limits.shortest and limits.inputs != 1))


def _left_over(count: int, length: int, limits: Limits) -> str:
    fits = limits.shortest <= length <= min(limits.longest, count)
    return f", of which {count % length} would be left over" if fits else ""


def _lengths_that_work(count: int, limits: Limits) -> str:
    lengths = np.array(
        [n for n in range(limits.shortest, min(limits.longest, count) + 1) if _can_have(count, n, limits)]
    )
    if not len(lengths):
        return (
            f"Strings of {limits.lengths} suit the inverter, but no one length suits the number "
            "of modules. Leave modules_per_string out to mix lengths, or change the number of modules."
        )
    spans = np.split(lengths, np.flatnonzero(np.diff(lengths) > 1) + 1)[-12:]
    listed = ", ".join(f"{span[0]} to {span[-1]}" if len(span) > 1 else str(span[0]) for span in spans)
    return f"Lengths that would work: {listed}."


def _free_cuts(shortest: int, roomy: float, longest: int) -> Cuts:
    """Strings shorter than `roomy` are allowed, at a cost."""

    def cuts(count: int, _: int) -> tuple[Ints, Floats, Ints, Ints]:
        first = np.arange(count + (count <= longest))[1:]  # all of them, if they can be one string
        strings = -(-first // longest), -((first - count) // longest)
        able = (strings[0] * shortest <= first) & (strings[1] * shortest <= count - first)
        cost = (strings[0] + strings[1]) * longest * _WORTH_A_STRING**2
        for size, number in zip((first, count - first), strings, strict=True):
            cost = cost + size * np.maximum(1 - size / np.maximum(number, 1) / roomy, 0) * _CRAMPED**2
        return first[able], cost[able], 0 * first[able], 0 * first[able]

    return cuts


def _equal_cuts(length: int, other: int) -> Cuts:
    """The state is how many of the strings have the `other` length."""

    def cuts(count: int, others: int) -> tuple[Ints, Floats, Ints, Ints]:
        usual = (count - others * other) // length
        # Of the many ways to share out the other length, those near its fair share will do.
        some = np.repeat(np.arange(usual + 1), 3) if usual else np.zeros(3, int)
        odd = np.clip(some * others // max(usual, 1) + np.resize([-1, 0, 1], len(some)), 0, others)
        if not usual:
            some, odd = np.zeros(others + 1, int), np.arange(others + 1)
        first = some * length + odd * other
        able = (first > 0) & ((first < count) | (usual + others == 1))
        return first[able], np.zeros(able.sum()), odd[able], others - odd[able]

    return cuts


def _parted(places: Places, length: int, cuts: Cuts, state: int) -> list[Ints]:
    """Cut the modules in two by a plane, again and again, where that leaves each part most alike and most compact."""
    # A compact string's size counts as about 1% of difference in light, and a step to the next row as 10%.
    traits = np.column_stack([places.light, places.position * 0.03 / length**0.5, 0.1 * places.row])
    along, across, up = np.round(places.position.T, 3)
    orders = [(along, up, across, places.row), (along, across, up), (up, across, along), (up, along, across)]
    orders += [(along, across, up, np.round(axis, 3)) for axis in places.facing.T if np.ptp(axis) > 0.05]
    ranks = np.array([np.argsort(np.lexsort(keys)) for keys in orders])
    found, waiting = [], [(np.argsort(ranks[0]), state)]
    while waiting:
        modules, state = waiting.pop()
        first, cost, first_state, second_state = cuts(len(modules), state)
        if first.min() == len(modules):
            found.append(modules)
            continue
        ordered = modules[np.argsort(ranks[:, modules], axis=1)]
        sums = np.cumsum(traits[ordered] - traits[modules].mean(axis=0), axis=1)[:, first - 1]
        # What a cut takes out of the sum of squares.
        gain = (sums**2).sum(axis=2) * (1 / first + 1 / np.maximum(len(modules) - first, 1))
        rows = places.row[ordered[0]]
        at_row_end = np.append(np.diff(rows) > 0, True)[first - 1]
        if at_row_end[first < len(modules)].any() and 2 * len(modules) >= length * len(np.unique(rows)):
            # Long rows are strung one by one, as installers do.
            gain[1:], gain[0, ~at_row_end] = -np.inf, -np.inf
        order, cut = np.unravel_index(np.argmax(np.round(gain - cost, 9)), gain.shape)
        if first[cut] == len(modules):
            found.append(modules)
        else:
            waiting.append((ordered[order, first[cut] :], second_state[cut]))
            waiting.append((ordered[order, : first[cut]], first_state[cut]))
    return [np.sort(string) for string in found]
