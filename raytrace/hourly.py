"""Each cell's irradiance hour by hour, from a trace."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from sunform.raytrace.clusters import ratio, sum_by
from sunform.raytrace.compiled import helper, kernel
from sunform.raytrace.shade.hour_shadows import AS_ITS_BIN, FULL_SUN, Shade
from sunform.raytrace.threads import serial_blas
from sunform.raytrace.world.materials import glass_table, passes_glass
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.year import Course, Light

_NORMAL_STEPS = 16  # a cell's normals within about 4° of one another are merged
_CELL_HOURS_AT_ONCE = 500_000
_BEAM, _SKY, _REFLECTED, _ABSORBED, _UNSHADED = range(5)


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


class _Facets(NamedTuple):
    """Every cell as a few flat pieces."""

    first: np.ndarray  # (cells + 1,)
    normal: np.ndarray  # (n, 3)
    share: np.ndarray  # (n,) of the cell's area
    glass: np.ndarray  # (n,)
    absorptance: np.ndarray  # (n,)


class _Suns(NamedTuple):
    direction: np.ndarray  # (3, rows)
    direct: np.ndarray  # (rows,) W/m²
    glare: np.ndarray  # (rows,) W/m² from round the sun
    bin: np.ndarray  # (rows,)
    visible: np.ndarray  # (the cells in hand, bins)
    number: np.ndarray  # (rows,) among the suns of `shade`
    shade: Shade


_facets: WeakKeyDictionary[Receivers, _Facets] = WeakKeyDictionary()
_totals: WeakKeyDictionary[Light, np.ndarray] = WeakKeyDictionary()
_scales: WeakKeyDictionary[Light, dict[bytes, np.ndarray]] = WeakKeyDictionary()


@serial_blas()
def hourly_light(
    light: Light, cells: np.ndarray, rows: np.ndarray, hours: np.ndarray, block: slice = slice(None)
) -> Hourly:
    """The irradiance on some cells in some rows of the sky (ascending), which stand for `hours` each.

    Each part is scaled to the cell's traced total. That spreads what sampling leaves between the two,
    a few tenths of a percent, and lets a sample of hours stand for the whole year.
    Only a `block` of the rows is given, for where all at once would take too much memory.
    """
    shape, key = (_UNSHADED, len(light.courses[0].receivers.module)), rows.tobytes() + hours.tobytes()
    known = _scales.setdefault(light, {})
    scales = known[key] if key in known else known.setdefault(key, np.full(shape, np.nan, np.float32))
    parts = _unscaled(light, cells, rows[block])
    if parts.shape[2] == len(rows):
        scales[:, cells] = _scales_to_totals(light, cells, parts, hours)
    unknown, size = cells[np.isnan(scales[:, cells]).any(axis=0)], _CELL_HOURS_AT_ONCE // (len(rows) + 1) + 1
    for start in range(0, len(unknown), size):
        some = unknown[start : start + size]
        scales[:, some] = _scales_to_totals(light, some, _unscaled(light, some, rows), hours)
    parts[:_UNSHADED] *= scales[:, cells, None]
    return Hourly(*parts)


def _scales_to_totals(light: Light, cells: np.ndarray, parts: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """(4, cells) each part's traced total over the sum of its hours."""
    if light not in _totals:
        totals = (light.beam, light.sky, light.reflected, light.absorbed)
        _totals[light] = np.array([light.courses[0].receivers.cell_means(total) for total in totals])
    sums = np.empty((_UNSHADED, len(cells)))
    _sum_hours(parts, np.array(hours, np.float64), sums)
    return ratio(_totals[light][:, cells], sums / 1000)


