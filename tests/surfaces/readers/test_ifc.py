import zipfile

import numpy as np
import pytest

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import read_model, select_faces

api = pytest.importorskip("ifcopenshell.api")


class Project:
    """A file in millimetres; the arguments of its methods are metres."""

    def __init__(self):
        self.file = api.run("project.create_file", version="IFC4")
        self.project = self.create("IfcProject")
        self.run("unit.assign_unit")
        self.model = self.run("context.add_context", context_type="Model")
        self.body = self.run(
            "context.add_context",
            context_type="Model",
            context_identifier="Body",
            target_view="MODEL_VIEW",
            parent=self.model,
        )

    def run(self, command, **arguments):
        return api.run(command, self.file, **arguments)

    def create(self, kind, name=None):
        return self.run("root.create_entity", ifc_class=kind, name=name)

    def block(self, kind, size, at=(0, 0, 0), name=None):
        product = self.create(kind, name)
        sides = dict(zip(["length", "thickness", "height"], map(float, size), strict=True))
        shape = self.run("geometry.add_wall_representation", context=self.body, **sides)
        self.run("geometry.assign_representation", product=product, representation=shape)
        matrix = np.eye(4)
        matrix[:3, 3] = at
        self.run("geometry.edit_object_placement", product=product, matrix=matrix)
        return product


@pytest.fixture
def project():
    return Project()


@pytest.fixture
def reread(read):
    return lambda project, **options: read(project.file.to_string(), "a.ifc", **options)


def test_openings_are_cut_and_spaces_are_air(project, reread, shapes, capfd):
    wall = project.block("IfcWall", (5, 0.2, 3))
    project.run(
        "feature.add_feature",
        feature=project.block("IfcOpeningElement", (1, 1, 2), (1, -0.5, 0.5)),
        element=wall,
    )
    assert reread(project).warnings == ()
    project.block("IfcSpace", (5, 5, 3), (0, 1, 0))
    model = reread(project)
    assert shapes.mesh(model).volume == pytest.approx((15 - 2) * 0.2)
    assert shapes.said(model, "spaces", ": 1.")
    assert shapes.mesh(reread(project, units="cm")).extents == pytest.approx([50, 2, 30])
    assert capfd.readouterr() == ("", "")


def test_parts_carry_the_names_of_their_whole(project, reread, shapes):
    project.block("IfcWall", (5, 0.2, 3))
    slab = project.block("IfcSlab", (5, 4, 0.3), (0, 0, 4), "south pitch")
    roof = project.create("IfcRoof")
    project.run("aggregate.assign_object", products=[slab], relating_object=roof)
    project.run(
        "spatial.assign_container",
        products=[roof],
        relating_structure=project.create("IfcBuildingStorey", "Attic"),
    )
    model = reread(project)
    for name in ("IfcRoof", "ifcslab", "south*", "Attic", slab.GlobalId):
        assert shapes.mesh(model, select_faces(model, names=[name], tilt=(0, 10))).area == pytest.approx(20)


@pytest.mark.parametrize(("map_unit", "scale"), [(True, 0.001), (True, None), (False, 0.001)])
def test_map_conversion(project, reread, shapes, map_unit, scale):
    project.block("IfcWall", (5, 0.2, 3))
    metre = project.file.createIfcSIUnit(None, "LENGTHUNIT", None, "METRE")
    system = project.file.createIfcProjectedCRS("EPSG:2056", MapUnit=metre if map_unit else None)
    # The project's x axis points to grid north.
    project.file.createIfcMapConversion(project.model, system, 2_680_000.0, 1_240_000.0, 400.0, 0.0, 1.0, scale)
    model = reread(project)
    assert shapes.bounds(model) - [2_680_000, 1_240_000, 400] == pytest.approx(
        np.array([[-0.2, 0, 0], [0, 5, 3]]), abs=1e-6
    )
    assert shapes.said(model, "map conversion", "-90°")


def test_true_north_is_passed_on(project, reread, shapes):
    project.block("IfcWall", (5, 0.2, 3))
    project.model.TrueNorth = project.file.createIfcDirection((0.5, float(np.sqrt(0.75))))
    assert shapes.said(reread(project), "north = 30 ")
    assert reread(project, north=30).warnings == ()


def test_shapes_that_fail_are_counted(project, reread, shapes):
    project.block("IfcWall", (5, 0.2, 3))
    project.block("IfcColumn", (1, 1, 3)).Representation.Representations[0].Items[0].Depth = 0.0
    assert shapes.said(reread(project), "left out", "IfcColumn", ": 1.")


def test_zipped_empty_and_cut_short(project, reread, read, tmp_path, monkeypatch):
    with pytest.raises(GeometryError, match="no triangles"):
        reread(project)
    project.block("IfcWall", (5, 0.2, 3))
    text = project.file.to_string()
    with pytest.raises(GeometryError, match="cut short"):
        read(text[:-200], "a.ifc")
    with zipfile.ZipFile(tmp_path / "a.ifcZIP", "w") as archive:
        archive.writestr("export/a.ifc", text)
    assert len(read_model(tmp_path / "a.ifcZIP").faces) == 12
    monkeypatch.setattr("sunform.surfaces.readers.formats.archive.MAX_FILE_BYTES", 100)
    with pytest.raises(GeometryError, match="unpacks to"):
        read_model(tmp_path / "a.ifcZIP")


