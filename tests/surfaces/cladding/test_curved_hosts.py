from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import KDTree

from sunform.surfaces.cladding import Laying, lay

from .hosts import SURVEY, TURN, block, host_of, meshed, random_curve, revolved, split, tower
from .judging import faults, footprint, points_of

KINDS = ["tower", "well", "oval", "cone", "funnel", "dome", "vault", "pipe", "wave", "saddle", "hills"]
TILE = Laying(1.2, 0.6, high=0.05)


def random_case(kind, seed, fit):
    random = np.random.default_rng([seed, KINDS.index(kind)])
    host = random_curve(kind, random)
    spot = host[random.integers(len(host))].mean(axis=0)
    laying = Laying(
        *random.uniform([0.8, 0.6], [1.4, 1.1]),
        low=random.choice([0, -0.05]),
        high=random.uniform(0.01, 0.2),
        joint=random.choice([0, 0.02]),
        setback=random.choice([0, 0.15]),
        standoff=random.choice([0, 0.05, 0.2]),
        bond=random.choice(["stack", "running"]),
        fit=fit,
    )
    return host, block(spot - 0.4, spot + 0.4), laying


@pytest.mark.parametrize("fit", ["rigid", "bent"])
@pytest.mark.parametrize("kind", KINDS)
def test_no_tile_leaves_a_random_curved_host_or_meets_anything(kind, fit):
    triangles, chimney, laying = random_case(kind, fit == "bent", fit)
    host = host_of(triangles, chimney)
    tiling = lay(host, laying)
    assert not faults(tiling, laying, triangles, chimney)
    assert len(tiling.part) * laying.size.prod() > 0.3 * host.area
    assert np.linalg.det(tiling.rotations) == pytest.approx(1)
    assert tiling.rotations[:, 2, 1].min() > -2e-3
    if kind not in ("saddle", "hills"):
        assert np.abs(tiling.rotations[:, 2, 0]).max() < 2e-3


@pytest.mark.parametrize("kind", ["tower", "oval", "vault", "well"])
def test_other_triangles_and_survey_coordinates_give_the_same_tiles(kind):
    random = np.random.default_rng(3)
    triangles = random_curve(kind, random)
    here, there = lay(host_of(triangles), TILE), lay(host_of(split(triangles, random) + SURVEY), TILE)
    assert there.centres - SURVEY == pytest.approx(here.centres, abs=1e-3)


def test_a_round_tower_closes_evenly_and_its_gap_and_kink_are_a_polygons():
    bands = np.concatenate([tower(6, 4 * storey, 4 * storey + 2.5, 240) for storey in range(3)])
    tiling = lay(host_of(bands), TILE)
    count = int(TURN * 6 / 1.22)
    assert (len(tiling.part), tiling.part.max(), tiling.course.max()) == (12 * count, 0, 11)
    bearings = np.unwrap(np.arctan2(tiling.centres[:, 1], tiling.centres[:, 0]).reshape(12, count))
    assert bearings == pytest.approx(bearings[0, 0] + np.tile(np.arange(count) * TURN / count, (12, 1)), abs=1e-4)
    assert np.hypot(*tiling.centres[:, :2].T) == pytest.approx(6.05, abs=1e-3)
    half = np.pi / count
    assert tiling.largest_kink_deg == pytest.approx(360 / count, abs=0.02)
    assert tiling.largest_gap_m == pytest.approx(2 * 6.05 * np.sin(half) - 1.2 * np.cos(half) - 0.02, abs=1e-3)


def test_courses_line_up_across_the_piers_of_a_curved_wall():
    def pier(start, low):
        return meshed(lambda u, v: (9 * np.cos(start + u / 3), 9 * np.sin(start + u / 3), low + (5 - low) * v), 6, 1)

    tiling = lay(host_of(np.concatenate([pier(0, 0), pier(0.5, 0.45), pier(1, 0.2)])), TILE)
    assert tiling.part.max() == 0
    assert np.diff(np.unique(tiling.centres[:, 2].round(6))) == pytest.approx(0.62)


def test_a_dome_is_laid_in_rings():
    dome = revolved(lambda v: (8 * np.cos(v * TURN / 4), 8 * np.sin(v * TURN / 4)), 48, 16)
    tiling = lay(host_of(dome), TILE)
    assert len(tiling.part) * 0.72 > 0.85 * TURN * 64
    for course in range(tiling.course.max() + 1):
        assert np.ptp(tiling.centres[tiling.course == course, 2]) < 0.02


@pytest.mark.parametrize("inside", [False, True])
def test_bent_tiles_lie_on_a_cylinder_and_keep_their_width(inside):
    laying = replace(TILE, fit="bent", standoff=0.1)
    tiling = lay(host_of(tower(2, 0, 1, 200)[:, :: -1 if inside else 1]), laying)
    points = points_of(tiling, laying, footprint(laying, 0, 31, 0)).reshape(-1, 31, 31, 3)
    assert np.hypot(points[..., 0], points[..., 1]) == pytest.approx(1.9 if inside else 2.1, abs=1e-3)
    assert np.linalg.norm(np.diff(points, axis=1), axis=-1).sum(axis=1) == pytest.approx(1.2, abs=5e-4)
    assert tiling.largest_kink_deg < 1 + 360 / len(points) - np.degrees(1.2 / (1.9 if inside else 2.1))


