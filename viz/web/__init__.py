"""The 3D view for browsers: its data, made from figures, and the three.js modules that draw it."""

from sunform.viz.web.modules import VIEW_FOLDER, import_map
from sunform.viz.web.scene import Setting, packed, scene_of, scene_of_record, setting_of, tile_electricity

__all__ = [
    "VIEW_FOLDER",
    "Setting",
    "import_map",
    "packed",
    "scene_of",
    "scene_of_record",
    "setting_of",
    "tile_electricity",
]
