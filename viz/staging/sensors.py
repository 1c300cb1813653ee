"""Sensors in a picture: a large one coloured by its light, and a point as a marker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sunform.scenes.results import Figure
from sunform.viz import style
from sunform.viz.render import Layer
from sunform.viz.staging.camera import framing
from sunform.viz.staging.meshes import edges_of, for_display, normals_of
from sunform.viz.staging.stage import Stage, coloured

_MARKER = 9  # pixels from its centre to a tip
_MARGIN, _MOST_ZOOM = 1.08, 3
_TIPS = np.vstack([np.eye(3), -np.eye(3)])
_OCTAHEDRON = np.array([[x, y, z] for x in (0, 3) for y in (1, 4) for z in (2, 5)])


def with_in_view(stage: Stage, sensors: Sequence[Figure], aspect: float) -> Stage:
    """Zoomed out to show the sensors too, unless the PV would then be too small to read."""
    if not sensors:
        return stage
    view = stage.outlook.view
    rim = view.centre + np.outer([1, -1], [aspect, 1] @ view.axes[:2]) * view.half_height / _MARGIN
    points = np.vstack([rim, *(sensor.mesh()[0] - stage.origin for sensor in sensors)])
    wider = framing(points, view.axes, aspect, _MARGIN)
    if (zoom := wider.half_height / view.half_height) > _MOST_ZOOM:
        return stage
    return replace(stage, outlook=replace(stage.outlook, view=wider), pixel=stage.pixel * zoom)


def mapped(sensors: Sequence[Figure], stage: Stage) -> list[Figure]:
    """Those that are large enough to show their light."""
    return [sensor for sensor in sensors if np.ptp(sensor.vertices, axis=0).max() > 2 * _MARKER * stage.pixel]


def sensor_layers(sensors: Sequence[Figure], stage: Stage, ends: tuple[float, float]) -> list[Layer]:
    layers, large = [], {sensor.name for sensor in mapped(sensors, stage)}
    for sensor in for_display(sensors, stage.origin):
        if sensor.name in large:
            points, faces = sensor.mesh()
            # Clear of the floor or wall that it may lie on.
            corners = points[faces] + stage.pixel * normals_of(points, faces)[:, None]
            apart = np.arange(faces.size).reshape(-1, 3)
            layers.append(Layer(corners.reshape(-1, 3), apart, coloured(sensor.values(), ends), side="front"))
            ring, lines = edges_of(sensor).borders()
            layers.append(Layer(ring + 2 * stage.pixel * stage.outlook.view.axes[2], lines, style.SENSOR, width=2.5))
        else:
            centres = sensor.place(sensor.vertices.mean(axis=0, keepdims=True))
            tips = (centres + _MARKER * stage.pixel * _TIPS).reshape(-1, 3)
            faces = (_OCTAHEDRON + len(_TIPS) * np.arange(len(centres))[:, None, None]).reshape(-1, 3)
            layers.append(Layer(tips, faces, style.SENSOR, lit=True))
    return layers