def test_places_tighter_than_the_bend_radius_stay_bare():
    host = host_of(tower(6, 0, 1, 200) * [1, 0.5, 1])  # radii from 1.5 to 12 m
    laying = replace(TILE, width=0.6, fit="bent")
    free, limited = lay(host, laying), lay(host, replace(laying, bend_radius=3))
    assert f"bend_radius = 3 m allows: {len(free.part) - len(limited.part)}" in limited.warnings[0]
    angle = np.arctan2(limited.centres[:, 1] / 3.05, limited.centres[:, 0] / 6.05)
    radii = (36 * np.sin(angle) ** 2 + 9 * np.cos(angle) ** 2) ** 1.5 / 18
    assert 2.95 < radii.min() < 4.5


def test_a_pane_drawn_on_a_curved_wall_stays_free():
    pane = tower(6, 1, 2, 5, share=0.1)
    tiling = lay(host_of(tower(6, 0, 4, 64), pane), TILE)
    points = points_of(tiling, TILE, footprint(TILE, 0, 5)).reshape(-1, 3)
    bearing = np.arctan2(points[:, 1], points[:, 0]) / TURN
    assert not ((np.abs(bearing - 0.05) < 0.049) & (np.abs(points[:, 2] - 1.5) < 0.5)).any()
    assert len(tiling.part) >= 6 * 30 - 8


@pytest.mark.parametrize("twist", [0.002, 0.02, 0.06])
def test_a_twisted_tower_is_one_part(twist):
    def surface(u, v):
        turn = twist * 10 * v
        x, y = 6 * np.cos(TURN * u), 4 * np.sin(TURN * u)
        return x * np.cos(turn) - y * np.sin(turn), x * np.sin(turn) + y * np.cos(turn), 8 * v

    tiling = lay(host_of(meshed(surface, 32, 3)), TILE)
    assert tiling.part.max() == 0
    assert np.abs(tiling.rotations[:, 2, 0]).max() < 1e-6


def test_a_ramp_that_winds_over_itself_is_laid_in_pieces():
    ramp = meshed(lambda u, v: ((4 + 4 * u) * np.cos(9 * v), (4 + 4 * u) * np.sin(9 * v), 6 * v), 3, 40)
    host = host_of(ramp)
    tiling = lay(host, TILE)
    assert not faults(tiling, TILE, ramp)
    assert len(tiling.part) * 0.72 > 0.5 * host.area


@pytest.mark.parametrize("sides", [14, 24, 60])
def test_bent_tiles_without_standoff_clear_the_ridges_between_facets(sides):
    laying = replace(TILE, fit="bent", standoff=0)
    tiling = lay(host_of(tower(4, 0, 1, sides)), laying)
    points = points_of(tiling, laying, footprint(laying, 0, 101, 0)[::101])[..., :2]
    bearings = (np.arange(sides) + 0.5) * TURN / sides
    above = (points @ [np.cos(bearings), np.sin(bearings)]).max(axis=2) - 4 * np.cos(np.pi / sides)
    assert above.min() > -5e-4
    assert above.min(axis=1).max() < 0.015


@pytest.mark.parametrize(
    "surface",
    [
        lambda u, v: (4 * np.cos(2 * u), 4 * np.sin(2 * u), 4 * v),
        lambda u, v: ((6 - 4 * v) * np.cos(2 * u), (6 - 4 * v) * np.sin(2 * u), 4 * v),
        lambda u, v: (7 * u, 7 * v, 6 * (u - 0.5) * (v - 0.5)),
    ],
    ids=["cylinder", "cone", "saddle"],
)
def test_the_setback_is_kept_on_a_curve(surface):
    laying = replace(TILE, setback=0.4, standoff=0, fit="bent")
    tiling = lay(host_of(meshed(surface, 24, 12)), laying)
    t, o = np.linspace(0, 1, 500), np.zeros(500)
    rim = np.vstack([np.column_stack(surface(*side)) for side in ((t, o), (t, o + 1), (o, t), (o + 1, t))])
    distances = KDTree(rim).query(points_of(tiling, laying, footprint(laying, 0, 7, 0)))[0]
    assert 0.39 < distances.min() < 0.8  # chords, which are a little shorter than the way over the surface


def test_the_checks_find_what_is_wrong():
    wall = tower(4, 0, 2)
    tiling = lay(host_of(wall), TILE)
    crowded = tiling.centres * [1, 1, 0.9] + np.arange(len(tiling.part))[:, None] * 1e-4
    for centres, fault in [
        (crowded, "meets a tile"),
        (tiling.centres * [0.98, 0.98, 1], "crosses the building"),
        (tiling.centres + np.array([0, 0, 0.2]), "leaves the host"),
    ]:
        assert fault in dict(faults(replace(tiling, centres=centres), TILE, wall))
