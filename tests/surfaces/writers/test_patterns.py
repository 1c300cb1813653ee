"""Cutting patterns against lengths and angles known in closed form, read back from the files."""

import math
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest
import shapely
import trimesh
from scipy.integrate import quad

from sunform.surfaces import GeometryError, Patch, bezier_tile, fitted_nets, folded_tile, panel, trough
from sunform.surfaces.writers.flat import Piece, bent_strain, pattern_of, unrolled_mesh, unrolled_patch, write_patterns


def piece_of(patch, cells, kept=(), name="tile"):
    unrolled = unrolled_patch(patch, cells)
    return Piece(name, 7, pattern_of(unrolled, np.array(kept, int)), unrolled.strain())


def read_dxf(path):
    """Lines in metres and texts, by layer."""
    file, layers = ezdxf.readfile(path), {}
    assert not file.audit().has_errors
    for each in file.modelspace():
        scale = ezdxf.units.conversion_factor(file.units, ezdxf.units.M)
        found = each.dxf.text if each.dxftype() == "TEXT" else np.array(each.get_points("xy")) * scale
        layers.setdefault(each.dxf.layer, []).append(found)
    return layers


def read_svg(path):
    root, layers = ElementTree.parse(path).getroot(), {}
    scale = float(root.get("width").removesuffix("mm")) / float(root.get("viewBox").split()[2]) / 1000
    for group in root:
        for each in group:
            points = np.array([pair.split(",") for pair in each.get("points", "0,0").split()], float)
            found = each.text or points * [scale, -scale]
            layers.setdefault(group.get("id").replace("-", " "), []).append(found)
    return layers


@pytest.fixture(params=[(".dxf", "m"), (".dxf", "in"), (".svg", "m")], ids=str)
def drawn(request, tmp_path):
    suffix, units = request.param

    def draw(*pieces):
        write_patterns(tmp_path / f"sheet{suffix}", pieces, units=units)
        return (read_dxf if suffix == ".dxf" else read_svg)(tmp_path / f"sheet{suffix}")

    return draw


def test_a_whole_cylinder_keeps_its_lengths(drawn):
    circle = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)])
    points = np.array([[(*(0.4 * at), z) for z in (0, 1.5)] for at in circle])
    weights = np.outer(1 / np.hypot(*circle.T), [1, 1])
    knots = np.array([0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4.0]), np.array([0, 0, 1, 1.0])
    layers = drawn(piece_of(Patch(2, 1, points, weights, *knots), (4, 3), kept=[0, 5]))
    (outline,) = layers["Outline"]
    assert len(outline) == 4 and np.ptp(outline, axis=0) == pytest.approx([0.8 * math.pi, 1.5], rel=1e-4)
    for cell, corner in zip(layers["Cells"], ([0, 0], [0.2 * math.pi, 1]), strict=True):
        assert np.ptp(cell, axis=0) == pytest.approx([0.2 * math.pi, 0.5], rel=1e-3)
        assert cell.min(axis=0) - outline.min(axis=0) == pytest.approx(corner, abs=5e-4)
    assert layers["Counts"] == ["Quantity: 7"] and "Mountain folds" not in layers
    assert any(text.startswith("Unrolls exactly") for text in layers["Labels"])


def test_a_trough_unrolls_to_its_parabolas_length():
    focal = 2 / (4 * math.tan(math.radians(40)))
    arc = quad(lambda y: math.hypot(1, y / (2 * focal)), -1, 1)[0]
    assert piece_of(trough(3, 2, 80).patch, (2, 2)).pattern.size == pytest.approx([3, arc], rel=1e-4)


