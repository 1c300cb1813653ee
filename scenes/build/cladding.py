"""Tiles laid on a host, as a surface's placement."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sunform.scenes.build.faces.selection import chosen_faces
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.laid import ChosenFaces, Laid
from sunform.scenes.build.placement import Placement, rotation
from sunform.scenes.build.surface import Surface
from sunform.scenes.study import AnyTile, Quality, SelectionKeys, Study
from sunform.surfaces import Mesh, tessellate
from sunform.surfaces.cladding import Host, Laying, lay
from sunform.surfaces.triangles import Triangles, joined, joined_copies


def laid_surface(keys: AnyTile, built: Sequence[Surface], study: Study, inputs: Inputs, quality: Quality) -> Surface:
    """`built` holds the host, and all else that the tiles must keep clear of."""
    assert keys.cells is not None and keys.on is not None
    shape = keys.shape()
    mesh = tessellate(shape, keys.cells, quality)
    selection = [getattr(keys, name) for name in SelectionKeys.model_fields]
    # The faces outlive the tiles of other surfaces, which a search may change while this host stays.
    standing = [surface for surface in built if not surface.placement.laid]
    chosen = inputs.keep(
        ("host faces", keys.name),
        (keys.on, standing, selection),
        lambda: chosen_faces(next(surface for surface in standing if surface.name == keys.on), keys, study, inputs),
    )
    others = [surface for surface in built if surface.name != keys.on]
    host = inputs.keep(("host", keys.name), (chosen, others), lambda: _host(chosen, others))
    north = study.settings.site.north
    laying = _laying(keys, mesh, north, equator=180 if inputs.latitude(study) >= 0 else 0)
    tiling = inputs.keep(("tiling", keys.name), (host, laying), lambda: lay(host, laying))
    laid = Laid(
        keys.on,
        host.area,
        np.array([keys.width, keys.length]),
        tiling.part,
        tiling.course,
        tiling.flat,
        tuple(tuple(rings) for rings in tiling.outlines),
        tiling.largest_gap_m,
        tiling.largest_kink_deg,
        tiling.bends,
    )
    placement = _placement(tiling.centres, tiling.rotations, laid)
    warnings = chosen.warnings + tuple(f'Surface "{keys.name}": {warning}' for warning in tiling.warnings)
    return Surface(keys, mesh.vertices, mesh.faces, placement, shape, mesh, warnings=warnings, host_faces=chosen)


def _laying(keys: AnyTile, mesh: Mesh, north: float, equator: float) -> Laying:
    return Laying(
        width=keys.width,
        length=keys.length,
        low=float(mesh.vertices[:, 2].min()),
        high=float(mesh.vertices[:, 2].max()),
        joint=keys.joint,
        setback=keys.setback,
        standoff=keys.standoff,
        bond=keys.bond,
        fit=keys.fit,
        bend_radius=keys.bend_radius,
        shift=keys.grid_shift,
        tilt=keys.tilt,
        azimuth=None if keys.azimuth is None else keys.azimuth + north,
        facing=equator + north,
        pitch=keys.pitch,
        row_gap=keys.row_gap,
    )


def _placement(centres: np.ndarray, rotations: np.ndarray, laid: Laid) -> Placement:
    x, y, _ = rotations[:, :, 2].mean(axis=0)
    azimuth = float(np.degrees(np.arctan2(x, y))) if np.hypot(x, y) > 0.05 else 180.0
    offsets, frame = np.zeros_like(centres), rotation(0, azimuth)
    return Placement(1, len(centres), (1, 1), centres, offsets, rotations, frame, azimuth, 0.0, np.zeros(3), laid)


def _host(chosen: ChosenFaces, surfaces: Sequence[Surface]) -> Host:
    others = [(chosen.others_vertices, chosen.others_faces), *map(_in_the_way, surfaces)]
    return Host(chosen.vertices, chosen.faces, *joined(others))


def _in_the_way(surface: Surface) -> Triangles:
    """Rigid tiles that are laid already count as the boxes round them, which are far fewer triangles."""
    vertices, faces, laid = surface.vertices, surface.faces, surface.placement.laid
    if laid and laid.bends is None:
        from trimesh.creation import box

        around = box(bounds=[vertices.min(axis=0), vertices.max(axis=0)])
        vertices, faces = np.asarray(around.vertices), np.asarray(around.faces)
    return joined_copies(surface.placement.points(vertices), faces)
