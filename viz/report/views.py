"""The scenes that the report hands to the browser's 3D view."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sunform.scenes.results import Record
from sunform.viz.charts import LIGHTS, central_modules, within_budget
from sunform.viz.labels import is_endless, period
from sunform.viz.report.blocks import Widget
from sunform.viz.staging import has_plain, is_blank, stage_of
from sunform.viz.web import scene_of, setting_of, tile_electricity

_MOST_SIZE = 150_000  # vertices and faces of all PV, and again of all else: 2.4 MB of a page each
_SIZE = (700, 450)  # pixels
_MOST_MODULES = 30_000  # of one array
_SHORTEST_SHARED = 64  # letters


def pooled(scenes: Iterable[dict[str, Any]]) -> dict[str, Any]:
    """Scenes that share most of their arrays. Each is kept once in `arrays`, and {"array": n} stands in its place."""
    numbers: dict[str, int] = {}

    def shared(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: shared(item) for name, item in value.items()}
        if isinstance(value, list | tuple):
            return [shared(item) for item in value]
        is_array = isinstance(value, str) and len(value) >= _SHORTEST_SHARED
        return {"array": numbers.setdefault(value, len(numbers))} if is_array else value

    return {"scenes": [shared(scene) for scene in scenes], "arrays": list(numbers)}


def model_view(record: Record) -> Widget:
    """One scene for each map that holds some light."""
    total, setting = record.summary["total"], setting_of(record)
    # A building with only some of its tiles would mislead.
    whole = [figure if figure.laid else central_modules(figure, _MOST_MODULES) for figure in record.figures]
    figures = within_budget(whole, _MOST_SIZE, instanced=True)
    stage = stage_of(replace(record, figures=tuple(figures)), _SIZE)
    if is_scattered := stage.outlook.share < 1:
        setting = replace(setting, focus=(stage.outlook.view.centre + stage.origin, stage.outlook.view.half_height))
    counts = {figure.name: len(figure.anchors) for figure in figures}
    dc_kwh = {name: own for name, own in tile_electricity(record).items() if len(own) == counts[name]}
    lights = [light for light in LIGHTS if light == "front" or total.get(f"{light}_kwh_m2")]
    pv = [figure for figure in figures if figure.role == "pv"]
    is_thinned = any(small is not given for small, given in zip(figures, record.figures, strict=True))
    notes = (
        ("These are 5 × 5 tiles of an endless cladding.", is_endless(record)),
        ("The view starts on the densest part of the PV.", is_scattered),
        ("The model is simplified for this page; the figures use all of it.", is_thinned),
    )
    light_notes = (
        ("Cladding without cells is pale.", any(map(has_plain, pv))),
        ("Tiles without cells are brown.", any(is_blank(figure).any() for figure in pv)),
    )
    data = pooled(scene_of(figures, setting, dc_kwh, light) for light in lights) | {
        "maps": [LIGHTS[light] for light in lights],
        "period": period(record),
        "light_note": " ".join(note for note, holds in light_notes if holds),
        # The tiles of an endless cladding, and a sample of a large array, have no numbers in modules.csv.
        "unnumbered": [f.name for f in record.figures if len(f.anchors) != counts[f.name] or f.periods is not None],
    }
    return Widget("model", data, " ".join(note for note, holds in notes if holds))
