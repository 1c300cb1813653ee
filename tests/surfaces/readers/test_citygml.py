import numpy as np
import pytest

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import select_faces

pyproj = pytest.importorskip("pyproj")

SURFACES = ["GroundSurface", "RoofSurface", *["WallSurface"] * 4]
UTM = "urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"
PLACE = np.array([500_000.123, 5_400_000.456, 300])


def ring(points, style="posList"):
    rows = [[repr(float(x)) for x in point] for point in [*points, points[0]]]
    text = {
        "posList": f"<gml:posList>{' '.join(map(' '.join, rows))}</gml:posList>",
        "pos": "".join(f"<gml:pos>{' '.join(row)}</gml:pos>" for row in rows),
        "coordinates": f"<gml:coordinates>{' '.join(map(','.join, rows))}</gml:coordinates>",
    }
    return f"<gml:LinearRing>{text[style]}</gml:LinearRing>"


def polygon(points, *holes, key="p", style="posList"):
    inner = "".join(f"<gml:interior>{ring(hole, style)}</gml:interior>" for hole in holes)
    outer = f"<gml:exterior>{ring(points, style)}</gml:exterior>"
    return f'<gml:surfaceMember><gml:Polygon gml:id="{key}">{outer}{inner}</gml:Polygon></gml:surfaceMember>'


def drawn(level, *members):
    return f"<lod{level}MultiSurface><gml:MultiSurface>{''.join(members)}</gml:MultiSurface></lod{level}MultiSurface>"


def solid(level, members):
    shell = f"<gml:exterior><gml:CompositeSurface>{''.join(members)}</gml:CompositeSurface></gml:exterior>"
    return f"<lod{level}Solid><gml:Solid>{shell}</gml:Solid></lod{level}Solid>"


def feature(role, kind, content, key="f"):
    return f'<{role}><{kind} gml:id="{key}">{content}</{kind}></{role}>'


def house(quads, key="house", role="boundedBy", style="posList"):
    """Semantic surfaces, and a solid that links to their polygons."""
    links = solid(2, [f'<gml:surfaceMember xlink:href="#{key}{k}"/>' for k in range(6)])
    return links + "".join(
        feature(role, SURFACES[k], drawn(2, polygon(quad, key=f"{key}{k}", style=style)), f"{key}-side{k}")
        for k, quad in enumerate(quads)
    )


def city(*buildings, system=UTM, version=2):
    members = "".join(feature("cityObjectMember", "Building", each, f"B{k}") for k, each in enumerate(buildings))
    return (
        f'<CityModel xmlns="http://www.opengis.net/citygml/{version}.0" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'xmlns:gml="http://www.opengis.net/gml{"/3.2" * (version == 3)}">'
        f'<gml:boundedBy><gml:Envelope srsName="{system}"/></gml:boundedBy>{members}</CityModel>'
    )


@pytest.fixture
def area(shapes):
    return lambda model, *names: shapes.mesh(model, select_faces(model, names=names)).area


@pytest.mark.parametrize("style", ["posList", "pos", "coordinates"])
@pytest.mark.parametrize("version", [1, 2, 3])
def test_random_towns_come_back_whole(read, shapes, area, version, style):
    sizes = np.random.default_rng([version, len(style)]).uniform(3, 20, (4, 3))
    boxes = [shapes.box(size, PLACE + np.array([30 * k, 0, 0])) for k, size in enumerate(sizes)]
    role = "boundary" if version == 3 else "boundedBy"
    model = read(city(*(house(box, f"h{k}", role, style) for k, box in enumerate(boxes)), version=version), "a.gml")
    assert model.warnings == ()
    assert (shapes.bounds(model)[0] == PLACE).all()
    assert shapes.mesh(model).volume == pytest.approx(sizes.prod(axis=1).sum())
    assert area(model, "RoofSurface") == pytest.approx(sizes[:, 0] @ sizes[:, 1])
    assert area(model, "h2-side1") == pytest.approx(sizes[2, :2].prod())
    assert area(model, "B1") == pytest.approx(2 * sizes[1] @ np.roll(sizes[1], 1))


def test_one_level_of_detail_and_one_shell(read, shapes, area):
    box = shapes.box((10, 6, 3), PLACE)
    block = solid(1, map(polygon, shapes.box((10, 6, 4), PLACE)))
    front = feature("boundedBy", "WallSurface", drawn(3, polygon(box[2])))
    chimney = feature(
        "outerBuildingInstallation", "BuildingInstallation", solid(3, map(polygon, shapes.box(at=PLACE + 4)))
    )
    room = feature("interiorRoom", "Room", solid(4, map(polygon, shapes.box(at=PLACE + 1))))
    redrawn = solid(2, map(polygon, box + 0.004)) + house(box).partition("</lod2Solid>")[2]
    for content, total in [
        (block + house(box), 216),
        (block + feature("consistsOfBuildingPart", "BuildingPart", house(box)), 216),
        (house(box) + front, 216),
        (house(box) + chimney, 222),
        (house(box) + room, 216),
        (redrawn, 216),
    ]:
        model = read(city(content), "a.gml")
        assert area(model, "B0") == pytest.approx(total) and area(model, "RoofSurface") == pytest.approx(60)
        assert model.dropped == 0


