"""The kernel for direct light: pass after pass over all direction bins, until a patch's receivers are known."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    PLASTIC_V,
    ROOT_TWO,
    Vector,
    clear,
    fraction,
    helper,
    kernel,
    row,
    stream,
    uniform,
)
from sunform.raytrace.direct.scouts import CLEAR, MIXED, SHADED, Spot, look, survey
from sunform.raytrace.world.materials import passes_glass
from sunform.raytrace.world.receivers import Patches
from sunform.raytrace.world.scene import World

# A patch stops sharing when its audit rays contradict its scouts for this many tolerances of its light.
_MOST_CONTRADICTION = 0.6
# One pass shows its own error: neighbouring bins that differ lie on a shadow's edge. Their squared difference
# is the variance for bins of twice the size, whose edges are blurred by √2 more.
_PAIR_SHARE = 2**-0.5
_ZERO = np.float32(0)


@by_reference
class Stop(NamedTuple):
    """When a patch has had enough passes."""

    least: np.ndarray  # (patches,) 0 for one that is done
    most: int
    tolerance: float
    floor: float  # darker receivers are held to the absolute error allowed at this much light
    key: np.uint64


@by_reference
class Bundle(NamedTuple):
    """The bins of all sources. Their weights are sparse, since a bin of suns shines in few months."""

    members: np.ndarray  # (n, 3) directions, bin after bin
    mean: np.ndarray  # (bins, 3) direction
    first_member: np.ndarray  # (bins + 1,)
    neighbours: np.ndarray  # (bins, k) the nearest bins of the same source
    energy: np.ndarray  # (bins,)
    first_bin: np.ndarray  # (sources + 1,)
    first_column: np.ndarray  # (sources + 1,)
    strength: np.ndarray  # (sources,) energy for a unit of weight
    first_weight: np.ndarray  # (bins + 1,) into the next two
    column: np.ndarray
    weight: np.ndarray
    glass: np.ndarray


@by_reference
class Found(NamedTuple):
    """The results, to which each patch adds its own part."""

    share: np.ndarray  # (receivers, columns) of the light on an open plane
    through_glass: np.ndarray  # (sources, receivers) share of the light that is seen
    variance: np.ndarray  # (2, receivers) a receiver's, and its part in the variance of a mean over many
    by_cell: np.ndarray  # (2, the chunk's cells, the first source's bins) area × cosine: seen, and faced


@by_reference
class Tally(NamedTuple):
    """One patch's sums over its passes, receivers last."""

    seen: np.ndarray  # (columns, n) weight × cosine
    lost: np.ndarray  # (columns, n) the same, in shadow
    passed: np.ndarray  # (sources, n) energy seen that passes the glass
    variance: np.ndarray  # (n,)
    by_bin: np.ndarray  # (2, the first source's bins) as `Found.by_cell`
    lines: np.ndarray  # (5, n) cosines and visibility in the two bins of a pair, and one to spare
    heard: np.ndarray  # (bins,) what the pass's survey found

    @classmethod
    def blank(cls, bundle: Bundle, receivers: int) -> Tally:
        columns, sources = bundle.first_column[-1], len(bundle.strength)
        seen, lost, passed = (np.zeros((lines, receivers)) for lines in (columns, columns, sources))
        by_bin, heard = np.zeros((2, bundle.first_bin[1])), np.zeros(len(bundle.energy), np.uint8)
        return cls(seen, lost, passed, np.zeros(receivers), by_bin, np.zeros((5, receivers), np.float32), heard)


@helper
def _draw(bundle: Bundle, key: np.uint64, shifts: Spot, bin_: int) -> tuple[Vector, Spot]:
    """A pass's direction in this bin, and where its rays start."""
    members = bundle.first_member[bin_ + 1] - bundle.first_member[bin_]
    return row(bundle.members, bundle.first_member[bin_] + int(uniform(key, bin_) * members)), (
        fraction(shifts[0] + bin_ * ROOT_TWO),
        fraction(shifts[1] + bin_ * PLASTIC_U),
        fraction(shifts[2] + bin_ * PLASTIC_V),
        fraction(shifts[3] + bin_ * GOLDEN),
    )


