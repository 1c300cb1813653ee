"""What the viewer shows for each choice of map, moment and shape. It knows nothing of windows."""

from __future__ import annotations

import calendar
import datetime
import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sunform.scenes.preview import Calendar, Preview
from sunform.scenes.results import Figure, Record
from sunform.scenes.results import figure as number
from sunform.viz import style
from sunform.viz.render import Layer
from sunform.viz.staging import Sunlight, for_display, ground_layers, light_layers, stage_of, tile_keys
from sunform.viz.viewer.shape_sliders import genes_of

_MAPS = {
    "front": "All light on the front",
    "beam": "Beam light on the front",
    "sky": "Sky light on the front",
    "reflected": "Reflected light on the front",
    "absorbed": "Light absorbed behind the glass",
    "rear": "All light on the rear",
}


@dataclass(frozen=True, eq=False)
class Look:
    layers: list[Layer]
    ends: tuple[float, float]  # of the colour bar
    unit: str
    mean: float  # over the cells, in that unit
    title: str
    caption: str


class Looks:
    def __init__(self, record: Record, size: tuple[int, int]) -> None:
        self.stage, self._record = stage_of(record, size), record
        self._preview, self._ground = Preview(record.shown), ground_layers(self.stage)
        self._figures: tuple[Figure, ...] = record.figures
        self._sunlight: Sunlight | None = None
        self.has_hours = record.summary["model"] != "hay1979"
        bifacial = any(keys.bifacial for keys in record.shown.settings.surface)
        self.maps = [name for name in _MAPS if (name != "rear" or bifacial) and (name != "absorbed" or self.has_hours)]
        tiles = tile_keys(record.shown)
        self.genes = genes_of(tiles[0]) if tiles else []
        self.reset()

    def reset(self) -> None:
        """Back to the result's own shape and figures."""
        self.design: dict[str, float] = {}
        self._take(self._record.figures, self._record.summary["total"], self._record.summary["flat"])

    def reshape(self, key: str, value: float) -> None:
        """Trace the tile with one more gene changed. One that cannot be built raises InputError and changes nothing."""
        design = self.design | {key: value}
        sketch = self._preview.sketch(design, with_flat=True)
        self.design = design
        self._take(sketch.figures, sketch.metrics, sketch.flat)

    def _take(self, figures: tuple[Figure, ...], metrics: dict[str, Any], flat: dict[str, Any]) -> None:
        if figures is not self._figures:
            self.stage = replace(self.stage, figures=for_display(figures, self.stage.origin))
        self._figures, self.metrics, self.flat, self._sunlight = figures, metrics, flat, None

    def map(self, light: str | int) -> Look:
        """One of `maps`, or a month from 1 to 12. All months share one scale."""
        if isinstance(light, int):
            ranges = np.array([style.range_of(self._figures, month) for month in range(1, 13)])
            ends, title = (
                style.round_range(ranges.ravel(), np.ones(24)),
                f"{_MAPS['front']} in {calendar.month_name[light]}",
            )
        else:
            weather = self._record.summary["weather"]
            period = "a year" if not weather or weather["days"] >= 360 else f"{weather['days']:g} days"
            ends, title = style.range_of(self._figures, light), f"{_MAPS[light]} in {period}"
        values, areas = style.cell_values(self._figures, light)
        mean = float(np.average(values, weights=areas))
        layers = self._ground + light_layers(self.stage, light, ends)
        return Look(layers, ends, "kWh/m²", mean, title, f"Mean over the cells: {number(mean)} kWh/m²")

    @functools.cached_property
    def _calendar(self) -> Calendar:
        return Calendar(self._preview)

    def sun(self, day: int, hour: float) -> Look:
        moment = self._calendar.moment(day, hour)
        if self._sunlight is None:
            self._sunlight = Sunlight(self.stage, self._figures)
        layers, share = self._sunlight.at(moment)
        caption = "The sun is behind the horizon." if moment.elevation > 0 else "The sun is down."
        if moment.elevation > 0 and not moment.is_hidden:
            caption = (
                f"Sun {moment.elevation:.0f}° high, at azimuth {moment.azimuth:.0f}°.\n"
                f"The cells' front gets {share:.0%} of the direct normal light"
            )
            caption += (
                "."
                if moment.beam is None
                else f": {share * moment.beam:.0f} of {moment.beam:.0f} W/m² in this weather."
            )
            if any(figure.role == "mirror" for figure in self._figures):
                caption += " Light from mirrors is not shown."
        title = f"Sun and shadows on {date_text(day)} at {clock_text(hour)}, standard time"
        return Look(layers, (0, 100), "% of beam", 100 * share, title, caption)

    def against_flat(self) -> list[list[str]]:
        """Columns of a table: what, the tile's figure, and that of the flat surface with the same cell area."""

        def column(own: dict[str, Any]) -> list[str]:
            light, cells = own["incident_kwh"], own["cell_area_m2"]
            return [number(light / cells), number(light), number(cells, 3), number(own["area_m2"], 3)]

        names = ["Light, kWh/m²", "Light, kWh", "Cells, m²", "Surface, m²"]
        return [[" ", *names], ["tile", *column(self.metrics)], ["flat", *column(self.flat)]]

    def verdict(self) -> str:
        gain = self.metrics["incident_kwh"] / self.flat["incident_kwh"] - 1 if self.flat["incident_kwh"] else 0.0
        return f"{gain:+z.1%} light against flat" + " (draft)" * bool(self.design)


def date_text(day: float) -> str:
    date = datetime.date(2000, 12, 31) + datetime.timedelta(round(day))
    return f"{date.day} {calendar.month_name[date.month]}"


def clock_text(hour: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(hour * 60), 60))
