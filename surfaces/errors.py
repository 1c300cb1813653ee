"""The error for geometry that cannot be used, and the size limit behind some of them."""

MAX_TRIANGLES = 20_000_000


class GeometryError(ValueError):
    """A shape or CAD file that cannot be used; the message gives the cause and the remedy."""
