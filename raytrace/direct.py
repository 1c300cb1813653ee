"""Light that arrives straight from a source: which share of each direction bin every receiver sees.

The traced share multiplies the closed-form light on an open plane, so an open plane has no sampling error.
"""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    PLASTIC_V,
    ROOT_TWO,
    fraction,
    helper,
    kernel,
    row,
    stream,
    stream_key,
    uniform,
)
from sunform.raytrace.effort import Effort
from sunform.raytrace.materials import glass_table, passes_glass
from sunform.raytrace.receivers import Patches, Receivers, chunks, least_passes
from sunform.raytrace.scene import Scene, World
from sunform.raytrace.scouts import MIXED, SCOUTS, SHADED, look
from sunform.raytrace.sources import Source
from sunform.raytrace.threads import in_order

# A patch stops sharing when its audit rays contradict its scouts for this many tolerances of its light.
_MOST_CONTRADICTION = 0.6
# One pass shows its own error: neighbouring bins that differ lie on a shadow's edge. Their squared difference
# is the variance for bins of twice the size, whose edges are blurred by √2 more.
_PAIR_SHARE = 2**-0.5
_ZERO = np.float32(0)
_CHUNK_VALUES = 250_000  # receivers × bins held at once by a thread
_scratch = threading.local()


class Stop(NamedTuple):
    """When a patch has had enough passes."""

    least: np.ndarray  # (patches,)
    most: int
    tolerance: float
    floor: float  # darker receivers are held to the absolute error allowed at this much light
    key: np.uint64


class _Sky(NamedTuple):
    members: np.ndarray  # (n, 3) directions, bin after bin
    first_member: np.ndarray  # (bins + 1,)
    energy: np.ndarray  # (bins,)
    first_bin: np.ndarray  # (sources + 1,)
    glass: np.ndarray


class _Sums(NamedTuple):
    """A chunk's results, receivers last, each a mean over the passes."""

    seen: np.ndarray  # (bins, n) cosine × visibility
    faced: np.ndarray  # (bins, n) cosine
    passed: np.ndarray  # (sources, n) energy seen that passes the glass
    variance: np.ndarray  # (2, n) of a receiver, and its part in the variance of a mean over many
    scratch: np.ndarray  # (5, n)


@dataclass(frozen=True, eq=False)
class Direct:
    light: list[np.ndarray]  # for each source (receivers, columns)
    unshaded: list[np.ndarray]  # likewise, with nothing in the way
    through_glass: np.ndarray  # (sources, receivers) share of that light
    visible: np.ndarray  # (cells, the first source's bins) share of the open cell's light
    variance: np.ndarray  # (2, receivers)


