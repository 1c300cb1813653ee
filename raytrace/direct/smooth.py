"""Direct light on a smooth patch, far from what shades it.

The share of a source that such a patch sees changes slowly across it. So a few of its zones test each bin, each with
a direction of its own, and a quadratic is fitted to the zones' sums, which takes out most of their noise. A patch that
is rough, that has an obstacle near it, or that the quadratic does not fit, is left to `passes.py`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.compiled import (
    GOLDEN,
    PLASTIC_U,
    PLASTIC_V,
    clear,
    fraction,
    helper,
    inlined,
    kernel,
    row,
    stream,
    uniform,
)
from sunform.raytrace.direct.passes import Bundle, Found, Stop
from sunform.raytrace.direct.scouts import CLEAR, MIXED, start_on, state_of
from sunform.raytrace.direct.sheets import TERMS, ZONES, Sheet, evaluate, fit, lay_out, zone_range
from sunform.raytrace.world.embree import PACKET
from sunform.raytrace.world.materials import passes_glass
from sunform.raytrace.world.rays import clearness_of_packet, distance_to_bodies
from sunform.raytrace.world.receivers import Patches
from sunform.raytrace.world.scene import World

_LEAST_RECEIVERS = 3 * ZONES
_MOST_IN_A_BIN = 0.02  # of all the light: a few strong suns cast sharp shadows
_POINTS = 16  # in a zone, from which its rays start
_RANGE_EVERY = 3  # one shaded ray in so many finds the distance of its obstacle
_FACED, _LIT, _COSINES, _SHARES = range(4)  # of `Sums.lines`
_MOST_PASSES = 4
_MOST_ROUGHNESS = 2.0  # tolerances
_MOST_NEAR = 1.0  # tolerances of a patch's light, lost to near obstacles
_DAMPING = 0.004  # of the fit's curvature, which holds about as much noise as truth
_NEIGHBOURS = 7  # a bin and the ring round it, whose answers must agree for one ray to settle it
_ZERO = np.float32(0)


@by_reference
class Sums(NamedTuple):
    """One patch's sums over its passes, zones last."""

    light: np.ndarray  # (2, columns, ZONES) weight × cosine: seen, and faced
    energy: np.ndarray  # (2, sources, ZONES) through the glass, and seen
    by_bin: np.ndarray  # (2, the first source's bins) as `Found.by_cell`
    noise: np.ndarray  # (3,) variances: of a zone's light and the patch's mean, from edges; and of both, from lone rays
    lines: np.ndarray  # (4, ZONES) a bin's cosines, the same × visibility, and its rays' cosines and answers
    points: np.ndarray  # (_POINTS, ZONES, 6) with their normals
    packet: np.ndarray  # (2, PACKET, 3) starts and directions
    surveyed: np.ndarray  # (bins,) one ray's answer
    heard: np.ndarray  # (bins,) the same as a state; 0 if it faced away

    @classmethod
    def blank(cls, bundle: Bundle) -> Sums:
        bins, sources = len(bundle.energy), len(bundle.strength)
        totals = (2, bundle.first_column[-1], ZONES), (2, sources, ZONES), (2, bundle.first_bin[1]), 3
        scratch = (4, ZONES), (_POINTS, ZONES, 6), (2, PACKET, 3), bins
        return cls._make([*(np.zeros(shape, np.float32) for shape in totals + scratch), np.zeros(bins, np.uint8)])


def may_fit(patches: Patches, bundle: Bundle) -> bool:
    spread_out = bundle.energy.max() <= _MOST_IN_A_BIN * bundle.energy.sum()
    large = patches.centre.size and np.diff(patches.starts).max() >= _LEAST_RECEIVERS
    return bool(large and spread_out and np.diff(bundle.first_bin).min() >= _NEIGHBOURS)


