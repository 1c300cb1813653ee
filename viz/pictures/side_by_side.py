"""Several results in one picture: from one direction, on one colour scale and, where they allow it, at one size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from sunform.scenes.results import Record
from sunform.scenes.results import figure as number
from sunform.surfaces.triangles import joined
from sunform.viz import style
from sunform.viz.pictures.sheet import IMAGE, MARGIN, TOP, sheet
from sunform.viz.render import NoOpenGL, Shot, View, darkroom
from sunform.viz.staging import (
    Stage,
    are_plates,
    from_afar,
    ground_layers,
    has_plain,
    is_blank,
    light_layers,
    stage_of,
)

_LABEL, _GAP = 54, 16  # pixels above each view, and beside it
_MARGIN = 1.1
_MOST_UNLIKE = 6  # beyond this ratio of sizes, one scale would leave the smallest a speck
_SAME_PLACE = 1.5  # subjects that fit a frame this much larger than the largest are framed together


def write_side_by_side(records: Mapping[str, Record], path: Path) -> list[str]:
    """Returns warnings."""
    with darkroom() as develop:
        stages = _from_one_direction(list(records.values()))
        stages = _framed_together(stages, {record.shown.settings.site.north for record in records.values()})
        sizes = np.array([stage.outlook.size for stage in stages])
        columns = min(range(1, len(stages) + 1), key=lambda own: (sizes.max(axis=0) / _box(own, len(stages))).max())
        box = _box(columns, len(stages))
        pixels = _MARGIN * (sizes / box).max(axis=1)
        one_size = pixels.max() < _MOST_UNLIKE * pixels.min()
        pixels = np.full(len(stages), pixels.max()) if one_size else pixels
        stages = [from_afar(_at_scale(stage, pixel, box[1])) for stage, pixel in zip(stages, pixels, strict=True)]
        pv = [figure for stage in stages for figure in stage.figures if figure.role == "pv"]
        ends = _common_range(stages)
        shots = [
            Shot(ground_layers(stage, box[0] / box[1]) + light_layers(stage, "front", ends), stage.outlook.view, box)
            for stage in stages
        ]
        try:
            images = develop(shots)
        except NoOpenGL as error:
            return [f"{path.name} could not be drawn: {error}. All numbers are complete. On Linux, install libosmesa6."]
    subtitle = "Seen from the same direction" + (", at the same scale" if one_size else ", but not at the same scale")
    with sheet(path, "Light on the cells", subtitle) as page:
        for place, (image, (name, record)) in enumerate(zip(images, records.items(), strict=True)):
            left, top = MARGIN + place % columns * (box[0] + _GAP), TOP + place // columns * (box[1] + _LABEL)
            page.image(image, left, top + _LABEL)
            most, total = box[0] // 13, record.summary["total"]
            page.text(left, top + 22, name if len(name) <= most else f"{name[: most - 1]}…", size=16, weight="bold")
            facts = [
                f"{number(total[key], 3)} {unit}"
                for key, unit in (("rated_kw", "kWp"), ("ac_kwh", "kWh AC"))
                if key in total
            ]
            page.text(left, top + 46, "  ·  ".join(facts), size=13.5, color=style.FAINT_INK)
        page.colour_bar(ends, "kWh/m²", np.concatenate([figure.values()[figure.is_cell()] for figure in pv]))
        page.compass(stages[0].outlook.view, next(iter(records.values())).shown.settings.site.north)
        if one_size:
            page.scale_bar(pixels[0])
        swatches = [
            (style.CLADDING, "Plain cladding", any(map(has_plain, pv))),
            (style.BLANK, "Blank tile", any(is_blank(figure).any() for figure in pv)),
        ]
        notes = ["Small tiles are drawn flat, with the mean light of their cells."] * any(map(are_plates, pv))
        page.legend([swatch[:2] for swatch in swatches if swatch[2]], notes)
    return []


def _box(columns: int, count: int) -> tuple[int, int]:
    return IMAGE[0] // columns - _GAP, IMAGE[1] // math.ceil(count / columns) - _LABEL


def _common_range(stages: list[Stage]) -> tuple[float, float]:
    """Each result counts alike, however small. A concentrator's receiver would leave all others dark."""
    plain = [stage for stage in stages if not stage.receivers] or stages
    found = [style.cell_values(stage.figures, "front") for stage in plain]
    return style.round_range(np.concatenate([own for own, _ in found]), np.concatenate([a / a.sum() for _, a in found]))


def _from_one_direction(records: list[Record]) -> list[Stage]:
    """Of the compass directions that suit each, the one from which all show most of their cells."""
    stages = [stage_of(record, IMAGE) for record in records]
    turns = np.radians([record.shown.settings.site.north for record in records])
    to_model = [
        np.array([[np.cos(turn), -np.sin(turn), 0], [np.sin(turn), np.cos(turn), 0], [0, 0, 1]]) for turn in turns
    ]
    options = np.array([stage.outlook.view.axes @ turn.T for stage, turn in zip(stages, to_model, strict=True)])
    shown = [_facing(stage, options[:, 2] @ turn) for stage, turn in zip(stages, to_model, strict=True)]
    best = options[np.sqrt(shown).sum(axis=0).argmax()]
    return [
        stage if np.allclose(stage.outlook.view.axes, best @ turn) else stage_of(record, IMAGE, best @ turn)
        for stage, record, turn in zip(stages, records, to_model, strict=True)
    ]


def _facing(stage: Stage, eyes: np.ndarray) -> np.ndarray:
    """(eyes,) the share of the PV's area that is turned towards each."""
    points, faces = joined([figure.mesh() for figure in stage.figures if figure.role == "pv"])
    a, b, c = points[faces.T]
    doubled = np.cross(b - a, c - a)
    return np.maximum(doubled @ eyes.T, 0).sum(axis=0) / np.linalg.norm(doubled, axis=1).sum()


def _framed_together(stages: list[Stage], norths: set[float]) -> list[Stage]:
    """Designs for one building get one frame, so that it stands in the same place in each."""
    axes = stages[0].outlook.view.axes
    centres = np.array([stage.origin + stage.outlook.view.centre for stage in stages]) @ axes.T
    sizes = np.array([stage.outlook.size for stage in stages])
    low, high = (centres[:, :2] - sizes / 2).min(axis=0), (centres[:, :2] + sizes / 2).max(axis=0)
    alike = sizes.max(axis=1).max() < _MOST_UNLIKE * sizes.max(axis=1).min()
    if len(norths) > 1 or not alike or (high - low > _SAME_PLACE * sizes.max(axis=0)).any():
        return stages
    framed = []
    for stage, centre in zip(stages, centres, strict=True):
        view = replace(stage.outlook.view, centre=np.r_[(low + high) / 2, centre[2]] @ axes - stage.origin)
        framed.append(replace(stage, outlook=replace(stage.outlook, view=view, size=high - low)))
    return framed


def _at_scale(stage: Stage, pixel: float, height: int) -> Stage:
    view = View(stage.outlook.view.axes, stage.outlook.view.centre, pixel * height / 2)
    return replace(stage, outlook=replace(stage.outlook, view=view), pixel=pixel)
