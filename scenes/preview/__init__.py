"""Quick looks at other designs and single moments of a result, for pictures and sliders."""

from sunform.scenes.preview.moment import Calendar, Moment, Shadows, ground_of, latitude_of
from sunform.scenes.preview.sketch import Preview

__all__ = ["Calendar", "Moment", "Preview", "Shadows", "ground_of", "latitude_of"]