@helper
def _one_pass(
    world: World, patches: Patches, sky: _Sky, sums: _Sums, patch: int, low: int, high: int, at: int, key: np.uint64
) -> tuple[float, float]:
    """Add a pass over receivers low..high, which the sums hold from `at`.

    Returns the light × area that audits contradicted, and the variance of the patch's light × area.
    """
    count, end = high - low, at + high - low
    total, variance = sums.scratch[4, at:end], sums.variance[0, at:end]
    nx, ny, nz = patches.normal[0, low:high], patches.normal[1, low:high], patches.normal[2, low:high]
    area, glass = patches.area[low:high], patches.glass[low:high]
    shifts = uniform(key, -2), uniform(key, -3), uniform(key, -4), uniform(key, -5)
    contradicted = patch_variance = 0.0
    for source in range(len(sky.first_bin) - 1):
        passed, paired, last_state = sums.passed[source, at:end], -1, MIXED
        for bin_ in range(sky.first_bin[source], sky.first_bin[source + 1]):
            second = (bin_ - sky.first_bin[source]) % 2  # the two bins of a pair have their own scratch lines
            cosine, visible = sums.scratch[second, at:end], sums.scratch[2 + second, at:end]
            members = sky.first_member[bin_ + 1] - sky.first_member[bin_]
            member = sky.first_member[bin_] + int(uniform(key, bin_) * members)
            x, y, z = sky.members[member, 0], sky.members[member, 1], sky.members[member, 2]
            facing, seen, faced = _ZERO, sums.seen[bin_, at:end], sums.faced[bin_, at:end]
            for i in range(count):
                cosine[i] = max(nx[i] * x + ny[i] * y + nz[i] * z, _ZERO)
            for i in range(count):
                facing += cosine[i] * area[i]
                faced[i] += cosine[i]
            if facing == 0:
                continue
            spot = (
                fraction(shifts[0] + bin_ * ROOT_TWO),
                fraction(shifts[1] + bin_ * PLASTIC_U),
                fraction(shifts[2] + bin_ * PLASTIC_V),
                fraction(shifts[3] + bin_ * GOLDEN),
            )
            state, wrong = look(world, patches, patch, low, row(sky.members, member), spot, cosine, visible)
            energy = sky.energy[bin_]
            contradicted += energy * facing * wrong
            if state != SHADED:
                for i in range(count):
                    seen[i] += cosine[i] * visible[i]
                    total[i] += energy * cosine[i] * visible[i]
                for i in range(count):
                    passed[i] += energy * cosine[i] * visible[i] * passes_glass(sky.glass, glass[i], cosine[i])
            if not second:
                paired, last_state = bin_ + 1, state
            elif paired == bin_ and (state == MIXED or state != last_state):
                last_cosine, last_visible, step = sums.scratch[0, at:end], sums.scratch[2, at:end], 0.0
                for i in range(count):
                    change = (visible[i] - last_visible[i]) * np.sqrt(last_cosine[i] * cosine[i])
                    variance[i] += _PAIR_SHARE * energy * sky.energy[bin_ - 1] * change * change
                    step += change * area[i]
                patch_variance += _PAIR_SHARE * energy * sky.energy[bin_ - 1] * step * step
    return contradicted, patch_variance


@helper
def _converge(
    world: World, patches: Patches, sky: _Sky, stop: Stop, sums: _Sums, patch: int, low: int, high: int, at: int
) -> bool:
    """Repeat passes until the receivers are known. False if they are too unlike to share rays."""
    end, total = at + high - low, sums.scratch[4]
    passes, contradicted, patch_variance, area, area_squares = 0, 0.0, 0.0, 0.0, 0.0
    for place in range(low, high):
        area, area_squares = area + patches.area[place], area_squares + patches.area[place] ** 2
    while True:
        key = stream(stream(stop.key, 2 * patches.order[low] + (high - low > 1)), passes)
        wrong, spread = _one_pass(world, patches, sky, sums, patch, low, high, at, key)
        passes, contradicted, patch_variance = passes + 1, contradicted + wrong, patch_variance + spread
        error = light = 0.0
        for i in range(at, end):
            error += sums.variance[0, i] / max(total[i], stop.floor * passes) ** 2
            light += total[i] * patches.area[low + i - at]
        if passes >= stop.least[patch] and (passes >= stop.most or error <= (end - at) * stop.tolerance**2):
            break
    keep = stop.most == 1 or contradicted <= _MOST_CONTRADICTION * stop.tolerance * max(
        light, stop.floor * area * passes
    )
    if passes > 1 or not keep:
        for table in (sums.seen, sums.faced):
            for line in range(len(table)):
                for i in range(at, end):
                    table[line, i] *= keep / passes
    for i in range(at, end):
        for line in range(len(sums.passed)):
            sums.passed[line, i] *= keep / passes
        sums.variance[0, i] *= keep / passes**2
        sums.variance[1, i], total[i] = patch_variance / passes**2 / area_squares, 0.0
    return keep


