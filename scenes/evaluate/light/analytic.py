"""The light on a surface by closed formulas: Hay's monthly model, and the analytic field models."""

from __future__ import annotations

import numpy as np

from sunform.analytic import Field, Model, front_irradiance, hay1979_parts, run_model
from sunform.raytrace import Hourly, Light
from sunform.scenes.build import Climate, Layout, Surface, hourly_rotations, monthly_albedo, rotation
from sunform.scenes.errors import InputError
from sunform.scenes.evaluate.light.traced import SurfaceLight
from sunform.scenes.study import Site
from sunform.surfaces.triangles import joined_copies, unit_normals

_LEVEL_ENOUGH = 0.1  # degrees


def hay_light(surface: Surface, site: Site, latitude: float) -> SurfaceLight:
    if surface.mover:
        raise InputError(f'surface "{surface.name}": sky = "hay1979" has no hours to track. Use a weather year.')
    group = surface.groups(pooled=True)
    turned = rotation(0, 180 - site.north) @ surface.placement.rotations[np.unique(group, return_index=True)[1]]
    normals = (surface.area_vectors / surface.face_area[:, None] @ turned.swapaxes(1, 2)).reshape(-1, 3)
    if surface.placement.laid:
        placed = joined_copies(surface.placement.points(surface.vertices), surface.faces)
        normals = unit_normals(*placed) @ rotation(0, 180 - site.north).T
    climate = {"latitude": latitude, "albedo": monthly_albedo(site), "sunshine_hours": site.sunshine_hours}
    sides = (hay1979_parts(sign * normals, **climate) for sign in (1, -1)[: 1 + surface.keys.bifacial])  # type: ignore[arg-type]
    return SurfaceLight(group, tuple(Light.untraced(side.beam, side.sky, side.ground) for side in sides), None)


def field_of(surface: Surface, layout: Layout, climate: Climate, north: float) -> Field:
    """A surface as the analytic models see it, for all rows of the climate's sky."""
    keys, place, shape = surface.keys, surface.placement, surface.shape
    if keys.most_transmittance and (keys.coverage or keys.packing_factor < 1):
        raise InputError(f'surface "{surface.name}": field models know opaque rows only. Use the tracer.')
    if surface.carrier:
        raise InputError(f'surface "{surface.name}": field models know nothing that rides a tracker. Use the tracer.')
    if place.laid:
        raise InputError(f'surface "{surface.name}": field models know no tiles on a host. Use the tracer.')
    if climate.sky.skyline:
        raise InputError("field models know no horizon. Use the tracer, or remove [site] horizon.")
    level = np.ptp(surface.vertices[:, 2]) == 0
    if shape is None or not (keys.kind == "trough" or (level and shape.periodic)) or surface.endless:
        raise InputError(
            f'surface "{surface.name}": field models know rows of panels and troughs only. Use the tracer.'
        )
    across = float(place.row_step @ place.frame[:, 1])
    if keys.row_turn or getattr(keys, "focus_of", None) or (place.rows > 1 and across < 1e-6):
        raise InputError(
            f'surface "{surface.name}": field models need like rows, one behind the other. Use the tracer.'
        )
    # A tracker's hourly pose tells the models that its axis slopes; a fixed row's keys would not.
    if not surface.mover and (fall := abs(np.degrees(np.arcsin(place.frame[2, 0])))) > _LEVEL_ENOUGH:
        raise InputError(
            f'surface "{surface.name}": the ground falls {fall:.2g}° along its rows, and field models know level '
            "rows only. Turn the rows across the slope, or use the tracer."
        )
    tilt: float | np.ndarray = abs(keys.tilt or 0.0)
    azimuth: float | np.ndarray = ((keys.azimuth or 0.0) + 180 * ((keys.tilt or 0) < 0)) % 360
    if surface.mover:
        normal = hourly_rotations(surface, climate.model_sky)[:, :, 2]
        tilt = np.degrees(np.arccos(np.clip(normal[:, 2], -1, 1)))
        azimuth = (np.degrees(np.arctan2(normal[:, 0], normal[:, 1])) - north) % 360
    up, length = np.array(layout.ground.normal), shape.length * place.repeat[1]
    rise = place.row_step[2] / across if across > 1e-6 else -(place.frame[:, 1] @ up) / up[2]
    return Field(
        kind="panel" if level else "trough",
        rows=place.rows,
        columns=place.columns,
        width=shape.width * place.repeat[0],
        length=length,
        tilt=tilt,
        azimuth=azimuth,
        pitch=across if across > 1e-6 else 1000 * length,
        gap=keys.gap,
        height=float((place.anchors.mean(axis=0) - layout.ground.point) @ up / up[2]),
        albedo=layout.ground.albedo if climate.sky.albedo is None else climate.sky.albedo,
        rim_angle=None if level else getattr(keys, "rim_angle", None),
        bifacial=keys.bifacial,
        tracking=keys.tracking,
        axis_azimuth=keys.axis_azimuth,
        ground_slope=float(np.degrees(np.arctan(rise))) + 0.0,
    )


def model_light(surface: Surface, layout: Layout, climate: Climate, north: float, model: Model) -> SurfaceLight:
    """A field model's mean, spread evenly over the surface."""
    sky, lit = climate.lit_sky, climate.lit_rows
    field = field_of(surface, layout, climate, north).take(lit)
    estimate, dark = run_model(model, field, sky), np.zeros(len(sky))
    diffuse, ground, rear = (dark if part is None else part for part in (estimate.sky, estimate.ground, estimate.rear))
    beam = np.maximum(front_irradiance(estimate, field, sky) - diffuse - ground, 0)
    # A model's area is the exact one; the mesh's is a little less.
    exact = field.collector_area / (surface.face_area.sum() * surface.modules)
    sides = [exact * np.array(parts) for parts in [(beam, diffuse, ground), (dark, dark, rear)][: 1 + field.bifacial]]

    def yearly(parts: np.ndarray) -> Light:
        months = (np.bincount(sky.month - 1, part * sky.hours, 12) / 1000 for part in parts)
        return Light.untraced(*(np.broadcast_to(part, (len(surface.faces), 12)) for part in months))

    def hourly(groups: np.ndarray, rows: np.ndarray, hours: np.ndarray, block: slice = slice(None)) -> list[Hourly]:
        found = []
        for parts in sides:
            whole = np.zeros((3, len(climate.sky)))
            whole[:, lit] = parts
            values = whole[:, rows] * (parts @ sky.hours / np.maximum(whole[:, rows] @ hours, 1e-300))[:, None]
            spread = np.repeat(values[:, None, block], len(surface.grid), axis=1)
            found.append(Hourly(spread[0], spread[1], spread[2], absorbed=spread.sum(axis=0), unshaded_beam=spread[0]))
        return found

    return SurfaceLight(np.zeros(surface.modules, int), tuple(yearly(parts) for parts in sides), hourly)
