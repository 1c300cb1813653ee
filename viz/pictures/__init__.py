"""The rendered pictures of a result folder."""

from sunform.viz.pictures.result_pictures import write_pictures

__all__ = ["write_pictures"]