def test_unreadable_records_are_reported(project, read, shapes):
    project.block("IfcWall", (5, 0.2, 3))
    project.block("IfcColumn", (1, 1, 3))
    model = read(project.file.to_string().replace("IFCCOLUMN(", "IFCPILLAR("), "a.ifc")
    assert shapes.said(model, "may be missing", "IFCPILLAR")


def add_shape(project, product, size, purpose, context=None):
    sides = dict(zip(["length", "thickness", "height"], map(float, size), strict=True))
    shape = project.run("geometry.add_wall_representation", context=context or project.body, **sides)
    shape.RepresentationIdentifier = purpose
    product.Representation.Representations = (shape, *product.Representation.Representations)
    return shape


@pytest.mark.parametrize("purpose", ["Clearance", "Box", "Lighting", "Reference", "Body-FallBack", "Surface", "plan"])
def test_only_the_body_is_read(project, reread, shapes, purpose):
    unit = project.block("IfcUnitaryEquipment", (1, 1, 1))
    if purpose == "plan":
        view = {"context_identifier": "Body", "target_view": "PLAN_VIEW", "parent": project.model}
        add_shape(project, unit, (5, 5, 4), "Body", project.run("context.add_context", context_type="Model", **view))
    else:
        add_shape(project, unit, (5, 5, 4), purpose)
    model = reread(project)
    assert shapes.mesh(model).extents == pytest.approx([1, 1, 1])
    assert model.warnings == ()


def test_every_body_is_read_and_its_openings_cut(project, reread, shapes):
    wall = project.block("IfcWall", (5, 0.2, 3))
    add_shape(project, wall, (5, 0.2, 3), "Body").Items[0].Position.Location.Coordinates = (0.0, 1000.0, 0.0)
    opening = project.block("IfcOpeningElement", (1, 3, 2), (1, -0.5, 0.5))
    project.run("feature.add_feature", feature=opening, element=wall)
    assert shapes.mesh(reread(project)).volume == pytest.approx(2 * (15 - 2) * 0.2)


def test_a_fallback_serves_and_a_missing_body_is_counted(project, reread, shapes):
    column = project.block("IfcColumn", (1, 1, 3))
    column.Representation.Representations[0].Items[0].Depth = 0.0
    add_shape(project, column, (1, 1, 2), "Body-FallBack")
    project.block("IfcChimney", (9, 9, 9)).Representation.Representations[0].RepresentationIdentifier = "Clearance"
    model = reread(project)
    assert shapes.mesh(model).extents == pytest.approx([1, 1, 2])
    assert shapes.said(model, "left out", "no body: 1.")


def test_a_projection_is_part_of_its_wall(project, reread, shapes):
    wall = project.block("IfcWall", (6, 0.3, 3))
    ledge = project.block("IfcProjectionElement", (6, 2, 0.2), (0, -1.85, 2.8))
    project.run("feature.add_feature", feature=ledge, element=wall)
    model = reread(project)
    assert shapes.mesh(model).extents == pytest.approx([6, 2.15, 3])
    assert select_faces(model, names=["IfcWall"]).all()


@pytest.mark.parametrize("on_type", [False, True])
@pytest.mark.parametrize(("kind", "predefined"), [("IfcSlab", "ROOF"), ("IfcCovering", "ROOFING")])
def test_predefined_types_are_names(project, reread, shapes, kind, predefined, on_type):
    project.block("IfcSlab", (10, 7, 0.2)).PredefinedType = "BASESLAB"
    owner = roof = project.block(kind, (10, 6, 0.2), (0, 0, 3))
    if on_type:
        owner = project.create(f"{kind}Type", "Warm deck")
        project.run("type.assign_type", related_objects=[roof], relating_type=owner)
    owner.PredefinedType = predefined
    model = reread(project)
    for name in ("IfcRoof", predefined, *["Warm deck"] * on_type):
        assert shapes.mesh(model, select_faces(model, names=[name], tilt=(0, 60))).area == pytest.approx(60)


@pytest.mark.parametrize(("true_north", "x_axis", "north"), [(30, 0, 30), (37.7, 30, 7.7), (0, 30, -30), (30, 30, 0)])
def test_true_north_is_held_against_the_map(project, reread, shapes, true_north, x_axis, north):
    project.block("IfcWall", (5, 0.2, 3))
    a, b = np.radians([true_north, x_axis]).tolist()
    project.model.TrueNorth = project.file.createIfcDirection((float(np.sin(a)), float(np.cos(a))))
    system = project.file.createIfcProjectedCRS("EPSG:25832")
    project.file.createIfcMapConversion(project.model, system, 5e5, 54e5, 0.0, float(np.cos(b)), float(np.sin(b)))
    assert shapes.said(reread(project), "conflict", f"north = {north} ") == bool(north)
    assert not shapes.said(reread(project, north=north), "set north")
    assert shapes.said(reread(project, north=50), f"set north = {north} ")


def test_global_ids_are_listed_only_on_request(project, cli, tmp_path):
    wall = project.block("IfcWall", (5, 0.2, 3), name="South wall")
    project.file.write(str(tmp_path / "a.ifc"))
    short, whole = (cli("model", "a.ifc", *options)[1] for options in ((), ("--all",)))
    assert "South wall" in short and wall.GlobalId not in short and "and 1 more" in short
    assert wall.GlobalId in whole
