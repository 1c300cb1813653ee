"""Blocks, IFC and patterns from results, read back by openNURBS, IfcOpenShell and our own readers."""

from dataclasses import replace

import ifcopenshell
import ifcopenshell.api
import ifcopenshell.validate
import numpy as np
import pytest
import rhino3dm
import trimesh
from ifcopenshell.util.element import get_psets, get_type
from scipy.spatial import KDTree

import sunform
from sunform.scenes.build import Laid
from sunform.scenes.results import Export, schedule_of
from sunform.scenes.results.cad.blocks import SAME_SHAPE_M
from sunform.surfaces import fitted_nets
from sunform.surfaces.readers import read_model

NAME = "(Façade) 'A'; \\X2\\ #1"
WALL = {"name": NAME, "kind": "tile", "tilt": 90, "repeat": [3, 3], "cells": [2, 3], "amplitude_v": 0.3}
RADII = np.array([2, 2, 2.0001, 2, 3, 3, -4, 2, 2])


@pytest.fixture(scope="module")
def wall(study_tables):
    """A record with two types and two blanks, and no table of modules, as in results of format 1."""
    record = sunform.simulate(study_tables(WALL))._record
    kept = np.array([[1, 1, 0, 1, 1, 0]] * 4 + [[0] * 6] * 2 + [[1, 0, 0, 0, 0, 0]] * 3, bool)
    return replace(record, figures=(replace(record.figures[0], kept=kept),), tables={})


@pytest.fixture(scope="module")
def bent_wall(wall):
    x, y = footprint = np.stack(np.meshgrid(*[np.linspace(-0.5, 0.5, 7)] * 2)).reshape(2, -1)
    arcs = np.array([np.column_stack([r * np.sin(x / r), y, r * np.cos(x / r) - r]) for r in RADII])
    zeros, nets = np.zeros(9, int), fitted_nets(footprint.T, arcs, (1, 1))
    laid = Laid(NAME, 9.0, np.ones(2), zeros, zeros, np.zeros((9, 2)), (), 0.0, 0.0, nets)
    return replace(wall, figures=(replace(wall.figures[0], laid=laid),))


def apart(points, others):
    return max(KDTree(one).query(other)[0].max() for one, other in ((points, others), (others, points)))


def instances(path):
    """Each one's attributes, its block's name, and points on its surface and its cell outlines."""
    file = rhino3dm.File3dm.Read(str(path))
    objects = {each.Attributes.Id: each.Geometry for each in file.Objects}
    for each in file.Objects:
        if isinstance(each.Geometry, rhino3dm.InstanceReference):
            block = file.InstanceDefinitions.FindId(each.Geometry.ParentIdefId)
            surface, *outlines = (objects[own] for own in block.GetObjectIds())
            assert surface.IsValid and isinstance(surface, rhino3dm.NurbsSurface)
            points = [surface.PointAt(u, v).Transform(each.Geometry.Xform) for u in (0, 0.3, 1) for v in (0, 0.3, 1)]
            yield each.Attributes, block.Name, np.array([(p.X, p.Y, p.Z) for p in points]), len(outlines)


def exact_points(figure):
    return figure.place(figure.patch.evaluate([0, 0.3, 1], [0, 0.3, 1]).reshape(-1, 3))


def test_3dm_has_a_block_for_each_type_and_an_instance_for_each_tile(wall, tmp_path):
    Export(tmp_path / "wall.3dm", units="mm", blocks=True).write(wall)
    attributes, blocks, points, outlines = zip(*instances(tmp_path / "wall.3dm"), strict=True)
    assert [own.Name for own in attributes] == [f"_{NAME} {number}" for number in range(1, 10)]
    assert [name.partition("#1 ")[2] for name in blocks] == ["type 1"] * 4 + ["blank"] * 2 + ["type 2"] * 3
    assert outlines == (4,) * 4 + (0,) * 2 + (1,) * 3
    assert np.array(points) / 1000 == pytest.approx(exact_points(wall.figures[0]), abs=1e-9)
    last = wall.triangles().query("module == 9 and is_cell")
    light = np.average(last["front_kwh_m2"], weights=last["area_m2"])
    assert float(attributes[8].GetUserString("front_kwh_m2")) == pytest.approx(light, rel=1e-6)


