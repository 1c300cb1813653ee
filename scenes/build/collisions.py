"""Geometry that cannot be built: under the ground, or through itself."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from sunform.raytrace import Body, Ground, Scene, cast
from sunform.scenes.build.placement import tracker_rotations
from sunform.scenes.build.surface import Surface
from sunform.scenes.errors import InputError
from sunform.scenes.study import AnySurface, Tile
from sunform.surfaces import Mesh
from sunform.surfaces.freeform import faces_inward

_TOUCHING = 1e-3  # m: less than this is rounding in a file or a hand-typed position
_AFLOAT = 30.0  # m: a drawing whose lowest point is higher probably has its ground elsewhere
_THICKEST_SLAB = 1.0  # m
_MOST_PROBES = 20_000


def heights(surface: Surface, ground: Ground) -> tuple[float, float]:
    """Its lowest and highest point above the ground, in any pose that it takes."""
    up, place = np.array(ground.normal), surface.placement
    if surface.mover:
        corners = np.unique(place.offsets, axis=0)
        inward = up @ tracker_rotations(surface.mover, place.frame)
        reach, shift, base = surface.vertices @ inward.T, corners @ inward.T, place.anchors @ up
        low = base.min() + (reach.min(axis=0) + shift.min(axis=0)).min()
        high = base.max() + (reach.max(axis=0) + shift.max(axis=0)).max()
    else:
        low, high = place.bounds(surface.vertices, up)
    level = np.dot(ground.point, up)
    return float((low - level) / up[2]), float((high - level) / up[2])


def check_height(surface: Surface, ground: Ground) -> None:
    low, high = heights(surface, ground)
    depth = -(high if surface.keys.role == "obstacle" else low)
    if depth > _TOUCHING and not surface.endless:
        raising = "raise it with position (its centre) or clearance"
        drawn = f'Set [site] ground_level to a number or to "model", or {raising}'
        remedy = drawn if surface.keys.drawn else f"{raising.capitalize()}, or lower [site] ground_level"
        raise InputError(f"it reaches {-low:.3g} m under the ground. {remedy}.")


def height_warnings(surfaces: Sequence[Surface], ground: Ground) -> list[str]:
    lowest = {surface.name: heights(surface, ground)[0] for surface in surfaces if surface.shape is None}
    remedy = "If that is not meant, set [site] ground_level to the z of the ground outside"
    if lowest and min(lowest.values()) > _AFLOAT:
        return [f'The imported geometry starts {min(lowest.values()):.0f} m above the ground. {remedy}, or to "model".']
    return [
        f'Surface "{name}" reaches {-low:.3g} m under the ground, which hides that part. {remedy}.'
        for name, low in lowest.items()
        if low < -0.1
    ]


def shape_warnings(keys: AnySurface, mesh: Mesh | None = None) -> tuple[str, ...]:
    if mesh and keys.drawn and keys.role != "obstacle" and faces_inward(mesh):
        return (
            f'Surface "{keys.name}" is closed, and its active side is the inside. For the outside, list the rows '
            "of control_points and weights in the opposite order, and mirror knots_u.",
        )
    if (
        isinstance(keys, Tile)
        and max(keys.shift_u, keys.shift_v) < -0.25
        and min(keys.amplitude_u, keys.amplitude_v) > 0
    ):
        return (
            f'Surface "{keys.name}" overhangs along both sides, so it passes through itself near its corners. '
            "To build it, keep shift_u or shift_v above -0.25.",
        )
    return ()


def check_rows(surface: Surface) -> None:
    place, keys = surface.placement, surface.keys
    if place.rows == 1 or keys.role in ("obstacle", "sensor"):
        return
    # Trackers pass through level, where their rows are closest to colliding.
    turned = place.frame if surface.mover else place.rotations[0]
    step = np.abs((place.frame[:, 1] * place.pitch if surface.mover else place.row_step) @ turned)
    size = np.ptp(surface.vertices, axis=0)
    if surface.shape and surface.shape.periodic:
        size[:2] = surface.shape.width * place.repeat[0], surface.shape.length * place.repeat[1]
    if not keys.row_turn and ((step[:2] > size[:2] - _TOUCHING).any() or step[2] > size[2] + _TOUCHING):
        return
    per_row, tiles = surface.modules // place.rows, place.repeat[0] * place.repeat[1]
    if surface.mover or (size[2] < _TOUCHING and not keys.row_turn):
        collide = True
    else:
        whole, faces = surface.body(), len(surface.faces)
        front, behind = (Body(whole.vertices, whole.faces[k * faces : (k + tiles) * faces]) for k in (0, per_row))
        collide = _cross(front, behind)
    if collide:
        raise InputError(
            f"its rows intersect at a pitch of {place.pitch:.4g} m. Give a pitch of at least {size[1]:.4g} m, "
            "or a row_gap."
        )


def check_pairs(surfaces: Sequence[Surface]) -> None:
    """Drawings are spared: their parts often overlap a little, and buried cells show in a warning."""
    made = [s for s in surfaces if s.keys.role != "obstacle" and not s.keys.drawn]
    if len(made) < 2:
        return
    boxes = {s.name: np.array([s.placement.bounds(s.vertices, axis) for axis in np.eye(3)]) for s in made}
    for one, other in itertools.combinations(made, 2):
        a, b = boxes[one.name], boxes[other.name]
        if (np.minimum(a[:, 1], b[:, 1]) >= np.maximum(a[:, 0], b[:, 0]) - 1e-9).all():
            bodies = one.body(), other.body()
            if _cross(*bodies) or _cross(*bodies[::-1]):
                raise InputError(f'surfaces "{one.name}" and "{other.name}" intersect. Move one with position.')


def doubled_share(surface: Surface) -> float:
    """The share of a drawing's area that lies in other faces of it, turned the same way, and so counts twice."""
    area, _, alike, depth = _behind(surface, _TOUCHING)
    return float(area[(depth < 2 * _TOUCHING) & (alike > 0.999)].sum() / area.sum())


