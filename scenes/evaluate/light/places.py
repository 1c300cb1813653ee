"""The light at each place on a host, which no design of the tiles changes, and so is traced once."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from sunform.raytrace import EFFORTS, Body, Daylight, Ground, Receivers, Scene, Target, trace_seasons
from sunform.scenes.build import Inputs, Layout, Surface

_PROBES, _PROBES_FOR_A_TILE = 3000, 3
_LIFT_M, _PROBE_M = 0.05, 0.005  # clear of the host, and too small to shade one another
_EVEN_STEPS = 1.324717957 ** -np.array([1.0, 2.0])  # the plastic number spreads points evenly in two dimensions
_TURN_M = 4.0  # a place round a corner counts as about this much further off


def place_light(surface: Surface, layout: Layout, inputs: Inputs, daylight: Daylight, threads: int) -> np.ndarray:
    """(modules, 2) kWh/m² of beam and of all other light on the bare host, where each tile lies."""
    host = surface.host_faces
    assert host is not None
    around = [other for other in layout.surfaces if other.keys.role == "obstacle" and not other.placement.laid]
    probes, light = inputs.keep(
        ("places", surface.name),
        (around, daylight, layout.ground, host),
        lambda: _probe(host.vertices[host.faces], around, layout.ground, daylight, threads),
    )
    where = np.hstack([feet(surface), _TURN_M * surface.placement.rotations[:, :, 2]])
    return light[probes.query(where, _PROBES_FOR_A_TILE)[1]].mean(axis=1)


def feet(surface: Surface) -> np.ndarray:
    """(modules, 3) each tile's middle, moved back onto the host so that its relief makes no difference."""
    place = surface.placement
    back = surface.vertices[:, 2].min() + place.offsets[:, 2:] - getattr(surface.keys, "standoff", 0.0)
    return np.round(place.anchors + back * place.rotations[:, :, 2], 4)


def _probe(
    host: np.ndarray, around: list[Surface], ground: Ground, daylight: Daylight, threads: int
) -> tuple[KDTree, np.ndarray]:
    """Small triangles spread evenly over the host's (m, 3, 3) triangles, and their light."""
    sides = host[:, 1:] - host[:, :1]
    doubled = np.cross(sides[:, 0], sides[:, 1])
    area = np.linalg.norm(doubled, axis=1)
    face = np.searchsorted(np.cumsum(area), (np.arange(_PROBES) + 0.5) / _PROBES * area.sum())
    shares = np.outer(np.arange(_PROBES) + 0.5, _EVEN_STEPS) % 1
    shares = np.where(shares.sum(axis=1, keepdims=True) > 1, 1 - shares, shares)
    points, normal = host[face, 0] + np.einsum("ni,nij->nj", shares, sides[face]), doubled[face] / area[face, None]
    along = sides[face, 0] / np.linalg.norm(sides[face, 0], axis=1, keepdims=True)
    corners = (points + _LIFT_M * normal)[:, None] + _PROBE_M * np.stack([0 * along, along, np.cross(normal, along)], 1)

    probes = Body(corners.reshape(-1, 3), np.arange(3 * _PROBES).reshape(-1, 3))
    scene, each = Scene([probes, *(other.body() for other in around)], ground), np.arange(_PROBES)
    effort = replace(EFFORTS["standard"], bounces=1, threads=threads)
    light = trace_seasons(scene, Receivers(scene, [Target(0, each, each, 0 * each)]), daylight, effort)
    return KDTree(np.hstack([points, _TURN_M * normal])), np.column_stack([light.beam, light.sky + light.reflected])
