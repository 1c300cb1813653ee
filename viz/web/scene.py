"""Figures as the JSON that the browser's view draws. static/scene.d.ts describes each field."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex

from sunform.raytrace import Ground, sum_by
from sunform.scenes.preview import ground_of, latitude_of
from sunform.scenes.results import MAPS, Figure, Record, tiles_of
from sunform.scenes.study import Study
from sunform.viz import style
from sunform.viz.staging import building_of, focus_rays, neutral_colour, receivers_of, thinned
from sunform.viz.web.trackers import trackers_of

PLAIN, BLANK = -1.0, -2.0  # in place of light: no cell here, and no cell on this whole tile
_MOST_TRIANGLES = 2_000_000  # of one surface's copies together, which a laptop still turns smoothly
_MOST_VALUES = 60_000  # of light on one surface; beyond that each cell has one, and then each tile
_MOST_CELL_VALUES = 200_000


@dataclass(frozen=True)
class Setting:
    """Where the figures stand."""

    study: Study
    latitude: float
    ground: Ground | None
    focus: tuple[np.ndarray, float] | None = None  # a centre and a radius to frame, in place of all the PV


def packed(values: Any, kind: str = "<f4") -> str:
    """An array as base64, little-endian: "<f4" or "<u4"."""
    return base64.b64encode(np.ascontiguousarray(values, kind).tobytes()).decode()


def setting_of(record: Record) -> Setting:
    return Setting(record.shown, latitude_of(record), ground_of(record))


def tile_electricity(record: Record) -> dict[str, np.ndarray]:
    return {f.name: tiles_of(record, f)["dc_kwh"].to_numpy(float) for f in record.figures if f.role == "pv"}


def scene_of_record(record: Record) -> dict[str, Any]:
    """With each tile's electricity, for hovering."""
    return scene_of(record.figures, setting_of(record), tile_electricity(record))


def scene_of(
    figures: Sequence[Figure], setting: Setting, dc_kwh: Mapping[str, np.ndarray] | None = None, light: str = "front"
) -> dict[str, Any]:
    """Each figure's module goes once, with a matrix for each copy. An endless cladding is shown as 5 × 5 tiles.

    `light` is the one of MAPS that colours the cells.
    """
    ground = None if any(figure.periods is not None for figure in figures) else setting.ground
    shown = [figure.repeated(5, 5) for figure in figures]
    subject = [figure for figure in shown if figure.role != "obstacle"] or shown
    corners = np.vstack([_corners(figure) for figure in subject] + _clad_buildings(shown))
    low, high = corners.min(axis=0), corners.max(axis=0)
    if setting.focus:
        centre, radius = setting.focus
        low, high = np.maximum(low, centre - radius), np.minimum(high, centre + radius)
    origin = (low + high) / 2
    colours = {keys.name: keys.rgb for keys in setting.study.settings.surface}
    is_lit = any(figure.maps is not None for figure in figures)
    scale = [to_hex(colour) for colour in colormaps[style.SCALE](np.linspace(0, 1, 17))]
    bodies = {f.name: _body(f, origin, colours.get(f.name), (dc_kwh or {}).get(f.name), light) for f in shown}
    named = {figure.name: figure for figure in shown}
    receivers = {name: mirror for name, mirror in receivers_of(setting.study).items() if {name, mirror} <= set(named)}
    for name, mirror in receivers.items():
        rays = focus_rays(named[mirror], named[name]) - _middle(named[name])
        bodies[name] |= {"rays": packed(rays), "twoSided": True}
    trackers = trackers_of(named, setting.study, origin)
    for name, (tracker, pivots) in trackers.items():
        bodies[name]["tracker"] = tracker | {"pivots": packed(pivots)}
    return {
        "origin": origin.tolist(),
        "subject": [(low - origin).tolist(), (high - origin).tolist()],
        "north": setting.study.settings.site.north,
        "latitude": setting.latitude,
        "facing": _facing([f for f in subject if f.role != "obstacle" and f.name not in {*receivers, *trackers}]),
        "ground": ground and {"point": (ground.point - origin).tolist(), "normal": list(ground.normal)},
        "scale": {"ends": style.range_of(figures, light), "colours": scale} if is_lit else None,
        "bodies": list(bodies.values()),
    }


def _facing(figures: Sequence[Figure]) -> float | None:
    """The bearing in the model towards which they look, if they mostly look one way."""
    way, area = np.zeros(3), 0.0
    for figure in figures:
        a, b, c = figure.vertices[figure.faces.T]
        vectors = np.cross(b - a, c - a)
        way += figure.rotations.sum(axis=0) @ vectors.sum(axis=0)
        area += len(figure.anchors) * float(np.linalg.norm(vectors, axis=1).sum())
    return float(np.degrees(np.arctan2(way[0], way[1]))) if np.hypot(way[0], way[1]) > 0.25 * area else None


def _middle(figure: Figure) -> np.ndarray:
    """What a body's vertices are measured from. A drawing may lie at survey coordinates, which float32 cannot hold."""
    return np.zeros(3) if figure.laid else figure.vertices.mean(axis=0)


