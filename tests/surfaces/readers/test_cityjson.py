import json

import numpy as np
import pytest

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import select_faces

ORIGIN = [2_680_000.001, 1_240_000.002, 400.003]


@pytest.fixture
def city(shapes):
    """A file whose vertices 0 to 7 are a 10 m cube, and 8 to 11 a 2 m hole in its roof."""
    hole = [[4, 4, 10], [4, 6, 10], [6, 6, 10], [6, 4, 10]]
    return {
        "type": "CityJSON",
        "version": "2.0",
        "metadata": {"referenceSystem": "https://www.opengis.net/def/crs/EPSG/0/2056"},
        "transform": {"scale": [0.001] * 3, "translate": ORIGIN},
        "vertices": (np.vstack([shapes.box_corners([10] * 3), hole]) * 1000).astype(int).tolist(),
        "CityObjects": {},
    }


@pytest.fixture
def shell(shapes):
    return [[quad] for quad in shapes.box_quads.tolist()]


def building(*geometries, **more):
    return {"type": "Building", "geometry": list(geometries), **more}


def geometry(kind, lod, boundaries, **more):
    return {"type": kind, "lod": lod, "boundaries": boundaries, **more}


@pytest.mark.parametrize(
    ("kind", "depth"), [("MultiSurface", 0), ("Solid", 1), ("MultiSolid", 2), ("CompositeSolid", 2)]
)
def test_solids_holes_and_semantics(read, shapes, city, shell, kind, depth):
    shell[1].append([8, 9, 10, 11])
    values = [None, 0, 1, 1, 1, 1]
    for _ in range(depth):
        shell, values = [shell], [values]
    semantics = {"surfaces": [{"type": "RoofSurface"}, {"type": "WallSurface"}], "values": values}
    city["CityObjects"]["a"] = building(geometry(kind, "2", shell, semantics=semantics))
    model = read(json.dumps(city), "a.city.json")
    assert shapes.mesh(model, select_faces(model, names=["roofsurface"])).area == pytest.approx(96)
    assert shapes.mesh(model).area == pytest.approx(596)
    assert shapes.bounds(model)[0].tolist() == ORIGIN and model.warnings == ()


def test_only_the_finest_level_of_detail_is_read(read, shapes, city, shell):
    footprint = geometry("MultiSurface", "0", [[[0, 1, 3]]])
    levels = [geometry("Solid", "2.2", [shell[1:]]), geometry("Solid", 1.2, [shell])]
    city["CityObjects"] = {
        "house": building(footprint, children=["wing"]),
        "wing": building(*levels, type="BuildingPart", parents=["house"]),
        "hall": building(levels[1], type="BuildingRoom"),
    }
    model = read(json.dumps(city), "a.json")
    assert shapes.mesh(model, select_faces(model, names=["house"])).area == pytest.approx(500)
    assert shapes.said(model, "levels of detail", ": 2.") and shapes.said(model, "rooms", ": 1.")


def test_templates(read, shapes, city, shell):
    city["geometry-templates"] = {
        "templates": [geometry("MultiSurface", "2", shell)],
        "vertices-templates": shapes.box_corners().tolist(),
    }
    matrix = [2, 0, 0, 1, 0, 3, 0, 0, 0, 0, 4, 0, 0, 0, 0, 1]
    tree = {"type": "GeometryInstance", "template": 0, "boundaries": [7], "transformationMatrix": matrix}
    city["CityObjects"]["oak"] = building(tree, type="SolitaryVegetationObject")
    model = read(json.dumps(city), "a.json")
    assert shapes.bounds(model) - ORIGIN == pytest.approx(np.array([[11, 10, 10], [13, 13, 14]]))


def test_sequence_of_features(read, shapes, city, shell):
    objects = {"a": building(geometry("Solid", "1", [shell]))}
    features = [
        {"type": "CityJSONFeature", "CityObjects": objects, "vertices": np.add(city["vertices"], x).tolist()}
        for x in (0, 20_000)
    ]
    model = read("\n".join(map(json.dumps, [city | {"vertices": []}, *features])), "a.city.jsonl")
    assert shapes.mesh(model).volume == pytest.approx(2000)


def test_reference_systems(read, shapes, city, shell):
    city["CityObjects"]["a"] = building(geometry("Solid", "1", [shell]))

    def in_system(name, **more):
        return read(json.dumps(city | {"metadata": {"referenceSystem": name}} | more), "a.json")

    assert shapes.mesh(in_system("EPSG:2263")).extents == pytest.approx(3.048006)
    assert shapes.said(in_system(""), "assumed metres")
    with pytest.raises(GeometryError, match="degrees"):
        in_system("urn:ogc:def:crs:EPSG::4979")
    with pytest.raises(GeometryError, match="degrees"):
        in_system("", transform={"scale": [1e-8, 1e-8, 1e-3], "translate": [8.5, 47.4, 400]})


def test_faults(read, city):
    broken = city | {"CityObjects": {"a": building(geometry("MultiSurface", "1", [[[0, 1, 99]]]))}}
    for text, message in [
        (json.dumps(city), "no triangles"),
        (json.dumps(city)[:-9], "cut short"),
        (json.dumps(broken), "not among the 12"),
        ('{"type": "FeatureCollection"}', "not CityJSON"),
    ]:
        with pytest.raises(GeometryError, match=message):
            read(text, "a.json")
