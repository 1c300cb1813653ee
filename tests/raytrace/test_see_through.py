"""Transmittance and windows against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.integrate import quad

from sunform.raytrace import (
    EFFORTS,
    Assembly,
    Body,
    Daylight,
    Material,
    Receivers,
    Scene,
    Target,
    closed_pieces,
    hourly_light,
    sunlit_shares,
    trace_seasons,
)

UP, FAR = np.array([0.0, 0.0, 1.0]), 300.0
LEAVES = (0.5, 0.5, 0.5, 0.3, 0.1, 0.1, 0.1, 0.0, 0.1, 0.3, 0.5, 1.0)


def sheet(centre, normal, size, material=None, **options):
    square = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * size / 2
    turn = trimesh.geometry.align_vectors(UP, normal)[:3, :3]
    sides = [material or Material()] * 2
    return Body(square @ turn.T + centre, np.array([[0, 1, 2], [0, 2, 3]]), *sides, **options)


def solid(mesh, material):
    vertices, faces = np.asarray(mesh.vertices), np.asarray(mesh.faces)
    return Body(vertices, faces, material, material, pieces=closed_pieces(vertices, faces))


def light_on(normal, others, sky, *, fixed=None, quality="draft", **effort):
    scene = Scene([sheet((0, 0, 0), normal, 0.01, ghost=True), *others], None, fixed=fixed)
    receivers = Receivers(scene, [Target(0, np.arange(2), np.zeros(2, int), np.zeros(1, int))])
    return trace_seasons(scene, receivers, Daylight(sky, 0.0), replace(EFFORTS[quality], **effort))


def fresnel(angle):
    """In its sine and tangent form, which the tracer does not use."""
    inside = np.arcsin(np.sin(angle) / 1.52)
    return (
        (np.sin(angle - inside) / np.sin(angle + inside)) ** 2 + (np.tan(angle - inside) / np.tan(angle + inside)) ** 2
    ) / 2


def one_sun(sky, elevation):
    """1 kWh/m² from the south."""
    sun, none = np.array([[0, -np.cos(np.radians(elevation)), np.sin(np.radians(elevation))]]), np.zeros(1)
    return replace(sky.take(np.array([4000])), sun=sun, beam=none + 1000, isotropic=none, dhi=none)


def even_sky(sky):
    """1 kWh/m² on a level plane."""
    return replace(one_sun(sky, 45), beam=np.zeros(1), isotropic=np.full(1, 1000.0))


@pytest.mark.parametrize("kept_apart", [False, True])
def test_a_sheet_lets_its_transmittance_through_in_each_month_and_hour(greensboro, kept_apart):
    roof = [sheet((0, 0, 0.1), UP, FAR, Material(transmittance=LEAVES))]
    under = light_on(UP, [] if kept_apart else roof, greensboro, fixed=Assembly(roof, 0 * UP) if kept_apart else None)
    free = light_on(UP, [], greensboro)
    assert under.monthly == pytest.approx(free.monthly * LEAVES, rel=1e-3, abs=0.01)
    hours = (
        hourly_light(light, np.zeros(1, int), np.arange(len(greensboro)), greensboro.hours).incident[0]
        for light in (under, free)
    )
    assert next(hours) == pytest.approx(next(hours) * np.array(LEAVES)[greensboro.month - 1], rel=0.005, abs=0.5)


@pytest.mark.parametrize("seed", range(3))
def test_a_closed_body_counts_once_however_it_is_drawn(seed):
    random, leaves = np.random.default_rng(seed), Material(transmittance=0.4)
    ring = trimesh.creation.torus(2, 1, 24, 12)  # a ray across it meets four faces
    ring.apply_transform(trimesh.transformations.random_rotation_matrix(random.random(3)))
    corners = ring.triangles[1:] + np.array([5e5, 4e6, 50])  # unwelded, with a hole, in survey coordinates
    faces = random.permuted(np.arange(corners.size // 3).reshape(-1, 3), axis=1)
    crown = solid(trimesh.Trimesh(corners.reshape(-1, 3), faces, process=False), leaves)
    points = random.uniform(-3, 3, (2000, 3)) + np.array([5e5, 4e6, 40])
    shares = sunlit_shares(Scene([crown], None), points, UP)
    assert set(shares.round(9)) == {0.4, 1}
    second = replace(crown, vertices=crown.vertices + 10 * UP)
    assert sunlit_shares(Scene([crown, second], None), points, UP) == pytest.approx(shares**2)


def test_an_open_screen_counts_at_each_crossing():
    tube = trimesh.creation.box()
    tube.update_faces(np.abs(tube.face_normals[:, 0]) < 0.5)
    scene = Scene([solid(tube, Material(transmittance=0.4))], None)
    assert sunlit_shares(scene, np.array([[0.1, 0.2, -2], [0.1, 0.2, 0]]), UP) == pytest.approx([0.16, 0.4])


@pytest.mark.parametrize("elevation", [5, 45, 70, 85])
@pytest.mark.parametrize("kept_apart", [False, True])
def test_a_window_mirrors_the_sun_by_fresnels_law(greensboro, elevation, kept_apart):
    wall, sky = [sheet((0, 1, 0), (0, -1, 0), FAR, Material(window=True))], one_sun(greensboro, elevation)
    light = light_on(UP, [] if kept_apart else wall, sky, fixed=Assembly(wall, 0 * UP) if kept_apart else None)
    assert (light.reflected / light.beam).mean() == pytest.approx(fresnel(np.radians(elevation)), rel=0.01)


def test_clear_glass_loses_no_light(greensboro):
    sky, clear = even_sky(greensboro), Material(transmittance=1.0, window=True)
    through = light_on(UP, [sheet((0, 0, 0.1), UP, FAR, clear)], sky).incident.mean()
    back = light_on(-UP, [sheet((0, 0, -0.1), UP, FAR, clear)], sky, quality="standard").incident.mean()
    mirrored = quad(lambda angle: fresnel(angle) * np.sin(2 * angle), 0, np.pi / 2)[0]
    assert back == pytest.approx(mirrored, rel=0.02) and through + back == pytest.approx(1, abs=0.003)


def test_among_things_that_absorb_nothing_an_even_light_stays_even(greensboro):
    """A white furnace: white ground, half-white screens and clear panes, in which paths of every kind take part."""
    others = [
        sheet((0, 0, -1), UP, 10 * FAR, Material(1.0)),
        sheet((0, 1, 0.5), (0, -1, 0), 3, Material(0.2, transmittance=0.8, window=True)),
        sheet((1, -1, 0.5), (-1, 0.3, 0.2), 2, Material(transmittance=1.0, window=True)),
        sheet((-1, 0, 1), (1, 0, -1), 2, Material(0.5, transmittance=0.5)),
    ]
    light = light_on((0.3, 1, 0.2), others, even_sky(greensboro), bounces=12, paths=200_000)
    assert light.incident.mean() == pytest.approx(1, abs=0.006)


def test_the_light_of_a_mirror_finds_a_sensor_through_a_screen(greensboro):
    mirror, sky = sheet((0, 1, 1), (0, -1, 0), 1, Material(reflectivity=0.9)), one_sun(greensboro, 45)
    light = light_on(UP, [mirror, sheet((0, 0, 0.1), UP, 1, Material(transmittance=0.5))], sky)
    assert light.mirrored.mean() == pytest.approx(0.9 * 0.5 * np.sqrt(0.5), rel=0.04)
