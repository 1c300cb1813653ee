"""What is to be made and where it goes: a schedule of tiles by type, and numbered elevations."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd
from matplotlib.colors import to_hex

from sunform.scenes.results import Figure, Record, schedule_of, tiles_of, type_name
from sunform.scenes.study import TileKeys
from sunform.viz import style
from sunform.viz.charts import colour_steps
from sunform.viz.labels import MISSING, counted, number, period
from sunform.viz.report.blocks import Block, Choice, Drawing, Drawings, Section, Table, Text
from sunform.viz.report.elevations import Cladding, elevations, path
from sunform.viz.staging import coloured

_MOST_NUMBERED, _MOST_DRAWN_TYPES = 30_000, 24
_TYPE_COLOURS = ("#2f5f9e", "#e9a23b", "#3b9c7c", "#c8553d", "#8fc1e3", "#8a5fa8", "#d9d264", "#e6a3c0")
_THUMBNAIL = 150  # pixels


def tile_sections(record: Record) -> list[Section]:
    """For surfaces that are laid on a host, or whose tiles differ."""
    surfaces = {keys.name: keys for keys in record.shown.settings.surface}
    listed = [
        (figure, keys)
        for figure in record.figures
        if figure.kept is not None and isinstance(keys := surfaces[figure.name], TileKeys)
        if figure.laid or len(set(figure.types())) > 1
    ]
    schedules, drawings = list[Block](), list[Block]()
    for figure, keys in listed:
        title = figure.name * (len(record.summary["surfaces"]) > 1)
        schedule = schedule_of(record, figure)
        schedules += [_table(record, figure, keys, schedule, title), *_layouts(figure, schedule)]
        drawings += _elevations(record, figure, keys, title)
    return [Section("Schedule of tiles", schedules), Section("Elevations", drawings)]


def _table(record: Record, figure: Figure, keys: TileKeys, schedule: pd.DataFrame, title: str) -> Table:
    depth = float(np.ptp(figure.vertices[:, 2]))
    size = " × ".join(f"{1000 * side:,.0f}" for side in (keys.width, keys.length, depth) if side >= 5e-4)
    sums = {"cell_area_m2": "Cell area (m²)", "rated_kw": "Rated power (kWp)", "dc_kwh": f"DC (kWh {period(record)})"}
    sums = {name: heading for name, heading in sums.items() if schedule[name].notna().any()}

    def totals(line: dict[str, float]) -> list[str]:
        return [number(line[name]) if line["cell_area_m2"] else MISSING for name in sums]

    rows = [
        [type_name(kind).capitalize(), f"{line['count']:,}", size, str(line["cells"] or MISSING), *totals(line)]
        for kind, line in schedule.to_dict("index").items()
    ]
    if len(rows) > 1:
        rows.append(["All", f"{schedule['count'].sum():,}", "", "", *totals(schedule.sum().to_dict())])
    caption = f"Sizes are width × length{' × depth' * (depth >= 5e-4)}"
    caption += ", before bending" * bool(figure.laid and figure.laid.bends is not None)
    caption += ". Area, power and electricity are for all tiles of a type together. modules.csv lists each tile."
    headings = ["Type", "Count", "Size (mm)", "Cells in each", *sums.values()]
    return Table(title or "By type" * (len(rows) > 25), headings, rows, caption, folded=len(rows) > 25)


def _layouts(figure: Figure, schedule: pd.DataFrame) -> list[Block]:
    """Where the cells of each type lie, unless there is only one and it is full of them."""
    assert figure.kept is not None and figure.outline_points is not None and figure.outline_starts is not None
    kinds, types = [kind for kind in schedule.index if kind][:_MOST_DRAWN_TYPES], figure.types()
    if figure.kept[types > 0].all():
        return []
    plan = figure.outline_points[:, :2] * [1, -1]
    plan = (plan - plan.min(axis=0)) * _THUMBNAIL / np.ptp(plan, axis=0).max() + 1
    width, height = plan.max(axis=0)
    cells, frame = (
        np.split(plan, figure.outline_starts[1:-1]),
        np.array([[1, 1], [width, 1], [width, height], [1, height]]),
    )
    drawn = [
        Drawing(
            type_name(kind).capitalize(),
            counted(int(schedule["count"][kind]), "tile"),
            math.ceil(width + 1),
            math.ceil(height + 1),
            path([frame]),
            cells=path([cells[cell] for cell in np.flatnonzero(figure.kept[(types == kind).argmax()])]),
        )
        for kind in kinds
    ]
    caption = "The cells of each type, seen from the front. Export with --flat for cutting patterns at true size."
    return [Drawings(drawn, caption=caption)]


def cladding_of(record: Record, figure: Figure, keys: TileKeys) -> Cladding | None:
    """Of a surface laid on a host, or of one unit of hand-placed tiles."""
    size, north, laid = np.array([keys.width, keys.length]), record.shown.settings.site.north, figure.laid
    poses = figure.rotations, figure.place(np.zeros((1, 3)))[:, 0], north
    if laid:
        size[1] *= math.cos(math.radians(min(keys.tilt or 0, 75)))
        return Cladding(laid.part, laid.flat, size, laid.outlines, *poses, on_racks=bool(keys.tilt))
    if np.ptp(figure.anchors, axis=0).any():
        return None
    return Cladding(np.zeros(len(figure.anchors), int), figure.offsets[:, :2], size, [[]], *poses)


def _elevations(record: Record, figure: Figure, keys: TileKeys, title: str) -> list[Block]:
    cladding = cladding_of(record, figure, keys)
    if cladding is None:
        return []
    if len(cladding.part) > _MOST_NUMBERED:
        return [
            Text(f"More than {_MOST_NUMBERED:,} tiles are not drawn here. The .3dm and IFC exports number them.", title)
        ]
    tiles = tiles_of(record, figure)
    types, light = tiles["type"].to_numpy(), tiles["front_kwh_m2"].fillna(0).to_numpy()
    tips = [_tip(*line) for line in zip(types, light, tiles["dc_kwh"], strict=True)]
    blank = [(style.BLANK, "Blank")] * bool((types == 0).any())
    ends = style.round_range(light[types > 0], np.ones((types > 0).sum()))
    by_light = np.where(types > 0, [to_hex(own / 255) for own in coloured(light, ends)], style.BLANK)
    scale = colour_steps(style.SCALE, 16), [number(ends[0]), f"kWh/m² {period(record)}", number(ends[1])]
    caption = (
        "Seen from outside. Numbers are the ids in modules.csv and in the CAD files. Hover over a tile for its figures."
    )
    options = {"By light": [Drawings(elevations(cladding, by_light.tolist(), tips), blank, scale, caption)]}
    if types.max() > 1:
        colours = [*_TYPE_COLOURS, *[style.BACK] * types.max()]
        legend = [
            (colours[kind], type_name(kind + 1).capitalize()) for kind in range(min(types.max(), len(_TYPE_COLOURS)))
        ]
        legend += [(style.BACK, "Other types")] * int(types.max() > len(_TYPE_COLOURS)) + blank
        by_type = [colours[kind - 1] if kind else style.BLANK for kind in types]
        options = {"By type": [Drawings(elevations(cladding, by_type, tips), legend, None, caption)], **options}
    return [*[Text("", title)] * bool(title), Choice(options)]


def _tip(kind: int, light: float, dc_kwh: float) -> str:
    figures = [f"{number(light)} kWh/m²"] * bool(light) + [f"{number(dc_kwh, 3)} kWh DC"] * bool(dc_kwh > 0)
    return ", ".join([type_name(kind), *figures])
