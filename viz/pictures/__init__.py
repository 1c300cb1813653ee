"""The rendered pictures of a result folder."""

from sunform.viz.pictures.result_pictures import write_pictures
from sunform.viz.pictures.side_by_side import write_side_by_side

__all__ = ["write_pictures", "write_side_by_side"]
