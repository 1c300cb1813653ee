"""Where to look from: the side on which most lit PV shows, found by casting rays towards the eye."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sunform.scenes.results import Figure
from sunform.surfaces.triangles import joined
from sunform.viz.render import View
from sunform.viz.staging.building import building_of, pieces_of
from sunform.viz.staging.meshes import normals_of

_SAMPLES = 600
_ELEVATIONS = {-25: 0.35, 12: 0.8, 22: 0.95, 32: 1.0, 45: 0.88, 60: 0.72, 75: 0.55}  # degrees, and how well each reads
_ASIDE = 40.0  # degrees off the way the PV faces: straight on, a relief looks flat
_CLAD_ASIDE = 20.0  # the building gives depth enough, and a curved façade would turn away
_LEAST_FILL = 0.01  # PV that would fill less of the picture is shown in part
_MOST_HIDDEN = 0.35
_DARK_WORTH = 0.3


class Solids:
    """Triangles that tell which of them a ray meets first."""

    def __init__(self, vertices: np.ndarray, faces: np.ndarray) -> None:
        from embreex.mesh_construction import TriangleMesh
        from embreex.rtcore_scene import EmbreeScene

        self._scene = EmbreeScene()
        TriangleMesh(self._scene, vertices.astype(np.float32), faces.astype(np.int32))

    def hit(self, starts: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The face for each pair of broadcast (..., 3) arrays, or -1."""
        starts, directions = np.broadcast_arrays(starts, directions)
        rays = (np.ascontiguousarray(part.reshape(-1, 3), np.float32) for part in (starts, directions))
        return self._scene.run(*rays).reshape(starts.shape[:-1])


@dataclass(frozen=True, eq=False)
class Outlook:
    view: View
    radius: float  # m round the view's centre that hold the subject
    share: float  # of the PV area that is framed
    in_the_way: dict[str, np.ndarray]  # the faces of obstacles that would hide it
    size: np.ndarray  # (2,) m across and up the picture that are to be in view


def axes_towards(azimuth: float, elevation: float) -> np.ndarray:
    """A view's axes for an eye at this bearing in the model and this height, in degrees."""
    turn, rise = np.radians(azimuth), np.radians(elevation)
    eye = np.array([np.sin(turn) * np.cos(rise), np.cos(turn) * np.cos(rise), np.sin(rise)])
    right = np.array([-np.cos(turn), np.sin(turn), 0.0])
    return np.array([right, np.cross(eye, right), eye])


def framing(points: np.ndarray, axes: np.ndarray, aspect: float, margin: float = 1.08) -> View:
    seen = points @ axes.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    return View(axes, (low + high) / 2 @ axes, float(max((high - low)[:2] / [aspect, 1])) / 2 * margin)


def outlook(
    figures: Sequence[Figure],
    aspect: float,
    equator: float,
    ground: float | None = None,
    fixed: np.ndarray | None = None,
) -> Outlook:
    """For figures near the origin. Level PV is seen from the bearing `equator`; `ground` is a z to keep in view.

    `fixed` gives the view's axes, where they are not to be chosen.
    """
    meshes = [figure.mesh() for figure in figures]
    subject = [mesh for figure, mesh in zip(figures, meshes, strict=True) if figure.role != "obstacle"]
    others = {figure.name: mesh for figure, mesh in zip(figures, meshes, strict=True) if figure.role == "obstacle"}
    light = [_worth(figure) for figure in figures if figure.role != "obstacle"]
    vertices, faces = joined(subject)
    points, normals, worth, area = _samples(vertices, faces, np.concatenate(light))
    host = _clad_buildings(figures, others)
    near, corners = _densest_part(points, area, vertices)
    if is_clad := any(own.any() for own in host.values()):
        buildings = [at[own[host[name]]].reshape(-1, 3) for name, (at, own) in others.items()]
        near, corners = np.ones(len(points), bool), np.vstack([vertices, *buildings])
    points, normals, worth = points[near], normals[near], worth[near]
    middle, radius = (corners.min(axis=0) + corners.max(axis=0)) / 2, np.linalg.norm(np.ptp(corners, axis=0)) / 2
    starts = points + normals * 1e-4 * (radius + np.abs(middle).max())

    facing = worth @ normals / worth.sum()
    bearing = np.degrees(np.arctan2(*facing[:2])) if np.hypot(*facing[:2]) > 0.08 else equator
    turns, rises = np.array(list(itertools.product(range(-180, 180, 20), _ELEVATIONS))).T
    axes = np.array([axes_towards(bearing + turn, rise) for turn, rise in zip(turns, rises, strict=True)])
    if fixed is not None:
        turns, rises, axes = turns[:1], rises[:1], fixed[None]
    cosines = np.maximum(axes[:, 2] @ normals.T, 0)
    hit = Solids(*joined([*subject, *others.values()])).hit(starts, axes[:, None, 2])
    taste = np.array([_ELEVATIONS[rise] for rise in rises]) * (1 - 0.03 * (turns > 0))
    taste *= 1 - 0.45 * np.minimum(
        np.abs(np.abs(turns) - (_CLAD_ASIDE if any(f.laid for f in figures) else _ASIDE)) / 60, 1
    )
    # What an obstacle hides counts a little, since that obstacle can be drawn see-through. A host never is.
    can_fade = ~np.concatenate([np.ones(len(faces), bool), *host.values()])[hit]
    shown = np.where(hit < 0, 1.0, 0.3 * can_fade) * cosines**0.4
    best = int((shown @ worth * taste).argmax())

    framed = [corners]
    if ground is not None and not is_clad and corners[:, 2].min() - ground < 1.5 * radius:
        framed.append(corners * [1, 1, 0] + [0, 0, ground])
    if others and not is_clad:
        around = np.vstack([vertices for vertices, _ in others.values()])
        around = around[np.linalg.norm(around - middle, axis=1) < 3 * radius]
        framed.append(np.clip(around, corners.min(axis=0) - 0.35 * radius, corners.max(axis=0) + 0.35 * radius))
    # Dark faces may lie indoors, and are not worth seeing through walls for.
    wanted = (cosines[best] > 0) & ((hit[best] < 0) | can_fade[best]) & (worth > _DARK_WORTH + 0.15)
    blockers = _blockers(others, host, starts[wanted], axes[best, 2])
    view = framing(np.vstack(framed), axes[best], aspect, 1.14 if is_clad else 1.08)
    return Outlook(
        view, float(radius), float(near.mean()), blockers, np.ptp(np.vstack(framed) @ axes[best, :2].T, axis=0)
    )


