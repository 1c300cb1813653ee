"""Coloured triangles and lines, and how PyVista shows them. Imports nothing of ours, so it starts quickly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Layer:
    points: np.ndarray  # (n, 3) near the origin, as OpenGL's float32 needs
    cells: np.ndarray  # (m, 3) triangles or (m, 2) lines
    colour: str | np.ndarray  # one for all, or (m, 3) bytes; (n, 3) with `by_point`
    by_point: bool = False
    lit: bool = False  # colours that stand for values are never shaded, so they match the colour bar
    smooth: bool = False
    gloss: float = 0.0
    side: str = "both"  # or only the "front" or the "back" is drawn
    opacity: float = 1.0
    width: float = 1.0  # of lines, in pixels


@dataclass(frozen=True, eq=False)
class View:
    """A parallel projection, in which a scale bar holds everywhere."""

    axes: np.ndarray  # (3, 3) rows: right, up, and towards the eye
    centre: np.ndarray  # (3,)
    half_height: float  # m


@dataclass(frozen=True, eq=False)
class Shot:
    layers: list[Layer]
    view: View
    size: tuple[int, int]  # pixels


def actors_of(layers: list[Layer], zoom: float = 1.0) -> list[Any]:
    """`zoom` is how many times larger than its final size the image is drawn."""
    return [_actor(layer, zoom) for layer in layers if len(layer.cells)]


def _actor(layer: Layer, zoom: float) -> Any:
    import pyvista

    points, is_lines = layer.points.astype(np.float32), layer.cells.shape[1] == 2
    cells = pyvista.CellArray.from_regular_cells(layer.cells, deep=True)
    mesh = pyvista.PolyData(points, **{"lines" if is_lines else "faces": cells})
    if layer.smooth:
        mesh = mesh.compute_normals(cell_normals=False, split_vertices=True, consistent_normals=False)
    actor = pyvista.Actor(mapper=pyvista.DataSetMapper(mesh))
    look, mapper = actor.prop, actor.mapper
    if isinstance(layer.colour, str):
        look.color, mapper.scalar_visibility = layer.colour, False
    else:
        (mesh.point_data if layer.by_point else mesh.cell_data)["colour"] = layer.colour
        mapper.color_mode, mapper.scalar_visibility = "direct", True
    look.lighting, look.opacity, look.line_width = layer.lit, layer.opacity, layer.width * zoom
    look.ambient, look.diffuse = (0.56, 0.52) if layer.lit else (0.0, 1.0)
    look.specular, look.specular_power, look.specular_color = layer.gloss, 30, "white"
    look.interpolation = "phong" if layer.smooth else "flat"
    look.culling = {"both": "none", "front": "back", "back": "front"}[layer.side]
    # Triangles step back by their slope in depth, so that the lines on them are drawn whole.
    mapper.SetResolveCoincidentTopologyToPolygonOffset()
    mapper.SetRelativeCoincidentTopologyPolygonOffsetParameters(1.2 * zoom, 2)
    return actor


def set_view(renderer: Any, view: View) -> None:
    """Aim the camera, and light the scene from over its left shoulder."""
    import pyvista

    camera = renderer.camera
    camera.parallel_projection, camera.parallel_scale = True, view.half_height
    camera.focal_point, camera.position = view.centre, view.centre + view.axes[2] * view.half_height * 4
    camera.up = view.axes[1] if abs(view.axes[2, 2]) > 0.999 else (0, 0, 1)
    renderer.camera_set = True
    renderer.remove_all_lights()
    for position, intensity in (((-0.5, 0.7, 0.5), 0.7), ((0.1, 0.0, 1.0), 0.42)):
        renderer.add_light(pyvista.Light(position=position, light_type="camera light", intensity=intensity))
    fit_depth(renderer)


def fit_depth(renderer: Any) -> None:
    """Clip nothing: in a parallel projection even what lies behind the camera belongs in the picture."""
    camera, box = renderer.camera, np.reshape(renderer.ComputeVisiblePropBounds(), (3, 2))
    reach = np.linalg.norm(np.abs(box - np.array(camera.focal_point)[:, None]).max(axis=1)) * 1.1
    away = max(2 * reach, camera.distance)
    camera.position = np.array(camera.focal_point) - np.array(camera.direction) * away
    camera.clipping_range = away - reach, away + reach
