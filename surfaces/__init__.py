"""Shapes as exact NURBS patches, their meshes and cells, and how hard they are to build."""

from sunform.surfaces.bending import bent, fitted_nets, flat_net
from sunform.surfaces.bent_patch import bent_patches
from sunform.surfaces.errors import MAX_TRIANGLES, GeometryError
from sunform.surfaces.fabrication import buildability
from sunform.surfaces.flattening import flatten, stretches
from sunform.surfaces.freeform import nurbs
from sunform.surfaces.geomdl_exchange import read_geomdl, to_geomdl
from sunform.surfaces.georeference import Georeference
from sunform.surfaces.mesh import Mesh, cell_outlines, tessellate
from sunform.surfaces.patch import Patch
from sunform.surfaces.shapes import Shape, bezier_tile, dish, folded_tile, free_tile, panel, trough
from sunform.surfaces.units import METRES_PER_UNIT

__all__ = [
    "MAX_TRIANGLES",
    "METRES_PER_UNIT",
    "GeometryError",
    "Georeference",
    "Mesh",
    "Patch",
    "Shape",
    "bent",
    "bent_patches",
    "bezier_tile",
    "buildability",
    "cell_outlines",
    "dish",
    "fitted_nets",
    "flat_net",
    "flatten",
    "folded_tile",
    "free_tile",
    "nurbs",
    "panel",
    "read_geomdl",
    "stretches",
    "tessellate",
    "to_geomdl",
    "trough",
]
