import io
import re

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from sunform.surfaces import dish, tessellate, trough
from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers import read_model, select_faces
from sunform.surfaces.writers import Part, write_cad
from sunform.surfaces.writers.step_text import StepText

pytest.importorskip("cascadio")

SURVEY = np.array([2_680_000.123, 1_240_000.456, 400])


@pytest.fixture
def block(tmp_path):
    """The text of a 2 × 3 × 4 m block with a corner at the origin."""
    box = trimesh.creation.box(bounds=[[0, 0, 0], [2, 3, 4]])
    write_cad(tmp_path / "block.step", [Part("block", "obstacle", np.array(box.vertices), np.array(box.faces))])
    return (tmp_path / "block.step").read_text()


@pytest.mark.parametrize(("seed", "units"), list(enumerate(["m", "mm", "in"])))
def test_our_own_exports_come_back(tmp_path, shapes, exact_area, capfd, seed, units):
    rng = np.random.default_rng(seed)
    at = SURVEY * (units != "m")
    hull = trimesh.convex.convex_hull(rng.normal(size=(12, 3)))
    parts, areas = [Part("Façade 'A'", "obstacle", hull.vertices + at, np.array(hull.faces))], [hull.area]
    for k, shape in enumerate([trough(*rng.uniform(1, 3, 2), 70), dish(rng.uniform(1, 3), 50)], start=1):
        turn, move = Rotation.random(random_state=rng).as_matrix(), at + 10 * k
        mesh, patch = tessellate(shape, (1, 1), "draft"), shape.patch.transformed(turn, move)
        parts.append(Part(f"pv {k}", "pv", mesh.vertices @ turn.T + move, mesh.faces, patches=(patch,)))
        areas.append(exact_area(shape.patch))
    write_cad(tmp_path / "a.stp", parts, units=units)

    model = read_model(tmp_path / "a.stp")
    assert not any(shapes.said(model, words) for words in ("left out", "assumed", "far from"))
    for part, area in zip(parts, areas, strict=True):
        assert shapes.mesh(model, select_faces(model, names=[part.name])).area == pytest.approx(area, rel=0.002)
    corners = model.vertices[model.faces[select_faces(model, names=["Fa*"])]].reshape(-1, 3)
    assert corners.min(axis=0) - at == pytest.approx(hull.bounds[0], abs=1e-5)
    assert capfd.readouterr() == ("", "")


def assembled(block, places, start=(0, 0, 0)):
    """The block's text with an assembly of copies of it, each given as an origin and an x axis."""

    def first(kind):
        return re.search(rf"(#\d+)=\(?{kind}\(", block)[1]

    added = io.StringIO()
    step = StepText(io.StringIO(), "", "m")
    step._file, step._count = added, 10_000

    def frame(origin, x_axis):
        axes = ",".join(step.direction(np.array(axis, float)) for axis in ([0, 0, 1], x_axis))
        return step.add(f"AXIS2_PLACEMENT_3D('',{step.point(np.array(origin, float))},{axes})")

    home, frames = frame(start, [1, 0, 0]), [frame(*place) for place in places]
    step.product("terrace", "SHAPE_REPRESENTATION", [home, *frames])
    whole, shape = (
        re.search(rf"(#\d+)={kind}\(", added.getvalue())[1] for kind in ("PRODUCT_DEFINITION", "SHAPE_REPRESENTATION")
    )
    for k, place in enumerate(frames):
        use = step.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('{k}','copy {k}','',{whole},{first('PRODUCT_DEFINITION')},$)")
        move = step.add(f"ITEM_DEFINED_TRANSFORMATION('','',{home},{place})")
        link = step.add(
            f"(REPRESENTATION_RELATIONSHIP('','',{first('MANIFOLD_SURFACE_SHAPE_REPRESENTATION')},{shape}) "
            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move}) SHAPE_REPRESENTATION_RELATIONSHIP())"
        )
        placed = step.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
        step.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{placed})")
    return block.replace("ENDSEC;\nEND-", added.getvalue() + "ENDSEC;\nEND-")


@pytest.mark.parametrize(("drawn_far", "turned"), [(False, True), (True, False), (True, True)])
def test_assemblies_place_and_name_their_parts(tmp_path, read, shapes, drawn_far, turned):
    at = SURVEY * drawn_far
    box = trimesh.creation.box(bounds=[[0, 0, 0], [2, 3, 4]])
    write_cad(tmp_path / "b.step", [Part("block", "obstacle", box.vertices + at, np.array(box.faces))])
    second = (SURVEY - [-at[1] - 10, at[0], at[2]], [0, 1, 0]) if turned else (SURVEY - at + [8, 0, 0], [1, 0, 0])
    model = read(assembled((tmp_path / "b.step").read_text(), [(SURVEY - at, [1, 0, 0]), second]), "a.step")
    rounded = drawn_far and turned
    assert shapes.said(model, "far from the origin") == rounded
    expected = np.array([[0, 0, 0], [10, 3, 4]])
    assert shapes.bounds(model) - SURVEY == pytest.approx(expected, abs=0.25 if rounded else 1e-5)
    for name, area in {"terrace": 104, "block": 104, "copy 1": 52}.items():
        assert shapes.mesh(model, select_faces(model, names=[name])).area == pytest.approx(area)


def test_a_part_placed_between_two_frames_is_flagged(read, shapes, block):
    model = read(assembled(block, [([10, 0, 0], [0, 1, 0])], start=(2, 0, 0)), "a.step")
    assert shapes.said(model, "may misplace: 1.")


def test_lost_faces_are_counted_and_units_can_be_overridden(read, shapes, block):
    model = read(block.replace("=PLANE(", "=PLAIN(", 1).replace("sunform export", ""), "a.step", units="ft")
    assert shapes.said(model, "left out", "faces", ": 1.") and shapes.said(model, "assumed z up")
    assert shapes.mesh(model).extents == pytest.approx(np.array([2, 3, 4]) * 0.3048)


def test_refusals(read, block, capfd):
    for text, message in [
        (block[:3000], "cut short"),
        (block[:3000] + block[-26:], "not valid STEP"),
        ("solid a\nendsolid a\n", "does not begin"),
        (block.replace("AUTOMOTIVE_DESIGN", "IFC4"), "Rename it"),
        (block[: block.index("#2=")] + block[-26:], "no triangles"),
    ]:
        with pytest.raises(GeometryError, match=message):
            read(text, "a.step")
    assert capfd.readouterr() == ("", "")
