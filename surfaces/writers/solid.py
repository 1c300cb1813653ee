"""A watertight solid behind a surface's active side."""

import math
from dataclasses import replace

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.triangles import area_vectors, components
from sunform.surfaces.writers.part import Body, signed_volume

# Faces that meet at less than about 11° share one offset direction instead of being mitred.
MITRE_CUTOFF = 0.01
LONGEST_MITRE = 5  # thicknesses: at a cusp a true mitre would be an endless fin
THIN_WALL = 0.8
RAYS_AT_ONCE = 300_000


def thickened(body: Body, thickness: float) -> tuple[Body, list[str]]:
    """The solid, whose front faces are the body's own and come first, and any warnings. In metres."""
    vertices, front, border = _manifold(body)
    normals = area_vectors(vertices, front)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    backwards = -_mitres(vertices, front, normals)
    count, (a, b) = len(vertices), border.T
    rim = np.column_stack([b, a, a + count, b, a + count, b + count]).reshape(-1, 3)
    added = len(front) + len(rim)
    solid = replace(
        body,
        vertices=np.concatenate([vertices, vertices + thickness * backwards]),
        faces=np.concatenate([front, front[:, ::-1] + count, rim]),
        values=np.concatenate([body.values, np.full(added, np.nan)]),
        is_cell=np.concatenate([body.is_cell, np.zeros(added, dtype=bool)]),
        solid=True,
    )

    warnings = []
    start = f"The {thickness * 1000:g} mm solid of {body.name!r}"
    limit = _thickest(vertices, front, normals, backwards)
    if thickness >= limit:
        if signed_volume(solid.vertices, solid.faces) <= 0:
            raise GeometryError(
                f"{start[0].lower() + start[1:]} would be inside out; give a thickness below "
                f"{_rounded_down(limit):g} m (thickness is in metres)."
            )
        warnings.append(
            f"{start} cuts itself where its back folds over at a tight bend. "
            f"Give a thickness below {_rounded_down(limit):g} m, or repair the solid before printing."
        )
    elif _crosses_itself(solid):
        warnings.append(
            f"{start} cuts itself where one part of the surface comes that close behind another, or "
            "crosses it. Give a smaller thickness, or repair the solid before printing."
        )
    thinnest = -np.einsum("fck,fk->fc", backwards[front], normals).max()
    if not warnings and thinnest < THIN_WALL:
        warnings.append(
            f"{start} thins to {max(thinnest, 0) * thickness * 1000:.2g} mm at corners where sharp "
            "folds meet; check that this is strong enough."
        )
    return solid, warnings