def test_bent_tiles_share_a_block_only_where_they_agree(bent_wall, tmp_path):
    Export(tmp_path / "bent.3dm").write(bent_wall)
    _, blocks, points, _ = zip(*instances(tmp_path / "bent.3dm"), strict=True)
    assert [blocks.index(name) for name in blocks] == [0, 0, 0, 0, 4, 4, 6, 7, 7]
    assert np.linalg.norm(points - exact_points(bent_wall.figures[0]), axis=2).max() < SAME_SHAPE_M


@pytest.mark.parametrize("suffix", [".obj", ".ifc"])
def test_meshes_of_bent_tiles_are_bent(bent_wall, wall, tmp_path, suffix):
    Export(tmp_path / f"bent{suffix}").write(bent_wall)
    found = read_model(tmp_path / f"bent{suffix}", up="z").vertices
    assert apart(found, bent_wall.figures[0].mesh()[0]) < SAME_SHAPE_M < 0.05 < apart(found, wall.figures[0].mesh()[0])


def test_step_gets_bent_surfaces(bent_wall):
    figure = bent_wall.figures[0]
    found = [patch.evaluate([0, 0.3, 1], [0, 0.3, 1]).reshape(-1, 3) for patch in figure.part().patches]
    assert np.array(found) == pytest.approx(exact_points(figure), abs=5e-5)


def test_one_tile_names_the_other_types_and_shapes(wall, bent_wall, tmp_path):
    def cells(record, **options):
        warnings = Export(tmp_path / "tile.3dm", one_tile=True, **options).write(record)
        objects = rhino3dm.File3dm.Read(str(tmp_path / "tile.3dm")).Objects
        return sum(isinstance(each.Geometry, rhino3dm.Curve) for each in objects), " ".join(warnings)

    assert "--type: 0 (2 blanks), 1 (4 tiles), 2 (3 tiles)." in cells(wall)[1] and cells(wall)[0]
    assert [cells(wall, tile_type=kind) for kind in range(3)] == [(0, ""), (4, ""), (1, "")]
    assert "bent to 3 shapes" in cells(bent_wall, tile_type=1)[1]
    with pytest.raises(sunform.InputError, match="no type 3"):
        cells(wall, tile_type=3)


def test_ifc_is_valid_and_carries_each_tiles_figures(wall, tmp_path):
    Export(tmp_path / "wall.ifc", units="ft").write(wall)
    file, log = ifcopenshell.open(tmp_path / "wall.ifc"), ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(file, log, express_rules=True)
    assert file.schema == "IFC4" and not log.statements
    devices, blanks = file.by_type("IfcSolarDevice"), file.by_type("IfcCovering")
    assert [own.Name for own in devices] == [f"{NAME} {number}" for number in (1, 2, 3, 4, 7, 8, 9)]
    assert [own.Tag for own in blanks] == ["5", "6"] and len(file.by_type("IfcRepresentationMap")) == 3
    assert get_type(devices[-1]).Name == f"{NAME} type 2"
    area = sum(get_psets(own)["Sunform_Module"]["cell_area_m2"] for own in devices)
    assert area == pytest.approx(wall.triangles().query("is_cell")["area_m2"].sum(), rel=1e-6)
    assert apart(read_model(tmp_path / "wall.ifc").vertices, wall.figures[0].mesh()[0]) < 2e-6


def test_figures_add_up_to_the_results(study_tables, tmp_path):
    result = sunform.simulate(study_tables(WALL | {"coverage": 0.5}))
    sunform.export(result.save(tmp_path / "out", report=False), tmp_path / "wall.ifc")
    file, total = ifcopenshell.open(tmp_path / "wall.ifc"), result.summary["total"]
    figures = [get_psets(own)["Sunform_Module"] for own in file.by_type("IfcSolarDevice")]
    schedule = schedule_of(result._record, result._record.figures[0])
    for name in "dc_kwh", "rated_kw", "cell_area_m2":
        assert [sum(own[name] for own in figures), schedule[name].sum()] == pytest.approx([total[name]] * 2, rel=1e-5)


