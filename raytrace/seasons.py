"""A year in which some things let through more light in one month than in another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.daylight import Daylight
from sunform.raytrace.world.receivers import Receivers
from sunform.raytrace.world.scene import Scene
from sunform.raytrace.year import Directs, Light, add_lights, trace_year

# A search asks for the same seasons for every design.
_parts: WeakKeyDictionary[Daylight, dict[bytes, Daylight]] = WeakKeyDictionary()


def trace_seasons(
    scene: Scene,
    receivers: Receivers,
    daylight: Daylight,
    effort: Effort,
    *,
    follow_glass: bool = True,
    aimed: Daylight | None = None,
    directs: Directs | None = None,
) -> Light:
    """As `trace_year`, with one trace for each set of months in which the materials are the same."""
    sky, seasons = daylight.sky, scene.seasons()
    trace = partial(trace_year, follow_glass=follow_glass, directs=directs)
    if len(seasons) == 1:
        return trace(scene, receivers, daylight, effort, aimed=aimed)
    energy = (sky.beam + sky.dhi) * sky.hours + 1e-30

    def traces() -> Iterator[tuple[np.ndarray, Light]]:
        for months in seasons:
            if len(rows := np.flatnonzero(np.isin(sky.month, months))):
                part = effort.for_season(max(energy[rows].sum() / energy.sum(), 1e-4), int(months[0]))
                own, turned = _part(daylight, rows), aimed and _part(aimed, rows)
                posed = scene.in_month(months[0])
                yield rows, trace(posed, receivers, own, part, aimed=turned)

    return add_lights(traces())


def _part(daylight: Daylight, rows: np.ndarray) -> Daylight:
    known = _parts.setdefault(daylight, {})
    part = known.get(rows.tobytes()) or Daylight(daylight.sky.take(rows), daylight.albedo)
    if len(known) < 24:  # a search may vary the seasons without end
        known[rows.tobytes()] = part
    return part
