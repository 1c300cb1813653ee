import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sunform.surfaces import (
    GeometryError,
    bezier_tile,
    cell_outlines,
    dish,
    folded_tile,
    free_tile,
    nurbs,
    panel,
    tessellate,
    trough,
)

pytestmark = pytest.mark.filterwarnings("error")
GENES = np.random.default_rng(0).uniform([-0.375, 0] * 2, [0.375, 0.5] * 2, (200, 4))


def random_tiles(count):
    rng = np.random.default_rng(3)
    for genes in GENES[:count]:
        width, length = rng.uniform(0.1, 3, 2)
        ridge_u, ridge_v = rng.uniform(-0.3, 1.3, 2).clip(0, 1)
        yield bezier_tile(width, length, *genes)
        yield free_tile(width, length, rng.uniform(-0.3, 0.3, rng.integers(1, 6, 2)))
        yield folded_tile(width, length, depth_u=genes[1], ridge_u=ridge_u, depth_v=genes[3], ridge_v=ridge_v)


@pytest.mark.parametrize("cells", [(1, 1), (7, 4)])
def test_mesh_follows_the_surface(any_shape, cells, area_vectors, exact_area):
    mesh = tessellate(any_shape, cells, "standard")
    vectors = area_vectors(mesh)
    areas = np.linalg.norm(vectors, axis=1)
    assert areas.sum() == pytest.approx(exact_area(any_shape.patch), rel=0.003)
    assert areas.min() > 1e-4 * areas.mean()
    assert_allclose(np.linalg.norm(mesh.normals, axis=1), 1)
    assert np.einsum("fck,fk->fc", mesh.normals[mesh.faces], vectors / areas[:, None]).min() > 0.85
    assert_array_equal(np.unique(mesh.cell), np.arange(cells[0] * cells[1]))


def test_flat_directions_get_one_quad_per_cell():
    mesh = tessellate(panel(3, 2), (3, 2), "fine")
    assert len(mesh.faces) == 12
    x, y, _ = mesh.vertices[mesh.faces].mean(axis=1).T
    assert_array_equal(mesh.cell, np.floor(x + 1.5) * 2 + np.floor(y + 1))
    assert len(tessellate(bezier_tile(1, 1, 0.2, 0, 0.1, 0.3), (10, 10), "draft").faces) == 2 * 10 * 20
    assert len(tessellate(trough(1, 1, 60), (3, 1), "fine").u.cell) == 3


@pytest.mark.parametrize(("quality", "side", "median"), [("draft", 20, 0.004), ("fine", 40, 0.001)])
def test_bezier_tiles_have_one_size_of_mesh(quality, side, median, face_areas, exact_area):
    errors = []
    for genes in GENES:
        shape = bezier_tile(1, 1, *genes)
        mesh = tessellate(shape, (10, 10), quality)
        assert len(mesh.faces) == 2 * side**2
        errors.append(abs(face_areas(mesh).sum() / exact_area(shape.patch) - 1))
    assert np.median(errors) < median


def test_bezier_mesh_moves_smoothly_with_the_genes():
    steps = np.linspace(0, 1, 200)
    meshes = [tessellate(bezier_tile(1, 1, 0.7 * t - 0.35, 0.3, 0, 0.1 + 0.3 * t), (10, 10), "draft") for t in steps]
    assert np.abs(np.diff([mesh.vertices for mesh in meshes], axis=0)).max() < 0.005


def test_opposite_edges_match_bit_for_bit_and_faces_fill_the_footprint(area_vectors):
    for shape in random_tiles(30):
        mesh = tessellate(shape, (5, 6), "draft")
        grid = mesh.vertices.reshape(len(mesh.u.at), -1, 3)
        assert_array_equal(grid[[0, -1], :, 0].T, [[-shape.width / 2, shape.width / 2]] * grid.shape[1])
        assert_array_equal(grid[:, [0, -1], 1], [[-shape.length / 2, shape.length / 2]] * grid.shape[0])
        assert_array_equal(grid[0, :, 1:], grid[-1, :, 1:])
        assert_array_equal(grid[:, 0, ::2], grid[:, -1, ::2])
        assert_allclose(area_vectors(mesh).sum(axis=0), [0, 0, shape.footprint], atol=1e-12)
        assert len(np.unique(mesh.cell)) == 30