@pytest.mark.parametrize(("role", "kind"), [("opening", "Window"), ("fillingSurface", "WindowSurface")])
def test_a_window_is_not_part_of_its_wall(read, shapes, area, role, kind):
    wall, pane = shapes.box((10, 6, 3), PLACE)[2], shapes.box((2, 1, 1), PLACE + np.array([1, 0, 1]))[2]
    content = drawn(3, polygon(wall, pane[::-1])) + feature(role, kind, drawn(3, polygon(pane)))
    model = read(city(feature("boundedBy", "WallSurface", content)), "a.gml")
    assert [area(model, name) for name in ("WallSurface", kind, "Building")] == pytest.approx([28, 2, 30])


def test_reversed_links_closures_and_lost_links(read, shapes, area):
    box = shapes.box((10, 6, 3), PLACE)
    turned = f'<gml:OrientableSurface orientation="-">{polygon(box[2][::-1])}</gml:OrientableSurface>'
    model = read(city(drawn(2, turned, '<gml:surfaceMember xlink:href="#lost"/>')), "a.gml")
    assert shapes.mesh(model).face_normals[:, 1] == pytest.approx([-1, -1])
    assert shapes.said(model, "left out", "linked", ": 1.")
    assert area(read(city(house(box).replace("GroundSurface", "ClosureSurface")), "a.gml")) == pytest.approx(156)


def test_templates_are_scaled_and_placed(read, shapes):
    def tree(shape, x):
        return (
            "<lod2ImplicitRepresentation><ImplicitGeometry><transformationMatrix>2 0 0 0 0 2 0 0 0 0 5 1 0 0 0 1"
            f"</transformationMatrix>{shape}<referencePoint><gml:Point><gml:pos>{x} 5400000 0</gml:pos></gml:Point>"
            "</referencePoint></ImplicitGeometry></lod2ImplicitRepresentation>"
        )

    crown = f'<gml:MultiSurface gml:id="crown">{"".join(map(polygon, shapes.box()))}</gml:MultiSurface>'
    first = tree(f"<relativeGMLGeometry>{crown}</relativeGMLGeometry>", 500_000)
    model = read(city(first, tree('<relativeGMLGeometry xlink:href="#crown"/>', 500_010)), "a.gml")
    assert shapes.bounds(model).tolist() == [[500_000, 5_400_000, 1], [500_012, 5_400_002, 6]]


@pytest.mark.parametrize("north_first", [False, True])
@pytest.mark.parametrize(
    ("system", "place", "unit"),
    [
        ("EPSG:31467", (3_513_000, 5_403_000, 0), 1),
        ("urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH", (513_000, 5_403_000, 0), 1),
        ("urn:ogc:def:crs:EPSG:6.12:2180", (500_000, 480_000, 0), 1),  # either order lies in Poland
        ("http://www.opengis.net/def/crs/EPSG/0/2263", (990_000, 200_000, 0), 1200 / 3937),
    ],
)
def test_axes_are_put_east_and_north(read, shapes, system, place, unit, north_first):
    box = shapes.box((10, 6, 3), place)
    model = read(city(house(box[..., [1, 0, 2]] if north_first else box), system=system), "a.gml")
    assert shapes.bounds(model) / unit - place == pytest.approx(np.array([[0, 0, 0], [10, 6, 3]]), abs=1e-6)
    assert shapes.said(model, "swapped") == north_first and len(model.warnings) == north_first


@pytest.mark.parametrize(
    ("system", "longitude", "latitude", "order"),
    [("EPSG:6697", 139.7, 35.7, [1, 0, 2]), ("EPSG:4979", 11, 48, [1, 0, 2]), ("EPSG:4326", 11, -34, [0, 1, 2])],
)
def test_degrees_are_projected(read, shapes, system, longitude, latitude, order):
    x, y, z = np.moveaxis(shapes.box((10, 6, 3)), -1, 0)
    *place, _ = pyproj.Geod(ellps="WGS84").fwd(
        x * 0 + longitude, x * 0 + latitude, np.degrees(np.arctan2(x, y)), np.hypot(x, y)
    )
    model = read(city(house(np.stack([*place, z], axis=-1)[..., order]), system=system), "a.gml")
    assert shapes.mesh(model).volume == pytest.approx(180, rel=0.002)
    east, north, _ = shapes.mesh(model, select_faces(model, names=["house-side3"])).face_normals[0]
    assert shapes.said(model, f"set north = {np.degrees(np.arctan2(east, north)):.2f} ")


def test_an_unknown_system_is_not_guessed_at(read, shapes):
    model = read(city(house(shapes.box((10, 6, 3), PLACE)[..., [1, 0, 2]]), system="local"), "a.gml")
    assert shapes.said(model, "assumed metres") and shapes.said(model, "mirrored")


def test_refusals(read, shapes):
    building = house(shapes.box((10, 6, 3), PLACE))
    for text, message in [
        (city(building)[:-30], "cut short"),
        ("<svg/>", "not CityGML"),
        (city(), "no triangles"),
        ('<!DOCTYPE a [<!ENTITY name "roof">]>' + city(building), "entities"),
        (city(building, system="EPSG:3857"), "true to scale"),
        (city(building, system="EPSG:4978"), "true to scale"),
        (city(building.replace("<gml:Solid>", '<gml:Solid srsName="EPSG:25833">')), "mixes"),
        (city(house(shapes.box((1e-4, 1e-4, 9), (11, 48, 0))), system=""), "degrees"),
    ]:
        with pytest.raises(GeometryError, match=message):
            read(text, "a.gml")