@helper
def _scatter_points(world: World, patches: Patches, sheet: Sheet, sums: Sums, patch: int, key: np.uint64) -> None:
    """Spread each zone's points evenly over its area."""
    low, count = patches.starts[patch], patches.starts[patch + 1] - patches.starts[patch]
    for zone in range(ZONES):
        first, last = zone_range(zone, count)
        place, before, own = low + first, 0.0, stream(key, zone)
        shift, copy, a, b, turn = uniform(own, 0), uniform(own, 1), uniform(own, 2), uniform(own, 3), uniform(own, 4)
        for point in range(_POINTS):
            mark = (point + shift) / _POINTS * sheet.area[zone]
            while before + patches.area[place] < mark and place < low + last - 1:
                place, before = place + 1, before + patches.area[place]
            copy, a, b = fraction(copy + GOLDEN), fraction(a + PLASTIC_U), fraction(b + PLASTIC_V)
            start, line = start_on(world, patches, place, copy, a, b), (5 * point + int(turn * _POINTS)) % _POINTS
            for axis in range(3):
                sums.points[line, zone, axis] = start[axis]
                sums.points[line, zone, 3 + axis] = patches.normal[axis, place]


@inlined
def _aim(bundle: Bundle, sums: Sums, ray: int, point: int, zone: int, bin_: int, mark: float) -> int:
    """Set one ray of the packet. Returns its bit if it faces the member of the bin that `mark` picks."""
    first, cosine = bundle.first_member[bin_], _ZERO
    member = first + int(fraction(mark) * (bundle.first_member[bin_ + 1] - first))
    start, towards = sums.points[point % _POINTS, zone], bundle.members[member]
    for axis in range(3):
        sums.packet[0, ray, axis], sums.packet[1, ray, axis] = start[axis], towards[axis]
        cosine += start[3 + axis] * towards[axis]
    sums.lines[_COSINES, ray] = max(cosine, _ZERO)
    return int(cosine > 0) << ray


@helper
def _survey(
    world: World, bundle: Bundle, sums: Sums, radius: float, key: np.uint64, ranging: bool
) -> tuple[float, float]:
    """One ray into each bin. Returns the light seen and, if `ranging`, that lost to near obstacles."""
    starts, directions, cosines, shares = sums.packet[0], sums.packet[1], sums.lines[_COSINES], sums.lines[_SHARES]
    seen, near, shift, bins = 0.0, 0.0, int(uniform(key, -2) * ZONES * _POINTS), len(sums.heard)
    for first in range(0, bins, PACKET):
        wanted = 0
        for bin_ in range(first, min(first + PACKET, bins)):
            # An odd step visits every zone, and sends neighbouring bins' rays from zones far apart.
            point, zone = (shift + bin_) // ZONES, (shift + 7 * bin_) % ZONES
            wanted |= _aim(bundle, sums, bin_ - first, point, zone, bin_, uniform(key, bin_))
        clearness_of_packet(world, starts, directions, wanted, shares)
        for bin_ in range(first, min(first + PACKET, bins)):
            ray = bin_ - first
            light, share = bundle.energy[bin_] * cosines[ray], shares[ray]
            sums.surveyed[bin_], sums.heard[bin_] = share, state_of(share) if cosines[ray] > 0 else 0
            seen += light * share
            if ranging and light > 0 and share < 1 and bin_ % _RANGE_EVERY == 0:
                # What a quadratic misses is of the third order in the patch's radius over the distance.
                nearness = min(radius / distance_to_bodies(world, row(starts, ray), row(directions, ray)), 1.0) ** 3
                near += _RANGE_EVERY * light * (1 - share) * nearness
    return seen, near


