"""Scenes with exact answers."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

from sunform.raytrace import EFFORTS, Body, Daylight, Ground, Material, Receivers, Scene, Target, cast, trace_year
from sunform.raytrace.reflected.specular import ARRIVING, ESCAPED


def random_tile(seed, **keys):
    random = np.random.default_rng(seed)
    # Every other tile overhangs, along one side or the other.
    shifts = random.permutation([random.uniform(-0.375, -0.27 if seed % 2 else 0.375), random.uniform(-0.375, 0.375)])
    genes = dict(zip(("shift_u", "shift_v"), shifts, strict=True))
    genes |= {"amplitude_u": random.uniform(0, 0.5), "amplitude_v": random.uniform(0, 0.5)}
    pose = {"tilt": random.uniform(0, 90), "azimuth": random.uniform(0, 360), "width": random.uniform(0.5, 2)}
    return {"kind": "tile", "repeat": "infinite", **genes, **pose, **keys}


def flat_like(tile):
    return {"kind": "panel", **{key: tile[key] for key in ("tilt", "azimuth", "width", "repeat") if key in tile}}


@pytest.mark.parametrize("seed", range(12))
def test_an_endless_black_cladding_catches_its_footprints_light(run_of, seed):
    tile = random_tile(seed)
    assert run_of(tile).metric("incident_kwh") == pytest.approx(
        run_of(flat_like(tile)).metric("incident_kwh"), rel=0.01
    )


@pytest.mark.parametrize(
    "shape",
    [
        {"kind": "folded-tile", "depth_v": 0.6, "ridge_v": 0.0, "depth_u": 0.2},
        {"kind": "free-tile", "heights": [[0, 0.5, 0.1], [0.4, -0.3, 0], [0, 0.2, 0.6]]},
        {"kind": "tile", "shift_u": -0.375, "shift_v": -0.375, "amplitude_u": 0.5, "amplitude_v": 0.5},
    ],
)
def test_so_does_any_shape_in_every_pose(run_of, shape):
    run = run_of({**shape, "repeat": "infinite"}, poses={"tilt": [0, 90], "azimuth": [90, 270], "steps": 3})
    posed = run.surfaces[0].lit.posed
    assert posed.light * run.metric("area_m2") == pytest.approx(posed.flat, rel=0.01)
    assert run.metric("poses.unshaded_mean_kwh_m2") > 1.05 * run.metric("poses.mean_kwh_m2")


def test_a_finite_cladding_approaches_the_endless_one(run_of):
    tile = {"kind": "tile", "amplitude_u": 0.5, "amplitude_v": 0.5, "tilt": 30, "clearance": 200}
    flat = run_of({"kind": "panel", "tilt": 30, "clearance": 200}).metric("front_kwh_m2")
    gains = [run_of({**tile, "repeat": [n, n]}).metric("footprint_kwh_m2") / flat - 1 for n in (1, 3, 15)]
    assert gains[0] > gains[1] > gains[2] > -0.002
    assert gains[2] == pytest.approx(gains[0] / 15, abs=0.004)


@pytest.mark.parametrize("reflectance", [0.0, 0.5])
def test_turning_the_sky_is_turning_the_tile(run_of, reflectance):
    tile = {**random_tile(3), "repeat": [2, 1], "reflectance": reflectance, "clearance": 500}
    posed = run_of(tile, poses={"tilt": [20, 80], "azimuth": [100, 250], "steps": 2}).surfaces[0].lit.posed
    for tilt, azimuth, light in zip(posed.tilt, posed.azimuth, posed.light, strict=True):
        assert light == pytest.approx(
            run_of({**tile, "tilt": tilt, "azimuth": azimuth}).metric("front_kwh_m2"), rel=0.005
        )


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_with_glass_absorbed_plus_escaped_is_what_enters(run_of, seed):
    tile = random_tile(seed)
    run = run_of(tile, trace={"bounces": 8})
    absorbed, account = run.metric("absorbed_kwh"), run.lighting.trace.glass_account[0]
    enters = run_of(flat_like(tile)).metric("incident_kwh")
    assert account[ARRIVING] == pytest.approx(enters, rel=0.02)
    assert absorbed + account[ESCAPED] == pytest.approx(enters, rel=0.01)
    assert account[ESCAPED] > 0.005 * enters


def test_reflected_glare_is_absorbed_but_not_incident_twice(run_of):
    groove = {"kind": "folded-tile", "depth_v": 2.0, "repeat": "infinite"}
    followed, lost = (run_of(groove, site={"albedo": 0}, trace={"bounces": bounces}) for bounces in (3, 0))
    assert followed.metric("incident_kwh") == pytest.approx(lost.metric("incident_kwh"), rel=1e-9)
    assert lost.metric("absorbed_kwh") < 0.95 * lost.metric("incident_kwh")
    assert followed.metric("absorbed_kwh") == pytest.approx(followed.metric("incident_kwh"), rel=0.01)


def even_sky(sky):
    day = sky.take(np.arange(1000))
    return replace(day, beam=0 * day.beam, circumsolar=0 * day.beam, isotropic=np.full(1000, 1000.0))


@pytest.mark.parametrize("ground", [Ground(1.0), Ground(1.0, normal=(0.0, -0.28, 0.96)), None])
def test_a_white_furnace_stays_uniform(greensboro, ground):
    white = Material(1.0)
    ring = trimesh.creation.torus(1, 0.4, major_sections=12, minor_sections=6).apply_translation([0, 0, 1.5])
    block = trimesh.creation.box([1, 3, 2]).apply_translation([2.5, 0, 1])
    scene = Scene([Body(np.array(m.vertices), np.array(m.faces), white, white) for m in (ring, block)], ground)
    count = len(ring.faces)
    receivers = Receivers(scene, [Target(0, np.arange(count), np.zeros(count, int), np.zeros(1, int))])
    effort = replace(EFFORTS["standard"], bounces=40, rays=0, paths=0, threads=2)
    light = trace_year(scene, receivers, Daylight(even_sky(greensboro), 1.0), effort)
    assert light.incident.mean() == pytest.approx(1000, rel=0.005)
    assert light.incident.std() < 15
    assert light.sky.min() < 100


def test_a_square_under_a_square_has_the_published_view_factor(greensboro):
    # Two unit squares one side apart: 0.1998 (Hamilton and Morgan, 1952).
    square, faces = np.array([[0, 0, 1.0], [1, 0, 1], [1, 1, 1], [0, 1, 1]]), np.array([[0, 1, 2], [0, 2, 3]])
    scene = Scene([Body(square, faces), Body(square * [1, 1, 2], faces)], Ground(0.0))
    receivers = Receivers(scene, [Target(0, np.arange(2), np.zeros(2, int), np.zeros(1, int))])
    light = trace_year(scene, receivers, Daylight(even_sky(greensboro), 0.0), EFFORTS["standard"])
    assert light.incident == pytest.approx([800.2, 800.2], abs=1)


@pytest.mark.parametrize("seed", range(3))
def test_no_ray_leaks_through_a_shared_edge(seed):
    random = np.random.default_rng(seed)
    ball = trimesh.creation.icosphere(3)
    vertices = np.array(ball.vertices) * random.uniform(0.9, 1.1, (len(ball.vertices), 1)) * 10.0**seed
    ends = vertices[ball.edges_unique]
    along = random.uniform(0, 1, (20, len(ends), 1))
    aims = (ends[:, 0] * along + ends[:, 1] * (1 - along)).reshape(-1, 3)
    starts = random.uniform(-0.2, 0.2, aims.shape)
    scene = Scene([Body(vertices, np.array(ball.faces))], None)
    assert cast(scene, starts, aims - starts)[0].min() >= 0


@pytest.mark.parametrize("repeat", [[3, 3], "infinite"])
def test_no_ray_leaks_between_tiles(run_of, repeat):
    surface = run_of({**random_tile(5), "repeat": repeat, "tilt": 0, "azimuth": 180}).layout.pv[0]
    centre, half = surface.placement.anchors[0], np.array([surface.shape.width, 1]) / 2
    scene = Scene([surface.body()], None, origin=centre, periods=surface.periods)
    ends, random = surface.vertices[trimesh.geometry.faces_to_edges(surface.faces)], np.random.default_rng(0)
    ends = ends[(np.abs(ends[..., :2]) == half).all(axis=1).any(axis=1)] + centre
    assert len(ends) >= 80
    seam = ends[:, 0] + random.uniform(0, 1, (200, len(ends), 1)) * (ends[:, 1] - ends[:, 0])
    down = random.normal([0, 0, -1], 0.05, seam.shape)
    assert cast(scene, (seam - 3 * down).reshape(-1, 3), down.reshape(-1, 3))[0].min() >= 0
