"""A drawing's area counts once, on the right side, and only above the ground."""

import json
from pathlib import Path

import numpy as np
import pytest
import shapely
import trimesh
from scipy.spatial.transform import Rotation

import sunform
from sunform.scenes.build import Inputs
from sunform.scenes.build.faces.selection import chosen_faces
from sunform.scenes.study import SelectionKeys

SAMPLES = Path(__file__).resolve().parents[4] / "shared" / "samples" / "meshes"
SOUTH = {"select_tilt": [80, 100], "select_azimuth": [170, 190]}


def wall(x0, z0, x1, z1, y=0.0):
    """A quad that faces south."""
    return np.array([[x0, y, z0], [x1, y, z0], [x1, y, z1], [x0, y, z1]], float)


def box(size=(10, 6, 3), at=(0, 0, 0)):
    """Outward quads: floor, roof, south, north, west, east."""
    corners = np.array([[x, y, z] for z in (0, 1) for y in (0, 1) for x in (0, 1)], float) * size + at
    return list(corners[[[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]]])


def halves(quad, diagonal=0):
    return list(np.roll(quad, diagonal, axis=0)[[[0, 1, 2], [0, 2, 3]]])


def two_sided(quads):
    return [half for quad in quads for half in (*halves(quad), *halves(quad[::-1]))]


WINDOW = wall(2, 1, 6, 2.5)


@pytest.fixture
def drawing(tmp_path):
    """An OBJ file with a group of polygons for each keyword, as a surface."""

    def write(file="model", **groups):
        lines = []
        for name, polygons in groups.items():
            lines.append(f"g {name}")
            for polygon in polygons:
                lines += ["v " + " ".join(repr(float(x)) for x in point) for point in polygon]
                lines.append("f " + " ".join(map(str, range(-len(polygon), 0))))
        (path := tmp_path / f"{file}.obj").write_text("\n".join(lines))
        return {"name": file, "kind": "mesh", "file": str(path), "units": "m", "up": "z"}

    return write


def areas(run):
    return [surface.face_area.sum() for surface in run.layout.pv]


def said(run, *words):
    return any(all(word in warning for word in words) for warning in run.layout.warnings)


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("before", [0, -0.0005, 0.001, 0.01, 0.05])
@pytest.mark.parametrize("keys", [{"select": "house"}, {"exclude": "win*"}])
def test_a_window_is_cut_out_of_its_wall(run_of, drawing, keys, before, way):
    run = run_of(drawing(house=box(), window=[(WINDOW - [0, before, 0])[::way]]) | SOUTH | keys)
    assert areas(run) == pytest.approx([24]) and said(run, "6 m²", "cut out")


@pytest.mark.parametrize("before", [-0.01, 0.3])
def test_a_face_behind_the_wall_or_well_before_it_cuts_nothing(run_of, drawing, before):
    run = run_of(drawing(house=box(), other=[WINDOW - [0, before, 0]]) | SOUTH | {"select": "house"})
    assert areas(run) == pytest.approx([30]) and not said(run, "cut out")


@pytest.mark.parametrize("order", [1, -1])
def test_a_window_may_be_another_surface(run_of, drawing, order):
    model = drawing(house=box(), window=[WINDOW]) | SOUTH
    parts = [model | {"select": name, "name": name} for name in ("house", "window")]
    run = run_of(*parts[::order])
    assert areas(run)[::order] == pytest.approx([24, 6])
    assert sum(surface.face_area.sum() for surface in run.layout.surfaces) == pytest.approx(216)


@pytest.mark.parametrize("role", ["obstacle", "pv"])
def test_a_window_may_be_in_another_file(run_of, drawing, role):
    run = run_of(drawing(house=box()) | SOUTH, drawing("windows", window=[WINDOW]) | {"role": role})
    assert areas(run) == pytest.approx([24, 6][: 1 + (role == "pv")])


def test_a_ribbon_window_crosses_walls_that_are_smaller_than_it(run_of, drawing):
    panels = [wall(x, 0, x + 0.99, 3) for x in range(10)]
    run = run_of(drawing(panels=panels, window=[wall(0, 1, 9.99, 2)]) | {"select": "panels"})
    assert areas(run) == pytest.approx([10 * 0.99 * 2])


