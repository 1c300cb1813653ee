"""From a mesh to parts that are drawn in the plane: all that does not depend on the tile."""
