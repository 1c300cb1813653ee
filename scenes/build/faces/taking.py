"""One selection applied to a drawing: by name and direction, with area counted once, then by height and sky."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace

import numpy as np

from sunform.raytrace import Ground
from sunform.scenes.build.faces.select_by_sky import OpenSky
from sunform.scenes.build.ground import AT_ZERO
from sunform.scenes.errors import InputError
from sunform.scenes.study import SelectionKeys
from sunform.surfaces.readers import (
    JUST_BEFORE_M,
    Fate,
    Model,
    clip,
    cut_layers,
    find_sheets,
    named,
    named_on_back,
    refine,
    select_faces,
)
from sunform.surfaces.readers.arrays import length, square_metres
from sunform.surfaces.triangles import area_vectors

NOBODY = -1
_WORTH_SAYING = 0.02  # of the selected area
_HOST_EDGE = 0.5  # m to which a host's faces are cut where they pass select_sky in part
_CELLAR_DEPTH = 2.5  # m
_OPENINGS = ("IfcWindow", "IfcDoor")
_WALL = 0.2  # the most that a wall's normal rises


@dataclass(frozen=True, eq=False)
class Drawing:
    """A model as the selections so far have left it, with what is known of each face."""

    model: Model
    owner: np.ndarray  # (m,) the number of the selection that took it, or NOBODY
    chosen: np.ndarray  # (m,) whether it has passed the present selection so far
    fate: np.ndarray  # (m,) a Fate, in the present selection

    @classmethod
    def of(cls, model: Model) -> Drawing:
        count = len(model.faces)
        return cls(model, np.full(count, NOBODY), np.ones(count, bool), np.zeros(count, int))

    def remade(self, vertices: np.ndarray, faces: np.ndarray, parent: np.ndarray) -> Drawing:
        model = self.model.remade(vertices, faces, parent)
        return Drawing(model, self.owner[parent], self.chosen[parent], self.fate[parent])

    def areas(self, some: np.ndarray) -> np.ndarray:
        return length(area_vectors(self.model.vertices, self.model.faces[some]))

    @property
    def open(self) -> np.ndarray:
        return self.chosen & (self.fate == Fate.OPEN)


@dataclass(frozen=True)
class Request:
    keys: SelectionKeys
    north: float
    ground: Ground | None  # None leaves what is underground as it is
    ground_guessed: bool = False  # it is the model's lowest point
    count_once: bool = True  # an obstacle casts the same shade however often it is drawn
    max_edge: float | None = None
    flip: bool = False  # it takes the other side than the first surface of its file
    for_cladding: bool = False
    # The study's other drawings, each with whether it prevails where both have the very same face.
    neighbours: tuple[tuple[Model, bool], ...] = ()


def take(drawing: Drawing, request: Request) -> tuple[Drawing, list[str]]:
    """The drawing with only those of its chosen faces still chosen that pass, and sentences on what was done."""
    keys, model, notes = request.keys, drawing.model, list[str]()
    if keys.select is not None and not keys.select:
        notes.append("select is empty, so faces of every name are taken. Give it a name, or remove it.")
    backs = named_on_back(model, keys.select or ()) & drawing.chosen & (drawing.owner == NOBODY)
    model = model.turned(backs)
    chosen = select_faces(
        model,
        names=keys.select or (),
        exclude=keys.exclude or (),
        among=drawing.chosen,
        tilt=keys.select_tilt,
        azimuth=keys.select_azimuth,
        north=request.north,
        points=keys.select_points or (),
    )
    drawing = Drawing(model, drawing.owner, chosen, np.zeros(len(chosen), int))
    if request.count_once:
        drawing = _counted_once(drawing, request)
        if not drawing.open.any():
            raise InputError(
                "all that it selects lies under other faces, in their plane or less than 5 cm behind them. "
                "Select those faces instead, or check flip."
            )
    if keys.select_height:
        drawing = _between(drawing, *keys.select_height)
    if request.ground:
        drawing = _above_ground(drawing, request.ground, notes)
    if keys.select_sky:
        drawing = _under_open_sky(drawing, request, notes)
    if request.ground and request.ground_guessed:
        notes += _cellar_doubt(drawing, request.ground)
    notes += _cuts(drawing)
    if getattr(keys, "role", "pv") == "pv":
        notes += _windows_doubt(drawing, keys)
    # What stands behind another face is still a wall. What lies in its plane would only shade it.
    stays = np.flatnonzero(drawing.fate < Fate.COVERED)
    drawing = replace(drawing, chosen=drawing.open)
    return drawing.remade(drawing.model.vertices, drawing.model.faces[stays], stays), notes


def _counted_once(drawing: Drawing, request: Request) -> Drawing:
    """Cut where chosen faces meet others. Those of another file cut too, as windows exported apart, but stay whole."""
    model, own = drawing.model, len(drawing.chosen)
    corners = model.vertices[model.faces[drawing.chosen].ravel()]
    low, high = corners.min(axis=0) - JUST_BEFORE_M, corners.max(axis=0) + JUST_BEFORE_M
    vertices, faces, excluded = model.vertices, model.faces, named(model, request.keys.exclude or (), "exclude")
    for other, prevails in request.neighbours:
        beyond = np.packbits(np.hstack([other.vertices < low, other.vertices > high]), axis=1)[:, 0]
        points, near = compact(other, np.bitwise_and.reduce(beyond[other.faces], axis=1) == 0)
        vertices, faces = np.vstack([vertices, points]), np.vstack([faces, near + len(vertices)])
        excluded = np.append(excluded, np.full(len(near), prevails))
    pieces = cut_layers(vertices, faces, np.pad(drawing.chosen, (0, len(faces) - own)), excluded)
    ours = pieces.parent < own
    return replace(drawing.remade(pieces.vertices, pieces.faces[ours], pieces.parent[ours]), fate=pieces.fate[ours])


def compact(model: Model, some: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some faces, with only their own vertices."""
    used = np.zeros(len(model.vertices), bool)
    used[model.faces[some]] = True
    return model.vertices[used], (np.cumsum(used) - 1)[model.faces[some]]


