"""Light that arrives straight from a source: which share of each direction bin every receiver sees.

The traced share multiplies the closed-form light on an open plane, so an open plane has no sampling error.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    PLASTIC_V,
    Vector,
    fraction,
    helper,
    kernel,
    row,
    stream,
    stream_key,
    uniform,
    variance_of_mean,
)
from sunform.raytrace.effort import Effort
from sunform.raytrace.materials import glass_table, passes_glass
from sunform.raytrace.rays import barycentric, blocked, point_on
from sunform.raytrace.receivers import SCOUTS, Patches, Receivers, chunks, least_passes
from sunform.raytrace.scene import Scene, World
from sunform.raytrace.sources import Source
from sunform.raytrace.threads import in_order

# Smaller patches save nothing by sharing: the scouts and the audit cost as much as the triangles.
_SMALLEST_SHARED = 2 * SCOUTS
# A patch stops sharing when its audit rays contradict its scouts for this many tolerances of its light.
_MOST_CONTRADICTION = 1.0
_CHUNK_VALUES = 250_000  # receivers × bins held at once by a thread


class Stop(NamedTuple):
    """When a patch has had enough passes."""

    least: np.ndarray  # (patches,)
    most: int
    tolerance: float
    floor: float  # darker receivers are held to the absolute error allowed at this much light
    key: np.uint64


class _Sky(NamedTuple):
    members: np.ndarray  # (bins × members, 3)
    energy: np.ndarray  # (bins,)
    first_bin: np.ndarray  # (sources + 1,)
    glass: np.ndarray


class _Sums(NamedTuple):
    """A chunk's results, receivers last, each a mean over the passes."""

    seen: np.ndarray  # (bins, n) cosine × visibility
    faced: np.ndarray  # (bins, n) cosine
    passed: np.ndarray  # (sources, n) energy seen that passes the glass
    variance: np.ndarray  # (2, n) of a receiver, and its part in the variance of a mean over many
    scratch: np.ndarray  # (7, n)


@dataclass(frozen=True, eq=False)
class Direct:
    light: list[np.ndarray]  # for each source (receivers, columns)
    unshaded: list[np.ndarray]  # likewise, with nothing in the way
    through_glass: np.ndarray  # (sources, receivers) share of that light
    visible: np.ndarray  # (cells, the first source's bins) share of the open cell's light
    variance: np.ndarray  # (2, receivers)


@helper
def start_on(world: World, patches: Patches, place: int, copy: float, a: float, b: float) -> Vector:
    """A point just above a receiver; `copy`, `a` and `b` lie in [0, 1)."""
    face = patches.copies[patches.first_copy[place] + int(copy * patches.copy_count[place])]
    normal = (patches.normal[0, place], patches.normal[1, place], patches.normal[2, place])
    u, v = barycentric(a, b)
    return point_on(world.triangles, face, u, v, normal)


@helper
def pick(weights: np.ndarray, areas: np.ndarray, mark: float) -> int:
    """The first index at which the running sum of weight × area passes `mark`."""
    last = 0
    for index in range(len(weights)):
        if weights[index] > 0:
            last = index
            mark -= weights[index] * areas[index]
            if mark < 0:
                break
    return last


