"""Light from matt surfaces and windows, by paths that start on a receiver and ask what they meet how it is lit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    PLASTIC_V,
    ROOT_THREE,
    ROOT_TWO,
    Vector,
    clear,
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
from sunform.raytrace.direct.passes import Stop
from sunform.raytrace.direct.scouts import start_on
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.sources import Lamps
from sunform.raytrace.reflected.glints import Facings, facings_of, glint, most_turns
from sunform.raytrace.threads import in_order
from sunform.raytrace.world.hits import GROUND, NOTHING
from sunform.raytrace.world.materials import glass_table, passes_glass
from sunform.raytrace.world.rays import clearness, first_hit
from sunform.raytrace.world.receivers import Patches, Receivers, chunks, grouped, least_passes
from sunform.raytrace.world.scene import Scene, World

_GROUP, _PATCH = 0, 1  # who shares paths; at the next level, nobody
_ZERO = np.float32(0)
_LAMPS_AT_FIRST_HIT = 3  # most reflected light comes from there, and most of its noise from the choice of sun
# So many receivers spread their paths over the whole sphere, and more evenly, in passes that are so many times as long.
_LEAST_FOR_A_SPHERE, _SPHERE_PASSES = 32, 4
_TWICE_MIRRORED = 0.2  # the share of the rays for glints that look for a window in a window
# A patch shares paths while reflected light × patch radius / distance stays under this many tolerances.
_MOST_PARALLAX = 6.0
_PATCHES_IN_A_GROUP = 4
# Shared paths are cheap, so they aim at this share of the tolerance. They do so from so many times the passes of a lone
# receiver, up to those of an eighth of all who share them.
_SHARED_TOLERANCE, _LEAST_SHARED = 0.65, 5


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
    groups: np.ndarray  # (groups + 1,) runs of patches that first try to share their paths
    radius: np.ndarray  # (groups,)
    glints: bool  # trace only the sources that a receiver itself sees in windows; otherwise all but those


@by_reference
class _Sums(NamedTuple):
    light: np.ndarray  # (2, n) incident, and through the glass
    by_cell: np.ndarray  # (the chunk's cells, lamp bins)
    variance: np.ndarray  # (2, n)
    scratch: np.ndarray  # (3, n) running area, this pass's light, and the sum of its squares
    by_bin: np.ndarray  # (lamp bins,) of the patch at hand
    cosine: np.ndarray  # (n,) float32


@helper
def _follow(
    world: World,
    lamps: Lamps,
    rules: _Rules,
    start: Vector,
    direction: Vector,
    lamp_mark: float,
    carried: float,
    key: np.uint64,
    by_bin: np.ndarray,
) -> tuple[float, float]:
    """π × the radiance that comes back along a ray × what it has `carried`, and the distance to its first hit."""
    light, nearest, table_size = 0.0, np.inf, len(lamps.energy) // 2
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
        if bounce == rules.bounces - 1:
            break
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
    carried: float,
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
    light *= carried / chance
    by_bin[lamps.bin[lamp]] += light * lamps.energy[lamp]
    return light * lamps.signed[lamp], distance, direction


@helper
def _over_sphere(rules: _Rules, receivers: int) -> bool:
    return receivers >= _LEAST_FOR_A_SPHERE and not rules.glints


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
    running, now, passed = sums.scratch[0, at:], sums.scratch[1, at:], sums.light[1, at:]
    cosine, areas, glass, by_bin = sums.cosine, patches.area[low:high], patches.glass[low:high], sums.by_bin
    glazed = 0
    for i in range(count):
        glazed |= glass[i]
    nx, ny, nz = patches.normal[0, low:high], patches.normal[1, low:high], patches.normal[2, low:high]
    wide = _over_sphere(rules, count)
    paths = rules.paths * (2 * _SPHERE_PASSES if wide else 1)  # half the sphere lies behind
    for path in range(paths):
        mark = fraction(uniform(key, -2) + path * ROOT_THREE)
        sender = int(mark * count)
        while sender > 0 and mark * area < running[sender - 1]:
            sender -= 1
        while sender < count - 1 and mark * area >= running[sender]:
            sender += 1
        normal = row(patches.normal.T, low + sender)
        rank, turn, weight = fraction(uniform(key, -3) + path / paths), uniform(key, -4) + path * GOLDEN, 1 / paths
        if wide:
            # Directions that turned with each sender's normal would lose their even spread.
            across, angle = 2 * np.sqrt(rank * (1 - rank)), 2 * np.pi * fraction(turn)
            direction = across * np.cos(angle), across * np.sin(angle), 1 - 2 * rank
            weight *= 4 * dot(direction, normal)
        else:
            direction = turned(normal, np.sqrt(rank), turn)
        if weight <= 0 or (rules.only_ground and dot(direction, world.space.ground_normal) >= 0):
            continue
        a, b = fraction(uniform(key, -5) + path * PLASTIC_U), fraction(uniform(key, -6) + path * PLASTIC_V)
        own = stream(key, path)
        start = start_on(world, patches, low + sender, uniform(own, -2), a, b)
        lamp_mark = uniform(key, -7) + path * ROOT_TWO
        if rules.glints:
            light, distance, direction = _in_windows(world, lamps, rules, start, normal, lamp_mark, weight, own, by_bin)
        else:
            light, distance = _follow(world, lamps, rules, start, direction, lamp_mark, weight, own, by_bin)
        if light == 0:
            continue
        parallax += light * min(radius / distance, 1.0)
        x, y, z, facing = np.float32(direction[0]), np.float32(direction[1]), np.float32(direction[2]), _ZERO
        for i in range(count):
            cosine[i] = max(nx[i] * x + ny[i] * y + nz[i] * z, _ZERO)
        for i in range(count):
            facing += cosine[i] * areas[i]
        light *= area / (np.float64(facing) + 1e-300)
        for i in range(count):
            now[i] += light * cosine[i]
        for i in range(count if glazed else 0):
            passed[i] += light * cosine[i] * passes_glass(rules.glass, glass[i], cosine[i])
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
    by_bin: np.ndarray,
) -> bool:
    """Repeat passes until the receivers are known. False if reflectors are too near to share paths."""
    end, ample = at + high - low, least * (1 + (high - low) // 8)
    least = ample if stop.most == 1 else min(ample, _LEAST_SHARED * least)
    most = max(stop.most, ample)
    if _over_sphere(rules, high - low):
        least, ample, most = -(-least // _SPHERE_PASSES), -(-ample // _SPHERE_PASSES), -(-most // _SPHERE_PASSES)
    now, squares, totals = sums.scratch[1], sums.scratch[2], sums.light[0]
    for i in range(at, end):
        now[i] = squares[i] = totals[i] = sums.light[1, i] = 0.0
    clear(sums.by_bin)
    passes, parallax, patch_total, patch_squares, area, area_squares, direct = 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for place in range(low, high):
        area, area_squares = area + patches.area[place], area_squares + patches.area[place] ** 2
        direct += rules.direct[place] * patches.area[place]
        sums.scratch[0, at + place - low] = area
    while True:
        key = stream(stream(stop.key, 2 * patches.order[low] + (high - low > 1)), passes + ((high - low - 1) << 32))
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
        tolerance = stop.tolerance * (_SHARED_TOLERANCE if passes < ample else 1.0)
        if passes >= least and (passes >= most or error <= (end - at) * tolerance**2):
            break
    for i in range(at, end):
        sums.light[0, i], sums.light[1, i] = totals[i] / passes, sums.light[1, i] / passes
        sums.variance[1, i] = variance_of_mean(patch_total, patch_squares, passes) / area_squares
    for bin_ in range(len(by_bin)):
        by_bin[bin_] += sums.by_bin[bin_] * area / passes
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
    """Groups first..last, each as a whole if it can be, else patch by patch, else receiver by receiver."""
    origin = rules.groups[first]
    for group in range(first, last):
        patch, end = rules.groups[group], rules.groups[group + 1]
        low, level = patches.starts[patch], _GROUP if end - patch > 1 else _PATCH
        by_bin = sums.by_cell[patches.cell[patch] - patches.cell[origin]]
        while patch < end:
            high, radius = patches.starts[end], rules.radius[group]
            if level != _GROUP:
                high = patches.starts[patch + 1] if level == _PATCH else low + 1
                radius = patches.radius[patch]
            at, least = low - patches.starts[origin], stop.least[patch]
            if not _converge(world, patches, lamps, rules, stop, sums, low, high, at, radius, least, by_bin):
                level += 1
                continue
            low = high
            while patch < end and patches.starts[patch + 1] <= low:
                patch, level = patch + 1, _PATCH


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
    groups, radius = grouped(patches, 1 if glints else _PATCHES_IN_A_GROUP)
    known, facings = direct[patches.order], facings_of(scene, receivers)
    rules = _Rules(
        effort.bounces, paths, not scene.bodies_reflect, known, glass_table(), facings, groups, radius, glints
    )
    least = least_passes(patches, effort.paths / paths, effort.least_passes)
    # Half the tolerance, because paths stop right at it while direct light mostly ends far below.
    stop = Stop(
        least, effort.most_passes, effort.tolerance / 2, float(floor), stream_key(effort.seed, 6 if glints else 1)
    )
    light, variance = np.empty((2, 2, count))

    def work(chunk: tuple[int, int]) -> tuple[slice, np.ndarray]:
        first, last = groups[chunk[0]], groups[chunk[1]]
        own = patches.order[patches.starts[first] : patches.starts[last]]
        size, cells = len(own), slice(patches.cell[first], patches.cell[last - 1] + 1)
        shapes = (2, size), (cells.stop - cells.start, bins), (2, size), (3, size), bins
        sums = _Sums._make([*(np.zeros(shape) for shape in shapes), np.zeros(size, np.float32)])
        _trace(scene.world, patches, lamps, rules, stop, sums, *chunk)
        light[:, own], variance[:, own] = sums.light, sums.variance
        return cells, sums.by_cell

    by_bin = np.zeros((len(receivers.module), bins))
    pieces = chunks(patches.starts[groups], least[groups[:-1]])
    for cells, sums in in_order(work, pieces, min(effort.threads, len(pieces))):
        by_bin[cells] += sums
    return Reflected(light[0], np.where(receivers.glass > 0, light[1], light[0]), by_bin, variance)
