"""The triangle formats: STL, OBJ, PLY and GLB."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from sunform.surfaces.triangles import Triangles, joined
from sunform.surfaces.units import METRES_PER_UNIT
from sunform.surfaces.writers.appearance import by_layer, face_colours, vertex_colours
from sunform.surfaces.writers.part import Model

# Single precision may move a vertex by this much, and by this share of a part's size, unremarked.
ROUNDING_M = 1e-4
ROUNDING_SHARE = 1e-5
Z_UP_TO_Y_UP = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])


def write_stl(path: Path, model: Model) -> list[str]:
    """Binary, or text when single precision would spoil the coordinates."""
    import trimesh

    mesh = trimesh.Trimesh(*_joined(model), process=False)
    header = f"sunform export; units: {model.units}; up: z"
    spoilt = max(_single_precision_loss(body.vertices, model.units) for body in model.bodies)
    if not spoilt:
        path.write_bytes(header.encode().ljust(80) + trimesh.exchange.stl.export_stl(mesh)[80:])
        return []
    mesh.metadata["name"] = header
    path.write_text(trimesh.exchange.stl.export_stl_ascii(mesh), encoding="ascii")
    return [
        "The model is far from the origin, so the STL is written as text with every digit. Many programs "
        f"read STL in single precision and will move its points by up to {spoilt * 1000:.3g} mm; "
        "use .obj, .ply or .3dm, or place the surface near the origin."
    ]


def write_obj(path: Path, model: Model) -> list[str]:
    """One object per part, with its cells as a group, and colours after each vertex's coordinates."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"# {model.description}; up: z\n")
        first = 1
        for body in model.bodies:
            name = re.sub(r"[\s#\\]", "_", body.name)
            file.write(f"o {name}\n")
            colours = (vertex_colours(body, model) / 255).round(3)
            for row in np.column_stack([body.vertices, colours]):
                file.write("v {} {} {} {} {} {}\n".format(*row.tolist()))
            for group, chosen in (name, ~body.is_cell), (f"{name}_cells", body.is_cell):
                if chosen.any():
                    file.write(f"g {group}\n")
                    np.savetxt(file, body.faces[chosen] + first, fmt="f %d %d %d")
            first += len(body.vertices)
    return []


def write_ply(path: Path, model: Model) -> list[str]:
    """Binary with double-precision coordinates, which trimesh does not write."""
    vertices, faces = _joined(model)
    bodies = model.bodies
    vertex_rows = np.empty(len(vertices), dtype=[("at", "<f8", 3), ("colour", "u1", 3)])
    vertex_rows["at"] = vertices
    vertex_rows["colour"] = np.concatenate([vertex_colours(body, model) for body in bodies])
    face_rows = np.empty(
        len(faces),
        dtype=[("count", "u1"), ("corners", "<i4", 3), ("colour", "u1", 3), ("value", "<f4"), ("cell", "u1")],
    )
    face_rows["count"], face_rows["corners"] = 3, faces
    face_rows["colour"] = np.concatenate([face_colours(body, model) for body in bodies])
    face_rows["value"] = np.concatenate([body.values for body in bodies])
    face_rows["cell"] = np.concatenate([body.is_cell for body in bodies])
    colour = [f"property uchar {channel}" for channel in ("red", "green", "blue")]
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"comment {model.description}; up: z",
        f"element vertex {len(vertices)}",
        *(f"property double {axis}" for axis in "xyz"),
        *colour,
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        *colour,
        "property float irradiation_kwh_m2",
        "property uchar is_cell",
        "end_header\n",
    ]
    with path.open("wb") as file:
        file.writelines(["\n".join(header).encode(), vertex_rows.tobytes(), face_rows.tobytes()])
    return []


def write_glb(path: Path, model: Model) -> list[str]:
    """Vertices are single precision, so each part's position goes in its node, which keeps every digit."""
    import trimesh

    scene, spoilt, opacities = trimesh.Scene(), 0.0, dict[str, float]()
    for whole in model.bodies:
        centre = (whole.vertices.min(axis=0) + whole.vertices.max(axis=0)) / 2
        spoilt = max(spoilt, _single_precision_loss(whole.vertices - centre, model.units))
        for _, body in by_layer(whole):
            srgb = vertex_colours(body, model) / 255
            linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
            mesh = trimesh.Trimesh(
                (body.vertices - centre) @ Z_UP_TO_Y_UP.T,
                body.faces,
                vertex_colors=(linear * 255).round().astype(np.uint8),
                process=False,
            )
            wanted = f"{body.name} cells" if body.is_cell.all() else body.name
            name = trimesh.util.unique_name(wanted, {*scene.geometry, str(scene.graph.base_frame)})
            move = trimesh.transformations.translation_matrix(Z_UP_TO_Y_UP @ centre)
            scene.add_geometry(mesh, node_name=name, geom_name=name, transform=move)
            opacities[name] = 1.0 if body.is_cell.any() else body.opacity

    def finish(tree: dict[str, Any]) -> None:
        # glTF's default material is a metal that cannot be seen from behind.
        levels = sorted({1.0, *opacities.values()}, reverse=True)
        tree["materials"] = [
            {
                "doubleSided": True,
                "alphaMode": "BLEND" if opacity < 1 else "OPAQUE",
                "pbrMetallicRoughness": {"metallicFactor": 0.0, "baseColorFactor": [1.0, 1.0, 1.0, opacity]},
            }
            for opacity in levels
        ]
        tree["asset"]["extras"] = {"description": model.description}
        for each in tree["meshes"]:
            each["primitives"][0]["material"] = levels.index(opacities[each["name"]])

    path.write_bytes(trimesh.exchange.gltf.export_glb(scene, include_normals=False, tree_postprocessor=finish))
    if not spoilt:
        return []
    return [
        f"GLB holds single precision, which moved points of this wide model by up to {spoilt * 1000:.2g} mm; "
        ".obj, .ply and .3dm keep every digit."
    ]


def _joined(model: Model) -> Triangles:
    return joined((body.vertices, body.faces) for body in model.bodies)


def _single_precision_loss(vertices: np.ndarray, units: str) -> float:
    """How far float32 moves a coordinate, in metres; zero if too little to matter."""
    metres = METRES_PER_UNIT[units]
    loss = float(np.abs(vertices.astype(np.float32) - vertices).max()) * metres
    return loss if loss > min(ROUNDING_M, ROUNDING_SHARE * np.ptp(vertices, axis=0).max() * metres) else 0.0
