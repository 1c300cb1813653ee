"""STEP: shapes as exact B-spline faces, meshes and solids as flat faces, cell outlines as curves."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.patch import Patch
from sunform.surfaces.triangles import area_vectors, components
from sunform.surfaces.writers.part import Body, Model, first_coincident, signed_volume
from sunform.surfaces.writers.step_text import StepText, listed, reals

# Each triangle is a face of its own, and CAD programs slow to a halt on many more.
MAX_FLAT_FACES = 200_000
# The four sides of a control net, anticlockwise: the side's points, its direction, and whether the
# loop runs with the parameter.
SIDES = ((np.s_[:, 0], 0, True), (np.s_[-1, :], 1, True), (np.s_[:, -1], 0, False), (np.s_[0, :], 1, False))


class _Face(NamedTuple):
    reference: str
    edges: list[str]


def write_step(path: Path, model: Model) -> list[str]:
    flat = sum(len(body.faces) for body in model.bodies if body.solid or not body.patches)
    if flat > MAX_FLAT_FACES:
        raise GeometryError(
            f"its meshes and solids have {flat:,} triangles, and the limit in STEP is {MAX_FLAT_FACES:,}; "
            "export one tile, or use .3dm, .obj or .stl."
        )
    with path.open("w", encoding="ascii", newline="\n") as file:
        step = StepText(file, replace(model, value_range=None).description, model.units)
        for body in model.bodies:
            if body.patches:
                _add_sheets(step, body.name, _exact_faces(step, body.patches))
            if body.solid:
                _add_solids(step, body)
            elif not body.patches:
                _add_sheets(step, body.name, _flat_faces(step, body))
            if body.outlines:
                _add_outlines(step, body)
        step.finish()
    return []


def _add_sheets(step: StepText, name: str, faces: list[_Face]) -> None:
    shells = [step.add(f"OPEN_SHELL('',{listed(faces[i].reference for i in each)})") for each in _shells(faces)]
    sheets = [step.add(f"SHELL_BASED_SURFACE_MODEL('',({shell}))") for shell in shells]
    step.product(name, "MANIFOLD_SURFACE_SHAPE_REPRESENTATION", sheets)


def _add_solids(step: StepText, body: Body) -> None:
    faces, solids = _flat_faces(step, body), []
    for members in _shells(faces):
        if signed_volume(body.vertices, body.faces[members]) < 0:
            raise GeometryError(
                f"surface {body.name!r} is closed, so its solid is hollow, which is not written as STEP; "
                "use .stl or .3dm, or export it without a thickness."
            )
        shell = step.add(f"CLOSED_SHELL('',{listed(faces[i].reference for i in members)})")
        solids.append(step.add(f"MANIFOLD_SOLID_BREP('',{shell})"))
    step.product(f"{body.name} solid", "ADVANCED_BREP_SHAPE_REPRESENTATION", solids)


def _add_outlines(step: StepText, body: Body) -> None:
    # Degree-1 splines, which more programs import than POLYLINE.
    curves = [
        _curve(step, 1, line, np.ones(len(line)), np.arange(-1, len(line) + 1).clip(0, len(line) - 1))
        for line in body.outlines
    ]
    group = step.add(f"GEOMETRIC_CURVE_SET('',{listed(curves)})")
    step.product(f"{body.name} cells", "GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION", [group])


def _shells(faces: list[_Face]) -> list[np.ndarray]:
    """The indices of each set of faces that shared edges hold together."""
    first_user: dict[str, int] = {}
    links = [(i, first_user.setdefault(edge, i)) for i, face in enumerate(faces) for edge in face.edges]
    first, second = np.array(links).T
    groups = components(first, second, len(faces))
    return np.split(groups.argsort(kind="stable"), np.bincount(groups).cumsum()[:-1])


def _face(step: StepText, surface: str, loop: list[tuple[str, bool]]) -> _Face:
    """A face bounded by edges, each with whether the loop follows its direction."""
    used = [step.add(f"ORIENTED_EDGE('',*,*,{edge},{'.T.' if along else '.F.'})") for edge, along in loop]
    ring = step.add(f"EDGE_LOOP('',{listed(used)})")
    bound = step.add(f"FACE_OUTER_BOUND('',{ring},.T.)")
    return _Face(step.add(f"ADVANCED_FACE('',({bound}),{surface},.T.)"), [edge for edge, _ in loop])


def _flat_faces(step: StepText, body: Body) -> list[_Face]:
    points = [step.point(at) for at in body.vertices]
    corners = [step.vertex(at) for at in body.vertices]
    edges: dict[tuple[int, int], str] = {}
    directions: dict[tuple[int, int], str] = {}
    faces = []
    for triangle, normal in zip(body.faces.tolist(), area_vectors(body.vertices, body.faces), strict=True):
        loop = []
        for start, end in pairwise([*triangle, triangle[0]]):
            a, b = min(start, end), max(start, end)
            if (a, b) not in edges:
                directions[a, b] = step.direction(body.vertices[b] - body.vertices[a])
                vector = step.add(f"VECTOR('',{directions[a, b]},1.)")
                line = step.add(f"LINE('',{points[a]},{vector})")
                edges[a, b] = step.add(f"EDGE_CURVE('',{corners[a]},{corners[b]},{line},.T.)")
            loop.append((edges[a, b], start < end))
        frame = step.add(f"AXIS2_PLACEMENT_3D('',{points[a]},{step.direction(normal)},{directions[a, b]})")
        faces.append(_face(step, step.add(f"PLANE('',{frame})"), loop))
    return faces


def _exact_faces(step: StepText, patches: tuple[Patch, ...]) -> list[_Face]:
    """Faces that share their edges wherever the patches' borders have the same control points."""
    pieces = [piece for patch in patches for piece in _smooth_pieces(patch.clamped())]
    points = np.concatenate([piece.points.reshape(-1, 3) for piece in pieces])
    numbers = np.split(first_coincident(points), np.cumsum([piece.weights.size for piece in pieces])[:-1])
    corners: dict[int, str] = {}
    edges: dict[tuple[int, ...], str] = {}

    def corner(number: int) -> str:
        if number not in corners:
            corners[number] = step.vertex(points[number])
        return corners[number]

    faces = []
    for piece, net in zip(pieces, numbers, strict=True):
        loop = []
        for side, axis, along in SIDES:
            key = tuple(net.reshape(piece.weights.shape)[side].tolist())
            if len(set(key)) == 1:
                continue  # pinched to a point, as at the centre of a dish
            if key[::-1] in edges:
                key, along = key[::-1], not along
            elif key not in edges:
                degree, knots = ((piece.degree_u, piece.knots_u), (piece.degree_v, piece.knots_v))[axis]
                curve = _curve(step, degree, piece.points[side], piece.weights[side], knots)
                edges[key] = step.add(f"EDGE_CURVE('',{corner(key[0])},{corner(key[-1])},{curve},.T.)")
            loop.append((edges[key], along))
        faces.append(_face(step, _surface(step, piece), loop))
    return faces