@helper
def _across_edge(world: World, bundle: Bundle, sums: Sums, bin_: int, key: np.uint64) -> float:
    """Half the zones, as on a chessboard, test the bin. Returns their mean answer, and leaves in the line `_LIT`
    what each zone's light differs from that by: twice its own ray's difference, or nothing."""
    differences, cosines, shares = sums.lines[_LIT], sums.lines[_COSINES], sums.lines[_SHARES]
    member, side, wanted = uniform(key, bin_), int(uniform(key, -2 - bin_ // 2) * 2) + bin_, 0
    for ray in range(PACKET):
        wanted |= _aim(bundle, sums, ray, bin_ // 2, 2 * ray + (ray + side) % 2, bin_, member + ray * 3 / PACKET)
    clearness_of_packet(world, sums.packet[0], sums.packet[1], wanted, shares)
    seen, faced, squares = 0.0, 1e-30, 0.0
    for ray in range(PACKET):
        seen, faced = seen + cosines[ray] * shares[ray], faced + cosines[ray]
    mean = seen / faced
    for ray in range(PACKET):
        difference = cosines[ray] * (shares[ray] - mean)
        differences[2 * ray + (ray + side) % 2] = 2 * difference
        squares += (difference * bundle.energy[bin_]) ** 2
    sums.noise[0] += 2 * squares / PACKET
    sums.noise[1] += squares / (PACKET * (PACKET - 1))
    return mean


@helper
def _one_pass(
    world: World, patches: Patches, bundle: Bundle, sheet: Sheet, sums: Sums, patch: int, key: np.uint64
) -> None:
    cosine, lit, glass = sums.lines[_FACED], sums.lines[_LIT], patches.glass[patches.starts[patch]]
    nx, ny, nz, area = sheet.normal[0], sheet.normal[1], sheet.normal[2], sheet.area
    for source in range(len(bundle.strength)):
        passed, seen = sums.energy[0, source], sums.energy[1, source]
        for bin_ in range(bundle.first_bin[source], bundle.first_bin[source + 1]):
            x, y, z = bundle.mean[bin_, 0], bundle.mean[bin_, 1], bundle.mean[bin_, 2]
            facing, energy = _ZERO, np.float32(bundle.energy[bin_])
            for zone in range(ZONES):
                cosine[zone], lit[zone] = max(nx[zone] * x + ny[zone] * y + nz[zone] * z, _ZERO), _ZERO
                facing += cosine[zone] * area[zone]
            if facing == 0:
                continue
            # The bin's own answer has no part in this decision, so thin shadows count in full.
            heard, share = 0, sums.surveyed[bin_]
            for neighbour in range(1, _NEIGHBOURS):
                heard |= sums.heard[bundle.neighbours[bin_, neighbour]]
            if sums.heard[bin_] == 0 or heard in (0, MIXED):
                share = np.float32(_across_edge(world, bundle, sums, bin_, key))
            else:
                sums.noise[2] += (energy * cosine[bin_ % ZONES] * (share - (heard == CLEAR))) ** 2
            for zone in range(ZONES):
                lit[zone] += share * cosine[zone]
                seen[zone] += energy * lit[zone]
            for zone in range(ZONES if glass else 0):
                passed[zone] += energy * lit[zone] * passes_glass(bundle.glass, glass, cosine[zone])
            for entry in range(bundle.first_weight[bin_], bundle.first_weight[bin_ + 1]):
                part, whole = sums.light[0, bundle.column[entry]], sums.light[1, bundle.column[entry]]
                weight = bundle.weight[entry]
                for zone in range(ZONES):
                    part[zone] += weight * lit[zone]
                    whole[zone] += weight * cosine[zone]
            if source == 0:
                sums.by_bin[0, bin_] += share * facing
                sums.by_bin[1, bin_] += facing


@helper
def _variance(bundle: Bundle, sheet: Sheet, sums: Sums) -> tuple[float, float]:
    """That of a receiver's fitted light, from the zones' scatter about the fit; and their mean light."""
    seen, faced = sheet.means[0], sheet.means[1]
    for zone in range(ZONES):
        seen[zone] = faced[zone] = 0
        for source in range(len(bundle.strength)):
            seen[zone] += sums.energy[1, source, zone]
            for column in range(bundle.first_column[source], bundle.first_column[source + 1]):
                faced[zone] += sums.light[1, column, zone] * bundle.strength[source]
    fit(sheet, seen, faced, _DAMPING)
    evaluate(sheet, sheet.zone_terms, ZONES)
    share, scatter, light = sheet.values, 0.0, 0.0
    for zone in range(ZONES):
        scatter += (seen[zone] - faced[zone] * share[zone]) ** 2 / (ZONES - TERMS)
        light += seen[zone] / ZONES
    # The fit keeps its terms' share of the noise. Scatter beyond the noise is a shape that it cannot follow.
    return min(scatter, sums.noise[0]) * TERMS / ZONES + max(scatter - sums.noise[0], 0.0) + sums.noise[2], light


@helper
def _spread(sheet: Sheet, part: np.ndarray, whole: np.ndarray, receivers: np.ndarray, shares: np.ndarray) -> None:
    fit(sheet, part, whole, _DAMPING)
    evaluate(sheet, sheet.terms, len(receivers))
    values = sheet.values
    for i in range(len(receivers)):
        shares[receivers[i]] = min(max(values[i], 0), 1)


@helper
def _converge(
    world: World, patches: Patches, bundle: Bundle, stop: Stop, sheet: Sheet, sums: Sums, patch: int
) -> tuple[int, float]:
    """The number of passes, or 0 if the patch is not for fitting; and the variance of a receiver's light."""
    for totals in (sums.light, sums.energy):
        clear(totals)
    clear(sums.by_bin)
    clear(sums.noise)
    for passes in range(1, min(_MOST_PASSES, stop.most) + 1):
        key = stream(stream(stop.key, -2 - patch), passes)
        _scatter_points(world, patches, sheet, sums, patch, stream(key, -4))
        seen, near = _survey(world, bundle, sums, patches.radius[patch], key, passes == 1)
        if near > _MOST_NEAR * stop.tolerance * max(seen, stop.floor):
            break
        _one_pass(world, patches, bundle, sheet, sums, patch, stream(key, -3))
        variance, light = _variance(bundle, sheet, sums)
        if variance <= (stop.tolerance * max(light, stop.floor * passes)) ** 2:
            return passes, variance / passes**2
    return 0, 0.0


@kernel
def fit_patches(
    world: World,
    patches: Patches,
    bundle: Bundle,
    stop: Stop,
    sheet: Sheet,
    sums: Sums,
    found: Found,
    first: int,
    last: int,
) -> None:
    """Those that it settles get 0 for their least passes in `stop`."""
    for patch in range(first, last):
        low, high = patches.starts[patch], patches.starts[patch + 1]
        alike = high - low >= _LEAST_RECEIVERS
        for place in range(low, high):
            alike &= patches.glass[place] == patches.glass[low]
        if not alike or lay_out(sheet, patches, patch) > _MOST_ROUGHNESS * stop.tolerance:
            continue
        passes, variance = _converge(world, patches, bundle, stop, sheet, sums, patch)
        if not passes:
            continue
        stop.least[patch], receivers, area, area_squares = 0, patches.order[low:high], 0.0, 0.0
        for column in range(sums.light.shape[1]):
            _spread(sheet, sums.light[0, column], sums.light[1, column], receivers, found.share[:, column])
        for source in range(len(bundle.strength) if patches.glass[low] else 0):
            _spread(sheet, sums.energy[0, source], sums.energy[1, source], receivers, found.through_glass[source])
        for place in range(low, high):
            area, area_squares = area + patches.area[place], area_squares + patches.area[place] ** 2
        for receiver in receivers:
            found.variance[0, receiver] = variance
            found.variance[1, receiver] = (sums.noise[1] + sums.noise[2]) * (area / passes) ** 2 / area_squares
        for kind in range(2):
            line = found.by_cell[kind, patches.cell[patch] - patches.cell[first]]
            for bin_ in range(len(line)):
                line[bin_] += sums.by_bin[kind, bin_] / passes