@pytest.mark.parametrize("apart", [False, True])
def test_modules_drawn_on_a_facade_of_small_pieces_stay_whole(run_of, drawing, apart):
    pieces = [wall(0, 0, 10, 1), *(wall(x, 1, x + 2, 2) for x in range(0, 10, 2)), wall(0, 2, 10, 3)]
    modules = [wall(1, 0.5, 9, 2.5)]
    if apart:
        run = run_of(drawing(pv=modules), drawing("facade", pieces=pieces) | {"role": "obstacle"})
    else:
        run = run_of(drawing(pv=modules, pieces=pieces) | {"select": "pv"})
    assert areas(run) == pytest.approx([16])


def test_a_wall_is_cut_where_a_larger_building_touches_it(run_of, drawing):
    model = drawing(annex=box((4, 4, 3), (-4, -1, 0)), house=box((10, 6, 8)))
    run = run_of(model | {"select": "annex", "select_azimuth": [80, 100], "select_tilt": [90, 90]})
    assert areas(run) == pytest.approx([3])


def test_close_louvres_keep_their_area(run_of, drawing):
    slats = [box((3, 0.1, 0.04 * k), (0, 0, 1))[1] for k in range(5)]
    run = run_of(drawing(slats=slats))
    assert areas(run) == pytest.approx([1.5]) and not run.layout.warnings


def test_two_surfaces_cannot_have_copies_of_one_face(run_of, drawing):
    model = drawing(one=[wall(0, 1, 4, 3)], other=[wall(0, 1, 1, 3), wall(1, 1, 4, 3)])
    for surfaces in (
        [model | {"select": name, "name": name} for name in ("one", "other")],
        [model, model | {"name": "b"}],
    ):
        with pytest.raises(sunform.InputError, match=r"selects them too|lies under other faces"):
            areas(run_of(*surfaces))


@pytest.mark.parametrize("seed", range(12))
def test_overlapping_faces_have_the_area_of_their_union(run_of, drawing, seed):
    random = np.random.default_rng(seed)
    flat = random.uniform(0, 8, (8, 3, 2))
    turn = Rotation.random(random_state=seed)
    placed = [turn.apply(np.pad(triangle, ((0, 0), (0, 1)))) + np.array([6e5, 5e6, 20]) for triangle in flat]
    run = run_of(drawing(a=placed[:4], b=placed[4:]))
    union, drawn = shapely.union_all(shapely.polygons(flat)).area, shapely.area(shapely.polygons(flat)).sum()
    assert areas(run) == pytest.approx([union], rel=1e-4) and said(run, f"{drawn - union:.4g} m²", "merged")


@pytest.mark.parametrize("seed", range(6))
def test_a_window_is_cut_from_a_sloping_face_with_rounded_coordinates(run_of, drawing, seed):
    turn = Rotation.random(random_state=seed)
    roof, window = (np.round(turn.apply(quad) + 15, 3) for quad in (wall(0, 0, 10, 3), WINDOW))
    assert areas(run_of(drawing(roof=[roof], window=[window]) | {"select": "roof"})) == pytest.approx([24], abs=0.02)


@pytest.mark.parametrize("seed", range(4))
def test_thin_strips_that_cross_are_merged_in_spite_of_rounding(run_of, drawing, seed):
    turn = Rotation.random(random_state=seed)
    strips = [np.round(turn.apply(quad) + 15, 3) for quad in (wall(-5, 0, 5, 0.3), wall(2, -5, 2.3, 5))]
    one, other = (areas(run_of(drawing(f"strip{k}", strip=[strips[k]])))[0] for k in (0, 1))
    assert areas(run_of(drawing(strips=strips))) == pytest.approx([one + other - 0.09], abs=0.002)


def test_a_finely_meshed_sheet_is_merged_with_a_plain_copy(run_of, drawing):
    cells = [wall(x, z, x + 1, z + 1) / 8 for x in range(32) for z in range(16)]
    assert areas(run_of(drawing(fine=cells, plain=[wall(1, 0, 5, 2)[::-1]]))) == pytest.approx([10])


@pytest.mark.parametrize("keys", [{"select_tilt": [0, 60]}, SOUTH])
def test_a_two_sided_house_is_the_same_as_a_plain_one(run_of, drawing, keys):
    plain, doubled = drawing("plain", house=box()), drawing(house=two_sided(box()))
    one, two = (run_of(model | keys) for model in (plain, doubled))
    assert areas(two) == pytest.approx([60 if keys != SOUTH else 30]) and said(two, "216 m²", "count once")
    assert two.metric("front_kwh_m2") == pytest.approx(one.metric("front_kwh_m2"), rel=0.002)


