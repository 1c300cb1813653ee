import pickle
from dataclasses import replace

import numpy as np
import pytest
import shapely

from sunform.surfaces import flat_net
from sunform.surfaces.cladding import Laying, lay

from .hosts import SURVEY, axes, block, host_of, placed, random_outline, split, wall
from .judging import faults, footprint, points_of

SQUARE = Laying(1, 1, high=0.04, joint=0)


def rectangles(tiling, laying, frame, grow=-1e-3):
    return shapely.polygons((points_of(tiling, laying, footprint(laying, 0, 2, grow)) @ frame[:2].T)[:, [0, 1, 3, 2]])


def brute_force(outline, laying, tries=12):
    region = outline.buffer(-laying.setback)
    shapely.prepare(region)
    step, (left, bottom, right, top) = laying.size + laying.joint, outline.bounds
    i, j = np.meshgrid(np.arange(-2, (right - left) / step[0]), np.arange(-1, (top - bottom) / step[1]))
    x, y = left + (i + j % 2 / 2 * (laying.bond == "running")) * step[0], bottom + j * step[1]
    counts = []
    for dx, dy in np.ndindex(tries, tries):
        u, v = x + dx / tries * step[0], y + dy / tries * step[1]
        likely = shapely.intersects_xy(region, u, v) & shapely.intersects_xy(
            region, u + laying.width, v + laying.length
        )
        u, v = u[likely], v[likely]
        counts.append(shapely.covers(region, shapely.box(u, v, u + laying.width, v + laying.length)).sum())
    return max(counts)


def random_case(seed):
    random = np.random.default_rng(seed)
    laying = Laying(
        *random.uniform(0.5, 1.7, 2),
        high=0.1,
        joint=random.choice([0, 0.02, 0.1]),
        setback=random.choice([0, 0.25]),
        bond=random.choice(["stack", "running"]),
    )
    return random, random_outline(random), laying, (random.uniform(10, 120), random.uniform(0, 360))


@pytest.mark.parametrize("seed", range(10))
def test_random_outlines_are_filled_as_well_as_by_brute_force_and_never_left(seed):
    _, outline, laying, facing = random_case(seed)
    tiling = lay(host_of(placed(outline, *facing)), laying)
    tiles = rectangles(tiling, laying, axes(*facing))
    assert shapely.covers(outline, tiles).all()
    assert shapely.distance(outline.boundary, tiles).min() >= laying.setback
    grown = rectangles(tiling, laying, axes(*facing), laying.joint / 2 - 1e-6)
    assert shapely.union_all(grown).area == pytest.approx(shapely.area(grown).sum(), rel=1e-9)
    assert len(tiles) >= 0.97 * brute_force(outline, laying)
    assert tiling.rotations == pytest.approx(np.broadcast_to(axes(*facing).T, tiling.rotations.shape))
    assert tiling.centres @ axes(*facing)[2] == pytest.approx(laying.standoff)


@pytest.mark.parametrize("seed", range(6))
def test_other_triangles_and_survey_coordinates_give_the_same_tiles(seed):
    random, outline, laying, (tilt, azimuth) = random_case(seed)
    triangles = placed(outline, tilt * (seed % 3 > 0), azimuth)
    here, there = lay(host_of(triangles), laying), lay(host_of(split(triangles, random) + SURVEY), laying)
    assert there.centres - SURVEY == pytest.approx(here.centres, abs=1e-4)


@pytest.mark.parametrize("azimuth", [180, 37, 211.3])
def test_an_exact_fit_survives_rounded_coordinates(azimuth):
    triangles = (wall(6, 3, azimuth=azimuth) + SURVEY).round(4)
    assert len(lay(host_of(triangles), SQUARE).centres) == 18
    assert len(lay(host_of(triangles), replace(SQUARE, bond="running")).centres) == 17
    assert len(lay(host_of(triangles), replace(SQUARE, setback=0.5)).centres) == 10
    assert len(lay(host_of(triangles), replace(SQUARE, width=1.12, joint=0.1, length=3)).centres) == 5


