"""Which way each triangle should face.

Triangles that share edges form patches, wound alike. Each patch then faces, by the first rule that applies:
1. outward, if it is watertight;
2. to the open air, if its other side is shut in by the model (a wall or floor that is not joined up);
3. outward, if it is nearly closed;
4. skyward, unless it is about vertical;
5. as most of its area does in the file.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sunform.surfaces.readers.arrays import area_vectors, dot, length
from sunform.surfaces.readers.exposure import open_side
from sunform.surfaces.readers.model import Floats, Ints, Mask

# Net opening over area: 0.2 for a cube without a floor, 0.33 for three of its walls, 0.5 for a bowl.
_NEARLY_CLOSED = 0.25
_ABOUT_VERTICAL = np.sin(np.radians(6))
_STRAIGHT_ON = np.cos(np.radians(30))


@dataclass(frozen=True, eq=False)
class _Links:
    """Pairs of faces (k, 2) that continue each other across an edge."""

    faces: Ints
    opposed: Mask  # wound against each other in the file
    branching: Mask  # a third face meets them there


def faces_to_turn(vertices: Floats, faces: Ints, joints: Ints) -> tuple[Mask, list[str]]:
    """(m,) the faces to reverse, and warnings. `joints` is `faces` with touching corners numbered alike."""
    vertices = vertices - (vertices.min(axis=0) + vertices.max(axis=0)) / 2
    links = _links(vertices, faces, joints)
    patch, turned, one_sided = _patches(len(faces), links.faces, links.opposed)
    if one_sided.any():
        # No winding suits all of such a patch (a Möbius band, walls inside a building): cut it at the conflicts.
        keep = ~(one_sided[links.faces[:, 0]] & (links.opposed | links.branching))
        links = _Links(links.faces[keep], links.opposed[keep], links.branching[keep])
        patch, turned, _ = _patches(len(faces), links.faces, links.opposed)

    vectors = area_vectors(vertices, faces)
    areas = length(vectors)
    turned ^= (np.bincount(patch, np.where(turned, -areas, areas)) < 0)[patch]
    vectors[turned] *= -1
    watertight = 2 * np.bincount(patch[links.faces[:, 0]], minlength=patch.max() + 1) == 3 * np.bincount(
        patch
    )
    side, hollow = _side_by_shape(vertices, faces, vectors, patch, watertight)
    if len(side) > 1 and not watertight.all():
        seen = open_side(vertices, faces, vectors, patch, np.flatnonzero(~watertight))
        side = np.where(seen != 0, seen, side)
    result = turned ^ (side < 0)[patch]

    warnings = []
    if result.any():
        warnings.append(
            f"triangles turned over to agree with their neighbours and face outward or skyward: "
            f"{result.sum():,} of {len(faces):,}. Set flip = true if the other side is the active one"
        )
    if doubled := int((watertight & ~hollow)[patch].sum()):
        warnings.append(
            f"triangles that form double-sided sheets of no thickness: {doubled:,}. As PV both sides count "
            "towards the area; export single-sided faces, or choose a side with select_tilt or select_azimuth"
        )
    return result, warnings


def _links(vertices: Floats, faces: Ints, joints: Ints) -> _Links:
    start, end = joints.ravel(), np.roll(joints, -1, axis=1).ravel()
    key = np.minimum(start, end) * (joints.max() + 1) + np.maximum(start, end)
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    sharing = np.diff(first, append=len(key))
    pairs = order[first[sharing == 2, None] + np.arange(2)]
    # Of three faces at an edge, two that run straight on are one surface and the third is a fin or a
    # partition. Four say nothing: two boxes that touch along an edge run straight into each other.
    through = _straight_pairs(vertices, faces, order[first[sharing == 3, None] + np.arange(3)])
    sides = np.concatenate([pairs, through])
    return _Links(sides // 3, start[sides[:, 0]] == start[sides[:, 1]], np.arange(len(sides)) >= len(pairs))


def _straight_pairs(vertices: Floats, faces: Ints, sides: Ints) -> Ints:
    """From triples of triangle sides (3 × face + corner) on one edge, the only pair that runs straight on."""
    a, b, c = (vertices[faces[sides // 3, (sides + k) % 3]] for k in range(3))
    along = (b - a) / length(b - a)[..., None]
    away = c - a - along * dot(c - a, along)[..., None]
    away /= length(away)[..., None]
    straight = dot(away, np.roll(away, -1, axis=1)) < -_STRAIGHT_ON
    edge, k = np.nonzero(straight & (straight.sum(axis=1) == 1)[:, None])
    return np.stack([sides[edge, k], sides[edge, (k + 1) % 3]], axis=1)


def _patches(count: int, pairs: Ints, opposed: Mask) -> tuple[Ints, Mask, Mask]:
    """Per face: its patch, whether to reverse it to agree with that patch, and whether none can agree.

    Each face is two nodes, as it is and reversed. An orientable patch makes two mirror-image components.
    """
    a, b = pairs.astype(np.int32).T
    shift = opposed.astype(np.int32) * count
    rows, columns = np.concatenate([a, a + count]), np.concatenate([b + shift, b + count - shift])
    graph = coo_array((np.ones(len(rows), dtype=bool), (rows, columns)), shape=(2 * count, 2 * count))
    as_is, reversed_ = connected_components(graph, directed=False)[1].reshape(2, count)
    patch = np.unique(np.minimum(as_is, reversed_), return_inverse=True)[1]
    return patch, as_is > reversed_, as_is == reversed_


def _side_by_shape(
    vertices: Floats, faces: Ints, vectors: Floats, patch: Ints, watertight: Mask
) -> tuple[Floats, Mask]:
    """Per patch: +1 to keep it, −1 to reverse it, 0 for no opinion; and whether it encloses a volume."""

    def total(values: Floats) -> Floats:
        return np.stack([np.bincount(patch, column) for column in values.T], axis=1)

    areas = length(vectors)
    area = np.bincount(patch, areas)
    offsets = sum(vertices[faces[:, k]] for k in range(3)) / 3
    offsets -= (total(offsets * areas[:, None]) / area[:, None])[patch]
    radius = np.sqrt(np.bincount(patch, areas * dot(offsets, offsets)) / area)
    volume = np.bincount(patch, dot(offsets, vectors)) / 3
    net = total(vectors)
    opening = length(net)

    # An open patch's volume depends on the point it is measured from, by about opening × radius / 3.
    hollow = np.abs(volume) > opening * radius / 3 + 1e-7 * area * radius
    shell = hollow & (watertight | (opening < _NEARLY_CLOSED * area))
    leaning = np.abs(net[:, 2]) > _ABOUT_VERTICAL * opening + 1e-6 * area
    return np.where(shell, np.sign(volume), np.sign(net[:, 2]) * leaning), hollow
