"""The light on every receiver over a sky's hours."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from sunform.raytrace.blur import Blur, Recount
from sunform.raytrace.clusters import ratio, sum_by
from sunform.raytrace.direct.trace import Direct, trace_direct
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.daylight import Daylight, Glow, LampSet
from sunform.raytrace.reflected.diffuse import Reflected, trace_diffuse
from sunform.raytrace.reflected.specular import trace_specular
from sunform.raytrace.shade.cell_shadows import sharpened
from sunform.raytrace.shade.hour_shadows import HourShadows
from sunform.raytrace.threads import serial_blas
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.world.scene import Scene

_SCATTER_BINS = 32  # of suns, for the hourly course of light that has been scattered
_PATHS_IN_A_BIN = 400
_MONTHS = np.ones(12)  # a product sums short rows several times as fast as `sum`
# Receivers darker than this share of the light on open ground are held to its absolute error.
DARK_SHARE = 0.3
_NO_BLUR = Blur()

Directs = dict[Daylight, Direct]


class Reflection(NamedTuple):
    lamp_set: LampSet
    by_bin: np.ndarray  # (lines, lamp bins) energy for each kWh/m² of the year
    line: np.ndarray  # (cells,) which of them a cell follows
    yearly: np.ndarray  # (2, cells) kWh/m² incident and absorbed


@dataclass(frozen=True, eq=False)
class Course:
    """What one trace knows of how its light spreads over the hours."""

    rows: np.ndarray  # its hours, among those of the whole sky
    daylight: Daylight
    receivers: Receivers
    sun_bin: np.ndarray  # for each of `daylight.sunny`
    visible: np.ndarray  # (cells, sun bins)
    glows: list[tuple[Glow, np.ndarray]]  # each with (2, cells) incident and absorbed for a unit of strength
    reflections: list[Reflection]
    hour_shadows: HourShadows  # in place of `visible`, near a shadow's edge


@dataclass(frozen=True, eq=False)
class Light:
    """kWh/m² on each receiver, as a mean over its area."""

    beam: np.ndarray
    sky: np.ndarray  # circumsolar, isotropic and horizon
    reflected: np.ndarray  # by the ground, by surfaces and by mirrors
    absorbed: np.ndarray  # what passes the glass, with what other glass has reflected onto it
    unshaded: np.ndarray  # on an open plane of the same orientation, over open ground
    unshaded_beam: np.ndarray
    mirrored: np.ndarray  # the part of `reflected` that met a mirror first
    monthly: np.ndarray  # (receivers, 12) incident
    variance: np.ndarray  # (2, receivers) of the incident light: its own, and its part in a mean over many
    mirror_account: np.ndarray  # (bodies, 4) kWh of beam, by the columns in specular.py
    glass_account: np.ndarray  # (bodies, 4) kWh of all light, likewise
    courses: tuple[Course, ...]
    blur: Blur = _NO_BLUR  # from shared rays, which `variance` leaves out

    @property
    def incident(self) -> np.ndarray:
        return self.beam + self.sky + self.reflected

    def take(self, receivers: slice) -> Light:
        """The yearly values of some receivers."""
        names = ("beam", "sky", "reflected", "absorbed", "unshaded", "unshaded_beam", "mirrored", "monthly")
        own = {name: getattr(self, name)[receivers] for name in names}
        return replace(self, **own, variance=self.variance[:, receivers], courses=(), blur=self.blur.take(receivers))

    @classmethod
    def untraced(cls, beam: np.ndarray, sky: np.ndarray, reflected: np.ndarray) -> Light:
        """From a formula's (receivers, 12) parts, which know no glass and no sampling error."""
        monthly, none = beam + sky + reflected, np.zeros((0, 4))
        total, direct, zeros = monthly.sum(axis=1), beam.sum(axis=1), np.zeros((2, len(beam)))
        parts = direct, sky.sum(axis=1), reflected.sum(axis=1)
        return cls(*parts, total, total, direct, zeros[0], monthly, zeros, none, none, ())


