"""CAD and mesh files to triangles in metres, z up, with every assumption and repair reported."""

from sunform.surfaces.readers.clipping import clip
from sunform.surfaces.readers.load import read_georeference, read_model
from sunform.surfaces.readers.model import Model
from sunform.surfaces.readers.refinement import refine
from sunform.surfaces.readers.selection import select_faces

__all__ = ["Model", "clip", "read_georeference", "read_model", "refine", "select_faces"]
