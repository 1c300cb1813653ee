import numpy as np
import pytest
import trimesh

from sunform.surfaces.readers import read_model

CONTRARY = "stored normals point against"
WALL = np.array([[0, 0, 0], [2, 0, 0], [2, 0, 2], [0, 0, 2]], dtype=float)  # faces south
FACES = [[0, 1, 2], [0, 2, 3]]


def words(row):
    return " ".join(map(str, row))


def text_stl(normal):
    loops = ("".join(f"vertex {words(corner)}\n" for corner in WALL[face]) for face in FACES)
    facets = (f"facet normal {words(normal)}\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops)
    return f"solid s\n{''.join(facets)}endsolid s\n"


def binary_stl(normal):
    facets = (np.vstack([normal, WALL[face]]).astype("<f4").tobytes() + b"\0\0" for face in FACES)
    return bytes(80) + (2).to_bytes(4, "little") + b"".join(facets)


def obj(normal):
    points = "".join(f"v {words(corner)}\n" for corner in WALL)
    return f"{points}vn 1 0 0\nvn {words(normal)}\nf 1//2 2//2 3//2\nf 1/1/-1 3/1/-1 4\nvn 1 0 0\n"


def ply(normal, on_faces=False):
    stored = "property float nx\nproperty float ny\nproperty float nz\n", f" {words(normal)}"
    (vertex_keys, of_vertex), (face_keys, of_face) = (("", ""), stored) if on_faces else (stored, ("", ""))
    return (
        f"ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n{vertex_keys}"
        f"element face 2\nproperty list uchar int vertex_indices\n{face_keys}end_header\n"
        + "".join(f"{words(corner)}{of_vertex}\n" for corner in WALL)
        + "".join(f"3 {words(face)}{of_face}\n" for face in FACES)
    )


def glb(normal):
    mesh = trimesh.Trimesh(WALL, FACES, vertex_normals=[normal] * 4, process=False)
    return mesh.export(file_type="glb", include_normals=True)


@pytest.mark.parametrize(
    ("suffix", "write"),
    [
        ("stl", text_stl),
        ("stl", binary_stl),
        ("obj", obj),
        ("ply", ply),
        ("ply", lambda normal: ply(normal, on_faces=True)),
        ("glb", glb),
    ],
)
def test_normals_against_the_winding_are_reported(read, shapes, suffix, write):
    model = read(write([0, 1, 0]), f"a.{suffix}", up="z")
    assert shapes.said(model, CONTRARY, ": 2.", "flip")
    assert shapes.mesh(model).face_normals[:, 1] == pytest.approx([-1, -1])
    for harmless in ([0, -1, 0], [0, 0, 0], [1, 0.1, 0]):
        assert not shapes.said(read(write(harmless), f"a.{suffix}"), CONTRARY)


def test_rhino_mesh_normals(shapes, tmp_path):
    rhino = pytest.importorskip("rhino3dm")
    for y in (1, -1):
        mesh, file = rhino.Mesh(), rhino.File3dm()
        for corner in WALL:
            mesh.Vertices.Add(*corner)
            mesh.Normals.Add(0, y, 0)
        mesh.Faces.AddFace(0, 1, 2, 3)
        file.Objects.AddMesh(mesh)
        file.Write(str(tmp_path / "a.3dm"))
        assert shapes.said(read_model(tmp_path / "a.3dm"), CONTRARY) == (y == 1)


def test_concave_faces_and_unreadable_normals_raise_no_alarm(read, shapes):
    points = "".join(f"v {words(corner)}\n" for corner in np.roll(shapes.ell, -1, axis=0))
    face = "f " + " ".join(f"{k}//1" for k in range(1, 7))
    assert shapes.said(read(f"{points}vn 0 0 -1\n{face}"), CONTRARY, ": 1.")
    for normal in ("vn 0 0 1", "vn what", "vn nan nan nan"):
        assert not shapes.said(read(f"{points}{normal}\n{face}"), CONTRARY)