@pytest.mark.parametrize("layer", ["Mountain folds", "Valley folds"])
def test_a_folded_tile_keeps_its_facets_and_names_its_fold(drawn, layer):
    patch = folded_tile(1.2, 1, depth_v=0.3, ridge_v=0.6).patch
    patch = patch.transformed(np.diag([1, 1, 1 if layer[0] == "M" else -1]), np.zeros(3))
    layers = drawn(piece_of(patch, (1, 2)))
    (outline,), (fold,) = layers["Outline"], layers[layer]
    assert np.ptp(outline, axis=0) == pytest.approx([1.2, math.hypot(0.6, 0.3) + 0.5], abs=3e-6)
    assert fold[:, 1] - outline[:, 1].min() == pytest.approx([math.hypot(0.6, 0.3)] * 2, abs=3e-6)
    angle = math.degrees(math.atan(0.3 / 0.6) + math.atan(0.3 / 0.4))
    assert f"{layer.split()[0].lower()} {angle:.1f}°" in layers["Labels"]
    assert sum(name.endswith("folds") for name in layers) == 1


def test_random_tiles_curved_one_way_are_exact_and_apart(drawn):
    random, pieces, areas = np.random.default_rng(3), [], []
    for index in range(4):
        width, length = random.uniform(0.3, 2, 2)
        genes = np.roll([random.uniform(-0.2, 0.3), random.uniform(0.1, 0.5), 0, 0], 2 * index)
        patch = bezier_tile(width, length, *genes).patch
        grid = patch.evaluate(*[np.linspace(0, 1, 400)] * 2)
        areas.append(np.prod([np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in (grid[0], grid[:, 0])]))
        pieces.append(piece_of(patch, (3, 3)))
    outlines = [shapely.Polygon(points) for points in drawn(*pieces)["Outline"]]
    assert shapely.area(outlines) == pytest.approx(areas, rel=2e-4)
    assert shapely.union_all(outlines).area == pytest.approx(sum(areas), rel=2e-4)
    assert all(piece.is_exact for piece in pieces)


def test_crossing_folds_state_a_strain_that_can_close_their_corner(tmp_path):
    piece = piece_of(folded_tile(1, 1, depth_u=0.2, depth_v=0.2).patch, (2, 2))
    # Four corners of acos(0.16 / 1.16) come from four right angles, which takes at least this much shear.
    assert (1 + piece.strain[1]) / (1 + piece.strain[0]) >= 1 / math.tan(math.acos(0.16 / 1.16) / 2)
    write_patterns(tmp_path / "egg.svg", [piece])
    assert f"Strain: must {piece.strain_text}" in read_svg(tmp_path / "egg.svg")["Labels"]


def test_bending_strains_relief_and_a_sheet_on_a_sphere_but_none_on_a_cylinder():
    x, y = footprint = np.stack(np.meshgrid(*[np.linspace(-0.5, 0.5, 7)] * 2)).reshape(2, -1)

    def nets(*heights):
        """Over the plan, so that they run at an uneven pace along their arcs."""
        return fitted_nets(footprint.T, np.array([np.column_stack([x, y, z]) for z in heights]), (1, 1))

    sheet, ridged = (unrolled_patch(own.patch, (1, 2)) for own in (panel(1, 1), folded_tile(1, 1, depth_v=0.2)))
    assert np.abs(bent_strain(sheet, nets(-(x**2) / 3), (1, 1))).max() < 3e-4
    cylinders = nets(*(-(x**2) / (2 * radius) for radius in (30, 40, 4, 50, 10, 20, 60)))
    assert bent_strain(ridged, cylinders, (1, 1)) == pytest.approx([-0.1 / 4, 0.1 / 4], rel=0.08)
    # Milnor's bound: a cap of angular radius α spreads lengths by α / sin α. The square lies between two caps.
    least, most = bent_strain(sheet, nets(-(x**2 + y**2) / 6), (1, 1))
    assert (0.5 / 3) ** 2 / 6 < most - least < 2 * (0.71 / 3) ** 2 / 6


def test_a_closed_mesh_is_refused():
    ball = trimesh.creation.icosphere(1)
    with pytest.raises(GeometryError, match="closed"):
        unrolled_mesh(np.array(ball.vertices), np.array(ball.faces), np.zeros(len(ball.faces), int))


def test_names_stay_text(drawn):
    labels = drawn(piece_of(panel(1, 1).patch, (1, 1), name="<script>屋根&\n0\x00%%d"))["Labels"]
    assert any(text.startswith("<script>屋根& 0 %") for text in labels)