@pytest.mark.parametrize(
    "shape", [bezier_tile(1, 1, 0, 0, 0.3, 0.5), trough(1, 1, 150), dish(1, 90), free_tile(1, 1, [[0, 1, 0]])]
)
def test_cells_have_equal_areas(shape, face_areas):
    mesh = tessellate(shape, (8, 10), "fine")
    areas = np.bincount(mesh.cell, face_areas(mesh))
    assert_allclose(areas, areas.mean(), rtol=0.01)


@pytest.mark.parametrize("ridge", [0, 0.03, 0.37, 0.5, 1])
@pytest.mark.parametrize("cells", [(1, 1), (2, 2), (7, 10)])
def test_creases_lie_on_edges_and_cell_borders(ridge, cells, area_vectors):
    mesh = tessellate(folded_tile(2, 1, depth_u=0.2, ridge_u=ridge, depth_v=0.3, ridge_v=0.6), cells, "draft")
    vectors = area_vectors(mesh)
    normals = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    assert_allclose(mesh.normals[mesh.faces], normals[:, None].repeat(3, axis=1), atol=1e-9)
    exact = sum(
        np.linalg.norm(np.cross([2 * run_u, 0, rise_u], [0, run_v, rise_v]))
        for run_u, rise_u in [(ridge, 0.4), (1 - ridge, -0.4)]
        for run_v, rise_v in [(0.6, 0.3), (0.4, -0.3)]
    )
    assert np.linalg.norm(vectors, axis=1).sum() == pytest.approx(exact)
    # Both sides of a crease have the very same points, or rays would slip between them.
    assert len(np.unique(mesh.vertices, axis=0)) == (len(mesh.u.at) - 1) * (len(mesh.v.at) - 1)
    if cells != (1, 1):
        assert max(np.ptp(normals[mesh.cell == cell], axis=0).max() for cell in np.unique(mesh.cell)) < 1e-9


def test_repeated_control_points_make_a_crease_not_degenerate_triangles(face_areas):
    section = [(0, 0), (1, 1), (1, 1), (1, 1), (2, 0)]
    for degree in 1, 3:
        shape = nurbs([[[x, y, z] for y in (0, 1)] for x, z in section], degree=(degree, 1))
        mesh = tessellate(shape, (2, 1), "draft")
        assert_allclose(face_areas(mesh), np.full(4, np.sqrt(0.5)))
        assert_allclose(np.abs(mesh.normals), [[np.sqrt(0.5), 0, np.sqrt(0.5)]] * 8, atol=1e-5)


@pytest.mark.parametrize("rim_angle", [2, 45, 90, 150])
@pytest.mark.parametrize("round_", [False, True])
def test_interpolated_normals_focus_within_a_tenth_of_the_suns_radius(rim_angle, round_):
    shape = dish(2, rim_angle) if round_ else trough(1, 2, rim_angle)
    mesh = tessellate(shape, (1, 1), "draft")
    shares = np.random.default_rng(0).dirichlet([1, 1, 1], 20)
    points, normals = ((shares @ each[mesh.faces]).reshape(-1, 3) for each in (mesh.vertices, mesh.normals))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    reflected = 2 * normals[:, 2:] * normals - [0, 0, 1]
    wanted = ([0, 0, shape.focus] - points) * [round_, 1, 1]
    wanted /= np.linalg.norm(wanted, axis=1, keepdims=True)
    assert np.linalg.norm(reflected - wanted, axis=1).max() < 0.465e-3


def test_outlines_are_the_borders_of_the_kept_cells(any_shape, area_vectors):
    mesh = tessellate(any_shape, (4, 3), "draft")
    kept = np.arange(12) % 5 != 1
    for cell, outline in zip(np.flatnonzero(kept), cell_outlines(mesh, kept), strict=True):
        assert_array_equal(outline[0], outline[-1])
        assert np.linalg.norm(np.diff(outline, axis=0), axis=1).min() > 1e-6
        # Stokes: a border encloses the vector area of its faces.
        enclosed = np.cross(outline[:-1], outline[1:]).sum(axis=0) / 2
        assert_allclose(enclosed, area_vectors(mesh)[mesh.cell == cell].sum(axis=0), atol=1e-12)


@pytest.mark.parametrize(
    ("cells", "quality", "message"),
    [
        ((0, 1), "draft", "cells"),
        ((1.5, 1), "draft", "cells"),
        (3, "draft", "cells"),
        ((1, 1), "best", "quality"),
        ((10**9, 10**9), "draft", "limit"),
    ],
)
def test_bad_requests_are_explained(cells, quality, message):
    with pytest.raises(GeometryError, match=message):
        tessellate(panel(1, 1), cells, quality)