@helper
def _one_pass(
    world: World, patches: Patches, sky: _Sky, sums: _Sums, low: int, high: int, at: int, key: np.uint64
) -> float:
    """Add a pass over receivers low..high, which the sums hold from `at`. Returns the contradicted light.

    In a patch of several, scouts at its corners try each direction. If they differ, every triangle sends a
    ray. If they agree, one more ray from a random triangle speaks for all: being no part of the decision,
    it keeps the patch's mean unbiased even under shadows so thin that they slip between the scouts.
    """
    count, members = high - low, len(sky.members) // len(sky.energy)
    cosine, visible = sums.scratch[0, at : at + count], sums.scratch[1, at : at + count]
    seen_now, faced_now = sums.scratch[2, at : at + count], sums.scratch[3, at : at + count]
    nx, ny, nz = patches.normal[0, low:high], patches.normal[1, low:high], patches.normal[2, low:high]
    area, glass = patches.area[low:high], patches.glass[low:high]
    shift_a, shift_b, shift_copy, shift_audit = (
        uniform(key, -2),
        uniform(key, -3),
        uniform(key, -4),
        uniform(key, -5),
    )
    scouts = SCOUTS if count > 1 else 0
    contradicted = 0.0
    for source in range(len(sky.first_bin) - 1):
        passed = sums.passed[source, at : at + count]
        for bin_ in range(sky.first_bin[source], sky.first_bin[source + 1]):
            direction = row(sky.members, bin_ * members + int(uniform(key, bin_) * members))
            facing = 0.0
            for i in range(count):
                cosine[i] = max(nx[i] * direction[0] + ny[i] * direction[1] + nz[i] * direction[2], 0.0)
                facing += cosine[i] * area[i]
            if facing == 0:
                continue
            a, b = fraction(shift_a + bin_ * PLASTIC_U), fraction(shift_b + bin_ * PLASTIC_V)
            copy = fraction(shift_copy + bin_ * GOLDEN)
            clear = shaded = 0
            i = 0
            while i < count:
                audit = i == scouts and (clear == 0 or shaded == 0)
                sender = pick(cosine, area, fraction(shift_audit + bin_ * GOLDEN) * facing) if audit else i
                if cosine[sender] > 0:
                    spot = fraction(a + 0.5) if audit else a
                    start = start_on(world, patches, low + sender, copy, spot, b)
                    free = not blocked(world.space, start, direction)
                    if audit:
                        if (shaded if free else clear) > 0:
                            contradicted += sky.energy[bin_] * facing
                        for k in range(count):
                            visible[k] = free
                        break
                    visible[i] = free
                    clear, shaded = clear + free, shaded + (not free)
                i += 1
            energy = sky.energy[bin_]
            seen, faced = sums.seen[bin_, at : at + count], sums.faced[bin_, at : at + count]
            for i in range(count):
                seen[i] += cosine[i] * visible[i]
                faced[i] += cosine[i]
            for i in range(count):
                light = energy * cosine[i] * visible[i]
                seen_now[i] += light
                faced_now[i] += energy * cosine[i]
                passed[i] += light * passes_glass(sky.glass, glass[i], cosine[i])
    return contradicted


@helper
def _converge(
    world: World,
    patches: Patches,
    sky: _Sky,
    stop: Stop,
    sums: _Sums,
    low: int,
    high: int,
    at: int,
    least: int,
) -> bool:
    """Repeat passes until the receivers are known. False if they are too unlike to share rays."""
    end = at + high - low
    seen_now, faced_now = sums.scratch[2], sums.scratch[3]
    shares, squares, faced = sums.scratch[4], sums.scratch[5], sums.scratch[6]
    for table in (sums.scratch, sums.passed):
        for line in range(len(table)):
            table[line, at:end] = 0.0
    passes, contradicted, patch_total, patch_squares, area, area_squares = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    for place in range(low, high):
        area, area_squares = area + patches.area[place], area_squares + patches.area[place] ** 2
    while True:
        key = stream(stream(stop.key, 2 * low + (high - low > 1)), passes)
        contradicted += _one_pass(world, patches, sky, sums, low, high, at, key)
        passes += 1
        error = patch_seen = patch_faced = 0.0
        for i in range(at, end):
            share = seen_now[i] / faced_now[i] if faced_now[i] > 0 else 0.0
            shares[i], squares[i], faced[i] = (
                shares[i] + share,
                squares[i] + share**2,
                faced[i] + faced_now[i],
            )
            seen_now[i] = faced_now[i] = 0.0
            open_light = faced[i] / passes
            sums.variance[0, i] = variance_of_mean(shares[i], squares[i], passes) * open_light**2
            error += sums.variance[0, i] / max(shares[i] / passes * open_light, stop.floor) ** 2
            patch_seen += share * open_light * patches.area[low + i - at]
            patch_faced += open_light * patches.area[low + i - at]
        share = patch_seen / patch_faced if patch_faced > 0 else 0.0
        patch_total, patch_squares = patch_total + share, patch_squares + share**2
        if passes >= least and (passes >= stop.most or error <= (end - at) * stop.tolerance**2):
            break
    allowed = _MOST_CONTRADICTION * stop.tolerance * max(patch_seen, stop.floor * area)
    keep = contradicted / passes <= allowed or stop.most == 1
    for table in (sums.seen, sums.faced):
        for line in range(len(table)):
            for i in range(at, end):
                table[line, i] *= keep / passes
    for i in range(at, end):
        for line in range(len(sums.passed)):
            sums.passed[line, i] /= passes
        sums.variance[1, i] = variance_of_mean(patch_total, patch_squares, passes) * patch_faced**2 / area_squares
    return keep


