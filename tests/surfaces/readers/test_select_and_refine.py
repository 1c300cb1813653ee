import numpy as np
import pytest
import trimesh

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import refine, select_faces

SIDES = ["floor", "roof", "south", "north", "west", "east"]


@pytest.fixture
def house(read_polygons, shapes):
    floor, roof, *walls = shapes.box((4, 5, 6))
    return read_polygons(["o Haus [1]", floor, "g Dach Süd", "usemtl PV", roof, "g Wall", "usemtl brick", *walls])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, SIDES),
        ({"names": ["haus [1]"]}, SIDES),
        ({"names": ["DACH SU\u0308D"]}, ["roof"]),
        ({"names": ["d*h*d"]}, ["roof"]),
        ({"names": ["pv", "w*"]}, SIDES[1:]),
        ({"tilt": (0, 45)}, ["roof"]),
        ({"tilt": (90, 90)}, SIDES[2:]),
        ({"azimuth": (135, 225)}, ["floor", "roof", "south"]),
        ({"names": ["wall"], "azimuth": (270, 45)}, ["north", "west"]),
        ({"names": ["wall"], "azimuth": (-10, 90)}, ["north", "east"]),
        ({"names": ["wall"], "azimuth": (0, 360)}, SIDES[2:]),
        # True north lies along +x, so the sun stands over −x at noon.
        ({"names": ["wall"], "azimuth": (170, 190), "north": 90}, ["west"]),
    ],
)
def test_selection(house, options, expected):
    assert select_faces(house, **options).tolist() == np.repeat(np.isin(SIDES, expected), 2).tolist()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"names": ["pv", "wal"]}, "Did you mean 'Wall'"),
        ({"names": ["zzz"]}, "names are .*'brick'"),
        ({"names": ["IfcWalls"]}, "Did you mean 'Wall'"),
        ({"names": ["süd-dach"]}, "Did you mean 'Dach Süd'"),
        ({"exclude": ["bricks"]}, "exclude = .*Did you mean 'brick'"),
        ({"names": ["pv"], "exclude": ["dach*"]}, "no face is left"),
        ({"tilt": (20, 40)}, "select_tilt.*selects nothing"),
        ({"tilt": (40, 20)}, "not a range"),
        ({"names": ["wall"], "azimuth": (10, 20)}, "face about 0, 90, 180, 270"),
        ({"azimuth": (np.nan, 20)}, "not a range"),
    ],
)
def test_selecting_nothing_is_an_error(house, options, message):
    with pytest.raises(GeometryError, match=f"model.obj: .*{message}"):
        select_faces(house, **options)


@pytest.mark.parametrize("seed", range(10))
def test_refinement_keeps_area_winding_and_joints(seed):
    random = np.random.default_rng(seed)
    hull = trimesh.convex.convex_hull(random.normal(size=(12, 3)) * 10 ** random.uniform(-1.5, 0.5, 3))
    max_edge = hull.scale / random.uniform(1.5, 25)
    vertices, faces, parent = refine(hull.vertices, hull.faces, max_edge)
    fine = trimesh.Trimesh(vertices, faces, process=False)
    assert fine.edges_unique_length.max() <= max_edge * (1 + 1e-8)
    assert fine.is_watertight
    assert np.bincount(parent, fine.area_faces) == pytest.approx(hull.area_faces)
    assert fine.face_normals == pytest.approx(hull.face_normals[parent], abs=1e-6)
    assert (np.diff(parent) >= 0).all()


@pytest.mark.parametrize("apex", [(0, 0.05, 0), (40, 0.05, 0)], ids=["needle", "cap"])
def test_slivers_grow_with_their_length_only(apex):
    faces = refine(np.array([(0, 0, 0), (100, 0, 0), apex]), np.array([[0, 1, 2]]), 0.5)[1]
    # 400 or so pieces of outline need about as many triangles; even subdivision would make 40,000.
    assert len(faces) < 450


def test_small_triangles_stay_as_they_are():
    box = trimesh.creation.box()
    vertices, faces, parent = refine(box.vertices, box.faces, np.sqrt(2))
    assert np.array_equal(vertices[faces], box.triangles) and parent.tolist() == list(range(12))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("max_edge", [1e-4, 1e-300, 0, -1, np.nan])
def test_impossible_refinement_is_refused(max_edge):
    box = trimesh.creation.box()
    with pytest.raises(GeometryError, match="max_edge"):
        refine(box.vertices, box.faces, max_edge)