def test_a_warped_two_sided_quad_counts_once(run_of, drawing):
    quad = box((2, 2, 3))[1] + np.outer([0, 0.05, 0, 0.05], [0, 0, 1])
    assert areas(run_of(drawing(roof=two_sided([quad])))) == pytest.approx([4], rel=0.002)


def test_an_obstacle_drawn_twice_shades_and_reflects_as_one(run_of, drawing):
    panel, screen = {"kind": "panel", "tilt": 90, "position": [5, 2, 1.5]}, wall(0, 0, 10, 3)
    copies = [screen, wall(0, 0, 4, 3)[::-1], wall(3, 0, 10, 3)]
    one, two = (
        run_of(panel, drawing(name, screen=faces) | {"role": "obstacle", "reflectance": 0.8}).metric("front_kwh_m2")
        for name, faces in (("one", [screen]), ("two", copies))
    )
    assert two == pytest.approx(one, rel=0.005)


def backs(quad):
    """The ways in which programs draw the other side of a quad."""
    middle = (quad[:2].mean(axis=0), quad[2:].mean(axis=0))
    parted = [np.array([quad[0], *middle, quad[3]]), np.array([middle[0], *quad[1:3], middle[1]])]
    return [[half[::-1] for half in halves(quad)], halves(quad[::-1]), [part[::-1] for part in parted]]


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("style", range(3))
@pytest.mark.parametrize("quad", [wall(0, 1, 4, 3), box((4, 2, 3))[1]], ids=["screen", "canopy"])
def test_the_side_with_the_selected_name_is_active(run_of, drawing, quad, style, first, flip):
    sides = [("front", halves(quad)), ("back", backs(quad)[style])]
    model = drawing(**dict(sides[:: 1 - 2 * first])) | {"flip": flip}
    front = np.cross(quad[1] - quad[0], quad[3] - quad[0]) * (-1 if flip else 1)
    for name, way in (("front", 1), ("back", -1)):
        (surface,) = run_of(model | {"select": name}).layout.surfaces
        assert surface.area_vectors.sum(axis=0) == pytest.approx(way * front)


def test_the_named_side_gets_a_south_walls_light(run_of, drawing):
    screen = wall(0, 1, 4, 3)
    named = run_of(drawing(Concrete=[screen[::-1]], PV=[screen]) | {"select": "PV"})
    panel = run_of({"kind": "panel", "width": 4, "length": 2, "tilt": 90})
    assert named.metric("front_kwh_m2") == pytest.approx(panel.metric("front_kwh_m2"), rel=0.005)


def test_surfaces_of_one_file_flip_on_their_own(run_of, drawing):
    model = drawing(a=[wall(0, 0, 1, 1)], b=[wall(2, 0, 3, 1)])
    run = run_of(model | {"select": "a"}, model | {"select": "b", "name": "b", "flip": True})
    assert [surface.mean_normal[1] for surface in run.layout.pv] == pytest.approx([-1, 1])


CELLAR = {"house": box(), "cellar": box((10, 6, 2.5), (0, 0, -2.5))}


@pytest.mark.parametrize("level", ["model", 0])
def test_a_cellar_stays_underground(run_of, drawing, level):
    run = run_of(drawing(**CELLAR) | SOUTH | {"select_sky": 0.3, "max_edge": 1}, site={"ground_level": level})
    assert areas(run) == pytest.approx([30]) and said(run, "25 m²", "under the ground")


def test_a_wall_is_cut_along_sloping_ground(run_of, drawing):
    site = {"ground_slope": np.degrees(np.arctan(0.2)), "ground_azimuth": 90}
    assert areas(run_of(drawing(house=box((10, 6, 5), (0, 0, -2))) | SOUTH, site=site)) == pytest.approx([30])


@pytest.mark.parametrize("foot", [-2.5, 397.5])
def test_a_cellar_that_cannot_be_told_is_warned_of(run_of, drawing, foot):
    model, site = drawing(house=box((10, 6, 5.5), (0, 0, foot))), {"ground_level": "model"}
    assert said(run_of(model | SOUTH, site=site), "cellar", "set [site] ground_level")
    assert not run_of(model | {"select_tilt": [0, 60]}, site=site).layout.warnings