@kernel
def _trace(
    world: World, patches: Patches, sky: _Sky, stop: Stop, sums: _Sums, first: int, last: int, alone: int
) -> None:
    for patch in range(first, last):
        low, high = patches.starts[patch], patches.starts[patch + 1]
        size = high - low if high - low >= _SMALLEST_SHARED else 1
        while low < high:
            least = stop.least[patch] if size > 1 else max(stop.least[patch], alone)
            if _converge(world, patches, sky, stop, sums, low, low + size, low - patches.starts[first], least):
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
    members = np.concatenate([bins.members for bins in binned]).reshape(-1, 3)
    sky = _Sky(members, np.concatenate(energy).astype(np.float64), first_bin, glass_table())
    least = least_passes(patches, effort.rays / first_bin[-1], min(effort.least_passes, 2))
    stop = Stop(least, effort.most_passes, effort.tolerance, float(floor), stream_key(effort.seed, 0))
    count = len(receivers)
    light = [np.empty((count, bins.weights.shape[1])) for bins in binned]
    unshaded = [np.empty_like(values) for values in light]
    through_glass, variance = np.empty((len(sources), count)), np.empty((2, count))
    for source, _, _ in sources:
        source.unshaded(receivers.normal[:1], count)  # fills its cache before threads would race to

    def work(chunk: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        own = patches.order[patches.starts[chunk[0]] : patches.starts[chunk[1]]]
        seen, faced = np.zeros((2, first_bin[-1], len(own)), np.float32)
        sums = _Sums(seen, faced, *(np.zeros((lines, len(own))) for lines in (len(sources), 2, 7)))
        _trace(scene.world, patches, sky, stop, sums, *chunk, effort.least_passes)
        for index, bins in enumerate(binned):
            rows = slice(first_bin[index], first_bin[index + 1])
            open_light = sources[index][0].unshaded(receivers.normal[own], count)
            share = ratio(seen[rows].T @ bins.weights, faced[rows].T @ bins.weights)
            unshaded[index][own], light[index][own] = open_light, open_light * np.clip(share, 0, 1)
            passing = ratio(sums.passed[index], energy[index] @ seen[rows])
            through_glass[index, own] = np.where(receivers.glass[own] > 0, np.minimum(passing, 1), 1)
        variance[:, own] = sums.variance
        cells, firsts = np.unique(receivers.cell[own], return_index=True)
        area = receivers.area[own].astype(np.float32)
        by_cell = [np.add.reduceat(table[: first_bin[1]] * area, firsts, axis=1).T for table in (seen, faced)]
        return cells, np.array(by_cell)

    totals = np.zeros((2, len(receivers.module), first_bin[1]), np.float32)
    pieces = chunks(patches, least, max(_CHUNK_VALUES // first_bin[-1], 1))
    for cells, by_cell in in_order(work, pieces, min(effort.threads, len(pieces))):
        totals[:, cells] += by_cell
    # A bin that no ray faced lies at the very edge of a cell's view: count it as seen like the rest.
    usual = ratio(totals[0].sum(axis=1), totals[1].sum(axis=1))[:, None]
    return Direct(light, unshaded, through_glass, np.where(totals[1] > 0, ratio(*totals), usual), variance)


def ratio(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """part / whole, and 0 where there is no whole."""
    return np.divide(part, whole, out=np.zeros_like(part), where=whole != 0)