def underside_share(surface: Surface) -> float:
    """The share of a drawing's area that faces down, with a parallel top of its own just above."""
    area, normals, alike, depth = _behind(surface, -_TOUCHING)
    down = normals @ surface.placement.rotations[0][2] < -0.5
    return float(area[down & (depth < _THICKEST_SLAB) & (alike < -0.999)].sum() / area.sum())


def _behind(surface: Surface, lift: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Some faces' areas and normals, and the cosine and depth of another face met from `lift` above each."""
    probed = np.arange(0, len(surface.faces), len(surface.faces) // _MOST_PROBES + 1)
    normals = surface.area_vectors / surface.face_area[:, None]
    starts = surface.vertices[surface.faces[probed]].mean(axis=1) + lift * normals[probed]
    met, depth = cast(Scene([Body(surface.vertices, surface.faces)], None), starts, -normals[probed])
    alike = (normals[met] * normals[probed]).sum(axis=1) * (met != probed)
    return surface.face_area[probed], normals[probed], alike, depth


def cuts_into(surface: Surface, obstacle: Surface) -> bool:
    """Whether it passes through the obstacle. Lying on it or touching it does not count."""
    from trimesh.graph import face_adjacency

    body = surface.body()
    neighbours = face_adjacency(surface.faces) + len(surface.faces) * np.arange(surface.modules)[:, None, None]
    pairs = neighbours.reshape(-1, 2)
    # Lines between neighbours find a cut that runs exactly along the triangles' edges.
    centres = body.vertices[body.faces[pairs[:: len(pairs) // _MOST_PROBES + 1]]].mean(axis=2)
    inner = _inner_lines(_probed(body))
    starts, lines = np.vstack([inner[0], centres[:, 0]]), np.vstack([inner[1], centres[:, 1] - centres[:, 0]])
    other = obstacle.body()
    met, reach = cast(Scene([other], None, origin=starts[0]), starts, lines)
    # A line along a wall meets it by rounding alone; one that crosses it leaves it at an angle.
    crossing = np.flatnonzero(reach < 1)
    a, b, c = other.vertices[other.faces[met[crossing]].T]
    across = np.cross(b - a, c - a)
    depth = np.abs((lines[crossing] * across).sum(axis=1)) / np.linalg.norm(across, axis=1)
    return bool((depth * np.minimum(reach[crossing], 1 - reach[crossing]) > _TOUCHING).any())


def _cross(one: Body, other: Body) -> bool:
    """Whether the first body's triangles pass through the second, or lie in it."""
    corners = _probed(one)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    pins = 1e-4 * normals / np.linalg.norm(normals, axis=1, keepdims=True)
    inner = _inner_lines(corners)
    starts, lines = np.vstack([inner[0], corners.mean(axis=1) - pins]), np.vstack([inner[1], 2 * pins])
    return bool((cast(Scene([other], None, origin=corners[0, 0]), starts, lines)[1] < 1).any())


def _probed(body: Body) -> np.ndarray:
    return body.vertices[body.faces[:: len(body.faces) // _MOST_PROBES + 1]]


def _inner_lines(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The starts and vectors of lines just inside the edges of (n, 3, 3) triangles."""
    centres = corners.mean(axis=1, keepdims=True)
    inset = centres + 0.97 * (corners - centres)
    return inset.reshape(-1, 3), (np.roll(inset, 1, axis=1) - inset).reshape(-1, 3)