def _corners(figure: Figure) -> np.ndarray:
    """Points that span all its copies."""
    ends = np.array([figure.vertices.min(axis=0), figure.vertices.max(axis=0)])
    box = ends[np.indices((2, 2, 2)).reshape(3, -1).T, np.arange(3)]
    return figure.place(box).reshape(-1, 3)


def _clad_buildings(figures: Sequence[Figure]) -> list[np.ndarray]:
    """The points of the buildings that carry PV, without their neighbours."""
    found = []
    for host in figures:
        tiles = [figure.anchors for figure in figures if figure.laid and figure.laid.host == host.name]
        tiles += [
            figure.mesh()[0] for figure in figures if figure.role == "pv" and host.name == f"{figure.name} (rest)"
        ]
        if tiles:
            (vertices, faces), places = host.mesh(), np.vstack(tiles)
            centres = vertices[faces].mean(axis=1)
            some = places[:: len(places) // 8 + 1]
            carrying = np.array([np.linalg.norm(centres - place, axis=1).argmin() for place in some])
            found.append(vertices[faces[building_of(vertices, faces, carrying, places)].ravel()])
    return found


def _body(
    whole: Figure, origin: np.ndarray, colour: str | None, dc_kwh: np.ndarray | None, light: str
) -> dict[str, Any]:
    figure = thinned(whole, _MOST_TRIANGLES)
    bends = figure.laid.bends if figure.laid else None
    middle = _middle(whole)
    places = figure.anchors - origin + np.einsum("nij,nj->ni", figure.rotations, figure.offsets + middle)
    body: dict[str, Any] = {
        "name": figure.name,
        "role": figure.role,
        "colour": colour,
        "smooth": figure.patch is not None and max(figure.patch.degree_u, figure.patch.degree_v) > 1,
        "vertices": packed(figure.vertices - middle),
        "faces": packed(figure.faces, "<u4"),
        "poses": packed(np.concatenate([figure.rotations, places[..., None]], axis=2)),
    }
    if figure.laid and bends is not None:
        body["bends"] = {"nets": packed(bends), "size": figure.laid.size.tolist()}
    if figure.cell is None or figure.kept is None:
        if figure.transmittance is not None:
            body |= {"opacity": figure.opacity, "colour": colour or neutral_colour(figure)}
        return body
    body["twoSided"] = light == "rear"
    if figure.patch is not None:
        body["cell"] = packed(figure.cell, "<u4")
    body |= _light(figure, light)
    if figure.patch is not None or len(figure.anchors) > 1:
        by_tile = _means(whole, np.zeros(len(whole.faces), int), light)[:, 0]
        body["tiles"] = {"light": packed(by_tile), "type": packed(whole.types(), "<u4")}
        if dc_kwh is not None and np.isfinite(dc_kwh).all():
            body["tiles"]["dc_kwh"] = packed(np.broadcast_to(dc_kwh, len(by_tile)))
    return body


def _light(figure: Figure, light: str) -> dict[str, str]:
    """As finely as the size of the page allows. On a grid, both triangles of a quad go together."""
    assert figure.cell is not None and figure.kept is not None
    copies, count = len(figure.anchors), len(figure.faces)
    if copies == 1 or (copies * count <= _MOST_VALUES and not figure.laid):
        second = np.append(False, (figure.faces[:-1, ::2] == figure.faces[1:, :2]).all(axis=1))
        spot = np.cumsum(~second) - 1 if figure.patch is not None else np.arange(count)
    elif copies * figure.kept.shape[1] <= _MOST_CELL_VALUES:
        spot = figure.cell
    else:  # cells that come and go together
        spot = np.unique(figure.kept, axis=1, return_inverse=True)[1].ravel()[figure.cell]
    return {"spot": packed(spot, "<u4"), "light": packed(_means(figure, spot, light))}


def _means(figure: Figure, spot: np.ndarray, light: str) -> np.ndarray:
    """(modules, spots) kWh/m² on the cells among the faces of each spot, or PLAIN or BLANK."""
    assert figure.cell is not None and figure.kept is not None
    if figure.maps is None:
        figure = replace(figure, maps=np.zeros((1, len(spot), len(MAPS))), group=np.zeros(len(figure.anchors), int))
    assert figure.maps is not None and figure.group is not None
    types, spots = figure.types(), int(spot.max()) + 1
    # Tiles of one group and one type are alike.
    _, first, alike = np.unique(np.column_stack([figure.group, types]), axis=0, return_index=True, return_inverse=True)
    some = figure.take(first)
    weights = some.is_cell().reshape(len(first), -1) * style.face_areas(figure)
    values = figure.maps[some.group, :, MAPS.index(light)]
    area, energy = (sum_by(spot, each.T.copy(), spots).T for each in (weights, weights * values))
    means = np.divide(energy, area, out=np.full(area.shape, PLAIN), where=area > 0)
    return np.where(types[:, None] == 0, BLANK, means[alike.ravel()])
