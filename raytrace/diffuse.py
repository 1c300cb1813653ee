"""Light from matt surfaces and windows, by paths that start on a receiver and ask what they meet how it is lit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.clusters import sum_by
from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    PLASTIC_V,
    ROOT_THREE,
    ROOT_TWO,
    Vector,
    dot,
    fraction,
    helper,
    kernel,
    mirrored,
    row,
    stream,
    stream_key,
    turned,
    uniform,
    variance_of_mean,
)
from sunform.raytrace.effort import Effort
from sunform.raytrace.glints import Facings, facings_of, glint, most_turns
from sunform.raytrace.hits import GROUND, NOTHING
from sunform.raytrace.materials import glass_table, passes_glass
from sunform.raytrace.passes import Stop
from sunform.raytrace.rays import clearness, first_hit
from sunform.raytrace.receivers import Patches, Receivers, chunks, least_passes
from sunform.raytrace.scene import Scene, World
from sunform.raytrace.scouts import start_on
from sunform.raytrace.sources import Lamps
from sunform.raytrace.threads import in_order

_LAMPS_AT_FIRST_HIT = 3  # most reflected light comes from there, and most of its noise from the choice of sun
_TWICE_MIRRORED = 0.2  # the share of the rays for glints that look for a window in a window
# A patch shares paths while reflected light × patch radius / distance stays under this many tolerances.
_MOST_PARALLAX = 6.0


@dataclass(frozen=True, eq=False)
class Reflected:
    incident: np.ndarray  # (receivers,) over all periods
    through_glass: np.ndarray  # (receivers,)
    by_bin: np.ndarray  # (cells, lamp bins) energy on the cell × its area
    variance: np.ndarray  # (2, receivers) as for direct light


@by_reference
class _Rules(NamedTuple):
    bounces: int
    paths: int  # in a pass
    only_ground: bool  # nothing else reflects, so rays that rise are spared
    direct: np.ndarray  # (n,) in patch order: errors are judged against all of a receiver's light
    glass: np.ndarray
    facings: Facings
    glints: bool  # trace only the sources that a receiver itself sees in windows; otherwise all but those


@by_reference
class _Sums(NamedTuple):
    light: np.ndarray  # (2, n) incident, and through the glass
    by_bin: np.ndarray  # (n, lamp bins) a patch's stands at its first receiver
    variance: np.ndarray  # (2, n)
    scratch: np.ndarray  # (3, n)


@helper
def _follow(
    world: World,
    lamps: Lamps,
    rules: _Rules,
    start: Vector,
    direction: Vector,
    lamp_mark: float,
    key: np.uint64,
    by_bin: np.ndarray,
) -> tuple[float, float]:
    """π × the radiance that comes back along a ray, and the distance to its first hit."""
    light, carried, nearest, table_size = 0.0, 1.0, np.inf, len(lamps.energy) // 2
    met_ground = False
    for bounce in range(rules.bounces):
        own = stream(key, -3 - bounce)
        hit = first_hit(world, start, direction, own, False)
        if bounce == 0:
            nearest = hit.distance
        if hit.side == NOTHING:
            break
        start, carried = hit.point, carried * hit.weight
        if hit.reflectivity > 0:
            # Sources seen in a mirror are the forward trace's part; lit surfaces seen in it are ours.
            carried, direction = carried * hit.reflectivity, mirrored(direction, hit.true_normal)
            continue
        carried *= hit.reflectance + hit.gloss
        if carried == 0:
            break
        if hit.gloss > uniform(own, -2) * (hit.reflectance + hit.gloss):
            direction = mirrored(direction, hit.normal)
            continue
        met_ground |= hit.side == GROUND
        draws = _LAMPS_AT_FIRST_HIT if bounce == 0 else 1
        for draw in range(draws):
            mark = fraction(lamp_mark + draw / draws + bounce * ROOT_THREE)
            lamp = int(mark * table_size) + (table_size if hit.side == GROUND else 0)
            towards = row(lamps.direction, lamp)
            cosine, left = dot(towards, hit.normal), rules.bounces - 1 - bounce - lamps.bounced[lamp]
            cosine = cosine * clearness(world, start, towards) if cosine > 0 and left >= 0 else 0.0
            for turns in range(1, 1 + most_turns(rules.facings, left)):
                seed = stream(own, -3 - 2 * draw - turns)
                cosine += glint(world, rules.facings, start, hit.normal, towards, turns, seed)[0]
            if cosine > 0:
                share = carried * cosine / draws
                light += share * (lamps.ground_signed[lamp] if met_ground else lamps.signed[lamp])
                by_bin[lamps.ground_bin[lamp] if met_ground else lamps.bin[lamp]] += share * lamps.energy[lamp]
        direction = turned(hit.normal, np.sqrt(uniform(key, 2 * bounce)), uniform(key, 2 * bounce + 1))
    return light, nearest


@helper
def _in_windows(
    world: World,
    lamps: Lamps,
    rules: _Rules,
    start: Vector,
    normal: Vector,
    lamp_mark: float,
    key: np.uint64,
    by_bin: np.ndarray,
) -> tuple[float, float, Vector]:
    """As `_follow`, for a ray that picks its own direction, which is given too."""
    lamp = int(fraction(lamp_mark) * (len(lamps.energy) // 2))
    most = most_turns(rules.facings, rules.bounces - lamps.bounced[lamp])
    if most == 0:
        return 0.0, np.inf, normal
    turns, chance = 1, 1.0
    if most > 1:
        turns, chance = (2, _TWICE_MIRRORED) if uniform(key, -3) < _TWICE_MIRRORED else (1, 1 - _TWICE_MIRRORED)
    light, direction, distance = glint(world, rules.facings, start, normal, row(lamps.direction, lamp), turns, key)
    by_bin[lamps.bin[lamp]] += light / chance * lamps.energy[lamp]
    return light / chance * lamps.signed[lamp], distance, direction


@helper
def _one_pass(
    world: World,
    patches: Patches,
    lamps: Lamps,
    rules: _Rules,
    sums: _Sums,
    low: int,
    high: int,
    at: int,
    area: float,
    radius: float,
    key: np.uint64,
) -> float:
    """Add a pass of paths; each lights all of the patch by its cosines. Returns light × parallax."""
    count, parallax = high - low, 0.0
    cosine, now = sums.scratch[0, at : at + count], sums.scratch[1, at : at + count]
    nx, ny, nz = patches.normal[0, low:high], patches.normal[1, low:high], patches.normal[2, low:high]
    for path in range(rules.paths):
        sender, mark = 0, fraction(uniform(key, -2) + path * ROOT_THREE) * area
        while sender < count - 1 and mark >= patches.area[low + sender]:
            mark, sender = mark - patches.area[low + sender], sender + 1
        sine = np.sqrt(fraction(uniform(key, -3) + path / rules.paths))
        normal = row(patches.normal.T, low + sender)
        direction = turned(normal, sine, uniform(key, -4) + path * GOLDEN)
        if rules.only_ground and dot(direction, world.space.ground_normal) >= 0:
            continue
        a, b = fraction(uniform(key, -5) + path * PLASTIC_U), fraction(uniform(key, -6) + path * PLASTIC_V)
        own = stream(key, path)
        start = start_on(world, patches, low + sender, uniform(own, -2), a, b)
        lamp_mark = uniform(key, -7) + path * ROOT_TWO
        if rules.glints:
            light, distance, direction = _in_windows(
                world, lamps, rules, start, normal, lamp_mark, own, sums.by_bin[at]
            )
        else:
            light, distance = _follow(world, lamps, rules, start, direction, lamp_mark, own, sums.by_bin[at])
        if light == 0:
            continue
        light /= rules.paths
        parallax += light * min(radius / distance, 1.0)
        facing = 1e-300
        for i in range(count):
            cosine[i] = max(nx[i] * direction[0] + ny[i] * direction[1] + nz[i] * direction[2], 0.0)
            facing += cosine[i] * patches.area[low + i] / area
        for i in range(count):
            share = light * cosine[i] / facing
            now[i] += share
            sums.light[1, at + i] += share * passes_glass(rules.glass, patches.glass[low + i], cosine[i])
    return parallax


@helper
def _converge(
    world: World,
    patches: Patches,
    lamps: Lamps,
    rules: _Rules,
    stop: Stop,
    sums: _Sums,
    low: int,
    high: int,
    at: int,
    radius: float,
    least: int,
) -> bool:
    """Repeat passes until the receivers are known. False if reflectors are too near to share paths."""
    end = at + high - low
    now, squares, totals = sums.scratch[1], sums.scratch[2], sums.light[0]
    for table in (sums.scratch, sums.light):
        for line in range(len(table)):
            table[line, at:end] = 0.0
    sums.by_bin[at, :] = 0.0
    passes, parallax, patch_total, patch_squares, area, area_squares, direct = 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for place in range(low, high):
        area, area_squares = area + patches.area[place], area_squares + patches.area[place] ** 2
        direct += rules.direct[place] * patches.area[place]
    while True:
        key = stream(stream(stop.key, 2 * patches.order[low] + (high - low > 1)), passes)
        parallax += _one_pass(world, patches, lamps, rules, sums, low, high, at, area, radius, key)
        passes += 1
        error = patch_now = 0.0
        for i in range(at, end):
            totals[i], squares[i] = totals[i] + now[i], squares[i] + now[i] ** 2
            patch_now += now[i] * patches.area[low + i - at]
            now[i] = 0.0
            sums.variance[0, i] = variance_of_mean(totals[i], squares[i], passes)
            error += sums.variance[0, i] / max(rules.direct[low + i - at] + totals[i] / passes, stop.floor) ** 2
        patch_total, patch_squares = patch_total + patch_now, patch_squares + patch_now**2
        if passes == least and high - low > 1 and stop.most > 1:
            all_light = max((direct + patch_total / passes) / area, stop.floor)
            if parallax / passes > _MOST_PARALLAX * stop.tolerance * all_light:
                return False
        if passes >= least and (passes >= stop.most or error <= (end - at) * stop.tolerance**2):
            break
    for i in range(at, end):
        sums.light[0, i], sums.light[1, i] = sums.light[0, i] / passes, sums.light[1, i] / passes
        sums.variance[1, i] = variance_of_mean(patch_total, patch_squares, passes) / area_squares
    for bin_ in range(sums.by_bin.shape[1]):
        sums.by_bin[at, bin_] *= area / (passes * rules.paths)
    return True


@kernel
def _trace(
    world: World,
    patches: Patches,
    lamps: Lamps,
    rules: _Rules,
    stop: Stop,
    sums: _Sums,
    first: int,
    last: int,
) -> None:
    for patch in range(first, last):
        low, high = patches.starts[patch], patches.starts[patch + 1]
        size, radius = high - low, patches.radius[patch]
        while low < high:
            at = low - patches.starts[first]
            least = stop.least[patch] * (1 + size // 8)
            if _converge(world, patches, lamps, rules, stop, sums, low, low + size, at, radius, least):
                low += size
            else:
                size = 1


def trace_diffuse(
    scene: Scene,
    receivers: Receivers,
    patches: Patches,
    lamps: Lamps,
    bins: int,
    direct: np.ndarray,
    effort: Effort,
    floor: float,
    *,
    glints: bool = False,
) -> Reflected:
    """Trace up to `effort.bounces` reflections. `direct` is each receiver's light without them."""
    count = len(receivers)
    paths = int(np.clip(effort.paths // (count * effort.least_passes), max(effort.least_bins // 8, 4), 256))
    known, facings = direct[patches.order], facings_of(scene, receivers)
    rules = _Rules(effort.bounces, paths, not scene.bodies_reflect, known, glass_table(), facings, glints)
    least = least_passes(patches, effort.paths / paths, effort.least_passes)
    # Half the tolerance, because paths stop right at it while direct light mostly ends far below.
    stop = Stop(
        least, effort.most_passes, effort.tolerance / 2, float(floor), stream_key(effort.seed, 6 if glints else 1)
    )
    light, variance = np.empty((2, 2, count))

    def work(chunk: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        own = patches.order[patches.starts[chunk[0]] : patches.starts[chunk[1]]]
        size = len(own)
        sums = _Sums(np.zeros((2, size)), np.zeros((size, bins)), np.zeros((2, size)), np.zeros((3, size)))
        _trace(scene.world, patches, lamps, rules, stop, sums, *chunk)
        light[:, own], variance[:, own] = sums.light, sums.variance
        cells, which = np.unique(receivers.cell[own], return_inverse=True)
        return cells, sum_by(which, sums.by_bin, len(cells))

    by_bin = np.zeros((len(receivers.module), bins))
    pieces = chunks(patches, least)
    for cells, sums in in_order(work, pieces, min(effort.threads, len(pieces))):
        by_bin[cells] += sums
    return Reflected(light[0], light[1], by_bin, variance)