def _cuts(drawing: Drawing) -> list[str]:
    chosen, fate = drawing.chosen, drawing.fate
    sentences = {
        "{} of its faces overlap others of its own in one plane. They are merged, so that area counts once.": (
            chosen & ((fate == Fate.DOUBLED) | (fate == Fate.HIDDEN))
        ),
        "{} lie under other faces, in or just before their plane, as a wall does under a window. That area is cut "
        "out.": chosen & ((fate == Fate.COVERED) | (fate == Fate.BEHIND)),
        "it is drawn on other faces, in their plane. {} of those are cut out, so that they do not shade it.": (
            fate == Fate.BACKING
        ),
    }
    return [text.format(square_metres(drawing.areas(some).sum())) for text, some in sentences.items() if some.any()]


def _windows_doubt(drawing: Drawing, keys: SelectionKeys) -> list[str]:
    """In BIM models, a wall's layer or storey holds its windows and doors too."""
    model = drawing.model
    if keys.select_points or not (kinds := [kind for kind in _OPENINGS if kind in model.names]):
        return []
    openings = drawing.open & named(model, kinds, "exclude")
    # A pattern that takes nothing else was meant for them.
    for pattern in [keys.select] if isinstance(keys.select, str) else keys.select or ():
        if openings[taken := drawing.open & named(model, [pattern], "select")].all():
            openings &= ~taken
    if (area := drawing.areas(openings).sum()) <= _WORTH_SAYING * drawing.areas(drawing.open).sum():
        return []
    return [
        f"{square_metres(area)} of the faces that it selects are windows or doors, and may get cells too. "
        f"To keep them clear, add {' and '.join(map(json.dumps, kinds))} to exclude."
    ]


def _above(drawing: Drawing, height: np.ndarray) -> tuple[Drawing, np.ndarray]:
    """With only what lies above a plane still chosen, and the faces that this leaves out. `height` is per vertex."""
    vertices, faces, parent, below = clip(drawing.model.vertices, drawing.model.faces, height, drawing.chosen)
    drawing = drawing.remade(vertices, faces, parent)
    return replace(drawing, chosen=drawing.chosen & ~below), drawing.open & below


def _between(drawing: Drawing, low: float, high: float) -> Drawing:
    heights = drawing.model.vertices[drawing.model.faces[drawing.open], 2]
    drawing, _ = _above(drawing, drawing.model.vertices[:, 2] - low)
    drawing, _ = _above(drawing, high - drawing.model.vertices[:, 2])
    if not drawing.open.any():
        raise InputError(
            f"select_height = {[low, high]} selects nothing: the candidates lie between z = "
            f"{heights.min():.4g} and {heights.max():.4g} m. Give [lowest, highest] to include some."
        )
    return drawing


