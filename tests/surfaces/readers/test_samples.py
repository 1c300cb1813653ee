import numpy as np
import pytest
import trimesh

from sunform.surfaces.readers import read_model, select_faces


@pytest.fixture
def sample(shared):
    return lambda name, **options: read_model(shared / "samples" / "meshes" / name, **options)


@pytest.mark.parametrize(
    ("name", "triangles"),
    [
        ("engel_house_rhino.obj", 15_024),
        ("car_blender.obj", 2_564),
        ("massing_breps.3dm", 2_160),
        ("car_blender.glb", 1_828),
        ("house_3dsmax.obj", 2_710),
        ("city_terrain_binary.stl", 3_617),
        ("speeder_nurbs.3dm", 11_068),
        ("zurich_lod2.city.json", 5_142),
    ],
)
def test_every_triangle_is_kept_or_counted(sample, name, triangles):
    model = sample(name)
    assert len(model.faces) + model.dropped == triangles


def test_duplicates_and_groups(sample, shapes):
    model = sample("engel_house_rhino.obj")
    assert shapes.said(model, "duplicate triangles dropped: 20.")
    assert sum(name.startswith("object_") for name in model.names) == 1254


def test_node_transforms(sample, shapes):
    model = sample("car_blender.glb", up="z")
    assert shapes.bounds(model) == pytest.approx(np.array([[-2, -0.58, -6.16], [2, 3.5, 0.16]]), abs=0.005)


def test_unstated_units(sample, shapes):
    assert shapes.said(sample("house_3dsmax.obj"), "1,636", "implausibly large")
    assert not shapes.said(sample("house_3dsmax.obj", units="cm"), "implausibly")


def test_inward_normals_are_turned(sample, shapes):
    assert shapes.mesh(sample("speeder_nurbs.3dm")).volume > 0


def test_city_keeps_its_coordinates_and_sides(sample, shapes):
    model = sample("zurich_lod2.city.json")
    assert shapes.bounds(model)[0] == pytest.approx([2678219.194, 1243078.725, 395.786], abs=1e-6)
    assert model.dropped == 0
    assert (shapes.mesh(model, select_faces(model, names=["GroundSurface"])).face_normals[:, 2] < 0).all()
    roofs = shapes.mesh(model, select_faces(model, names=["RoofSurface"]))
    assert roofs.area_faces[roofs.face_normals[:, 2] > 0].sum() > 0.999 * roofs.area


def test_trimmed_surface_covers_what_its_edge_encloses(sample, shared, shapes):
    rhino = pytest.importorskip("rhino3dm")
    file = rhino.File3dm.Read(str(shared / "samples" / "meshes" / "terrain_no_render_mesh.3dm"))
    (brep,) = (item.Geometry for item in file.Objects if isinstance(item.Geometry, rhino.Brep))
    edge = brep.Edges[0]
    rim = [edge.PointAt(t) for t in np.linspace(edge.Domain.T0, edge.Domain.T1, 5000)]
    x, y = np.array([(point.X, point.Y) for point in rim]).T / 1000
    mesh = shapes.mesh(sample("terrain_no_render_mesh.3dm"))
    assert mesh.area_faces @ mesh.face_normals[:, 2] == pytest.approx(
        abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2, rel=1e-3
    )


def test_tessellation_agrees_with_rhinos_own(sample, shared, shapes, tmp_path):
    rhino = pytest.importorskip("rhino3dm")
    file = rhino.File3dm.Read(str(shared / "samples" / "meshes" / "speeder_nurbs.3dm"))
    bare = rhino.File3dm()
    for item in file.Objects:
        if isinstance(item.Geometry, rhino.Brep):
            for face in item.Geometry.Faces:
                bare.Objects.AddBrep(face.DuplicateFace(False))
    bare.Write(str(tmp_path / "bare.3dm"))
    ours = read_model(tmp_path / "bare.3dm")
    assert shapes.said(ours, "tessellated")
    assert shapes.mesh(ours).area == pytest.approx(shapes.mesh(sample("speeder_nurbs.3dm")).area, rel=0.005)


@pytest.mark.parametrize("folder", ["accuracy/vault", "accuracy/courtyard", "accuracy/bifacial", "speed"])
def test_clean_meshes_come_back_as_they_are(shared, folder):
    path = shared / folder / "pv.obj"
    model = read_model(path, units="m", up="z")
    assert model.warnings == ()
    assert np.array_equal(model.vertices[model.faces], trimesh.load_mesh(path, process=False).triangles)


def test_sketchup_house_agrees_with_pycollada(sample, shared, shapes):
    pytest.importorskip("collada")
    model, inches = sample("house_sketchup.dae"), trimesh.load_mesh(shared / "samples/meshes/house_sketchup.dae")
    assert shapes.mesh(model).area == pytest.approx(inches.area * 0.0254**2)
    assert shapes.bounds(model) == pytest.approx(inches.bounds * 0.0254, abs=1e-5)


def test_citygml_3_counts_linked_polygons_once(sample, shapes):
    model = sample("lod2_buildings_v3.gml")
    assert model.warnings == () and len(model.faces) == 100 * 16
    assert shapes.mesh(model, select_faces(model, names=["GroundSurface"])).area == pytest.approx(100 * 6 * 8)


def test_archicads_slabs_are_a_roof(sample, shapes):
    model = sample("fzk_haus_archicad.ifc")
    roof = select_faces(model, names=["IfcRoof"], tilt=(0, 60))
    assert shapes.mesh(model, roof).area == pytest.approx(165.12, abs=0.01)
    assert shapes.said(model, "set north = 50 ")