@helper
def _add(bundle: Bundle, bin_: int, cosine: np.ndarray, sums: np.ndarray) -> None:
    for entry in range(bundle.first_weight[bin_], bundle.first_weight[bin_ + 1]):
        line, weight = sums[bundle.column[entry]], bundle.weight[entry]
        for i in range(len(cosine)):
            line[i] += weight * cosine[i]


@helper
def _one_pass(
    world: World, patches: Patches, bundle: Bundle, tally: Tally, patch: int, low: int, high: int, key: np.uint64
) -> tuple[float, float]:
    """Add a pass over receivers low..high.

    Returns the light × area that audits contradicted, and the variance of the patch's light × area.
    """
    count = high - low
    nx, ny, nz = patches.normal[0, low:high], patches.normal[1, low:high], patches.normal[2, low:high]
    area, glass, part = patches.area[low:high], patches.glass[low:high], tally.lines[4, :count]
    shifts = uniform(key, -2), uniform(key, -3), uniform(key, -4), uniform(key, -5)
    scouting, glazed = count > 1 and patches.scouts.shape[1] > 0, 0
    for i in range(count):
        glazed |= glass[i]
    for bin_ in range(len(tally.heard) if scouting else 0):
        direction, spot = _draw(bundle, key, shifts, bin_)
        tally.heard[bin_] = survey(world, patches, patch, direction, spot, bin_)
    contradicted = patch_variance = 0.0
    for source in range(len(bundle.strength)):
        passed, paired, last_state = tally.passed[source], -1, MIXED
        for bin_ in range(bundle.first_bin[source], bundle.first_bin[source + 1]):
            second = (bin_ - bundle.first_bin[source]) % 2
            cosine, visible = tally.lines[second, :count], tally.lines[2 + second, :count]
            direction, spot = _draw(bundle, key, shifts, bin_)
            x, y, z = np.float32(direction[0]), np.float32(direction[1]), np.float32(direction[2])
            facing = _ZERO
            for i in range(count):
                cosine[i] = max(nx[i] * x + ny[i] * y + nz[i] * z, _ZERO)
            for i in range(count):
                facing += cosine[i] * area[i]
            if facing == 0:
                continue
            heard = 0 if scouting else CLEAR
            for neighbour in range(bundle.neighbours.shape[1] if scouting else 0):
                heard |= tally.heard[bundle.neighbours[bin_, neighbour]]
            state, wrong = look(world, patches, patch, low, direction, spot, heard, cosine, visible)
            energy, lit, lit_area = bundle.energy[bin_], cosine, facing if state == CLEAR else _ZERO
            contradicted += energy * facing * (wrong and scouting)
            if state == MIXED:
                for i in range(count):
                    part[i] = cosine[i] * (1 - visible[i])
                _add(bundle, bin_, part, tally.lost)
                for i in range(count):
                    part[i] = cosine[i] * visible[i]
                    lit_area += part[i] * area[i]
                lit = part
            _add(bundle, bin_, lit, tally.lost if state == SHADED else tally.seen)
            for i in range(count if glazed and state != SHADED else 0):
                passed[i] += energy * lit[i] * passes_glass(bundle.glass, glass[i], cosine[i])
            if source == 0:
                tally.by_bin[0, bin_] += lit_area
                tally.by_bin[1, bin_] += facing
            if not second:
                paired, last_state = bin_ + 1, state
            elif paired == bin_ and (state == MIXED or state != last_state):
                last_cosine, last_visible, step = tally.lines[0], tally.lines[2], _ZERO
                scale = _PAIR_SHARE * energy * bundle.energy[bin_ - 1]
                for i in range(count):
                    change = (visible[i] - last_visible[i]) * np.sqrt(last_cosine[i] * cosine[i])
                    tally.variance[i] += scale * (change * change)
                    step += change * area[i]
                patch_variance += scale * step * step
    return contradicted, patch_variance


