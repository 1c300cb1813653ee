import numpy as np
import pytest

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import read_model, select_faces

ezdxf = pytest.importorskip("ezdxf")
acis = pytest.importorskip("ezdxf.acis.api")
forms = pytest.importorskip("ezdxf.render.forms")

WALL = [(0, 0, 0), (2, 0, 0), (2, 0, 1), (0, 0, 1)]


@pytest.fixture
def drawing():
    return ezdxf.new("R2010", units=6)


@pytest.fixture
def reread(tmp_path):
    def reread(drawing, **options):
        drawing.saveas(tmp_path / "a.dxf", **options)
        return read_model(tmp_path / "a.dxf")

    return reread


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize("method", ["render_3dfaces", "render_polyface", "render_mesh", "render_3dsolid"])
def test_every_way_to_store_a_box(reread, shapes, method, form):
    drawing = ezdxf.new("R2018" if form == "bin" else "R2010", units=4)
    box = forms.cube(center=False).scale(2000, 3000, 4000).translate(1000, 0, 0)
    getattr(box, method)(drawing.modelspace(), dxfattribs={"layer": "Gebäude"})
    drawing.modelspace().add_text("north")
    drawing.modelspace().add_line((0, 0), (9, 9))
    model = reread(drawing, fmt=form)
    assert shapes.mesh(model).volume == pytest.approx(24)
    assert shapes.bounds(model)[0] == pytest.approx([1, 0, 0])
    assert model.names == ("Gebäude",) and model.warnings == ()


def test_triangles_and_polygon_mesh(drawing, reread, shapes):
    space = drawing.modelspace()
    space.add_3dface(WALL[:3])
    space.add_polyface().append_face([(5, 0, 0), (7, 0, 0), (7, 0, 1)])
    grid = space.add_polymesh((3, 4))
    for m, n in np.ndindex(3, 4):
        grid.set_mesh_vertex((m, n), (m, n, 5))
    model = reread(drawing)
    assert shapes.mesh(model).area == pytest.approx(8) and model.warnings == ()


def test_thickness_makes_walls(drawing, reread, shapes):
    space = drawing.modelspace()
    space.add_lwpolyline(shapes.ell[:, :2], close=True, dxfattribs={"thickness": 3, "layer": "walls"})
    space.add_circle((20, 0), 2, dxfattribs={"thickness": 3, "layer": "tank"})
    space.add_solid([(9, 0), (11, 0), (9, 1), (11, 1)], dxfattribs={"thickness": 3, "layer": "pier"})
    model = reread(drawing)
    areas = [shapes.mesh(model, select_faces(model, names=[name])).area for name in ("walls", "tank", "pier")]
    assert areas == pytest.approx([36, 20 * np.pi, 22], rel=0.002)
    assert len(model.faces) < 400


def test_nested_mirrored_and_repeated_inserts(drawing, reread, shapes):
    drawing.blocks.new("module", base_point=(1, 0, 0)).add_3dface(WALL)
    drawing.blocks.new("row").add_blockref("module", (11, 0, 0)).grid((1, 3), (0, 5))
    drawing.modelspace().add_blockref("row", (0, 7, 0), {"xscale": -1, "zscale": 2, "layer": "PV"})
    model = reread(drawing)
    assert shapes.bounds(model) == pytest.approx(np.array([[-22, 7, 0], [-10, 7, 2]]))
    assert shapes.mesh(model).area == pytest.approx(12)
    assert shapes.mesh(model).face_normals[:, 1] == pytest.approx(-1)
    assert model.names == ("PV", "row", "module") and model.warnings == ()


def test_acis_face_with_a_hole(drawing, reread, shapes):
    def sheet(points):
        mesh = ezdxf.render.MeshVertexMerger()
        mesh.add_face([(x, y, 0) for x, y in points])
        return acis.body_from_mesh(mesh)

    body, hole = sheet([(-2, -2), (2, -2), (2, 2), (-2, 2)]), sheet([(-1, -1), (-1, 1), (1, 1), (1, -1)])
    loop = hole.lump.shell.face.loop
    loop.face = body.lump.shell.face
    body.lump.shell.face.loop.next_loop = loop
    acis.export_dxf(drawing.modelspace().add_region(), [body])
    assert shapes.mesh(reread(drawing)).area == pytest.approx(12)


def test_what_is_left_out_is_counted(drawing, reread, shapes):
    space = drawing.modelspace()
    drawing.layers.add("old").freeze()
    space.add_3dface(WALL, dxfattribs={"layer": "old"})
    space.add_3dsolid().sat = ["not ACIS"]
    solid = forms.cube().render_3dsolid(space)
    solid.sat = [line.replace("plane-surface", "cone-surface") for line in solid.sat]
    drawing.add_xref_def("neighbour.dwg", "neighbour")
    space.add_blockref("neighbour", (0, 0))
    with pytest.raises(GeometryError, match=r"no triangles.*MESHSMOOTH"):
        reread(drawing)
    space.add_3dface(WALL)
    model = reread(drawing)
    for count in ("layer 'old': 1.", "decoded: 1.", "ACIS solids and surfaces: 6.", "another file: 1."):
        assert shapes.said(model, "left out", count)


def test_entities_of_other_programs_are_counted(drawing, reread, read, shapes, tmp_path):
    drawing.modelspace().add_3dface(WALL)
    drawing.modelspace().add_point((0, 0))
    reread(drawing)
    text = (tmp_path / "a.dxf").read_text().replace("\nPOINT\n", "\nAEC_WALL\n")
    assert shapes.said(read(text, "b.dxf"), "left out", "AEC_WALL entities: 1.")
    with pytest.raises(GeometryError, match="cut short"):
        read(text[: text.index("AEC_WALL")], "b.dxf")


def test_file_without_a_header_has_no_units(read, shapes):
    corners = "".join(f"{10 * (k + 1) + n}\n{x}\n" for n, point in enumerate(WALL) for k, x in enumerate(point))
    model = read(f"0\nSECTION\n2\nENTITIES\n0\n3DFACE\n8\n0\n{corners}0\nENDSEC\n0\nEOF\n", "a.dxf")
    assert shapes.said(model, "assumed metres", "2 × 0 m")


def test_endless_and_enormous_inserts(drawing, reread):
    block = drawing.blocks.new("a")
    block.add_3dface(WALL)
    drawing.modelspace().add_blockref("a", (0, 0)).grid((30_000, 30_000), (1, 3))
    with pytest.raises(GeometryError, match="limit is"):
        reread(drawing)
    block.add_blockref("a", (0, 0))
    with pytest.raises(GeometryError, match="contain themselves"):
        reread(drawing)
