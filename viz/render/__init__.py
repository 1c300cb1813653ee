"""PyVista's drawing of coloured triangles and lines. It imports nothing else of ours, so it starts quickly."""

from sunform.viz.render.child_process import NoOpenGL, can_open_window, darkroom
from sunform.viz.render.layers import Layer, Shot, View, actors_of, fit_depth, set_view

__all__ = ["Layer", "NoOpenGL", "Shot", "View", "actors_of", "can_open_window", "darkroom", "fit_depth", "set_view"]