def _above_ground(drawing: Drawing, ground: Ground, notes: list[str]) -> Drawing:
    height = (drawing.model.vertices - ground.point) @ ground.normal
    depth = -height[drawing.model.faces[drawing.open]].min()
    drawing, buried = _above(drawing, height)
    if not drawing.open.any():
        raise InputError(
            f"it reaches {depth:.3g} m under the ground, and none of it lies above. "
            'Set [site] ground_level to a number or to "model".'
        )
    if buried.any():
        notes.append(
            f"{square_metres(drawing.areas(buried).sum())} lie up to {depth:.3g} m under the ground, and are left out. "
            f"If the ground is not at z = {ground.point[2]:.6g} m, set [site] ground_level."
        )
    return drawing


def _cellar_doubt(drawing: Drawing, ground: Ground) -> list[str]:
    """A model that stands on z = 0 was drawn on its ground. The lowest walls of any other may be a cellar's."""
    level, vertices, faces = ground.point[2], drawing.model.vertices, drawing.model.faces[drawing.open]
    vectors = area_vectors(vertices, faces)
    walls = faces[np.abs(vectors[:, 2]) < _WALL * length(vectors)]
    lowest = vertices[walls, 2].min(initial=np.inf)
    if abs(level) <= AT_ZERO or lowest >= level + _CELLAR_DEPTH or level < -AT_ZERO <= lowest:
        return []
    return [
        f'ground_level = "model" puts the ground at the model\'s lowest point, z = {level:.6g} m. If the walls there '
        "belong to a cellar or a foundation, they count as if they stood in the open: "
        "set [site] ground_level to the z of the ground outside."
    ]


def _under_open_sky(drawing: Drawing, request: Request, notes: list[str]) -> Drawing:
    sky = OpenSky(drawing.model, request.keys.select_sky or 0.0)

    def shares(drawing: Drawing, some: np.ndarray) -> np.ndarray:
        # A covered piece is judged from before its cover, to report only area that would otherwise have counted.
        lift = JUST_BEFORE_M * (drawing.fate[some] == Fate.BEHIND)
        return sky.shares(drawing.model.vertices, drawing.model.faces[some], lift)

    share = np.zeros(len(drawing.chosen))
    share[drawing.chosen] = shares(drawing, drawing.chosen)
    in_part = drawing.open & (share % 1 > 0)
    edge, finer = request.max_edge, drawing.open & (share > 0)
    if request.for_cladding and _misjudged(drawing, share):
        # Whole sheets, so that their triangles still meet corner to corner.
        vectors = area_vectors(drawing.model.vertices, drawing.model.faces)
        sheet = find_sheets(drawing.model.faces, vectors / length(vectors)[:, None]).index
        edge, finer = _HOST_EDGE, finer & np.isin(sheet, sheet[in_part])
    if edge and in_part.any():
        drawing, parent = _refined(drawing, finer, edge)
        share, in_part = share[parent], in_part[parent]
        share[in_part] = shares(drawing, in_part) >= 0.5
    if share[drawing.open].max() < 0.5:
        raise InputError(sky.why_nothing_passes())
    if misjudged := _misjudged(drawing, share):
        notes.append(
            "some faces pass select_sky only in part, and are taken or left whole. That misjudges about "
            f"{misjudged:.3g} m². Set max_edge, such as 0.5, to cut them."
        )
    return replace(drawing, chosen=share >= 0.5)


def _misjudged(drawing: Drawing, share: np.ndarray) -> float:
    """m² that go the wrong way with the greater part of their face, or 0 if that is little."""
    share, areas = share[drawing.open], drawing.areas(drawing.open)
    wrong = float(np.minimum(share, 1 - share) @ areas)
    return wrong if wrong > _WORTH_SAYING * share @ areas else 0.0


def _refined(drawing: Drawing, some: np.ndarray, max_edge: float) -> tuple[Drawing, np.ndarray]:
    """With some faces refined where they stand, and each face's parent."""
    whole = drawing.model
    vertices, faces, parent = refine(whole.vertices, whole.faces[some], max_edge)
    parent = np.concatenate([np.flatnonzero(some)[parent], np.flatnonzero(~some)])
    order = np.argsort(parent, kind="stable")
    return drawing.remade(vertices, np.vstack([faces, whole.faces[~some]])[order], parent[order]), parent[order]