@helper
def _energy_seen(bundle: Bundle, tally: Tally, source: int, receiver: int) -> float:
    total = 0.0
    for column in range(bundle.first_column[source], bundle.first_column[source + 1]):
        total += tally.seen[column, receiver]
    return total * bundle.strength[source]


@helper
def _converge(
    world: World, patches: Patches, bundle: Bundle, stop: Stop, tally: Tally, patch: int, low: int, high: int
) -> tuple[int, float]:
    """Repeat passes until the receivers are known. Returns their number, or 0 if the receivers are too unlike
    to share rays; and each receiver's part in the variance of a mean."""
    for i in range(high - low):
        for sums in (tally.seen, tally.lost, tally.passed):
            for line in range(len(sums)):
                sums[line, i] = 0
    clear(tally.variance)
    clear(tally.by_bin)
    passes, contradicted, patch_variance, area, area_squares = 0, 0.0, 0.0, 0.0, 0.0
    for place in range(low, high):
        area, area_squares = area + patches.area[place], area_squares + patches.area[place] ** 2
    while True:
        key = stream(stream(stop.key, 2 * patches.order[low] + (high - low > 1)), passes)
        wrong, spread = _one_pass(world, patches, bundle, tally, patch, low, high, key)
        passes, contradicted, patch_variance = passes + 1, contradicted + wrong, patch_variance + spread
        error = light = 0.0
        for i in range(high - low):
            total = 0.0
            for source in range(len(bundle.strength)):
                total += _energy_seen(bundle, tally, source, i)
            error += tally.variance[i] / max(total, stop.floor * passes) ** 2
            light += total * patches.area[low + i]
        if passes >= stop.least[patch] and (passes >= stop.most or error <= (high - low) * stop.tolerance**2):
            break
    allowed = _MOST_CONTRADICTION * stop.tolerance * max(light, stop.floor * area * passes)
    return passes * (stop.most == 1 or contradicted <= allowed), patch_variance / passes**2 / area_squares


@helper
def _enter(bundle: Bundle, tally: Tally, found: Found, index: int, receiver: int, glazed: bool) -> None:
    for column in range(len(tally.seen)):
        seen = tally.seen[column, index]
        found.share[receiver, column] = seen / (seen + tally.lost[column, index]) if seen > 0 else 0.0
    for source in range(len(bundle.strength) if glazed else 0):
        seen = _energy_seen(bundle, tally, source, index)
        found.through_glass[source, receiver] = min(tally.passed[source, index] / seen, 1.0) if seen > 0 else 0.0


@kernel
def trace_patches(
    world: World, patches: Patches, bundle: Bundle, stop: Stop, tally: Tally, found: Found, first: int, last: int
) -> None:
    for patch in range(first, last):
        if stop.least[patch] == 0:
            continue
        low, high = patches.starts[patch], patches.starts[patch + 1]
        # In a small patch the scouts and the audit would cost as much as its triangles.
        size = high - low if high - low >= 2 * patches.scouts.shape[1] else 1
        while low < high:
            passes, common_variance = _converge(world, patches, bundle, stop, tally, patch, low, low + size)
            if not passes:
                size = 1
                continue
            for i in range(size):
                receiver = patches.order[low + i]
                _enter(bundle, tally, found, i, receiver, patches.glass[low + i] > 0)
                found.variance[0, receiver], found.variance[1, receiver] = (
                    tally.variance[i] / passes**2,
                    common_variance,
                )
            for kind in range(2):
                line = found.by_cell[kind, patches.cell[patch] - patches.cell[first]]
                for bin_ in range(len(line)):
                    line[bin_] += tally.by_bin[kind, bin_] / passes
            low += size
