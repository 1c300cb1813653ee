"""The studio: a local web application over the same studies and the same engine as the command line."""

from sunform.studio.server import Studio, open_studio

__all__ = ["Studio", "open_studio"]