def _unscaled(light: Light, cells: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """(5, cells, rows) in the order of `Hourly`."""
    parts = np.zeros((5, len(cells), len(rows)), np.float32)
    for course in light.courses:
        own = np.searchsorted(course.rows, rows).clip(max=len(course.rows) - 1)
        wanted = np.flatnonzero(course.rows[own] == rows)
        if len(wanted) == len(rows):
            _one_course(course, cells, own, parts)
        elif len(wanted):
            parts[:, :, wanted] = _one_course(
                course, cells, own[wanted], np.zeros((5, len(cells), len(wanted)), np.float32)
            )
    return np.maximum(parts, 0, out=parts)


def _one_course(course: Course, cells: np.ndarray, rows: np.ndarray, parts: np.ndarray) -> np.ndarray:
    sky = course.daylight.sky
    sun_bin, number = np.zeros((2, len(sky)), np.uint32)
    sun_bin[course.daylight.sunny], number[course.daylight.sunny] = course.sun_bin, np.arange(len(course.sun_bin))
    shining = (sky.beam + sky.circumsolar)[rows] > 0
    direct, glare = ((part[rows] * shining).astype(np.float32) for part in (sky.beam, sky.circumsolar))
    directions = np.ascontiguousarray(sky.sun[rows].T, np.float32)
    visible = np.ascontiguousarray(course.visible[cells], np.float32)
    suns = _Suns(directions, direct, glare, sun_bin[rows], visible, number[rows], course.hour_shadows.shade())
    work = np.empty(len(rows), np.float32)
    _add_sun(_facets_of(course.receivers), suns, glass_table(), np.array(cells, np.int64), work, parts)

    def add(part: int, shares: np.ndarray, lines: np.ndarray, which: np.ndarray) -> None:
        own, lines = np.ascontiguousarray(shares[:, cells], np.float32), np.ascontiguousarray(lines, np.float32)
        _add_lines(own, lines, which, parts[part], parts[_ABSORBED])

    for glow, shares in course.glows:
        add(_REFLECTED if glow.bounced else _SKY, shares, glow.hourly[None, rows], np.zeros(len(cells), np.int64))
    for lamp_set, by_bin, line, shares in course.reflections:
        assert lamp_set.hour_bin is not None and lamp_set.hour_share is not None
        needed, which = np.unique(line[cells], return_inverse=True)
        lines = np.zeros((len(needed), len(rows)), np.float32)
        _spread_bins(by_bin[needed], lamp_set.hour_bin, lamp_set.hour_share, rows, lines)
        add(_REFLECTED, shares, lines, which)
    return parts


def _facets_of(receivers: Receivers) -> _Facets:
    if receivers not in _facets:
        cell, count = receivers.cell, len(receivers.module)
        steps = np.round((receivers.normal + 1) * _NORMAL_STEPS).astype(np.int64)
        key = np.ravel_multi_index((cell, *steps.T), (count, *[2 * _NORMAL_STEPS + 1] * 3))
        _, first, which = np.unique(key, return_index=True, return_inverse=True)
        vectors = sum_by(which, receivers.normal * (receivers.area / receivers.cell_area[cell])[:, None], len(first))
        share = np.linalg.norm(vectors, axis=1)
        _facets[receivers] = _Facets(
            np.searchsorted(cell[first], np.arange(count + 1)),
            (vectors / share[:, None]).astype(np.float32),
            share.astype(np.float32),
            receivers.glass[first],
            receivers.absorptance[first].astype(np.float32),
        )
    return _facets[receivers]


@helper
def _add_facet(
    facets: _Facets,
    facet: int,
    suns: _Suns,
    table: np.ndarray,
    cosine: np.ndarray,
    faced: np.ndarray,
    passing: np.ndarray,
) -> None:
    x, y, z = facets.normal[facet, 0], facets.normal[facet, 1], facets.normal[facet, 2]
    share, glass, towards = facets.share[facet], facets.glass[facet], suns.direction
    for hour in range(len(cosine)):
        value = x * towards[0, hour] + y * towards[1, hour] + z * towards[2, hour]
        cosine[hour] = min(max(value, np.float32(0)), np.float32(1))
    for hour in range(len(cosine)):
        faced[hour] += share * cosine[hour]
    share *= facets.absorptance[facet]
    for hour in range(len(cosine)):
        passing[hour] += share * cosine[hour] * passes_glass(table, glass, cosine[hour])


@kernel
def _add_sun(
    facets: _Facets, suns: _Suns, table: np.ndarray, cells: np.ndarray, work: np.ndarray, parts: np.ndarray
) -> None:
    """Fill `parts`, which are zero, with the sun's light. Short loops, since they use vector instructions."""
    for place in range(len(cells)):
        beam, sky, absorbed = parts[_BEAM, place], parts[_SKY, place], parts[_ABSORBED, place]
        faced, visible = parts[_UNSHADED, place], suns.visible[place]
        for facet in range(facets.first[cells[place]], facets.first[cells[place] + 1]):
            _add_facet(facets, facet, suns, table, work, faced, absorbed)
        for hour in range(len(work)):
            work[hour] = visible[suns.bin[hour]]
        line = suns.shade.line[cells[place]]
        for hour in range(len(work) if line >= 0 else 0):
            own = suns.shade.sunlit[line, suns.number[hour]]
            work[hour] = work[hour] if own == AS_ITS_BIN else np.float32(own) / np.float32(FULL_SUN)
        for hour in range(len(work)):
            absorbed[hour] *= work[hour] * (suns.direct[hour] + suns.glare[hour])
        for hour in range(len(work)):
            sky[hour] = faced[hour] * work[hour] * suns.glare[hour]
        for hour in range(len(work)):
            faced[hour] *= suns.direct[hour]
            beam[hour] = faced[hour] * work[hour]


@kernel
def _add_lines(
    shares: np.ndarray, lines: np.ndarray, which: np.ndarray, incident: np.ndarray, absorbed: np.ndarray
) -> None:
    """Add to each cell its (2, cells) shares of one of the hourly `lines`."""
    for cell in range(len(which)):
        line, arriving, passing = lines[which[cell]], shares[0, cell], shares[1, cell]
        for hour in range(len(line)):
            incident[cell, hour] += arriving * line[hour]
            absorbed[cell, hour] += passing * line[hour]


@kernel
def _spread_bins(
    by_bin: np.ndarray, hour_bin: np.ndarray, hour_share: np.ndarray, rows: np.ndarray, lines: np.ndarray
) -> None:
    for line in range(len(lines)):
        for lamp in range(len(hour_bin)):
            for hour in range(len(rows)):
                row = np.uint64(rows[hour])
                lines[line, hour] += by_bin[line, np.uint64(hour_bin[lamp, row])] * hour_share[lamp, row]


@kernel
def _sum_hours(parts: np.ndarray, hours: np.ndarray, sums: np.ndarray) -> None:
    for part in range(len(sums)):
        for cell in range(sums.shape[1]):
            total = 0.0
            for hour in range(len(hours)):
                total += parts[part, cell, hour] * hours[hour]
            sums[part, cell] = total