def _smooth_pieces(patch: Patch) -> Iterator[Patch]:
    """A clamped patch cut wherever its knots allow a crease: solid modellers reject creased faces."""
    for rows, knots_u in _smooth_runs(patch.degree_u, patch.knots_u):
        for columns, knots_v in _smooth_runs(patch.degree_v, patch.knots_v):
            points, weights = patch.points[rows, columns], patch.weights[rows, columns]
            sizes = [np.abs(np.diff(points, axis=axis)).max() for axis in (0, 1)]
            if min(sizes) > 1e-9 * max(sizes):
                yield replace(patch, points=points, weights=weights, knots_u=knots_u, knots_v=knots_v)


def _smooth_runs(degree: int, knots: np.ndarray) -> Iterator[tuple[slice, np.ndarray]]:
    """The control points and clamped knots between each pair of knots of full multiplicity."""
    values, counts = np.unique(knots, return_counts=True)
    for start, end in pairwise(values[counts >= degree]):
        first, last = knots.searchsorted(start, "right") - degree - 1, knots.searchsorted(end)
        yield slice(first, last), knots[first : last + degree + 1].clip(start, end)


def _curve(step: StepText, degree: int, points: np.ndarray, weights: np.ndarray, knots: np.ndarray) -> str:
    spline = f"{degree},{listed(map(step.point, points))},.UNSPECIFIED.,.U.,.U."
    spacing = "{},{},.UNSPECIFIED.".format(*_knot_lists(knots))
    if (weights == 1).all():
        return step.add(f"B_SPLINE_CURVE_WITH_KNOTS('',{spline},{spacing})")
    return step.add(
        f"(BOUNDED_CURVE() B_SPLINE_CURVE({spline}) B_SPLINE_CURVE_WITH_KNOTS({spacing}) CURVE() "
        f"GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_CURVE({reals(weights)}) REPRESENTATION_ITEM(''))"
    )


def _surface(step: StepText, patch: Patch) -> str:
    net = listed(listed(map(step.point, row)) for row in patch.points)
    spline = f"{patch.degree_u},{patch.degree_v},{net},.UNSPECIFIED.,.U.,.U.,.U."
    (counts_u, values_u), (counts_v, values_v) = _knot_lists(patch.knots_u), _knot_lists(patch.knots_v)
    spacing = f"{counts_u},{counts_v},{values_u},{values_v},.UNSPECIFIED."
    if (patch.weights == 1).all():
        return step.add(f"B_SPLINE_SURFACE_WITH_KNOTS('',{spline},{spacing})")
    return step.add(
        f"(BOUNDED_SURFACE() B_SPLINE_SURFACE({spline}) B_SPLINE_SURFACE_WITH_KNOTS({spacing}) "
        f"GEOMETRIC_REPRESENTATION_ITEM() RATIONAL_B_SPLINE_SURFACE({listed(map(reals, patch.weights))}) "
        "REPRESENTATION_ITEM('') SURFACE())"
    )


def _knot_lists(knots: np.ndarray) -> tuple[str, str]:
    values, counts = np.unique(knots, return_counts=True)
    return listed(map(str, counts.tolist())), reals(values)
