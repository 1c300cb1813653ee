"""Light that arrives straight from a source: which share of each direction bin every receiver sees.

The traced share multiplies the closed-form light on an open plane, so an open plane has no sampling error.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunform.raytrace.clusters import ratio
from sunform.raytrace.compiled import stream_key
from sunform.raytrace.direct.passes import Bundle, Found, Stop, Tally, trace_patches
from sunform.raytrace.direct.sheets import Sheet
from sunform.raytrace.direct.smooth import Sums, fit_patches, may_fit
from sunform.raytrace.effort import Effort
from sunform.raytrace.lights.sources import Bins, Source
from sunform.raytrace.threads import in_order
from sunform.raytrace.world.materials import glass_table
from sunform.raytrace.world.receivers import Patches, Receivers, chunks, least_passes
from sunform.raytrace.world.scene import Scene, World
from sunform.surfaces.triangles import thickness


@dataclass(frozen=True, eq=False)
class Direct:
    light: list[np.ndarray]  # for each source (receivers, columns)
    unshaded: list[np.ndarray]  # likewise, with nothing in the way
    through_glass: np.ndarray  # (sources, receivers) share of that light
    variance: np.ndarray  # (2, receivers)
    seen: np.ndarray  # (cells, the first source's bins) area × cosine × visibility
    faced: np.ndarray  # likewise, with nothing in the way

    def visible(self) -> np.ndarray:
        """(cells, the first source's bins) share of the open cell's light."""
        # A bin that no ray faced lies at the very edge of a cell's view: count it as seen like the rest.
        usual = ratio(self.seen.sum(axis=1), self.faced.sum(axis=1))[:, None]
        return np.where(self.faced > 0, ratio(self.seen, self.faced), usual)


def _bundle(binned: Sequence[Bins], strength: np.ndarray, scouting: bool) -> Bundle:
    first_bin, first_column = (np.cumsum([0] + [b.weights.shape[axis] for b in binned]) for axis in (0, 1))
    entries = [np.nonzero(bins.weights) for bins in binned]
    entry_bin = np.concatenate([entry[0] + first for entry, first in zip(entries, first_bin, strict=False)])
    neighbours = [b.neighbours + first for b, first in zip(binned, first_bin, strict=False) if scouting]
    return Bundle(
        np.concatenate([bins.members.reshape(-1, 3) for bins in binned]),
        np.concatenate([bins.mean for bins in binned]),
        np.append(0, np.repeat([bins.members.shape[1] for bins in binned], np.diff(first_bin)).cumsum()),
        np.concatenate(neighbours) if scouting else np.zeros((0, 0), np.int64),
        np.concatenate([bins.weights.sum(axis=1) for bins in binned]) * np.repeat(strength, np.diff(first_bin)),
        first_bin,
        first_column,
        strength,
        np.searchsorted(entry_bin, np.arange(first_bin[-1] + 1)),
        np.concatenate([entry[1] + first for entry, first in zip(entries, first_column, strict=False)]),
        np.concatenate([bins.weights[entry] for bins, entry in zip(binned, entries, strict=True)]),
        glass_table(),
    )


def _shading(world: World) -> World:
    """Without the scene's own bodies if they all lie in one plane, since a ray that leaves it cannot come back."""
    flat = not world.space.endless and thickness(world.triangles.vertices) < world.triangles.lift.min() / 2
    return world._replace(space=world.space._replace(tree=0)) if flat else world


def trace_direct(
    scene: Scene,
    receivers: Receivers,
    patches: Patches,
    sources: Sequence[tuple[Source, int, float]],
    effort: Effort,
    floor: float,
) -> Direct:
    """Trace sources, each given with its number of bins and the factor that makes its weights energy.

    No weight may be negative.
    """
    strength = np.array([factor for _, _, factor in sources], float)
    bundle = _bundle([source.bins(count) for source, count, _ in sources], strength, patches.scouts.size > 0)
    least = least_passes(patches, effort.rays / len(bundle.energy), 1)
    stop = Stop(least, effort.most_passes, effort.tolerance, float(floor), stream_key(effort.seed, 0))
    world, fitting = _shading(scene.world), may_fit(patches, bundle)
    count, columns, bins = len(receivers), bundle.first_column[-1], bundle.first_bin[1]
    light, unshaded = np.empty((2, count, columns))
    through_glass, variance = np.ones((len(sources), count)), np.empty((2, count))

    def work(chunk: tuple[int, int]) -> tuple[slice, np.ndarray]:
        starts = patches.starts[chunk[0] : chunk[1] + 1]
        cells = slice(patches.cell[chunk[0]], patches.cell[chunk[1] - 1] + 1)
        found = Found(light, through_glass, variance, np.zeros((2, cells.stop - cells.start, bins), np.float32))
        largest = np.diff(starts).max()
        if fitting:
            fit_patches(world, patches, bundle, stop, Sheet.blank(largest), Sums.blank(bundle), found, *chunk)
        if least[slice(*chunk)].any():
            trace_patches(world, patches, bundle, stop, Tally.blank(bundle, largest), found, *chunk)
        own, normals = patches.order[starts[0] : starts[-1]], receivers.normal
        unshaded[own] = np.hstack([source.unshaded(normals[own], count) for source, _, _ in sources])
        return cells, found.by_cell

    totals = np.zeros((2, len(receivers.module), bins), np.float32)
    pieces = chunks(patches.starts, least)
    for cells, by_cell in in_order(work, pieces, min(effort.threads, len(pieces))):
        totals[:, cells] += by_cell
    light *= unshaded
    lights, open_lights = (np.split(table, bundle.first_column[1:-1], axis=1) for table in (light, unshaded))
    return Direct(lights, open_lights, through_glass, variance, *totals)