@kernel
def _trace(world: World, patches: Patches, sky: _Sky, stop: Stop, sums: _Sums, first: int, last: int) -> None:
    for patch in range(first, last):
        low, high = patches.starts[patch], patches.starts[patch + 1]
        # In a small patch the scouts and the audit would cost as much as its triangles.
        size = high - low if high - low >= 2 * min(patches.zones.shape[1] - 1, SCOUTS) else 1
        while low < high:
            if _converge(world, patches, sky, stop, sums, patch, low, low + size, low - patches.starts[first]):
                low += size
            else:
                size = 1


def trace_direct(
    scene: Scene,
    receivers: Receivers,
    patches: Patches,
    sources: Sequence[tuple[Source, int, float]],
    effort: Effort,
    floor: float,
) -> Direct:
    """Trace sources, each given with its number of bins and the factor that makes its weights energy."""
    binned = [source.bins(count) for source, count, _ in sources]
    first_bin = np.cumsum([0] + [len(bins.weights) for bins in binned])
    energy = [np.abs(b.weights).sum(axis=1) * float(s[2]) for b, s in zip(binned, sources, strict=True)]
    members = np.concatenate([bins.members.reshape(-1, 3) for bins in binned])
    first_member = np.append(0, np.repeat([bins.members.shape[1] for bins in binned], np.diff(first_bin)).cumsum())
    sky = _Sky(members, first_member, np.concatenate(energy).astype(np.float32), first_bin, glass_table())
    least = least_passes(patches, effort.rays / first_bin[-1], 1)
    stop = Stop(least, effort.most_passes, effort.tolerance, float(floor), stream_key(effort.seed, 0))
    count = len(receivers)
    light = [np.empty((count, bins.weights.shape[1])) for bins in binned]
    unshaded = [np.empty_like(values) for values in light]
    through_glass, variance = np.empty((len(sources), count)), np.empty((2, count))

    def work(chunk: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        own = patches.order[patches.starts[chunk[0]] : patches.starts[chunk[1]]]
        seen, faced = _zeros(2 * first_bin[-1] * len(own)).reshape(2, first_bin[-1], len(own))
        passed, scratch = (np.zeros((lines, len(own)), np.float32) for lines in (len(sources), 5))
        sums = _Sums(seen, faced, passed, np.zeros((2, len(own))), scratch)
        _trace(scene.world, patches, sky, stop, sums, *chunk)
        for index, bins in enumerate(binned):
            rows = slice(first_bin[index], first_bin[index + 1])
            open_light = sources[index][0].unshaded(receivers.normal[own], count)
            share = ratio(seen[rows].T @ bins.weights, faced[rows].T @ bins.weights)
            unshaded[index][own], light[index][own] = open_light, open_light * np.clip(share, 0, 1)
            passing = ratio(sums.passed[index], energy[index] @ seen[rows])
            through_glass[index, own] = np.where(receivers.glass[own] > 0, np.minimum(passing, 1), 1)
        variance[:, own] = sums.variance
        cells = np.unique(receivers.cell[own])
        area = np.where(receivers.cell[own] == cells[:, None], receivers.area[own], 0).astype(np.float32)
        return cells, np.array([area @ table[: first_bin[1]].T for table in (seen, faced)])

    totals = np.zeros((2, len(receivers.module), first_bin[1]), np.float32)
    pieces = chunks(patches, least, int(np.clip(_CHUNK_VALUES // first_bin[-1], 1, 512)))
    for cells, by_cell in in_order(work, pieces, min(effort.threads, len(pieces))):
        totals[:, cells] += by_cell
    # A bin that no ray faced lies at the very edge of a cell's view: count it as seen like the rest.
    usual = ratio(totals[0].sum(axis=1), totals[1].sum(axis=1))[:, None]
    return Direct(light, unshaded, through_glass, np.where(totals[1] > 0, ratio(*totals), usual), variance)


def _zeros(count: int) -> np.ndarray:
    """In memory that this thread used for its last chunk: fresh pages cost a good part of what the rays do."""
    if len(getattr(_scratch, "memory", ())) < count:
        _scratch.memory = np.empty(count, np.float32)
    _scratch.memory[:count] = 0
    return _scratch.memory[:count]


def ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """part / whole, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)