def ifc_host(path, mapped, world):
    """A wall of 5 × 3 m in millimetres, whose face is the plane y = 0."""
    run, file = ifcopenshell.api.run, ifcopenshell.api.run("project.create_file", version="IFC4")
    run("root.create_entity", file, ifc_class="IfcProject")
    run("unit.assign_unit", file)
    model = run("context.add_context", file, context_type="Model")
    model.WorldCoordinateSystem.Location.Coordinates = world
    body = run("context.add_context", file, context_type="Model", context_identifier="Body", parent=model)
    host = run("root.create_entity", file, ifc_class="IfcWall")
    shape = run("geometry.add_wall_representation", file, context=body, length=5.0, height=3.0, thickness=0.2)
    run("geometry.assign_representation", file, product=host, representation=shape)
    run("geometry.edit_object_placement", file, product=host)
    if mapped:
        system = file.createIfcProjectedCRS(
            "EPSG:2056", MapUnit=file.createIfcSIUnit(None, "LENGTHUNIT", None, "METRE")
        )
        file.createIfcMapConversion(model, system, 2_680_000.0, 1_240_000.0, 0.0, 0.8, 0.6, 0.001)
    file.write(path)
    return {"name": "house", "kind": "mesh", "role": "obstacle", "file": str(path)}


@pytest.mark.parametrize("world", [(0.0, 0.0, 0.0), (7000.0, 2000.0, 0.0)])
@pytest.mark.parametrize(("mapped", "moved"), [(True, {}), (False, {}), (True, {"position": [9, 9], "azimuth": 100})])
def test_ifc_overlays_its_host(study_tables, tmp_path, world, mapped, moved):
    host = ifc_host(tmp_path / "host.ifc", mapped, world) | moved
    skin = {"name": "skin", "kind": "panel", "on": "house", "width": 1, "length": 1, "standoff": 0.05}
    skin |= {"select_tilt": [80, 100], "cells": [1, 1]}
    sunform.export(study_tables(host, skin), tmp_path / "skin.ifc")
    ours, theirs = (read_model(tmp_path / f"{name}.ifc") for name in ("skin", "host"))
    centre = theirs.vertices.mean(axis=0)
    wall = trimesh.Trimesh(theirs.vertices - centre, theirs.faces)
    assert trimesh.proximity.closest_point_naive(wall, ours.vertices - centre)[1] == pytest.approx(0.05, abs=1e-5)
    # Programs that ignore the map conversion must find the tiles on the wall too.
    file = ifcopenshell.open(tmp_path / "skin.ifc")
    places = [own.ObjectPlacement.RelativePlacement.Location.Coordinates for own in file.by_type("IfcSolarDevice")]
    assert set(np.round(places, 2)[:, 1]) == {-50, 250}
    assert [own.Name for own in file.by_type("IfcProjectedCRS")] == ["EPSG:2056"] * mapped


def test_a_result_of_format_1_exports_to_ifc(data_folder, tmp_path):
    folder = data_folder / "format-1" / "result"
    assert "days" in sunform.export(folder, tmp_path / "old.ifc", repeat=(2, 3))[0]
    file = ifcopenshell.open(tmp_path / "old.ifc")
    found = [get_psets(own)["Sunform_Module"]["front_kwh_m2"] for own in file.by_type("IfcSolarDevice")]
    assert found == pytest.approx([sunform.load(folder).summary["total"]["front_kwh_m2"]] * 6, rel=1e-5)


def test_patterns_count_each_type_and_warn_of_strain(wall, bent_wall, tmp_path):
    assert not Export(tmp_path / "flat.svg", flat=True).write(wall)
    text = (tmp_path / "flat.svg").read_text("utf-8")
    assert [part[0] for part in text.split("Quantity: ")[1:]] == ["4", "3", "2"] and text.count("<polygon") == 3 + 5
    assert "cannot be unrolled exactly" in Export(tmp_path / "bent.svg", flat=True).write(bent_wall)[0]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("a.svg", "Add --flat"),
        ("a.stl --flat", ".dxf, .svg"),
        ("a.dxf --flat --thickness 0.004", "no thickness"),
        ("a.obj --blocks", ".3dm"),
        ("a.obj --type 2", "Add --one-tile"),
        ("a.ifc --units yd", "choose one of"),
    ],
)
def test_options_that_do_not_fit_are_explained(cli, arguments, remedy):
    code, _, message = cli("export", "example:facade-tile", "--to", *arguments.split())
    assert code == 2 and remedy in " ".join(message.split())
