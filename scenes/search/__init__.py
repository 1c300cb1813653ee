"""The search for a study's best designs."""

from sunform.scenes.search.optimization import Report, optimize
from sunform.scenes.search.scoring import model_text

__all__ = ["Report", "model_text", "optimize"]
