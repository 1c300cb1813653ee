"""A result arranged to be looked at: its meshes, ground, sunlight and camera."""

from sunform.viz.staging.camera import Solids, outlook
from sunform.viz.staging.meshes import (
    edges_of,
    for_display,
    joined,
    middle_module,
    normals_of,
    receivers_of,
    thinned,
    tile_keys,
)
from sunform.viz.staging.stage import (
    Stage,
    back_layer,
    coloured,
    equator_of,
    ground_layers,
    light_layers,
    line_layers,
    neutral_colour,
    pv_layers,
    stage_of,
)
from sunform.viz.staging.sunlight import Sunlight

__all__ = [
    "Solids",
    "Stage",
    "Sunlight",
    "back_layer",
    "coloured",
    "edges_of",
    "equator_of",
    "for_display",
    "ground_layers",
    "joined",
    "light_layers",
    "line_layers",
    "middle_module",
    "neutral_colour",
    "normals_of",
    "outlook",
    "pv_layers",
    "receivers_of",
    "stage_of",
    "thinned",
    "tile_keys",
]
