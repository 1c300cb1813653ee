"""A study file's text, turned into checked settings."""

from sunform.scenes.study.defaults import pose_values, with_defaults
from sunform.scenes.study.examples import copy_example, example_titles, read_example
from sunform.scenes.study.key_names import dotted_label, key_label, key_unit
from sunform.scenes.study.keys.base import Quality, Table
from sunform.scenes.study.keys.cladding import ActiveTileKeys
from sunform.scenes.study.keys.kinds import AnySurface, AnyTile, Nurbs, Panel, ShapeKeys, Tile, TileKeys
from sunform.scenes.study.keys.mesh import MeshFile
from sunform.scenes.study.keys.search import Limit, Optimize
from sunform.scenes.study.keys.selection import SelectionKeys
from sunform.scenes.study.keys.settings import KINDS, TABLES, Settings
from sunform.scenes.study.keys.site import Site
from sunform.scenes.study.keys.surface import SurfaceKeys
from sunform.scenes.study.keys.value import Carbon, Cost
from sunform.scenes.study.paths import find_file, geometry_file, is_ond, is_pan, named_files, weather_file
from sunform.scenes.study.study import Study, read_study, study_from_tables

__all__ = [
    "KINDS",
    "TABLES",
    "ActiveTileKeys",
    "AnySurface",
    "AnyTile",
    "Carbon",
    "Cost",
    "Limit",
    "MeshFile",
    "Nurbs",
    "Optimize",
    "Panel",
    "Quality",
    "SelectionKeys",
    "Settings",
    "ShapeKeys",
    "Site",
    "Study",
    "SurfaceKeys",
    "Table",
    "Tile",
    "TileKeys",
    "copy_example",
    "dotted_label",
    "example_titles",
    "find_file",
    "geometry_file",
    "is_ond",
    "is_pan",
    "key_label",
    "key_unit",
    "named_files",
    "pose_values",
    "read_example",
    "read_study",
    "study_from_tables",
    "weather_file",
    "with_defaults",
]
