"""The shape, figures and export command of every design on a front, for a click to show."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sunform.scenes.build import Surface
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.preview import Preview
from sunform.scenes.results import Figure, Record, design_values, figure_of
from sunform.viz import style
from sunform.viz.charts import central_modules, objectives_of, shrunk
from sunform.viz.labels import is_endless, key_axis, measure_of, period, setting
from sunform.viz.report.blocks import Widget, command
from sunform.viz.report.views import pooled
from sunform.viz.staging import patch_around, showpiece, tile_keys
from sunform.viz.web import scene_of, setting_of

_BYTES = 3_000_000  # for all designs' shapes
_MODULE_BYTES = 100
_MOST_ACROSS = 25  # tiles of a host
_MOST_TRACED, _MOST_TRACED_SCENE = 200, 60_000  # designs, and triangles in the scene of each
_ALSO = ("front_kwh_m2", "cell_area_m2")
_MOST_KEYS = 12


def design_browser(record: Record, shown_as: Path) -> tuple[Widget, list[str]]:
    """With warnings."""
    table, search = record.tables["designs"], record.summary["search"]
    designs, warnings = design_values(record, table), []
    scene = sum(len(figure.faces) * len(figure.anchors) for figure in record.figures)
    is_lit = bool(tile_keys(record.shown)) and len(table) <= _MOST_TRACED and scene <= _MOST_TRACED_SCENE
    try:
        shapes = _shapes(record, designs, is_lit) if record.figures else []
    except InputError as error:  # a loaded result's files may have gone
        shapes, warnings = [], [f"report.html cannot show the designs' shapes: {error}"]
    names = [*objectives_of(record), *search["afresh"], *(name for name in _ALSO if name in table)]
    measures = {name: measure_of(name, record) for name in names}
    prefixes = ["", "traced."] if any(name.startswith("traced.") for name in table) else [""]
    axes = [key_axis(key, record.study) for key in search["variables"][:_MOST_KEYS]]
    data: dict[str, Any] = {
        "chosen": search["chosen"],
        "headings": [search["model"], "Ray tracer"] if len(prefixes) > 1 else ["In the search"],
        "metrics": [[measure.label, measure.unit] for measure in measures.values()],
        "keys": [[axis.label, axis.unit] for axis in axes],
        "more_keys": len(search["variables"][_MOST_KEYS:]),
        "designs": [
            {
                "metrics": [[own.text(line.get(p + name, np.nan)) for p in prefixes] for name, own in measures.items()],
                "keys": [setting(value) for value in design.values()][:_MOST_KEYS],
                "command": command("export", shown_as, f"--design {line['design']} --to design-{line['design']}.obj")
                if record.figures
                else command("simulate", shown_as, f"--design {line['design']}"),
            }
            for design, line in zip(designs, table.to_dict("records"), strict=True)
        ],
    }
    caption = ""
    if shapes:
        data |= _scenes(record, shapes) | {"period": period(record)}
        what = " The light is a rough trace, on one scale for all designs." * is_lit
        what += " The surroundings are not drawn." * (len(shapes[0]) < len(record.figures))
        what += " Only some of the tiles are shown." * any(figure.laid for figure in record.figures)
        caption = f"Drag to turn it.{what}"
    return Widget("designs", data, caption), warnings


def _shapes(record: Record, designs: list[dict[str, Any]], is_lit: bool) -> list[list[Figure]]:
    """Without the surroundings, unless the search changed them."""
    study, preview = record.study, Preview(record.study)
    varied = {study.address(key).path[:2] for key in record.summary["search"]["variables"]}
    names = [k.name for i, k in enumerate(study.settings.surface) if k.role != "obstacle" or ("surface", i) in varied]
    # Beside the tiles that change, a patch of another cladding would only float in the air.
    changing = [keys.name for index, keys in enumerate(study.settings.surface) if ("surface", index) in varied]
    if changing and set(changing) <= {figure.name for figure in record.figures if figure.laid}:
        names = changing
    share = _BYTES // (len(designs) * len(names))
    places, shapes = {figure.name: showpiece(figure) for figure in record.figures if figure.laid}, []
    with blaming(study.label):
        for design in designs:
            run = preview.run(design, rough=True)
            lit = {own.surface.name: figure_of(own) for own in run.surfaces} if is_lit else {}
            built = run.as_laid.layout.surfaces  # which needs no trace to choose the active tiles
            figures = [lit.get(own.name) or _unlit(own) for own in built if own.name in names]
            figures = [_near(own, places[own.name], share) if own.laid else own for own in figures]
            shapes.append([_fitted(figure.repeated(3, 3), share) for figure in figures])
    return shapes


def _unlit(surface: Surface) -> Figure:
    place = surface.placement
    poses = place.anchors, place.offsets, place.rotations, place.row
    return Figure(
        surface.name,
        surface.keys.role,
        surface.vertices,
        surface.faces,
        *poses,
        patch=surface.shape.patch if surface.shape else None,
        periods=surface.periods,
        laid=place.laid,
    )


def _near(figure: Figure, place: np.ndarray, room: int) -> Figure:
    """The tiles round one place of a host."""
    across = (room // _MODULE_BYTES) ** 0.5
    return patch_around(figure, place, int(np.clip(across, 3, 5 if figure.maps is not None else _MOST_ACROSS)))


def _fitted(figure: Figure, room: int) -> Figure:
    """Within about so many bytes. Modules share their mesh, and most designs their faces."""
    figure = central_modules(figure, max(room // _MODULE_BYTES, 10))
    return figure if figure.laid else shrunk(figure, max(room // 8, 200) * len(figure.anchors))


def _scenes(record: Record, shapes: list[list[Figure]]) -> dict[str, Any]:
    """All on one colour scale. Tiles that are cut out of a building stand on no ground."""
    setting, ends = setting_of(record), style.range_of(figure for figures in shapes for figure in figures)
    if is_endless(record) or any(figure.laid for figure in record.figures):
        setting = replace(setting, ground=None)
    scenes = [scene_of(figures, setting) for figures in shapes]
    return pooled(own | {"scale": own["scale"] and own["scale"] | {"ends": ends}} for own in scenes)
