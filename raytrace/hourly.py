"""Each cell's irradiance hour by hour, from a trace."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.raytrace.clusters import sum_by
from sunform.raytrace.direct import ratio
from sunform.raytrace.materials import transmitted
from sunform.raytrace.threads import serial_blas
from sunform.raytrace.year import Course, Light

_NORMAL_STEPS = 16  # a cell's normals within about 4° of one another are merged
_CHUNK_VALUES = 1_000_000


@dataclass(frozen=True, eq=False)
class Hourly:
    """(cells, rows) W/m², each a mean over the cell and the interval."""

    beam: np.ndarray
    sky: np.ndarray
    reflected: np.ndarray
    absorbed: np.ndarray
    unshaded_beam: np.ndarray

    @property
    def incident(self) -> np.ndarray:
        return self.beam + self.sky + self.reflected


@serial_blas()
def hourly_light(light: Light, cells: np.ndarray, rows: np.ndarray, hours: np.ndarray) -> Hourly:
    """The irradiance on some cells (ascending) in some rows of the sky, which stand for `hours` each.

    Each part is scaled to the cell's traced total. That spreads what sampling leaves between the two,
    a few tenths of a percent, and lets a sample of hours stand for the whole year.
    """
    parts = np.zeros((5, len(cells), len(rows)), np.float32)
    for course in light.courses:
        _, wanted, own = np.intersect1d(rows, course.rows, assume_unique=True, return_indices=True)
        if len(wanted):
            parts[:, :, wanted] = _one_course(course, cells, own)
    np.maximum(parts, 0, out=parts)
    receivers = light.courses[0].receivers
    totals = (light.beam, light.sky, light.reflected, light.absorbed)
    for part, total in zip(parts, totals, strict=False):
        part *= ratio(receivers.cell_means(total)[cells], part @ hours / 1000)[:, None]
    return Hourly(*parts)


def _one_course(course: Course, cells: np.ndarray, rows: np.ndarray) -> np.ndarray:
    sky = course.daylight.sky
    parts = np.zeros((5, len(cells), len(rows)), np.float32)
    beam, diffuse, reflected, absorbed, unshaded_beam = parts
    _, sunny, among = np.intersect1d(rows, course.daylight.sunny, assume_unique=True, return_indices=True)
    cosine, passing = _mean_cosines(course, cells, sky.sun[rows[sunny]].astype(np.float32))
    visible = course.visible[cells][:, course.sun_bin[among]]
    direct, glare = sky.beam[rows[sunny]].astype(np.float32), sky.circumsolar[rows[sunny]].astype(np.float32)
    unshaded_beam[:, sunny] = cosine * direct
    beam[:, sunny] = cosine * visible * direct
    diffuse[:, sunny] = cosine * visible * glare
    absorbed[:, sunny] = passing * visible * (direct + glare)

    def add(part: np.ndarray, shares: np.ndarray, hourly: np.ndarray) -> None:
        for total, share in zip((part, absorbed), shares[:, cells].astype(np.float32), strict=True):
            total += share[:, None] * hourly

    for glow, shares in course.glows:
        add(reflected if glow.bounced else diffuse, shares, glow.hourly[rows].astype(np.float32))
    for lamp_set, by_bin, line, shares in course.reflections:
        assert lamp_set.hour_bin is not None and lamp_set.hour_share is not None
        needed, which = np.unique(line[cells], return_inverse=True)
        courses = by_bin[needed]
        lines = zip(lamp_set.hour_bin[:, rows], lamp_set.hour_share[:, rows], strict=True)
        add(reflected, shares, np.asarray(sum(courses[:, bins] * share for bins, share in lines), np.float32)[which])
    return parts


def _mean_cosines(course: Course, cells: np.ndarray, suns: np.ndarray) -> np.ndarray:
    """(2, cells, suns) the open cell's mean cosine, and the same × the share that it absorbs."""
    receivers = course.receivers
    own = np.flatnonzero(np.isin(receivers.cell, cells))
    cell, normal = np.searchsorted(cells, receivers.cell[own]), receivers.normal[own]
    steps = np.round((normal + 1) * _NORMAL_STEPS).astype(np.int64)
    key = np.ravel_multi_index((cell, *steps.T), (len(cells), *[2 * _NORMAL_STEPS + 1] * 3))
    _, first, which = np.unique(key, return_index=True, return_inverse=True)
    vectors = sum_by(which, normal * (receivers.area[own] / receivers.cell_area[cells][cell])[:, None], len(first))
    weight = np.linalg.norm(vectors, axis=1, keepdims=True).astype(np.float32)
    units, sample = (vectors / weight).astype(np.float32), own[first]
    means = np.zeros((2, len(cells), len(suns)), np.float32)
    size = _CHUNK_VALUES // max(len(suns), 1) + 1
    for start in range(0, len(first), size):
        piece = slice(start, start + size)
        cosine = np.clip(units[piece] @ suns.T, 0, 1)
        passing = transmitted(receivers.glass[sample[piece]], cosine)
        passing *= receivers.absorptance[sample[piece], None].astype(np.float32)
        cosine *= weight[piece]
        present, starts = np.unique(cell[first[piece]], return_index=True)
        means[0, present] += np.add.reduceat(cosine, starts)
        means[1, present] += np.add.reduceat(cosine * passing, starts)
    return means