def test_the_grid_is_centred_ordered_and_drawn():
    outline = shapely.box(0, 0, 5.4, 3.6).difference(shapely.box(2.3, 1.4, 3.1, 2.2))
    tiling = lay(host_of(placed(outline, origin=(7, 0, 2))), replace(SQUARE, low=-0.1))
    expected = np.array([[x + 0.7, z + 0.8] for z in range(3) for x in range(5) if (x, z) != (2, 1)])
    assert tiling.flat == pytest.approx(expected, abs=1e-6)
    assert tiling.centres == pytest.approx(np.insert(expected + np.array([7, 2]), 1, -0.15, axis=1), abs=1e-6)
    assert tiling.course.tolist() == [0] * 5 + [1] * 4 + [2] * 5
    ((rim, opening),) = tiling.outlines
    assert shapely.Polygon(rim, [opening]).symmetric_difference(outline).area < 1e-6
    assert (tiling.largest_gap_m, tiling.largest_kink_deg, tiling.bends, tiling.warnings) == (0, 0, None, ())


def test_a_fixed_shift_starts_inside_the_setback():
    tiling = lay(host_of(wall(6, 4)), replace(SQUARE, setback=0.1, shift=(0.25, 0.5)))
    assert tiling.flat[0] == pytest.approx([0.85, 1.1])
    assert len(tiling.flat) == 15


def test_joints_line_up_across_window_bands_and_courses_across_piers():
    bands = shapely.union_all([shapely.box(0, 0, 6.5, 2.1), shapely.box(1.3, 3.4, 5.9, 5.5)])
    tiling = lay(host_of(placed(bands)), SQUARE)
    assert (len(tiling.part), tiling.part.max()) == (20, 0)
    assert np.ptp((tiling.flat[:, 0] - tiling.flat[0, 0] + 0.5) % 1) < 1e-6
    tiling = lay(host_of(placed(shapely.transform(bands, lambda points: points[:, ::-1]))), SQUARE)
    assert (len(tiling.part), tiling.course.max()) == (20, 5)


@pytest.mark.parametrize("pitch", [3, 12, 40])
def test_a_roof_parts_at_its_ridge(pitch):
    depth = 2 * 4.2 * np.cos(np.radians(pitch))
    roof = np.concatenate([wall(8, 4.2, tilt=pitch), wall(8, 4.2, tilt=pitch, azimuth=0, origin=(8, depth, 0))])
    tiling = lay(host_of(roof), SQUARE)
    assert np.bincount(tiling.part).tolist() == [32, 32]
    assert (tiling.rotations[:, 2, 1] > 0).all()


@pytest.mark.parametrize("corner", [60, 90, 140])
def test_tiles_give_way_in_an_inner_corner(corner):
    walls = np.concatenate([wall(6, 3, origin=(-6, 0, 0)), wall(5, 3, azimuth=360 - corner)])
    laying = replace(SQUARE, width=0.5, high=0.2, standoff=0.1)
    tiling = lay(host_of(walls), laying)
    assert not faults(tiling, laying, walls)
    assert len(tiling.part) >= 3 * (18 if corner == 60 else 20)


