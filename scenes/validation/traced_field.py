"""The ray tracer's side of a validation: a field's light part by part and hour by hour, on several seeds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy.interpolate import RBFInterpolator

from sunform.raytrace import (
    Daylight,
    Effort,
    Receivers,
    Scene,
    Target,
    hourly_light,
    in_order,
    split_points,
    sunlit_cosines,
    trace_year,
)
from sunform.scenes.build import Surface, hourly_rotations
from sunform.scenes.evaluate import Run, WiredSurface, field_of, lazy, scene_of
from sunform.sky import Sky
from sunform.surfaces import tessellate

SEEDS = 4
REGIONS = ("field", "middle")
SkyKind = Literal["site", "no horizon band", "isotropic"]

_RAYS = {"draft": 256, "standard": 1024, "fine": 4096}  # towards each sun, on each seed
# Diffuse light is traced for 2 ** levels groups of hours; fixed rows need an eighth as many.
_GROUP_LEVELS = {"draft": 5, "standard": 6, "fine": 7}
_POSE_WEIGHT = 8.0  # in grouping hours, a tracker's turn counts this much more than the sun's
_STRIPS = 5  # of a unit that is most of its row, so that the row has a middle
_MIDDLE_RAYS = 0.25
_SKY_BINS = 256  # fewer would leave an error that is the same on every seed
_SUNS_AT_ONCE = 256


def as_kind(sky: Sky, kind: SkyKind) -> Sky:
    """The same weather, with its diffuse light spread otherwise."""
    none = np.zeros(len(sky))
    if kind == "isotropic":
        return replace(sky, circumsolar=none, isotropic=sky.dhi, horizon=none)
    return sky if kind == "site" else replace(sky, horizon=none)


class TracedField:
    """One PV surface among all the others, in the climate's lit hours.

    Arrays are (seeds, sides, regions, hours), and means over the area that the field models count.
    """

    def __init__(self, run: Run, own: WiredSurface) -> None:
        self.run = run
        climate, self.own = run.climate, own
        self.field = field_of(own.surface, run.layout, climate, run.settings.site.north).take(climate.lit_rows)
        self.sky = climate.lit_sky
        self._sky = climate.model_sky.take(climate.lit_rows)
        self._surface = _coarse(own.surface)
        surfaces = (_black(self._surface if s is own.surface else s) for s in run.layout.surfaces)
        self._layout = replace(run.layout, surfaces=tuple(surfaces))
        self._poses = {s.name: hourly_rotations(s, self._sky) for s in run.layout.surfaces if s.mover}
        self._normals = np.hstack([np.zeros((len(self.sky), 1)), *(pose[:, :, 2] for pose in self._poses.values())])
        self._targets = _targets(self._surface, run.layout.pv.index(own.surface))
        # A model's area is the exact one; the mesh's is a little less.
        self._to_exact = self._surface.face_area.sum() * self._surface.modules / self.field.collector_area
        self._rays = _RAYS["draft" if run.method.quick else run.method.quality]
        self._grounds: dict[SkyKind, np.ndarray] = {}

    def parts(self, kind: SkyKind = "site") -> dict[str, np.ndarray]:
        """W/m² of beam and of sky light."""
        sky, (dome, band) = as_kind(self.sky, kind), self._views
        diffuse = self.sunlit * sky.circumsolar + dome * sky.isotropic + band * sky.horizon
        return {"beam": self.sunlit * sky.beam, "sky": np.maximum(diffuse, 0)}

    def ground(self, kind: SkyKind = "site") -> np.ndarray:
        """W/m² that have bounced once, off the ground."""
        kind = "isotropic" if kind == "isotropic" else "site"  # the horizon band grazes the ground
        if kind not in self._grounds:
            self._grounds[kind] = self._trace_ground(as_kind(self._sky, kind))
        return self._grounds[kind]

    @lazy
    def further(self) -> float:
        """kWh/m² on the whole front from all other reflections, by the study's own trace."""
        if self.run.method.bounces == 0:
            return 0.0
        reflected = self.own.lit.kwh("reflected") / self.own.lit.cell_area * self._to_exact
        return float(reflected - self.ground()[:, 0, 0].mean(axis=0) @ self.sky.hours / 1000)

    @lazy
    def sunlit(self) -> np.ndarray:
        """The beam for a unit of DNI, from each hour's own sun and the trackers' own pose in it."""
        found, sunny = self._zeros(), np.flatnonzero(self._sky.beam + self._sky.circumsolar > 0)

        def trace(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            scene, receivers, means = self._posed(rows[0])
            # Each sun draws its own random numbers, so repeating the suns gives independent seeds.
            suns, seed = np.tile(self._sky.sun[rows], (SEEDS, 1)), self._seed(0, rows[0])
            cosines = sunlit_cosines(scene, receivers, suns, rays=self._rays * len(self._targets), seed=seed)
            return rows, np.einsum("srn,khn->ksrh", means, cosines.reshape(SEEDS, len(rows), -1))

        for rows, values in in_order(trace, self._of_one_pose(sunny), self.run.method.threads):
            found[..., rows] = values
        return found

    @lazy
    def alone(self) -> np.ndarray:
        """(seeds, hours) the same on the front of a collector that nothing else shades."""
        surface = self._surface
        pose = self._poses.get(surface.name, surface.placement.rotations[0])
        suns = (self._sky.sun[:, None] @ pose)[:, 0]
        if self.field.kind == "panel":
            return np.tile(np.maximum(suns[:, 2], 0), (SEEDS, 1))
        scene, faces = Scene([surface.alone().body()], None), np.arange(len(surface.faces))
        receivers = Receivers(scene, [Target(0, faces, 0 * faces, np.zeros(1, int))])
        found, sunny = np.zeros((SEEDS, len(suns))), np.flatnonzero(self._sky.beam > 0)
        for rows in _batches(sunny):
            options = {"rays": self._rays, "seed": self._seed(1, rows[0]), "threads": self.run.method.threads}
            cosines = sunlit_cosines(scene, receivers, np.tile(suns[rows], (SEEDS, 1)), **options)
            found[:, rows] = receivers.cell_means(cosines.T).reshape(SEEDS, -1)
        return found * self._to_exact

    @lazy
    def _views(self) -> np.ndarray:
        """What a unit of even sky gives, and a unit of horizon band: traced as January and February."""
        first, none = np.eye(2), np.zeros(2)
        unit = replace(self._sky.take(np.zeros(2, int)), month=np.array([1, 2]), hours=np.full(2, 1000.0))
        daylight = Daylight(replace(unit, beam=none, circumsolar=none, isotropic=first[0], horizon=first[1]), 0.0)

        def trace(group: tuple[np.ndarray, int]) -> np.ndarray:
            scene, receivers, means = self._posed(group[1])
            fine: dict[str, Any] = {"least_bins": _SKY_BINS, "most_bins": _SKY_BINS, "sky_ratio": 1.0}
            efforts = (replace(effort, bounces=0, **fine) for effort in self._efforts(2, *group))
            return np.array([means @ trace_year(scene, receivers, daylight, e).monthly[:, :2] for e in efforts])

        groups = self._grouped(with_sun=False)
        views = np.array(list(in_order(trace, groups, self.run.method.threads)))
        # Rounding a tracker's pose would show as an hourly error of the model.
        traced, once = np.unique(self._normals[[hour for _, hour in groups]].round(6), axis=0, return_index=True)
        if len(traced) > 1:
            views = RBFInterpolator(traced, views[once], kernel="linear", degree=0)(self._normals)
        return np.broadcast_to(views.transpose(4, 1, 2, 3, 0), (2, *self._zeros().shape))

    def _trace_ground(self, sky: Sky) -> np.ndarray:
        found, albedo = self._zeros(), self._layout.ground.albedo

        def trace(group: tuple[np.ndarray, int]) -> np.ndarray:
            (scene, receivers, means), part = self._posed(group[1]), sky.take(group[0])
            daylight, cells = Daylight(part, albedo), np.arange(len(receivers.module))
            by_cell, values = means @ (receivers.cell[:, None] == cells), []
            for effort in self._efforts(3, *group):
                light = trace_year(
                    scene,
                    receivers,
                    daylight,
                    replace(effort, bounces=1, rays=effort.rays // 16 + 1),
                    follow_glass=False,
                )
                values.append(by_cell @ hourly_light(light, cells, np.arange(len(part)), part.hours).reflected)
            return np.array(values)

        groups = self._grouped(with_sun=True) if albedo else []
        for (rows, _), values in zip(groups, in_order(trace, groups, self.run.method.threads), strict=True):
            found[..., rows] = values
        return found

    def _grouped(self, *, with_sun: bool) -> list[tuple[np.ndarray, int]]:
        """Hours of like pose, and sun if asked, each group with the hour whose pose is most typical of it."""
        sky, normals = self._sky, self._normals
        levels = _GROUP_LEVELS["draft" if self.run.method.quick else self.run.method.quality]
        levels = levels if self._poses else (levels - 3) * with_sun
        traits = np.hstack([sky.sun * with_sun, _POSE_WEIGHT * normals])
        order, starts = split_points(traits, np.ones(len(sky)), levels=levels)
        groups = []
        for rows in map(np.sort, np.split(order, starts[1:-1])):
            mean = np.average(normals[rows], axis=0, weights=sky.horizontal[rows] + 1e-9)
            groups.append((rows, int(rows[((normals[rows] - mean) ** 2).sum(axis=1).argmin()])))
        return groups

    def _of_one_pose(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        poses = np.hstack([np.zeros((len(rows), 1)), *(pose[rows].reshape(-1, 9) for pose in self._poses.values())])
        _, which, counts = np.unique(poses, axis=0, return_inverse=True, return_counts=True)
        for same in np.split(rows[np.argsort(which.ravel(), kind="stable")], np.cumsum(counts)[:-1]):
            yield from _batches(same)

    def _posed(self, hour: int) -> tuple[Scene, Receivers, np.ndarray]:
        """The scene at an hour, and the (sides, regions, receivers) weights that give the regions' means."""
        rotations = {name: pose[hour] for name, pose in self._poses.items()}
        scene = scene_of(self._layout, self.run.inputs, rotations=rotations, reused=True)
        receivers = Receivers(scene, self._targets)
        side, is_middle = np.divmod(receivers.cell, 2)
        areas = (side == np.arange(len(self._targets))[:, None, None]) * [receivers.area, receivers.area * is_middle]
        # Rays are shared out by area, which would leave the middle of a large field almost none.
        rays = np.where(is_middle, _MIDDLE_RAYS, 1 - _MIDDLE_RAYS)
        receivers.area = receivers.area * rays / np.bincount(receivers.cell, receivers.area)[receivers.cell]
        return scene, receivers, areas / areas.sum(axis=2, keepdims=True) * self._to_exact

    def _efforts(self, purpose: int, rows: np.ndarray, hour: int) -> Iterator[Effort]:
        """A group's share of the rays, for each seed. Hourly ground light needs as many paths as a whole trace."""
        whole, share = replace(self.run.method, quick=True, threads=1).effort, len(rows) / len(self.sky)
        rays, paths = int(whole.rays * share) + 1, int(whole.paths * share * SEEDS) + 1
        for seed in range(SEEDS):
            yield replace(whole, rays=rays, paths=paths, seed=self._seed(purpose, hour) * SEEDS + seed)

    def _seed(self, purpose: int, hour: int) -> int:
        return int(np.random.SeedSequence([self.run.method.seed, purpose, hour]).generate_state(1)[0])

    def _zeros(self) -> np.ndarray:
        return np.zeros((SEEDS, len(self._targets), len(REGIONS), len(self.sky)))


def _batches(rows: np.ndarray) -> Iterator[np.ndarray]:
    return (rows[first : first + _SUNS_AT_ONCE] for first in range(0, len(rows), _SUNS_AT_ONCE))


def _black(surface: Surface) -> Surface:
    keys = surface.keys
    role = "pv" if keys.role == "pv" else "obstacle"
    return replace(
        surface,
        keys=keys.model_copy(update={"role": role, "reflectance": 0.0, "cladding_reflectance": 0.0, "finish": "matt"}),
    )


def _coarse(surface: Surface) -> Surface:
    """Only means are wanted, and a tracker's scene is built anew for every hour."""
    assert surface.shape is not None and surface.mesh is not None
    place, flat = surface.placement, np.ptp(surface.vertices[:, 2]) == 0
    strips = 1 if place.columns * place.repeat[0] >= 3 else _STRIPS
    mesh = tessellate(surface.shape, (strips, 1 if flat else surface.mesh.cells[1]), "standard")
    return replace(surface, vertices=mesh.vertices, faces=mesh.faces, mesh=mesh)


def _targets(surface: Surface, body: int) -> list[Target]:
    """Each side has two cells: the middle of the middle row is the second, and all else the first."""
    place, faces = surface.placement, len(surface.faces)
    counts = place.rows, place.columns, *place.repeat
    modules = np.zeros(counts, bool)
    modules[tuple(count // 2 for count in counts[:3])] = True
    strip = surface.grid[surface.cell, 0]
    is_middle = modules.reshape(-1, 1) & (strip == strip.max() // 2)
    present, pool = np.unique((is_middle * faces + np.arange(faces)).ravel(), return_inverse=True)
    return [
        Target(body, pool, present // faces, np.arange(2), rear) for rear in (False, True)[: 1 + surface.keys.bifacial]
    ]
