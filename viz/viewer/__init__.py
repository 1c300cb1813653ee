"""The window of `sunform view`."""

from sunform.viz.viewer.window import open_viewer

__all__ = ["open_viewer"]
