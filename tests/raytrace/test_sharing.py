"""Neighbouring triangles of a dense mesh share rays, which must not change what they see."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from sunform.raytrace import EFFORTS, Body, Daylight, Ground, Material, Receivers, Scene, Target, trace_year
from sunform.raytrace.direct import trace as direct
from sunform.raytrace.lights.sources import Source, dome

STANDARD = replace(EFFORTS["standard"], bounces=1, threads=2)


def box(size, centre):
    return trimesh.creation.box(size).apply_translation(centre)


def roof_among(*boxes, reflectance=0.0):
    """A level roof of 5 × 5 m at a height of 1 m, in 5,000 triangles."""
    steps = np.linspace(0, 5, 51)
    grid = np.stack([*np.meshgrid(steps, steps, indexing="ij"), np.ones((51, 51))], -1).reshape(-1, 3)
    corner = (np.arange(50)[:, None] * 51 + np.arange(50)).reshape(-1, 1)
    faces = (corner + np.array([0, 51, 52, 0, 52, 1])).reshape(-1, 3)
    clutter = trimesh.util.concatenate(boxes)
    around = Body(np.array(clutter.vertices), np.array(clutter.faces), Material(reflectance))
    scene = Scene([Body(grid, faces), around], Ground(0.0))
    receivers = Receivers(scene, [Target(0, np.arange(5000), np.zeros(5000, int), np.zeros(1, int))])
    return scene, receivers, grid[faces].mean(axis=1)


def seen_of(source, scene, receivers, effort=STANDARD):
    return direct.trace_direct(scene, receivers, receivers.patches(effort, 1024), [(source, 512, 1.0)], effort, 0.3)


def test_thin_and_small_shadows_are_kept(greensboro):
    """A lattice and small blocks lie just above the roof, where its scouts can miss them."""
    wires = [box([0.02, 5, 0.02], [x, 2.5, 1.5]) for x in np.arange(0.2, 2.5, 0.3)]
    blocks = [box([0.2, 0.2, 0.1], [4, y, 1.04]) for y in (0.9, 2.2, 3.5)]
    scene, receivers, _ = roof_among(*wires, *blocks, reflectance=0.5)
    daylight = Daylight(greensboro, 0.0)
    shared, alone = (trace_year(scene, receivers, daylight, replace(STANDARD, patch=n)).incident for n in (160, 1))
    assert shared.mean() == pytest.approx(alone.mean(), rel=0.003)
    assert np.sqrt(np.mean((shared - alone) ** 2)) < 0.02 * alone.mean()
    assert (alone < 10).sum() >= 20
    assert shared[alone < 10].max() < 100


def test_a_fitted_map_is_the_view_factor_beside_a_long_wall(monkeypatch):
    """The wall's top is 6 m above the roof. A level point sees (1 + the cosine of its elevation) / 2 of the sky."""
    monkeypatch.delattr(direct, "trace_patches")  # so every patch has to be fitted
    scene, receivers, centres = roof_among(box([1, 4000, 7], [-3.5, 0, 3.5]))
    found = seen_of(dome(1), scene, receivers)
    away = centres[:, 0] + 3
    errors = found.light[0][:, 0] - (1 + away / np.hypot(away, 6)) / 2
    assert abs(errors.mean()) < 0.002
    assert np.sqrt(np.mean(errors**2)) < 0.008
    assert 0.6 < np.sqrt(np.mean(errors**2) / found.variance[0].mean()) < 1.4


def test_shared_paths_bring_the_light_of_a_far_wall(greensboro):
    """Under an even sky a long white wall has half the sky's radiance, and fills what the roof loses of the sky."""
    scene, receivers, centres = roof_among(box([1, 4000, 7], [-12.5, 0, 3.5]), reflectance=1.0)
    overcast = replace(greensboro, **dict.fromkeys(("beam", "circumsolar", "horizon"), np.zeros(len(greensboro))))
    daylight = Daylight(overcast, 0.0)
    light = np.mean([trace_year(scene, receivers, daylight, replace(STANDARD, seed=s)).reflected for s in range(10)])
    away, sky = centres[:, 0] + 12, overcast.isotropic @ overcast.hours / 1000
    assert light == pytest.approx(np.mean(1 - away / np.hypot(away, 6)) / 2 * sky / 2, rel=0.015)


def test_far_wires_count_in_full():
    """Each is too thin for a bin's neighbours to notice. In cross-section, a line hides half its span in sines."""
    places = np.arange(-8, 14, 1.5)
    scene, receivers, centres = roof_among(*(box([0.06, 4000, 0.001], [x, 0, 9]) for x in places))
    sines = [np.sin(np.arctan((places + side - centres[:, :1]) / 8)) for side in (-0.03, 0.03)]
    hidden = [1 - seen_of(dome(1), scene, receivers, replace(STANDARD, seed=s)).light[0].mean() for s in range(4)]
    assert np.mean(hidden) == pytest.approx((sines[1] - sines[0]).sum(axis=1).mean() / 2, rel=0.05)


def test_the_sharp_shadow_of_one_sun_stays_in_its_place():
    scene, receivers, centres = roof_among(box([1, 400, 7], [-3.5, 0, 3.5]))
    sun = Source(np.array([[-5.3, 0, 6]]) / np.hypot(5.3, 6), np.ones((1, 1)))
    found = seen_of(sun, scene, receivers)
    share, past_edge = found.light[0][:, 0] / found.unshaded[0][:, 0], centres[:, 0] - 2.3
    clear_of_edge = np.abs(past_edge) > 0.3
    assert np.array_equal(share[clear_of_edge] > 0.5, past_edge[clear_of_edge] > 0)


def test_the_stated_error_counts_the_blur(greensboro):
    """Beside white walls, shared paths blur the reflected light by more than their noise."""
    scene, receivers, _ = roof_among(box([1, 40, 4], [2.5, 25.5, 2]), box([1, 40, 4], [5.6, 0, 2]), reflectance=0.8)
    daylight, effort = Daylight(greensboro, 0.0), replace(STANDARD, tolerance=0.04)
    shared = trace_year(scene, receivers, daylight, effort)
    some = np.random.default_rng(1).choice(5000, 500, replace=False)
    alone = trace_year(scene, receivers.take(some), daylight, replace(STANDARD, tolerance=0.005, rays=1, seed=5))
    actual, noise = np.mean((shared.incident[some] - alone.incident) ** 2), shared.variance[0].mean()
    assert actual**0.5 > 1.4 * noise**0.5
    assert (noise + shared.blur.mean_square()) ** 0.5 == pytest.approx(actual**0.5, rel=0.25)
