"""A tile search's population at several generations, on one colour scale."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from sunform.scenes.evaluate import METRICS, split_metric
from sunform.scenes.preview import Preview
from sunform.scenes.results import Figure, Record, design_values, figure_of
from sunform.scenes.results import figure as number
from sunform.viz import style
from sunform.viz.pictures.sheet import IMAGE, MARGIN, TOP, Sheet
from sunform.viz.render import Shot, View
from sunform.viz.staging import (
    by_quads,
    coloured,
    equator_of,
    line_layers,
    middle_module,
    outlook,
    patch_around,
    pv_layers,
    showpiece,
    tile_keys,
)

_GENERATIONS, _MEMBERS = 4, 6
_LABELS, _CAPTION = 130, 34  # pixels left of the tiles, and below each


@dataclass(frozen=True, eq=False)
class Member:
    tile: Figure
    place: np.ndarray  # (2,) pixels from the image's top left to the middle of its box
    caption: str


@dataclass(frozen=True, eq=False)
class Gallery:
    subtitle: str
    members: list[Member]
    generations: dict[int, float]  # and how far down the image each lies
    box_height: float
    ends: tuple[float, float]
    shot: Shot

    def annotate(self, page: Sheet) -> None:
        tiles = [member.tile for member in self.members]
        page.colour_bar(self.ends, "kWh/m²", np.concatenate([tile.values()[tile.is_cell()] for tile in tiles]))
        for generation, y in self.generations.items():
            page.text(MARGIN, TOP + y - 34, "Generation", color=style.FAINT_INK)
            page.text(MARGIN, TOP + y, str(generation), size=22, weight="bold")
        size = 12 if max(len(member.caption) for member in self.members) < 22 else 9
        for member in self.members:
            x, y = member.place + np.array([MARGIN, TOP + self.box_height / 2 - 14])
            page.text(x, y, member.caption, ha="center", size=size)
        plain = not all(tile.is_cell().all() for tile in tiles)
        note = "Colours and scores come from the search's quick trace."
        note += " Each is a tile from the same sunny place on the host." * bool(tiles[0].laid)
        page.legend([(style.CLADDING, "Plain cladding")] * plain, [note])


def gallery_of(record: Record) -> Gallery | None:
    """None unless a search varied a tile."""
    table, search = record.tables.get("populations"), record.summary.get("search")
    if table is None or table.empty or not search:
        return None
    study = record.study
    paths = (study.address(name).path for name in search["variables"])
    varied = {study.settings.surface[int(path[1])].name for path in paths if path[0] == "surface"}
    name = next((keys.name for keys in tile_keys(study) if keys.name in varied), None)
    if name is None:
        return None
    objectives = [*search["maximize"], *search["minimize"]][:3]
    # A population changes most at the start.
    kept, preview = table["generation"].unique(), Preview(study)
    generations = np.union1d(kept[: _GENERATIONS - 1], kept[-1:])
    box = np.array([(IMAGE[0] - _LABELS) / _MEMBERS, IMAGE[1] / len(generations)])
    chosen, members = next(figure for figure in record.figures if figure.name == name), []
    place = showpiece(chosen) if chosen.laid else None  # the same for all, so that their light compares
    for row, generation in enumerate(generations):
        population = best_first(table[table["generation"] == generation], search)
        shown = population.iloc[_spread(np.arange(len(population)), _MEMBERS)]
        for column, (design, (_, line)) in enumerate(zip(design_values(record, shown), shown.iterrows(), strict=True)):
            run = preview.run(design, rough=True)
            figure = figure_of(next(own for own in run.surfaces if own.surface.name == name))
            tile = middle_module(figure if place is None else by_quads(patch_around(figure, place, 1)))
            members.append(Member(tile, box * [column + 0.5, row + 0.5] + [_LABELS, 0], _caption(line, objectives)))
    ends = style.range_of([member.tile for member in members])
    units = (METRICS[split_metric(objective, study)[1]].unit for objective in objectives)
    named = " · ".join(objective + f" ({unit})" * bool(unit) for objective, unit in zip(objectives, units, strict=True))
    order = "by the first figure" if len(objectives) > 1 else "in each generation"
    subtitle = f"Best (left) to worst {order}  ·  Below each: {named}"
    rows = {int(generation): box[1] * (row + 0.5) for row, generation in enumerate(generations)}
    return Gallery(subtitle, members, rows, box[1], ends, _shot(members, box, ends, equator_of(record)))


def best_first(population: pd.DataFrame, search: dict[str, Any]) -> pd.DataFrame:
    """By the first objective, and those over a limit last. A Pareto rank would put both extremes first."""
    first = [*search["maximize"], *search["minimize"]][0]
    return population.sort_values(["feasible", first], ascending=[False, first in search["minimize"]], kind="stable")


def _spread(items: np.ndarray, most: int) -> np.ndarray:
    """Evenly chosen, with the first and the last."""
    return items[np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))]


def _caption(line: pd.Series, objectives: list[str]) -> str:
    return " · ".join(number(line[name]) for name in objectives) + ("" if line["feasible"] else " (over a limit)")


def _shot(members: list[Member], box: np.ndarray, ends: tuple[float, float], equator: float) -> Shot:
    """All tiles in one scene, spread out across the line of sight, at one scale."""
    axes = outlook([members[0].tile], 1.0, equator).view.axes
    seen = [member.tile.mesh()[0] @ axes[:2].T for member in members]
    pixel = float((np.max([np.ptp(points, axis=0) for points in seen], axis=0) / (box - [16, _CAPTION + 10])).max())
    layers = []
    for member, points in zip(members, seen, strict=True):
        wanted = (member.place - [0, _CAPTION / 2] - np.divide(IMAGE, 2)) * [pixel, -pixel]
        shift = wanted - (points.min(axis=0) + points.max(axis=0)) / 2
        tile = replace(member.tile, anchors=(shift @ axes[:2])[None])
        layers += pv_layers(tile, coloured(tile.values(), ends)) + line_layers(tile, pixel)
    return Shot(layers, View(axes, np.zeros(3), pixel * IMAGE[1] / 2), IMAGE)