def _manifold(body: Body) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Vertices, faces and directed border edges, with pieces that touch only at a point taken apart."""
    count = len(body.vertices)
    corner = np.arange(body.faces.size)
    following = np.roll(corner.reshape(-1, 3), -1, axis=1).ravel()
    start = body.faces.ravel().astype(np.int64)
    edges, opposite = start * count + start[following], start[following] * count + start
    order = edges.argsort()
    repeated = np.flatnonzero(np.diff(edges[order]) == 0)
    if len(repeated):
        x, y, z = body.vertices[start[order[repeated[0]]]]
        raise GeometryError(
            f"surface {body.name!r} has no single back to thicken: at ({x:.3f}, {y:.3f}, {z:.3f}) more than "
            "two faces share an edge, or neighbours face opposite ways. Export it without a thickness, "
            "or mend the mesh."
        )
    twin = order[edges[order].searchsorted(opposite).clip(max=len(edges) - 1)]
    inner = edges[twin] == opposite
    fan = components(corner[inner], following[twin][inner], len(corner))
    vertices = body.vertices[start[np.unique(fan, return_index=True)[1]]]
    return vertices, fan.reshape(-1, 3), np.column_stack([fan, fan[following]])[~inner]


def _mitres(vertices: np.ndarray, faces: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """For each vertex, the move (n, 3) that comes closest to lifting every face around it by one."""
    from trimesh.triangles import angles

    corners = vertices[faces]
    corners = corners - corners[:, :1]
    # trimesh gives zero angles for triangles that are small in absolute terms, or slivers.
    weights = angles(corners / np.abs(corners).max(axis=(1, 2), keepdims=True)) + 1e-6
    mean, spread = np.zeros((len(vertices), 3)), np.zeros((len(vertices), 3, 3))
    np.add.at(mean, faces, weights[..., None] * normals[:, None])
    for k in range(3):
        np.add.at(spread, faces[:, k], weights[:, k, None, None] * normals[:, :, None] * normals[:, None])
    total = np.bincount(faces.ravel(), weights.ravel())[:, None]
    along_mean = mean * total / np.maximum((mean**2).sum(axis=1, keepdims=True), 1e-6 * total**2)
    shortfall = mean - np.einsum("nij,nj->ni", spread, along_mean)
    moves = along_mean + np.einsum("nij,nj->ni", np.linalg.pinv(spread, MITRE_CUTOFF, True), shortfall)
    return moves / np.maximum(np.linalg.norm(moves, axis=1, keepdims=True) / LONGEST_MITRE, 1)


def _thickest(vertices: np.ndarray, faces: np.ndarray, normals: np.ndarray, backwards: np.ndarray) -> float:
    """The thickness at which the first back face shrinks to nothing and turns over."""
    sides, moves = (each[faces[:, 1:]] - each[faces[:, :1]] for each in (vertices, backwards))

    def area(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        return (np.cross(first[:, 0], second[:, 1]) * normals).sum(axis=1)

    # A back face's area is a + b t + c t²; solved for 1/t, since c is often zero.
    a, b, c = area(sides, sides), area(sides, moves) + area(moves, sides), area(moves, moves)
    discriminant = b * b - 4 * a * c
    # Behind a dome both roots coincide, and the mesh's unevenness can make them slightly complex.
    real = discriminant > -0.1 * b * b
    inverse = ((np.sqrt(discriminant.clip(0)) - b) / (2 * a))[real].max(initial=0)
    return float(1 / inverse) if inverse > 0 else math.inf


def _crosses_itself(solid: Body) -> bool:
    """Whether a ray sent around the edge of any face, just above and inside it, meets another face."""
    from embreex.mesh_construction import TriangleMesh
    from embreex.rtcore_scene import EmbreeScene

    low, high = solid.vertices.min(axis=0), solid.vertices.max(axis=0)
    local = (solid.vertices - (low + high) / 2) / (high - low).max()
    scene = EmbreeScene()
    TriangleMesh(scene, local.astype(np.float32), solid.faces.astype(np.int32))
    lift, inset = 5e-7, 2e-5  # of the model's size: clear of float32 rounding, and of sharp valleys
    for faces in np.array_split(solid.faces, 3 * len(solid.faces) // RAYS_AT_ONCE + 1):
        corners, vectors = local[faces], area_vectors(local, faces)
        opposite = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1), axis=2)
        areas, perimeters = np.linalg.norm(vectors, axis=1), opposite.sum(axis=1)
        wide = areas > inset * perimeters
        if not wide.any():
            continue
        corners, vectors, opposite = corners[wide], vectors[wide], opposite[wide]
        areas, perimeters = areas[wide, None, None], perimeters[wide, None, None]
        incentres = (corners * opposite[..., None]).sum(axis=1, keepdims=True) / perimeters
        corners += (incentres - corners) * inset * perimeters / (2 * areas) + lift * vectors[:, None] / areas
        steps = (np.roll(corners, -1, axis=1) - corners).reshape(-1, 3)
        origins, directions = corners.reshape(-1, 3), steps / np.linalg.norm(steps, axis=1, keepdims=True)
        hit = scene.run(origins.astype(np.float32), directions.astype(np.float32))
        # These rays graze their own face, where single precision reports hits that are not there.
        found = hit >= 0
        if _pierces(origins[found], steps[found], local[solid.faces[hit[found]]]).any():
            return True
    return False


def _pierces(origins: np.ndarray, steps: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """Whether each segment, `origins` (k, 3) to `origins + steps`, goes through its triangle (k, 3, 3)."""
    spokes = triangles - origins[:, None]
    fans = np.cross(spokes, np.roll(spokes, -1, axis=1))
    sides = np.einsum("kcx,kx->kc", fans, steps)
    reach = np.einsum("kx,kx->k", fans[:, 0], spokes[:, 2])
    sign = np.sign(reach)
    return (sides * sign[:, None] >= 0).all(axis=1) & (np.abs(reach) < sides.sum(axis=1) * sign)


def _rounded_down(value: float) -> float:
    """To two significant figures."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.floor(value / step) * step