def test_terrain_below_zero_is_no_cellar(run_of, drawing):
    model = drawing(house=box(), terrain=box((30, 30, 1), (-10, -10, -1))) | {"select": "house"} | SOUTH
    run = run_of(model, site={"ground_level": "model"})
    assert run.layout.ground.point[2] == -1 and not run.layout.warnings


@pytest.mark.parametrize("own", [{}, {"select": "house"}])
def test_a_host_follows_the_same_rules(run_of, drawing, own):
    host = drawing(house=two_sided(box((10, 6, 5), (0, 0, -2))), window=[WINDOW]) | {"role": "obstacle"} | own
    run = run_of({"kind": "panel", "position": [0, -9]}, host)
    found = chosen_faces(run.layout.surfaces[1], SelectionKeys(exclude="window", **SOUTH), run.study, Inputs())
    mesh = trimesh.Trimesh(found.vertices, found.faces, process=False)
    assert mesh.area == pytest.approx(24) and mesh.face_normals[:, 1] == pytest.approx(-1)
    assert mesh.euler_number == 0, "one piece with one hole"
    others = trimesh.Trimesh(found.others_vertices, found.others_faces, process=False)
    assert others.area == pytest.approx(280 - 30 + 6 * (not own)) and len(found.warnings) == 2


def test_the_model_command_lists_names_with_areas_and_directions(cli, drawing):
    file = drawing(house=two_sided(box()), Concrete=[wall(0, 0, 4, 2, -5)[::-1]], PV=[wall(0, 0, 4, 2, -5)])["file"]
    table = sunform.model(file, units="cm", north=90).set_index("name")
    assert table.area_m2.to_dict() == pytest.approx({"*": 224e-4, "house": 216e-4, "Concrete": 8e-4, "PV": 8e-4})
    assert table.loc["house", "up_m2":"down_m2"].tolist() == pytest.approx(np.array([60, 18, 30, 18, 30, 60]) / 1e4)
    assert table.loc[["PV", "Concrete"], ["tilt", "azimuth"]].to_numpy().tolist() == [[90, 90], [90, 270]]
    assert (table.attrs["size_m"], table.attrs["units"]) == ([0.1, 0.11, 0.03], "cm")
    code, text, _ = cli("model", file)
    assert code == 0 and "10 × 11 × 3 m" in text and "216.0" in text and "Warning:" in text
    assert json.loads(cli("model", file, "--json")[1])["names"][1]["tilt"] is None
    assert cli("model", "gone.obj")[0] == cli("model", file, "--units", "yards")[0] == 2


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are not beside this checkout")
def test_a_real_houses_windows_are_cut_out(run_of):
    pytest.importorskip("rhino3dm")
    house = {"kind": "mesh", "file": str(SAMPLES / "single_family_honeybee.3dm")}
    assert areas(run_of(house | {"select": "Zone", "select_tilt": [80, 100]})) == pytest.approx([120.44], abs=0.01)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are not beside this checkout")
def test_a_real_doubled_roof_covers_its_plan_once(run_of):
    house = {"kind": "mesh", "file": str(SAMPLES / "engel_house_rhino.obj")}
    (roof,) = run_of(house | {"select_tilt": [0, 1], "select_height": [2.5, 100], "select_sky": 0.3}).layout.pv
    corners = roof.vertices[roof.faces]
    levels = corners[:, 0, 2].round(2)
    plans = (shapely.union_all(shapely.polygons(corners[levels == z, :, :2])) for z in np.unique(levels))
    assert roof.face_area.sum() == pytest.approx(sum(plan.area for plan in plans), rel=1e-3)


@pytest.mark.parametrize("clad", [False, True])
@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        ({"select": "outer"}, True),
        ({}, True),
        ({"exclude": "IfcWindow"}, False),
        ({"select": ["outer", "Ifc*"]}, False),
    ],
)
def test_windows_that_come_with_a_walls_layer_are_pointed_out(run_of, drawing, keys, warned, clad):
    model = drawing(outer=box(), **{"outer IfcWindow": [WINDOW - [0, 0.3, 0]]})
    tiles = {"kind": "panel", "on": "model"}
    run = run_of(model, tiles | SOUTH | keys) if clad else run_of(model | SOUTH | keys)
    assert said(run, "6 m²", "windows or doors", '"IfcWindow" to exclude') == warned