@pytest.mark.parametrize(
    ("other", "count"),
    [
        (block([1.1, 1.1, -1], [1.9, 1.9, 2]), 35),  # a chimney through the roof
        (block([1.1, 1.1, 0], [4.9, 4.9, 3]), 20),  # a plant room, with space for tiles inside
        (block([1.1, 1.1, -1], [4.9, 4.9, 3]), 20),
        (block([-1, -1, 0.07], [7, 0.9, 0.3]), 30),  # an overhang within the tiles' depth
        (block([-1, -1, 0.2], [7, 2.9, 0.3]), 36),  # and one above it
        (wall(1.8, 0.8, tilt=0, origin=(2.1, 2.1, 0)), 34),  # a pane drawn on the roof
        (wall(9, 9, tilt=0, origin=(-1, -1, 0)), 36),  # the roof that the host was drawn on
        (block([2.5, 0, -3], [2.7, 6, 0])[[0, 2, 10, 11]], 36),  # a wall that ends under the roof
        (np.concatenate([block([-1, -1, -1], [0, 7, 1]), block([6, -1, -1], [7, 7, 1])]), 36),  # parapets beside it
    ],
)
def test_other_geometry_takes_only_the_places_that_it_blocks(other, count):
    roof = wall(6, 6, tilt=0)
    tiling = lay(host_of(roof, other), SQUARE)
    assert len(tiling.part) == count
    assert not faults(tiling, SQUARE, roof, other)


def test_courses_on_a_level_roof_follow_its_long_edge():
    tiling = lay(host_of(wall(8, 3, tilt=0, azimuth=115)), replace(SQUARE, width=2))
    assert len(tiling.part) == 12
    assert tiling.rotations[0] == pytest.approx(axes(0, 115).T)


@pytest.mark.parametrize(("azimuth", "facing", "faces"), [(None, 180, 205), (None, 90, 115), (170, 0, 170)])
@pytest.mark.parametrize("fall", [0, 2])
def test_racks_stand_on_the_roof_at_their_pitch(azimuth, facing, faces, fall):
    roof, chimney = wall(12, 9, tilt=fall, azimuth=115), block([0, 4, -1], [1, 5, 2])
    laying = Laying(1.7, 1, high=0.04, setback=0.3, tilt=25, pitch=2, azimuth=azimuth, facing=facing)
    tiling = lay(host_of(roof, chimney), laying)
    assert len(tiling.part) > 15
    assert not faults(tiling, laying, roof, chimney)
    assert tiling.rotations[0] == pytest.approx(axes(25, faces).T)
    assert np.diff(np.unique((tiling.centres @ axes(0, faces)[1]).round(6))) == pytest.approx(2, abs=1e-5)
    normal = axes(fall, 115)[2]
    lowest = (points_of(tiling, laying, footprint(laying, 0, 2, 0)) @ normal).min(axis=1) / normal[2]
    assert lowest.min() > 0.05 - 1e-9 and lowest.max() < 0.05 + 0.04 * (fall > 0) + 1e-9


def test_row_gap_is_the_clear_distance_in_plan():
    tiling = lay(host_of(wall(2, 9, tilt=0)), Laying(1.7, 1, tilt=60, row_gap=0.7))
    assert np.diff(tiling.centres[:, 1]) == pytest.approx(1.2)


def test_a_used_host_can_be_pickled_and_bent_tiles_stay_flat_on_it():
    host = host_of(wall(6, 6, tilt=0), block([1.1, 1.1, -1], [1.9, 1.9, 2]))
    before = lay(host, SQUARE)
    after = lay(pickle.loads(pickle.dumps(host)), replace(SQUARE, fit="bent", high=0.5))
    assert host.area == pytest.approx(36)
    assert after.centres == pytest.approx(before.centres)
    assert after.bends[7] == pytest.approx(flat_net((1, 1)))


def test_a_corner_that_touches_a_slivers_edge_leaves_no_face_without_area():
    """As in a door's frame: the corner lies on the sliver's inner edge, and within a millimetre of its outer one."""
    door = [[[0, 0, 0], [0.02, 0, 2], [0, 0, 2]], [[0, 0, 0], [0, 0, 2], [-1, 0, 0]]]
    sill = [[0, 0, 0.05], [0, -1, 0.05], [1, -1, 0.05]]
    parts = host_of(np.array([*door, sill], float)).parts
    assert [part.area for part in parts] == pytest.approx([1.02, 0.5], abs=1e-3)