def add_lights(parts: Iterable[tuple[np.ndarray, Light]]) -> Light:
    """Join traces of the same receivers, each given with the rows of the sky that it covered."""
    total: dict[str, np.ndarray] = {}
    courses: list[Course] = []
    blur = _NO_BLUR
    for rows, light in parts:
        blur += light.blur
        courses += [replace(course, rows=rows[course.rows]) for course in light.courses]
        for name in (field.name for field in fields(Light) if field.name not in ("courses", "blur")):
            total[name] = total.get(name, 0) + getattr(light, name)
    return Light(**total, courses=tuple(courses), blur=blur)


@serial_blas()
def trace_year(
    scene: Scene,
    receivers: Receivers,
    daylight: Daylight,
    effort: Effort,
    *,
    follow_glass: bool = True,
    aimed: Daylight | None = None,
    directs: Directs | None = None,
) -> Light:
    """Trace the scene once and apply all hours to it.

    `aimed` is the same daylight with the suns that the mirrors see: a tracker stands at a rounded
    angle here, which a concentrator would not forgive.

    `directs` keeps the direct light, for a second trace that differs only in what the same shapes reflect.
    """
    up = scene.ground.normal if scene.ground else (0.0, 0.0, 1.0)
    # Past the foot of a slope lies open land.
    open_ground = effort.bounces > 0 and (scene.ground is None or up[2] < 1)
    glows, bins = daylight.glows(open_ground), effort.bins(len(receivers))
    counts = _glow_bins(glows, daylight, effort, bins, len(receivers.module))
    shapes = [(glow.source, count, glow.size) for glow, count in zip(glows, counts, strict=True)]
    patches = receivers.patches(effort, bins + (max(bins, sum(counts)) if effort.cell_rays else bins))
    floor, directs = DARK_SHARE * daylight.horizontal + 1e-12, {} if directs is None else directs
    if daylight not in directs:
        directs[daylight] = trace_direct(scene, receivers, patches, [(daylight.sun, bins, 1.0), *shapes], effort, floor)
    direct = directs[daylight]

    beam, sky = direct.light[0][:, :12], direct.light[0][:, 12:].copy()
    reflected, mirrored, variance = np.zeros_like(beam), np.zeros(len(receivers)), direct.variance
    passing = (beam @ _MONTHS + sky @ _MONTHS) * direct.through_glass[0]
    unshaded = direct.unshaded[0] @ np.tile(_MONTHS, 2)
    if effort.bounces > 0:
        unshaded += daylight.open_ground.monthly.sum() * (1 - receivers.normal[:, 2]) / 2
    glow_courses = []
    for index, glow in enumerate(glows, start=1):
        seen, through = direct.light[index][:, 0], direct.through_glass[index]
        part = reflected if glow.bounced else sky
        part += np.outer(seen, glow.monthly)
        passing += seen * through * glow.monthly.sum()
        if not glow.bounced:
            unshaded += direct.unshaded[index][:, 0] * glow.monthly.sum()
        glow_courses.append((glow, _cell_pair(receivers, seen, seen * through)))
    np.maximum(sky, 0, out=sky)  # Perez's dark horizon can outweigh a sliver of sky

    traced: list[tuple[LampSet, Reflected, bool]] = []
    known = beam @ _MONTHS + sky @ _MONTHS + reflected @ _MONTHS
    shared, shared_variance = known, variance[0]
    accounts = np.zeros((2, len(scene.bodies), 4))
    if effort.bounces > 0:
        scatter = daylight.lamp_set(_SCATTER_BINS, up, open_ground, False)
        lamps, count = scatter.lamps, len(scatter.periods)
        if scene.bodies_reflect or (scene.ground and scene.ground.albedo > 0):
            traced.append((scatter, trace_diffuse(scene, receivers, patches, lamps, count, known, effort, floor), True))
            if scene.has_windows:
                glints = daylight.lamp_set(_glint_bins(receivers, effort), up, open_ground, False)
                options = (glints.lamps, len(glints.periods), known, effort, floor)
                traced.append((glints, trace_diffuse(scene, receivers, patches, *options, glints=True), True))
        for _, found, _ in traced:
            shared, shared_variance = shared + found.incident, shared_variance + found.variance[0]
        if effort.photons and len(scene.specular_sides(mirrors=True)):
            sharp = (aimed or daylight).lamp_set(effort.most_bins // 4, up, open_ground, True)
            found, accounts[0] = trace_specular(
                scene,
                receivers,
                sharp.lamps,
                len(sharp.periods),
                effort,
                mirrors=True,
                counted_bins=sharp.beam_bins,
            )
            traced.append((sharp, found, False))
            mirrored = found.incident
        if follow_glass and len(scene.specular_sides(mirrors=False)):
            found, accounts[1] = trace_specular(
                scene, receivers, lamps, count, effort, mirrors=False, counted_bins=count
            )
            traced.append((scatter, found, True))
    reflections = []
    for lamp_set, found, by_module in traced:
        # Scattered light is pooled by module: one cell's few paths would show as mismatch that is not there.
        line = receivers.module if by_module else np.arange(len(receivers.module))
        by_bin = sum_by(line, found.by_bin, line.max() + 1)
        months = np.maximum(by_bin @ lamp_set.periods, 0)
        year = months.sum(axis=1, keepdims=True)
        reflected += found.incident[:, None] * ratio(months, year)[line[receivers.cell]]
        passing += found.through_glass
        variance = variance + found.variance
        shares = _cell_pair(receivers, found.incident, found.through_glass)
        reflections.append(Reflection(lamp_set, ratio(by_bin, year).astype(np.float32), line, shares))

    suns = daylight.sun.bins(bins)
    visible = sharpened(scene, receivers, suns, direct.visible(), direct.faced > 0, effort)
    rows = np.arange(len(daylight.sky))
    hours = HourShadows(scene, receivers, daylight, suns, visible, direct.faced > 0, effort)

    def again(some: Receivers, alone: Effort) -> tuple[np.ndarray, np.ndarray]:
        light = trace_year(scene, some, daylight, alone, follow_glass=False)
        return light.incident, light.variance[0]

    recounts = [Recount(receivers, shared, shared_variance, effort, again)] if patches.scouts.size else []
    return Light(
        beam=beam @ _MONTHS,
        sky=sky @ _MONTHS,
        reflected=reflected @ _MONTHS,
        absorbed=np.maximum(passing, 0) * receivers.absorptance,
        unshaded=unshaded,
        unshaded_beam=direct.unshaded[0][:, :12] @ _MONTHS,
        mirrored=mirrored,
        monthly=beam + sky + reflected,
        variance=variance,
        mirror_account=accounts[0],
        glass_account=accounts[1],
        courses=(Course(rows, daylight, receivers, suns.label, visible, glow_courses, reflections, hours),),
        blur=Blur(recounts),
    )


def _glint_bins(receivers: Receivers, effort: Effort) -> int:
    """A mirrored sun is sharp in time, so it gets as many bins as each module has paths to fill."""
    affordable = effort.paths // (_PATHS_IN_A_BIN * (int(receivers.module.max()) + 1))
    return int(np.clip(1 << affordable.bit_length(), _SCATTER_BINS, 8 * _SCATTER_BINS))


def _glow_bins(glows: list[Glow], daylight: Daylight, effort: Effort, sun_bins: int, cells: int) -> list[int]:
    """A quarter as many bins for a source that carries little light."""
    most, diffuse = effort.sky_bins(sun_bins), sum(glow.size for glow in glows)
    usual = [most if glow.size > 0.25 * daylight.horizontal else max(most // 4, 8) for glow in glows]
    return [max(own, effort.cell_bins(cells, glow.size / diffuse)) for own, glow in zip(usual, glows, strict=True)]


def _cell_pair(receivers: Receivers, incident: np.ndarray, passing: np.ndarray) -> np.ndarray:
    return np.array([receivers.cell_means(incident), receivers.cell_means(passing * receivers.absorptance)])
