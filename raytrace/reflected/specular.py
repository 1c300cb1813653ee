"""Light whose first reflection is in a mirror or a cover glass, followed forward from the source."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from sunform.kernels import by_reference
from sunform.raytrace.clusters import ratio, sum_by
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
    scaled,
    stream,
    stream_key,
    turned,
    uniform,
)
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.sources import Lamps
from sunform.raytrace.reflected.aiming import Aim, aim_at, aimed_start, unaimed
from sunform.raytrace.reflected.diffuse import Reflected
from sunform.raytrace.threads import in_order
from sunform.raytrace.world.hits import NOTHING, Hit, barycentric, face_normal, surface_at
from sunform.raytrace.world.materials import glass_table, passes_glass
from sunform.raytrace.world.rays import clearness, first_hit
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.world.scene import Scene, World

_BATCHES = 8  # independent ones, whose spread gives the sampling error

# Columns of the account of each body's specular light, in the lamps' energy × m².
ARRIVING, LEAVING, INTERCEPTED, ESCAPED = range(4)


@by_reference
class _Emitters(NamedTuple):
    side: np.ndarray  # 2 × face + (1 on the back)
    running_area: np.ndarray
    body: np.ndarray
    receiver: np.ndarray  # (2 × faces,) of every side in the scene, −1 for none
    cell: np.ndarray  # (receivers,)
    glass: np.ndarray
    bounces: int
    from_mirrors: bool
    counted_bins: int  # the account takes only lamps of the first so many bins
    aim: Aim


@by_reference
class _Sums(NamedTuple):
    light: np.ndarray  # (2, receivers) incident and through the glass, × area
    by_bin: np.ndarray  # (cells, bins)
    account: np.ndarray  # (bodies, 4)


@helper
def _reflect(hit: Hit, direction: Vector, glazed: float, key: np.uint64) -> tuple[Vector, float, bool]:
    """The next direction, the share of the light that takes it, and whether glass sent it there."""
    if hit.reflectivity > 0:
        # A normal error on two axes is a Rayleigh-distributed angle in an even direction.
        error = hit.slope_error * math.sqrt(-2 * math.log(1 - uniform(key, 0)))
        onward = mirrored(direction, turned(hit.true_normal, math.sin(error), uniform(key, 1)))
        return onward, hit.reflectivity if dot(onward, hit.normal) > 0 else 0.0, False
    share = glazed + hit.gloss + hit.reflectance
    if uniform(key, 2) * share < glazed + hit.gloss:
        return mirrored(direction, hit.normal), share, hit.gloss == 0
    return turned(hit.normal, math.sqrt(uniform(key, 0)), uniform(key, 1)), share, False


@kernel
def _trace(world: World, emitters: _Emitters, lamps: Lamps, photons: int, key: np.uint64, sums: _Sums) -> None:
    area, emitter = emitters.running_area[-1], 0
    for photon in range(photons):
        mark = (photon + uniform(key, -2)) / photons * area
        while emitters.running_area[emitter] < mark and emitter < len(emitters.side) - 1:
            emitter += 1
        face, back = emitters.side[emitter] >> 1, emitters.side[emitter] & 1
        lamp = int(fraction(uniform(key, -3) + photon * GOLDEN) * (len(lamps.energy) // 2))
        sine = math.sin(lamps.radius[lamp]) * math.sqrt(fraction(uniform(key, -4) + photon * ROOT_TWO))
        towards = turned(row(lamps.direction, lamp), sine, uniform(key, -5) + photon * ROOT_THREE)
        normal = face_normal(world.triangles, face)
        cosine = dot(towards, normal) * (1 - 2 * back)
        bounces = emitters.bounces - lamps.bounced[lamp]
        if cosine <= 0:
            continue
        a, b = (
            fraction(uniform(key, -6) + photon * PLASTIC_U),
            fraction(uniform(key, -7) + photon * PLASTIC_V),
        )
        direction = scaled(towards, -1.0)
        if emitters.aim.flat[emitter]:
            u, v, weight = aimed_start(world.triangles, face, emitters.aim, mirrored(direction, normal), photon, a, b)
        else:
            (u, v), weight = barycentric(a, b), 1.0
        hit = surface_at(world.triangles, face, u, v, direction, 0.0)
        weight *= clearness(world, hit.point, towards) if weight > 0 else 0.0
        if weight == 0:
            continue
        # The mean cosine over a disc of directions is below the cosine of its centre.
        carried = weight * cosine * area / photons * 2 / (1 + math.cos(lamps.radius[lamp]))
        account = sums.account[emitters.body[emitter]]
        counted = lamps.signed[lamp] if lamps.bin[lamp] < emitters.counted_bins else 0.0
        account[ARRIVING] += carried * counted
        incident = emitters.from_mirrors
        passing = passes_glass(emitters.glass, hit.glass, cosine)
        for bounce in range(bounces):
            glazed, own = (
                max(1 - hit.reflectance - hit.passage, 0.0) * (1 - passing),
                stream(stream(key, photon), bounce),
            )
            if bounce == 0 and not emitters.from_mirrors:
                direction, share, by_glass = mirrored(direction, hit.normal), glazed, True
            else:
                direction, share, by_glass = _reflect(hit, direction, glazed, own)
            carried, incident = carried * share, incident and not by_glass
            if carried == 0:
                break
            if bounce == 0:
                account[LEAVING] += carried * counted
            hit = first_hit(world, hit.point, direction, stream(own, -2), True)
            carried *= hit.weight
            if hit.side == NOTHING:
                account[ESCAPED] += carried * counted
                break
            passing = passes_glass(emitters.glass, hit.glass, -dot(direction, hit.normal))
            receiver = emitters.receiver[hit.side] if hit.side >= 0 else -1
            if receiver >= 0:
                sums.light[0, receiver] += carried * lamps.signed[lamp] * incident
                sums.light[1, receiver] += carried * lamps.signed[lamp] * passing
                sums.by_bin[emitters.cell[receiver], lamps.bin[lamp]] += carried * lamps.energy[lamp]
                if bounce == 0:
                    account[INTERCEPTED] += carried * counted


def trace_specular(
    scene: Scene,
    receivers: Receivers,
    lamps: Lamps,
    bins: int,
    effort: Effort,
    *,
    mirrors: bool,
    counted_bins: int,
) -> tuple[Reflected, np.ndarray]:
    """The light that starts from the mirrors, or else from the glass, and its (bodies, 4) account.

    Light that glass has reflected counts as absorbed where it lands, but not as incident a second time.
    """
    sides, triangles = scene.specular_sides(mirrors), scene.world.triangles
    a, b, c = triangles.vertices[triangles.faces[sides // 2].T]
    emitters = _Emitters(
        sides,
        np.cumsum(np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2, dtype=np.float64),
        np.searchsorted(scene.assembly.first_face, sides // 2, side="right") - 1,
        receivers.of_side.ravel(),
        receivers.cell,
        glass_table(),
        effort.bounces,
        mirrors,
        counted_bins,
        aim_at(receivers, triangles, sides // 2) if mirrors else unaimed(len(sides)),
    )
    # Mirrors paint a map, whose noise grows with its triangles; glass moves too little light to matter so.
    share = float(np.clip(len(receivers) / 250, 1, 8)) if mirrors else 1 / 8
    batches = 2 if effort.cell_rays and not mirrors else _BATCHES  # long ones spread more evenly over the cells
    photons = max(int(effort.photons * share / batches), 256)

    def blank() -> _Sums:
        shapes = (2, len(receivers)), (len(receivers.module), bins), (len(scene.bodies), 4)
        return _Sums(*(np.zeros(shape) for shape in shapes))

    def work(batch: int) -> _Sums:
        sums = blank()
        _trace(scene.world, emitters, lamps, photons, stream_key(effort.seed, 2 + mirrors, batch), sums)
        return sums

    mean, squares, bin_squares = blank(), np.zeros(len(receivers)), np.zeros((receivers.module.max() + 1, bins))
    for sums in in_order(work, range(batches), effort.threads):
        for total, part in zip(mean, sums, strict=True):
            total += part / batches
        squares += sums.light[0] ** 2 / batches
        if mirrors:
            bin_squares += sum_by(receivers.module, sums.by_bin**2, len(bin_squares)) / batches
    variance = np.maximum(squares - mean.light[0] ** 2, 0) / (batches - 1) / receivers.area**2
    incident, through_glass = mean.light / receivers.area
    by_bin = _without_noise(mean.by_bin, bin_squares, receivers.module) if mirrors else mean.by_bin
    return Reflected(incident, through_glass, by_bin, np.array([variance, variance])), mean.account


def _without_noise(by_bin: np.ndarray, squares: np.ndarray, module: np.ndarray) -> np.ndarray:
    """Draw the (cells, bins) light towards its module's course, until the noise's part of the spread is gone.

    Stray photons would show as mismatch that is not there. `squares` (modules, bins) are the batches' mean squares.
    """

    def of_modules(values: np.ndarray) -> np.ndarray:
        return sum_by(module, values, len(squares))

    pooled = of_modules(by_bin)
    even = by_bin.sum(axis=1, keepdims=True) * ratio(pooled, pooled.sum(axis=1, keepdims=True))[module]
    noise = (squares - of_modules(by_bin**2)) / (_BATCHES - 1)
    real = np.sqrt(np.clip(1 - ratio(noise, of_modules((by_bin - even) ** 2)), 0, 1))
    return even + real[module] * (by_bin - even)
