"""Which way each triangle should face.

Triangles that share edges form patches, wound alike. Each patch faces, by the first rule that applies:
1. outward, if it is watertight;
2. to the open air, if its other side is shut in by the model (a wall or floor that is not joined up);
3. outward, if it is nearly closed;
4. skyward, unless it is about vertical;
5. as most of its area does in the file.
"""

from dataclasses import dataclass

import numpy as np

from sunform.surfaces.readers.arrays import dot, length
from sunform.surfaces.readers.exposure import Surroundings
from sunform.surfaces.readers.model import FLIP_ADVICE, Floats, Ints, Mask
from sunform.surfaces.triangles import area_vectors, components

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
        # No winding suits all of a Möbius band, or of a building with inner walls: cut at the conflicts.
        keep = ~(one_sided[links.faces[:, 0]] & (links.opposed | links.branching))
        links = _Links(links.faces[keep], links.opposed[keep], links.branching[keep])
        patch, turned, _ = _patches(len(faces), links.faces, links.opposed)

    vectors = area_vectors(vertices, faces)
    areas = length(vectors)
    turned ^= (np.bincount(patch, np.where(turned, -areas, areas)) < 0)[patch]
    vectors[turned] *= -1
    watertight = 2 * np.bincount(patch[links.faces[:, 0]], minlength=patch.max() + 1) == 3 * np.bincount(patch)
    side, hollow = _side_by_shape(vertices, faces, vectors, patch, watertight)
    reverse = (side < 0)[patch]
    # A lone sheet has nothing to be shut in by, and must stay of one piece however it is folded.
    if not watertight.all() and (len(side) > 1 or links.branching.any()):
        vectors[reverse] *= -1
        tried = ~watertight[patch]
        reverse ^= _turn_to_open_air(vertices, faces, joints, vectors, links, patch, tried, reverse)
    result = turned ^ reverse

    warnings = []
    if result.any():
        warnings.append(
            f"triangles turned over to agree with their neighbours and face outward or skyward: "
            f"{result.sum():,} of {len(faces):,}{FLIP_ADVICE}"
        )
    if doubled := int((watertight & ~hollow)[patch].sum()):
        warnings.append(
            f"triangles that form double-sided sheets of no thickness: {doubled:,}. As PV both sides count "
            "towards the area; export single-sided faces, or choose a side with select_tilt or select_azimuth"
        )
    return result, warnings


def _turn_to_open_air(
    vertices: Floats,
    faces: Ints,
    joints: Ints,
    vectors: Floats,
    links: _Links,
    patch: Ints,
    tried: Mask,
    reversed_: Mask,
) -> Mask:
    """(m,) the faces that rays speak against: whole patches first, then their smooth parts.

    The second round undoes false joins, as where a dormer's rim happens to lie on a wall's edge.
    """
    # Walls meet other surfaces and have windows. Louvres stand free, and may be nearly hidden by design.
    some_patch = np.zeros(joints.max() + 1, dtype=np.int64)
    some_patch[joints] = patch[:, None]
    shared = np.zeros(len(some_patch), dtype=bool)
    shared[joints[some_patch[joints] != patch[:, None]]] = True
    leaky = (np.bincount(patch, shared[joints].any(axis=1)) > 0)[patch]

    surroundings = Surroundings(vertices, faces)
    backward, buried = surroundings.judge(vectors, patch, tried, leaky)
    # Where neither side can be seen, nothing speaks against the file's winding.
    turn = backward | (buried & reversed_)
    vectors = np.where(turn[:, None], -vectors, vectors)
    a, b = (vectors[links.faces[:, k]] for k in (0, 1))
    smooth = dot(a, b) > _STRAIGHT_ON * length(a) * length(b)
    part = _patches(len(faces), links.faces[smooth], links.opposed[smooth])[0]
    creased = np.bincount(part)[part] < np.bincount(patch)[patch]
    return turn ^ surroundings.judge(vectors, part, tried & creased, leaky)[0]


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
    as_is, reversed_ = components(rows, columns, 2 * count).reshape(2, count)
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