def _clad_buildings(
    figures: Sequence[Figure], obstacles: dict[str, tuple[np.ndarray, np.ndarray]]
) -> dict[str, np.ndarray]:
    """For each obstacle, which of its faces belong to a building that carries tiles."""
    found = {name: np.zeros(len(faces), bool) for name, (_, faces) in obstacles.items()}
    for figure in figures:
        if figure.laid and figure.laid.host in obstacles:
            mesh, some = obstacles[figure.laid.host], slice(None, None, len(figure.anchors) // _SAMPLES + 1)
            behind = Solids(*mesh).hit(figure.anchors[some], -figure.rotations[some, :, 2])
            found[figure.laid.host] |= building_of(*mesh, behind[behind >= 0], figure.anchors)
    return found


def _worth(figure: Figure) -> np.ndarray:
    """Bright faces matter more than dark ones, but those are worth seeing too."""
    if figure.maps is None:
        return np.ones(len(figure.faces) * len(figure.anchors))
    light = figure.values()
    return _DARK_WORTH + light / max(light.max(), 1e-9)


def _samples(
    vertices: np.ndarray, faces: np.ndarray, worth: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Points spread evenly by area, their normals and worth, and the whole area."""
    a, b, c = vertices[faces.T]
    area, random = np.linalg.norm(np.cross(b - a, c - a), axis=1) / 2, np.random.default_rng(0)
    chosen = random.choice(len(faces), _SAMPLES, p=area / area.sum())
    points = np.einsum("ij,ijk->ik", random.dirichlet([1, 1, 1], _SAMPLES), vertices[faces[chosen]])
    return points, normals_of(vertices, faces[chosen]), worth[chosen], float(area.sum())


def _densest_part(points: np.ndarray, area: float, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The samples and vertices to frame: all, unless they lie so scattered that each would be a speck."""
    width = np.linalg.norm(np.ptp(vertices, axis=0))
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    if area > _LEAST_FILL * width**2 / 4:
        return np.ones(len(points), bool), vertices
    while True:
        width *= 0.8
        centre = (apart < width / 2).sum(axis=1).argmax()
        near = apart[centre] < width / 2
        if area * near.mean() > 4 * _LEAST_FILL * width**2:
            inside = np.linalg.norm(vertices - points[centre], axis=1) < width * 0.6
            return near, np.vstack([points[near], vertices[inside]])


def _blockers(
    obstacles: dict[str, tuple[np.ndarray, np.ndarray]],
    host: dict[str, np.ndarray],
    starts: np.ndarray,
    eye: np.ndarray,
) -> dict[str, np.ndarray]:
    """Whole connected pieces, such as buildings, the worst first, until little is hidden."""
    if not obstacles or not len(starts):
        return {}
    vertices, faces = joined(list(obstacles.values()))
    piece, faded, stays = pieces_of(vertices, faces), np.zeros(len(faces), bool), np.concatenate([*host.values()])
    for _ in range(4):
        left = np.flatnonzero(~faded & ~stays)
        hit = Solids(vertices, faces[left]).hit(starts, eye) if len(left) else np.array([-1])
        if (hit >= 0).mean() <= _MOST_HIDDEN:
            break
        hidden = np.bincount(piece[left[hit[hit >= 0]]], minlength=piece.max() + 1)
        faded |= (hidden[piece] >= 0.2 * hidden.max()) & ~stays
    parts = np.split(faded, np.cumsum([len(faces) for _, faces in obstacles.values()])[:-1])
    return {name: part for name, part in zip(obstacles, parts, strict=True) if part.any()}
