"""A result arranged to be looked at: its meshes, ground, sunlight and camera."""

from sunform.viz.staging.building import building_of
from sunform.viz.staging.camera import Solids, outlook
from sunform.viz.staging.cladding import are_plates, as_one, as_plates, has_plain, is_blank, patch_around, showpiece
from sunform.viz.staging.look import colours_of, pv_colours, real_layers, real_pv_layers
from sunform.viz.staging.meshes import (
    by_quads,
    edges_of,
    focus_rays,
    for_display,
    middle_module,
    normals_of,
    receivers_of,
    thinned,
    tile_keys,
)
from sunform.viz.staging.sensors import mapped, sensor_layers, with_in_view
from sunform.viz.staging.stage import (
    Stage,
    back_layer,
    coloured,
    equator_of,
    from_afar,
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
    "are_plates",
    "as_one",
    "as_plates",
    "back_layer",
    "building_of",
    "by_quads",
    "coloured",
    "colours_of",
    "edges_of",
    "equator_of",
    "focus_rays",
    "for_display",
    "from_afar",
    "ground_layers",
    "has_plain",
    "is_blank",
    "light_layers",
    "line_layers",
    "mapped",
    "middle_module",
    "neutral_colour",
    "normals_of",
    "outlook",
    "patch_around",
    "pv_colours",
    "pv_layers",
    "real_layers",
    "real_pv_layers",
    "receivers_of",
    "sensor_layers",
    "showpiece",
    "stage_of",
    "thinned",
    "tile_keys",
    "with_in_view",
]
