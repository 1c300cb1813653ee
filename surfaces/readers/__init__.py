"""CAD and mesh files to triangles in metres, z up, with every assumption and repair reported."""

from sunform.surfaces.readers.clipping import clip
from sunform.surfaces.readers.formats.registry import MODEL_SUFFIXES
from sunform.surfaces.readers.layers import Fate, cut_layers
from sunform.surfaces.readers.listing import is_global_id, list_names
from sunform.surfaces.readers.load import read_georeference, read_model
from sunform.surfaces.readers.model import FLIP_ADVICE, Model
from sunform.surfaces.readers.overlaps import JUST_BEFORE_M
from sunform.surfaces.readers.patches import patches_of
from sunform.surfaces.readers.refinement import refine
from sunform.surfaces.readers.selection import named, named_on_back, select_faces
from sunform.surfaces.readers.sheets import find_sheets

__all__ = [
    "FLIP_ADVICE",
    "JUST_BEFORE_M",
    "MODEL_SUFFIXES",
    "Fate",
    "Model",
    "clip",
    "cut_layers",
    "find_sheets",
    "is_global_id",
    "list_names",
    "named",
    "named_on_back",
    "patches_of",
    "read_georeference",
    "read_model",
    "refine",
    "select_faces",
]
